// What a mobile gives for a batch of channels: arrays with an entry for each.

import type { Vector } from "../math/vector.js";
import type { AnyCodebook, ReportingCodebook } from "../schemes/codebooks.js";
import { indexOfReport, type Report, reportOfIndex } from "../schemes/report.js";
import type { Scheme } from "../schemes/scheme.js";

/** The names of the status codes 0, 1 and 2. */
export const STATUS_NAMES = ["ok", "rank-deficient", "no-signal"] as const;

/** One entry per channel in each array, and N in `weights`. A fixed-point value converts to a double exactly. */
export interface Receptions {
  /** γ, of unit norm, interleaved re, im. The combiner's output is γᴴy. */
  weights: Float64Array;
  /** sin² of the angle between the effective channel γᴴH and the codeword. */
  error: Float64Array;
  /** ‖γᴴH‖², in the channels' own units. */
  gain: Float64Array;
  /** An index into `STATUS_NAMES`. */
  status: Uint8Array;
}

export interface Decisions extends Receptions {
  index: Uint32Array;
}

export interface StagedDecisions extends Receptions {
  /** `reportBytes` for each. */
  report: Uint8Array;
}

export type AnyDecisions = Decisions | StagedDecisions;
export type DecisionsOf<C extends AnyCodebook> = C extends ReportingCodebook ? StagedDecisions : Decisions;

/** `index` or `report`, and `subbandError`, have an entry for each subband; the others one for each channel. */
export type SubbandDecisions<C extends AnyCodebook> = DecisionsOf<C> & {
  /** What the search minimised: the mean of wᴴAw over the subband's channels. 1 where none has signal. */
  subbandError: Float64Array;
};

export function allocateReceptions(count: number, rx: number): Receptions {
  return {
    weights: new Float64Array(2 * rx * count),
    error: new Float64Array(count),
    gain: new Float64Array(count),
    status: new Uint8Array(count),
  };
}

export function allocateDecisions(
  { format: { field, reportBytes } }: Scheme,
  count: number,
  rx: number,
  reports = count,
): AnyDecisions {
  const receptions = allocateReceptions(count, rx);
  return field === "index"
    ? { index: new Uint32Array(reports), ...receptions }
    : { report: new Uint8Array(reports * reportBytes), ...receptions };
}

/** The indices, or the bytes of the reports. */
export function feedbackOf(decisions: AnyDecisions): Uint32Array | Uint8Array {
  return "index" in decisions ? decisions.index : decisions.report;
}

export function reportAt({ format: { reportBytes } }: Scheme, decisions: AnyDecisions, i: number): Report {
  return "index" in decisions
    ? reportOfIndex(decisions.index[i])
    : decisions.report.subarray(i * reportBytes, (i + 1) * reportBytes);
}

export function setReport(decisions: AnyDecisions, i: number, report: Report): void {
  if ("index" in decisions) decisions.index[i] = indexOfReport(report);
  else decisions.report.set(report, i * report.length);
}

/** The codeword of each subband, or of each flat channel, as the access point decodes it. */
export function codewordsOf(scheme: Scheme, decisions: AnyDecisions): Vector[] {
  const reports = feedbackOf(decisions).byteLength / scheme.format.reportBytes;
  return Array.from({ length: reports }, (_, i) => scheme.format.codewords(reportAt(scheme, decisions, i))).flat();
}

export function weightsAt(receptions: Receptions, i: number): Float64Array {
  const length = receptions.weights.length / receptions.status.length;
  return receptions.weights.subarray(i * length, (i + 1) * length);
}

/** Whether two mobiles made exactly the same of channel i. */
export function isSameReception(a: Receptions, b: Receptions, i: number): boolean {
  const weights = weightsAt(b, i);
  const fields = ["status", "error", "gain"] as const;
  return (
    fields.every((field) => a[field][i] === b[field][i]) && weightsAt(a, i).every((part, k) => part === weights[k])
  );
}
