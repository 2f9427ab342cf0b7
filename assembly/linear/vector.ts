// Complex vectors in memory, as (re, im) pairs: of i16 (samples), i32 (entries) or i64 (wide).
// Every length is at least 1. Where a function has `out`, that may be its input.

import {
  bitLength,
  divide,
  mac,
  roundProduct,
  roundShift,
  roundToWord,
  saturate16,
  shiftWord,
  sqrtAligned,
  toWord,
} from "../fixed/operators";
import { addCrossWide, addPairWide, pairOf } from "../fixed/pairs";

export const SAMPLE_BYTES: i32 = 4;
export const ENTRY_BYTES: i32 = 8;
export const WIDE_BYTES: i32 = 16;

export function re(entry: usize): i32 {
  return load<i32>(entry);
}

export function im(entry: usize): i32 {
  return load<i32>(entry, 4);
}

export function setEntry(entry: usize, real: i32, imaginary: i32): void {
  store<i32>(entry, real);
  store<i32>(entry, imaginary, 4);
}

export function sampleRe(sample: usize): i32 {
  return load<i16>(sample);
}

export function sampleIm(sample: usize): i32 {
  return load<i16>(sample, 2);
}

export function setSample(sample: usize, real: i32, imaginary: i32): void {
  // As one word: a load of both halves would wait for two stores.
  store<i32>(sample, pairOf(real, imaginary));
}

export function setWide(wide: usize, real: i64, imaginary: i64): void {
  store<i64>(wide, real);
  store<i64>(wide, imaginary, 8);
}

/** Copies `count` samples that lie `fromStride` bytes apart to places `toStride` bytes apart. */
export function copySamples(from: usize, fromStride: i32, to: usize, toStride: i32, count: i32): void {
  do {
    store<u32>(to, load<u32>(from));
    from += fromStride;
    to += toStride;
  } while (--count !== 0);
}

/** The two parts of the exact product of two entries. */
export function productRe(a: usize, b: usize): i64 {
  return mac(mac(0, re(a), re(b)), -im(a), im(b));
}

export function productIm(a: usize, b: usize): i64 {
  return mac(mac(0, re(a), im(b)), im(a), re(b));
}

export function copyWords(from: usize, to: usize, count: i32): void {
  copySamples(from, 4, to, 4, count);
}

export function clearWords(address: usize, count: i32): void {
  do store<i32>(address + 4 * --count, 0);
  while (count !== 0);
}

/** Stores Σ conj(a[m])·b[m] of samples as a wide entry, exactly. With up to 256, each part is within 2³⁹. */
export function sampleProduct(a: usize, b: usize, length: i32, out: usize): void {
  const end = a + length * SAMPLE_BYTES;
  let real: i64 = 0;
  let imaginary: i64 = 0;
  do {
    real = addPairWide(real, load<i32>(a), load<i32>(b));
    imaginary = addCrossWide(imaginary, load<i32>(a), load<i32>(b));
    a += SAMPLE_BYTES;
    b += SAMPLE_BYTES;
  } while (a !== end);
  setWide(out, real, imaginary);
}

/** Re Σ conj(a[m])·b[m], exactly. */
export function realProduct(a: usize, b: usize, length: i32): i64 {
  const end = a + length * ENTRY_BYTES;
  let sum: i64 = 0;
  do {
    sum = mac(mac(sum, re(a), re(b)), im(a), im(b));
    a += ENTRY_BYTES;
    b += ENTRY_BYTES;
  } while (a !== end);
  return sum;
}

/** ‖v‖². Q30 × Q30 → Q60. No vector here is longer than 1.001, so the sum stays below 2⁶¹. */
export function energy(v: usize, length: i32): i64 {
  const end = v + length * ENTRY_BYTES;
  let sum: i64 = 0;
  do {
    sum = mac(mac(sum, re(v), re(v)), im(v), im(v));
    v += ENTRY_BYTES;
  } while (v !== end);
  return sum;
}

/** Stores Σ conj(a[m])·b[m], over entries `stride` bytes apart. Q30 × Q30 → Q60 → Q30; |sum| ≤ ‖a‖·‖b‖ < 2⁶¹. */
export function stridedProduct(a: usize, b: usize, length: i32, stride: i32, out: usize): void {
  const end = a + length * stride;
  let real: i64 = 0;
  let imaginary: i64 = 0;
  do {
    real = mac(mac(real, re(a), re(b)), im(a), im(b));
    imaginary = mac(mac(imaginary, re(a), im(b)), -im(a), re(b));
    a += stride;
    b += stride;
  } while (a !== end);
  setEntry(out, roundProduct(real), roundProduct(imaginary));
}

/** The same for entries that follow each other. */
export function innerProduct(a: usize, b: usize, length: i32, out: usize): void {
  if (ASC_FEATURE_SIMD) inline.always(innerProductSimd(a, b, length, out));
  else inline.always(stridedProduct(a, b, length, ENTRY_BYTES, out));
}

/** Of two entries in each vector: the sum of the real parts' products, and that of the imaginary parts'. */
function partProducts(a: v128, b: v128): v128 {
  return i64x2.add(i64x2.extmul_low_i32x4_s(a, b), i64x2.extmul_high_i32x4_s(a, b));
}

/** (re, im) → (im, re), for two entries. */
export function swapParts(entries: v128): v128 {
  return v128.shuffle<i32>(entries, entries, 1, 0, 3, 2);
}

/** Two entries at a time. The sums are as exact as the scalar ones, so the bits are the same. */
function innerProductSimd(a: usize, b: usize, length: i32, out: usize): void {
  const end = a + (length & ~1) * ENTRY_BYTES;
  let straight = i64x2.splat(0);
  let crossed = straight;
  for (; a !== end; a += 2 * ENTRY_BYTES, b += 2 * ENTRY_BYTES) {
    const x = v128.load(a);
    const y = v128.load(b);
    straight = i64x2.add(straight, partProducts(x, y));
    crossed = i64x2.add(crossed, partProducts(x, swapParts(y)));
  }
  if (length & 1) {
    const x = v128.load64_zero(a);
    const y = v128.load64_zero(b);
    straight = i64x2.add(straight, i64x2.extmul_low_i32x4_s(x, y));
    crossed = i64x2.add(crossed, i64x2.extmul_low_i32x4_s(x, swapParts(y)));
  }
  const real = i64x2.extract_lane(straight, 0) + i64x2.extract_lane(straight, 1);
  setEntry(out, roundProduct(real), roundProduct(i64x2.extract_lane(crossed, 0) - i64x2.extract_lane(crossed, 1)));
}

/** The left shift, 0 to 29, that brings a non-zero Q60 energy to at least ¼ and, unless it is 1 already, below 1. */
export function alignment(energyQ60: i64): i32 {
  assert(energyQ60 > 0);
  return max(60 - bitLength(energyQ60), 0) >> 1;
}

export function shiftLeft(v: usize, length: i32, bits: i32): void {
  const end = v + length * ENTRY_BYTES;
  do {
    setEntry(v, shiftWord(re(v), bits), shiftWord(im(v), bits));
    v += ENTRY_BYTES;
  } while (v !== end);
}

/** 1/√energy in Q29. An aligned norm is 2²⁹ to 2³⁰ (1 + ε), so its reciprocal fits a word. */
export function inverseNorm(alignedEnergyQ60: i64): i32 {
  return toWord(divide((<u64>1) << 59, sqrtAligned(alignedEnergyQ60)));
}

/** Stores v/√energy in Q30. */
export function scaleToUnit(v: usize, length: i32, energyQ60: i64, out: usize): void {
  inline.always(scaleToUnitIn(30, v, length, energyQ60, out));
}

/** Stores v/√energy with `fractionBits` fraction bits. */
function scaleToUnitIn(fractionBits: i32, v: usize, length: i32, energyQ60: i64, out: usize): void {
  const shift = alignment(energyQ60);
  const inverseQ29 = inverseNorm(energyQ60 << (2 * shift));
  const end = v + length * ENTRY_BYTES;
  do {
    const real = roundShift(mac(0, shiftWord(re(v), shift), inverseQ29), 59 - fractionBits);
    const imaginary = roundShift(mac(0, shiftWord(im(v), shift), inverseQ29), 59 - fractionBits);
    setEntry(out, toWord(real), toWord(imaginary));
    v += ENTRY_BYTES;
    out += ENTRY_BYTES;
  } while (v !== end);
}

/** Stores v/‖v‖ as samples, of which +1 saturates. v is overwritten. */
export function storeUnitSamples(v: usize, length: i32, out: usize): void {
  inline.always(scaleToUnitIn(15, v, length, energy(v, length), v));
  for (; length !== 0; length--, v += ENTRY_BYTES, out += SAMPLE_BYTES)
    setSample(out, saturate16(re(v)), saturate16(im(v)));
}

/** With parts up to 2²⁶, the energy of 32 entries is at most 2⁵⁸, which `scaleToUnit` takes. */
export const UNIT_INPUT_BITS: i32 = 26;

/**
 * Block floating point: scales a wide vector by one power of two, so that its largest part has `bits`
 * bits before rounding. Returns the bit length it had: 0 for the zero vector, and at most `bits` + 31.
 */
export function narrow(wide: usize, length: i32, bits: i32, out: usize): i32 {
  const end = wide + length * WIDE_BYTES;
  let magnitudes: i64 = 0;
  for (let at = wide; at !== end; at += WIDE_BYTES) magnitudes |= abs(load<i64>(at)) | abs(load<i64>(at, 8));
  const had = bitLength(magnitudes);
  if (had > bits) {
    for (; wide !== end; wide += WIDE_BYTES, out += ENTRY_BYTES)
      setEntry(out, roundToWord(load<i64>(wide), had - bits), roundToWord(load<i64>(wide, 8), had - bits));
  } else {
    for (; wide !== end; wide += WIDE_BYTES, out += ENTRY_BYTES)
      setEntry(out, shiftWord(toWord(load<i64>(wide)), bits - had), shiftWord(toWord(load<i64>(wide, 8)), bits - had));
  }
  return had;
}
