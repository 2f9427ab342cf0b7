// The data path: one set of weights applied to runs of instants.

import { SAMPLE_BYTES } from "../../linear/vector";
import { combineScalar } from "./scalar";
import { combineSimd } from "./simd";

export const MAX_HEADROOM: u32 = 15;

/**
 * out[t] = γᴴ y[t] / 2^headroom. Returns how many parts saturated.
 * Unit weights give at most √(2N) times full scale, so none does where 4^headroom > 2N.
 *
 * weights   in: N samples
 * samples   in: `runs` runs of `count` instants of N samples, each run `runPitch` instants after the last
 * out       out: a sample for each instant, in the same runs; with one run, it may be `samples`
 */
export function combineSamples(
  weights: usize,
  rx: i32,
  samples: usize,
  count: u32,
  runs: u32,
  runPitch: u32,
  headroom: i32,
  out: usize,
): i32 {
  let saturated = 0;
  if (ASC_FEATURE_SIMD) {
    saturated = combineSimd(weights, samples, out, count >> 2, runs, runPitch - (count & ~3), headroom, rx);
    samples += (count & ~3) * rx * SAMPLE_BYTES;
    out += (count & ~3) * SAMPLE_BYTES;
    count &= 3;
  }
  for (; count !== 0 && runs !== 0; runs--, samples += runPitch * rx * SAMPLE_BYTES, out += runPitch * SAMPLE_BYTES) {
    saturated += combineScalar(weights, rx, samples, count, headroom, out);
  }
  return saturated;
}
