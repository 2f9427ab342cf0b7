// What a prediction of the C export costs on an emulated core.

import { seededCodebook } from "../../codebook/seeded.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import type { History, PredictorSetting } from "../../mobile/predictor/predictor.js";
import { estimateWords, historyWords } from "../../mobile/predictor/wasm.js";
import { deploy } from "../deployment.js";
import { arraysInC } from "../self-test/c.js";
import { firmwareFiles } from "../templates.js";
import { type BoardCost, type BoardOptions, boardCost, kernelFiles } from "./board-profile.js";
import { measureTrials, type Trials } from "./cycles/measure.js";
import { withLibrary } from "./qemu.js";

/** The histories are all of one shape and length. */
export async function profilePredictorOnBoard(
  kernel: HarnessKernel,
  histories: History[],
  setting: PredictorSetting,
  options: BoardOptions,
): Promise<BoardCost> {
  const [{ tx, rx, times, subcarriers }] = histories;
  const macros = {
    TIMES: times,
    SUBCARRIERS: subcarriers,
    ORDER: setting.order,
    AHEAD: setting.ahead,
    COHERENT: Number(setting.coherent),
  };
  const header = Object.entries(macros).map(([name, value]) => `#define ${name} ${value}\n`);
  const predictor = kernel.predictor(setting);
  const overCarrier = (words: (f: number) => number[]): number[] =>
    Array.from({ length: subcarriers }, (_, f) => words(f)).flat();
  const trials: Trials = {
    count: histories.length,
    program(numbers) {
      const some = numbers.map((i) => histories[i]);
      const predictions = some.map((history) => predictor.predict(history, history));
      const inputs = arraysInC("profile", {
        histories: some.flatMap((history) => overCarrier((f) => historyWords(history, f))),
        answers: predictions.flatMap((prediction) => overCarrier((f) => estimateWords(prediction, f))),
      });
      return {
        "profile.c": firmwareFiles("cortex-m4")["profile_predictor.c"],
        "profile_inputs.h": header.join("") + inputs,
      };
    },
  };
  // The predictor needs no codebook, but an export does.
  const files = kernelFiles(deploy(kernel, seededCodebook(tx, 1), { rx }), options.boundsChecks);
  return boardCost(await withLibrary(files, options, (link) => measureTrials(link, trials)), options);
}
