// The numeric contract's promises against float64, on the same Q15 inputs.

import { type Codebook, codebookFromQ15, tableFloat } from "../codebook/codebook.js";
import { strongestCodeword } from "../codebook/search.js";
import type { Matrix } from "../math/matrix.js";
import { Q15_ONE } from "../math/q15.js";
import { conditionNumber } from "../math/singular.js";
import { energy, sineSquared, type Vector } from "../math/vector.js";
import { combinedRows, sineToSubspace, subspaceOf, weightsFor } from "../mobile/float-reference.js";
import { Status } from "../mobile/mobile.js";

/** The contract holds up to this condition number. */
export const PROMISED_CONDITION = 100;

/**
 * How far a part of a weight may be from float64's. Half an LSB is its own rounding, and +1 saturates by a whole
 * one. Earlier roundings add what grows as the condition number squared: 0.55 LSB at 100 in the worst case found.
 */
export function allowedWeightLsb(condition: number): number {
  return condition <= 50 ? 1 : 2;
}

/**
 * The gain may differ by this share from what the reported weights give, and the error by this much. Narrowing
 * 64 parts to 26 bits moves the effective channel by up to 2⁻²³ of its norm, and its energy by twice that.
 */
export const MEASURE_TOLERANCE = 2 ** -22;

/** Two codewords tie if their sin θ differ by less. */
export const TIE_SINE = 2 ** -20;

export interface Claimed {
  index: number;
  status: number;
  weights: Vector;
  /** With full scale as 1. */
  gain?: number;
  error?: number;
}

export interface Deviation {
  condition: number;
  sameStatus: boolean;
  sameIndex: boolean;
  /** sin θ of the claimed codeword, and how far that is from the best's. */
  sine: number;
  sineGap: number;
  /** The largest error of a real or imaginary part, against the weights for the claimed codeword. */
  weightLsb: number;
  /** How far the claimed gain, as a share, and the claimed error are from those of the claimed weights. */
  gainOff: number;
  errorOff: number;
}

export class FloatComparison {
  private readonly codebook: Codebook;
  private readonly table: Float64Array;

  constructor(codebook: Codebook) {
    this.codebook = codebookFromQ15(codebook);
    this.table = tableFloat(this.codebook);
  }

  deviation(channel: Matrix, sigma: number, claimed: Claimed): Deviation {
    const live = channel.some((row) => energy(row) > 0);
    const subspace = subspaceOf(channel, live ? sigma : 0);
    const { vectors, kept, basis } = subspace;
    const rankStatus = kept.length === channel.length ? Status.ok : Status.rankDeficient;
    const sameStatus = claimed.status === (live ? rankStatus : Status.noSignal);
    // Where the two disagree on a row, they must do so at the threshold, which all the rows together show.
    const rows = sameStatus ? kept.map((n) => vectors[n]) : vectors.filter((v) => energy(v) > 0);
    const condition = live ? conditionNumber(rows) : 1;

    const best = strongestCodeword(this.table, this.codebook.tx, basis).index;
    const sameIndex = claimed.index === best;
    const exists = claimed.index < this.codebook.size;
    const codeword = this.codebook.codeword(exists ? claimed.index : best);
    const sine = sineToSubspace(subspace, codeword);
    const gap = sameIndex ? 0 : Math.abs(sine - sineToSubspace(subspace, this.codebook.codeword(best)));
    const weightLsb = weightsFor(channel, subspace, codeword).reduce(
      (largest, part, i) => Math.max(largest, Q15_ONE * Math.abs(part - claimed.weights[i])),
      0,
    );
    const effective = combinedRows(channel, claimed.weights);
    const [gain, error] = [energy(effective), sineSquared(effective, codeword)];
    // The gain's own LSB is 2⁻⁴².
    const gainOff = Math.max(0, Math.abs((claimed.gain ?? gain) - gain) - 2 ** -42) / (gain || 1);
    const errorOff = Math.abs((claimed.error ?? error) - error);
    return { condition, sameStatus, sameIndex, sine, sineGap: exists ? gap : 1, weightLsb, gainOff, errorOff };
  }
}
