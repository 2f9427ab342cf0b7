// "Subbands" of docs/numerics.md: the form, and a codeword's metric on it.

import { conj, type Exact, inner, mapParts, multiply, roundShift, scale, subtract, sum, ZERO } from "../math/exact.js";
import { ONE_Q30, overEnergy } from "../math/fixed-point.js";

export type Form = Exact[][];

/** The mean of I − QᴴQ over bases that each have a row. The lower triangle mirrors the upper one. */
export function meanForm(bases: Exact[][][], tx: number): Form {
  const upper = (j: number, m: number): Exact => {
    const identity = { re: j === m ? ONE_Q30 : 0n, im: 0n };
    const entries = bases.map((basis) =>
      subtract(identity, scale(sum(basis.map((q) => multiply(conj(q[j]), q[m]))), -30)),
    );
    return mapParts(sum(entries), (part) => part / BigInt(bases.length));
  };
  const rows = Array.from({ length: tx }, (_, j) => Array.from({ length: tx }, (_, m) => (m < j ? ZERO : upper(j, m))));
  return rows.map((row, j) => row.map((entry, m) => (m < j ? conj(rows[m][j]) : entry)));
}

/** A subband with no signal has the identity for its form, where it needs one. */
export function formOrIdentity(form: Form | undefined, tx: number): Form {
  return form ?? meanForm([[]], tx);
}

export function applyForm(form: Form, v: Exact[]): Exact[] {
  return form.map((row) => scale(sum(row.map((entry, m) => multiply(entry, v[m]))), -30));
}

export function formMetric(form: Form, codeword: Exact[]): bigint {
  const v = codeword.map((x) => scale(x, 15));
  const value = inner(v, applyForm(form, v)).re;
  return overEnergy(value < 0n ? 0n : value, codeword);
}

export function formErrorQ30(form: Form, codeword: Exact[]): number {
  return Math.min(2 ** 30, Number(roundShift(formMetric(form, codeword), 30)));
}
