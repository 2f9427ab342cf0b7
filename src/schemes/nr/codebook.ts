// The sizes of the two NR codebooks whose report covers a carrier (TS 38.214 5.2.2.2.1 and 5.2.2.2.5, rank 1).

import { NR_LAYOUTS, oversampling } from "../../codebook/standard.js";
import { checkInteger, InputError } from "../../input-error.js";

export const MAX_SUBBANDS = 19;

/** A bandwidth part has no fewer. Type I may also have one report for the whole of it. */
const LEAST_ETYPE2_SUBBANDS = 3;

/** Table 5.2.2.2.5-1, for paramCombination 1 to 8. */
const COMBINATIONS = [
  { L: 2, p: 1 / 4, beta: 1 / 4 },
  { L: 2, p: 1 / 4, beta: 1 / 2 },
  { L: 4, p: 1 / 4, beta: 1 / 4 },
  { L: 4, p: 1 / 4, beta: 1 / 2 },
  { L: 4, p: 1 / 4, beta: 3 / 4 },
  { L: 4, p: 1 / 2, beta: 1 / 2 },
  { L: 6, p: 1 / 4, beta: 1 / 2 },
  { L: 6, p: 1 / 4, beta: 3 / 4 },
];

export interface NrOptions {
  /** The panel's columns and rows. It has 2·n1·n2 ports. */
  n1: number;
  n2: number;
  /** N3, those of one report. */
  subbands: number;
  /** For enhanced Type II, its paramCombination. Absent or 0 for Type I. */
  combination?: number;
}

/** With the standard's own symbols. The last three are 0 for Type I. */
export interface Sizes {
  N1: number;
  N2: number;
  N3: number;
  O1: number;
  O2: number;
  L: number;
  Mv: number;
  K0: number;
}

function checkCombination(combination: number, ports: number, subbands: number): void {
  checkInteger("the paramCombination of enhanced Type II", combination, 1, COMBINATIONS.length);
  const refuse = (rule: string): never => {
    throw new InputError(`${rule} (TS 38.214 5.2.2.2.5)`);
  };
  if (ports < 4) refuse("enhanced Type II needs 4 ports or more; choose a panel from 2x1 on, or nr-type1");
  if (ports === 4 && combination > 2) refuse(`4 ports allow only the combinations 1 and 2, not ${combination}`);
  if (ports < 32 && combination > 6) refuse(`combination ${combination} needs 32 ports, not ${ports}; choose 1 to 6`);
  if (subbands < LEAST_ETYPE2_SUBBANDS)
    refuse(
      `enhanced Type II reports on ${LEAST_ETYPE2_SUBBANDS} to ${MAX_SUBBANDS} subbands, not ${subbands}; give carriers, and a --subband that cuts them so`,
    );
}

/** Refuses what the standard forbids. */
export function sizesOf({ n1: N1, n2: N2, subbands: N3, combination = 0 }: NrOptions): Sizes {
  if (!NR_LAYOUTS.includes(`${N1}x${N2}`) || typeof N1 !== "number" || typeof N2 !== "number")
    throw new InputError(`NR has no ${N1}x${N2} layout; choose from ${NR_LAYOUTS.join(", ")}`);
  if (N3 > MAX_SUBBANDS)
    throw new InputError(
      `an NR report covers at most ${MAX_SUBBANDS} subbands, not ${N3} (TS 38.214 5.2.1.4); give a larger --subband`,
    );
  checkInteger("the number of subbands", N3, 1, MAX_SUBBANDS);
  if (combination !== 0) checkCombination(combination, 2 * N1 * N2, N3);
  const { L = 0, p = 0, beta = 0 } = COMBINATIONS[combination - 1] ?? {};
  const Mv = Math.ceil(p * N3);
  return { N1, N2, N3, O1: oversampling(N1), O2: oversampling(N2), L, Mv, K0: Math.ceil(beta * 2 * L * Mv) };
}

export function range(count: number): number[] {
  return [...Array(count).keys()];
}

/** The places of the `count` greatest values, from the greatest down. The first wins a tie. */
export function greatest(values: (number | bigint)[], count: number): number[] {
  return range(values.length)
    .sort((a, b) => Number(values[b] > values[a]) - Number(values[b] < values[a]))
    .slice(0, count);
}

export const rising = (places: number[]): number[] => places.toSorted((a, b) => a - b);

/** Beam n of a rotation, as (l, m) on the oversampled grid. */
export function rotatedBeam({ N1, O1, O2 }: Sizes, [q1, q2]: number[], n: number): [l: number, m: number] {
  return [O1 * (n % N1) + q1, O2 * Math.floor(n / N1) + q2];
}

export function rotationsOf({ O1, O2 }: Sizes): number[][] {
  return range(O1).flatMap((q1) => range(O2).map((q2) => [q1, q2]));
}

/** The beams (l, m) of Type I, in the order in which ties are broken. */
export function gridOf({ N1, N2, O1, O2 }: Sizes): [l: number, m: number][] {
  return range(N1 * O1).flatMap((l) => range(N2 * O2).map((m): [number, number] => [l, m]));
}
