// The numeric contract's promises against float64, on the same Q15 inputs.

import { InputError } from "../../input-error.js";
import type { Matrix } from "../../math/matrix.js";
import { Q15_ONE } from "../../math/q15.js";
import { conditionNumber } from "../../math/singular.js";
import { total } from "../../math/statistics.js";
import { energy, normalised, type Vector } from "../../math/vector.js";
import {
  aimsOf,
  meanError,
  receiveInFloat,
  type Subspace,
  subspaceOf,
  whatWeightsGive,
} from "../../mobile/float-reference.js";
import type { AnyCodebook, SearchOptions } from "../../schemes/codebooks.js";
import { isSameReport, type Report, reportOfIndex } from "../../schemes/report.js";
import type { FloatSearch, Scheme } from "../../schemes/scheme.js";
import { schemeOf } from "../../schemes/schemes.js";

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

/** For one channel, two codewords tie if their sin θ differ by less. */
export const TIE_SINE = 2 ** -20;

/** For a subband, they tie if their mean errors differ by less. Its form is right to 2⁻²³, and there are two errors. */
export const TIE_ERROR = 2 ** -22;

export interface ChoiceDeviation {
  same: boolean;
  /** The claimed codewords, of unit norm. For an illegal report they are float64's, and the error is 1. */
  codewords: Vector[];
  /** The mean errors of the claimed codewords, and of float64's. */
  error: number;
  floatError: number;
}

export interface Claimed {
  status: number;
  weights: Vector;
  /** With full scale as 1. */
  gain?: number;
  error?: number;
}

export interface ReceptionDeviation {
  condition: number;
  sameStatus: boolean;
  /** The largest error of a real or imaginary part, against float64's weights for the same codeword. */
  weightLsb: number;
  /** How far the claimed gain, as a share, and the claimed error are from those of the claimed weights. */
  gainOff: number;
  errorOff: number;
}

export interface Deviation extends ReceptionDeviation {
  /** sin θ of the claimed codeword, and how far that is from the best's. */
  sine: number;
  sineGap: number;
}

export function sineGap({ error, floatError }: ChoiceDeviation): number {
  return Math.abs(Math.sqrt(error) - Math.sqrt(floatError));
}

export function receptionDeviation(
  channel: Matrix,
  subspace: Subspace,
  codeword: Vector,
  claimed: Claimed,
): ReceptionDeviation {
  const { vectors, kept } = subspace;
  const { weights, status } = receiveInFloat(channel, subspace, codeword);
  const sameStatus = claimed.status === status;
  // Where the two disagree on a row, they must do so at the threshold, which all the rows together show.
  const rows = sameStatus ? kept.map((n) => vectors[n]) : vectors.filter((v) => energy(v) > 0);
  const { gain, error } = whatWeightsGive(channel, claimed.weights, codeword);
  return {
    condition: rows.length > 0 ? conditionNumber(rows) : 1,
    sameStatus,
    weightLsb: weights.reduce(
      (largest, part, i) => Math.max(largest, Q15_ONE * Math.abs(part - claimed.weights[i])),
      0,
    ),
    // The gain's own LSB is 2⁻⁴².
    gainOff: Math.max(0, Math.abs((claimed.gain ?? gain) - gain) - 2 ** -42) / (gain || 1),
    errorOff: Math.abs((claimed.error ?? error) - error),
  };
}

/** A report's codewords, or nothing if a faulty kernel gave an illegal one. */
export function legalCodewords(scheme: Scheme, report: Report): Int16Array[] | undefined {
  try {
    return scheme.format.codewordsQ15(report);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export class FloatComparison {
  private readonly scheme: Scheme;
  private readonly search: FloatSearch;

  constructor(codebook: AnyCodebook, options?: SearchOptions) {
    this.scheme = schemeOf(codebook, options);
    this.search = this.scheme.engines.float(true);
  }

  /** For the subspaces of each subband that a report covers. */
  choiceDeviation(subbands: Subspace[][], claimed: Report): ChoiceDeviation {
    const errorOf = (codewords: Vector[]): number =>
      total(subbands.map((subspaces, s) => meanError(subspaces, codewords[s]))) / subbands.length;
    const best = this.search(...aimsOf(subbands));
    const same = isSameReport(claimed, best.report);
    const floatError = errorOf(best.codewords);
    const codewords = legalCodewords(this.scheme, claimed)?.map((samples) => normalised(new Float64Array(samples)));
    if (!codewords) return { same, codewords: best.codewords, error: 1, floatError: 0 };
    return { same, codewords, error: same ? floatError : errorOf(codewords), floatError };
  }

  /** Both comparisons, for one channel and its index. */
  deviation(channel: Matrix, sigma: number, claimed: Claimed & { index: number }): Deviation {
    const subspace = subspaceOf(channel, sigma);
    const choice = this.choiceDeviation([[subspace]], reportOfIndex(claimed.index));
    return {
      ...receptionDeviation(channel, subspace, choice.codewords[0], claimed),
      sine: Math.sqrt(choice.error),
      sineGap: sineGap(choice),
    };
  }
}
