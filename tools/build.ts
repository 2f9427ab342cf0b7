// Builds everything under build/. With --checked, also the checked kernels that the tests need.

import { execFile } from "node:child_process";
import { chmodSync, copyFileSync, cpSync, existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { promisify } from "node:util";
import { countingKernel } from "./instrument.js";
import { type CompiledKernel, compileKernel, type Target } from "./kernel.js";
import { isBuilt, setStamp, sourceHash } from "./stamp.js";
import { translateToC } from "./translate.js";
import { pageTemplate } from "./web.js";

async function buildKernel(target: Target): Promise<CompiledKernel> {
  const kernel = await compileKernel(target);
  writeFileSync(kernel.path, kernel.bytes);
  console.error(`${target} kernel: ${kernel.bytes.length} bytes`);
  return kernel;
}

async function buildLibrary(): Promise<void> {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  await promisify(execFile)(process.execPath, [tsc, "--pretty", "false"]).catch((failure: { stdout: string }) => {
    throw new Error(`tsc failed:\n${failure.stdout}`);
  });
}

function base64(kernel: CompiledKernel): string {
  return JSON.stringify(Buffer.from(kernel.bytes).toString("base64"));
}

function copyFirmware(plain: CompiledKernel, simd: CompiledKernel): void {
  for (const folder of ["c", "wasm", "board/cortex-m4"])
    cpSync(`src/deploy/${folder}`, `build/firmware/${basename(folder)}`, { recursive: true });
  // Every export has each scheme's calls and tests, and the qbc_scheme.h of its own scheme.
  mkdirSync("build/firmware/schemes");
  for (const scheme of readdirSync("src/schemes").filter((name) => existsSync(`src/schemes/${name}/c`))) {
    for (const file of readdirSync(`src/schemes/${scheme}/c`)) {
      const place = file === "qbc_scheme.h" ? `schemes/${scheme}.h` : `c/${file}`;
      copyFileSync(`src/schemes/${scheme}/c/${file}`, `build/firmware/${place}`);
    }
  }
  // Users' scripts compile the reference from docs/port, so a copy goes there too.
  for (const copy of ["build/firmware/reference", "docs/port"]) cpSync("src/reference", copy, { recursive: true });
  for (const folder of ["c", "wasm"]) copyFileSync("LICENSE", `build/firmware/${folder}/LICENSE`);
  writeFileSync("build/firmware/c/qbc_kernel.inc", translateToC(plain));
  writeFileSync("build/firmware/c/qbc_kernel_simd.inc", translateToC(simd));
}

const checked = process.argv.includes("--checked");
if (isBuilt(checked)) process.exit();
console.error("building the kernel and the library, which takes up to a minute");
const hash = sourceHash();
setStamp(undefined);
for (const folder of ["build/lib", "build/firmware", "docs/port"]) rmSync(folder, { recursive: true, force: true });
for (const folder of ["mobile", "deploy/profile"]) mkdirSync(`build/lib/${folder}`, { recursive: true });
const library = buildLibrary();
// Its failure is thrown below, once the kernels are built.
library.catch(() => undefined);

const scalar = await buildKernel("scalar");
const simd = await buildKernel("simd");
if (checked) {
  await buildKernel("checked");
  await buildKernel("checked-simd");
}
for (const [build, { bytes, names }] of Object.entries({ scalar, simd }))
  writeFileSync(`build/lib/deploy/profile/counting.${build}.wasm`, countingKernel(bytes, names));
writeFileSync("build/qbc.names.json", JSON.stringify({ scalar: scalar.names, simd: simd.names }));
writeFileSync(
  "build/lib/mobile/embedded-kernels.js",
  `export const EMBEDDED_KERNELS = { scalar: ${base64(scalar)}, simd: ${base64(simd)} };\n`,
);
copyFirmware(await buildKernel("c"), simd);
writeFileSync("build/firmware/reach.json", JSON.stringify({ scalar: scalar.reach, simd: simd.reach }));

await library;
mkdirSync("build/firmware/web");
writeFileSync("build/firmware/web/page.html", await pageTemplate());
chmodSync("build/lib/cli/main.js", 0o755);
setStamp(hash, checked);
