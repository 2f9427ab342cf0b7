// Step 1 of a prediction: adds one subcarrier's inner products between times to the predictor's sums.

import { bitLength, ONE_Q30, rescale, rescaleToWord, roundShift } from "../../fixed/operators";
import { ENTRY_BYTES, productIm, productRe, setEntry, setWide, stridedProduct, WIDE_BYTES } from "../../linear/vector";
import { estimateAt, overlap, storePhase } from "./history";
import { levelAt, Predictor, sumAt } from "./record";

/** What is known of one estimate. It begins with an entry: its turn from the estimate before, in Q30. */
@unmanaged
class Note {
  turnRe: i32;
  turnIm: i32;
  /** The norm of its samples is under 2^size, and at least half that. */
  size: i32;
  /** How far its own level is below that of its time. */
  gap: i32;
}

export function gatherScratchBytes(times: i32): i32 {
  return WIDE_BYTES + 2 * ENTRY_BYTES + times * <i32>offsetof<Note>();
}

function shiftSum(sum: usize, bits: i32): void {
  setWide(sum, rescale(load<i64>(sum), bits), rescale(load<i64>(sum, 8), bits));
}

/** Brings a time's level up to `level`, and its sums down to match. Returns how far above `level` it then is. */
function raiseLevel(predictor: Predictor, time: i32, level: i32): i32 {
  const rise = level - load<i32>(levelAt(predictor, time));
  if (rise <= 0) return -rise;
  store<i32>(levelAt(predictor, time), level);
  // Before the first subcarrier every sum is zero.
  if (predictor.count === 0) return 0;
  shiftSum(sumAt(predictor, 0, time), 2 * rise);
  for (let lag = 1; lag <= predictor.order; lag++) {
    if (time + lag < predictor.times) shiftSum(sumAt(predictor, lag, time), rise);
    if (time >= lag) shiftSum(sumAt(predictor, lag, time - lag), rise);
  }
  return 0;
}

/**
 * By Cauchy-Schwarz, an inner product over 2^(both sizes) is under 1, so it fits Q30. Turned by a Q30 phase it is
 * Q60, and it joins its sum in Q38.
 *
 * history   in: `times` estimates
 * scratch   `gatherScratchBytes`
 */
export function addSubcarrier(predictor: Predictor, history: usize, scratch: usize): void {
  const entries = predictor.entries;
  const product = scratch;
  const term = product + WIDE_BYTES;
  const turn = term + ENTRY_BYTES;
  const notes = turn + ENTRY_BYTES;
  for (let t = 0; t !== predictor.times; t++) {
    const estimate = estimateAt(history, entries, t);
    const own = changetype<Note>(notes + t * offsetof<Note>());
    overlap(estimate, estimate, entries, product);
    own.size = (bitLength(load<i64>(product)) + 1) >> 1;
    own.gap = own.size === 0 ? 0 : raiseLevel(predictor, t, estimate.exponent + own.size);
    setEntry(turn, ONE_Q30, 0);
    for (let s = t; s >= max(t - predictor.order, 0); s--) {
      const other = changetype<Note>(notes + s * offsetof<Note>());
      if (s !== t) overlap(estimateAt(history, entries, s), estimate, entries, product);
      if (s !== t && !predictor.coherent) {
        if (s === t - 1) storePhase(product, changetype<usize>(own));
        stridedProduct(changetype<usize>(other) + offsetof<Note>(), turn, 1, ENTRY_BYTES, turn);
      }
      const toQ30 = own.size + other.size - 30;
      const termRe = inline.always(rescaleToWord(load<i64>(product), toQ30));
      setEntry(term, termRe, inline.always(rescaleToWord(load<i64>(product, 8), toQ30)));
      const sum = sumAt(predictor, t - s, s);
      const gap = own.gap + other.gap;
      const real = productRe(term, turn);
      const imaginary = productIm(term, turn);
      // The gap is mostly 0, and a constant shift is the quicker.
      if (gap === 0) setWide(sum, load<i64>(sum) + roundShift(real, 22), load<i64>(sum, 8) + roundShift(imaginary, 22));
      else setWide(sum, load<i64>(sum) + rescale(real, 22 + gap), load<i64>(sum, 8) + rescale(imaginary, 22 + gap));
    }
  }
  predictor.count++;
}
