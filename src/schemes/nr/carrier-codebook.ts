// An NR report's codebook, as the library offers it: its sizes, and its decoders.

import { checkObject } from "../../input-error.js";
import { type Exact, toSamples } from "../../math/exact.js";
import type { Vector } from "../../math/vector.js";
import type { Report } from "../report.js";
import { type NrOptions, type Sizes, sizesOf } from "./codebook.js";
import { etype2Precoders, type1Precoders } from "./float.js";
import { decodeEtype2, decodeType1 } from "./model.js";
import { bitsOf, choiceOf, type Etype2Pmi, etype2Pmi, reportBytesOf, type Type1Pmi, type1Pmi } from "./pmi.js";

export interface NrCarrierCodebook extends Required<NrOptions> {
  readonly name: string;
  readonly tx: number;
  readonly seed?: undefined;
  /** The most that a report takes in the uplink. */
  readonly bits: number;
  readonly reportBytes: number;
  /** These four refuse an illegal report. The first two give a unit precoder for each subband. */
  codewords(report: Uint8Array): Float64Array[];
  codewordsQ15(report: Uint8Array): Int16Array[];
  pmi(report: Uint8Array): Type1Pmi | Etype2Pmi;
  bitsOf(report: Uint8Array): number;
}

export const decodeExactly = (sizes: Sizes, report: Report): Exact[][] =>
  (sizes.L ? decodeEtype2 : decodeType1)(sizes, report);
export const precodersOf = (sizes: Sizes, report: Report): Vector[] =>
  (sizes.L ? etype2Precoders : type1Precoders)(sizes, report);

/** NR's Type I, or with a `combination` its enhanced Type II, for a carrier of so many subbands. */
export function nrCarrierCodebook(options: NrOptions): NrCarrierCodebook {
  checkObject("the options", options, "{ n1: 4, n2: 1, subbands: 13 }");
  const sizes = sizesOf(options);
  const { n1, n2, subbands, combination = 0 } = options;
  const sentIn = (report: Report): number =>
    (combination ? choiceOf(sizes, report).coefficients : type1Pmi(sizes, report).i2).length;
  return {
    name: combination ? `nr-etype2:${n1}x${n2}:${combination}` : `nr-type1:${n1}x${n2}`,
    tx: 2 * n1 * n2,
    n1,
    n2,
    subbands,
    combination,
    bits: bitsOf(sizes, sizes.K0),
    reportBytes: reportBytesOf(sizes),
    codewords: (report) => precodersOf(sizes, report).map((w) => w.slice()),
    codewordsQ15: (report) => decodeExactly(sizes, report).map(toSamples),
    pmi(report) {
      // Only the decoder can tell that taps cancel.
      decodeExactly(sizes, report);
      return (combination ? etype2Pmi : type1Pmi)(sizes, report);
    },
    bitsOf(report) {
      decodeExactly(sizes, report);
      return bitsOf(sizes, sentIn(report));
    },
  };
}
