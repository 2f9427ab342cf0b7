// The float64 reference: the paper's four steps. Its vectors hₙ are the conjugates of our rows.

import { checkVectors } from "../access-point/zero-forcing.js";
import { InputError } from "../input-error.js";
import { Status } from "../kernel/abi.js";
import { flattened } from "../math/lists.js";
import {
  extendBasis,
  gram,
  innerWithEach,
  linearCombination,
  type Matrix,
  residual,
  solveDefinite,
} from "../math/matrix.js";
import {
  addScaled,
  conjugate,
  energy,
  normalise,
  normalised,
  padded,
  sineSquared,
  unitVector,
  type Vector,
  zeros,
} from "../math/vector.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import { schemeOf } from "../schemes/schemes.js";
import { channelCount, dequantize, type Q15Channels } from "./channels.js";
import { type Receptions, setReport } from "./decisions.js";
import { gainScale, type MobileSteps, mobileOf, type OfdmMobile } from "./mobile.js";

export interface Subspace {
  /** The paper's hₙ, with σ·eₙ appended where σ > 0. */
  vectors: Matrix;
  /** The antennas that are neither zero nor dependent on those before them. */
  kept: number[];
  basis: Matrix;
}

export interface FloatReception {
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
  // Noise alone is no signal.
  const isPlain = sigma === 0 || channel.every((row) => energy(row) === 0);
  const vectors = channel.map((row, n) => {
    if (isPlain) return conjugate(row);
    const v = padded(conjugate(row), tx + channel.length);
    v[2 * (tx + n)] = sigma;
    return v;
  });
  const basis: Matrix = [];
  const kept: number[] = [];
  for (let n = 0; n < vectors.length; n++) if (extendBasis(basis, vectors[n])) kept.push(n);
  return { vectors, kept, basis };
}

/** sin θ between a unit codeword and the subspace. */
export function sineToSubspace({ vectors, basis }: Subspace, codeword: Vector): number {
  return Math.sqrt(energy(residual(basis, padded(codeword, vectors[0].length / 2))));
}

/** Steps 3 and 4: project the codeword on the subspace, and find the weights that give that direction. */
export function weightsFor(channel: Matrix, { vectors, kept, basis }: Subspace, codeword: Vector): Vector {
  const isPadded = vectors[0].length !== codeword.length;
  const coordinates = innerWithEach(basis, isPadded ? padded(codeword, vectors[0].length / 2) : codeword);
  if (energy(coordinates) <= ORTHOGONAL) {
    return unitVector(
      channel.length,
      Math.max(
        0,
        channel.findIndex((row) => energy(row) > 0),
      ),
    );
  }
  const direction = normalise(linearCombination(basis, coordinates));
  const keptVectors = kept.map((n) => vectors[n]);
  const solution = normalise(solveDefinite(gram(keptVectors), innerWithEach(keptVectors, direction)));
  if (kept.length === channel.length) return solution;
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

/** `effectiveChannel`, for callers whose arguments are known to be good. Rows past the last weight are not used. */
export function combinedRows(channel: Matrix, weights: Vector): Vector {
  const sum = zeros(channel[0].length / 2);
  for (let n = 0; 2 * n < weights.length; n++) addScaled(sum, channel[n], weights[2 * n], -weights[2 * n + 1]);
  for (let i = 1; i < sum.length; i += 2) sum[i] = -sum[i];
  return sum;
}

export function whatWeightsGive(channel: Matrix, weights: Vector, codeword: Vector): { error: number; gain: number } {
  const effective = combinedRows(channel, weights);
  return { error: sineSquared(effective, codeword), gain: energy(effective) };
}

/** Steps 3 and 4, and what those weights give. */
export function receiveInFloat(channel: Matrix, subspace: Subspace, codeword: Vector): FloatReception {
  const weights = weightsFor(channel, subspace, codeword);
  const rank = subspace.kept.length;
  const status = rank === channel.length ? Status.ok : rank > 0 ? Status.rankDeficient : Status.noSignal;
  return { weights, ...whatWeightsGive(channel, weights, codeword), status };
}

/** What a float search takes for the subspaces of each subband. */
export function aimsOf(subbands: Subspace[][]): [aims: Matrix[], wholes: number[]] {
  return [
    subbands.map((own) => flattened(own.map(({ basis }) => basis))),
    subbands.map((own) => own.reduce((live, { basis }) => live + Math.sign(basis.length), 0)),
  ];
}

/** The mean error of a codeword over the subspaces that have signal; 1 if none has. */
export function meanError(subspaces: Subspace[], codeword: Vector): number {
  const live = subspaces.filter(({ basis }) => basis.length > 0);
  return live.length > 0
    ? live.reduce((sum, subspace) => sum + sineToSubspace(subspace, codeword) ** 2, 0) / live.length
    : 1;
}

/** The float64 reference on the same Q15 channels and codewords as the kernel. */
export function floatMobile<C extends AnyCodebook>(codebook: C, options: SearchOptions = {}): OfdmMobile<C> {
  const scheme = schemeOf(codebook, options);
  const search = scheme.engines.float(true);
  const spannedAt = (channels: Q15Channels, i: number): { channel: Matrix; subspace: Subspace } => {
    const { channel, sigma } = dequantize(channels, i);
    return { channel, subspace: subspaceOf(channel, sigma) };
  };
  const store = (out: Receptions, i: number, reception: FloatReception, scaleOfGain: number): void => {
    out.weights.set(reception.weights, reception.weights.length * i);
    out.error[i] = reception.error;
    out.gain[i] = reception.gain * scaleOfGain;
    out.status[i] = reception.status;
  };
  const steps: MobileSteps = {
    decide(channels, out) {
      for (const i of out.status.keys()) {
        const { channel, subspace } = spannedAt(channels, i);
        const { report, codewords } = search([subspace.basis]);
        setReport(out, i, report);
        store(out, i, receiveInFloat(channel, subspace, codewords[0]), gainScale(channels, i));
      }
    },
    search(subbands) {
      const subspaces = subbands.map((channels) =>
        Array.from({ length: channelCount(channels) }, (_, i) => spannedAt(channels, i).subspace),
      );
      const { report, codewords } = search(...aimsOf(subspaces));
      const errors = subspaces.map((own, s) => meanError(own, codewords[s]));
      return { report, errors, codewordsQ15: scheme.format.codewordsQ15(report) };
    },
    receive(channels, codewordQ15, out, first) {
      const codeword = normalised(new Float64Array(codewordQ15));
      for (let i = 0; i < channelCount(channels); i++) {
        const { channel, subspace } = spannedAt(channels, i);
        store(out, first + i, receiveInFloat(channel, subspace, codeword), gainScale(channels, i));
      }
    },
  };
  return mobileOf(scheme, steps);
}
