// Step 1 of a prediction: adds one subcarrier's inner products between times to the predictor's sums.

import { bitLength, ONE_Q30, rescale, rescaleToWord, roundShift } from "../../fixed/operators";
import { addressOf, Entry, Records, Wide } from "../../fixed/views";
import { timesIm, timesRe } from "../../linear/entries";
import { ENTRY_BYTES, stridedProduct } from "../../linear/vector";
import { estimateAt, overlap, storePhase } from "./history";
import { Predictor, SUM_BITS, sumsQ38 } from "./record";

/** What is known of one estimate. */
@unmanaged
class Note {
  /** Its phase rotation from the estimate before. */
  rotationReQ30: i32;
  rotationImQ30: i32;
  /** The norm of its samples is under 2^size, and at least half that. */
  size: i32;
  /** How far its own level is below that of its time. */
  gap: i32;
}

/** A note for each time follows it. */
@unmanaged
class Scratch {
  productRe: i64;
  productIm: i64;
  termReQ30: i32;
  termImQ30: i32;
  chainReQ30: i32;
  chainImQ30: i32;

  @inline get product(): Wide {
    return changetype<Wide>(this);
  }

  @inline get termQ30(): Entry {
    return changetype<Entry>(addressOf(this) + offsetof<Scratch>("termReQ30"));
  }

  /** All the phase rotations between two times, undone. */
  @inline get chainQ30(): Entry {
    return changetype<Entry>(addressOf(this) + offsetof<Scratch>("chainReQ30"));
  }

  @inline get notes(): Records<Note> {
    return changetype<Records<Note>>(addressOf(this) + offsetof<Scratch>());
  }
}

export function gatherScratchBytes(times: i32): i32 {
  return <i32>addressOf(changetype<Scratch>(0).notes.from(times));
}

function shiftSum(sum: Wide, bits: i32): void {
  sum.set(rescale(sum.re, bits), rescale(sum.im, bits));
}

/** Brings a time's level up to `level`, and its sums down to match. Returns how far above `level` it then is. */
function raiseLevel(predictor: Predictor, time: i32, level: i32): i32 {
  const rise = level - predictor.levels[time];
  if (rise <= 0) return -rise;
  predictor.levels[time] = level;
  // Before the first subcarrier every sum is zero.
  if (predictor.count === 0) return 0;
  shiftSum(sumsQ38(predictor, 0)[time], 2 * rise);
  for (let lag = 1; lag <= predictor.order; lag++) {
    if (time + lag < predictor.times) shiftSum(sumsQ38(predictor, lag)[time], rise);
    if (time >= lag) shiftSum(sumsQ38(predictor, lag)[time - lag], rise);
  }
  return 0;
}

/**
 * By Cauchy-Schwarz, an inner product over 2^(both sizes) is under 1, so it fits Q30. Rotated by a Q30 phase it is
 * Q60, and it joins its sum in Q38. `history` has `times` estimates, and `workspace` has `gatherScratchBytes`.
 */
export function addSubcarrier(predictor: Predictor, history: usize, workspace: usize): void {
  const entries = predictor.entries;
  const scratch = changetype<Scratch>(workspace);
  const product = scratch.product;
  const termQ30 = scratch.termQ30;
  const chainQ30 = scratch.chainQ30;
  for (let t = 0; t !== predictor.times; t++) {
    const estimate = estimateAt(history, entries, t);
    const own = scratch.notes[t];
    overlap(estimate, estimate, entries, product);
    own.size = (bitLength(product.re) + 1) >> 1;
    own.gap = own.size === 0 ? 0 : raiseLevel(predictor, t, estimate.exponent + own.size);
    assert(own.gap >= 0);
    chainQ30.set(ONE_Q30, 0);
    for (let s = t; s >= max(t - predictor.order, 0); s--) {
      const other = scratch.notes[s];
      if (s !== t) overlap(estimateAt(history, entries, s), estimate, entries, product);
      if (s !== t && !predictor.coherent) {
        if (s === t - 1) storePhase(product, changetype<Entry>(own));
        stridedProduct(addressOf(scratch.notes[s + 1]), addressOf(chainQ30), 1, ENTRY_BYTES, addressOf(chainQ30));
      }
      const toQ30 = own.size + other.size - 30;
      // The compiler cannot read a field inside inline.always.
      const real = product.re;
      const imaginary = product.im;
      termQ30.set(inline.always(rescaleToWord(real, toQ30)), inline.always(rescaleToWord(imaginary, toQ30)));
      const sumQ38 = sumsQ38(predictor, t - s)[s];
      const gap = own.gap + other.gap;
      const realQ60 = timesRe(termQ30, chainQ30);
      const imaginaryQ60 = timesIm(termQ30, chainQ30);
      const shift = 60 - SUM_BITS;
      // The gap is mostly 0, and a constant shift is the quicker.
      if (gap === 0) sumQ38.set(sumQ38.re + roundShift(realQ60, shift), sumQ38.im + roundShift(imaginaryQ60, shift));
      else sumQ38.set(sumQ38.re + rescale(realQ60, shift + gap), sumQ38.im + rescale(imaginaryQ60, shift + gap));
    }
  }
  predictor.count++;
}
