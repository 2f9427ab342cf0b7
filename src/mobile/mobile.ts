// What the three mobiles share: an interface, and no arithmetic.

import type { Codebook } from "../codebook/codebook.js";
import { checkInteger, InputError } from "../input-error.js";
import { checkQbcShape, MAX_RX } from "../limits.js";
import { toQ15 } from "../math/q15.js";
import { channelCount, type Q15Channels } from "./channels.js";

/** The names of the status codes 0, 1 and 2. */
export const STATUS_NAMES = ["ok", "rank-deficient", "no-signal"] as const;
export const Status = { ok: 0, rankDeficient: 1, noSignal: 2 } as const;

/** One entry per channel in each array, and N in `weights`. A fixed-point value converts to a double exactly. */
export interface Decisions {
  index: Uint32Array;
  /** γ, of unit norm, interleaved re, im. The combiner's output is γᴴy. */
  weights: Float64Array;
  /** sin² of the angle between the effective channel γᴴH and the codeword. */
  error: Float64Array;
  /** ‖γᴴH‖², in the channels' own units. */
  gain: Float64Array;
  /** An index into `STATUS_NAMES`. */
  status: Uint8Array;
}

export interface Mobile {
  decide(channels: Q15Channels): Decisions;
}

export interface Combined {
  /** γᴴy / 2^headroom in Q15, interleaved re, im. */
  samples: Int16Array;
  /** How many real or imaginary parts saturated. */
  saturated: number;
}

export interface FixedPointMobile extends Mobile {
  /**
   * The data path. `weights` are one channel's from `decide`; `samples` are Q15, the N antennas of one
   * instant together. The default headroom is the least that cannot saturate.
   */
  combine(weights: ArrayLike<number>, samples: Int16Array, headroom?: number): Combined;
}

/** The values of one decision, in the order in which they are computed. */
export const DECISION_STAGES = [
  "shifts",
  "kept",
  "basis",
  "factor",
  "status",
  "index",
  "metric",
  "solution",
  "weights",
  "gain",
  "error",
] as const;

/** Each stage as 32-bit words, laid out as docs/conformance.md says. */
export type StageWords = Record<(typeof DECISION_STAGES)[number], Uint32Array>;

export interface TraceableMobile extends FixedPointMobile {
  /** Every intermediate value and output for a batch of one channel. */
  trace(channel: Q15Channels): StageWords;
}

export function allocateDecisions(count: number, rx: number): Decisions {
  return {
    index: new Uint32Array(count),
    weights: new Float64Array(2 * rx * count),
    error: new Float64Array(count),
    gain: new Float64Array(count),
    status: new Uint8Array(count),
  };
}

export function weightsAt(decisions: Decisions, i: number): Float64Array {
  const length = decisions.weights.length / decisions.index.length;
  return decisions.weights.subarray(i * length, (i + 1) * length);
}

/** Takes a gain from Q15's full scale to the units of channel i. */
export function gainScale({ exponents }: Q15Channels, i: number): number {
  const exponent = exponents?.[i] ?? 0;
  return exponent === 0 ? 1 : 4 ** exponent;
}

export function checkCodebookFits(codebook: Codebook, tx: number): void {
  if (codebook.tx !== tx) {
    throw new InputError(
      `codebook ${codebook.name} is for ${codebook.tx} transmit antennas, not ${tx}; choose one for ${tx}`,
    );
  }
}

/** The number of channels, once they are known to suit the codebook. */
export function checkedCount(channels: Q15Channels, codebook: Codebook): number {
  if (!(channels?.values instanceof Int16Array)) {
    throw new InputError("a mobile takes Q15 channels in an Int16Array; convert floats with quantizeChannels");
  }
  const count = channelCount(channels);
  checkCodebookFits(codebook, channels.tx);
  for (const perChannel of [channels.exponents, channels.noiseQ23]) {
    if (perChannel && perChannel.length !== count) {
      throw new InputError(`${count} channels need ${count} exponents and noise amplitudes, not ${perChannel.length}`);
    }
  }
  if (channels.noiseQ23?.includes(0) ?? true) checkQbcShape(channels.tx, channels.rx);
  return count;
}

/** The least headroom with 4^headroom > 2N. */
export function safeHeadroom(rx: number): number {
  return Math.floor(Math.log2(2 * rx) / 2) + 1;
}

export interface CombineRequest {
  rx: number;
  count: number;
  weightsQ15: Int16Array;
  headroom: number;
}

export function checkedCombine(weights: ArrayLike<number>, samples: Int16Array, headroom?: number): CombineRequest {
  const rx = weights?.length / 2;
  checkInteger("the number of complex weights", rx, 1, MAX_RX);
  const values = Array.from(weights);
  if (!values.every((value) => Math.abs(value) <= 1)) {
    throw new InputError("each part of a weight must lie between -1 and 1; pass the weights as decide gives them");
  }
  const count = samples?.length / (2 * rx);
  if (!(samples instanceof Int16Array) || !Number.isInteger(count)) {
    throw new InputError(`the samples must be an Int16Array with ${2 * rx} values, ${rx} complex, for each instant`);
  }
  const bits = headroom ?? safeHeadroom(rx);
  checkInteger("the headroom in bits", bits, 0, 15);
  return { rx, count, weightsQ15: Int16Array.from(values, toQ15), headroom: bits };
}
