// The 1.0 build as C, by wabt's wasm2c. Only the function bodies are kept: qbc_runtime.h gives them the rest.

import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { C_OPERATORS, type CompiledKernel } from "./kernel.js";

const PROTOTYPE = /^static \w+ w2c_qbc_\w+\(.*\);$/gm;
const DEFINITION = /^\w+ w2c_qbc_(?:f\d+|\w+_0)\(.*\) \{\n[\s\S]*?^\}$/gm;

export function translateToC({ path, names }: CompiledKernel): string {
  const wasm2c = createRequire(import.meta.url).resolve("wabt/bin/wasm2c");
  const source = execFileSync(process.execPath, [wasm2c, path, "--module-name", "qbc"], {
    encoding: "utf8",
    maxBuffer: 2 ** 24,
  });
  // The C API has no use for the ABI's version.
  const leftOut = [...C_OPERATORS.map((name) => `w2c_qbc_f${names.indexOf(name)}(`), "qbc_abi_version"];
  const used = (code: string): boolean => !leftOut.some((name) => code.split("\n")[0].includes(name));
  const prototypes = (source.match(PROTOTYPE) ?? []).filter(used);
  const definitions = (source.match(DEFINITION) ?? []).filter(used);
  if (prototypes.length !== names.length - leftOut.length || definitions.length !== prototypes.length)
    throw new Error("wasm2c's output has changed its form");
  const code = `${prototypes.join("\n")}\n\n${definitions.map((definition) => `static ${definition}`).join("\n\n")}\n`
    .replace(/w2c_qbc_f(\d+)/g, (_, index) => `kernel_${names[Number(index)].replace(/\W/g, "_")}`)
    .replace(/w2c_qbc_(\w+)_0/g, "kernel_$1")
    .replaceAll("w2c_qbc*", "address_space*")
    .replace(/\(?&instance->w2c_memory\)?(->|\.)pages/g, "MEMORY_PAGES")
    .replaceAll("instance->w2c_memory.pages", "MEMORY_PAGES")
    .replaceAll("_default32(&instance->w2c_memory", "(instance")
    .replaceAll("FUNC_PROLOGUE;", "(void)instance;")
    .replaceAll("  FUNC_EPILOGUE;\n", "");
  return `/* The WebAssembly kernel, translated to C. Generated; included by qbc.c alone. */\n\n${code}`;
}
