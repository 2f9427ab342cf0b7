// How a mobile's movement changes its channel from one time to another.

import type { Matrix } from "../../math/matrix.js";
import { Random } from "../../math/random.js";
import { besselJ0 } from "../../math/special.js";
import { addScaled, zeros } from "../../math/vector.js";

export interface MotionOptions {
  /** In km/h. By default 0. */
  speed?: number;
  /** In GHz. By default 3.5. */
  carrier?: number;
  /** Between two estimates, in ms. By default 5. */
  period?: number;
}

/** Some times, of which the first is that of the still draw. */
export interface Motion {
  /** For each time, 2π·f_d·t: how far a ray from straight ahead has turned. */
  phases: number[];
  /** A row for each time. Its product with its own transpose is the correlation J₀ between the times. */
  factor: number[][];
  /** Whatever only a moving channel needs comes from here, so that the still draw does not depend on the speed. */
  random: Random;
}

export const STILL: Motion = { phases: [0], factor: [[1]], random: new Random(0) };

const LIGHT_METRES_PER_SECOND = 299792458;

/** The variance that a factor may leave out. It is 130 dB down, far below any noise. */
const NEGLIGIBLE = 1e-13;

/** The largest Doppler shift, f_d, in Hz. */
export function dopplerHz({ speed = 0, carrier = 3.5 }: MotionOptions): number {
  return ((speed / 3.6) * carrier * 1e9) / LIGHT_METRES_PER_SECOND;
}

/** Cholesky's method, taking next the time that is least explained, since the correlations are nearly singular. */
function correlationFactor(times: number[], phasePerPeriod: number): number[][] {
  const byLag: number[] = [];
  const factor = times.map((): number[] => []);
  const left = times.map(() => 1);
  for (let pivot = 0; left[pivot] > NEGLIGIBLE; pivot = left.indexOf(Math.max(...left))) {
    const known = [...factor[pivot]];
    const root = Math.sqrt(left[pivot]);
    for (const [t, row] of factor.entries()) {
      const lag = Math.abs(times[t] - times[pivot]);
      byLag[lag] ??= besselJ0(phasePerPeriod * lag);
      const entry = left[t] > 0 ? known.reduce((rest, each, k) => rest - each * row[k], byLag[lag]) / root : 0;
      row.push(entry);
      left[t] = t === pivot ? 0 : left[t] - entry * entry;
    }
  }
  return factor;
}

let lastFactor: { key: string; factor: number[][] } | undefined;

/** `times` are whole periods, and begin with 0. */
export function motionOf(options: MotionOptions, times: number[], random: Random): Motion {
  const phasePerPeriod = (2 * Math.PI * dopplerHz(options) * (options.period ?? 5)) / 1000;
  const key = `${phasePerPeriod} ${times}`;
  if (lastFactor?.key !== key) lastFactor = { key, factor: correlationFactor(times, phasePerPeriod) };
  return { phases: times.map((time) => phasePerPeriod * time), factor: lastFactor.factor, random };
}

/** A Gaussian matrix at each time, from a function that draws independent ones. */
export function fading(draw: (random: Random) => Matrix, random: Random, { factor, random: later }: Motion): Matrix[] {
  if (factor.length === 1) return [draw(random)];
  const parts = factor[0].map((_, k) => draw(k === 0 ? random : later));
  const mixed = (weights: number[]): Matrix =>
    parts[0].map((row, n) =>
      parts.reduce((sum, part, k) => addScaled(sum, part[n], weights[k]), zeros(row.length / 2)),
    );
  return factor.map((weights, t) => (t === 0 ? parts[0] : mixed(weights)));
}
