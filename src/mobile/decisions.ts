// What a mobile gives for a batch of channels: arrays with an entry for each.

import { type AnyCodebook, type Choice, isStaged } from "../codebook/feedback.js";
import type { StagedCodebook } from "../codebook/staged.js";

/** The names of the status codes 0, 1 and 2. */
export const STATUS_NAMES = ["ok", "rank-deficient", "no-signal"] as const;
export const Status = { ok: 0, rankDeficient: 1, noSignal: 2 } as const;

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
export type DecisionsOf<C extends AnyCodebook> = C extends StagedCodebook ? StagedDecisions : Decisions;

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

export function allocateDecisions(codebook: AnyCodebook, count: number, rx: number, choices = count): AnyDecisions {
  const receptions = allocateReceptions(count, rx);
  return isStaged(codebook)
    ? { report: new Uint8Array(choices * codebook.reportBytes), ...receptions }
    : { index: new Uint32Array(choices), ...receptions };
}

/** The indices, or the bytes of the reports. */
export function feedbackOf(decisions: AnyDecisions): Uint32Array | Uint8Array {
  return "index" in decisions ? decisions.index : decisions.report;
}

export function choiceAt(codebook: AnyCodebook, decisions: AnyDecisions, i: number): Choice {
  if (!isStaged(codebook)) return feedbackOf(decisions)[i];
  return feedbackOf(decisions).subarray(i * codebook.reportBytes, (i + 1) * codebook.reportBytes) as Uint8Array;
}

export function setChoice(decisions: AnyDecisions, i: number, choice: Choice): void {
  if (typeof choice === "number") feedbackOf(decisions)[i] = choice;
  else feedbackOf(decisions).set(choice, i * choice.length);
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
