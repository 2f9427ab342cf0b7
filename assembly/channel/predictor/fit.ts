// Steps 2 to 4 of a prediction: from the sums to the taps that predict every subcarrier.

import {
  bitLength,
  divide,
  mac,
  ONE_Q30,
  rescale,
  rescaleToWord,
  roundProduct,
  roundShift,
  sqrtAligned,
  toWord,
} from "../../fixed/operators";
import { Entries, Records, Wides } from "../../fixed/views";
import { clearEntries, narrowed, timesIm, timesRe } from "../../linear/entries";
import { burgScratchEnd, FILTER_BITS, fitFilter, Totals } from "./burg";
import { MAX_AHEAD, Predictor, sumsQ38, TAP_BITS } from "./record";

/**
 * 2⁻²², added to each time's own correlation. It outweighs the roundings of a row of nine correlations, which
 * are under 1 LSB each. So the energy that Burg divides by stays above 0 on a still, noiseless channel.
 */
const LOADING_Q26: i32 = 16;

/** A time's norm over the whole carrier, as root·2^(size + its level). */
@unmanaged
class Norm {
  /** From ½ to 1. */
  rootQ30: i32;
  inverseQ29: i32;
  size: i32;
}

type Norms = Records<Norm>;

// The scratch has a norm for each time, the filter, and then what Burg's method needs.

function filterAfter(norms: Norms, times: i32): Entries {
  return changetype<Entries>(norms.from(times));
}

function restAfter(filter: Entries, order: i32): Wides {
  return changetype<Wides>(filter.from(order + 1));
}

export function fitScratchBytes(times: i32, order: i32): i32 {
  return <i32>burgScratchEnd(restAfter(filterAfter(changetype<Norms>(0), times), order), order);
}

function energyQ38(predictor: Predictor, time: i32): i64 {
  return sumsQ38(predictor, 0)[time].re;
}

function exponentAt(predictor: Predictor, norms: Norms, time: i32): i32 {
  return norms[time].size + predictor.levels[time];
}

/** A coherent predictor gives every time the same norm: the power of two above the largest. */
function measureNorms(predictor: Predictor, first: i32, norms: Norms): void {
  let most = i32.MIN_VALUE;
  for (let t = first; t <= predictor.last; t++) {
    const norm = norms[t];
    const ownQ38 = energyQ38(predictor, t);
    norm.size = (bitLength(ownQ38) + 1) >> 1;
    norm.rootQ30 = predictor.coherent ? ONE_Q30 : sqrtAligned(rescale(ownQ38, 2 * norm.size - 60));
    norm.inverseQ29 = toWord(divide((<u64>1) << 59, norm.rootQ30));
    most = max(most, exponentAt(predictor, norms, t));
  }
  for (let t = first; t <= predictor.last && predictor.coherent; t++) norms[t].size = most - predictor.levels[t];
}

/** Replaces each sum by its totals. A correlation is a sum over two norms, so it is at most 1 and a few LSB. */
function totalCorrelations(predictor: Predictor, first: i32, norms: Norms): void {
  for (let lag = 0; lag <= predictor.order; lag++) {
    const rowQ38 = sumsQ38(predictor, lag);
    let realQ26 = 0;
    let imaginaryQ26 = 0;
    for (let s = first; s + lag <= predictor.last; s++) {
      const inverseQ28 = roundProduct(mac(0, norms[s].inverseQ29, norms[s + lag].inverseQ29));
      const toQ30 = norms[s].size + norms[s + lag].size - 30;
      const sumReQ38 = rowQ38[s].re;
      const sumImQ38 = rowQ38[s].im;
      const scaledReQ30 = inline.always(rescaleToWord(sumReQ38, toQ30));
      const scaledImQ30 = inline.always(rescaleToWord(sumImQ38, toQ30));
      const totals = changetype<Totals>(rowQ38[s]);
      totals.beforeReQ26 = realQ26;
      totals.beforeImQ26 = imaginaryQ26;
      realQ26 += toWord(roundShift(mac(0, scaledReQ30, inverseQ28), 32)) + select(0, LOADING_Q26, lag);
      imaginaryQ26 += toWord(roundShift(mac(0, scaledImQ30, inverseQ28), 32));
      totals.withReQ26 = realQ26;
      totals.withImQ26 = imaginaryQ26;
    }
  }
}

/**
 * Stores the weights of the last `order` times in the estimate that is `steps` later. They are largest where
 * all eight poles lie at 1, and four steps then give 6,600, under 2¹³. It uses two more entries after them.
 */
function lookAhead(filterQ22: Entries, order: i32, steps: i32, weightsQ16: Entries): void {
  const newestQ16 = weightsQ16[order + 1];
  clearEntries(weightsQ16, order + 1);
  weightsQ16[0].set(1 << TAP_BITS, 0);
  for (; steps !== 0; steps--) {
    newestQ16.set(weightsQ16[0].re, weightsQ16[0].im);
    for (let i = 1; i <= order; i++) {
      const realQ16 = weightsQ16[i].re - toWord(roundShift(timesRe(newestQ16, filterQ22[i]), FILTER_BITS));
      const imaginaryQ16 = weightsQ16[i].im - toWord(roundShift(timesIm(newestQ16, filterQ22[i]), FILTER_BITS));
      weightsQ16[i - 1].set(realQ16, imaginaryQ16);
    }
  }
}

/** Each weight times the last norm over its own time's. The ratio of two roots is under 2, so a tap is under 2³⁰. */
function storeTaps(predictor: Predictor, norms: Norms, weightsQ16: Entries): void {
  const last = predictor.last;
  for (let i = 0; i !== predictor.order; i++) {
    const ratioQ29 = roundProduct(mac(0, norms[last].rootQ30, norms[last - i].inverseQ29));
    const tap = predictor.taps[i];
    tap.reQ16 = toWord(roundShift(mac(0, weightsQ16[i].re, ratioQ29), 29));
    tap.imQ16 = toWord(roundShift(mac(0, weightsQ16[i].im, ratioQ29), 29));
    tap.offset = exponentAt(predictor, norms, last) - exponentAt(predictor, norms, last - i);
  }
}

/** Uses the latest run of times that have signal, and spends the sums. `workspace` has `fitScratchBytes`. */
export function fitPredictor(predictor: Predictor, ahead: i32, workspace: usize): void {
  const newest = predictor.times - 1;
  const order = predictor.order;
  let last = newest;
  while (last >= 0 && energyQ38(predictor, last) <= 0) last--;
  let first = last;
  while (first > 0 && energyQ38(predictor, first - 1) > 0) first--;
  predictor.last = select(newest, last, last < 0);
  predictor.tapCount = select(order, 0, last - first >= order);
  if (predictor.tapCount === 0) return;

  const norms = changetype<Norms>(workspace);
  const filterQ22 = filterAfter(norms, predictor.times);
  const burgScratch = restAfter(filterQ22, order);
  const weightsQ16 = narrowed(burgScratch);
  measureNorms(predictor, first, norms);
  totalCorrelations(predictor, first, norms);
  fitFilter(predictor, first, filterQ22, burgScratch);
  lookAhead(filterQ22, order, min(ahead + newest - last, <i32>MAX_AHEAD), weightsQ16);
  storeTaps(predictor, norms, weightsQ16);
}
