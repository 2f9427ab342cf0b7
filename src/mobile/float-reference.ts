// The float64 reference: the paper's four steps. Its vectors hₙ are the conjugates of our rows.

import { checkVectors } from "../access-point/zero-forcing.js";
import { type Codebook, checkCodebook, codebookFromQ15, tableFloat } from "../codebook/codebook.js";
import { strongestCodeword } from "../codebook/search.js";
import { InputError } from "../input-error.js";
import {
  extendBasis,
  gram,
  innerWithEach,
  linearCombination,
  type Matrix,
  residual,
  solveDefinite,
} from "../math/matrix.js";
import { conjugate, energy, normalised, padded, sineSquared, unitVector, type Vector } from "../math/vector.js";
import { dequantize } from "./channels.js";
import { allocateDecisions, checkedCount, gainScale, type Mobile, Status } from "./mobile.js";

export interface Subspace {
  /** The paper's hₙ, with σ·eₙ appended where σ > 0. */
  vectors: Matrix;
  /** The antennas that are neither zero nor dependent on those before them. */
  kept: number[];
  basis: Matrix;
}

export interface FloatDecision {
  index: number;
  weights: Vector;
  error: number;
  gain: number;
  status: number;
}

/** Below this cos²θ, a projection is float64's own rounding, and the codeword counts as orthogonal. */
const ORTHOGONAL = 1e-28;

/** Step 1: an orthonormal basis for the span of the channel. */
export function subspaceOf(channel: Matrix, sigma: number): Subspace {
  const tx = channel[0].length / 2;
  const vectors = channel.map((row, n) => {
    if (sigma === 0) return conjugate(row);
    const v = padded(conjugate(row), tx + channel.length);
    v[2 * (tx + n)] = sigma;
    return v;
  });
  const basis: Matrix = [];
  const kept = [...vectors.keys()].filter((n) => extendBasis(basis, vectors[n]));
  return { vectors, kept, basis };
}

/** sin θ between a unit codeword and the subspace. */
export function sineToSubspace({ vectors, basis }: Subspace, codeword: Vector): number {
  return Math.sqrt(energy(residual(basis, padded(codeword, vectors[0].length / 2))));
}

/** Steps 3 and 4: project the codeword on the subspace, and find the weights that give that direction. */
export function weightsFor(channel: Matrix, { vectors, kept, basis }: Subspace, codeword: Vector): Vector {
  const coordinates = innerWithEach(basis, padded(codeword, vectors[0].length / 2));
  if (energy(coordinates) <= ORTHOGONAL) {
    return unitVector(
      channel.length,
      Math.max(
        0,
        channel.findIndex((row) => energy(row) > 0),
      ),
    );
  }
  const direction = normalised(linearCombination(basis, coordinates));
  const keptVectors = kept.map((n) => vectors[n]);
  const solution = normalised(solveDefinite(gram(keptVectors), innerWithEach(keptVectors, direction)));
  const weights = new Float64Array(2 * channel.length);
  for (const [k, n] of kept.entries()) {
    weights[2 * n] = solution[2 * k];
    weights[2 * n + 1] = solution[2 * k + 1];
  }
  return weights;
}

/** Hᴴγ, from the rows of H: the effective channel as a column. A beam v arrives with amplitude (Hᴴγ)ᴴ v. */
export function effectiveChannel(channel: Float64Array[], weights: Float64Array): Float64Array {
  checkVectors("row", channel);
  if (channel.length === 0 || weights?.length !== 2 * channel.length) {
    throw new InputError(`${channel.length} rows need ${channel.length} complex weights, not ${weights?.length / 2}`);
  }
  return combinedRows(channel, weights).slice();
}

/** `effectiveChannel`, for callers whose arguments are known to be good. */
export function combinedRows(channel: Matrix, weights: Vector): Vector {
  return conjugate(linearCombination(channel, conjugate(weights)));
}

/** Step 2, with the others about it. `table` holds unit codewords, one after the other. */
export function decideInFloat(table: Float64Array, channel: Matrix, sigma: number): FloatDecision {
  if (channel.every((row) => energy(row) === 0)) {
    return { index: 0, weights: unitVector(channel.length, 0), error: 1, gain: 0, status: Status.noSignal };
  }
  const length = channel[0].length;
  const subspace = subspaceOf(channel, sigma);
  const { index } = strongestCodeword(table, length / 2, subspace.basis);
  const codeword = table.slice(index * length, (index + 1) * length);
  const weights = weightsFor(channel, subspace, codeword);
  const effective = combinedRows(channel, weights);
  const status = subspace.kept.length === channel.length ? Status.ok : Status.rankDeficient;
  return { index, weights, error: sineSquared(effective, codeword), gain: energy(effective), status };
}

/** The float64 reference on the same Q15 channels and codewords as the kernel. */
export function floatMobile(codebook: Codebook): Mobile {
  checkCodebook(codebook);
  const table = tableFloat(codebookFromQ15(codebook));
  return {
    decide(channels) {
      const decisions = allocateDecisions(checkedCount(channels, codebook), channels.rx);
      for (const i of decisions.index.keys()) {
        const { channel, sigma } = dequantize(channels, i);
        const decision = decideInFloat(table, channel, sigma);
        decisions.index[i] = decision.index;
        decisions.weights.set(decision.weights, 2 * channels.rx * i);
        decisions.error[i] = decision.error;
        decisions.gain[i] = decision.gain * gainScale(channels, i);
        decisions.status[i] = decision.status;
      }
      return decisions;
    },
  };
}
