import { readFileSync } from "node:fs";
import { buildProduct } from "../../build-products.js";
import { type Build, kernelBytes } from "../../mobile/kernel.js";
import { itemsOf, SectionId, sectionOf } from "./wasm-sections.js";

export interface CodeSize {
  moduleBytes: number;
  /** The module's own data in linear memory. */
  staticBytes: number;
  functionBytes: Record<string, number>;
}

/** The shipped modules carry no names, so the build lists them, in order. */
export function functionNames(build: Build): string[] {
  return JSON.parse(readFileSync(buildProduct("qbc.names.json"), "utf8"))[build];
}

export function codeSize(build: Build): CodeSize {
  const bytes = kernelBytes(build);
  const names = functionNames(build);
  const data = sectionOf(bytes, SectionId.data);
  const functions = itemsOf(bytes, SectionId.code).map(({ contents }, i) => [names[i], contents.length] as const);
  const staticBytes = data ? data.end - data.body : 0;
  return {
    moduleBytes: bytes.length,
    staticBytes,
    functionBytes: Object.fromEntries(functions.sort((a, b) => b[1] - a[1])),
  };
}
