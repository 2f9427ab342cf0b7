// What a predictor keeps between its calls. Its size does not depend on the number of subcarriers.

import { clearWords, WIDE_BYTES } from "../../linear/vector";
import { MAX_EXPONENT } from "./history";

export const MAX_ORDER: u32 = 8;
export const MAX_TIMES: u32 = 16;
export const MAX_AHEAD: u32 = 4;

/** Each adds at most 2³⁸ and a few LSB to a sum, so the sums stay under 2⁵⁹. */
export const MAX_SUBCARRIERS: u32 = 1 << 20;

export const NOT_FITTED: i32 = -1;

/** Three arrays follow it: a level for each time, a tap for each order, and the sums. */
@unmanaged
export class Predictor {
  /** N·M. */
  entries: i32;
  times: i32;
  order: i32;
  coherent: i32;
  /** The subcarriers that were added. */
  count: u32;
  /** The latest time that has signal. */
  last: i32;
  /** The order; 0 where the last estimate stands in for a prediction; or `NOT_FITTED`. */
  taps: i32;
}

/** Multiplies one estimate of the history by (re + j·im)·2^(offset − 16). */
@unmanaged
export class Tap {
  re: i32;
  im: i32;
  offset: i32;
}

/** The sums lie in rows, one for each lag from 0 up. Row d has one for each time s with s + d in the history. */
function sumsBefore(lag: i32, times: i32): i32 {
  return lag * times - ((lag * (lag - 1)) >> 1);
}

function sumsOffset(times: i32, order: i32): i32 {
  return <i32>offsetof<Predictor>() + 4 * times + order * <i32>offsetof<Tap>();
}

export function predictorBytes(times: i32, order: i32): i32 {
  return sumsOffset(times, order) + sumsBefore(min(order + 1, times), times) * WIDE_BYTES;
}

/** The address of a time's level: each of its estimates so far has a norm under 2^level. */
export function levelAt(predictor: Predictor, time: i32): usize {
  return changetype<usize>(predictor) + offsetof<Predictor>() + 4 * time;
}

export function tapAt(predictor: Predictor, i: i32): Tap {
  return changetype<Tap>(levelAt(predictor, predictor.times) + i * offsetof<Tap>());
}

/** The address of the wide sum for the times s and s + lag: Q38, on the scale of their two levels. */
export function sumAt(predictor: Predictor, lag: i32, s: i32): usize {
  const times = predictor.times;
  return changetype<usize>(predictor) + sumsOffset(times, predictor.order) + (sumsBefore(lag, times) + s) * WIDE_BYTES;
}

export function beginPredictor(predictor: Predictor, entries: i32, times: i32, order: i32, coherent: bool): void {
  clearWords(changetype<usize>(predictor), predictorBytes(times, order) >> 2);
  predictor.entries = entries;
  predictor.times = times;
  predictor.order = order;
  predictor.coherent = <i32>coherent;
  predictor.taps = NOT_FITTED;
  for (let t = 0; t !== times; t++) store<i32>(levelAt(predictor, t), -MAX_EXPONENT);
}
