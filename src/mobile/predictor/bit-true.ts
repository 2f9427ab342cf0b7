// The predictor on the bit-true model.

import { splitSamples, toSamples } from "../../math/exact.js";
import { type ExactEstimate, fit, gather, predictExactly } from "../../model/prediction.js";
import {
  allocatePrediction,
  type History,
  type Predictor,
  type PredictorOptions,
  predictorOf,
  predictorSetting,
} from "./predictor.js";

/** For each subcarrier, its estimates in time. */
export function exactHistories({
  rx,
  tx,
  values,
  exponents,
  noiseQ23,
  times,
  subcarriers,
}: History): ExactEstimate[][] {
  const all = Array.from(splitSamples(values, rx * tx), (h, i) => ({
    h,
    exponent: exponents?.[i] ?? 0,
    noiseQ23: noiseQ23?.[i] ?? 0,
  }));
  return Array.from({ length: subcarriers }, (_, f) =>
    Array.from({ length: times }, (__, t) => all[t * subcarriers + f]),
  );
}

/** The kernel's predictions, bit for bit, from plain steps in BigInt. */
export function bitTruePredictor(options?: PredictorOptions): Predictor {
  const setting = predictorSetting(options);
  return predictorOf(setting, (history) => {
    const histories = exactHistories(history);
    const fitted = fit(gather(histories, setting), setting);
    const out = allocatePrediction(history);
    for (const [f, own] of histories.entries()) {
      const { exponent, noiseQ23, h } = predictExactly(own, fitted, setting);
      out.exponents[f] = exponent;
      if (out.noiseQ23) out.noiseQ23[f] = noiseQ23;
      out.values.set(toSamples(h), 2 * h.length * f);
    }
    return out;
  });
}
