import type { Command } from "commander";
import { tableFloat } from "../../codebook/codebook.js";
import { coherence } from "../../codebook/search.js";
import { InputError } from "../../input-error.js";
import { SPEC_FORMS } from "../../io/codebook-spec.js";
import { checkFeedbackFits, decodeFeedback } from "../../io/feedback-decoding.js";
import { readFeedbackFile } from "../../io/feedback-file.js";
import { arrayWriter } from "../../io/writers/result-file.js";
import type { Results } from "../../io/writers/results.js";
import { checkQbcShape, defaultRx } from "../../limits.js";
import { quantizationError } from "../../math/closed-forms.js";
import { meanOf, total } from "../../math/statistics.js";
import { decideAll } from "../../mobile/batch.js";
import { quantizedParts, rayleighChannels } from "../../mobile/channels.js";
import { loadHarnessKernel } from "../../mobile/kernel.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import type { Scheme } from "../../schemes/scheme.js";
import { listOf } from "../../schemes/schemes.js";
import { affordableTrials, describeScheme, type InputOptions, openScheme, sourceOf } from "../inputs.js";
import { noteInputs, noteUnused, noteUnusedFileOptions, noteWarning } from "../notes.js";
import { addCodebookFileOptions, addShapeOptions, seedOption, wholeNumber } from "../options.js";
import { holdingInterrupts, note, oneLine, print, withProgress } from "../output.js";
import { byteSize, grouped, textList, withError } from "../views/text.js";

interface Options extends InputOptions {
  trials?: number;
  seed: number;
  out?: string;
  decode?: string;
}

/** Coherence compares every pair. This many multiplications take a few seconds. */
const MAX_COHERENCE_WORK = 2 ** 31;

function codewordResults(
  { name, tx }: AnyCodebook,
  array: string,
  values: Float64Array,
  batchShape: number[],
): Results {
  return { facts: { name }, batchShape, columns: [{ name: array, values, width: tx, complex: true }] };
}

async function decode(spec: string, path: string, options: Options): Promise<void> {
  if (options.out === undefined) throw new InputError("--decode needs a file for the codewords; give --out");
  const write = arrayWriter(options.out, "codewords", [spec, path]);
  const file = await readFeedbackFile(path);
  const { tx = file.facts.tx, rx } = options;
  // The rank is the file's, unless the user names a rank or an N that sets it.
  if (rx === undefined) options.codebookRank ??= file.facts.codebookRank;
  options.subbands ??= file.facts.codebookSubbands;
  const scheme = await openScheme(spec, options, { tx, rx });
  const { codebook, facts } = scheme;
  if (!checkFeedbackFits(path, file, scheme))
    noteWarning(`${path} does not identify its codebook; make sure that qbc combine used ${codebook.name}`);
  for (const warning of file.warnings ?? []) noteWarning(`${path}: ${warning}`);
  const decoded = decodeFeedback(path, file, scheme);
  await holdingInterrupts(() => write(codewordResults(codebook, "codewords", decoded.values, decoded.shape)));
  noteUnused(options, ["trials", "seed", "width", "precision", "shifts"], "with --decode; drop it");
  noteInputs();
  const shape = [...decoded.shape, codebook.tx];
  const rank = facts.rank ? `, rank ${facts.rank}` : "";
  print(options, { out: options.out, codebook: codebook.name, shape }, () => [
    `wrote ${options.out}: codewords of ${oneLine(codebook.name)}${rank}, shaped (${shape.join(", ")})`,
  ]);
}

/** A report for a carrier is made for a panel's channels, and no random codebook is its like. */
async function describeCarrierReport(scheme: Scheme, rx: number, options: Options): Promise<void> {
  const {
    codebook,
    grid: { subbandsPerReport: subbands },
    format: { bits, reportBytes },
  } = scheme;
  const { name, tx } = codebook;
  const trials = options.trials ?? 100;
  const subband = 4;
  const source = sourceOf({ scheme, tx, rx, subband }, trials * subbands * subband, options.seed);
  const mobile = (await loadHarnessKernel()).mobile(codebook, { rx, ...scheme.options });
  // Only each carrier's mean is kept, so that memory does not grow with its weights.
  const means = new Float64Array(trials);
  const carrier = subbands * subband;
  await withProgress("deciding", (onProgress) => {
    for (const { first, quantized } of quantizedParts(source)) {
      const { error: errors } = mobile.decideSubbands(quantized, { subband, subcarriers: carrier });
      for (let at = 0; at < errors.length; at += carrier)
        means[(first + at) / carrier] = total(errors.subarray(at, at + carrier)) / carrier;
      onProgress(first / source.count);
    }
  });
  const error = meanOf(means);
  const facts = { name, tx, rx, subbands, bits, reportBytes, trials, meanError: error.mean, stdError: error.stdError };
  print(options, { ...facts, ...scheme.options }, () => [
    textList([
      ["codebook", `${describeScheme(scheme)}, ${tx} tx`],
      ["report", `at most ${bits} bits, for ${subbands} subbands`],
      [
        `mean QBC error, ${rx} rx`,
        `${withError(error)} on ${grouped(trials)} CDL-C carriers at 100 ns, in subbands of ${subband}`,
      ],
    ]),
  ]);
}

async function run(spec: string, options: Options): Promise<void> {
  noteUnusedFileOptions(options, undefined, [spec]);
  if (options.decode !== undefined) return decode(spec, options.decode, options);
  const write = options.out === undefined ? undefined : arrayWriter(options.out, "codewords", [spec]);
  const scheme = await openScheme(spec, options);
  const {
    codebook,
    format: { bits },
    contents: { list },
  } = scheme;
  const { name, tx } = codebook;
  const rx = options.rx ?? defaultRx(tx);
  checkQbcShape(tx, rx);
  if (codebook.seed !== undefined && codebook.seed !== options.seed) {
    const fix = `${spec.split(":", 2).join(":")}:${options.seed}`;
    noteUnused(
      options,
      ["seed"],
      `on the codewords, only on the channels of the mean error; for other codewords give ${fix}`,
    );
  }
  if (write) {
    const all = listOf(scheme, "no file can hold them all; use --decode for some, or qbc export for its table");
    await holdingInterrupts(() => write(codewordResults(all, "codebook", tableFloat(all), [all.size])));
  }
  noteInputs();
  if (write) note(`wrote ${options.out}`);

  if (scheme.grid.unit === "carrier") return describeCarrierReport(scheme, rx, options);
  const trials = options.trials ?? affordableTrials({ scheme, tx, rx }, 20000, 1e10);
  const mobile = (await loadHarnessKernel()).mobile(codebook, { rx, ...scheme.options, searches: trials });
  const error = meanOf(decideAll(mobile, rayleighChannels(tx, rx, trials, options.seed), {}).error);
  const size = list?.size ?? 2 ** bits;
  const randomMeanError = quantizationError({ tx, rx }, bits);
  const facts = {
    name,
    tx,
    rx,
    size,
    bits,
    bytes: mobile.loaded.codewords.bytes || 4 * tx * size,
    coherence: list && size * size * tx <= MAX_COHERENCE_WORK ? coherence(tableFloat(list), tx) : null,
    trials,
    meanError: error.mean,
    stdError: error.stdError,
    randomMeanError,
    bitsLost: (tx - rx) * Math.log2(error.mean / randomMeanError),
    rank: scheme.facts.rank,
    ...scheme.options,
  };
  print(options, facts, () => [
    textList([
      ["codebook", `${describeScheme(scheme)}, ${tx} tx${facts.rank ? `, rank ${facts.rank}` : ""}`],
      ["size", `${list ? grouped(size) : `2^${bits}`} codewords, ${Number(bits.toFixed(2))} bits`],
      ["stored", byteSize(facts.bytes)],
      ["coherence", facts.coherence?.toFixed(5) ?? "not computed: too many pairs"],
      [`mean QBC error, ${rx} rx`, `${withError(error)} on ${grouped(trials)} Rayleigh channels`],
      ["  of a random codebook", `${randomMeanError.toPrecision(4)} by the closed form`],
      ["  bits lost against that", facts.bitsLost.toFixed(2)],
    ]),
  ]);
}

export function addCodebook(program: Command): void {
  const command = program
    .command("codebook")
    .description("a codebook's size, coherence and mean error; write it out, or decode results with it")
    .argument("<spec>", SPEC_FORMS)
    .option("--trials <n>", "channels for the mean error (default: up to 20000)", wholeNumber(2, 10 ** 7))
    .option("--decode <results>", "write to --out the codeword of each index or report in this file")
    .option("--out <file>", "write it as .npy, .npz, .mat, .csv, or .txt for a packing");
  addCodebookFileOptions(addShapeOptions(command)).addOption(seedOption()).action(run);
}
