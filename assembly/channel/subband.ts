// A subband: the running sum of its channels' forms. One codeword is then chosen for their mean.

import { divideSigned } from "../fixed/operators";
import { mirrorForm, newObjective, Objective, rowOf, writeFormRow } from "../linear/objective";
import { clearWords, ENTRY_BYTES, im, re, setEntry, setWide, WIDE_BYTES } from "../linear/vector";

/** Sums of this many Q30 entries stay far within 64 bits. */
export const MAX_ESTIMATES: u32 = 1 << 24;

/** The upper triangle of the sum follows it, row by row, as wide entries in Q30. */
@unmanaged
export class Subband {
  tx: i32;
  /** The channels that had signal. */
  count: u32;
}

export function subbandBytes(tx: i32): i32 {
  return <i32>offsetof<Subband>() + ((tx * (tx + 1)) >> 1) * WIDE_BYTES;
}

export function sumsOf(subband: Subband): usize {
  return changetype<usize>(subband) + offsetof<Subband>();
}

export function beginSubband(subband: Subband, tx: i32): void {
  clearWords(changetype<usize>(subband), subbandBytes(tx) >> 2);
  subband.tx = tx;
}

/** Adds the form of one channel's span, unless that has no rows. `scratch` holds M entries. */
export function addToSubband(subband: Subband, span: Objective, scratch: usize): void {
  if (span.rows === 0) return;
  let sum = sumsOf(subband);
  for (let j = 0; j !== span.tx; j++) {
    writeFormRow(span, j, scratch);
    for (let m = j; m !== span.tx; m++, sum += WIDE_BYTES) {
      const entry = scratch + m * ENTRY_BYTES;
      setWide(sum, load<i64>(sum) + re(entry), load<i64>(sum, 8) + im(entry));
    }
  }
  subband.count++;
}

/** Stores the mean form at `out`, which holds an M x M objective. An empty subband gives one with no rows. */
export function meanForm(subband: Subband, out: usize): Objective {
  const tx = subband.tx;
  const form = newObjective(out, tx, select(tx, 0, subband.count), tx, true);
  let sum = sumsOf(subband);
  for (let j = 0; j !== form.rows; j++) {
    for (let m = j; m !== tx; m++, sum += WIDE_BYTES) {
      const real = <i32>divideSigned(load<i64>(sum), subband.count);
      setEntry(rowOf(form, j) + m * ENTRY_BYTES, real, <i32>divideSigned(load<i64>(sum, 8), subband.count));
    }
  }
  mirrorForm(form);
  return form;
}
