// The operators of vector.ts and objective.ts for four channel estimates at once, one in each lane of a vector.
// Every sum is as exact as there, and so every bit is the same.
//
// A quad is an entry of each estimate: four real parts, and then four imaginary ones. Four energies are four i64.

import { bitLength } from "../../fixed/operators";

export const LANES: i32 = 4;
export const QUAD_BYTES: i32 = 32;

export function quadRe(quad: usize): v128 {
  return v128.load(quad);
}

export function quadIm(quad: usize): v128 {
  return v128.load(quad, 16);
}

export function setQuad(quad: usize, real: v128, imaginary: v128): void {
  v128.store(quad, real);
  v128.store(quad, imaginary, 16);
}

/** Four samples as a quad, shifted left by up to 16 bits. */
export function setQuadOfSamples(quad: usize, samples: v128, shift: i32): void {
  const imaginary = v128.and(samples, i32x4.splat(0xffff0000));
  setQuad(quad, i32x4.shr_s(i32x4.shl(samples, 16), 16 - shift), i32x4.shr_s(imaginary, 16 - shift));
}

/** sum + a·b + c·d in the first two lanes, and in the last two. */
function addLow(sum: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return i64x2.add(sum, i64x2.add(i64x2.extmul_low_i32x4_s(a, b), i64x2.extmul_low_i32x4_s(c, d)));
}

function addHigh(sum: v128, a: v128, b: v128, c: v128, d: v128): v128 {
  return i64x2.add(sum, i64x2.add(i64x2.extmul_high_i32x4_s(a, b), i64x2.extmul_high_i32x4_s(c, d)));
}

/** Four wide values over 2^bits, for results that fit a word. Such a result does not show how the top was filled. */
export function shiftedDown(low: v128, high: v128, bits: i32): v128 {
  return v128.shuffle<i32>(i64x2.shr_u(low, bits), i64x2.shr_u(high, bits), 0, 2, 4, 6);
}

/**
 * Stores Σ conj(a[m])·b[m] as a wide quad: four real parts of 64 bits, and four imaginary ones.
 * The quads of a and of b lie `aStride` and `bStride` bytes apart.
 */
export function wideProducts(a: usize, aStride: i32, b: usize, bStride: i32, length: i32, out: usize): void {
  let reLow = i64x2.splat(0);
  let reHigh = reLow;
  let imLow = reLow;
  let imHigh = reLow;
  do {
    const aRe = quadRe(a);
    const aIm = quadIm(a);
    const bRe = quadRe(b);
    const bIm = quadIm(b);
    reLow = addLow(reLow, aRe, bRe, aIm, bIm);
    reHigh = addHigh(reHigh, aRe, bRe, aIm, bIm);
    imLow = addLow(imLow, aRe, bIm, i32x4.neg(aIm), bRe);
    imHigh = addHigh(imHigh, aRe, bIm, i32x4.neg(aIm), bRe);
    a += aStride;
    b += bStride;
  } while (--length !== 0);
  setQuad(out, reLow, reHigh);
  setQuad(out + QUAD_BYTES, imLow, imHigh);
}

/** Four wide values at `wide`, from Q60 to Q30. */
export function roundProducts(wide: usize): v128 {
  const half = i64x2.splat(1 << 29);
  return shiftedDown(i64x2.add(v128.load(wide), half), i64x2.add(v128.load(wide, 16), half), 30);
}

/** Stores Re Σ conj(a[m])·b[m] as four wide values. With a = b, they are the energies. */
export function realProducts(a: usize, b: usize, stride: i32, length: i32, out: usize): void {
  let low = i64x2.splat(0);
  let high = low;
  do {
    low = addLow(low, quadRe(a), quadRe(b), quadIm(a), quadIm(b));
    high = addHigh(high, quadRe(a), quadRe(b), quadIm(a), quadIm(b));
    a += stride;
    b += stride;
  } while (--length !== 0);
  setQuad(out, low, high);
}

export function storeEnergies(v: usize, length: i32, out: usize): void {
  inline.always(realProducts(v, v, QUAD_BYTES, length, out));
}

export function wideIn(wide: usize, lane: i32): i64 {
  return load<i64>(wide + 8 * lane);
}

/** out = v less one row of quads times its conjugated coordinate. It stores the energies of that. */
function subtractRow(row: usize, bytes: i32, coordinate: usize, v: usize, out: usize, energies: usize): void {
  const cRe = quadRe(coordinate);
  const cIm = quadIm(coordinate);
  const minusIm = i32x4.neg(cIm);
  const half = i64x2.splat(1 << 29);
  let low = i64x2.splat(0);
  let high = low;
  for (let at = 0; at !== bytes; at += QUAD_BYTES) {
    const qRe = quadRe(row + at);
    const qIm = quadIm(row + at);
    const alongRe = shiftedDown(addLow(half, cRe, qRe, cIm, qIm), addHigh(half, cRe, qRe, cIm, qIm), 30);
    const alongIm = shiftedDown(addLow(half, cRe, qIm, minusIm, qRe), addHigh(half, cRe, qIm, minusIm, qRe), 30);
    const real = i32x4.sub(quadRe(v + at), alongRe);
    const imaginary = i32x4.sub(quadIm(v + at), alongIm);
    setQuad(out + at, real, imaginary);
    low = addLow(low, real, real, imaginary, imaginary);
    high = addHigh(high, real, real, imaginary, imaginary);
  }
  setQuad(energies, low, high);
}

/**
 * As `removeSpan`, for `rows` rows of `columns` quads. Past the first `shared`, a row or v is zero.
 * `energies` holds a wide quad.
 */
export function removeSpans(
  span: usize,
  rows: i32,
  columns: i32,
  shared: i32,
  v: usize,
  out: usize,
  coordinates: usize,
  energies: usize,
): void {
  const pitch = columns * QUAD_BYTES;
  for (let k = 0; k !== rows; k++) {
    inline.always(wideProducts(span + k * pitch, QUAD_BYTES, v, QUAD_BYTES, shared, energies));
    // Conjugated, because the products below conjugate it again.
    setQuad(coordinates + k * QUAD_BYTES, roundProducts(energies), i32x4.neg(roundProducts(energies + QUAD_BYTES)));
  }
  // The commonest case keeps its sums in registers.
  if (rows === 1) {
    subtractRow(span, pitch, coordinates, v, out, energies);
    return;
  }
  for (let at = 0; at !== pitch; at += QUAD_BYTES) {
    inline.always(wideProducts(coordinates, QUAD_BYTES, span + at, pitch, rows, energies));
    const real = i32x4.sub(quadRe(v + at), roundProducts(energies));
    setQuad(out + at, real, i32x4.sub(quadIm(v + at), roundProducts(energies + QUAD_BYTES)));
  }
  storeEnergies(out, columns, energies);
}

/** Two wide values, each shifted left by its own count. The counts are wide too. */
function shiftedUp(pair: v128, counts: usize): v128 {
  return v128.shuffle<i64>(i64x2.shl(pair, load<i32>(counts)), i64x2.shl(pair, load<i32>(counts, 8)), 0, 3);
}

/** Shifts a wide quad left, by four wide counts. */
export function shiftWide(wide: usize, counts: usize): void {
  for (let at = wide; at !== wide + 2 * QUAD_BYTES; at += QUAD_BYTES)
    setQuad(at, shiftedUp(v128.load(at), counts), shiftedUp(v128.load(at, 16), counts + 16));
}

/**
 * As `narrow`, in place: each lane goes up to `bits` + 31 bits, exactly, and then all come down by 31.
 * `raises` gets the four first shifts, as wide values. False, with nothing narrowed, if a vector is zero.
 */
export function narrowQuads(wide: usize, length: i32, bits: i32, raises: usize): bool {
  const end = wide + 2 * length * QUAD_BYTES;
  let low = i64x2.splat(0);
  let high = low;
  for (let at = wide; at !== end; at += QUAD_BYTES) {
    low = v128.or(low, i64x2.abs(v128.load(at)));
    high = v128.or(high, i64x2.abs(v128.load(at, 16)));
  }
  setQuad(raises, low, high);
  for (let lane = 0; lane !== LANES; lane++) {
    if (wideIn(raises, lane) === 0) return false;
    store<i64>(raises + 8 * lane, bits + 31 - bitLength(wideIn(raises, lane)));
  }
  const half = i64x2.splat(1 << 30);
  for (let at = wide, out = wide; at !== end; at += QUAD_BYTES, out += 16) {
    const first = i64x2.add(shiftedUp(v128.load(at), raises), half);
    v128.store(out, shiftedDown(first, i64x2.add(shiftedUp(v128.load(at, 16), raises + 16), half), 31));
  }
  return true;
}
