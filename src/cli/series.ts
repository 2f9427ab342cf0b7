// From the command line to series of estimates and a predictor's setting, for predict, conform and profile.

import type { Command } from "commander";
import { InputError } from "../input-error.js";
import type { ChannelFile } from "../io/channel-file.js";
import { DEFAULT_TX, defaultRx } from "../limits.js";
import type { ChannelSource } from "../mobile/channels.js";
import {
  MAX_AHEAD,
  MAX_ORDER,
  type PredictorOptions,
  type PredictorSetting,
  predictorSetting,
} from "../mobile/predictor/predictor.js";
import { MAX_SUBCARRIERS } from "../simulation/channels/models.js";
import { estimatedSeries } from "../simulation/channels/series.js";
import { type InputOptions, type Inputs, openChannels } from "./inputs.js";
import { noteUnused, noteUnusedFileOptions } from "./notes.js";
import { addHistoryOptions, nonNegative, wholeNumber } from "./options.js";

export interface PredictingOptions extends InputOptions, Omit<PredictorOptions, "order"> {
  /** The order. */
  predict?: number;
  speed?: number;
  snrDb?: number;
  seed: number;
}

const PREDICTING = ["history", "ahead", "coherent", "speed"];

export async function openSeries(path: string, options: InputOptions): Promise<ChannelFile> {
  const file = await openChannels(path, options);
  if (file.times) return file;
  const batch = file.names.flatMap((name, axis) => (name === "_" ? axis : []));
  const [last, before] = batch.toReversed();
  const flat = last === undefined ? [] : [file.names.with(last, "t")];
  const wide = before === undefined || file.subcarriers ? [] : [file.names.with(last, "f").with(before, "t")];
  const choices = [...wide, ...flat].map((names) => `--axes ${names}`).join(", or ");
  throw new InputError(
    `a predictor needs to know which axis of ${path} is time; ${choices ? `name it t, as in ${choices}` : "save it with an axis for that"}`,
  );
}

/** A file's series, or `count` drawn ones that are as long as the history. */
export async function openPredicting(
  path: string | undefined,
  options: PredictingOptions,
  count: number,
): Promise<{ source: ChannelSource; setting: PredictorSetting }> {
  const setting = predictorSetting({ ...options, order: options.predict });
  const { tx = DEFAULT_TX, rx = defaultRx(tx), seed } = options;
  const searching = ["codebook", "width", "precision", "codebookRank", "method", "subband", "storage", "normalise"];
  noteUnused(options, searching, "with --predict, which takes the predictor alone");
  noteUnusedFileOptions(options, path);
  if (path === undefined)
    return { source: estimatedSeries({ ...options, tx, rx, times: setting.history }, count, seed), setting };
  noteUnused(options, ["speed", "subcarriers", "seed"], "on the channels of a file; drop it");
  return { source: await openSeries(path, options), setting };
}

export function noteIdlePredicting(options: PredictingOptions, { scheme, file }: Inputs): void {
  if (file || scheme.grid.unit !== "carrier")
    noteUnused(options, ["subcarriers"], "here: it is for drawn channels, with --predict or an NR report");
  noteUnused(options, PREDICTING, "without --predict");
}

export function describePredictor({ order, history, ahead, coherent }: PredictorSetting): string {
  return `${coherent ? "coherent " : ""}prediction of order ${order} from ${history} estimates, ${ahead} ahead`;
}

export function addAheadOptions(command: Command): Command {
  return addHistoryOptions(command).option(
    "--ahead <n>",
    "the periods to look ahead (default: 1)",
    wholeNumber(1, MAX_AHEAD),
  );
}

export function addPredictingOptions(command: Command): Command {
  command.option("--predict <order>", "take the predictor, and not the search", wholeNumber(0, MAX_ORDER));
  return addAheadOptions(command)
    .option("--speed <km/h>", "with --predict, of the drawn channels (default: 3)", nonNegative)
    .option("--subcarriers <F>", "on a drawn carrier, with --predict or an NR report", wholeNumber(1, MAX_SUBCARRIERS));
}
