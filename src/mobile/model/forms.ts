// "Subbands" and "Staged codebooks" of docs/numerics.md: the two searches that work on a form.

import { CHOICES, choicesOf, reportOf, type StagedCodebook, termOf } from "../../codebook/staged.js";
import {
  conj,
  type Exact,
  fromSamples,
  inner,
  mapParts,
  multiply,
  roundShift,
  scale,
  subtract,
  sum,
  ZERO,
} from "../../math/exact.js";
import { ONE_Q30, overEnergy, unitSamples } from "../../math/fixed-point.js";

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

function apply(form: Form, v: Exact[]): Exact[] {
  return form.map((row) => scale(sum(row.map((entry, m) => multiply(entry, v[m]))), -30));
}

export function formMetric(form: Form, codeword: Exact[]): bigint {
  const v = codeword.map((x) => scale(x, 15));
  const value = inner(v, apply(form, v)).re;
  return overEnergy(value < 0n ? 0n : value, codeword);
}

function turned(x: Exact, turns: number): Exact {
  return turns === 0 ? x : turned({ re: -x.im, im: x.re }, turns - 1);
}

/** A stage's vector times its step, before any turn. */
function scaledVector({ tx, steps, vectors }: StagedCodebook, stage: number, vector: number): Exact[] {
  const entries = fromSamples(vectors.subarray(2 * tx * vector, 2 * tx * (vector + 1)));
  return entries.map((x) => mapParts(x, (part) => roundShift(part * BigInt(steps[stage]), 15)));
}

function withTerm(w: Exact[], t: Exact[], turns: number): Exact[] {
  return w.map((x, m) => sum([x, turned(t[m], turns)]));
}

export function decodeReport(codebook: StagedCodebook, report: Uint8Array): Exact[] {
  const total = choicesOf(codebook, report).reduce((w, choice, stage) => {
    const { vector, turns } = termOf(stage, choice);
    return withTerm(w, scaledVector(codebook, stage, vector), turns);
  }, Array<Exact>(codebook.tx).fill(ZERO));
  return unitSamples(total);
}

interface Survivor {
  w: Exact[];
  outside: bigint;
  energy: bigint;
  choices: number[];
}

export function searchStaged(form: Form, codebook: StagedCodebook, width: number): Uint8Array {
  let survivors: Survivor[] = [{ w: form.map(() => ZERO), outside: 0n, energy: 0n, choices: [] }];
  for (const stage of codebook.steps.keys()) {
    const terms = Array.from({ length: CHOICES }, (_, choice) => {
      const { vector, turns } = termOf(stage, choice);
      const t = scaledVector(codebook, stage, vector);
      const u = apply(form, t);
      return { t, u, turns, outside: roundShift(inner(t, u).re, 31), energy: roundShift(inner(t, t).re, 31) + 1n };
    });
    const candidates = survivors.flatMap(({ w, outside, energy, choices }) =>
      terms.map((term, choice): Survivor => {
        const cross = (v: Exact[]): bigint => turned(conj(scale(inner(v, w), -30)), term.turns).re;
        return {
          w: withTerm(w, term.t, term.turns),
          outside: outside + term.outside + cross(term.u),
          energy: energy + term.energy + cross(term.t),
          choices: [...choices, choice],
        };
      }),
    );
    // The sort is stable, so the earlier candidate wins a tie.
    survivors = candidates.sort((a, b) => Number(a.outside * b.energy - b.outside * a.energy)).slice(0, width);
  }
  return reportOf(survivors[0].choices);
}
