// Whether build/ was made from the sources as they are. Run as a program, it succeeds if so.
// It is JavaScript so that it runs before anything is compiled: npx starts a checkout's build on every call.

import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";

const STAMP = "build/stamp";
const INPUTS = [
  "assembly",
  "src",
  "tools",
  "LICENSE",
  "asconfig.json",
  "tsconfig.json",
  "package.json",
  "package-lock.json",
];
const PRODUCTS = ["build/lib/cli/main.js", "build/qbc.wasm", "build/qbc.simd.wasm", "build/firmware", "docs/port"];

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesAt(path) {
  return statSync(path).isDirectory()
    ? readdirSync(path)
        .sort()
        .flatMap((name) => filesAt(join(path, name)))
    : [path];
}

/** @returns {string} */
export function sourceHash() {
  const hash = createHash("sha256");
  for (const path of INPUTS.filter((input) => existsSync(input)).flatMap(filesAt))
    hash.update(`${path}\0`).update(readFileSync(path));
  return hash.digest("hex");
}

/**
 * @param {boolean} checked Whether the checked kernels are needed too.
 * @returns {boolean}
 */
export function isBuilt(checked) {
  return (
    [STAMP, ...PRODUCTS].every((path) => existsSync(path)) &&
    readFileSync(STAMP, "utf8").startsWith(sourceHash() + (checked ? " checked" : ""))
  );
}

/** @param {string | undefined} hash That of the sources that were built; none, while a build is under way. */
export function setStamp(hash, checked = false) {
  if (hash === undefined) rmSync(STAMP, { force: true });
  else writeFileSync(STAMP, hash + (checked ? " checked" : ""));
}

if (basename(process.argv[1]) === "stamp.js") process.exitCode = isBuilt(false) ? 0 : 1;
