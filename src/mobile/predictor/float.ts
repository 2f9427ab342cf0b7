// The predictor in float64: Burg's method as it is usually written, on the estimates themselves.

import { total } from "../../math/statistics.js";
import {
  addScaled,
  type Complex,
  conjugate,
  copyOf,
  energy,
  inner,
  joined,
  scaled,
  type Vector,
  zeros,
} from "../../math/vector.js";
import { MAX_NOISE_Q23, quantizeChannels, sliceChannels } from "../channels.js";
import {
  MAX_AHEAD,
  type Predictor,
  type PredictorOptions,
  type PredictorSetting,
  predictorOf,
  predictorSetting,
} from "./predictor.js";

/** One time: each subcarrier's matrix as one vector. */
export type Snapshot = Vector[];

/**
 * The fit takes the history to have white noise of this power, as the kernel's does, so that a noiseless one has an
 * answer.
 */
const LOADING = 2 ** -22;

const energyOf = (snapshot: Snapshot): number => total(snapshot.map(energy));

function reversed(a: Vector): Vector {
  return a.map((_, i) => a[a.length - 2 - (i & ~1) + (i & 1)]);
}

/** The filter a, with a[0] = 1, whose Σ a[i]·x[t − i] is small. */
function burg(x: Vector[], order: number): Vector {
  let forward = x;
  let backward = x;
  let a: Vector = Float64Array.of(1, 0);
  for (let m = 1; m <= order; m++) {
    const f = forward.slice(1);
    const b = backward.slice(0, -1);
    const u = Float64Array.of(...a, 0, 0);
    const v = conjugate(reversed(u));
    const products = [...f.map((each, t) => inner(b[t], each)), inner(scaled(v, LOADING * f.length), u)];
    const re = total(products.map((each) => each.re));
    const im = total(products.map((each) => each.im));
    const power = energyOf(f) + energyOf(b) + 2 * LOADING * f.length * energy(u);
    const k: Complex = { re: (-2 * re) / power, im: (-2 * im) / power };
    forward = f.map((each, t) => addScaled(copyOf(each), b[t], k.re, k.im));
    backward = b.map((each, t) => addScaled(copyOf(each), f[t], k.re, -k.im));
    a = addScaled(u, v, k.re, k.im);
  }
  return a;
}

/** Turns each subcarrier, from the last time back, so that its inner product with the next is real and positive. */
function withPhasesJoined(run: Snapshot[]): Snapshot[] {
  const turned = run.map((snapshot) => [...snapshot]);
  for (const f of run[0].keys()) {
    let turn: Vector = Float64Array.of(1, 0);
    for (let t = run.length - 2; t >= 0; t--) {
      const { re, im } = inner(run[t][f], run[t + 1][f]);
      const size = Math.hypot(re, im);
      if (size > 0) turn = scaled(turn, re / size, im / size);
      turned[t][f] = scaled(run[t][f], turn[0], turn[1]);
    }
  }
  return turned;
}

/** From snapshots one period apart, oldest first. `last` is the latest that has signal. */
export function predictInFloat(
  snapshots: Snapshot[],
  { order, ahead, coherent }: PredictorSetting,
): { prediction: Snapshot; last: number } {
  const energies = snapshots.map(energyOf);
  const last = energies.findLastIndex((each) => each > 0);
  if (last < 0) return { prediction: snapshots[snapshots.length - 1], last: snapshots.length - 1 };
  const first = energies.findLastIndex((each, t) => t < last && each === 0) + 1;
  const run = snapshots.slice(first, last + 1);
  if (run.length <= order) return { prediction: snapshots[last], last };

  const common = 2 ** (Math.floor(Math.log2(Math.max(...energies.slice(first, last + 1))) / 2) + 1);
  const normAt = (t: number): number => (coherent ? common : Math.sqrt(energies[t]));
  const x = (coherent ? run : withPhasesJoined(run)).map((snapshot, t) =>
    scaled(joined(snapshot), 1 / normAt(first + t)),
  );
  const a = burg(x, order);
  for (let step = 0; step < Math.min(ahead + snapshots.length - 1 - last, MAX_AHEAD); step++) {
    const next = zeros(x[0].length / 2);
    for (let i = 1; i <= order; i++) addScaled(next, x[x.length - i], -a[2 * i], -a[2 * i + 1]);
    x.push(next);
  }
  const prediction = snapshots[last].map((latest, f) => {
    const own = scaled(x[x.length - 1].subarray(f * latest.length, (f + 1) * latest.length), normAt(last));
    return energy(own) > 0 && run.slice(-order).every((snapshot) => energy(snapshot[f]) > 0) ? own : latest;
  });
  return { prediction, last };
}

/** The float64 reference on the kernel's Q15 estimates. Only its result is rounded. */
export function floatPredictor(options?: PredictorOptions): Predictor {
  const setting = predictorSetting(options);
  return predictorOf(setting, (history) => {
    const { rx, tx, times, subcarriers } = history;
    const at = (i: number): { values: Int16Array; exponent: number; noise: number } => {
      const { values, exponents, noiseQ23 } = sliceChannels(history, i, i + 1);
      return { values, exponent: exponents?.[0] ?? 0, noise: Math.min(noiseQ23?.[0] ?? 0, MAX_NOISE_Q23) };
    };
    const all = Array.from({ length: times * subcarriers }, (_, i) => at(i));
    // Full scale may lie past float64's range, so all is worked out relative to the largest.
    const live = all.filter(({ values }) => values.some(Boolean));
    const top = live.reduce((most, { exponent }) => Math.max(most, exponent), live[0]?.exponent ?? 0);
    const vectors = all.map(({ values, exponent }) =>
      Float64Array.from(values, (part) => part && part * 2 ** (exponent - top - 15)),
    );
    const snapshots = Array.from({ length: times }, (_, t) => vectors.slice(t * subcarriers, (t + 1) * subcarriers));
    const { prediction, last } = predictInFloat(snapshots, setting);
    const { values, exponents: relative = new Int16Array(0) } = quantizeChannels({
      rx,
      tx,
      values: joined(prediction),
    });
    const exponents = relative.map((exponent) => exponent + top);
    const noiseOf = (f: number): number => {
      const { noise, exponent } = all[last * subcarriers + f];
      return noise && Math.min(MAX_NOISE_Q23, Math.max(1, Math.round(noise * 2 ** (exponent - exponents[f]))));
    };
    return {
      rx,
      tx,
      values,
      exponents,
      noiseQ23: history.noiseQ23 && Uint32Array.from(exponents, (_, f) => noiseOf(f)),
    };
  });
}
