import type { Command } from "commander";
import { arrayWriter } from "../../io/writers/result-file.js";
import { loadHarnessKernel } from "../../mobile/kernel.js";
import { MAX_ORDER, type PredictorOptions, predictorSetting } from "../../mobile/predictor/predictor.js";
import { predictSeries, type SeriesPrediction } from "../../mobile/predictor/series.js";
import type { InputOptions } from "../inputs.js";
import { noteInputs } from "../notes.js";
import { addChannelFileOptions, addShapeOptions, wholeNumber } from "../options.js";
import { holdingInterrupts, note, print, withProgress } from "../output.js";
import { addAheadOptions, describePredictor, openSeries } from "../series.js";
import { grouped, textList } from "../views/text.js";

interface Options extends InputOptions, PredictorOptions {
  out?: string;
}

/** A smaller difference between two errors is not worth acting on. */
const SLIGHT_DB = 0.1;

/** Rounding the largest channel to Q15 can leave an error of -68 dB. Below this, an error says nothing of motion. */
const ROUNDING_DB = -65;

function describeError(errorDb: number): string {
  if (Number.isNaN(errorDb)) return "-";
  return errorDb < ROUNDING_DB ? `under ${ROUNDING_DB} dB` : `${errorDb.toFixed(1)} dB`;
}

function verdict({ lastErrorDb, predictedErrorDb, judged }: Omit<SeriesPrediction, "values">): string {
  if (judged === 0) return "Nothing was judged: the estimates are zero.";
  if (Math.max(lastErrorDb, predictedErrorDb) < ROUNDING_DB)
    return "The channel's direction does not move, so there is nothing to predict.";
  const gainDb = Math.max(lastErrorDb, ROUNDING_DB) - Math.max(predictedErrorDb, ROUNDING_DB);
  const atLeast = Math.min(lastErrorDb, predictedErrorDb) < ROUNDING_DB ? "at least " : "";
  if (Math.abs(gainDb) < SLIGHT_DB) return "Prediction makes no difference here.";
  return `Prediction ${gainDb > 0 ? "lowers" : "raises"} the error by ${atLeast}${Math.abs(gainDb).toFixed(1)} dB.`;
}

async function run(path: string, options: Options): Promise<void> {
  const write = options.out === undefined ? undefined : arrayWriter(options.out, "channels", [path]);
  const setting = predictorSetting(options);
  const file = await openSeries(path, options);
  const predictor = (await loadHarnessKernel()).predictor(setting);
  const { values, ...errors } = await withProgress("predicting", (onProgress) =>
    predictSeries(file, predictor, setting, onProgress),
  );
  noteInputs();
  const { rx, tx, batchShape } = file;
  const named = file.subcarriers ? ["t", "f"] : ["t"];
  const axes = [...batchShape.slice(named.length).map(() => "_"), ...named, "rx", "tx"].join();
  const facts = { ...setting, coherent: Number(setting.coherent), axes };
  const columns = [{ name: "H", values, width: tx, complex: true }];
  await holdingInterrupts(() => write?.({ facts, batchShape: [...batchShape, rx], columns }));
  const shape = [...batchShape, rx, tx];
  if (write) note(`wrote ${options.out}, shaped (${shape.join(", ")}) as ${axes}`);
  const { predictedErrorDb, lastErrorDb, judged } = errors;
  print(options, { ...setting, out: options.out, shape, axes, ...errors }, () => [
    `${describePredictor(setting)}; the error is the mean sin² to the estimate that came, on ${grouped(judged)} channels`,
    textList([
      ["last estimate", describeError(lastErrorDb)],
      ["prediction", describeError(predictedErrorDb)],
    ]),
    verdict(errors),
  ]);
}

export function addPredict(program: Command): void {
  const command = program
    .command("predict")
    .description("run the kernel's predictor along a file's series, and show whether it helps")
    .argument("<file>", "channel estimates, with an axis t for time")
    .option("--out <file>", "write the predictions as .npy, .npz or .mat; entry t predicts estimate t + ahead")
    .option("--order <n>", "the estimates that make up a prediction (default: 4)", wholeNumber(1, MAX_ORDER));
  addChannelFileOptions(addShapeOptions(addAheadOptions(command))).action(run);
}
