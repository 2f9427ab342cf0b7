// What the three predictors share: an interface, the checks of its arguments, and no arithmetic.

import { checkInteger, checkObject, InputError } from "../../input-error.js";
import { type Q15Channels, sliceChannels } from "../channels.js";
import { checkedCount } from "../mobile.js";

export const MAX_ORDER = 8;
export const MAX_HISTORY = 16;
export const DEFAULT_HISTORY = 8;
export const MAX_AHEAD = 4;
export const MAX_EXPONENT = 4096;
const MAX_SUBCARRIERS = 2 ** 20;

export interface PredictorOptions {
  /** How many of the last estimates a prediction is made of, from 1 to 8. By default 4. */
  order?: number;
  /** How many the filter is fitted to, up to 16 and more than the order. By default 8, or 9 at order 8. */
  history?: number;
  /** In periods, from 1 to 4. By default 1. */
  ahead?: number;
  /** Whether the receiver holds its gain and phase from one estimate to the next. By default it is not trusted to. */
  coherent?: boolean;
}

export type PredictorSetting = Required<PredictorOptions>;

export interface Predictor {
  /**
   * From estimates that are one period apart, oldest first, to the channel `ahead` periods after the last. Each time
   * has a carrier of `subcarriers` matrices, by default 1. Only the last `history` times are read.
   */
  predict(estimates: Q15Channels, options?: { subcarriers?: number }): Q15Channels;
}

export function predictorSetting(options: PredictorOptions = {}): PredictorSetting {
  checkObject("a predictor's options", options, "{ order: 4 }");
  const { order = 4, history = Math.max(DEFAULT_HISTORY, order + 1), ahead = 1, coherent = false } = options;
  checkInteger("the predictor's order", order, 1, MAX_ORDER);
  checkInteger(`the history, for order ${order},`, history, order + 1, MAX_HISTORY);
  checkInteger("the periods that a predictor looks ahead", ahead, 1, MAX_AHEAD);
  if (typeof coherent !== "boolean") throw new InputError(`coherent must be true or false, not ${coherent}`);
  return { order, history, ahead, coherent };
}

/** At most `history` times of whole carriers, time after time. */
export interface History extends Q15Channels {
  times: number;
  subcarriers: number;
}

/** A predictor that checks its arguments, and then runs `predict`. */
export function predictorOf({ history }: PredictorSetting, predict: (history: History) => Q15Channels): Predictor {
  return {
    predict(estimates, options = {}) {
      checkObject("the options", options, "{ subcarriers: 12 }");
      const { subcarriers = 1 } = options;
      const count = checkedCount(estimates);
      checkInteger("the number of subcarriers", subcarriers, 1, MAX_SUBCARRIERS);
      if (count === 0 || count % subcarriers !== 0)
        throw new InputError(`a history needs one or more whole carriers of ${subcarriers}, not ${count} channels`);
      const times = Math.min(count / subcarriers, history);
      const recent = sliceChannels(estimates, count - times * subcarriers, count);
      for (const exponent of recent.exponents ?? []) checkInteger("an exponent", exponent, -MAX_EXPONENT, MAX_EXPONENT);
      return predict({ ...recent, times, subcarriers });
    },
  };
}

/** Room for the prediction from a history. */
export function allocatePrediction({
  rx,
  tx,
  subcarriers,
  noiseQ23,
}: History): Q15Channels & { exponents: Int16Array } {
  return {
    rx,
    tx,
    values: new Int16Array(2 * rx * tx * subcarriers),
    exponents: new Int16Array(subcarriers),
    noiseQ23: noiseQ23 && new Uint32Array(subcarriers),
  };
}
