// "NR reports" of docs/numerics.md: the bit-true decoders, and the search of Type I.

import { sineQ24 } from "../../codebook/seeded.js";
import {
  type Exact,
  energyOf,
  mapParts,
  multiply,
  roundShift,
  saturate16,
  scale,
  sum,
  timesReal,
  turned,
  ZERO,
} from "../../math/exact.js";
import { unit } from "../../math/fixed-point.js";
import type { Form } from "../../model/forms.js";
import type { Report } from "../report.js";
import { greatest, gridOf, range, rotatedBeam, type Sizes } from "./codebook.js";
import { type Coefficient, checkLegal, choiceOf, PSK_PHASES, TOP_AMPLITUDE, TOP_REFERENCE, type1Pmi } from "./pmi.js";

/** A row for each subband or tap, and a column for each of the 2L beams. */
export type Grid = Exact[][];

export function phasor(k: number, n: number): Exact {
  const phase = Math.floor((2 ** 32 * (((k % n) + n) % n)) / n);
  return { re: BigInt(64 * sineQ24(phase + 2 ** 30)), im: BigInt(64 * sineQ24(phase)) };
}

function beamPhasor({ N1, N2 }: Sizes, [l, m]: number[], x1: number, x2: number): Exact {
  return phasor(x1 * l * N2 + x2 * m * N1, 4 * N1 * N2);
}

export function beamPhasors(sizes: Sizes, beam: number[]): Exact[] {
  return range(sizes.N1).flatMap((x1) => range(sizes.N2).map((x2) => beamPhasor(sizes, beam, x1, x2)));
}

function codewordOf(w: Exact[]): Exact[] {
  return unit(w, 15).map((x) => mapParts(x, saturate16));
}

/** The report, and each beam's metric summed over the subbands. */
export function searchType1(sizes: Sizes, forms: Form[]): { report: Report; beamMetrics: bigint[] } {
  const { N1, N2 } = sizes;
  const H = N1 * N2;
  const lags = range(2 * N1 - 1).flatMap((a) => range(2 * N2 - 1).map((b) => [a - N1 + 1, b - N2 + 1]));
  const pairs = range(H).flatMap((x) => range(H).map((y) => [x, y]));
  const pairsAt = lags.map(([d1, d2]) =>
    pairs.filter(([x, y]) => Math.floor(y / N2) - Math.floor(x / N2) === d1 && (y % N2) - (x % N2) === d2),
  );
  const byLag = (entriesOf: (x: number, y: number) => Exact[]): Exact[] =>
    pairsAt.map((own) => scale(sum(own.flatMap(([x, y]) => entriesOf(x, y))), -5));
  const sums = forms.map((A) => [byLag((x, y) => [A[x][y], A[H + x][H + y]]), byLag((x, y) => [A[x][H + y]])]);
  const tallies = gridOf(sizes).map((beam) => {
    const phasors = lags.map(([d1, d2]) => beamPhasor(sizes, beam, d1, d2));
    const gains = sums.map((both) => {
      const [within, across] = both.map((own) => sum(own.map((x, d) => multiply(x, phasors[d]))));
      return range(4).map((n) => -roundShift(within.re, 25) - turned(scale(across, -24), n).re);
    });
    const coPhases = gains.map((own) => greatest(own, 1)[0]);
    return {
      report: Uint8Array.of(...beam, ...coPhases),
      gain: gains.reduce((all, own, t) => all + own[coPhases[t]], 0n),
    };
  });
  const gains = tallies.map(({ gain }) => gain);
  const [best] = greatest(gains, 1);
  return { report: tallies[best].report, beamMetrics: gains.map((gain) => -gain) };
}

export function decodeType1(sizes: Sizes, report: Report): Exact[][] {
  const { i11, i12, i2 } = type1Pmi(sizes, report);
  const beam = beamPhasors(sizes, [i11, i12]).map((x) => scale(x, -6));
  return i2.map((coPhase) => codewordOf([...beam, ...beam.map((x) => turned(x, coPhase))]));
}

/** 2^(−n/4) in Q30. */
const QUARTER_POWERS = [1073741824n, 902905651n, 759250125n, 638450708n];

export function amplitude(k1: number, k2: number): bigint {
  const quarters = TOP_REFERENCE - k1 + 2 * (TOP_AMPLITUDE - k2);
  return roundShift(QUARTER_POWERS[quarters % 4], 8 + (quarters >> 2));
}

export function codedValue({ L }: Sizes, references: number[], { column, k2, phase }: Coefficient): Exact {
  return timesReal(phasor(phase, PSK_PHASES), amplitude(references[Math.floor(column / L)], k2), 30);
}

/** Row a of the result is Σ grid[b]·table[a·b mod N3]. */
export function transform(grid: Grid, table: Exact[]): Grid {
  const columns = grid[0].map((_, i) =>
    grid.flatMap((row, b) => (row[i].re || row[i].im ? [[b, row[i]] as const] : [])),
  );
  return grid.map((_, a) =>
    columns.map((own) => scale(sum(own.map(([b, x]) => multiply(x, table[(a * b) % grid.length]))), -30)),
  );
}

export function delaysOf({ N3 }: Sizes): Exact[] {
  return range(N3).map((k) => phasor(k, N3));
}

export function subbandsOf(sizes: Sizes, references: number[], coefficients: Coefficient[]): Grid {
  const taps = range(sizes.N3).map(() => Array<Exact>(2 * sizes.L).fill(ZERO));
  for (const each of coefficients) taps[each.tap][each.column] = codedValue(sizes, references, each);
  return transform(taps, delaysOf(sizes));
}

export function decodeEtype2(sizes: Sizes, report: Report): Exact[][] {
  const { rotation, beams, references, coefficients } = choiceOf(sizes, report);
  const phasors = beams.map((n) => beamPhasors(sizes, rotatedBeam(sizes, rotation, n)));
  return subbandsOf(sizes, references, coefficients).map((c, t) => {
    checkLegal(energyOf(c) >= 1n << 14n, `its taps cancel on subband ${t}`);
    const halves = [c.slice(0, sizes.L), c.slice(sizes.L)];
    return codewordOf(
      halves.flatMap((own) =>
        phasors[0].map((_, x) => scale(sum(own.map((each, i) => multiply(each, phasors[i][x]))), -30)),
      ),
    );
  });
}
