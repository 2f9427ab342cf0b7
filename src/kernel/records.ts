// The records that cross the ABI, as docs/abi.md lays them out. Each field is given by its place, in 32-bit words.
// A scheme's descriptor is its own, and has only its size here.

import type { KernelInstance } from "./abi.js";

export const DESCRIPTOR_BYTES = 20;

/** What the kernel found for one channel. The weights are N samples. */
export const DECISION = { index: 0, status: 1, errorQ30: 2, gainQ42Low: 3, gainQ42High: 4, weights: 5 } as const;

/** What it found for one subband. The codeword is M samples. */
export const CHOICE = { index: 0, status: 1, errorQ30: 2, codeword: 3 } as const;

/** One channel estimate of a predictor. It has N·M samples. */
export const ESTIMATE = { exponent: 0, noiseQ23: 1, samples: 2 } as const;

export function decisionBytes(rx: number): number {
  return 4 * (DECISION.weights + rx);
}

export function choiceBytes(tx: number): number {
  return 4 * (CHOICE.codeword + tx);
}

export function estimateBytes(samples: number): number {
  return 4 * (ESTIMATE.samples + samples);
}

export interface Choice {
  index: number;
  errorQ30: number;
  codewordQ15: Int16Array;
}

export function readChoice(kernel: KernelInstance, address: number, tx: number): Choice {
  const words = kernel.words(address, CHOICE.codeword);
  const codewordQ15 = kernel.halves(address + 4 * CHOICE.codeword, 2 * tx).slice();
  return { index: words[CHOICE.index], errorQ30: words[CHOICE.errorQ30], codewordQ15 };
}
