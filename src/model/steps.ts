// The steps of one decision in docs/numerics.md.

import { Status } from "../kernel/abi.js";
import {
  conj,
  type Exact,
  energyOf,
  inner,
  mapParts,
  multiply,
  roundShift,
  scale,
  subtract,
  sum,
  ZERO,
} from "../math/exact.js";
import {
  align,
  alignment,
  metric,
  narrow,
  ONE_Q30,
  peakBits,
  residual,
  unit,
  unitSamples,
} from "../math/fixed-point.js";

export interface Factorisation {
  shifts: number[];
  /** The antennas whose rows were kept. */
  kept: number[];
  basis: Exact[][];
  factor: Exact[][];
}

/** What a channel makes of a codeword. */
export interface Reception {
  status: number;
  solution: Exact[];
  weights: Exact[];
  gainQ42: bigint;
  errorQ30: bigint;
}

export interface Match {
  index: number;
  metricQ60: bigint;
  codeword: Exact[];
}

export function factorise(channel: Exact[][], noise: number): Factorisation {
  const noiseQ23 = peakBits(channel.flat()) === 0 ? 0n : BigInt(Math.min(noise, 2 ** 29));
  const result: Factorisation = { shifts: [], kept: [], basis: [], factor: [] };
  for (const [n, samples] of channel.entries()) {
    const padding = noiseQ23 === 0n ? [] : channel.map((_, k) => (k === n ? { re: noiseQ23, im: 0n } : ZERO));
    const raw = [...samples.map((x) => scale(x, 8)), ...padding];
    result.shifts.push(energyOf(raw) === 0n ? 0 : alignment(energyOf(raw)));
    const row = align(raw);
    const left = residual(result.basis, row);
    if (energyOf(left) <= energyOf(row) >> 24n) continue;
    result.basis.push(unit(residual(result.basis, align(left)), 30));
    const coordinates = result.basis.map((q) => scale(inner(q, row), -30));
    result.factor.push(coordinates.with(-1, { re: coordinates[coordinates.length - 1].re, im: 0n }));
    result.kept.push(n);
  }
  return result;
}

/** The codeword with the smallest metric; the first wins a tie. */
export function search(codewords: Iterable<Exact[]>, metricOf: (codeword: Exact[]) => bigint): Match {
  let best = { index: 0, metricQ60: 1n << 63n, codeword: [ZERO] };
  let index = 0;
  for (const codeword of codewords) {
    const metricQ60 = metricOf(codeword);
    if (metricQ60 < best.metricQ60) best = { index, metricQ60, codeword };
    index++;
  }
  return best;
}

/** Solves the rows in `order` against the triangular matrix `entry`, keeping every part within 2^bits. */
function substitute(start: Exact[], order: number[], entry: (n: number, k: number) => Exact, bits: number): Exact[] {
  let x = start;
  for (const [step, n] of order.entries()) {
    const known = sum(order.slice(0, step).map((k) => multiply(entry(n, k), x[k])));
    const quotient = mapParts(subtract(scale(x[n], 30), known), (part) => part / entry(n, n).re);
    const excess = Math.max(peakBits([quotient]) - bits, 0);
    x = x.with(n, quotient).map((value) => scale(value, -excess));
  }
  return x;
}

function oneAntenna(rx: number, antenna: number): Exact[] {
  return Array.from({ length: rx }, (_, n) => (n === antenna ? { re: 32767n, im: 0n } : ZERO));
}

/** Step 3.5. */
export function weightsOfSolution(
  { shifts, kept }: Pick<Factorisation, "shifts" | "kept">,
  solution: Exact[],
): Exact[] {
  const unscaled = shifts.map((shift, n) => scale(solution[kept.indexOf(n)] ?? ZERO, shift));
  return unitSamples(unscaled);
}

function solveWeights(
  { shifts, kept, factor }: Factorisation,
  channel: Exact[][],
  codeword: Exact[],
): Pick<Reception, "solution" | "weights"> {
  const correlation = kept.map((n) => scale(inner(channel[n].map(conj), codeword), shifts[n]));
  if (peakBits(correlation) === 0) {
    return {
      solution: [],
      weights: oneAntenna(
        channel.length,
        channel.findIndex((row) => peakBits(row) > 0),
      ),
    };
  }
  const order = [...kept.keys()];
  const halfway = substitute(narrow(correlation, 30), order, (n, k) => factor[n][k], 30);
  const solution = substitute(halfway, order.toReversed(), (n, k) => conj(factor[k][n]), 29);
  return { solution, weights: weightsOfSolution({ shifts, kept }, solution) };
}

/** Step 4, but for the limit on the error. */
export function measure(
  channel: Exact[][],
  weights: Exact[],
  codeword: Exact[],
): Pick<Reception, "gainQ42" | "errorQ30"> {
  const effective = codeword.map((_, m) =>
    inner(
      weights,
      channel.map((row) => row[m]),
    ),
  );
  const bits = peakBits(effective);
  if (bits === 0) return { gainQ42: 0n, errorQ30: ONE_Q30 };
  const direction = narrow(effective, 26);
  const errorQ30 = roundShift(metric([unit(direction, 30)], codeword), 30);
  return { gainQ42: roundShift(energyOf(direction), 70 - 2 * bits), errorQ30 };
}

/** Steps 3 and 4. */
export function receive(factorisation: Factorisation, channel: Exact[][], codeword: Exact[]): Reception {
  const rank = factorisation.kept.length;
  if (rank === 0) {
    const weights = oneAntenna(channel.length, 0);
    return { status: Status.noSignal, solution: [], weights, gainQ42: 0n, errorQ30: ONE_Q30 };
  }
  const solved = solveWeights(factorisation, channel, codeword);
  const { gainQ42, errorQ30 } = measure(channel, solved.weights, codeword);
  const status = rank === channel.length ? Status.ok : Status.rankDeficient;
  return { ...solved, status, gainQ42, errorQ30: BigInt(Math.min(Number(errorQ30), 2 ** 30)) };
}
