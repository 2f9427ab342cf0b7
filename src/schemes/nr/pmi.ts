// Between a report's bytes, the standard's indices, and the coefficients that those stand for.

import { InputError } from "../../input-error.js";
import { binomial } from "../../math/special.js";
import { total } from "../../math/statistics.js";
import type { Report } from "../report.js";
import { range, type Sizes } from "./codebook.js";

export type Type1Pmi = { i11: number; i12: number; i2: number[] };

/** The last three have a row for each tap. */
export type Etype2Pmi = {
  i11: number[];
  i12: number;
  i16: number;
  i18: number;
  i23: number[];
  i17: number[][];
  i24: number[][];
  i25: number[][];
};

/** One that is sent. Its column is a beam of the first polarisation, or L more for the second. */
export interface Coefficient {
  tap: number;
  column: number;
  k2: number;
  phase: number;
}

/** What an enhanced Type II report says. */
export interface Choice {
  rotation: number[];
  /** Both in rising order. */
  beams: number[];
  taps: number[];
  /** k1 of each polarisation. */
  references: number[];
  /** The strongest first. */
  coefficients: Coefficient[];
}

export const TOP_REFERENCE = 15;
export const TOP_AMPLITUDE = 7;
export const PSK_PHASES = 16;
const HEADER_BYTES = 9;

export function reportBytesOf({ N3, L, Mv }: Sizes): number {
  return L === 0 ? 2 + N3 : HEADER_BYTES + 2 * L * Mv;
}

function choose(n: number, k: number): number {
  return n < k ? 0 : Math.round(binomial(n, k));
}

const indexBits = (count: number): number => 32 - Math.clz32(count - 1);

/** A report's size (TS 38.212 6.3.2.1.2), where `sent` coefficients are not zero. */
export function bitsOf({ N1, N2, N3, O1, O2, L, Mv }: Sizes, sent: number): number {
  if (L === 0) return indexBits(N1 * O1) + indexBits(N2 * O2) + 2 * N3;
  const subsets = indexBits(O1 * O2) + indexBits(choose(N1 * N2, L)) + indexBits(choose(N3 - 1, Mv - 1));
  return subsets + 2 * L * Mv + indexBits(sent) + 4 + 7 * (sent - 1);
}

export function subsetIndex(chosen: number[], n: number): number {
  return total(chosen.map((x, i) => choose(n - 1 - x, chosen.length - i)));
}

function subsetOf(index: number, n: number, count: number): number[] {
  const chosen: number[] = [];
  let left = index;
  for (let x = 0; chosen.length < count; x++) {
    const passed = choose(n - 1 - x, count - chosen.length);
    if (left < passed) continue;
    left -= passed;
    chosen.push(x);
  }
  return chosen;
}

export function checkLegal(isLegal: boolean, rule: string): void {
  if (!isLegal) throw new InputError(`this is no legal report of the codebook: ${rule}`);
}

function checkLength(sizes: Sizes, report: Report): void {
  const isBytes = report instanceof Uint8Array && report.length === reportBytesOf(sizes);
  checkLegal(isBytes, `it must be a Uint8Array of ${reportBytesOf(sizes)} bytes`);
}

export function type1Pmi(sizes: Sizes, report: Report): Type1Pmi {
  checkLength(sizes, report);
  const [i11, i12, ...i2] = report;
  checkLegal(i11 < sizes.N1 * sizes.O1 && i12 < sizes.N2 * sizes.O2, "its beam is past the grid");
  checkLegal(
    i2.every((coPhase) => coPhase < 4),
    "a co-phase is over 3",
  );
  return { i11, i12, i2 };
}

/** Each coefficient has a byte: its bit of i₁,₇ at the top, then three bits of i₂,₄ and four of i₂,₅. */
export function etype2Pmi(sizes: Sizes, report: Report): Etype2Pmi {
  checkLength(sizes, report);
  const { L, Mv } = sizes;
  const field = (shift: number, mask: number): number[][] =>
    range(Mv).map((f) => range(2 * L).map((i) => (report[HEADER_BYTES + 2 * L * f + i] >> shift) & mask));
  const [q1, q2, i12Low, i12High, i16Low, i16High, i18, ...i23] = report.subarray(0, HEADER_BYTES);
  const subsets = { i12: i12Low + 256 * i12High, i16: i16Low + 256 * i16High };
  return { i11: [q1, q2], ...subsets, i18, i23, i17: field(7, 1), i24: field(4, 7), i25: field(0, 15) };
}

export function choiceOf(sizes: Sizes, report: Report): Choice {
  const { N1, N2, N3, O1, O2, L, Mv, K0 } = sizes;
  const { i11, i12, i16, i17, i18, i23, i24, i25 } = etype2Pmi(sizes, report);
  checkLegal(i11[0] < O1 && i11[1] < O2, "i11 is past the oversampling");
  checkLegal(i12 < choose(N1 * N2, L) && i16 < choose(N3 - 1, Mv - 1), "i12 or i16 names no subset");
  checkLegal(
    i23.every((k1) => k1 >= 1 && k1 <= TOP_REFERENCE),
    "i23 must be from 1 to 15",
  );
  const taps = [0, ...subsetOf(i16, N3 - 1, Mv - 1).map((n) => n + 1)];
  const all = taps.flatMap((tap, f) =>
    i17[f].map((bit, column) => ({ bit, tap, column, k2: i24[f][column], phase: i25[f][column] })),
  );
  checkLegal(
    all.every(({ bit, k2, phase }) => bit || k2 + phase === 0),
    "a coefficient that is not sent has a value",
  );
  const sent = all.filter(({ bit }) => bit);
  checkLegal(sent.length <= K0, `it has ${sent.length} coefficients, and the most is ${K0}`);
  const { tap, column, k2, phase } = sent[i18] ?? {};
  const isOne = tap === 0 && k2 === TOP_AMPLITUDE && phase === 0 && i23[Math.floor(column / L)] === TOP_REFERENCE;
  checkLegal(isOne, "i18 must name a coefficient of tap 0 whose value is 1");
  const coefficients = [sent[i18], ...sent.toSpliced(i18, 1)];
  return { rotation: i11, beams: subsetOf(i12, N1 * N2, L), taps, references: i23, coefficients };
}

/** The standard counts taps from the strongest coefficient's. That only turns each subband's phase. */
export function reportOfChoice(sizes: Sizes, { rotation, beams, taps, references, coefficients }: Choice): Report {
  const { N1, N2, N3, L } = sizes;
  const [strongest] = coefficients;
  const counted = (tap: number): number => (tap - strongest.tap + N3) % N3;
  const n3 = taps.map(counted).sort((a, b) => a - b);
  const i12 = subsetIndex(beams, N1 * N2);
  const i16 = subsetIndex(n3.slice(1), N3);
  const i18 = coefficients.filter(({ tap, column }) => tap === strongest.tap && column < strongest.column).length;
  const report = new Uint8Array(reportBytesOf(sizes));
  report.set([...rotation, i12, i12 >> 8, i16, i16 >> 8, i18, ...references]);
  for (const { tap, column, k2, phase } of coefficients)
    report[HEADER_BYTES + 2 * L * n3.indexOf(counted(tap)) + column] = 0x80 | (k2 << 4) | phase;
  return report;
}
