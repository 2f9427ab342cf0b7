// The data path in 128-bit vectors, four instants at a time. A vector adds in 32 bits, and the sum over the antennas
// can need more. narrow.ts is the quick way round that, and wide.ts the one that serves any weights.

import { addLanes, largestSum } from "./lanes";
import { hasMinusOne, loopTwo, narrowFour, narrowOne, narrowTwo } from "./narrow";
import { wideAny, wideTwo } from "./wide";

/** Whether the sum over the antennas whose bits are set fits 32 bits, and so does that over the others. */
function halvesFit(weights: usize, rx: i32, antennas: i32, headroom: i32): bool {
  return max(largestSum(weights, rx, antennas, headroom), largestSum(weights, rx, ~antennas, headroom)) < 65536;
}

/** Whether two weights have no part of −32768, and a sum that fits 32 bits and cannot saturate. */
function isGentle(weights: usize, headroom: i32): bool {
  const sizes = i32x4.abs(v128.load16x4_s(weights));
  const isBelowOne = i8x16.bitmask(i32x4.gt_s(sizes, i32x4.splat(32767))) === 0;
  return isBelowOne && addLanes(sizes) + (1 << headroom) < 32768 << min(headroom, 1);
}

/**
 * Combines `runs` runs of `fours` x 4 instants, and skips `gap` instants after each. Returns how many parts saturated.
 */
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
  // A grid prepares its weights for every block, so the usual case is found with one test.
  if (rx === 2 && isGentle(weights, headroom))
    return inline.always(loopTwo(weights, y, out, fours, runs, gap, headroom, false, i32x4.splat(0)));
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
