// The search of enhanced Type II in float64. A subband's matrix here is P = I − A, held as its columns.

import { addOuter, innerWithEach, linearCombination, type Matrix, zeroMatrix } from "../../math/matrix.js";
import { total } from "../../math/statistics.js";
import {
  addScaled,
  conjugate,
  energy,
  inner,
  innerPower,
  normalised,
  scaled,
  unitVector,
  type Vector,
  zeros,
} from "../../math/vector.js";
import type { Report } from "../report.js";
import { greatest, range, rising, rotatedBeam, rotationsOf, type Sizes } from "./codebook.js";
import { amplitudeOf, basisOf, beamVector, unitPhasor, weightsOnBeams } from "./float.js";
import { type Choice, type Coefficient, PSK_PHASES, reportOfChoice, TOP_AMPLITUDE, TOP_REFERENCE } from "./pmi.js";

type Position = Pick<Coefficient, "tap" | "column">;

/** An aim with no whole of its own is scaled so that its strongest direction is left this error. */
const LEAST_ERROR = 0.02;

const apply = linearCombination;
const entryOf = (v: Vector, i: number): Vector => v.subarray(2 * i, 2 * i + 2);
const fitOf = (P: Matrix, c: Vector): number => inner(c, apply(P, c)).re / (energy(c) || 1);

function powerIteration(P: Matrix, from: Vector): Vector {
  return range(12).reduce((s) => {
    const z = apply(P, s);
    return energy(z) > 0 ? normalised(addScaled(z, s, -inner(s, z).re / 2)) : s;
  }, from);
}

function strongestOf(P: Matrix): Vector {
  return powerIteration(
    P,
    unitVector(
      P.length,
      greatest(
        P.map((column, j) => column[2 * j]),
        1,
      )[0],
    ),
  );
}

function matrixOf(aim: Matrix, tx: number, whole?: number): Matrix {
  const P = zeroMatrix(tx);
  for (const v of aim) addOuter(P, conjugate(v.subarray(0, 2 * tx)), 1);
  const divisor = whole ?? fitOf(P, strongestOf(P)) / (1 - LEAST_ERROR);
  return P.map((column) => scaled(column, 1 / (divisor || 1)));
}

function chooseBeams(sizes: Sizes, starts: Matrix): Pick<Choice, "rotation" | "beams"> {
  const H = sizes.N1 * sizes.N2;
  const halves = starts.flatMap((s) => [s, s.subarray(2 * H)]);
  const options = rotationsOf(sizes).map((rotation) => {
    const held = range(H)
      .map((n) => beamVector(sizes, rotatedBeam(sizes, rotation, n)))
      .map((b) => total(halves.map((half) => innerPower(b, half))));
    const beams = rising(greatest(held, sizes.L));
    return { rotation, beams, worth: total(beams.map((n) => held[n] ** (H === sizes.L ? 2 : 1))) };
  });
  return options[
    greatest(
      options.map(({ worth }) => worth),
      1,
    )[0]
  ];
}

interface Pruned {
  grid: Matrix;
  taps: number[];
  kept: Position[];
}

function prune({ L, Mv, K0 }: Sizes, given: Matrix): Pruned {
  const taps = rising(greatest(given.map(energy), Mv));
  const places = taps.flatMap((tap) => range(2 * L).map((column) => ({ tap, column })));
  const kept = greatest(
    places.map(({ tap, column }) => energy(entryOf(given[tap], column))),
    K0,
  ).map((k) => places[k]);
  const grid = given.map(() => zeros(2 * L));
  for (const { tap, column } of kept) grid[tap].set(entryOf(given[tap], column), 2 * column);
  return { grid, taps, kept };
}

function fitTaps(sizes: Sizes, matrices: Matrix[], starts: Matrix): Pruned {
  const { N3 } = sizes;
  const delays = range(N3).map((a) => Float64Array.from(range(N3).flatMap((b) => unitPhasor((a * b) / N3))));
  const back = delays.map((row) => scaled(conjugate(row), 1 / N3));
  let now = prune(
    sizes,
    back.map((row) => apply(starts, row)),
  );
  let before = now.grid;
  for (let step = 0; step < 12; step++) {
    const ahead = now.grid.map((row, f) => addScaled(scaled(row, 1.75), before[f], -0.75));
    const stepped = delays.map((row, t) => {
      const c = apply(ahead, row);
      const z = apply(matrices[t], c);
      return addScaled(z, c, 1 - inner(c, z).re / (energy(c) || 1));
    });
    [before, now] = [
      now.grid,
      prune(
        sizes,
        back.map((row) => apply(stepped, row)),
      ),
    ];
  }
  return now;
}

function polar([re, im]: Vector): { phase: number; size: number } {
  const phase = Math.round((PSK_PHASES * Math.atan2(im, re)) / (2 * Math.PI)) & (PSK_PHASES - 1);
  const [cos, sin] = unitPhasor(phase / PSK_PHASES);
  return { phase, size: re * cos + im * sin };
}

const nearest = (size: number, amplitudes: number[]): number =>
  greatest(
    amplitudes.map((each) => -Math.abs(each - size)),
    1,
  )[0];

function quantize(
  sizes: Sizes,
  matrices: Matrix[],
  { grid, kept }: Pruned,
): Pick<Choice, "references" | "coefficients"> & { cost: number } {
  const { N3, L } = sizes;
  const halfOf = ({ column }: Position): number => Math.floor(column / L);
  const strongest = entryOf(grid[kept[0].tap], kept[0].column);
  const [re, im] = scaled(conjugate(strongest), 1 / (energy(strongest) || 1));
  const targets = kept.map(({ tap, column }) => scaled(entryOf(grid[tap], column), re, im));
  const largest = Math.max(
    0,
    ...targets.filter((_, k) => halfOf(kept[k]) !== halfOf(kept[0])).map((x) => polar(x).size),
  );
  const k1 =
    1 +
    nearest(
      largest,
      range(TOP_REFERENCE).map((k) => amplitudeOf(k + 1, TOP_AMPLITUDE)),
    );
  const references = [k1, k1].with(halfOf(kept[0]), TOP_REFERENCE);
  const amplitudes = references.map((own) => [0, ...range(8).map((k2) => amplitudeOf(own, k2))]);
  const coded = (x: Vector, position: Position): Coefficient[] => {
    const { phase, size } = polar(x);
    const k2 = nearest(size, amplitudes[halfOf(position)]) - 1;
    return k2 < 0 ? [] : [{ ...position, k2, phase }];
  };
  const codes = targets.map((x, k) => (k === 0 ? [{ ...kept[0], k2: TOP_AMPLITUDE, phase: 0 }] : coded(x, kept[k])));
  const on = (some: Coefficient[]): Matrix => weightsOnBeams(sizes, references, some);
  const errorsOf = (subbands: Matrix): number[] => subbands.map((c, t) => Math.max(1 - fitOf(matrices[t], c), 0));

  for (let sweep = 0; sweep < 2; sweep++) {
    const subbands = on(codes.flat());
    const errors = errorsOf(subbands);
    const weights = subbands.map((c, t) => 1 / (energy(c) * (errors[t] + 2 ** -16) + 2 ** -44));
    for (const k of range(kept.length).slice(1)) {
      const { tap, column } = kept[k];
      const old = on(codes[k]);
      const slope = zeros(1);
      for (const [t, c] of subbands.entries()) {
        const { re: insideRe, im: insideIm } = inner(matrices[t][column], c);
        const g = addScaled(Float64Array.of(-insideRe, -insideIm), entryOf(c, column), 1 - errors[t]);
        addScaled(slope, scaled(g, weights[t]), ...unitPhasor((-tap * t) / N3));
      }
      const curvature = total(matrices.map((P, t) => weights[t] * (1 - P[column][2 * column])));
      codes[k] = coded(addScaled(entryOf(old[0], column).slice(), slope, curvature > 0 ? -1 / curvature : 0), kept[k]);
      for (const [t, fresh] of on(codes[k]).entries()) addScaled(addScaled(subbands[t], fresh, 1), old[t], -1);
    }
  }
  while (on(codes.flat()).some((c) => energy(c) < 2 ** -12)) codes.pop();
  const coefficients = codes.flat();
  return {
    references,
    coefficients,
    cost: total(errorsOf(on(coefficients)).map((error) => Math.log(error + 2 ** -30))),
  };
}

export function etype2Search(sizes: Sizes, shifts: number, aims: Matrix[], wholes?: number[]): Report {
  const tx = 2 * sizes.N1 * sizes.N2;
  const given = aims.map((aim, t) => matrixOf(aim, tx, wholes?.[t]));
  const common = strongestOf(range(tx).map((j) => given.reduce((all, P) => addScaled(all, P[j], 1), zeros(tx))));
  const starts = given.map((P) => powerIteration(P, common));
  const { rotation, beams } = chooseBeams(sizes, starts);
  const basis = basisOf(sizes, rotation, beams);
  const matrices = given.map((P) => basis.map((b) => innerWithEach(basis, apply(P, b))));
  const fits = range(shifts).map((shift) => {
    const delayed = starts.map((s, t) =>
      scaled(innerWithEach(basis, s), ...unitPhasor((t * shift) / (shifts * sizes.N3))),
    );
    const pruned = fitTaps(sizes, matrices, delayed);
    return { rotation, beams, taps: pruned.taps, ...quantize(sizes, matrices, pruned) };
  });
  return reportOfChoice(
    sizes,
    fits[
      greatest(
        fits.map(({ cost }) => -cost),
        1,
      )[0]
    ],
  );
}
