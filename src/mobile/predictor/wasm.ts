// The predictor on the kernel.

import type { KernelInstance } from "../../kernel/abi.js";
import { ESTIMATE, estimateBytes } from "../../kernel/records.js";
import { packSamples } from "../../math/q15.js";
import { type Q15Channels, sliceChannels } from "../channels.js";
import {
  allocatePrediction,
  type History,
  type Predictor,
  type PredictorOptions,
  predictorOf,
  predictorSetting,
} from "./predictor.js";

/** Carriers of any size pass through a window of about this many bytes, so that memory does not grow with them. */
const WINDOW_BYTES = 2 ** 15;

/** The kernel's record of channel i: its exponent, its σ and its samples. */
export function estimateWords(channels: Q15Channels, i: number): number[] {
  const { exponents, noiseQ23, values } = sliceChannels(channels, i, i + 1);
  return [(exponents?.[0] ?? 0) >>> 0, noiseQ23?.[0] ?? 0, ...packSamples(values)];
}

/** The records of subcarrier f's estimates, oldest first. */
export function historyWords(history: History, f: number): number[] {
  return Array.from({ length: history.times }, (_, t) => estimateWords(history, t * history.subcarriers + f)).flat();
}

/** The kernel takes each subcarrier's estimates together. */
function placeHistories(kernel: KernelInstance, history: History, first: number, count: number, address: number): void {
  const { rx, tx, times, subcarriers, values, exponents, noiseQ23 } = history;
  const length = 2 * rx * tx;
  const pitch = estimateBytes(rx * tx) / 4;
  const words = kernel.words(address, count * times * pitch);
  const halves = kernel.halves(address, 2 * words.length);
  for (let f = first, at = 0; f < first + count; f++) {
    for (let i = f; i < times * subcarriers; i += subcarriers, at += pitch) {
      words[at + ESTIMATE.exponent] = exponents?.[i] ?? 0;
      words[at + ESTIMATE.noiseQ23] = noiseQ23?.[i] ?? 0;
      for (let k = 0; k < length; k++) halves[2 * (at + ESTIMATE.samples) + k] = values[length * i + k];
    }
  }
}

/** It takes over the instance's memory. */
export function wasmPredictor(kernel: KernelInstance, options?: PredictorOptions): Predictor {
  const setting = predictorSetting(options);
  const { order, ahead, coherent } = setting;
  return predictorOf(setting, (history) => {
    const { rx, tx, times, subcarriers } = history;
    const entries = rx * tx;
    const bytes = estimateBytes(entries);
    const most = Math.min(subcarriers, Math.ceil(WINDOW_BYTES / (times * bytes)));
    kernel.reset();
    const predictor = kernel.allocate(kernel.call("qbc_predictor_bytes", times, order));
    const workspace = kernel.allocate(kernel.call("qbc_predictor_workspace_bytes", entries, times, order));
    const [histories, predictions] = [times, 1].map((each) => kernel.allocate(most * each * bytes));
    const inParts = (use: (first: number, count: number) => void): void => {
      for (let first = 0; first < subcarriers; first += most) {
        const count = Math.min(most, subcarriers - first);
        placeHistories(kernel, history, first, count, histories);
        use(first, count);
      }
    };

    kernel.call("qbc_predictor_begin", predictor, entries, times, order, Number(coherent));
    inParts((_, count) => kernel.call("qbc_predictor_add", predictor, histories, count, workspace));
    kernel.call("qbc_predictor_fit", predictor, ahead, workspace);
    const out = allocatePrediction(history);
    inParts((first, count) => {
      kernel.call("qbc_predict", predictor, histories, count, predictions, workspace);
      for (let f = first, at = predictions; f < first + count; f++, at += bytes) {
        const words = kernel.words(at, ESTIMATE.samples);
        out.exponents[f] = words[ESTIMATE.exponent];
        if (out.noiseQ23) out.noiseQ23[f] = words[ESTIMATE.noiseQ23];
        out.values.set(kernel.halves(at + 4 * ESTIMATE.samples, 2 * entries), 2 * entries * f);
      }
    });
    return out;
  });
}
