// The narrow way through the data path, for weights whose sum over two antennas fits 32 bits. Unit weights nearly
// always do. The arguments are those of `combineSimd`.
//
// 16 bits cannot negate an imaginary part of −32768. Then the imaginary sum is formed negated, and `flip` is all
// ones. −x = (x xor −1) + 1, and that 1 goes in with the rounding half.

import { SAMPLE_BYTES } from "../../linear/vector";
import { addLanes, dot, dotTwo, evens, maySaturate, odds, storeFour, turned } from "./lanes";

/** Whether some weight's real part, or with `offset` 2 its imaginary part, is −32768. */
export function hasMinusOne(weights: usize, rx: i32, offset: i32): bool {
  for (let n = 0; n !== rx; n++) if (load<i16>(weights + n * SAMPLE_BYTES + offset) === -32768) return true;
  return false;
}

function flipFor(weights: usize, rx: i32): v128 {
  return i32x4.splat(-(<i32>hasMinusOne(weights, rx, 2)));
}

/** ⌊(a + b) / 2⌋, which cannot overflow. */
function average(a: v128, b: v128): v128 {
  return i32x4.add(v128.and(a, b), i32x4.shr_s(v128.xor(a, b), 1));
}

export function narrowOne(weights: usize, y: usize, out: usize, fours: u32, runs: u32, gap: u32, headroom: i32): i32 {
  const counts = maySaturate(weights, 1, headroom);
  const flip = flipFor(weights, 1);
  const half = i32x4.splat(0x4000 << headroom);
  const imaginaryHalf = i32x4.sub(half, flip);
  const forRe = v128.load32_splat(weights);
  const forIm = turned(forRe, flip);
  let tally = i32x4.splat(0);
  for (; runs !== 0; runs--, y += gap * SAMPLE_BYTES, out += gap * SAMPLE_BYTES) {
    for (const end = out + 16 * fours; out !== end; out += 16, y += 16) {
      const real = i32x4.add(dot(v128.load(y), forRe), half);
      const imaginary = i32x4.add(v128.xor(dot(v128.load(y), forIm), flip), imaginaryHalf);
      tally = storeFour(out, real, imaginary, 15 + headroom, counts, tally);
    }
  }
  return addLanes(tally);
}

export function narrowTwo(weights: usize, y: usize, out: usize, fours: u32, runs: u32, gap: u32, headroom: i32): i32 {
  const counts = maySaturate(weights, 2, headroom);
  return inline.always(loopTwo(weights, y, out, fours, runs, gap, headroom, counts, flipFor(weights, 2)));
}

/** With constants for `counts` and `flip`, it has nothing to count or to flip. */
export function loopTwo(
  weights: usize,
  y: usize,
  out: usize,
  fours: u32,
  runs: u32,
  gap: u32,
  headroom: i32,
  counts: bool,
  flip: v128,
): i32 {
  const half = i32x4.splat(0x4000 << headroom);
  const imaginaryHalf = i32x4.sub(half, flip);
  const re0 = v128.load32_splat(weights);
  const re1 = v128.load32_splat(weights, 4);
  const im0 = turned(re0, flip);
  const im1 = turned(re1, flip);
  let tally = i32x4.splat(0);
  for (; runs !== 0; runs--, y += gap * 2 * SAMPLE_BYTES, out += gap * SAMPLE_BYTES) {
    for (const end = out + 16 * fours; out !== end; out += 16, y += 32) {
      const y0 = evens(v128.load(y), v128.load(y, 16));
      const y1 = odds(v128.load(y), v128.load(y, 16));
      const real = i32x4.add(dotTwo(y0, re0, y1, re1), half);
      const imaginary = i32x4.add(v128.xor(dotTwo(y0, im0, y1, im1), flip), imaginaryHalf);
      tally = storeFour(out, real, imaginary, 15 + headroom, counts, tally);
    }
  }
  return addLanes(tally);
}

/** Averages two sums of two antennas. Antenna 0 goes with `partner`, which is the constant 1 or 2. */
export function narrowFour(
  weights: usize,
  y: usize,
  out: usize,
  fours: u32,
  runs: u32,
  gap: u32,
  headroom: i32,
  partner: i32,
): i32 {
  const counts = maySaturate(weights, 4, headroom);
  const flip = flipFor(weights, 4);
  const half = i32x4.splat(0x4000 << headroom);
  const imaginaryHalf = i32x4.sub(half, i32x4.add(flip, flip));
  const re0 = v128.load32_splat(weights);
  const re1 = v128.load32_splat(weights + partner * SAMPLE_BYTES);
  const re2 = v128.load32_splat(weights + (3 - partner) * SAMPLE_BYTES);
  const re3 = v128.load32_splat(weights, 12);
  const im0 = turned(re0, flip);
  const im1 = turned(re1, flip);
  const im2 = turned(re2, flip);
  const im3 = turned(re3, flip);
  let tally = i32x4.splat(0);
  for (; runs !== 0; runs--, y += gap * 4 * SAMPLE_BYTES, out += gap * SAMPLE_BYTES) {
    for (const end = out + 16 * fours; out !== end; out += 16, y += 64) {
      // Four instants of four antennas, transposed.
      const a = evens(v128.load(y), v128.load(y, 16));
      const b = odds(v128.load(y), v128.load(y, 16));
      const c = evens(v128.load(y, 32), v128.load(y, 48));
      const d = odds(v128.load(y, 32), v128.load(y, 48));
      const y0 = evens(a, c);
      const y1 = partner === 1 ? evens(b, d) : odds(a, c);
      const y2 = partner === 1 ? odds(a, c) : evens(b, d);
      const y3 = odds(b, d);
      const real = average(i32x4.add(dotTwo(y0, re0, y1, re1), half), dotTwo(y2, re2, y3, re3));
      const firstIm = i32x4.add(v128.xor(dotTwo(y0, im0, y1, im1), flip), imaginaryHalf);
      const imaginary = average(firstIm, v128.xor(dotTwo(y2, im2, y3, im3), flip));
      tally = storeFour(out, real, imaginary, 14 + headroom, counts, tally);
    }
  }
  return addLanes(tally);
}
