import type { Command } from "commander";
import { type Codebook, tableFloat } from "../codebook/codebook.js";
import { coherence } from "../codebook/search.js";
import { codebookWriter } from "../formats/result-file.js";
import { checkQbcShape } from "../limits.js";
import { addBlock, type Estimate, emptyTally, estimateOf } from "../math/statistics.js";
import { quantizedParts, rayleighChannels } from "../mobile/channels.js";
import { loadKernel } from "../mobile/kernel.js";
import { quickestStorage } from "../mobile/stored-codebook.js";
import { byteSize, grouped, textList, withError } from "../report/text.js";
import { quantizationError } from "../theory/closed-forms.js";
import {
  addCodebookFileOptions,
  affordableTrials,
  defaultRx,
  type InputOptions,
  noteInputs,
  noteUnused,
  noteUnusedFileOptions,
  openCodebook,
  SPEC_FORMS,
} from "./inputs.js";
import { addShapeOptions, type JsonOption, jsonOption, seedOption, wholeNumber } from "./options.js";
import { holdingInterrupts, note, oneLine, print } from "./output.js";

interface Options extends InputOptions, JsonOption {
  trials?: number;
  seed: number;
  out?: string;
}

/** Coherence compares every pair. This many multiplications take a few seconds. */
const MAX_COHERENCE_WORK = 2 ** 31;

async function meanError(codebook: Codebook, rx: number, trials: number, seed: number): Promise<Estimate> {
  const mobile = (await loadKernel()).mobile(codebook, { rx, storage: quickestStorage(codebook, rx, trials) });
  const tally = emptyTally();
  for (const { quantized } of quantizedParts(rayleighChannels(codebook.tx, rx, trials, seed))) {
    for (const error of mobile.decide(quantized).error) addBlock(tally, error);
  }
  return estimateOf(tally);
}

async function run(spec: string, options: Options): Promise<void> {
  const write = options.out === undefined ? undefined : codebookWriter(options.out, [spec]);
  const codebook = await openCodebook(spec, options);
  const { name, tx, size } = codebook;
  const rx = options.rx ?? defaultRx(tx);
  checkQbcShape(tx, rx);
  noteUnusedFileOptions(options, undefined, spec);
  if (codebook.seed !== undefined && codebook.seed !== options.seed) {
    const mend = `${spec.split(":", 2).join(":")}:${options.seed}`;
    noteUnused(
      options,
      ["seed"],
      `on the codewords, only on the channels of the mean error; for other codewords give ${mend}`,
    );
  }
  await holdingInterrupts(() => write?.(codebook));
  noteInputs();
  if (write) note(`wrote ${options.out}`);

  const trials = options.trials ?? affordableTrials({ codebook, tx, rx }, 20000, 1e10);
  const error = await meanError(codebook, rx, trials, options.seed);
  const facts = {
    name,
    tx,
    rx,
    size,
    bits: Math.log2(size),
    bytes: 4 * tx * size,
    coherence: size * size * tx <= MAX_COHERENCE_WORK ? coherence(tableFloat(codebook), tx) : null,
    trials,
    meanError: error.mean,
    stdError: error.stdError,
    randomMeanError: quantizationError({ tx, rx }, Math.log2(size)),
  };
  print(options, facts, () => [
    textList([
      ["codebook", `${oneLine(name)}, ${tx} tx`],
      ["size", `${grouped(size)} codewords, ${Number(facts.bits.toFixed(2))} bits`],
      ["stored", byteSize(facts.bytes)],
      ["coherence", facts.coherence?.toFixed(5) ?? "not computed: too many pairs"],
      [`mean QBC error, ${rx} rx`, `${withError(error)} on ${grouped(trials)} Rayleigh channels`],
      ["  of a random codebook", `${facts.randomMeanError.toPrecision(4)} by the closed form`],
    ]),
  ]);
}

export function addCodebook(program: Command): void {
  const command = program
    .command("codebook")
    .description("a codebook's size, coherence and mean error; and write it out")
    .argument("<spec>", SPEC_FORMS)
    .option("--trials <n>", "channels for the mean error (default: up to 20000)", wholeNumber(2))
    .option("--out <file>", "write it as .npy, .npz, .mat, .csv, or .txt for a packing");
  addCodebookFileOptions(addShapeOptions(command)).addOption(seedOption()).addOption(jsonOption()).action(run);
}
