// What the export puts into the page, and what the page and its worker tell each other.

import type { Q15Channels } from "../../mobile/channels.js";
import type { Build } from "../../mobile/kernel.js";
import type { MobileOptions } from "../../mobile/wasm-mobile.js";
import type { SearchOptions } from "../../schemes/codebooks.js";
import type { SavedCodebook } from "../../schemes/scheme.js";
import type { PortReport } from "../../verify/vectors/check.js";
import type { SignalSet } from "../../verify/vectors/pipeline.js";
import type { Configuration } from "./configuration.js";

export interface PageData {
  /** By the name of their kind. */
  sets: Record<string, SignalSet>;
  /** The export's own, which is checked and timed. */
  codebook: SavedCodebook;
  options: MobileOptions;
  configuration: Configuration;
  /** Some channels, and the bit-true model's answers with that codebook. */
  channels: Q15Channels;
  answers: number[][];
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
  /** For the search of a staged codebook. */
  search: SearchOptions;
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

/** A paused link draws one frame. */
export type ToWorker = { check: string } | { link: LinkSetting | null; isPaused: boolean };
export type FromWorker =
  | { configuration: Configuration }
  | { result: BuildResult }
  | { timed: string }
  | { frame: Frame }
  | { failure: string };

const ARRAYS = { Int16Array, Uint32Array };

function base64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return btoa(Array.from(new Uint8Array(buffer, byteOffset, byteLength), (byte) => String.fromCharCode(byte)).join(""));
}

/** JSON in which no "<" can end the script element that holds it. */
export function encodePageData(data: PageData): string {
  const replacer = (_: string, value: unknown): unknown =>
    ArrayBuffer.isView(value) ? { array: value.constructor.name, base64: base64(value) } : value;
  return JSON.stringify(data, replacer).replaceAll("<", "\\u003c");
}

export function decodePageData(text: string): PageData {
  return JSON.parse(text, (_, value: { array?: keyof typeof ARRAYS; base64: string }) =>
    value?.array
      ? new ARRAYS[value.array](Uint8Array.from(atob(value.base64), (character) => character.charCodeAt(0)).buffer)
      : value,
  );
}
