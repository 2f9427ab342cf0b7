// What the export puts into the page, and what the page and its worker tell each other.

import { codebookOfSamples, tableQ15 } from "../codebook/codebook.js";
import { type AnyCodebook, isStaged } from "../codebook/feedback.js";
import { stagedCodebook } from "../codebook/staged.js";
import type { Case } from "../conformance/cases.js";
import type { FormCase } from "../conformance/form-cases.js";
import type { PortReport } from "../conformance/vector-check.js";
import type { SetOf } from "../conformance/vector-set.js";
import type { Build } from "../mobile/kernel.js";
import type { MobileOptions } from "../mobile/wasm-mobile.js";

export interface PageData {
  sets: { flat: SetOf<Case>; staged: SetOf<FormCase>; subband: SetOf<FormCase> };
  /** What is timed. */
  codebook: AnyCodebook;
  options: MobileOptions;
}

export interface BuildResult {
  build: Build;
  /** False where the engine has no SIMD, which is no failure. */
  supported: boolean;
  pass: boolean;
  checks: PortReport[];
  nsPerDecision?: number;
  /** The data path's time for the N samples of one instant. */
  nsPerInstant?: number;
  failure?: string;
}

export interface LinkSetting {
  tx: number;
  rx: number;
  bits: number;
  snrDb: number;
  method: "qbc" | "max-sinr";
}

export interface Frame {
  setting: LinkSetting;
  codebook: string;
  draws: number;
  /** The mean sum rates of the kernel, of MRC, and of one antenna. */
  rates: number[];
  /** For each mobile of the last draw; null for one that was not served. */
  mobiles: ({ points: Float64Array; sinr: number } | null)[];
}

export type ToWorker = { check: string } | { link: LinkSetting | null };
export type FromWorker = { result: BuildResult } | { timed: string } | { frame: Frame } | { failure: string };

const ARRAYS = { Int16Array, Uint32Array };

function base64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return btoa(Array.from(new Uint8Array(buffer, byteOffset, byteLength), (byte) => String.fromCharCode(byte)).join(""));
}

/** JSON in which no "<" can end the script element that holds it. Cases share codebooks, so each is listed once. */
export function encodePageData(data: PageData): string {
  const codebooks: AnyCodebook[] = [];
  const replacer = (key: string, value: unknown): unknown => {
    if (ArrayBuffer.isView(value)) return { array: value.constructor.name, base64: base64(value) };
    if (key !== "codebook") return value;
    if (!codebooks.includes(value as AnyCodebook)) codebooks.push(value as AnyCodebook);
    return codebooks.indexOf(value as AnyCodebook);
  };
  const body = JSON.stringify(data, replacer);
  const described = codebooks.map((codebook) => {
    const { name, tx, seed } = codebook;
    return isStaged(codebook)
      ? { tx, seed, bits: codebook.bits, rank: codebook.rank }
      : { name, tx, seed, table: tableQ15(codebook) };
  });
  return `${JSON.stringify(described, replacer)}\n${body}`.replaceAll("<", "\\u003c");
}

export function decodePageData(text: string): PageData {
  const [listed, body] = text.trim().split("\n");
  const reviver = (key: string, value: { array?: keyof typeof ARRAYS; base64: string }): unknown => {
    if (key === "codebook") return codebooks[Number(value)];
    return value?.array
      ? new ARRAYS[value.array](Uint8Array.from(atob(value.base64), (character) => character.charCodeAt(0)).buffer)
      : value;
  };
  const codebooks: AnyCodebook[] = JSON.parse(listed, reviver).map(
    (each: { name: string; tx: number; seed?: number; bits: number; table?: Int16Array }) =>
      each.table ? { ...codebookOfSamples(each.tx, each.table, each.name), seed: each.seed } : stagedCodebook(each),
  );
  return JSON.parse(body, reviver);
}
