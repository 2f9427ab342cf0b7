// "The search in 16 bits" of docs/numerics.md, bit for bit.

import {
  bitLength,
  conj,
  type Exact,
  energyOf,
  fromSamples,
  inner,
  mapParts,
  roundShift,
  scale,
  sum,
  timesReal,
  turned,
  ZERO,
} from "../../math/exact.js";
import { unit } from "../../math/fixed-point.js";
import type { Form } from "../../model/forms.js";
import { CHOICES, reportOf, type StagedCodebook, termOf } from "./codebook.js";

const LOWEST_LEVEL = -16128n;
const MAX_ROOM = 28672n;
const LAST_LARGE_STAGE = 2;

interface Survivor {
  w: Exact[];
  value: bigint;
  excess: bigint;
  choices: number[];
}

function limited(x: bigint, lowest: bigint, highest: bigint): bigint {
  return x < lowest ? lowest : x > highest ? highest : x;
}

/** The Hermitian matrix with these entries for m ≥ j. */
function mirrored(size: number, entry: (j: number, m: number) => Exact): Exact[][] {
  return Array.from({ length: size }, (_, j) =>
    Array.from({ length: size }, (_, m) => (m < j ? conj(entry(m, j)) : entry(j, m))),
  );
}

/** Row j is column j of the form, with the mean eigenvalue off and a Frobenius norm of 1. */
export function narrowForm(form: Form): Exact[][] {
  const quarter = (j: number, m: number): Exact => mapParts(form[m][j], (part) => part >> 2n);
  const mean = sum(form.map((_, j) => quarter(j, j))).re / BigInt(form.length);
  const centred = mirrored(form.length, (j, m) =>
    j === m ? { re: quarter(j, j).re - mean, im: 0n } : quarter(j, m),
  ).flat();
  const entries = energyOf(centred) > 0n ? unit(centred, 14) : centred;
  return mirrored(form.length, (j, m) => entries[j * form.length + m]);
}

/** A survivor's excess at the moved level, over twice the step. */
function baseOf({ w, excess }: Survivor, move: bigint, z: bigint): bigint {
  const shift = BigInt(15 - bitLength(z));
  const moved = limited(excess - ((energyOf(w) * move) >> 15n), -((3n * z) << 14n), (3n * z) << 14n);
  return ((moved << shift) * (((1n << 29n) - 1n) / (z << shift))) >> 15n;
}

/** A rough 1/e for a candidate of `parent`. Its term adds 2·z·sign·along to the energy. */
function weightOf(best: Survivor, parent: Survivor, z: bigint, along: bigint, sign: bigint): bigint {
  const shift = BigInt(Math.max(bitLength(energyOf(best.w) + z * z) - 14, 1));
  const [reference, own] = [best, parent].map(({ w }) => (energyOf(w) + z * z) >> shift);
  const room = limited(((7n * reference) >> 2n) - own - sign * (((along >> 15n) * z) >> (shift - 1n)), 0n, MAX_ROOM);
  return (reference * reference + 2n * room * room) >> 16n;
}

export function searchStaged16(form: Form, { tx, steps, vectors }: StagedCodebook, width: number): Uint8Array {
  const a = narrowForm(form);
  let survivors: Survivor[] = [{ w: form.map(() => ZERO), value: 0n, excess: 0n, choices: [] }];
  let level = 0n;
  const numberMask = (1n << BigInt(bitLength(BigInt(CHOICES * width - 1)))) - 1n;
  for (const [stage, step] of steps.entries()) {
    const z = roundShift(BigInt(step), 16);
    const [best] = survivors;
    const wanted = best.excess / (energyOf(best.w) >> 15n || 1n);
    const move = limited(level + wanted, LOWEST_LEVEL, 0n) - level;
    level += move;
    const levelled = a.map((column, j) => column.with(j, { re: column[j].re - level, im: 0n }));
    const bases = survivors.map((survivor) => baseOf(survivor, move, z));
    const candidates: { key: bigint; value: bigint; parent: Survivor; choice: number; d: Exact[] }[] = [];
    for (let first = 0; first < CHOICES; first += stage === 0 ? 1 : 4) {
      const { vector } = termOf(stage, first);
      const d = fromSamples(vectors.subarray(2 * tx * vector, 2 * tx * (vector + 1)));
      const g = levelled.map((column) => scale(inner(column, d), -15));
      const own = (inner(d, g).re * z) >> 16n;
      for (const [p, parent] of survivors.entries()) {
        const offer = (choice: number, value: bigint, weighted: bigint): number =>
          candidates.push({ key: (weighted & ~numberMask) + BigInt(CHOICES * p + choice), value, parent, choice, d });
        const cross = inner(parent.w, g);
        const along = stage <= LAST_LARGE_STAGE ? inner(parent.w, d) : ZERO;
        if (stage === 0) offer(first, own, own);
        for (const part of stage === 0 ? [] : (["re", "im"] as const)) {
          const sign = cross[part] < 0n ? 1n : -1n;
          const value = bases[p] + own + sign * cross[part];
          const turns = (sign > 0n ? { re: 0, im: 3 } : { re: 2, im: 1 })[part];
          offer(first + turns, value, (value * weightOf(best, parent, z, along[part], sign)) >> 15n);
        }
      }
    }
    survivors = candidates
      .sort((x, y) => Number(x.key - y.key))
      .slice(0, width)
      .map(({ value, parent, choice, d }) => ({
        w: parent.w.map((x, m) => sum([x, timesReal(turned(d[m], termOf(stage, choice).turns), z, 15)])),
        value,
        excess: 2n * ((value * z) >> 15n),
        choices: [...parent.choices, choice],
      }));
  }
  const isBetter = (x: Survivor, y: Survivor): boolean => x.value * energyOf(y.w) < y.value * energyOf(x.w);
  return reportOf(survivors.reduce((winner, next) => (isBetter(next, winner) ? next : winner)).choices);
}
