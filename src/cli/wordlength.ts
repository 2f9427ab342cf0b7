import type { Command } from "commander";
import { isStaged } from "../codebook/feedback.js";
import { REFERENCE_SNR_DB } from "../conformance/rate-loss.js";
import { type Outcome, sweepWordLengths, WORDS, type WordLengthReport } from "../conformance/wordlength.js";
import { checkFolder, type FolderFiles, writeFolder } from "../formats/folder.js";
import { InputError } from "../input-error.js";
import type { Chart } from "../math/curves.js";
import type { Estimate } from "../math/statistics.js";
import { loadKernel } from "../mobile/kernel.js";
import { grouped, percent, textTable, withError } from "../report/text.js";
import {
  addChannelFileOptions,
  addCodebookOptions,
  affordableTrials,
  type InputOptions,
  noteInputs,
  noteUnused,
  openInputs,
  sourceOf,
} from "./inputs.js";
import {
  addMethodOptions,
  addShapeOptions,
  forceOption,
  type JsonOption,
  jsonOption,
  type MethodOptions,
  nonNegative,
  seedOption,
  wholeNumber,
} from "./options.js";
import { failUnless, note, oneLine, print, saveFolder, withProgress } from "./output.js";

interface Options extends InputOptions, MethodOptions, JsonOption {
  maxLoss: number;
  trials?: number;
  seed: number;
  out?: string;
  force?: boolean;
}

const FORMAT = "qbc-wordlength";

interface Measure extends Pick<Chart, "title" | "yTitle" | "logY"> {
  read(outcome: Outcome): Estimate;
}

const CHARTS: Record<string, Measure> = {
  "index-agreement": {
    title: "Indices that agree with float64",
    yTitle: "Agreement (%)",
    read: ({ indexAgreement: { mean, stdError } }) => ({ mean: 100 * mean, stdError: 100 * stdError }),
  },
  "sum-rate-loss": {
    title: "Sum rate lost against float64",
    yTitle: "Loss (bit/s/Hz), where above 2 standard errors",
    logY: true,
    read: ({ sumRateLoss }) => sumRateLoss,
  },
};

async function chartFiles({ sweeps }: WordLengthReport, subtitle: string): Promise<FolderFiles> {
  const { chartCsv, chartSvg } = await import("../report/chart.js");
  const files: FolderFiles = {};
  for (const [name, { read, ...titles }] of Object.entries(CHARTS)) {
    const curves = WORDS.map((word) => ({
      name: word,
      style: "estimate" as const,
      points: sweeps[word].map((outcome) => ({ x: outcome.bits[word], ...read(outcome) })),
    }));
    const chart = { ...titles, subtitle, xTitle: "Word length (bits), with the other two words at 16", curves };
    Object.assign(files, { [`${name}.svg`]: await chartSvg(chart), [`${name}.csv`]: chartCsv(chart) });
  }
  return files;
}

function describe({ sweeps, shortest }: WordLengthReport, maxLoss: number): string[] {
  const rows = sweeps.channel.map(({ bits }, i) => [
    bits.channel,
    ...[sweeps.channel, sweeps.codebook].map((sweep) => percent(sweep[i].indexAgreement.mean)),
    ...WORDS.map((word) => withError(sweeps[word][i].sumRateLoss)),
  ]);
  const verdict = shortest
    ? `Shortest words that lose at most ${maxLoss} bit/s/Hz together: ${WORDS.map((word) => `${word} ${shortest.bits[word]} bits`).join(", ")}.\n` +
      `They lose ${withError(shortest.sumRateLoss)}, and ${percent(shortest.indexAgreement.mean)} of the indices agree.`
    : `Even 16 bits are not shown to lose under ${maxLoss} bit/s/Hz; give more channels or a larger --max-loss.`;
  return [textTable(["bits", "indices: channel", "codebook", "loss: channel", "codebook", "weights"], rows), verdict];
}

async function run(path: string | undefined, options: Options): Promise<void> {
  const { out, force, maxLoss, seed } = options;
  if (out !== undefined)
    checkFolder(
      out,
      FORMAT,
      Object.keys(CHARTS).flatMap((name) => [`${name}.svg`, `${name}.csv`]),
      force,
    );
  const inputs = await openInputs(path, options);
  const { codebook, tx, rx, snrDb } = inputs;
  if (isStaged(codebook))
    throw new InputError(
      "wordlength shortens stored codewords, and a staged codebook has none; give another --codebook",
    );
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
    const files = await chartFiles(report, heading);
    await saveFolder(out, () => writeFolder(out, { format: FORMAT, formatVersion: 1, ...setting }, files, force));
  }
  note(out === undefined ? "--out FOLDER draws the charts" : `wrote the charts to ${out}`);
  print(options, { ...setting, shortest: null, ...report }, () => [heading, ...describe(report, maxLoss)]);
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
  for (const add of [addShapeOptions, addCodebookOptions, addMethodOptions, addChannelFileOptions]) add(command);
  command.addOption(seedOption()).addOption(forceOption()).addOption(jsonOption()).action(run);
}
