// The data path in 128-bit vectors, four instants at a time.
//
// `dot` multiplies a sample's two parts by a pair of weights, and adds the products in 32 bits. The sum over
// the antennas can need more, and there are two ways round that:
//
// - Narrow. For unit weights, the sum over two antennas nearly always fits. Two such sums are averaged, which
//   cannot overflow.
// - Wide, for any weights. Each is cut into its high and its low byte, and the two sums are joined only as they
//   are shifted down: (256·high + low) / 2ⁿ = (high + ⌊low / 256⌋) / 2ⁿ⁻⁸, with both floored.

import { SAMPLE_BYTES, sampleIm, sampleRe } from "../vector";

/** The narrow ways are named by the antenna whose sum is added to that of antenna 0. */
const WIDE: i32 = 0;
const WITH_SECOND: i32 = 1;
const WITH_THIRD: i32 = 2;

function dot(samples: v128, weights: v128): v128 {
  return i32x4.dot_i16x8_s(samples, weights);
}

function dotTwo(a: v128, forA: v128, b: v128, forB: v128): v128 {
  return i32x4.add(dot(a, forA), dot(b, forB));
}

/** (re, im) → (−im, re), which gives the imaginary part of conj(γ)·y. With `flip` all ones, the negative of that. */
function turned(pairs: v128, flip: v128): v128 {
  const signs = i16x8.sub(v128.xor(i32x4.splat(0x1ffff), flip), flip);
  return i16x8.mul(v128.shuffle<i16>(pairs, pairs, 1, 0, 3, 2, 5, 4, 7, 6), signs);
}

function highBytes(weight: v128): v128 {
  return i16x8.shr_s(weight, 8);
}

function lowBytes(weight: v128): v128 {
  return v128.and(weight, i16x8.splat(255));
}

/** ⌊(a + b) / 2⌋. */
function average(a: v128, b: v128): v128 {
  return i32x4.add(v128.and(a, b), i32x4.shr_s(v128.xor(a, b), 1));
}

/** One antenna's samples of four instants that lie `pitch` bytes apart. */
function gather(y: usize, pitch: i32): v128 {
  const first = v128.load32_lane(y + pitch, v128.load32_zero(y), 1);
  return v128.load32_lane(y + 3 * pitch, v128.load32_lane(y + 2 * pitch, first, 2), 3);
}

function evens(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 0, 2, 4, 6);
}

function odds(a: v128, b: v128): v128 {
  return v128.shuffle<i32>(a, b, 1, 3, 5, 7);
}

/** −1 for each part that saturated on its way to `packed`. Only such a part packs alike with its last bit flipped. */
function saturations(first: v128, second: v128, packed: v128): v128 {
  const one = i32x4.splat(1);
  const flipped = i16x8.narrow_i32x4_s(v128.xor(first, one), v128.xor(second, one));
  return i32x4.extadd_pairwise_i16x8_s(i16x8.eq(flipped, packed));
}

function addLanes(v: v128): i32 {
  v = i32x4.add(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  return i32x4.extract_lane(v, 0) + i32x4.extract_lane(v, 1);
}

/**
 * Over the antennas whose bits are set, the most that |sum| and its rounding half can be, in units of 2¹⁵.
 */
function largestSum(weights: usize, rx: i32, antennas: i32, headroom: i32): i32 {
  let sum = 1 << headroom;
  for (let n = 0; n !== rx; n++, weights += SAMPLE_BYTES)
    sum += ((antennas >> n) & 1) * (abs(sampleRe(weights)) + abs(sampleIm(weights)));
  return sum;
}

/** Whether some weight's real part, or with `offset` 2 its imaginary part, is −32768, which 16 bits cannot negate. */
function hasMinusOne(weights: usize, rx: i32, offset: i32): bool {
  for (let n = 0; n !== rx; n++) if (load<i16>(weights + n * SAMPLE_BYTES + offset) === -32768) return true;
  return false;
}

/** `way` is a constant, and so is `rx` where that is 1, 2 or 4. The other arguments are those of `combineSimd`. */
function combineFours(
  weights: usize,
  rx: i32,
  way: i32,
  samples: usize,
  fours: u32,
  runs: u32,
  runPitch: u32,
  headroom: i32,
  out: usize,
): i32 {
  const pitch = rx * SAMPLE_BYTES;
  const mayClip = largestSum(weights, rx, -1, headroom) >= 32768 << headroom;
  const half = i32x4.splat(0x4000 << headroom);
  // A narrow imaginary sum may be formed negated. Then −x = (x xor −1) + 1, and the 1s go in with the half.
  const flip = i32x4.splat(-(<i32>(way !== WIDE && hasMinusOne(weights, rx, 2))));
  const imaginaryHalf = i32x4.sub(half, rx === 4 ? i32x4.add(flip, flip) : flip);
  const w0 = v128.load32_splat(weights);
  const w1 = v128.load32_splat(weights + select(4, 0, rx > 1));
  // Four narrow antennas have four weights. Two wide ones have a high and a low byte each.
  const re0 = way === WIDE ? highBytes(w0) : w0;
  const re1 = way === WIDE ? highBytes(w1) : w1;
  const re2 = rx === 4 ? v128.load32_splat(weights, 8) : lowBytes(w0);
  const re3 = rx === 4 ? v128.load32_splat(weights, 12) : lowBytes(w1);
  const im0 = turned(re0, flip);
  const im1 = turned(re1, flip);
  const im2 = turned(re2, flip);
  const im3 = turned(re3, flip);
  const shift = headroom + (way === WIDE ? 7 : rx === 4 ? 14 : 15);
  let clipped = i32x4.splat(0);
  for (; runs !== 0; runs--, samples += runPitch * pitch, out += runPitch * SAMPLE_BYTES) {
    let y = samples;
    for (let to = out; to !== out + 16 * fours; to += 16, y += 4 * pitch) {
      let real = i32x4.splat(0);
      let imaginary = real;
      if (way !== WIDE && rx === 1) {
        real = i32x4.add(dot(v128.load(y), re0), half);
        imaginary = i32x4.add(v128.xor(dot(v128.load(y), im0), flip), imaginaryHalf);
      } else if (rx === 2) {
        const y0 = evens(v128.load(y), v128.load(y, 16));
        const y1 = odds(v128.load(y), v128.load(y, 16));
        real = dotTwo(y0, re0, y1, re1);
        imaginary = dotTwo(y0, im0, y1, im1);
        if (way === WIDE) {
          real = i32x4.add(real, i32x4.shr_s(i32x4.add(dotTwo(y0, re2, y1, re3), half), 8));
          imaginary = i32x4.add(imaginary, i32x4.shr_s(i32x4.add(dotTwo(y0, im2, y1, im3), half), 8));
        } else {
          real = i32x4.add(real, half);
          imaginary = i32x4.add(v128.xor(imaginary, flip), imaginaryHalf);
        }
      } else if (way !== WIDE) {
        const a = evens(v128.load(y), v128.load(y, 16));
        const b = odds(v128.load(y), v128.load(y, 16));
        const c = evens(v128.load(y, 32), v128.load(y, 48));
        const d = odds(v128.load(y, 32), v128.load(y, 48));
        const y0 = evens(a, c);
        const y3 = odds(b, d);
        const second = way === WITH_SECOND;
        const partner = second ? evens(b, d) : odds(a, c);
        const other = second ? odds(a, c) : evens(b, d);
        real = average(
          i32x4.add(dotTwo(y0, re0, partner, second ? re1 : re2), half),
          dotTwo(other, second ? re2 : re1, y3, re3),
        );
        imaginary = average(
          i32x4.add(v128.xor(dotTwo(y0, im0, partner, second ? im1 : im2), flip), imaginaryHalf),
          v128.xor(dotTwo(other, second ? im2 : im1, y3, im3), flip),
        );
      } else {
        let lowRe = half;
        let lowIm = half;
        for (let at = 0; at !== pitch; at += SAMPLE_BYTES) {
          const antenna = gather(y + at, pitch);
          const high = highBytes(v128.load32_splat(weights + at));
          const low = lowBytes(v128.load32_splat(weights + at));
          real = i32x4.add(real, dot(antenna, high));
          imaginary = i32x4.add(imaginary, dot(antenna, turned(high, flip)));
          lowRe = i32x4.add(lowRe, dot(antenna, low));
          lowIm = i32x4.add(lowIm, dot(antenna, turned(low, flip)));
        }
        real = i32x4.add(real, i32x4.shr_s(lowRe, 8));
        imaginary = i32x4.add(imaginary, i32x4.shr_s(lowIm, 8));
      }
      const first = i32x4.shr_s(v128.shuffle<i32>(real, imaginary, 0, 4, 1, 5), shift);
      const last = i32x4.shr_s(v128.shuffle<i32>(real, imaginary, 2, 6, 3, 7), shift);
      const packed = i16x8.narrow_i32x4_s(first, last);
      v128.store(to, packed);
      if (mayClip) clipped = i32x4.sub(clipped, saturations(first, last, packed));
    }
  }
  return addLanes(clipped);
}

/** Whether the sum over the antennas whose bits are set fits 32 bits, and so does that over the others. */
function halvesFit(weights: usize, rx: i32, antennas: i32, headroom: i32): bool {
  return max(largestSum(weights, rx, antennas, headroom), largestSum(weights, rx, ~antennas, headroom)) < 65536;
}

function wayFor(weights: usize, rx: i32, headroom: i32): i32 {
  if ((rx > 2 && rx !== 4) || (hasMinusOne(weights, rx, 2) && hasMinusOne(weights, rx, 0))) return WIDE;
  if (halvesFit(weights, rx, 0b11, headroom)) return WITH_SECOND;
  return rx === 4 && halvesFit(weights, rx, 0b101, headroom) ? WITH_THIRD : WIDE;
}

/** Combines `runs` runs of `fours` x 4 instants, each `runPitch` instants after the last. Returns how many parts saturated. */
export function combineSimd(
  weights: usize,
  rx: i32,
  samples: usize,
  fours: u32,
  runs: u32,
  runPitch: u32,
  headroom: i32,
  out: usize,
): i32 {
  const way = wayFor(weights, rx, headroom);
  if (way === WIDE && rx === 2)
    return inline.always(combineFours(weights, 2, WIDE, samples, fours, runs, runPitch, headroom, out));
  if (way === WIDE)
    return inline.always(combineFours(weights, rx, WIDE, samples, fours, runs, runPitch, headroom, out));
  if (rx === 1)
    return inline.always(combineFours(weights, 1, WITH_SECOND, samples, fours, runs, runPitch, headroom, out));
  if (rx === 2)
    return inline.always(combineFours(weights, 2, WITH_SECOND, samples, fours, runs, runPitch, headroom, out));
  if (way === WITH_THIRD)
    return inline.always(combineFours(weights, 4, WITH_THIRD, samples, fours, runs, runPitch, headroom, out));
  return inline.always(combineFours(weights, 4, WITH_SECOND, samples, fours, runs, runPitch, headroom, out));
}
