// The searches of the float64 reference.

import { addOuter, cholesky, identity, type Matrix } from "../math/matrix.js";
import { total } from "../math/statistics.js";
import { energy, type Vector, zeros } from "../math/vector.js";

/**
 * The codeword w of a float table with the largest Σ |vᴴw|² over the vectors; the first wins a tie.
 * Entries of a vector beyond `tx` meet zeros.
 */
export function strongestCodeword(table: Float64Array, tx: number, vectors: Matrix): { index: number; power: number } {
  const length = 2 * tx;
  const flat = new Float64Array(vectors.length * length);
  for (const [k, v] of vectors.entries()) flat.set(v.subarray(0, length), k * length);
  let best = -1;
  let bestAt = 0;
  for (let at = 0; at < table.length; at += length) {
    let power = 0;
    for (let row = 0; row < flat.length; row += length) {
      let re = 0;
      let im = 0;
      for (let i = 0; i < length; i += 2) {
        const vRe = flat[row + i];
        const vIm = flat[row + i + 1];
        const wRe = table[at + i];
        const wIm = table[at + i + 1];
        re += vRe * wRe + vIm * wIm;
        im += vRe * wIm - vIm * wRe;
      }
      power += re * re + im * im;
    }
    if (power > best) {
      best = power;
      bestAt = at;
    }
  }
  return { index: bestAt / length, power: best };
}

/** At most M vectors that rank unit codewords as these do: a Cholesky factor of Σ vvᴴ plus a multiple of I. */
export function fewestVectors(vectors: Matrix, tx: number): Matrix {
  if (vectors.length <= tx) return vectors;
  const cropped = vectors.map((v) => v.subarray(0, 2 * tx));
  const sum = identity(tx);
  const weight = tx / (total(cropped.map(energy)) || 1);
  for (const v of cropped) addOuter(sum, v, weight);
  const lower = cholesky(sum);
  return lower.map((_, k) => zeros(tx).map((__, i) => lower[i >> 1][2 * k + (i & 1)]));
}

export function tableSearch(table: Float64Array, tx: number): (vectors: Matrix) => { index: number; codeword: Vector } {
  return (vectors) => {
    const { index } = strongestCodeword(table, tx, fewestVectors(vectors, tx));
    return { index, codeword: table.slice(2 * tx * index, 2 * tx * (index + 1)) };
  };
}

/** The largest |wᵢᴴwⱼ| between two codewords of a float table. Quadratic in their number. */
export function coherence(table: Float64Array, tx: number): number {
  let largest = 0;
  for (let at = 2 * tx; at < table.length; at += 2 * tx) {
    largest = Math.max(largest, strongestCodeword(table.subarray(0, at), tx, [table.subarray(at, at + 2 * tx)]).power);
  }
  return Math.min(1, Math.sqrt(largest));
}
