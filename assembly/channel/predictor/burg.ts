// Step 3 of a prediction: Burg's method, on the correlations between times and not on the estimates themselves.

import { divideSigned, mac, roundProduct, widen } from "../../fixed/operators";
import {
  clearWords,
  ENTRY_BYTES,
  energy,
  im,
  narrow,
  productIm,
  productRe,
  re,
  realProduct,
  setEntry,
  setWide,
  WIDE_BYTES,
} from "../../linear/vector";
import { Predictor, sumAt } from "./record";

/** The filter's format. Every |k| is under 1, so the sizes of its entries add up to 2^order at most: 2³⁰ here. */
export const FILTER_BITS: i32 = 22;

export function burgScratchBytes(order: i32): i32 {
  return (order + 1) * (WIDE_BYTES + (order + 1) * ENTRY_BYTES);
}

/**
 * Stores the matrix D, of order + 1 rows and columns. An entry adds up the correlations that the forward and the
 * backward errors of this order meet: two runs of at most 15 along one lag, so it fits a word.
 *
 * Each sum's place now holds two entries: the total of its row's correlations before it, and that with it.
 */
function storeErrorMatrix(predictor: Predictor, first: i32, order: i32, out: usize): void {
  const run = (predictor.last - first - order) * WIDE_BYTES + ENTRY_BYTES;
  const pitch = (order + 1) * ENTRY_BYTES;
  for (let lag = 0; lag <= order; lag++) {
    const row = sumAt(predictor, lag, first);
    let below = out + lag * pitch;
    let above = out + lag * ENTRY_BYTES;
    for (
      let ahead = row + (order - lag) * WIDE_BYTES, back = row;
      ahead >= row;
      ahead -= WIDE_BYTES, back += WIDE_BYTES
    ) {
      const real = re(ahead + run) - re(ahead) + re(back + run) - re(back);
      const imaginary = im(ahead + run) - im(ahead) + im(back + run) - im(back);
      setEntry(above, real, -imaginary);
      setEntry(below, real, imaginary);
      below += pitch + ENTRY_BYTES;
      above += pitch + ENTRY_BYTES;
    }
  }
}

/** Stores D·a as wide entries. The last entry of a is still 0, and the others add up to 2²⁹, so a sum is under 2⁶⁰. */
function applyErrorMatrix(matrix: usize, filter: usize, order: i32, out: usize): void {
  const end = filter + order * ENTRY_BYTES;
  for (let j = 0, d = matrix; j <= order; j++, d += ENTRY_BYTES, out += WIDE_BYTES) {
    let real: i64 = 0;
    let imaginary: i64 = 0;
    for (let a = filter; a !== end; a += ENTRY_BYTES, d += ENTRY_BYTES) {
      real = mac(mac(real, re(d), re(a)), -im(d), im(a));
      imaginary = mac(mac(imaginary, re(d), im(a)), im(d), re(a));
    }
    setWide(out, real, imaginary);
  }
}

/** Stores the reflection coefficient k in Q30, from the filter and its image D·a. False unless |k| < 1. */
function storeReflection(filter: usize, image: usize, order: i32, out: usize): bool {
  let real: i64 = 0;
  let imaginary: i64 = 0;
  for (let j = 1; j <= order; j++) {
    real -= productRe(filter + (order - j) * ENTRY_BYTES, image + j * ENTRY_BYTES);
    imaginary -= productIm(filter + (order - j) * ENTRY_BYTES, image + j * ENTRY_BYTES);
  }
  setWide(out, real, imaginary);
  setWide(out + WIDE_BYTES, realProduct(filter, image, order), 0);
  narrow(out, 2, 30, out);
  const divisor = re(out + ENTRY_BYTES);
  if (divisor <= 0 || energy(out, 1) >= mac(0, divisor, divisor)) return false;
  setEntry(out, <i32>divideSigned(widen(re(out), 30), divisor), <i32>divideSigned(widen(im(out), 30), divisor));
  return true;
}

/**
 * first     the start of the run of times to fit, which is longer than the order
 * filter    out: order + 1 entries, of which the first is 1
 * scratch   `burgScratchBytes`
 */
export function fitFilter(predictor: Predictor, first: i32, filter: usize, scratch: usize): void {
  const image = scratch;
  const matrix = image + (predictor.order + 1) * WIDE_BYTES;
  // The matrix is spent by the time that k is worked out.
  const k = matrix;
  clearWords(filter, 2 * (predictor.order + 1));
  setEntry(filter, 1 << FILTER_BITS, 0);
  for (let order = 1; order <= predictor.order; order++) {
    storeErrorMatrix(predictor, first, order, matrix);
    applyErrorMatrix(matrix, filter, order, image);
    narrow(image, order + 1, 30, image);
    if (!storeReflection(filter, image, order, k)) return;
    const mirrored = image;
    for (let j = 0; j <= order; j++) {
      const a = filter + (order - j) * ENTRY_BYTES;
      setEntry(mirrored + j * ENTRY_BYTES, re(a), -im(a));
    }
    for (let j = 0, a = filter, b = mirrored; j <= order; j++, a += ENTRY_BYTES, b += ENTRY_BYTES)
      setEntry(a, re(a) + roundProduct(productRe(k, b)), im(a) + roundProduct(productIm(k, b)));
  }
}
