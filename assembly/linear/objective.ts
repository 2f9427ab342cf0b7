// What a search minimises: the error of a codeword w, which is wᴴAw / ‖w‖² for some M x M matrix A.
//
// One channel gives A as a span: orthonormal rows Q, with A = I − QᴴQ. That keeps tiny errors accurate.
// A subband has no such rows, and gives A itself, the form.

import { mac, ONE_Q30, roundProduct } from "../fixed/operators";
import { ENTRY_BYTES, im, innerProduct, re, setEntry, stridedProduct } from "./vector";

/** Its matrix follows it: `rows` rows of `columns` Q30 entries. */
@unmanaged
export class Objective {
  tx: i32;
  rows: i32;
  /** M; or M + N, for the span of a channel with noise. */
  columns: i32;
  /** 0 if the matrix is a span. 1 if it is the form, conjugated: an inner product with row j then gives (Av)[j]. */
  isForm: i32;
}

export function objectiveBytes(rows: i32, columns: i32): i32 {
  return <i32>offsetof<Objective>() + rows * columns * ENTRY_BYTES;
}

export function newObjective(address: usize, tx: i32, rows: i32, columns: i32, isForm: bool): Objective {
  const objective = changetype<Objective>(address);
  objective.tx = tx;
  objective.rows = rows;
  objective.columns = columns;
  objective.isForm = <i32>isForm;
  return objective;
}

export function rowOf(objective: Objective, row: i32): usize {
  return changetype<usize>(objective) + objectiveBytes(row, objective.columns);
}

/**
 * Stores in `out` the part of v that lies outside a span of at least one row, and returns its energy.
 * Both have `span.columns` entries. `coordinates` gets one entry for each row: v's part along it.
 * Q30 × Q30 → Q60 → Q30; each sum is one entry of a projection, so it is below 2⁶¹.
 */
export function removeSpan(span: Objective, v: usize, out: usize, coordinates: usize): i64 {
  const columns = span.columns;
  const pitch = columns * ENTRY_BYTES;
  const lastCoordinate = coordinates + span.rows * ENTRY_BYTES;
  let column = rowOf(span, 0);
  for (let c = coordinates, q = column; c !== lastCoordinate; c += ENTRY_BYTES, q += pitch) {
    innerProduct(q, v, columns, c);
  }
  const end = v + pitch;
  let left: i64 = 0;
  do {
    let real: i64 = 0;
    let imaginary: i64 = 0;
    let c = coordinates;
    let q = column;
    do {
      real = mac(mac(real, re(c), re(q)), -im(c), im(q));
      imaginary = mac(mac(imaginary, re(c), im(q)), im(c), re(q));
      c += ENTRY_BYTES;
      q += pitch;
    } while (c !== lastCoordinate);
    const leftRe = re(v) - roundProduct(real);
    const leftIm = im(v) - roundProduct(imaginary);
    setEntry(out, leftRe, leftIm);
    left = mac(mac(left, leftRe, leftRe), leftIm, leftIm);
    v += ENTRY_BYTES;
    out += ENTRY_BYTES;
    column += ENTRY_BYTES;
  } while (v !== end);
  return left;
}

/** Stores the entries A[j][m] for m ≥ j, each at its place m in the row `out`. */
export function writeFormRow(objective: Objective, j: i32, out: usize): void {
  const first = rowOf(objective, 0);
  const pitch = objective.columns * ENTRY_BYTES;
  for (let m = j; m !== objective.tx; m++) {
    const entry = out + m * ENTRY_BYTES;
    if (objective.isForm) {
      const stored = first + j * pitch + m * ENTRY_BYTES;
      setEntry(entry, re(stored), -im(stored));
    } else {
      stridedProduct(first + j * ENTRY_BYTES, first + m * ENTRY_BYTES, objective.rows, pitch, entry);
      setEntry(entry, select(ONE_Q30, 0, m === j) - re(entry), -im(entry));
    }
  }
}

/** Completes a form whose upper triangle holds that of A. */
export function mirrorForm(form: Objective): void {
  for (let j = 0; j !== form.rows; j++) {
    for (let m = 0; m !== j; m++) {
      const above = rowOf(form, m) + j * ENTRY_BYTES;
      setEntry(rowOf(form, j) + m * ENTRY_BYTES, re(above), im(above));
      setEntry(above, re(above), -im(above));
    }
  }
}

/** As `formOf`, for a caller that reads only the upper triangle. */
export function upperFormOf(objective: Objective, out: usize): Objective {
  if (objective.isForm) return objective;
  const tx = objective.tx;
  const rows = objective.rows;
  const pitch = objective.columns * ENTRY_BYTES;
  const form = newObjective(out, tx, tx, tx, true);
  for (let j = 0, column = rowOf(objective, 0); j !== tx; j++, column += ENTRY_BYTES) {
    const diagonal = rowOf(form, j) + j * ENTRY_BYTES;
    for (let at = 0; at !== (tx - j) * ENTRY_BYTES; at += ENTRY_BYTES) {
      inline.always(stridedProduct(column, column + at, rows, pitch, diagonal + at));
      store<i32>(diagonal + at, -re(diagonal + at));
    }
    store<i32>(diagonal, re(diagonal) + ONE_Q30);
  }
  return form;
}

/** The objective itself if it is a form, or else its form, stored at `out`. */
export function formOf(objective: Objective, out: usize): Objective {
  if (objective.isForm) return objective;
  const form = newObjective(out, objective.tx, objective.tx, objective.tx, true);
  for (let j = 0; j !== form.tx; j++) writeFormRow(objective, j, rowOf(form, j));
  mirrorForm(form);
  return form;
}

/** out = A·v, in v's format; `out` is not v. A has a norm of 1 at most, so no sum is larger than 2³⁰·‖v‖. */
export function applyForm(form: Objective, v: usize, out: usize): void {
  const tx = form.tx;
  const end = out + tx * ENTRY_BYTES;
  let row = rowOf(form, 0);
  do {
    innerProduct(row, v, tx, out);
    row += tx * ENTRY_BYTES;
    out += ENTRY_BYTES;
  } while (out !== end);
}
