import { many } from "./lists.js";
import { addScaled, copyOf, energy, inner, normalise, scaled, unitVector, type Vector, zeros } from "./vector.js";

/** A complex matrix as its rows, or a list of vectors. */
export type Matrix = Vector[];

/**
 * A vector with at most this share of its energy outside a span counts as lying in it.
 * The kernel and the bit-true model drop a row by the same threshold.
 */
export const DEPENDENT_SHARE = 2 ** -24;

export function zeroMatrix(size: number): Matrix {
  return many(size, () => zeros(size));
}

export function identity(size: number): Matrix {
  return many(size, (axis) => unitVector(size, axis));
}

/** Σ coefficients[k]·vectors[k]. */
export function linearCombination(vectors: Matrix, coefficients: Vector): Vector {
  const sum = zeros(vectors[0].length / 2);
  for (let k = 0; k < vectors.length; k++) addScaled(sum, vectors[k], coefficients[2 * k], coefficients[2 * k + 1]);
  return sum;
}

/** Entry k is vectors[k]ᴴ v. */
export function innerWithEach(vectors: Matrix, v: Vector): Vector {
  const result = zeros(vectors.length);
  for (let k = 0; k < vectors.length; k++) {
    const { re, im } = inner(vectors[k], v);
    result[2 * k] = re;
    result[2 * k + 1] = im;
  }
  return result;
}

/** Entry (i, j) is vectors[i]ᴴ vectors[j]. */
export function gram(vectors: Matrix): Matrix {
  return vectors.map((a) => {
    const row = innerWithEach(vectors, a);
    for (let i = 1; i < row.length; i += 2) row[i] = -row[i];
    return row;
  });
}

/** a += scale · v vᴴ. */
export function addOuter(a: Matrix, v: Vector, scale: number): void {
  for (let i = 0; i < a.length; i++) {
    const re = scale * v[2 * i];
    const im = scale * v[2 * i + 1];
    const row = a[i];
    for (let j = 0; j < v.length; j += 2) {
      row[j] += re * v[j] + im * v[j + 1];
      row[j + 1] += im * v[j] - re * v[j + 1];
    }
  }
}

/** The part of v outside the span of an orthonormal basis. */
export function residual(basis: Matrix, v: Vector): Vector {
  return removeSpan(basis, copyOf(v));
}

/** `residual`, in place. */
export function removeSpan(basis: Matrix, left: Vector): Vector {
  for (const q of basis) {
    const { re, im } = inner(q, left);
    addScaled(left, q, -re, -im);
  }
  return left;
}

/** Extends an orthonormal basis by v. False, with the basis unchanged, if v lies in its span. */
export function extendBasis(basis: Matrix, v: Vector): boolean {
  const left = residual(basis, v);
  if (energy(left) <= DEPENDENT_SHARE * energy(v)) return false;
  basis.push(normalise(removeSpan(basis, left)));
  return true;
}

export function orthonormalBasis(vectors: Matrix): Matrix {
  const basis: Matrix = [];
  for (const v of vectors) extendBasis(basis, v);
  return basis;
}

/** An orthonormal basis for what is orthogonal to all the vectors. */
export function complementBasis(vectors: Matrix, dimension: number): Matrix {
  const basis = orthonormalBasis(vectors);
  const rank = basis.length;
  for (const axis of identity(dimension)) extendBasis(basis, axis);
  return basis.slice(rank);
}

/** The lower-triangular L with L Lᴴ = a, for a Hermitian positive definite a. */
export function cholesky(a: Matrix): Matrix {
  const lower = zeroMatrix(a.length);
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j <= i; j++) {
      const taken = inner(lower[j], lower[i]);
      const re = a[i][2 * j] - taken.re;
      if (j === i) {
        // Rounding can push the pivot of a nearly singular matrix to zero or below.
        lower[i][2 * j] = Math.sqrt(Math.max(re, Number.EPSILON * a[i][2 * i]));
      } else {
        lower[i][2 * j] = re / lower[j][2 * j];
        lower[i][2 * j + 1] = (a[i][2 * j + 1] - taken.im) / lower[j][2 * j];
      }
    }
  }
  return lower;
}

/** L⁻¹ b for a Cholesky factor L. */
export function solveLower(lower: Matrix, b: Vector): Vector {
  const x = copyOf(b);
  for (let i = 0; i < lower.length; i++) {
    const row = lower[i];
    for (let j = 0; j < 2 * i; j += 2) {
      x[2 * i] -= row[j] * x[j] - row[j + 1] * x[j + 1];
      x[2 * i + 1] -= row[j] * x[j + 1] + row[j + 1] * x[j];
    }
    x[2 * i] /= row[2 * i];
    x[2 * i + 1] /= row[2 * i];
  }
  return x;
}

/** a⁻¹ b for a Hermitian positive definite a. */
export function solveDefinite(a: Matrix, b: Vector): Vector {
  const lower = cholesky(a);
  const x = solveLower(lower, b);
  for (let i = lower.length - 1; i >= 0; i--) {
    const row = lower[i];
    x[2 * i] /= row[2 * i];
    x[2 * i + 1] /= row[2 * i];
    for (let j = 0; j < 2 * i; j += 2) {
      x[j] -= row[j] * x[2 * i] + row[j + 1] * x[2 * i + 1];
      x[j + 1] -= row[j] * x[2 * i + 1] - row[j + 1] * x[2 * i];
    }
  }
  return x;
}

/** log₂ det a for a Hermitian positive definite a. */
export function log2Determinant(a: Matrix): number {
  return cholesky(a).reduce((sum, row, i) => sum + 2 * Math.log2(row[2 * i]), 0);
}

/** (1 − share)·a + share·b. */
export function blend(a: Matrix, b: Matrix, share: number): Matrix {
  return a.map((row, i) => addScaled(scaled(row, 1 - share), b[i], share));
}
