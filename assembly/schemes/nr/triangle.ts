// A form as its upper triangle, row by row, in Q30. A carrier holds one for each subband, so half the memory counts.

import { Subband, sumsOf } from "../../channel/subband";
import { divideSigned, mac, ONE_Q30, roundProduct } from "../../fixed/operators";
import { overEnergy } from "../../linear/metric";
import {
  clearWords,
  ENTRY_BYTES,
  im,
  re,
  realProduct,
  SAMPLE_BYTES,
  sampleIm,
  sampleRe,
  setEntry,
} from "../../linear/vector";

export function triangleBytes(size: i32): i32 {
  return (size * (size + 1) * ENTRY_BYTES) >> 1;
}

/** The address of A[j][m], for j ≤ m. */
export function upperAt(form: usize, size: i32, j: i32, m: i32): usize {
  return form + triangleBytes(size) - triangleBytes(size - j) + (m - j) * ENTRY_BYTES;
}

/** The subband's mean form. Where it has no signal that is the identity, which gives every codeword the error 1. */
export function storeTriangle(subband: Subband, out: usize): void {
  const tx = subband.tx;
  const parts = triangleBytes(tx) >> 2;
  if (subband.count === 0) {
    clearWords(out, parts);
    for (let j = 0; j !== tx; j++) setEntry(upperAt(out, tx, j, j), ONE_Q30, 0);
    return;
  }
  for (let i = 0; i !== parts; i++)
    store<i32>(out + 4 * i, <i32>divideSigned(load<i64>(sumsOf(subband) + 8 * i), subband.count));
}

/** Stores entry j of A·v, in v's format. Row j runs down column j to the diagonal, conjugated, and then along. */
export function applyRow(form: usize, size: i32, j: i32, v: usize, out: usize): void {
  const diagonal = v + j * ENTRY_BYTES;
  const end = v + size * ENTRY_BYTES;
  let a = form + j * ENTRY_BYTES;
  let real: i64 = 0;
  let imaginary: i64 = 0;
  for (; v !== diagonal; v += ENTRY_BYTES, a += end - v) {
    real = mac(mac(real, re(a), re(v)), im(a), im(v));
    imaginary = mac(mac(imaginary, re(a), im(v)), -im(a), re(v));
  }
  for (; v !== end; v += ENTRY_BYTES, a += ENTRY_BYTES) {
    real = mac(mac(real, re(a), re(v)), -im(a), im(v));
    imaginary = mac(mac(imaginary, re(a), im(v)), im(a), re(v));
  }
  setEntry(out, roundProduct(real), roundProduct(imaginary));
}

/** out = A·v; `out` is not v. A has a norm of 1 at most, so no sum is larger than 2³⁰·‖v‖. */
export function applyTriangle(form: usize, size: i32, v: usize, out: usize): void {
  for (let j = 0; j !== size; j++) applyRow(form, size, j, v, out + j * ENTRY_BYTES);
}

export function errorScratchBytes(tx: i32): i32 {
  return 2 * tx * ENTRY_BYTES;
}

/** The error in Q30 of a codeword whose energy is `normQ30`: the same as a subband's search gives. */
export function triangleError(form: usize, tx: i32, codeword: usize, normQ30: i32, scratch: usize): i32 {
  const image = scratch + tx * ENTRY_BYTES;
  for (let v = scratch; v !== image; v += ENTRY_BYTES, codeword += SAMPLE_BYTES)
    setEntry(v, sampleRe(codeword) << 15, sampleIm(codeword) << 15);
  applyTriangle(form, tx, scratch, image);
  return min(roundProduct(overEnergy(max(realProduct(scratch, image, tx), 0), normQ30)), ONE_Q30);
}
