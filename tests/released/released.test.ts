// Release e7a0237 wrote everything under files/. Never write those again: later releases must agree with them.

import { copyFileSync, cpSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { FIXTURES, lacks, onPath, qbcJson, scratch, succeed } from "../support/system.js";

const FILES = resolve("tests/released/files");
const textOf = (name) => readFileSync(join(FILES, name), "utf8");

/** Every old field is still there, with its value to 9 digits or, where it is a measurement, with its type. */
function expectKept(now, then, measured = false, path = "") {
  if (then !== null && typeof then === "object") {
    if (Array.isArray(then)) expect(now?.length, path).toBe(then.length);
    for (const key of Object.keys(then)) expectKept(now?.[key], then[key], measured, `${path}/${key}`);
  } else if (measured) expect(typeof now, path).toBe(typeof then);
  else if (typeof then === "number")
    expect(Math.abs(now - then), path).toBeLessThanOrEqual(1e-9 * Math.abs(then) + 1e-14);
  else expect(now, path).toBe(then);
}

test("the comparison notices a lost field and a changed value", () => {
  expect(() => expectKept({ a: [1] }, { a: [1], b: null }, true)).toThrow();
  expect(() => expectKept({ a: [1.0001] }, { a: [1] })).toThrow();
});

test("a program against the library prints what it did", () => {
  expectKept(JSON.parse(succeed(process.execPath, ["tests/released/library.mjs"])), JSON.parse(textOf("library.json")));
});

test.each(Object.entries(JSON.parse(textOf("json.json"))))("qbc %s keeps its JSON", (command, then) => {
  // The kernel's functions are not an interface.
  const kept = "functionBytes" in then ? { ...then, functionBytes: {} } : then;
  expectKept(qbcJson(...command.split(" ")), kept, command.startsWith("profile"));
});

test.each(["npz", "mat", "csv", "json"])("results as .%s are written as they were", (extension) => {
  const out = join(scratch(), `results.${extension}`);
  qbcJson("combine", join(FIXTURES, "complex64.npy"), "--codebook", "rvq:9:7", "--out", out);
  expect(readFileSync(out).equals(readFileSync(join(FILES, `results.${extension}`)))).toBe(true);
});

test.each(["npy", "npz", "mat", "csv", "txt"])("a codebook stored as .%s decides as its seed does", (extension) => {
  const indexWith = (codebook) => qbcJson("combine", join(FIXTURES, "complex64.npy"), "--codebook", codebook).index;
  expect(indexWith(join(FILES, `codebook.${extension}`))).toEqual(indexWith("rvq:6:7"));
});

test("a program against the ABI runs today's modules on a stored codebook and its tree", () => {
  const folder = scratch();
  cpSync(join(FILES, "module"), folder, { recursive: true });
  for (const module of ["qbc.wasm", "qbc.simd.wasm"]) copyFileSync(join("build", module), join(folder, module));
  expect(succeed(process.execPath, [join(folder, "self-test.mjs")]).match(/\d\d passed, 0 failed/g)).toHaveLength(2);
});

test.skipIf(lacks(onPath("gcc")))(
  "a program against qbc.h, with its stored codebook, prints what it did (needs gcc)",
  () => {
    const cwd = scratch();
    qbcJson("export", cwd, "--tx", 3, "--rx", 2, "--codebook", "rvq:6:7", "--storage", "indexed");
    copyFileSync(join(FILES, "c", "qbc_codebook.c"), join(cwd, "qbc_codebook.c"));
    const sources = [resolve("tests/released/program.c"), "qbc.c", "qbc_codebook.c"];
    succeed("gcc", ["-std=c99", "-Wall", "-Werror", "-I.", ...sources, "-o", "program"], { cwd });
    expect(succeed(join(cwd, "program"), [])).toBe(textOf("program.txt"));
  },
);
