// Both NR decoders in float64, by the standard's formulas, and the search of Type I.

import { linearCombination, type Matrix } from "../../math/matrix.js";
import { total } from "../../math/statistics.js";
import { energy, inner, joined, normalised, scaled, type Vector, zeros } from "../../math/vector.js";
import type { Report } from "../report.js";
import { greatest, gridOf, range, rotatedBeam, type Sizes } from "./codebook.js";
import { type Coefficient, checkLegal, choiceOf, PSK_PHASES, TOP_AMPLITUDE, TOP_REFERENCE, type1Pmi } from "./pmi.js";

export function unitPhasor(turns: number): [re: number, im: number] {
  return [Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns)];
}

/** Over one polarisation, with unit norm. */
export function beamVector({ N1, N2, O1, O2 }: Sizes, [l, m]: number[]): Vector {
  const phasors = range(N1).flatMap((x1) =>
    range(N2).flatMap((x2) => unitPhasor((x1 * l) / (O1 * N1) + (x2 * m) / (O2 * N2))),
  );
  return normalised(Float64Array.from(phasors));
}

export function type1Precoders(sizes: Sizes, report: Report): Vector[] {
  const { i11, i12, i2 } = type1Pmi(sizes, report);
  const beam = beamVector(sizes, [i11, i12]);
  return i2.map((coPhase) => normalised(joined([beam, scaled(beam, ...unitPhasor(coPhase / 4))])));
}

/** The report with the largest Σ |vᴴw|², each subband's over its whole. */
export function type1Search(sizes: Sizes): (aims: Matrix[], wholes?: number[]) => Report {
  const grid = gridOf(sizes);
  const beams = grid.map((beam) => beamVector(sizes, beam));
  return (aims, wholes) => {
    const halves = aims.map((own) => own.map((v) => [v, v.subarray(beams[0].length)]));
    const gains = beams.map((beam) =>
      halves.map((own, t) => {
        let within = 0;
        let re = 0;
        let im = 0;
        for (const [first, second] of own) {
          const a = inner(beam, first);
          const b = inner(beam, second);
          within += (a.re ** 2 + a.im ** 2 + b.re ** 2 + b.im ** 2) / 2;
          re += a.re * b.re + a.im * b.im;
          im += a.re * b.im - a.im * b.re;
        }
        return [re, im, -re, -im].map((across) => (within + across) / (wholes?.[t] || 1));
      }),
    );
    const [best] = greatest(
      gains.map((own) => total(own.map((each) => Math.max(...each)))),
      1,
    );
    return Uint8Array.of(...grid[best], ...gains[best].map((own) => greatest(own, 1)[0]));
  };
}

export function amplitudeOf(k1: number, k2: number): number {
  return 2 ** ((k1 - TOP_REFERENCE) / 4 + (k2 - TOP_AMPLITUDE) / 2);
}

/** For each subband, the weights of the 2L beams. */
export function weightsOnBeams({ N3, L }: Sizes, references: number[], coefficients: Coefficient[]): Matrix {
  return range(N3).map((t) => {
    const c = zeros(2 * L);
    for (const { tap, column, k2, phase } of coefficients) {
      const size = amplitudeOf(references[Math.floor(column / L)], k2);
      const angle = 2 * Math.PI * (phase / PSK_PHASES + (t * tap) / N3);
      c[2 * column] += size * Math.cos(angle);
      c[2 * column + 1] += size * Math.sin(angle);
    }
    return c;
  });
}

/** The 2L beams over all the ports. */
export function basisOf(sizes: Sizes, rotation: number[], beams: number[]): Matrix {
  const vectors = beams.map((n) => beamVector(sizes, rotatedBeam(sizes, rotation, n)));
  const none = zeros(sizes.N1 * sizes.N2);
  return [...vectors.map((b) => joined([b, none])), ...vectors.map((b) => joined([none, b]))];
}

export function etype2Precoders(sizes: Sizes, report: Report): Vector[] {
  const { rotation, beams, references, coefficients } = choiceOf(sizes, report);
  const basis = basisOf(sizes, rotation, beams);
  return weightsOnBeams(sizes, references, coefficients).map((c, t) => {
    checkLegal(energy(c) >= 2 ** -30, `its taps cancel on subband ${t}`);
    return normalised(linearCombination(basis, c));
  });
}
