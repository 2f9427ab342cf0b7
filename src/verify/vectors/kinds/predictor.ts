// The predictor kind of set: the history of one carrier in each case, and its prediction.

import { type Exact, ZERO } from "../../../math/exact.js";
import { many } from "../../../math/lists.js";
import { packSamples, unpackSamples } from "../../../math/q15.js";
import { matrixWords } from "../../../mobile/bit-true.js";
import { exactHistories } from "../../../mobile/predictor/bit-true.js";
import { MAX_HISTORY } from "../../../mobile/predictor/predictor.js";
import { historyWords } from "../../../mobile/predictor/wasm.js";
import { fit, gather } from "../../../model/prediction.js";
import { makePredictorCases, type PredictorCase } from "../cases/histories.js";
import type { Kind, Words } from "../pipeline.js";

const INTERMEDIATES = ["levels", "sums", "filter", "taps"];

function intermediates({ history, setting }: PredictorCase): Words {
  const gathered = gather(exactHistories(history), setting);
  const { filter, taps } = fit(gathered, setting);
  const halves = gathered.sums
    .flat()
    .flatMap(({ re, im }): Exact[] => [re, im].map((part) => ({ re: part, im: part >> 32n })));
  const tapWords = (i: number): number[] => [...matrixWords([[taps[i]?.weight ?? ZERO]], 1, 1), taps[i]?.offset ?? 0];
  return {
    levels: Uint32Array.from(gathered.levels),
    sums: matrixWords([halves], 1, halves.length),
    filter: matrixWords([filter], 1, setting.order + 1),
    taps: Uint32Array.from(many(setting.order, tapWords).flat()),
  };
}

export const PREDICTOR_SET: Kind<PredictorCase> = {
  name: "predictor",
  format: "qbc-predictor-vectors",
  fields: ["tx", "rx", "times", "subcarriers", "order", "ahead", "coherent"],
  inputs: ["history"],
  stages: [...INTERMEDIATES, "exponent", "predicted_noise", "prediction"],
  intermediates: INTERMEDIATES,
  ignores: ["codebook", "subband"],
  cases: makePredictorCases,
  write: ({ history, setting: { order, ahead, coherent } }) => [
    {
      tx: history.tx,
      times: history.times,
      subcarriers: history.subcarriers,
      order,
      ahead,
      coherent: Number(coherent),
    },
    { history: Uint32Array.from(many(history.subcarriers, (f) => historyWords(history, f)).flat()) },
  ],
  read({ tx, rx, times, subcarriers, order, ahead, coherent }, next) {
    const given = many(subcarriers, () => many(times, () => next("history", 2 + rx * tx)));
    const records = many(times, (t) => given.map((own) => own[t])).flat();
    const estimates = {
      values: unpackSamples(Uint32Array.from(records.flatMap((record) => [...record.subarray(2)]))),
      exponents: Int16Array.from(records, ([exponent]) => exponent),
      noiseQ23: Uint32Array.from(records, ([, noiseQ23]) => noiseQ23),
    };
    return {
      history: { tx, rx, times, subcarriers, ...estimates },
      setting: { order, ahead, coherent: coherent !== 0 },
    };
  },
  lengths({ history: { tx, rx, times, subcarriers }, setting: { order } }) {
    const lags = Math.min(order + 1, times);
    return {
      levels: times,
      sums: 2 * lags * (2 * times - lags + 1),
      filter: 2 * (order + 1),
      taps: 3 * order,
      exponent: subcarriers,
      predicted_noise: subcarriers,
      prediction: subcarriers * rx * tx,
    };
  },
  run({ predictor }, { history, setting }) {
    const {
      values,
      exponents = [],
      noiseQ23 = [],
    } = predictor({ ...setting, history: MAX_HISTORY }).predict(history, history);
    return {
      exponent: Uint32Array.from(exponents),
      predicted_noise: Uint32Array.from(noiseQ23),
      prediction: packSamples(values),
    };
  },
  unseen: { stages: INTERMEDIATES, words: intermediates },
};
