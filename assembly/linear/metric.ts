// The exact metric. It alone decides which codeword wins.

import { divide, mac, ONE_Q30, toWord } from "../fixed/operators";
import { addPairWide } from "../fixed/pairs";
import { applyForm, Objective, removeSpan } from "./objective";
import { ENTRY_BYTES, realProduct, sampleIm, sampleRe, setEntry } from "./vector";

/** Larger than any metric: that of a codeword which is not of unit norm. */
export const NO_METRIC: i64 = i64.MAX_VALUE;

/** Truncating 64 components of a unit vector to Q15 moves it 8 LSB at most, and ‖w‖² by 2⁻¹¹. */
export const NORM_TOLERANCE_Q30: i32 = 1 << 19;

/** ‖w‖² in Q30, or 0 if w is not of unit norm. Its samples lie `stride` bytes apart. */
export function codewordEnergy(codeword: usize, stride: i32, tx: i32): i32 {
  let sum: i64 = 0;
  do {
    sum = addPairWide(sum, load<i32>(codeword), load<i32>(codeword));
    codeword += stride;
  } while (--tx !== 0);
  return select(<i32>sum, 0, <u64>(sum - ONE_Q30 + NORM_TOLERANCE_Q30) <= <u64>(2 * NORM_TOLERANCE_Q30));
}

export function metricScratchBytes(rows: i32, columns: i32): i32 {
  return (rows + columns) * ENTRY_BYTES;
}

/** left/‖w‖² = left − (left/‖w‖²)·(‖w‖² − 1). The last factor is tiny, so a Q30 quotient is enough. */
export function overEnergy(leftQ60: i64, normQ30: i32): i64 {
  return mac(leftQ60, toWord(divide(leftQ60, normQ30)), ONE_Q30 - normQ30);
}

/**
 * The codeword's error in Q60. For a span that is sin² of its angle to conj(w). Forming the residual,
 * and not 1 − ‖Qw‖², is what keeps small angles accurate.
 *
 * codeword  in: M samples, `stride` bytes apart
 * scratch   `metricScratchBytes`
 */
export function exactMetric(objective: Objective, codeword: usize, stride: i32, scratch: usize): i64 {
  const normQ30 = codewordEnergy(codeword, stride, objective.tx);
  if (normQ30 === 0) return NO_METRIC;
  const padding = scratch + objective.tx * ENTRY_BYTES;
  const end = scratch + objective.columns * ENTRY_BYTES;
  const imaginaryScale = select(32768, -32768, objective.isForm);
  let v = scratch;
  do {
    setEntry(v, sampleRe(codeword) << 15, sampleIm(codeword) * imaginaryScale);
    v += ENTRY_BYTES;
    codeword += stride;
  } while (v !== padding);
  for (; v !== end; v += ENTRY_BYTES) setEntry(v, 0, 0);
  let leftQ60: i64;
  if (objective.isForm) {
    applyForm(objective, scratch, end);
    // The form's roundings can take an error of 0 below that.
    leftQ60 = max(realProduct(scratch, end, objective.tx), 0);
  } else leftQ60 = removeSpan(objective, scratch, scratch, end);
  return overEnergy(leftQ60, normQ30);
}
