// "Quantizing" of docs/numerics.md.

import { bitLength, fromSamples, roundShift, scale, squareRoot, toSamples } from "../math/exact.js";

const MOST_NOISE_Q23 = 1n << 29n;

/** A receiver's own numbers: pairs of re, im, and σ² in the same units. */
export interface RawEstimate {
  parts: Int32Array;
  noisePower: bigint;
}

export interface Quantized {
  exponent: number;
  channel: Int16Array;
  noiseQ23: number;
}

function noiseQ23Of(power: bigint, exponent: number): bigint {
  if (power === 0n) return 0n;
  const shifted = power << BigInt(2 * (24 - exponent));
  if (shifted >= (2n * MOST_NOISE_Q23) ** 2n) return MOST_NOISE_Q23;
  return roundShift(squareRoot(shifted), 1) || 1n;
}

export function quantizeExactly({ parts, noisePower }: RawEstimate): Quantized {
  const exponent = Math.max(0, ...Array.from(parts, (part) => bitLength(BigInt(part < 0 ? -part - 1 : part))));
  return {
    exponent,
    channel: toSamples(fromSamples(parts).map((x) => scale(x, 15 - exponent))),
    noiseQ23: Number(noiseQ23Of(noisePower, exponent)),
  };
}
