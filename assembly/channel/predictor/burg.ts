// Step 3 of a prediction: Burg's method, on the correlations between times and not on the estimates themselves.

import { divideSigned, mac, roundProduct, widen } from "../../fixed/operators";
import { addressOf, Entries, Records, Wides } from "../../fixed/views";
import { clearEntries, energyOf, narrowed, narrowInPlace, realInner, timesIm, timesRe } from "../../linear/entries";
import { Predictor, sumsQ38 } from "./record";

/** The filter's format. Every |k| is under 1, so the sizes of its entries add up to 2^order at most: 2³⁰ here. */
export const FILTER_BITS: i32 = 22;

/** Takes the place of a sum: the total of the correlations along its lag before it, and the total with it. */
@unmanaged
export class Totals {
  beforeReQ26: i32;
  beforeImQ26: i32;
  withReQ26: i32;
  withImQ26: i32;
}

function totalsOf(predictor: Predictor, lag: i32): Records<Totals> {
  return changetype<Records<Totals>>(sumsQ38(predictor, lag));
}

/** The scratch has D·a, and then the matrix D. */
function matrixAfter(image: Wides, order: i32): Entries {
  return changetype<Entries>(image.from(order + 1));
}

export function burgScratchEnd(scratch: Wides, order: i32): usize {
  return addressOf(matrixAfter(scratch, order).from((order + 1) * (order + 1)));
}

/**
 * Stores the matrix D, of order + 1 rows and columns. An entry adds up the correlations that the forward and the
 * backward errors of this order meet: two runs of at most 15 along one lag, so it fits a word.
 */
function storeErrorMatrix(predictor: Predictor, first: i32, order: i32, outQ26: Entries): void {
  const run = predictor.last - first - order;
  assert(run >= 0);
  for (let lag = 0; lag <= order; lag++) {
    const row = totalsOf(predictor, lag).from(first);
    let below = outQ26.from(lag * (order + 1));
    let above = outQ26.from(lag);
    for (let ahead = row.from(order - lag), back = row; addressOf(ahead) >= addressOf(row); ahead = ahead.from(-1)) {
      const realQ26 = ahead[run].withReQ26 - ahead[0].beforeReQ26 + back[run].withReQ26 - back[0].beforeReQ26;
      const imaginaryQ26 = ahead[run].withImQ26 - ahead[0].beforeImQ26 + back[run].withImQ26 - back[0].beforeImQ26;
      above[0].set(realQ26, -imaginaryQ26);
      below[0].set(realQ26, imaginaryQ26);
      back = back.from(1);
      below = below.from(order + 2);
      above = above.from(order + 2);
    }
  }
}

/** Stores D·a. The last entry of a is still 0, and the others add up to 2²⁹, so a sum is under 2⁶⁰. */
function applyErrorMatrix(matrixQ26: Entries, filterQ22: Entries, order: i32, outQ48: Wides): void {
  const end = filterQ22.from(order);
  for (let j = 0, d = matrixQ26; j <= order; j++, d = d.from(1)) {
    let real: i64 = 0;
    let imaginary: i64 = 0;
    for (let a = filterQ22; a !== end; a = a.from(1), d = d.from(1)) {
      real = mac(mac(real, d[0].re, a[0].re), -d[0].im, a[0].im);
      imaginary = mac(mac(imaginary, d[0].re, a[0].im), d[0].im, a[0].re);
    }
    outQ48[j].set(real, imaginary);
  }
}

/**
 * From the filter and its image D·a, leaves the reflection coefficient k in `narrowed(ratio)`. False unless |k| < 1.
 */
function storeReflection(filterQ22: Entries, image: Entries, order: i32, ratio: Wides): bool {
  let real: i64 = 0;
  let imaginary: i64 = 0;
  for (let j = 1; j <= order; j++) {
    real -= timesRe(filterQ22[order - j], image[j]);
    imaginary -= timesIm(filterQ22[order - j], image[j]);
  }
  ratio[0].set(real, imaginary);
  ratio[1].set(realInner(filterQ22, image, order), 0);
  narrowInPlace(ratio, 2, 30);
  const dividend = narrowed(ratio)[0];
  const divisor = narrowed(ratio)[1].re;
  if (divisor <= 0 || energyOf(dividend.alone, 1) >= mac(0, divisor, divisor)) return false;
  dividend.set(<i32>divideSigned(widen(dividend.re, 30), divisor), <i32>divideSigned(widen(dividend.im, 30), divisor));
  return true;
}

/** Fits the run of times from `first` on, which is longer than the order. The filter has order + 1 entries. */
export function fitFilter(predictor: Predictor, first: i32, filterQ22: Entries, scratch: Wides): void {
  const imageQ48 = scratch;
  const matrixQ26 = matrixAfter(imageQ48, predictor.order);
  // Each of these lies over a part that is spent by then.
  const ratio = changetype<Wides>(matrixQ26);
  const reflectionQ30 = narrowed(ratio)[0];
  const reversedQ22 = narrowed(imageQ48);

  clearEntries(filterQ22, predictor.order + 1);
  filterQ22[0].set(1 << FILTER_BITS, 0);
  for (let order = 1; order <= predictor.order; order++) {
    storeErrorMatrix(predictor, first, order, matrixQ26);
    applyErrorMatrix(matrixQ26, filterQ22, order, imageQ48);
    narrowInPlace(imageQ48, order + 1, 30);
    if (!storeReflection(filterQ22, narrowed(imageQ48), order, ratio)) return;
    for (let j = 0; j <= order; j++) reversedQ22[j].set(filterQ22[order - j].re, -filterQ22[order - j].im);
    for (let j = 0; j <= order; j++) {
      const aQ22 = filterQ22[j];
      const changeReQ22 = roundProduct(timesRe(reflectionQ30, reversedQ22[j]));
      aQ22.set(aQ22.re + changeReQ22, aQ22.im + roundProduct(timesIm(reflectionQ30, reversedQ22[j])));
    }
  }
}
