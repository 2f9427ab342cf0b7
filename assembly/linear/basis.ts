// Step 1: an orthonormal basis for the rows of [H | σI], by Gram-Schmidt done twice.

import { newObjective, Objective, objectiveBytes, removeSpan, rowOf } from "./objective";
import {
  alignment,
  ENTRY_BYTES,
  energy,
  innerProduct,
  SAMPLE_BYTES,
  sampleIm,
  sampleRe,
  scaleToUnit,
  setEntry,
  shiftLeft,
} from "./vector";

/** 64 times full scale. Beyond it the weights are those of maximum-ratio combining anyway. */
export const MAX_NOISE_Q23: u32 = 1 << 29;

/** A row is dropped if at most 2⁻²⁴ of its energy lies outside the rows kept before it. */
export const DEPENDENT_BITS: i32 = 24;

/**
 * The rows of [H | σI], each aligned by a shift, as L·Q. Two things follow the record: the lower triangle of the
 * factor L, row by row in Q30, and the span Q, with a row for each row that was kept.
 */
@unmanaged
export class Basis {
  tx: i32;
  rx: i32;
  /** Bit n is set if row n was kept. */
  keptRows: i32;
  /** The first row of H that is not zero, or N if there is none. */
  liveRow: i32;
  /** A byte for each row: the left shift that aligned it. */
  shifts: u64;
}

function triangleBytes(rows: i32): i32 {
  return (rows * (rows + 1) * ENTRY_BYTES) >> 1;
}

/** All of a basis but the rows of Q. The weights need no more. */
export function factorBytes(rx: i32): i32 {
  return <i32>offsetof<Basis>() + triangleBytes(rx) + objectiveBytes(0, 0);
}

export function basisBytes(tx: i32, rx: i32): i32 {
  return <i32>offsetof<Basis>() + triangleBytes(rx) + objectiveBytes(rx, tx + rx);
}

export function basisScratchBytes(tx: i32, rx: i32): i32 {
  return 2 * (tx + rx) * ENTRY_BYTES + rx * ENTRY_BYTES;
}

export function spanOf(basis: Basis): Objective {
  return changetype<Objective>(factorRow(basis, basis.rx));
}

/** Row k of L has k + 1 entries, and row k + 1 follows it. */
export function factorRow(basis: Basis, k: i32): usize {
  return changetype<usize>(basis) + offsetof<Basis>() + triangleBytes(k);
}

export function isKept(basis: Basis, n: i32): bool {
  return ((basis.keptRows >> n) & 1) !== 0;
}

export function rowShift(basis: Basis, n: i32): i32 {
  return load<u8>(changetype<usize>(basis) + n, offsetof<Basis>("shifts"));
}

export function hasSignal(basis: Basis): bool {
  return basis.liveRow !== basis.rx;
}

function firstLiveRow(channel: usize, tx: i32, rx: i32): i32 {
  for (let n = 0; n !== rx; n++) {
    let bits = 0;
    for (let m = 0; m !== tx; m++, channel += SAMPLE_BYTES) bits |= load<i32>(channel);
    if (bits !== 0) return n;
  }
  return rx;
}

/** Row n of [H | σI] in Q23. Its energy is at most 2⁵² + 2⁵⁸, so aligning never shifts it down. */
function loadRow(span: Objective, samples: usize, n: i32, noiseQ23: i32, out: usize): void {
  const end = samples + span.tx * SAMPLE_BYTES;
  const noiseColumns = span.columns - span.tx;
  do {
    setEntry(out, sampleRe(samples) << 8, sampleIm(samples) << 8);
    samples += SAMPLE_BYTES;
    out += ENTRY_BYTES;
  } while (samples !== end);
  for (let k = 0; k !== noiseColumns; k++, out += ENTRY_BYTES) setEntry(out, select(noiseQ23, 0, k === n), 0);
}

/** Adds the aligned `row` to Q and L, unless it depends on the rows before it. */
function extendBasis(basis: Basis, row: usize, rowEnergy: i64, scratch: usize): bool {
  const span = spanOf(basis);
  const rank = span.rows;
  const columns = span.columns;
  // The row's coordinates in the rows before it are its row of L.
  const factor = factorRow(basis, rank);
  let direction = row;
  let left = rowEnergy;
  if (rank !== 0) {
    direction = scratch;
    left = removeSpan(span, row, direction, factor);
    if (left <= rowEnergy >> DEPENDENT_BITS) return false;
    // Aligning magnifies the first pass's rounding up to 2¹² times. The second pass removes it, so
    // the basis is orthonormal to 2⁻²³ at any condition number. The screens rely on that.
    shiftLeft(direction, columns, alignment(left));
    left = removeSpan(span, direction, direction, scratch + columns * ENTRY_BYTES);
  }
  const unit = rowOf(span, rank);
  scaleToUnit(direction, columns, left, unit);
  innerProduct(unit, row, columns, factor + rank * ENTRY_BYTES);
  span.rows = rank + 1;
  return true;
}

/**
 * channel   in: N x M samples
 * out       out: `basisBytes`
 * scratch   `basisScratchBytes`
 */
export function buildBasis(channel: usize, tx: i32, rx: i32, noiseQ23: u32, out: usize, scratch: usize): Basis {
  const basis = changetype<Basis>(out);
  basis.tx = tx;
  basis.rx = rx;
  basis.keptRows = 0;
  basis.liveRow = firstLiveRow(channel, tx, rx);
  basis.shifts = 0;
  const columns = tx + select(rx, 0, noiseQ23 !== 0);
  const span = newObjective(changetype<usize>(spanOf(basis)), tx, 0, columns, false);
  if (!hasSignal(basis)) return basis;

  const row = scratch;
  for (let n = 0; n !== rx; n++, channel += tx * SAMPLE_BYTES) {
    loadRow(span, channel, n, min(noiseQ23, MAX_NOISE_Q23), row);
    const rowEnergy = energy(row, columns);
    if (rowEnergy === 0) continue;
    const shift = alignment(rowEnergy);
    store<u8>(out + n, shift, offsetof<Basis>("shifts"));
    shiftLeft(row, columns, shift);
    if (extendBasis(basis, row, rowEnergy << (2 * shift), row + columns * ENTRY_BYTES)) basis.keptRows |= 1 << n;
  }
  return basis;
}
