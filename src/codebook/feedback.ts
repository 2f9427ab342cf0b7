// What the two families of codebook have in common. A mobile feeds back an index into a list of codewords, or a
// staged codebook's report.

import { InputError } from "../input-error.js";
import { type Codebook, checkCodebookSize } from "./codebook.js";
import type { StagedCodebook } from "./staged.js";

export type AnyCodebook = Codebook | StagedCodebook;

/** An index, or a report. */
export type Choice = number | Uint8Array;

export function isStaged(codebook: AnyCodebook): codebook is StagedCodebook {
  return "reportBytes" in codebook;
}

export function checkCodebook(codebook: AnyCodebook): void {
  if (typeof codebook?.codewordQ15 !== "function")
    throw new InputError("a mobile needs a codebook; make one with seededCodebook, stagedCodebook or the like");
  if (!isStaged(codebook)) checkCodebookSize(codebook.tx, codebook.size);
}

export function bitsOf(codebook: AnyCodebook): number {
  return isStaged(codebook) ? codebook.bits : Math.log2(codebook.size);
}

/** What a mobile with no signal feeds back. */
export function firstChoice(codebook: AnyCodebook): Choice {
  return isStaged(codebook) ? new Uint8Array(codebook.reportBytes) : 0;
}

export function isSameChoice(a: Choice, b: Choice): boolean {
  return typeof a === "number" || typeof b === "number" ? a === b : a.every((byte, i) => byte === b[i]);
}

export function codewordQ15Of(codebook: AnyCodebook, choice: Choice): Int16Array {
  return isStaged(codebook) ? codebook.codewordQ15(choice as Uint8Array) : codebook.codewordQ15(choice as number);
}

export function codewordOf(codebook: AnyCodebook, choice: Choice): Float64Array {
  return isStaged(codebook) ? codebook.codeword(choice as Uint8Array) : codebook.codeword(choice as number);
}

/** About how many codewords an exhaustive search meets in the time of one search of this codebook. */
export function searchEffort(codebook: AnyCodebook, width: number): number {
  return isStaged(codebook) ? 4 * codebook.bits * (width + codebook.tx / 2) : codebook.size;
}
