import { energy } from "./vector.js";

export const Q15_ONE = 32768;

/** To nearest, halves toward +∞, saturating: the kernel's rounding rule. */
export function toQ15(value: number): number {
  return Math.max(-Q15_ONE, Math.min(Q15_ONE - 1, Math.round(value * Q15_ONE)));
}

/** Rounds a Q15 value to a signed word of `bits` bits, and gives it back in Q15. */
export function keepBits(valueQ15: number, bits: number): number {
  const step = 2 ** (16 - bits);
  return Math.min(Q15_ONE - step, Math.round(valueQ15 / step) * step);
}

/** A complex Q15 value is one word, with the real part in its low half. */
export function packSamples(samples: Int16Array): Uint32Array {
  return new Uint32Array(samples.slice().buffer);
}

export function unpackSamples(words: Uint32Array): Int16Array {
  return new Int16Array(words.slice().buffer);
}

/** Whether Q15 samples have a norm that the kernel takes for 1. */
export function hasUnitNorm(samples: Int16Array): boolean {
  return Math.abs(energy(samples) - 2 ** 30) <= 2 ** 19;
}
