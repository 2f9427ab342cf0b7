// What both vector ways through the data path share. A vector holds one value for each of four instants.

import { SAMPLE_BYTES, sampleIm, sampleRe } from "../../linear/vector";

/** For each instant, a sample's two parts times a pair of weights, added in 32 bits. */
export function dot(samples: v128, weights: v128): v128 {
  return i32x4.dot_i16x8_s(samples, weights);
}

export function dotTwo(a: v128, forA: v128, b: v128, forB: v128): v128 {
  return i32x4.add(dot(a, forA), dot(b, forB));
}

/** (re, im) → (−im, re), which gives the imaginary part of conj(γ)·y. With `flip` all ones, the negative of that. */
export function turned(pairs: v128, flip: v128): v128 {
  const signs = i16x8.sub(v128.xor(i32x4.splat(0x1ffff), flip), flip);
  return i16x8.mul(v128.shuffle<i16>(pairs, pairs, 1, 0, 3, 2, 5, 4, 7, 6), signs);
}

export function evens(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 0, 2, 4, 6);
}

export function odds(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 1, 3, 5, 7);
}

/** Four words that lie `pitch` bytes apart. */
export function gather(y: usize, pitch: i32): v128 {
  const first = v128.load32_lane(y + pitch, v128.load32_zero(y), 1);
  return v128.load32_lane(y + 3 * pitch, v128.load32_lane(y + 2 * pitch, first, 2), 3);
}

export function addLanes(v: v128): i32 {
  v = i32x4.add(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  return i32x4.extract_lane(i32x4.add(v, v128.shuffle<i32>(v, v, 1, 0, 3, 2)), 0);
}

/** Over the antennas whose bits are set, the most that |sum| and its rounding half can be, in units of 2¹⁵. */
export function largestSum(weights: usize, rx: i32, antennas: i32, headroom: i32): i32 {
  let sum = 1 << headroom;
  for (let n = 0; n !== rx; n++, weights += SAMPLE_BYTES)
    sum += ((antennas >> n) & 1) * (abs(sampleRe(weights)) + abs(sampleIm(weights)));
  return sum;
}

export function maySaturate(weights: usize, rx: i32, headroom: i32): bool {
  return largestSum(weights, rx, -1, headroom) >= 32768 << headroom;
}

/** Shifts four sums down and stores them as samples. With `counts`, it adds the parts that saturate to `tally`. */
export function storeFour(out: usize, real: v128, imaginary: v128, shift: i32, counts: bool, tally: v128): v128 {
  const first = i32x4.shr_s(v128.shuffle<i32>(real, imaginary, 0, 4, 1, 5), shift);
  const last = i32x4.shr_s(v128.shuffle<i32>(real, imaginary, 2, 6, 3, 7), shift);
  const packed = i16x8.narrow_i32x4_s(first, last);
  v128.store(out, packed);
  if (counts) {
    // Only a part that saturated packs alike with its last bit flipped.
    const flipped = i16x8.narrow_i32x4_s(v128.xor(first, i32x4.splat(1)), v128.xor(last, i32x4.splat(1)));
    tally = i32x4.sub(tally, i32x4.extadd_pairwise_i16x8_s(i16x8.eq(flipped, packed)));
  }
  return tally;
}
