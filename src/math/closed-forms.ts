// The paper's closed forms, for i.i.d. Rayleigh channels and random codebooks. Rates are per mobile, in bit/s/Hz.

import { checkNumber, checkObject } from "../input-error.js";
import { checkQbcShape, checkSnr } from "../limits.js";
import { betaQuantile, binomial, fromDecibels, harmonicSum, leastOfUniforms } from "./special.js";

export interface Antennas {
  /** M. */
  tx: number;
  /** N. */
  rx: number;
}

export interface Link extends Antennas {
  snrDb: number;
  /** β, the pilots for each transmit antenna. Without it the mobile knows its channel exactly. */
  pilots?: number;
}

function checkAntennas(antennas: Antennas): void {
  checkObject("the link", antennas, "{ tx: 4, rx: 2, snrDb: 10 }");
  checkQbcShape(antennas.tx, antennas.rx);
}

function checkBits(antennas: Antennas, bits: number): void {
  checkAntennas(antennas);
  checkNumber("the number of bits", bits, 0, 1000);
}

/** 1/β, the noise that estimation error adds. */
function estimationNoise({ snrDb, pilots }: Link): number {
  checkSnr(snrDb);
  if (pilots === undefined) return 0;
  checkNumber("the number of pilots", pilots, 1e-6, Number.POSITIVE_INFINITY);
  return 1 / pilots;
}

/** Lemma 1: the mean of the least of 2^bits independent Beta(M − N, N) variables. */
export function quantizationError(antennas: Antennas, bits: number): number {
  checkBits(antennas, bits);
  // The least is a function of one unit exponential eᵘ. In u the trapezoid rule converges geometrically.
  const step = 1 / 8;
  let mean = 0;
  for (let u = -30; u <= 3.5; u += step) {
    const error = betaQuantile(leastOfUniforms(Math.exp(u), 2 ** bits), antennas.tx - antennas.rx, antennas.rx);
    mean += error * Math.exp(u - Math.exp(u)) * step;
  }
  return mean;
}

/** The paper's approximation of it: (2^bits · C(M − 1, N − 1))^(−1/(M − N)). */
export function approximateQuantizationError(antennas: Antennas, bits: number): number {
  checkBits(antennas, bits);
  const { tx, rx } = antennas;
  return (2 ** bits * binomial(tx - 1, rx - 1)) ** (-1 / (tx - rx));
}

/** The gap that the bound keeps at any number of bits: the loss in channel norm, and in estimation. */
export function leastRateGap(link: Link): number {
  checkAntennas(link);
  return harmonicSum(link.tx - link.rx + 1, link.tx - 1) * Math.LOG2E + Math.log2(1 + estimationNoise(link));
}

/** Theorems 1 and 2: a bound on the rate lost against zero-forcing with perfect knowledge. */
export function rateGapBound(link: Link, bits: number): number {
  checkAntennas(link);
  return gapBoundAtError(link, quantizationError(link, bits));
}

/** The same bound for any codebook with this mean error. */
export function gapBoundAtError(link: Link, error: number): number {
  const { tx, rx, snrDb } = link;
  const interference = ((fromDecibels(snrDb) * (tx - rx + 1)) / tx) * error;
  return leastRateGap(link) + Math.log2(1 + interference / (1 + estimationNoise(link)));
}

/**
 * The scaling law: the bits, unrounded, that hold the bound at `gap` with the approximate error.
 * 0 where the law gives less, and Infinity where `gap` is not above `leastRateGap`.
 */
export function feedbackBits(link: Link, gap = 1): number {
  checkAntennas(link);
  const { tx, rx, snrDb } = link;
  checkNumber("the rate gap", gap, 0, 100);
  const interference = (2 ** (gap - leastRateGap(link)) - 1) * (1 + estimationNoise(link));
  if (interference <= 0) return Number.POSITIVE_INFINITY;
  const error = (interference * tx) / (fromDecibels(snrDb) * (tx - rx + 1));
  return Math.max(0, -(tx - rx) * Math.log2(error) - Math.log2(binomial(tx - 1, rx - 1)));
}

/** The bits that N antennas save against one, at the same gap. Not finite where the gap is out of reach. */
export function savedBits(link: Link, gap = 1): number {
  return feedbackBits({ ...link, rx: 1 }, gap) - feedbackBits(link, gap);
}

/** The sum rate that block diagonalization gains over zero-forcing at high SNR, both with perfect knowledge. */
export function blockDiagonalizationOffset(antennas: Antennas): number {
  checkAntennas(antennas);
  const { tx, rx } = antennas;
  // Σ (N − j)/j over j < N.
  return Math.LOG2E * (tx / rx) * (rx * harmonicSum(1, rx - 1) - (rx - 1));
}
