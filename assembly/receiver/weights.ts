// Step 3: the weights γ ∝ (HHᴴ + σ²I)⁻¹ H w.
// With D the row shifts, D·[H | σI] = L·Q, so γ ∝ D (LLᴴ)⁻¹ D H w. H w is formed exactly, which
// keeps the weights accurate even for a codeword that is almost orthogonal to the channel.

import { bitLength, divideSigned, mac, roundToWord, widen } from "../fixed/operators";
import { Basis, factorRow, isKept, rowShift, spanOf } from "../linear/basis";
import {
  ENTRY_BYTES,
  im,
  narrow,
  re,
  SAMPLE_BYTES,
  sampleIm,
  sampleRe,
  setEntry,
  setSample,
  setWide,
  storeUnitSamples,
  UNIT_INPUT_BITS,
  WIDE_BYTES,
} from "../linear/vector";

/** D H w over the kept rows. Q15 × Q15 → Q30. An aligned row has a norm of 2²² on this scale, so that is under 2³⁸. */
function correlate(basis: Basis, channel: usize, codeword: usize, out: usize): void {
  const rowBytes = basis.tx * SAMPLE_BYTES;
  const end = codeword + rowBytes;
  for (let n = 0; n !== basis.rx; n++, channel += rowBytes) {
    if (!isKept(basis, n)) continue;
    let real: i64 = 0;
    let imaginary: i64 = 0;
    let h = channel;
    let w = codeword;
    do {
      real = mac(mac(real, sampleRe(h), sampleRe(w)), -sampleIm(h), sampleIm(w));
      imaginary = mac(mac(imaginary, sampleRe(h), sampleIm(w)), sampleIm(h), sampleRe(w));
      h += SAMPLE_BYTES;
      w += SAMPLE_BYTES;
    } while (w !== end);
    const scale = (<u32>1) << rowShift(basis, n);
    setWide(out, real * scale, imaginary * scale);
    out += WIDE_BYTES;
  }
}

/** Sets x[n] to a quotient, and then shifts all `rank` entries of x down until its parts are within 2^bits. */
function divideRow(x: usize, rank: i32, n: i32, real: i64, imaginary: i64, diagonalQ30: i32, bits: i32): void {
  // A kept row has a diagonal of about 2⁻¹³ or more, so a quotient is under 2⁴⁷.
  assert(diagonalQ30 > 1 << 16);
  // A processor with vectors divides 64 signed bits itself.
  real = ASC_FEATURE_SIMD ? real / diagonalQ30 : divideSigned(real, diagonalQ30);
  imaginary = ASC_FEATURE_SIMD ? imaginary / diagonalQ30 : divideSigned(imaginary, diagonalQ30);
  const excess = bitLength(abs(real) | abs(imaginary) | (1 << (bits - 1))) - bits;
  if (excess !== 0) {
    const half = (1 << excess) >> 1;
    for (let entry = x; entry !== x + rank * ENTRY_BYTES; entry += ENTRY_BYTES) {
      setEntry(entry, (re(entry) + half) >> excess, (im(entry) + half) >> excess);
    }
  }
  setEntry(x + n * ENTRY_BYTES, roundToWord(real, excess), roundToWord(imaginary, excess));
}

/**
 * Solves L y = x in place, to a common power of two. A row of L has norm under 1, so with parts kept
 * within 2³⁰ a sum is under (1 + √14)·2⁶⁰.
 */
export function substituteForward(basis: Basis, x: usize): void {
  const rank = spanOf(basis).rows;
  let l = factorRow(basis, 0);
  for (let n = 0; n !== rank; n++, l += ENTRY_BYTES) {
    const unknown = x + n * ENTRY_BYTES;
    let real = widen(re(unknown), 30);
    let imaginary = widen(im(unknown), 30);
    for (let known = x; known !== unknown; known += ENTRY_BYTES, l += ENTRY_BYTES) {
      real = mac(mac(real, -re(l), re(known)), im(l), im(known));
      imaginary = mac(mac(imaginary, -re(l), im(known)), -im(l), re(known));
    }
    divideRow(x, rank, n, real, imaginary, re(l), 30);
  }
}

/**
 * Solves Lᴴ y = x in place, from the last row up. A column of L can reach √7, so the parts are kept
 * within 2²⁹, and a sum is under (1 + 7/√2)·2⁶⁰.
 */
export function substituteBack(basis: Basis, x: usize): void {
  const rank = spanOf(basis).rows;
  const lastRow = factorRow(basis, rank - 1);
  for (let n = rank - 1; n >= 0; n--) {
    let real = widen(re(x + n * ENTRY_BYTES), 30);
    let imaginary = widen(im(x + n * ENTRY_BYTES), 30);
    let l = lastRow + n * ENTRY_BYTES;
    for (let k = rank - 1; k !== n; l -= k * ENTRY_BYTES, k--) {
      const known = x + k * ENTRY_BYTES;
      real = mac(mac(real, -re(l), re(known)), -im(l), im(known));
      imaginary = mac(mac(imaginary, -re(l), im(known)), im(l), re(known));
    }
    divideRow(x, rank, n, real, imaginary, re(l), 29);
  }
}

/** Every weight but that of one antenna is zero. */
export function selectAntenna(rx: i32, antenna: i32, weights: usize): void {
  for (let n = 0; n !== rx; n++) setSample(weights + n * SAMPLE_BYTES, select(32767, 0, n === antenna), 0);
}

export function weightsScratchBytes(rx: i32): i32 {
  return rx * WIDE_BYTES;
}

/**
 * basis     in: that of `channel`, which has signal
 * channel   in: N x M samples
 * codeword  in: M samples
 * solution  out: an entry for each kept row, the weights before D and normalising
 * weights   out: N samples
 * scratch   `weightsScratchBytes`
 */
export function solveWeights(
  basis: Basis,
  channel: usize,
  codeword: usize,
  solution: usize,
  weights: usize,
  scratch: usize,
): void {
  const rx = basis.rx;
  correlate(basis, channel, codeword, scratch);
  if (narrow(scratch, spanOf(basis).rows, 30, solution) === 0) {
    // A codeword orthogonal to the channel is served equally badly by any weights.
    selectAntenna(rx, basis.liveRow, weights);
    return;
  }
  substituteForward(basis, solution);
  substituteBack(basis, solution);

  // A row is shifted by at most 21 bits, so these parts are within 2⁵⁰.
  for (let n = 0; n !== rx; n++) {
    if (isKept(basis, n)) {
      setWide(
        scratch + n * WIDE_BYTES,
        widen(re(solution), rowShift(basis, n)),
        widen(im(solution), rowShift(basis, n)),
      );
      solution += ENTRY_BYTES;
    } else setWide(scratch + n * WIDE_BYTES, 0, 0);
  }
  narrow(scratch, rx, UNIT_INPUT_BITS, scratch);
  storeUnitSamples(scratch, rx, weights);
}
