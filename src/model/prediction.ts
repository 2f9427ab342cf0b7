// "Prediction" of docs/numerics.md.

import {
  bitLength,
  conj,
  type Exact,
  energyOf,
  inner,
  mapParts,
  multiply,
  roundShift,
  saturate16,
  scale,
  squareRoot,
  subtract,
  sum,
  timesReal,
  ZERO,
} from "../math/exact.js";
import { narrow, ONE_Q30, peakBits, unit } from "../math/fixed-point.js";

export interface ExactEstimate {
  exponent: number;
  noiseQ23: number;
  h: Exact[];
}

interface Setting {
  order: number;
  ahead: number;
  coherent: boolean;
}

/** `sums[d][s]` belongs to the times s and s + d. */
interface Gathered {
  levels: number[];
  sums: Exact[][];
}

interface Norm {
  root: bigint;
  inverse: bigint;
  size: number;
}

export interface Fit {
  last: number;
  /** Both are empty where there is too little history. */
  filter: Exact[];
  taps: { weight: Exact; offset: number }[];
}

const ONE: Exact = { re: ONE_Q30, im: 0n };

const range = (first: number, last: number): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const sizeOf = (energy: bigint): number => (bitLength(energy) + 1) >> 1;

function turnBetween(earlier: ExactEstimate, later: ExactEstimate, { coherent }: Setting): Exact {
  const product = [inner(earlier.h, later.h)];
  return coherent || peakBits(product) === 0 ? ONE : unit(narrow(product, 26), 30)[0];
}

/** Step 1, for each subcarrier's history in turn. */
export function gather(histories: ExactEstimate[][], setting: Setting): Gathered {
  const times = histories[0].length;
  let levels = Array<number>(times).fill(-4096);
  let sums = range(0, setting.order).map((lag) => range(lag, times - 1).map(() => ZERO));
  for (const history of histories) {
    const sizes = history.map(({ h }) => sizeOf(energyOf(h)));
    const own = history.map(({ exponent }, t) => (sizes[t] === 0 ? levels[t] : exponent + sizes[t]));
    const raised = levels.map((level, t) => Math.max(level, own[t]));
    const turns = history.map((estimate, t) => (t > 0 ? turnBetween(history[t - 1], estimate, setting) : ONE));
    const rises = raised.map((level, t) => level - levels[t]);
    sums = sums.map((row, lag) =>
      row.map((before, s) => {
        const t = s + lag;
        const kept = lag === 0 ? scale(before, -2 * rises[s]) : scale(scale(before, -rises[s]), -rises[t]);
        const term = scale(inner(history[s].h, history[t].h), 30 - sizes[s] - sizes[t]);
        const turn = range(s + 1, t).reduceRight((q, i) => scale(multiply(conj(turns[i]), q), -30), ONE);
        return sum([kept, scale(multiply(term, turn), own[s] - raised[s] + own[t] - raised[t] - 22)]);
      }),
    );
    levels = raised;
  }
  return { levels, sums };
}

function normsOf({ levels, sums }: Gathered, run: number[], { coherent }: Setting): Norm[] {
  const most = Math.max(...run.map((t) => sizeOf(sums[0][t].re) + levels[t]));
  const norms: Norm[] = [];
  for (const t of run) {
    const size = coherent ? most - levels[t] : sizeOf(sums[0][t].re);
    const root = coherent ? ONE_Q30 : squareRoot(roundShift(sums[0][t].re, 2 * size - 60));
    norms[t] = { root, inverse: (1n << 59n) / root, size };
  }
  return norms;
}

/** Step 3. `correlation` takes any two times of the run. */
function burg(correlation: (s: number, t: number) => Exact, run: number[], order: number): Exact[] {
  let a: Exact[] = [{ re: 1n << 22n, im: 0n }];
  for (let m = 1; m <= order; m++) {
    const u = [...a, ZERO];
    const v = u.toReversed().map(conj);
    const c = (j: number, i: number): Exact => sum(run.slice(m).map((t) => correlation(t - j, t - i)));
    const image = u.map((_, j) => sum(u.map((entry, i) => multiply(sum([c(j, i), c(m - i, m - j)]), entry))));
    const y = narrow(image, 30);
    const [n, { re: d }] = narrow([subtract(ZERO, inner(v, y)), { re: inner(u, y).re, im: 0n }], 30);
    if (d <= 0n || energyOf([n]) >= d * d) break;
    const k = mapParts(n, (part) => (part << 30n) / d);
    a = u.map((entry, i) => sum([entry, scale(multiply(k, v[i]), -30)]));
  }
  return range(0, order).map((i) => a[i] ?? ZERO);
}

/** Steps 2 to 4. */
export function fit(gathered: Gathered, setting: Setting): Fit {
  const { levels, sums } = gathered;
  const { order, ahead } = setting;
  const newest = levels.length - 1;
  const last = sums[0].findLastIndex(({ re }) => re > 0n);
  const run = range(sums[0].findLastIndex(({ re }, t) => t < last && re === 0n) + 1, last);
  if (run.length <= order) return { last: last < 0 ? newest : last, filter: [], taps: [] };

  const norms = normsOf(gathered, run, setting);
  const correlation = (s: number, t: number): Exact => {
    if (s > t) return conj(correlation(t, s));
    const scaled = scale(sums[t - s][s], 30 - norms[s].size - norms[t].size);
    const loading = { re: s === t ? 16n : 0n, im: 0n };
    return sum([timesReal(scaled, roundShift(norms[s].inverse * norms[t].inverse, 30), 32), loading]);
  };
  const filter = burg(correlation, run, order);

  let weights = filter.slice(1).map((_, i) => (i === 0 ? { re: 1n << 16n, im: 0n } : ZERO));
  for (let step = 0; step < Math.min(ahead + newest - last, 4); step++)
    weights = weights.map((_, i, c) => subtract(c[i + 1] ?? ZERO, scale(multiply(c[0], filter[i + 1]), -22)));
  const taps = weights.map((weight, i) => ({
    weight: timesReal(weight, roundShift(norms[last].root * norms[last - i].inverse, 30), 29),
    offset: norms[last].size + levels[last] - norms[last - i].size - levels[last - i],
  }));
  return { last, filter, taps };
}

function extrapolate(
  used: ExactEstimate[],
  { taps }: Fit,
  setting: Setting,
): Omit<ExactEstimate, "noiseQ23"> | undefined {
  if (used.length === 0 || used.some(({ h }) => peakBits(h) === 0)) return undefined;
  const exponents = used.map(({ exponent }, i) => exponent + taps[i].offset);
  const most = Math.max(...exponents);
  let turn = ONE;
  const weights = used.map((estimate, i) => {
    if (i > 0) turn = scale(multiply(turn, turnBetween(estimate, used[i - 1], setting)), -30);
    return scale(multiply(taps[i].weight, turn), exponents[i] - most - 4);
  });
  const x = narrow(weights, 26);
  const y = used[0].h.map((_, m) => sum(used.map(({ h }, i) => multiply(x[i], h[m]))));
  if (peakBits(y) === 0) return undefined;
  return {
    exponent: most + peakBits(weights) + peakBits(y) - 83,
    h: narrow(y, 15).map((entry) => mapParts(entry, saturate16)),
  };
}

/** Step 5. */
export function predictExactly(history: ExactEstimate[], fitted: Fit, setting: Setting): ExactEstimate {
  const last = history[fitted.last];
  const used = fitted.taps.map((_, i) => history[fitted.last - i]);
  const { exponent, h } = extrapolate(used, fitted, setting) ?? last;
  const noise = Number(roundShift(BigInt(Math.min(last.noiseQ23, 2 ** 29)), exponent - last.exponent));
  return { exponent, h, noiseQ23: last.noiseQ23 === 0 ? 0 : Math.min(Math.max(noise, 1), 2 ** 29) };
}
