import type { Command } from "commander";
import { checkFolder, writeFolder } from "../../io/writers/folder.js";
import { loadKernel } from "../../mobile/kernel.js";
import { listOf } from "../../schemes/schemes.js";
import { REFERENCE_SNR_DB } from "../../verify/contract/rate-loss.js";
import { sweepWordLengths } from "../../verify/word-lengths/sweep.js";
import type { DecidingOptions } from "../inputs.js";
import { affordableTrials, openInputs, sourceOf } from "../inputs.js";
import { noteInputs, noteUnused } from "../notes.js";
import { addDecidingOptions, forceOption, nonNegative, seedOption, wholeNumber } from "../options.js";
import { failUnless, note, oneLine, print, saveFolder, withProgress } from "../output.js";
import { grouped } from "../views/text.js";
import { describeWordLengths, WORD_LENGTH_FILES, wordLengthFiles } from "../views/wordlength-files.js";

interface Options extends DecidingOptions {
  maxLoss: number;
  trials?: number;
  seed: number;
  out?: string;
  force?: boolean;
}

const FORMAT = "qbc-wordlength";

async function run(path: string | undefined, options: Options): Promise<void> {
  const { out, force, maxLoss, seed } = options;
  if (out !== undefined) checkFolder(out, FORMAT, WORD_LENGTH_FILES, force);
  const inputs = await openInputs(path, options);
  const { tx, rx, snrDb } = inputs;
  const codebook = listOf(inputs.scheme, "wordlength shortens stored codewords; give another --codebook");
  if (out === undefined) noteUnused(options, ["force"], "without --out");
  const source = sourceOf(inputs, options.trials ?? affordableTrials(inputs, 20000, 1e9), seed);
  const kernel = await loadKernel();
  const report = await withProgress("sweeping", (onProgress) =>
    sweepWordLengths(source.part(0, source.count), { kernel, codebook, snrDb, maxLoss, onProgress }),
  );
  noteInputs();

  const setting = { tx, rx, codebook: codebook.name, snrDb: snrDb ?? REFERENCE_SNR_DB, trials: source.count, maxLoss };
  const heading = `${grouped(source.count)} channels, ${rx} rx x ${tx} tx, ${oneLine(codebook.name)}, zero-forcing at ${setting.snrDb} dB`;
  if (out !== undefined) {
    const files = await wordLengthFiles(report, heading, maxLoss);
    await saveFolder(out, () => writeFolder(out, { format: FORMAT, formatVersion: 1, ...setting }, files, force));
  }
  note(out === undefined ? "--out FOLDER draws the charts" : `wrote the charts to ${out}`);
  print(options, { ...setting, shortest: null, ...report }, () => [heading, ...describeWordLengths(report, maxLoss)]);
  failUnless(report.shortest !== undefined);
}

export function addWordLength(program: Command): void {
  const command = program
    .command("wordlength")
    .description("how few bits the channel, the codebook and the weights need")
    .argument("[file]", "channels to sweep on (default: Rayleigh)")
    .option("--max-loss <rate>", "the sum rate that may be lost, in bit/s/Hz", nonNegative, 0.01)
    .option("--trials <n>", "channels (default: up to 20000)", wholeNumber(1, 10 ** 6))
    .option("--out <folder>", "write the charts as SVG and CSV");
  addDecidingOptions(command).addOption(seedOption()).addOption(forceOption()).action(run);
}
