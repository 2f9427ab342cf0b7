// Bounds on the errors that any codeword can have: the least and the largest eigenvalue of the form.

import { divide, mac, ONE_Q30, sqrtAligned } from "../../../fixed/operators";
import { Objective, rowOf, writeFormRow } from "../../../linear/objective";
import { alignment, ENTRY_BYTES, im, innerProduct, re, setEntry } from "../../../linear/vector";

/** The mean eigenvalue of a Hermitian matrix, whose upper triangle is given: its trace over its order. */
function meanEigenvalue(matrix: usize, order: i32): i32 {
  let trace: i64 = 0;
  for (let j = 0; j !== order; j++) trace += max(re(matrix + j * (order + 1) * ENTRY_BYTES), 0);
  return min(<i32>divide(trace, order), ONE_Q30);
}

/**
 * How far an eigenvalue can be from the mean: √((n − 1)/n) times the Frobenius norm of the matrix less its
 * mean (Wolkowicz and Styan). That is exact at n = 2. Eigenvalues from 0 to 1 keep the squared norm within
 * n/4, so its upper triangle's half is within 2⁶² in Q60. Roundings here cost under 2 + √n LSB.
 */
function eigenvalueRadius(matrix: usize, order: i32, meanQ30: i32): i32 {
  let diagonalQ60: i64 = 0;
  let upperQ60: i64 = 0;
  for (let j = 0; j !== order; j++) {
    let entry = matrix + j * (order + 1) * ENTRY_BYTES;
    diagonalQ60 += mac(0, re(entry) - meanQ30, re(entry) - meanQ30) >> 1;
    for (let m = j + 1; m !== order; m++) {
      entry += ENTRY_BYTES;
      upperQ60 = mac(mac(upperQ60, re(entry), re(entry)), im(entry), im(entry));
    }
  }
  const halfQ60 = <u64>(diagonalQ60 + upperQ60);
  // A radius of 1 says nothing, and so a larger one need not be known.
  const squareQ60 = <i64>min<u64>(halfQ60 - divide(halfQ60, order), (<u64>1) << 59) * 2 + 1;
  const shift = alignment(squareQ60);
  return (sqrtAligned(squareQ60 << (2 * shift)) >> shift) + 1;
}

/** Both in Q30. They hold to within the roundings of the form. */
@unmanaged
export class ErrorRange {
  floorQ30: i32;
  ceilingQ30: i32;
}

/** Fills in the upper triangle of I − QQᴴ over the first M columns. Its eigenvalues are the form's, but for some 1s. */
function writeSmallForm(span: Objective, out: usize): void {
  const order = span.rows;
  for (let j = 0; j !== order; j++) {
    for (let k = j; k !== order; k++) {
      const entry = out + (j * order + k) * ENTRY_BYTES;
      innerProduct(rowOf(span, j), rowOf(span, k), span.tx, entry);
      setEntry(entry, select(ONE_Q30, 0, j === k) - re(entry), im(entry));
    }
  }
}

/** `scratch` holds a square matrix of as many rows as the objective has, or M if that is fewer. */
export function boundErrors(objective: Objective, out: ErrorRange, scratch: usize): void {
  const tx = objective.tx;
  out.floorQ30 = 0;
  out.ceilingQ30 = ONE_Q30;
  // Without noise, some vector lies in the span.
  if (!objective.isForm && objective.columns === tx) return;
  const order = min(objective.rows, tx);
  if (order < tx) writeSmallForm(objective, scratch);
  else for (let j = 0; j !== tx; j++) writeFormRow(objective, j, scratch + j * tx * ENTRY_BYTES);
  const meanQ30 = meanEigenvalue(scratch, order);
  const radiusQ30 = eigenvalueRadius(scratch, order, meanQ30);
  out.floorQ30 = max(meanQ30 - radiusQ30, 0);
  if (order === tx) out.ceilingQ30 = meanQ30 + min(radiusQ30, ONE_Q30 - meanQ30);
}
