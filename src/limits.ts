import { checkInteger, checkNumber, InputError } from "./input-error.js";

export const MAX_TX = 32;
export const MAX_RX = 8;
export const MAX_CODEBOOK_BITS = 24;
export const MAX_CODEWORDS = 2 ** MAX_CODEBOOK_BITS;

export function checkTx(tx: number): void {
  checkInteger("the number of transmit antennas", tx, 2, MAX_TX);
}

export function checkShape(tx: number, rx: number): void {
  checkTx(tx);
  checkInteger("the number of receive antennas", rx, 1, MAX_RX);
}

/** With N ≥ M every codeword lies in the channel's subspace, and QBC has nothing to choose by. */
export function checkQbcShape(tx: number, rx: number): void {
  checkShape(tx, rx);
  if (rx >= tx) {
    throw new InputError(
      `QBC needs fewer receive than transmit antennas, not ${rx} rx x ${tx} tx; maximum-SINR combining (max-sinr) takes any shape`,
    );
  }
}

export function checkSeed(seed: number): void {
  checkInteger("a seed", seed, 0, 2 ** 32 - 1);
}

/** For channels of unit power. Far beyond this, float64 cannot tell interference from its own rounding. */
export function checkSnr(snrDb: number): void {
  checkNumber("the SNR in dB", snrDb, -100, 120);
}

export const DEFAULT_TX = 4;

/** Two, unless plain QBC would have nothing to choose. */
export function defaultRx(tx: number): number {
  return Math.min(2, tx - 1);
}
