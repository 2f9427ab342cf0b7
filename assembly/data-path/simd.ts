// The data path in 128-bit vectors, four instants at a time. A vector adds in 32 bits, and the sum over the antennas
// can need more. narrow.ts is the quick way round that, and wide.ts the one that serves any weights.

import { largestSum } from "./lanes";
import { hasMinusOne, narrowFour, narrowOne, narrowTwo } from "./narrow";
import { wideAny, wideTwo } from "./wide";

/** Whether the sum over the antennas whose bits are set fits 32 bits, and so does that over the others. */
function halvesFit(weights: usize, rx: i32, antennas: i32, headroom: i32): bool {
  return max(largestSum(weights, rx, antennas, headroom), largestSum(weights, rx, ~antennas, headroom)) < 65536;
}

/** Combines `runs` runs of `fours` x 4 instants, and skips `gap` instants after each. Returns how many parts saturated. */
export function combineSimd(
  weights: usize,
  y: usize,
  out: usize,
  fours: u32,
  runs: u32,
  gap: u32,
  headroom: i32,
  rx: i32,
): i32 {
  // With −32768 in both a real and an imaginary part, neither sign of the imaginary sum can be formed in 16 bits.
  if ((rx <= 2 || rx === 4) && !(hasMinusOne(weights, rx, 2) && hasMinusOne(weights, rx, 0))) {
    if (halvesFit(weights, rx, 0b11, headroom)) {
      if (rx === 1) return narrowOne(weights, y, out, fours, runs, gap, headroom);
      if (rx === 2) return narrowTwo(weights, y, out, fours, runs, gap, headroom);
      return inline.always(narrowFour(weights, y, out, fours, runs, gap, headroom, 1));
    }
    if (rx === 4 && halvesFit(weights, rx, 0b101, headroom))
      return inline.always(narrowFour(weights, y, out, fours, runs, gap, headroom, 2));
  }
  if (rx === 2) return wideTwo(weights, y, out, fours, runs, gap, headroom);
  return wideAny(weights, y, out, fours, runs, gap, headroom, rx);
}
