// The wide way through the data path, for any weights. The arguments are those of `combineSimd`.
//
// Each weight is cut into its high and its low byte, and the two sums are joined only as they are shifted down:
// (256·high + low) / 2ⁿ = (high + ⌊low / 256⌋) / 2ⁿ⁻⁸, with both floored.

import { SAMPLE_BYTES } from "../../linear/vector";
import { addLanes, dot, dotTwo, evens, gather, maySaturate, odds, storeFour, turned } from "./lanes";

function highBytes(weight: usize): v128 {
  return i16x8.shr_s(v128.load32_splat(weight), 8);
}

function lowBytes(weight: usize): v128 {
  return v128.and(v128.load32_splat(weight), i16x8.splat(255));
}

/** Bytes can always be negated, so no sum is flipped. */
function forImaginary(bytes: v128): v128 {
  return turned(bytes, i32x4.splat(0));
}

function joined(high: v128, low: v128): v128 {
  return i32x4.add(high, i32x4.shr_s(low, 8));
}

export function wideTwo(weights: usize, y: usize, out: usize, fours: u32, runs: u32, gap: u32, headroom: i32): i32 {
  const counts = maySaturate(weights, 2, headroom);
  const half = i32x4.splat(0x4000 << headroom);
  const high0 = highBytes(weights);
  const high1 = highBytes(weights + SAMPLE_BYTES);
  const low0 = lowBytes(weights);
  const low1 = lowBytes(weights + SAMPLE_BYTES);
  const highIm0 = forImaginary(high0);
  const highIm1 = forImaginary(high1);
  const lowIm0 = forImaginary(low0);
  const lowIm1 = forImaginary(low1);
  let tally = i32x4.splat(0);
  for (; runs !== 0; runs--, y += gap * 2 * SAMPLE_BYTES, out += gap * SAMPLE_BYTES) {
    for (const end = out + 16 * fours; out !== end; out += 16, y += 32) {
      const y0 = evens(v128.load(y), v128.load(y, 16));
      const y1 = odds(v128.load(y), v128.load(y, 16));
      const real = joined(dotTwo(y0, high0, y1, high1), i32x4.add(dotTwo(y0, low0, y1, low1), half));
      const imaginary = joined(dotTwo(y0, highIm0, y1, highIm1), i32x4.add(dotTwo(y0, lowIm0, y1, lowIm1), half));
      tally = storeFour(out, real, imaginary, 7 + headroom, counts, tally);
    }
  }
  return addLanes(tally);
}

export function wideAny(
  weights: usize,
  y: usize,
  out: usize,
  fours: u32,
  runs: u32,
  gap: u32,
  headroom: i32,
  rx: i32,
): i32 {
  const counts = maySaturate(weights, rx, headroom);
  const half = i32x4.splat(0x4000 << headroom);
  const pitch = rx * SAMPLE_BYTES;
  let tally = i32x4.splat(0);
  for (; runs !== 0; runs--, y += gap * rx * SAMPLE_BYTES, out += gap * SAMPLE_BYTES) {
    for (const end = out + 16 * fours; out !== end; out += 16, y += 16 * rx) {
      let highRe = i32x4.splat(0);
      let highIm = highRe;
      let lowRe = half;
      let lowIm = half;
      for (let at = 0; at !== pitch; at += SAMPLE_BYTES) {
        const antenna = gather(y + at, pitch);
        const high = highBytes(weights + at);
        const low = lowBytes(weights + at);
        highRe = i32x4.add(highRe, dot(antenna, high));
        highIm = i32x4.add(highIm, dot(antenna, forImaginary(high)));
        lowRe = i32x4.add(lowRe, dot(antenna, low));
        lowIm = i32x4.add(lowIm, dot(antenna, forImaginary(low)));
      }
      tally = storeFour(out, joined(highRe, lowRe), joined(highIm, lowIm), 7 + headroom, counts, tally);
    }
  }
  return addLanes(tally);
}
