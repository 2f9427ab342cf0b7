// What a prediction costs the module: its memory, its operations, and its time on this machine.

import { total } from "../../math/statistics.js";
import { type Build, kernelBytes, loadHarnessKernel } from "../../mobile/kernel.js";
import type { History, PredictorSetting } from "../../mobile/predictor/predictor.js";
import { wasmPredictor } from "../../mobile/predictor/wasm.js";
import { OPERATION_CLASSES, takeCount } from "./counters.js";
import { countingInstance } from "./operations.js";

export interface PredictorHostProfile {
  build: Build;
  moduleBytes: number;
  /** The predictor, its workspace, the histories and the predictions. */
  ramBytes: number;
  operationsPerPrediction: number;
  mostOperations: number;
  /** The quickest round's mean, with the library's copying. */
  nsPerPrediction: number;
}

const TIMED_MILLISECONDS = 300;

export async function profilePredictorOnHost(
  build: Build,
  histories: History[],
  setting: PredictorSetting,
): Promise<PredictorHostProfile> {
  const [{ tx, rx, times, subcarriers }] = histories;
  const counting = countingInstance(build);
  const counted = wasmPredictor(counting, setting);
  const timed = (await loadHarnessKernel({ build })).predictor(setting);
  const operations = histories.map((history) => {
    counted.predict(history, history);
    return total(OPERATION_CLASSES.map((name) => takeCount(counting.exports, name)));
  });
  let best = Number.POSITIVE_INFINITY;
  for (const end = performance.now() + TIMED_MILLISECONDS; performance.now() < end; ) {
    const start = performance.now();
    for (const history of histories) timed.predict(history, history);
    best = Math.min(best, performance.now() - start);
  }
  const ownBytes =
    counting.call("qbc_predictor_bytes", times, setting.order) +
    counting.call("qbc_predictor_workspace_bytes", rx * tx, times, setting.order);
  return {
    build,
    moduleBytes: kernelBytes(build).length,
    ramBytes: ownBytes + subcarriers * (times + 1) * (8 + 4 * rx * tx),
    operationsPerPrediction: total(operations) / operations.length,
    mostOperations: Math.max(...operations),
    nsPerPrediction: (1e6 * best) / histories.length,
  };
}
