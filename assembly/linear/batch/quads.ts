// The operators of vector.ts and objective.ts for four channel estimates at once, one in each lane of a vector.
// Every sum is as exact as there, and so every bit is the same.

import { bitLength } from "../../fixed/operators";
import { Numbers, Records } from "../../fixed/views";
import { FourLongs, LANES, Quad, Quads, WideQuad, WideQuads } from "./views";

/** Four samples as a quad, shifted left by up to 16 bits. */
export function setQuadOfSamples(quad: Quad, samples: v128, shift: i32): void {
  const imaginary = v128.and(samples, i32x4.splat(0xffff0000));
  quad.set(i32x4.shr_s(i32x4.shl(samples, 16), 16 - shift), i32x4.shr_s(imaginary, 16 - shift));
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

/** Stores Σ conj(a[m·aStride])·b[m·bStride]. */
export function wideProducts(a: Quads, aStride: i32, b: Quads, bStride: i32, length: i32, out: WideQuad): void {
  let reLow = i64x2.splat(0);
  let reHigh = reLow;
  let imLow = reLow;
  let imHigh = reLow;
  do {
    const aRe = a[0].re;
    const aIm = a[0].im;
    const bRe = b[0].re;
    const bIm = b[0].im;
    reLow = addLow(reLow, aRe, bRe, aIm, bIm);
    reHigh = addHigh(reHigh, aRe, bRe, aIm, bIm);
    imLow = addLow(imLow, aRe, bIm, i32x4.neg(aIm), bRe);
    imHigh = addHigh(imHigh, aRe, bIm, i32x4.neg(aIm), bRe);
    a = a.from(aStride);
    b = b.from(bStride);
  } while (--length !== 0);
  out.re.set(reLow, reHigh);
  out.im.set(imLow, imHigh);
}

/** To Q30. */
export function roundProducts(productsQ60: FourLongs): v128 {
  const half = i64x2.splat(1 << 29);
  return shiftedDown(i64x2.add(productsQ60.low, half), i64x2.add(productsQ60.high, half), 30);
}

/** Stores Re Σ conj(a[m·stride])·b[m·stride]. With a = b, they are the energies. */
export function realProducts(a: Quads, b: Quads, stride: i32, length: i32, out: FourLongs): void {
  let low = i64x2.splat(0);
  let high = low;
  do {
    low = addLow(low, a[0].re, b[0].re, a[0].im, b[0].im);
    high = addHigh(high, a[0].re, b[0].re, a[0].im, b[0].im);
    a = a.from(stride);
    b = b.from(stride);
  } while (--length !== 0);
  out.set(low, high);
}

export function storeEnergies(v: Quads, length: i32, out: FourLongs): void {
  inline.always(realProducts(v, v, 1, length, out));
}

/** out = v less one row times its conjugated coordinate. It stores the energies of that. */
function subtractRow(row: Quads, length: i32, coordinate: Quad, v: Quads, out: Quads, energies: FourLongs): void {
  const cRe = coordinate.re;
  const cIm = coordinate.im;
  const minusIm = i32x4.neg(cIm);
  const half = i64x2.splat(1 << 29);
  let low = i64x2.splat(0);
  let high = low;
  for (let m = 0; m !== length; m++) {
    const qRe = row[m].re;
    const qIm = row[m].im;
    const alongRe = shiftedDown(addLow(half, cRe, qRe, cIm, qIm), addHigh(half, cRe, qRe, cIm, qIm), 30);
    const alongIm = shiftedDown(addLow(half, cRe, qIm, minusIm, qRe), addHigh(half, cRe, qIm, minusIm, qRe), 30);
    const real = i32x4.sub(v[m].re, alongRe);
    const imaginary = i32x4.sub(v[m].im, alongIm);
    out[m].set(real, imaginary);
    low = addLow(low, real, real, imaginary, imaginary);
    high = addHigh(high, real, real, imaginary, imaginary);
  }
  energies.set(low, high);
}

/**
 * As `removeSpan`, for `rows` rows of `columns` quads. Past the first `shared`, a row or v is zero.
 * It works in `sum`, and leaves the energies of `out` in that one's real part.
 */
export function removeSpans(
  span: Quads,
  rows: i32,
  columns: i32,
  shared: i32,
  v: Quads,
  out: Quads,
  coordinates: Quads,
  sum: WideQuad,
): void {
  for (let k = 0; k !== rows; k++) {
    inline.always(wideProducts(span.from(k * columns), 1, v, 1, shared, sum));
    // Conjugated, because the products below conjugate it again.
    coordinates[k].set(roundProducts(sum.re), i32x4.neg(roundProducts(sum.im)));
  }
  // The commonest case keeps its sums in registers.
  if (rows === 1) {
    subtractRow(span, columns, coordinates[0], v, out, sum.re);
    return;
  }
  for (let m = 0; m !== columns; m++) {
    inline.always(wideProducts(coordinates, 1, span.from(m), columns, rows, sum));
    out[m].set(i32x4.sub(v[m].re, roundProducts(sum.re)), i32x4.sub(v[m].im, roundProducts(sum.im)));
  }
  storeEnergies(out, columns, sum.re);
}

/** Two wide values, shifted left by the counts of `lane` and the next. */
function shiftedUp(pair: v128, counts: FourLongs, lane: i32): v128 {
  return v128.shuffle<i64>(i64x2.shl(pair, counts.lowWordAt(lane)), i64x2.shl(pair, counts.lowWordAt(lane + 1)), 0, 3);
}

/** The real and imaginary parts of some wide quads, for a step that treats them alike. */
function partsOf<View>(wide: View): Records<FourLongs> {
  return changetype<Records<FourLongs>>(wide);
}

/** Shifts each lane left by its own count. */
export function shiftWide(wide: WideQuad, counts: FourLongs): void {
  const parts = partsOf(wide);
  for (let i = 0; i !== 2; i++) parts[i].set(shiftedUp(parts[i].low, counts, 0), shiftedUp(parts[i].high, counts, 2));
}

/**
 * As `narrow`, in place: each lane goes up to `bits` + 31 bits, exactly, and then all come down by 31.
 * `raises` gets the four first shifts. False, with nothing narrowed, if a vector is zero.
 */
export function narrowQuads(wide: WideQuads, length: i32, bits: i32, raises: FourLongs): bool {
  const parts = partsOf(wide);
  let low = i64x2.splat(0);
  let high = low;
  const end = parts.from(2 * length);
  for (let at = parts; at !== end; at = at.from(1)) {
    low = v128.or(low, i64x2.abs(at[0].low));
    high = v128.or(high, i64x2.abs(at[0].high));
  }
  raises.set(low, high);
  for (let lane = 0; lane !== LANES; lane++) {
    if (raises.at(lane) === 0) return false;
    raises.setAt(lane, bits + 31 - bitLength(raises.at(lane)));
  }
  const half = i64x2.splat(1 << 30);
  for (let at = parts, out = changetype<Numbers<v128>>(wide); at !== end; at = at.from(1), out = out.from(1)) {
    const first = i64x2.add(shiftedUp(at[0].low, raises, 0), half);
    out[0] = shiftedDown(first, i64x2.add(shiftedUp(at[0].high, raises, 2), half), 31);
  }
  return true;
}
