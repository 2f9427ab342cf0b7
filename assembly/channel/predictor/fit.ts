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
import { clearWords, ENTRY_BYTES, im, productIm, productRe, re, setEntry, WIDE_BYTES } from "../../linear/vector";
import { burgScratchBytes, FILTER_BITS, fitFilter } from "./burg";
import { levelAt, MAX_AHEAD, Predictor, sumAt, tapAt } from "./record";

/**
 * 2⁻²² in Q26, added to each time's own correlation. It outweighs the roundings of a row of nine correlations, which
 * are under 1 LSB each. So the energy that Burg divides by stays above 0 on a still, noiseless channel.
 */
const LOADING_Q26: i32 = 16;

/** A time's norm over the whole carrier, as root·2^(size + its level). */
@unmanaged
class Norm {
  /** From 2²⁹ to 2³⁰. */
  root: i32;
  /** 2⁵⁹ / root. */
  inverse: i32;
  size: i32;
}

export function fitScratchBytes(times: i32, order: i32): i32 {
  return times * <i32>offsetof<Norm>() + (order + 1) * ENTRY_BYTES + burgScratchBytes(order);
}

function normAt(norms: usize, time: i32): Norm {
  return changetype<Norm>(norms + time * offsetof<Norm>());
}

function energyAt(predictor: Predictor, time: i32): i64 {
  return load<i64>(sumAt(predictor, 0, time));
}

function exponentAt(predictor: Predictor, norms: usize, time: i32): i32 {
  return normAt(norms, time).size + load<i32>(levelAt(predictor, time));
}

/** A coherent predictor gives every time the same norm: the power of two above the largest. */
function measureNorms(predictor: Predictor, first: i32, norms: usize): void {
  let most = i32.MIN_VALUE;
  for (let t = first; t <= predictor.last; t++) {
    const norm = normAt(norms, t);
    const energy = energyAt(predictor, t);
    norm.size = (bitLength(energy) + 1) >> 1;
    norm.root = predictor.coherent ? ONE_Q30 : sqrtAligned(rescale(energy, 2 * norm.size - 60));
    norm.inverse = toWord(divide((<u64>1) << 59, norm.root));
    most = max(most, exponentAt(predictor, norms, t));
  }
  for (let t = first; t <= predictor.last && predictor.coherent; t++)
    normAt(norms, t).size = most - load<i32>(levelAt(predictor, t));
}

/**
 * Replaces each sum by two running totals of the correlations along its lag: without it, and with it. A correlation
 * is a sum over two norms, so it is at most 1 and a few LSB. Q29 × Q29 → Q28; Q30 × Q28 → Q26.
 */
function totalCorrelations(predictor: Predictor, first: i32, norms: usize): void {
  for (let lag = 0; lag <= predictor.order; lag++) {
    let real = 0;
    let imaginary = 0;
    for (let s = first, sum = sumAt(predictor, lag, s); s + lag <= predictor.last; s++, sum += WIDE_BYTES) {
      const a = normAt(norms, s);
      const b = normAt(norms, s + lag);
      const inverseQ28 = roundProduct(mac(0, a.inverse, b.inverse));
      const toQ30 = a.size + b.size - 30;
      const scaledRe = inline.always(rescaleToWord(load<i64>(sum), toQ30));
      const scaledIm = inline.always(rescaleToWord(load<i64>(sum, 8), toQ30));
      const nextRe = real + toWord(roundShift(mac(0, scaledRe, inverseQ28), 32)) + select(0, LOADING_Q26, lag);
      const nextIm = imaginary + toWord(roundShift(mac(0, scaledIm, inverseQ28), 32));
      setEntry(sum, real, imaginary);
      setEntry(sum + ENTRY_BYTES, nextRe, nextIm);
      real = nextRe;
      imaginary = nextIm;
    }
  }
}

/**
 * Stores the Q16 weights of the last `order` times in the estimate that is `steps` later. They are largest where
 * all eight poles lie at 1, and four steps then give 6,600, under 2¹³.
 */
function lookAhead(filter: usize, order: i32, steps: i32, out: usize): void {
  const newest = out + (order + 1) * ENTRY_BYTES;
  clearWords(out, 2 * (order + 1));
  setEntry(out, 1 << 16, 0);
  for (; steps !== 0; steps--) {
    setEntry(newest, re(out), im(out));
    for (let i = 1, c = out; i <= order; i++, c += ENTRY_BYTES) {
      const a = filter + i * ENTRY_BYTES;
      const real = re(c + ENTRY_BYTES) - toWord(roundShift(productRe(newest, a), FILTER_BITS));
      setEntry(c, real, im(c + ENTRY_BYTES) - toWord(roundShift(productIm(newest, a), FILTER_BITS)));
    }
  }
}

/** Each weight times the last norm over its own time's. The ratio of two roots is under 2, so a tap is under 2³⁰. */
function storeTaps(predictor: Predictor, norms: usize, weights: usize): void {
  const last = predictor.last;
  for (let i = 0; i !== predictor.order; i++, weights += ENTRY_BYTES) {
    const ratioQ29 = roundProduct(mac(0, normAt(norms, last).root, normAt(norms, last - i).inverse));
    const tap = tapAt(predictor, i);
    tap.re = toWord(roundShift(mac(0, re(weights), ratioQ29), 29));
    tap.im = toWord(roundShift(mac(0, im(weights), ratioQ29), 29));
    tap.offset = exponentAt(predictor, norms, last) - exponentAt(predictor, norms, last - i);
  }
}

/** Uses the latest run of times that have signal, and spends the sums. `scratch` holds `fitScratchBytes`. */
export function fitPredictor(predictor: Predictor, ahead: i32, scratch: usize): void {
  const newest = predictor.times - 1;
  const order = predictor.order;
  let last = newest;
  while (last >= 0 && energyAt(predictor, last) <= 0) last--;
  let first = last;
  while (first > 0 && energyAt(predictor, first - 1) > 0) first--;
  predictor.last = select(newest, last, last < 0);
  predictor.taps = select(order, 0, last - first >= order);
  if (predictor.taps === 0) return;

  const norms = scratch;
  const filter = norms + predictor.times * offsetof<Norm>();
  const rest = filter + (order + 1) * ENTRY_BYTES;
  measureNorms(predictor, first, norms);
  totalCorrelations(predictor, first, norms);
  fitFilter(predictor, first, filter, rest);
  lookAhead(filter, order, min(ahead + newest - last, <i32>MAX_AHEAD), rest);
  storeTaps(predictor, norms, rest);
}
