import { readFileSync } from "node:fs";
import { buildProduct } from "../build-products.js";
import { type Build, kernelBytes } from "../mobile/kernel.js";
import { numberAt, SectionId, sectionOf } from "./wasm-sections.js";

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
  const [code, data] = [sectionOf(bytes, SectionId.code), sectionOf(bytes, SectionId.data)];
  let [, at] = numberAt(bytes, code?.body ?? 0);
  const functions = names.map((name): [string, number] => {
    const [length, body] = numberAt(bytes, at);
    at = body + length;
    return [name, length];
  });
  const staticBytes = data ? data.end - data.body : 0;
  return {
    moduleBytes: bytes.length,
    staticBytes,
    functionBytes: Object.fromEntries(functions.sort((a, b) => b[1] - a[1])),
  };
}
