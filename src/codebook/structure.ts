// What a table's own values say of it: whether its vectors look like codewords, or like the layers of precoders.

import { MAX_RX } from "../limits.js";
import { many } from "../math/lists.js";
import { energy, sineSquared } from "../math/vector.js";

/** So many vectors are enough to judge by. */
const SAMPLE = 4096;

/** `values` are vectors of `tx` complex entries, one after the other. */
function sampleOf(values: Float64Array, tx: number): Float64Array[] {
  return many(Math.min(SAMPLE, Math.floor(values.length / (2 * tx))), (i) =>
    values.subarray(2 * tx * i, 2 * tx * (i + 1)),
  );
}

export function hasUnitNorms(values: Float64Array, tx: number): boolean {
  return values.length % (2 * tx) === 0 && sampleOf(values, tx).every((v) => Math.abs(energy(v) - 1) <= 1e-4);
}

/** The length of a batch axis along which the vectors are orthogonal, as the layers of a precoder are. */
export function layersIn(values: Float64Array, tx: number, batchShape: number[]): number | undefined {
  const vectors = sampleOf(values, tx);
  return batchShape.find((length, axis) => {
    const step = batchShape.slice(axis + 1).reduce((count, other) => count * other, 1);
    const layerOf = (i: number): number => Math.floor(i / step) % length;
    const isApart = (v: Float64Array, i: number): boolean =>
      layerOf(i) === 0 || sineSquared(vectors[i - step * layerOf(i)], v) > 1 - 1e-6;
    return (
      length > 1 &&
      length <= Math.min(MAX_RX, tx) &&
      2 * tx * length < values.length &&
      step < SAMPLE &&
      vectors.every(isApart)
    );
  });
}

/** How surely these are codewords. Unit norms count for more than norms that are only equal, and layers break a tie. */
export function codewordEvidence(values: Float64Array, tx: number, batchShape: number[]): number {
  const energies = sampleOf(values, tx).map(energy);
  const areAll = (wanted: number, within: number): boolean =>
    energies.every((each) => Math.abs(each / wanted - 1) < within);
  // Printed values are a little off. But long random vectors have nearly equal norms, so those must be exact.
  const isUnit = areAll(1, 0.005);
  if (tx < 2 || energies.length < 2 || !(isUnit || areAll(energies[0], 1e-6))) return 0;
  return (isUnit ? 4 : 2) + Number(layersIn(values, tx, batchShape) !== undefined);
}
