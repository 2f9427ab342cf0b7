// A quadratic form as its upper triangle, row by row. A carrier holds one for each subband, so half the memory counts.

import { Subband, sumsOf } from "../../channel/subband";
import { divideSigned, mac, ONE_Q30, roundProduct } from "../../fixed/operators";
import { addressOf, Entries, Entry, Longs, Samples, Words } from "../../fixed/views";
import { clearEntries, realInner } from "../../linear/entries";
import { overEnergy } from "../../linear/metric";
import { ENTRY_BYTES, im, re, sampleIm, sampleRe } from "../../linear/vector";

export function triangleEntries(size: i32): i32 {
  return (size * (size + 1)) >> 1;
}

export function triangleBytes(size: i32): i32 {
  return triangleEntries(size) * ENTRY_BYTES;
}

/** Its entries are Q30, and its norm is at most 1. `size` is always its number of rows. */
@unmanaged
export class Triangle {
  @inline get entries(): Entries {
    return changetype<Entries>(this);
  }

  @inline get parts(): Words {
    return changetype<Words>(this);
  }

  /** Where forms follow each other, the one that is `count` further on. */
  @inline after(count: i32, size: i32): Triangle {
    return changetype<Triangle>(this.entries.from(count * triangleEntries(size)));
  }
}

/** A[j][m], for j ≤ m. */
export function upperAt(form: Triangle, size: i32, j: i32, m: i32): Entry {
  return form.entries[triangleEntries(size) - triangleEntries(size - j) + m - j];
}

/** The subband's mean form. Where it has no signal that is the identity, which gives every codeword the error 1. */
export function storeTriangle(subband: Subband, out: Triangle): void {
  const tx = subband.tx;
  if (subband.count === 0) {
    clearEntries(out.entries, triangleEntries(tx));
    for (let j = 0; j !== tx; j++) upperAt(out, tx, j, j).set(ONE_Q30, 0);
    return;
  }
  const sumsQ30 = changetype<Longs>(sumsOf(subband));
  for (let i = 0; i !== 2 * triangleEntries(tx); i++) out.parts[i] = <i32>divideSigned(sumsQ30[i], subband.count);
}

/**
 * Stores entry j of A·v, in v's format. Row j runs down column j to the diagonal, conjugated, and then along.
 * The search spends most of its time here, so this steps addresses.
 */
export function applyRow(form: Triangle, size: i32, j: i32, v: Entries, out: Entry): void {
  const diagonal = addressOf(v[j]);
  const end = addressOf(v[size]);
  let x = addressOf(v);
  let a = addressOf(form.entries[j]);
  let real: i64 = 0;
  let imaginary: i64 = 0;
  for (; x !== diagonal; x += ENTRY_BYTES, a += end - x) {
    real = mac(mac(real, re(a), re(x)), im(a), im(x));
    imaginary = mac(mac(imaginary, re(a), im(x)), -im(a), re(x));
  }
  for (; x !== end; x += ENTRY_BYTES, a += ENTRY_BYTES) {
    real = mac(mac(real, re(a), re(x)), -im(a), im(x));
    imaginary = mac(mac(imaginary, re(a), im(x)), im(a), re(x));
  }
  out.set(roundProduct(real), roundProduct(imaginary));
}

/** out = A·v; `out` is not v. A has a norm of 1 at most, so no sum is larger than 2³⁰·‖v‖. */
export function applyTriangle(form: Triangle, size: i32, v: Entries, out: Entries): void {
  assert(v !== out);
  for (let j = 0; j !== size; j++) applyRow(form, size, j, v, out[j]);
}

/** The codeword, and its product with the form. */
export function errorScratchBytes(tx: i32): i32 {
  return 2 * tx * ENTRY_BYTES;
}

/** The error in Q30 of a codeword whose energy is `normQ30`: the same as a subband's search gives. */
export function triangleError(form: Triangle, tx: i32, codeword: Samples, normQ30: i32, scratch: Entries): i32 {
  const codewordQ30 = scratch;
  const imageQ30 = codewordQ30.from(tx);
  for (let m = 0; m !== tx; m++) {
    const sample = addressOf(codeword.from(m));
    codewordQ30[m].set(sampleRe(sample) << 15, sampleIm(sample) << 15);
  }
  applyTriangle(form, tx, codewordQ30, imageQ30);
  const outsideQ60 = max(realInner(codewordQ30, imageQ30, tx), 0);
  return min(roundProduct(overEnergy(outsideQ60, normQ30)), ONE_Q30);
}
