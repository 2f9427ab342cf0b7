// "NR reports" of docs/numerics.md: the bit-true search of enhanced Type II.

import {
  bitLength,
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
  timesReal,
  ZERO,
} from "../../math/exact.js";
import { ONE_Q30, peakBits, unit } from "../../math/fixed-point.js";
import { applyForm, type Form } from "../../model/forms.js";
import type { Report } from "../report.js";
import { greatest, range, rising, rotatedBeam, rotationsOf, type Sizes } from "./codebook.js";
import { amplitude, beamPhasors, codedValue, delaysOf, type Grid, phasor, subbandsOf, transform } from "./model.js";
import { type Choice, type Coefficient, PSK_PHASES, reportOfChoice, TOP_AMPLITUDE, TOP_REFERENCE } from "./pmi.js";

type Position = Pick<Coefficient, "tap" | "column">;

const totalOf = (values: bigint[]): bigint => values.reduce((all, each) => all + each, 0n);
const atLeast = (value: bigint, least: bigint): bigint => (value < least ? least : value);
const atMost = (value: bigint, most: bigint): bigint => (value > most ? most : value);
const limited = (x: Exact): Exact => mapParts(x, (part) => atMost(atLeast(part, -(1n << 23n)), 1n << 23n));

function share(part: bigint, whole: bigint): bigint {
  const shift = BigInt(Math.max(bitLength(whole) - 30, 0));
  return whole === 0n ? 0n : ((atMost(atLeast(part, 0n), whole) >> shift) << 30n) / (whole >> shift);
}

function powerIteration(A: Form, from: Exact[]): Exact[] {
  return range(12).reduce((s) => {
    const inside = applyForm(A, s).map((x, m) => subtract(s[m], x));
    const held = roundShift(inner(s, inside).re, 30);
    const z = inside.map((x, m) => subtract(x, timesReal(s[m], held, 31)));
    return peakBits(z) === 0 ? s : unit(z, 30);
  }, from);
}

/** Step 1. */
function startsOf(forms: Form[]): Exact[][] {
  const mean = forms[0].map((row, j) =>
    row.map((_, m) => mapParts(sum(forms.map((A) => A[j][m])), (part) => part / BigInt(forms.length))),
  );
  const [port] = greatest(
    mean.map((row, j) => -row[j].re),
    1,
  );
  const common = powerIteration(
    mean,
    mean.map((_, m) => (m === port ? { re: ONE_Q30, im: 0n } : ZERO)),
  );
  return forms.map((A) => powerIteration(A, common));
}

interface Beams extends Pick<Choice, "rotation" | "beams"> {
  /** The 2L beams, over all the ports. */
  basis: Exact[][];
  /** Of every rotation. */
  worths: bigint[];
}

/** Step 2. */
function chooseBeams(sizes: Sizes, starts: Exact[][]): Beams {
  const H = sizes.N1 * sizes.N2;
  const options = rotationsOf(sizes).map((rotation) => {
    const vectors = range(H).map((n) =>
      unit(
        beamPhasors(sizes, rotatedBeam(sizes, rotation, n)).map((x) => scale(x, -6)),
        30,
      ),
    );
    const halves = starts.flatMap((s) => [s.slice(0, H), s.slice(H)]);
    const held = vectors.map((b) =>
      totalOf(halves.map((half) => roundShift(energyOf([scale(inner(b, half), -30)]), 34))),
    );
    const beams = rising(greatest(held, sizes.L));
    const none = Array<Exact>(H).fill(ZERO);
    const basis = [...beams.map((n) => [...vectors[n], ...none]), ...beams.map((n) => [...none, ...vectors[n]])];
    return { rotation, beams, basis, worth: totalOf(beams.map((n) => held[n] ** (H === sizes.L ? 2n : 1n))) };
  });
  const worths = options.map(({ worth }) => worth);
  const [best] = greatest(worths, 1);
  return { ...options[best], worths };
}

function reduced(A: Form, basis: Exact[][]): Form {
  const images = basis.map((b) => applyForm(A, b));
  const upper = (i: number, j: number): Exact => scale(inner(basis[i], images[j]), -30);
  return basis.map((_, i) => basis.map((__, j) => (i <= j ? upper(i, j) : conj(upper(j, i)))));
}

interface Pruned {
  grid: Grid;
  before: Grid;
  taps: number[];
  kept: Position[];
}

function prune({ Mv, K0 }: Sizes, given: Grid, earlier?: Grid): Pruned {
  const excess = Math.max(peakBits(given.flat()) - 22, 0);
  const lowered = (rows: Grid): Grid => rows.map((row) => row.map((x) => scale(x, -excess)));
  const energies = lowered(given).map((row) => row.map((x) => roundShift(energyOf([x]), 18)));
  const taps = rising(greatest(energies.map(totalOf), Mv));
  const places = taps.flatMap((tap) => energies[tap].map((_, column) => ({ tap, column })));
  const kept = greatest(
    places.map(({ tap, column }) => energies[tap][column]),
    K0,
  ).map((k) => places[k]);
  const grid = given.map((row) => row.map(() => ZERO));
  for (const { tap, column } of kept) grid[tap][column] = scale(given[tap][column], -excess);
  return { grid, before: earlier ? lowered(earlier) : grid, taps, kept };
}

/** Step 3. */
function fitTaps(sizes: Sizes, forms: Form[], starts: Grid): Pruned {
  const delays = delaysOf(sizes);
  const back = delays.map((y) => mapParts(conj(y), (part) => part / BigInt(sizes.N3)));
  return range(12).reduce(
    ({ grid, before }) => {
      const ahead = grid.map((row, f) => row.map((x, i) => sum([x, timesReal(subtract(x, before[f][i]), 3n, 2)])));
      const stepped = transform(ahead, delays).map((c, t) => {
        const z = applyForm(forms[t], c);
        const error = share(inner(c, z).re, energyOf(c));
        return c.map((x, i) => sum([subtract(x, z[i]), timesReal(x, error, 30)]));
      });
      return prune(sizes, transform(stepped, back), grid);
    },
    prune(sizes, transform(starts, back)),
  );
}

function polar(x: Exact): { phase: number; size: bigint } {
  const along = range(PSK_PHASES).map((phase) => inner([phasor(phase, PSK_PHASES)], [x]).re);
  const [phase] = greatest(along, 1);
  return { phase, size: roundShift(along[phase], 30) };
}

function nearest(size: bigint, amplitudes: bigint[]): number {
  return greatest(
    amplitudes.map((each) => -((each - size) ** 2n)),
    1,
  )[0];
}

function weigh(forms: Form[], subbands: Grid): { error: bigint; weight: bigint }[] {
  const outsides = subbands.map((c, t) => inner(c, applyForm(forms[t], c)).re);
  const floored = outsides.map((outside, t) => atLeast(outside, 0n) + (energyOf(subbands[t]) >> 16n) + 1n);
  return subbands.map((c, t) => ({
    error: share(outsides[t], energyOf(c)),
    weight: share(floored.reduce(atMost), floored[t]) >> 5n,
  }));
}

/** Step 4. */
function quantize(
  sizes: Sizes,
  forms: Form[],
  { grid, kept }: Pruned,
): Pick<Choice, "references" | "coefficients"> & { cost: bigint } {
  const { N3, L } = sizes;
  const halfOf = ({ column }: Position): number => Math.floor(column / L);
  const strongest = grid[kept[0].tap][kept[0].column];
  const shift = Math.max(bitLength(energyOf([strongest])) - 30, 0);
  const divisor = atLeast(energyOf([strongest]) >> BigInt(shift), 1n);
  const targets = kept.map(({ tap, column }) =>
    limited(mapParts(scale(inner([strongest], [grid[tap][column]]), 22 - shift), (part) => part / divisor)),
  );
  const weaker = targets.filter((_, k) => halfOf(kept[k]) !== halfOf(kept[0]));
  const largest = weaker.map((x) => polar(x).size).reduce(atLeast, 0n);
  const k1 =
    1 +
    nearest(
      largest,
      range(TOP_REFERENCE).map((k) => amplitude(k + 1, TOP_AMPLITUDE)),
    );
  const references = [k1, k1].with(halfOf(kept[0]), TOP_REFERENCE);
  const coded = (x: Exact, position: Position): Coefficient | undefined => {
    const { phase, size } = polar(x);
    const k2 = nearest(size, [0n, ...range(8).map((k) => amplitude(references[halfOf(position)], k))]) - 1;
    return k2 < 0 ? undefined : { ...position, k2, phase };
  };
  const codes = targets.map((x, k) => (k === 0 ? { ...kept[0], k2: TOP_AMPLITUDE, phase: 0 } : coded(x, kept[k])));
  const sent = (): Coefficient[] => codes.filter((code) => code !== undefined);
  const subbands = (): Grid => subbandsOf(sizes, references, sent());

  for (let sweep = 0; sweep < 2; sweep++) {
    const weights = weigh(forms, subbands());
    for (const k of range(kept.length).slice(1)) {
      const { tap, column } = kept[k];
      const slopes = subbands().map((c, t) => {
        const g = subtract(applyForm([forms[t][column]], c)[0], timesReal(c[column], weights[t].error, 30));
        return timesReal(scale(inner([phasor(tap * t, N3)], [g]), -30), weights[t].weight, 0);
      });
      const curvature = atLeast(
        totalOf(forms.map((B, t) => roundShift(weights[t].weight * B[column][column].re, 30))),
        1n,
      );
      const now = codes[k];
      const step = mapParts(sum(slopes), (part) => part / curvature);
      codes[k] = coded(limited(subtract(now ? codedValue(sizes, references, now) : ZERO, step)), kept[k]);
    }
  }
  while (subbands().some((c) => energyOf(c) < 1n << 32n)) codes.pop();

  let exponent = 0n;
  let mantissa = 1n << 29n;
  for (const { error } of weigh(forms, subbands())) {
    const product = mantissa * atLeast(error, 1n);
    const excess = BigInt(bitLength(product) - 30);
    [exponent, mantissa] = [exponent + excess, product >> excess];
  }
  return { references, coefficients: sent(), cost: (exponent << 30n) + mantissa };
}

/** The report, and what the search works out on its way. */
export interface Etype2Trace {
  report: Report;
  starts: Exact[][];
  worths: bigint[];
  beamForms: Form[];
  /** These two are for each shift. */
  fitted: Grid[];
  costs: bigint[];
}

export function searchEtype2(sizes: Sizes, shifts: number, given: Form[]): Etype2Trace {
  const starts = startsOf(given);
  const { rotation, beams, basis, worths } = chooseBeams(sizes, starts);
  const forms = given.map((A) => reduced(A, basis));
  const onBeams = starts.map((s) => basis.map((b) => scale(inner(b, s), -30)));
  const fits = range(shifts).map((shift) => {
    const delayed = onBeams.map((s, t) => s.map((x) => scale(multiply(x, phasor(t * shift, shifts * sizes.N3)), -38)));
    const pruned = fitTaps(sizes, forms, delayed);
    return { rotation, beams, taps: pruned.taps, grid: pruned.grid, ...quantize(sizes, forms, pruned) };
  });
  const costs = fits.map(({ cost }) => cost);
  const cheapest = fits[costs.indexOf(costs.reduce(atMost))];
  const fitted = fits.map(({ grid }) => grid);
  return { report: reportOfChoice(sizes, cheapest), starts, worths, beamForms: forms, fitted, costs };
}
