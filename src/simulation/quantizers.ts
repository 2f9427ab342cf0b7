// Codebooks as the float engine uses them: searched, or emulated as in the paper's appendix.

import { strongestCodeword } from "../codebook/search.js";
import {
  addOuter,
  cholesky,
  complementBasis,
  identity,
  linearCombination,
  type Matrix,
  orthonormalBasis,
  removeSpan,
} from "../math/matrix.js";
import type { Random } from "../math/random.js";
import { betaQuantile, leastOfUniforms } from "../math/special.js";
import { total } from "../math/statistics.js";
import {
  addScaled,
  conjugate,
  energy,
  innerPower,
  normalise,
  scaled,
  unitVector,
  type Vector,
} from "../math/vector.js";
import type { Scheme } from "../schemes/scheme.js";

/** A codebook, real or emulated. */
export interface Quantizer {
  /**
   * For the vectors v of each subband of whole carriers, a codeword w with a large Σ |vᴴw|².
   * An emulated codebook takes only orthonormal vectors.
   */
  strongest(aims: Matrix[], wholes?: number[]): Vector[];
  /** The codeword nearest to any of the unit vectors. */
  nearestToAny(lines: Matrix): Vector;
}

/** For aims of one unit vector each, which the access point then knows exactly. */
export const PERFECT_FEEDBACK: Quantizer = {
  strongest: (aims) => aims.map(([line]) => line),
  nearestToAny: ([line]) => line,
};

export function searchedCodebook(scheme: Scheme): Quantizer {
  const search = scheme.engines.float(false);
  const subbands = scheme.grid.subbandsPerReport;
  return {
    strongest: (aims, wholes) =>
      aims.flatMap((_, s) =>
        s % subbands ? [] : search(aims.slice(s, s + subbands), wholes?.slice(s, s + subbands)).codewords,
      ),
    nearestToAny(lines) {
      const codewords = (lines.length > 0 ? lines.map((line) => [line]) : [[]]).flatMap(
        (aim) => search([aim]).codewords,
      );
      const fits = lines.map((line, n) => innerPower(line, codewords[n]));
      return codewords[Math.max(0, fits.indexOf(Math.max(...fits)))];
    },
  };
}

/** A unit vector with sin²θ = `error` to the span, isotropic within it and outside it. */
function atDistance(basis: Matrix, error: number, random: Random): Vector {
  const inside = linearCombination(basis, random.gaussianVector(basis.length));
  const outside = removeSpan(basis, random.gaussianVector(inside.length / 2));
  return addScaled(normalise(inside, Math.sqrt(1 - error)), outside, Math.sqrt(error / energy(outside)));
}

/** `nearestToAny` takes the number of codewords as Poisson, which is off by about 2^−bits of the error. */
export const LEAST_BITS_FOR_ANY = 8;

/** A fresh random codebook for every call, at a cost that does not depend on its size. */
export function emulatedCodebook(tx: number, bits: number, random: Random): Quantizer {
  const size = 2 ** bits;
  return {
    strongest: (aims) =>
      aims.map((basis) => {
        if (basis.length === 0) return unitVector(tx, 0);
        const error = betaQuantile(leastOfUniforms(random.exponential(), size), tx - basis.length, basis.length);
        return atDistance(basis, error, random);
      }),
    // Caps about the lines grow until one meets a codeword. Where they overlap, it counts for the nearer line alone.
    nearestToAny(lines) {
      if (lines.length === 0) return unitVector(tx, 0);
      for (let area = 0; ; ) {
        area += random.exponential() / (size * lines.length);
        const line = lines[random.below(lines.length)];
        const codeword = atDistance([line], Math.min(1, area) ** (1 / (tx - 1)), random);
        const fits = lines.map((other) => innerPower(other, codeword));
        if (lines[fits.indexOf(Math.max(...fits))] === line) return codeword;
      }
    },
  };
}

/** From a channel's orthonormal basis to that of the nearest subspace in a codebook. */
export type SubspaceQuantizer = (basis: Matrix) => Matrix;

/** C in P(d² ≤ x) = C·x^(N(M − N)), for the chordal distance d to one random subspace and x ≤ 1. */
function subspaceBallVolume(tx: number, rx: number): number {
  let logVolume = 0;
  for (let i = 1; i <= rx; i++) {
    for (let k = 1; k <= tx - rx; k++) logVolume += Math.log((rx - i + k) / ((i - 1) * (tx - rx) + k));
  }
  return Math.exp(logVolume);
}

/** The law holds only for d² ≤ 1, so the best of the codebook must be that near all but once in 10⁹. */
export function canEmulateSubspaces(tx: number, rx: number, bits: number): boolean {
  return rx === 1 || 2 ** bits * Math.log1p(-subspaceBallVolume(tx, rx)) < Math.log(1e-9);
}

export function emulatedSubspaces(tx: number, rx: number, bits: number, random: Random): SubspaceQuantizer {
  const volume = subspaceBallVolume(tx, rx);
  return (basis) => {
    const distance = Math.min(1, leastOfUniforms(random.exponential(), 2 ** bits) / volume) ** (1 / (rx * (tx - rx)));
    const gaussian = random.gaussianMatrix(tx - rx, rx);
    const z = gaussian.map((row) => scaled(row, Math.sqrt(distance / total(gaussian.map(energy)))));
    const inside = identity(rx);
    for (const row of z) addOuter(inside, conjugate(row), -1);
    const complement = complementBasis(basis, tx);
    // Column n of Q·Lᴴ + Q⊥·Z, where L Lᴴ = I − ZᴴZ.
    return cholesky(inside).map((row, n) => {
      const column = linearCombination(basis, conjugate(row));
      for (const [k, q] of complement.entries()) addScaled(column, q, z[k][2 * n], z[k][2 * n + 1]);
      return column;
    });
  };
}

export function searchedSubspaces(tx: number, rx: number, size: number, random: Random): SubspaceQuantizer {
  const table = new Float64Array(2 * tx * rx * size);
  for (let i = 0; i < size; i++) {
    for (const [n, v] of orthonormalBasis(random.gaussianMatrix(rx, tx)).entries()) table.set(v, 2 * tx * (rx * i + n));
  }
  // Side by side, a subspace's vectors are one long codeword, and each of its parts meets each basis vector.
  return (basis) => {
    const probes = basis.flatMap((q) =>
      Array.from({ length: rx }, (_, n) => {
        const probe = new Float64Array(2 * tx * rx);
        probe.set(q, 2 * tx * n);
        return probe;
      }),
    );
    const first = rx * strongestCodeword(table, tx * rx, probes).index;
    return Array.from({ length: rx }, (_, n) => table.slice(2 * tx * (first + n), 2 * tx * (first + n + 1)));
  };
}
