// The cases of a predictor set: each limit, each way in which a history can be odd, and random ones.

import { MAX_RX, MAX_TX } from "../../../limits.js";
import { Random } from "../../../math/random.js";
import { MAX_NOISE_Q23, quantizeChannels } from "../../../mobile/channels.js";
import type { HarnessKernel } from "../../../mobile/kernel.js";
import {
  type History,
  MAX_AHEAD,
  MAX_EXPONENT,
  MAX_HISTORY,
  MAX_ORDER,
  type PredictorSetting,
} from "../../../mobile/predictor/predictor.js";
import { estimatedSeries, type SeriesOptions } from "../../../simulation/channels/series.js";
import type { AnyCase, Cases, SetRequest } from "../pipeline.js";
import { found, straddle } from "./near-ties.js";

export interface PredictorCase extends AnyCase {
  setting: Omit<PredictorSetting, "history">;
  history: History & { exponents: Int16Array; noiseQ23: Uint32Array };
}

/** One estimate, to be changed in place. */
interface Place {
  t: number;
  f: number;
  parts: Int16Array;
  scaleTo(exponent: number): void;
  scaleBy(bits: number): void;
  setNoise(noiseQ23: number): void;
}

type Change = (place: Place, random: Random) => unknown;

const NOISELESS = 300;

const dropped =
  (...times: number[]): Change =>
  ({ t, parts }) =>
    times.includes(t) && parts.fill(0);
const filled =
  (partAt: (t: number, i: number, f: number) => number): Change =>
  ({ t, f, parts }) =>
    parts.set(parts.map((_, i) => partAt(t, i, f)));

/** For 8 times of 3 subcarriers. */
const ODD_HISTORIES: Record<string, Change> = {
  "no signal at any time": dropped(0, 1, 2, 3, 4, 5, 6, 7),
  "a history that is still filling, and one too short": dropped(0, 1, 2, 3),
  "a history that is still filling, and just long enough": dropped(0, 1, 2),
  "the newest estimate is dropped": dropped(7),
  "the newest three estimates are dropped": dropped(5, 6, 7),
  "only the oldest estimate is left": dropped(1, 2, 3, 4, 5, 6, 7),
  "an early estimate is dropped": dropped(1),
  "a late estimate is dropped": dropped(5),
  "a null subcarrier": ({ f, parts }) => f === 1 && parts.fill(0),
  "a null subcarrier with a large exponent": ({ f, parts, scaleBy }) => f === 1 && scaleBy(40 + parts.fill(0)[0]),
  "each subcarrier lacks one estimate": ({ t, f, parts }) => t === [3, 4, 7][f] && parts.fill(0),
  "a jump up in level": ({ t, scaleBy }) => t >= 6 && scaleBy(5),
  "a jump down in level": ({ t, scaleBy }) => t >= 6 && scaleBy(-5),
  "levels more than 64 bits apart in time": ({ t, scaleBy }) => scaleBy(t % 3 === 1 ? -66 : 0),
  "subcarriers that rise in level": ({ f, scaleBy }) => scaleBy(f),
  "subcarriers more than 64 bits apart": ({ f, scaleBy }) => scaleBy([0, 64, 32][f]),
  "one subcarrier's estimates are far apart in level": ({ t, f, scaleBy }) =>
    f === 2 && scaleBy([-3, -40, -8, -70][t % 4]),
  "one subcarrier fades at the last time": ({ t, f, scaleBy }) => t === 7 && scaleBy([0, -12, -45][f]),
  "one subcarrier is loud only at the last time": ({ t, f, scaleBy }) => f === 2 && t < 7 && scaleBy(-50),
  "exponents near the least": ({ scaleBy }) => scaleBy(8 - MAX_EXPONENT),
  "exponents at both limits": ({ t, scaleBy }) => scaleBy((t % 2 ? 2 : -2) * MAX_EXPONENT),
  "samples of a few LSB": ({ parts }) => parts.set(parts.map((part) => part >> 13)),
  "every part is -1": filled(() => -32768),
  "every part is at full scale": filled((t, i) => (((t >> 1) + i) % 3 ? 32767 : -32768)),
  "each estimate is orthogonal to the one before": filled((t, i) => (i === 2 * (t % 2) ? 16384 : 0)),
  "a prediction of zero": filled((t, i) => (i === 0 && t % 2 ? 1 : 0) || (i === 2 && t % 2 === 0 ? 1 : 0)),
  "a channel that changes its sign": filled((t, i, f) => (-1) ** t * (1000 * i - 3001 + f)),
  "σ past its limit, and a prediction on a larger scale": ({ t, parts, scaleTo, setNoise }) => [
    parts.fill(4000 * (t + 1)),
    scaleTo(0),
    setNoise(2 ** 32 - 1),
  ],
  "no noise at some times": ({ t, f, setNoise }) => (t + f) % 2 && setNoise(0),
  "σ at and past its limits": ({ t, f, setNoise, scaleBy }) => [
    setNoise([1, MAX_NOISE_Q23, 2 ** 32 - 1][f]),
    scaleBy(t % 2),
  ],
};

/** Few bits are set in these, so that many roundings meet exactly a half. */
const sparseParts: Change = ({ parts, scaleBy, setNoise }, random) => {
  parts.set(parts.map(() => (random.below(5) - 2) * 2 ** (13 * random.below(2)) + random.below(3) - 1));
  scaleBy(random.below(12));
  setNoise(1 + random.below(7));
};

const NEAR_TIES = 128;

/** This many bits below the others, one LSB of a sample moves a sum by about one LSB. */
const FAINT_BITS = 12;

/**
 * Two histories that differ by one LSB of one faint sample, and get different predictions on the other subcarriers.
 * Those differ a little in level, so that sums are rescaled, and terms rounded, by a bit or two.
 */
function nearTie(attempt: number, shape: SetRequest["shape"], kernel: HarnessKernel, random: Random): PredictorCase[] {
  const setting = { order: 2 + (attempt % 2), ahead: MAX_AHEAD, coherent: attempt % 4 > 1 };
  const series = { tx: 2, rx: 1, times: setting.order + 2, subcarriers: 5, speed: 4, snrDb: NOISELESS, ...shape };
  const history = historyOf(series, random);
  const { tx, rx, times, subcarriers, values, exponents } = history;
  const isCoarse = attempt % 3 === 0;
  for (const i of exponents.keys()) {
    // Samples of few bits make many roundings meet exactly a half.
    for (let at = 2 * rx * tx * i; isCoarse && at < 2 * rx * tx * (i + 1); at++) values[at] &= ~1;
    exponents[i] += [-7, -1 - random.below(2), 0, -random.below(2), -FAINT_BITS][i % subcarriers];
  }
  const knobAt = 2 * rx * tx * (subcarriers * (1 + random.below(times)) - 1) + random.below(2 * rx * tx);
  const historyAt = (part: number): PredictorCase["history"] => ({ ...history, values: values.with(knobAt, part) });
  const predictor = kernel.predictor({ ...setting, history: MAX_HISTORY });
  const outcomeAt = (part: number): string =>
    String(predictor.predict(historyAt(part), historyAt(part)).values.subarray(0, -2 * rx * tx));
  const name = "a prediction that one LSB of a sum decides";
  return straddle(-32768, 32767, outcomeAt).map((part) => ({ name, rx, setting, history: historyAt(part) }));
}

function historyOf(series: SeriesOptions & Pick<History, "subcarriers">, random: Random): PredictorCase["history"] {
  const { times, subcarriers } = series;
  const floats = estimatedSeries(series, 1, random.word()).part(0, times * subcarriers);
  return { ...quantizeChannels(floats, { snrDb: 20 }), times, subcarriers } as PredictorCase["history"];
}

export function makePredictorCases({ seed, shape, randomCases, kernel }: SetRequest): Cases<PredictorCase> {
  const random = new Random(seed, 6);
  const cases: PredictorCase[] = [];
  const add = (
    name: string,
    series: Partial<SeriesOptions>,
    given: Partial<PredictorSetting>,
    change?: Change,
  ): void => {
    const history = historyOf({ tx: 4, rx: 2, times: 8, subcarriers: 3, ...series, ...shape }, random);
    const { tx, rx, subcarriers, values, exponents, noiseQ23 } = history;
    for (const i of exponents.keys()) {
      const place: Place = {
        t: Math.floor(i / subcarriers),
        f: i % subcarriers,
        parts: values.subarray(2 * rx * tx * i, 2 * rx * tx * (i + 1)),
        scaleTo: (exponent) => exponents.fill(exponent, i, i + 1),
        scaleBy: (bits) =>
          exponents.fill(Math.max(-MAX_EXPONENT, Math.min(MAX_EXPONENT, exponents[i] + bits)), i, i + 1),
        setNoise: (noise) => noiseQ23.fill(noise, i, i + 1),
      };
      change?.(place, random);
    }
    cases.push({ name, rx, history, setting: { order: 4, ahead: 1, coherent: false, ...given } });
  };

  // A fall of 0.55 % a period gives the tap 1 − 2⁻¹⁶.
  add("a prediction that rounds to +1", {}, { order: 1, coherent: true }, ({ t, parts, scaleTo }) => [
    parts.fill(16384 + 92 * (7 - t)),
    scaleTo(0),
  ]);
  const longest = { order: MAX_ORDER, ahead: MAX_AHEAD };
  for (const coherent of [false, true]) {
    for (const [name, change] of Object.entries(ODD_HISTORIES)) {
      if (kernel) add(name, {}, { coherent }, change);
      add(name, { tx: 2, rx: 1 }, { coherent, order: 2, ahead: 3 }, change);
    }
    for (const times of [1, 4, 5]) add(`a history of ${times}, at order 4`, { times }, { coherent });
    add("a still channel with no noise", { speed: 0, snrDb: NOISELESS, times: MAX_HISTORY }, { coherent, ...longest });
    add("a still channel with noise", { speed: 0 }, { coherent });
    if (!kernel) continue;
    add(
      "the largest of everything",
      { tx: MAX_TX, rx: MAX_RX, times: MAX_HISTORY, subcarriers: 2 },
      { coherent, ...longest },
    );
    add(
      "the largest inner products",
      { tx: MAX_TX, rx: MAX_RX, times: 3, subcarriers: 2 },
      { coherent, order: 2 },
      ({ f, parts }) => f && parts.fill(-32768),
    );
    add("more subcarriers than 8 bits count", { tx: 2, rx: 1, times: 3, subcarriers: 300 }, { coherent, order: 2 });
    // Here the fit is nearly singular, and magnifies each rounding before it.
    for (let i = 0; i < 24; i++) {
      const smooth = { speed: 1 + (i % 12), snrDb: NOISELESS, times: 9 + (i % 8), subcarriers: 1 + (i % 3) };
      add("a smooth channel with no noise", smooth, { coherent, ...longest }, ({ f, scaleBy }) =>
        scaleBy(i % 2 ? f : -f),
      );
      add(
        "samples with few bits set",
        { tx: 2, rx: 1, times: 4 + (i % 5) },
        { coherent, order: 1 + (i % 3) },
        sparseParts,
      );
    }
  }
  for (let i = 0; i < randomCases; i++) {
    const order = 1 + random.below(MAX_ORDER);
    const sizes = { tx: 2 + random.below(5), rx: 1 + random.below(2), subcarriers: 1 + random.below(2) };
    const series = {
      ...sizes,
      times: order + 1 + random.below(MAX_HISTORY - order),
      speed: 15 * random.uniform(),
      snrDb: 10 + random.below(70),
    };
    add("random", series, { order, ahead: 1 + random.below(MAX_AHEAD), coherent: i % 2 === 1 });
  }
  for (const coherent of kernel ? [false, true] : []) {
    const largest = { tx: MAX_TX, rx: MAX_RX, times: 3, subcarriers: 2 };
    add(
      "the least inner products",
      largest,
      { coherent, order: 2 },
      ({ t, f, parts }) => f && parts.fill(t % 2 ? 32767 : -32768),
    );
  }
  if (kernel) cases.push(...found(NEAR_TIES, 8 * NEAR_TIES, (i) => nearTie(i, shape, kernel, random)));
  return { cases, notExercised: kernel && UNREACHED };
}

const UNREACHED = ["more than 300 subcarriers", "a fit that stops before its last order"];
