// "Staged codebooks" of docs/numerics.md: the bit-true decoder and search.

import {
  conj,
  type Exact,
  fromSamples,
  inner,
  mapParts,
  roundShift,
  scale,
  sum,
  turned,
  ZERO,
} from "../../math/exact.js";
import { unitSamples } from "../../math/fixed-point.js";
import { applyForm, type Form } from "../../model/forms.js";
import { CHOICES, choicesOf, reportOf, type StagedCodebook, termOf } from "./codebook.js";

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
      const u = applyForm(form, t);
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
