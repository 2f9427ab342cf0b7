// What a predictor keeps between its calls. Its size does not depend on the number of subcarriers.

import { addressOf, Records, Wides, Words } from "../../fixed/views";
import { clearWords } from "../../linear/vector";
import { MAX_EXPONENT } from "./history";

export const MAX_ORDER: u32 = 8;
export const MAX_TIMES: u32 = 16;
export const MAX_AHEAD: u32 = 4;

/** Each adds at most 2³⁸ and a few LSB to a sum, so the sums stay under 2⁵⁹. */
export const MAX_SUBCARRIERS: u32 = 1 << 20;

export const NOT_FITTED: i32 = -1;

export const SUM_BITS: i32 = 38;
export const TAP_BITS: i32 = 16;

/** Multiplies one estimate of the history by (re + j·im)·2^offset. It begins as an entry does. */
@unmanaged
export class Tap {
  reQ16: i32;
  imQ16: i32;
  offset: i32;
}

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
  tapCount: i32;

  /** Each estimate of a time so far has a norm under 2^level. */
  @inline get levels(): Words {
    return levelsAfter(addressOf(this));
  }

  @inline get taps(): Records<Tap> {
    return tapsAfter(this.levels, this.times);
  }
}

function levelsAfter(predictor: usize): Words {
  return changetype<Words>(predictor + offsetof<Predictor>());
}

function tapsAfter(levels: Words, times: i32): Records<Tap> {
  return changetype<Records<Tap>>(levels.from(times));
}

/** The sums lie in rows, one for each lag from 0 up. Row d has one for each time s with s + d in the history. */
function sumsAfter(taps: Records<Tap>, times: i32, order: i32, lag: i32): Wides {
  return changetype<Wides>(taps.from(order)).from(lag * times - ((lag * (lag - 1)) >> 1));
}

export function predictorBytes(times: i32, order: i32): i32 {
  return <i32>addressOf(sumsAfter(tapsAfter(levelsAfter(0), times), times, order, min(order + 1, times)));
}

/** Sum s is that for the times s and s + lag, on the scale of their two levels. */
export function sumsQ38(predictor: Predictor, lag: i32): Wides {
  assert(lag < predictor.times);
  return sumsAfter(predictor.taps, predictor.times, predictor.order, lag);
}

export function beginPredictor(predictor: Predictor, entries: i32, times: i32, order: i32, coherent: bool): void {
  clearWords(addressOf(predictor), predictorBytes(times, order) >> 2);
  predictor.entries = entries;
  predictor.times = times;
  predictor.order = order;
  predictor.coherent = <i32>coherent;
  predictor.tapCount = NOT_FITTED;
  for (let t = 0; t !== times; t++) predictor.levels[t] = -MAX_EXPONENT;
}
