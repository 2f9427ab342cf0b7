// A predictor run along whole series, as a mobile would run it once a period.

import { InputError } from "../../input-error.js";
import { toDecibels } from "../../math/special.js";
import { energy, joined, sineSquared, type Vector } from "../../math/vector.js";
import {
  type ChannelSource,
  matrixAt,
  ownUnitsAt,
  type QuantizeOptions,
  quantizedParts,
  sliceChannels,
} from "../channels.js";
import type { History, Predictor, PredictorSetting } from "./predictor.js";

/** What a mobile has at one time of one series. */
export interface Moment {
  history: History;
  time: number;
  /** The source's number of the newest carrier's first channel. */
  first: number;
  /** Subcarrier f as it is in the source, so many periods on. */
  unrounded(periods: number, f: number): Vector;
}

export function* momentsOf(source: ChannelSource, length: number, noise?: QuantizeOptions): Generator<Moment> {
  const { subcarriers = 1, times = 1 } = source;
  for (const { first, floats, quantized } of quantizedParts({ ...source, subcarriers: subcarriers * times }, noise)) {
    for (let at = 0; at < (quantized.exponents?.length ?? 0); at += subcarriers) {
      const time = (at / subcarriers) % times;
      const known = Math.min(time + 1, length);
      const recent = sliceChannels(quantized, at - (known - 1) * subcarriers, at + subcarriers);
      const unrounded = (periods: number, f: number): Vector =>
        joined(matrixAt(floats, at + periods * subcarriers + f));
      yield { history: { ...recent, times: known, subcarriers }, time, first: first + at, unrounded };
    }
  }
}

export interface SeriesPrediction {
  /** Shaped as the source, and in its units. */
  values: Float64Array;
  /** The mean sin² between a subcarrier's guess and the estimate that it stands for. */
  predictedErrorDb: number;
  lastErrorDb: number;
  /** The matrices in those means: all that have signal, from the time when the history is full. */
  judged: number;
}

export function predictSeries(
  source: ChannelSource,
  predictor: Predictor,
  { order, history: length, ahead }: PredictorSetting,
  onProgress?: (share: number) => void,
): SeriesPrediction {
  const { rx, tx, count, times = 1 } = source;
  if (times <= order + ahead)
    throw new InputError(
      `a series of ${times} is too short: order ${order}, ${ahead} ahead, needs ${order + ahead + 1} estimates to show a prediction`,
    );
  const values = new Float64Array(2 * rx * tx * count);
  const sums = { predicted: 0, last: 0, judged: 0 };
  for (const { history, time, first, unrounded } of momentsOf(source, length)) {
    const prediction = predictor.predict(history, history);
    const isJudged = time + ahead < times && time + 1 >= Math.min(length, times - ahead);
    for (let f = 0; f < history.subcarriers; f++) {
      const guess = joined(ownUnitsAt(prediction, f));
      values.set(guess, guess.length * (first + f));
      if (!isJudged || energy(unrounded(0, f)) === 0 || energy(unrounded(ahead, f)) === 0) continue;
      sums.predicted += sineSquared(guess, unrounded(ahead, f));
      sums.last += sineSquared(unrounded(0, f), unrounded(ahead, f));
      sums.judged++;
    }
    onProgress?.(first / count);
  }
  const { predicted, last, judged } = sums;
  return { values, predictedErrorDb: toDecibels(predicted / judged), lastErrorDb: toDecibels(last / judged), judged };
}
