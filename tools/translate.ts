// A build as C, by wabt's wasm2c. Only the function bodies are kept: the headers in src/deploy/c give them the rest.

import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { C_OPERATORS, type CompiledKernel } from "./kernel.js";

const PROTOTYPE = /^static \w+ w2c_qbc_\w+\(.*\);$/gm;
const DEFINITION = /^\w+ w2c_qbc_(?:f\d+|\w+_0)\(.*\) \{\n[\s\S]*?^\}$/gm;

/** A load or a store, up to the end of its address. Given apart, the constant offset can go into the instruction. */
const ACCESS = /(?:_default32)?\(&instance->w2c_memory, \(u64\)\((\w+)\)(?: \+ (\d+)u?)?/g;

/** The C API has no use for the ABI's version, and quantizes in a file of its own. */
const NOT_IN_C = ["qbc_abi_version", "qbc_quantize"];

export function translateToC({ path, names }: CompiledKernel): string {
  const wasm2c = createRequire(import.meta.url).resolve("wabt/bin/wasm2c");
  const source = execFileSync(process.execPath, [wasm2c, path, "--module-name", "qbc"], {
    encoding: "utf8",
    maxBuffer: 2 ** 24,
  }).replace(/, *\n\s+(?=(u32|u64|v128) var_p)/g, ", ");
  const used = (code: string): boolean => !NOT_IN_C.some((name) => code.split("\n")[0].includes(name));
  const prototypes = (source.match(PROTOTYPE) ?? []).filter(used);
  const definitions = (source.match(DEFINITION) ?? []).filter(used);
  if (prototypes.length !== names.length - NOT_IN_C.length || definitions.length !== prototypes.length)
    throw new Error("wasm2c's output has changed its form");
  const replaceable = (text: string): string => {
    const name = C_OPERATORS.find((operator) => text.split("(")[0].endsWith(`_f${names.indexOf(operator)}`));
    return name ? `#ifndef kernel_${name}\n${text}\n#endif` : text;
  };
  const bodies = definitions.map((definition) => replaceable(`static ${definition}`));
  const code = `${prototypes.map(replaceable).join("\n")}\n\n${bodies.join("\n\n")}\n`
    .replace(/w2c_qbc_f(\d+)/g, (_, index) => `kernel_${names[Number(index)].replace(/\W/g, "_")}`)
    .replace(/w2c_qbc_(\w+)_0/g, "kernel_$1")
    .replaceAll("w2c_qbc*", "address_space *restrict")
    .replace(/\(?&instance->w2c_memory\)?(->|\.)pages/g, "MEMORY_PAGES")
    .replaceAll("instance->w2c_memory.pages", "MEMORY_PAGES")
    .replace(ACCESS, (_, base, offset = "0") => `_at(instance, ${base}, ${offset}`)
    .replace(/\b(simde_wasm|v128)_(?=[iu]\d+x|v128)/g, "")
    .replaceAll("FUNC_PROLOGUE;", "(void)instance;")
    .replaceAll("  FUNC_EPILOGUE;\n", "");
  return `/* The WebAssembly kernel, translated to C. Generated; included by qbc.c alone. */\n\n${code}`;
}
