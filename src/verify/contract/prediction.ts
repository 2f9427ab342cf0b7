// The predictor's contract, on some series.

import { many } from "../../math/lists.js";
import { toDecibels } from "../../math/special.js";
import { addScaled, energy, joined } from "../../math/vector.js";
import { type ChannelSource, ownUnitsAt, type Q15Channels, sliceChannels } from "../../mobile/channels.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import { bitTruePredictor } from "../../mobile/predictor/bit-true.js";
import { floatPredictor } from "../../mobile/predictor/float.js";
import type { History, PredictorSetting } from "../../mobile/predictor/predictor.js";
import { momentsOf } from "../../mobile/predictor/series.js";

/** On the mean, the kernel's prediction is this near to float64's. */
export const PROMISED_DEVIATION_DB = -50;

/**
 * A coherent predictor keeps all its times on the loudest one's scale, in 26 bits. So that promise holds only where
 * the estimates of a history are this near in level. The deviation is about -80 dB there, and -56 dB at 80.
 */
export const COHERENT_LEVEL_RANGE_DB = 60;

/** Complex multiplications in BigInt that take a few seconds. */
const MODEL_BUDGET = 4e6;

export interface PredictionReport {
  pass: boolean;
  /** Each is one carrier, from the estimates up to one time. */
  predictions: number;
  modelTrials: number;
  /** Those on which a build differs from the model or from another build. */
  bitMismatches: number;
  firstBitMismatch?: string;
  /** Those that a coherent predictor made from estimates too far apart in level for the promise. */
  pastLevelRange: number;
  /** The others with more history than the order, and with signal. The next two fields are about them. */
  judged: number;
  /** The energy of the difference from float64's prediction, over that of the history's mean estimate. */
  meanDeviationDb: number;
  maxDeviationDb: number;
}

export interface PredictionCheck {
  /** The first is compared with float64, the others with it, and all with the model. */
  kernels: HarnessKernel[];
  modelTrials?: number;
  snrDb?: number;
  onProgress?(share: number): void;
}

function isSame(a: Q15Channels, b: Q15Channels): boolean {
  return (["values", "exponents", "noiseQ23"] as const).every((field) => a[field]?.join() === b[field]?.join());
}

function inOwnUnits(channels: Q15Channels): Float64Array {
  return joined(Array.from(channels.exponents ?? [], (_, i) => joined(ownUnitsAt(channels, i))));
}

/** From the faintest time that has signal to the loudest. */
function levelRangeDb(history: History): number {
  const { times, subcarriers } = history;
  const levels = many(times, (t) => energy(inOwnUnits(sliceChannels(history, t * subcarriers, (t + 1) * subcarriers))));
  const heard = levels.filter((level) => level > 0).map(toDecibels);
  return Math.max(...heard) - Math.min(...heard);
}

export function conformPrediction(
  source: ChannelSource,
  setting: PredictorSetting,
  check: PredictionCheck,
): PredictionReport {
  const { kernels, snrDb, onProgress } = check;
  const { rx, tx, count, subcarriers = 1 } = source;
  const predictions = count / subcarriers;
  const work = setting.history * (setting.order + 3) * (subcarriers * (rx * tx + 30) + 10 * setting.order);
  const sample = Math.min(predictions, check.modelTrials ?? Math.ceil(MODEL_BUDGET / work));
  const model = bitTruePredictor(setting);
  const reference = floatPredictor(setting);
  const predictors = kernels.map((kernel) => kernel.predictor(setting));
  const counts = { predictions, modelTrials: 0, bitMismatches: 0, pastLevelRange: 0, judged: 0 };
  let firstBitMismatch: string | undefined;
  let sum = 0;
  let most = 0;
  for (const { history, first } of momentsOf(source, setting.history, { snrDb })) {
    const found = predictors.map((predictor) => predictor.predict(history, history));
    // Counted from the end of each stretch, so that a sample of one meets a full history.
    const isModelled = Math.floor(((first / subcarriers + 1) * sample) / predictions) > counts.modelTrials;
    const expected = isModelled ? model.predict(history, history) : found[0];
    const wrong = found.findIndex((each) => !isSame(each, expected));
    counts.modelTrials += Number(isModelled);
    if (wrong >= 0) {
      counts.bitMismatches++;
      firstBitMismatch ??= `channel ${first}: the ${kernels[wrong].build} build differs from the ${isModelled ? "model" : `${kernels[0].build} build`}`;
    }
    const level = energy(inOwnUnits(history)) / history.times;
    const isFitted = history.times > setting.order && level > 0;
    if (isFitted && setting.coherent && levelRangeDb(history) > COHERENT_LEVEL_RANGE_DB) counts.pastLevelRange++;
    else if (isFitted) {
      const deviation =
        energy(addScaled(inOwnUnits(found[0]), inOwnUnits(reference.predict(history, history)), -1)) / level;
      [sum, most] = [sum + deviation, Math.max(most, deviation)];
      counts.judged++;
    }
    onProgress?.(first / count);
  }
  const [meanDeviationDb, maxDeviationDb] = [sum / counts.judged, most].map(toDecibels);
  const pass = counts.bitMismatches === 0 && meanDeviationDb <= PROMISED_DEVIATION_DB;
  return { pass, ...counts, firstBitMismatch, meanDeviationDb, maxDeviationDb };
}
