import { type Command, Option } from "commander";
import { isNrCodebook } from "../codebook/standard.js";
import { resultWriter } from "../formats/result-file.js";
import type { Column, Results } from "../formats/results.js";
import { jsonChunks } from "../formats/write-text.js";
import { total } from "../math/statistics.js";
import { type ChannelSource, quantizedParts } from "../mobile/channels.js";
import { gainLoss, SEVERE_LOSS_DB } from "../mobile/gain-loss.js";
import { BUILDS, type Build, loadKernel } from "../mobile/kernel.js";
import { allocateDecisions, type Decisions, type Mobile, STATUS_NAMES, weightsAt } from "../mobile/mobile.js";
import { quickestStorage, type Storage } from "../mobile/stored-codebook.js";
import { percent, textTable } from "../report/text.js";
import {
  addChannelFileOptions,
  addCodebookOptions,
  type InputOptions,
  type Inputs,
  noteInputs,
  noteStorage,
  openInputs,
  sourceOf,
} from "./inputs.js";
import {
  addMethodOptions,
  addShapeOptions,
  type JsonOption,
  jsonOption,
  type MethodOptions,
  storageOption,
} from "./options.js";
import { holdingInterrupts, note, printChunks, warn, withProgress } from "./output.js";

interface Options extends InputOptions, MethodOptions, JsonOption {
  out?: string;
  build?: Build;
  storage?: Storage;
}

const SHOWN_CHANNELS = 20;

function decideAll(
  mobile: Mobile,
  source: ChannelSource,
  snrDb: number | undefined,
  onProgress: (share: number) => void,
): Decisions {
  const all = allocateDecisions(source.count, source.rx);
  for (const { first, quantized } of quantizedParts(source, { snrDb })) {
    const part = mobile.decide(quantized);
    for (const field of ["index", "error", "gain", "status"] as const) all[field].set(part[field], first);
    all.weights.set(part.weights, 2 * source.rx * first);
    onProgress(first / source.count);
  }
  return all;
}

function pmiColumns({ codebook }: Inputs, index: Uint32Array): Column[] {
  if (!isNrCodebook(codebook)) return [];
  return ["i11", "i12", "i2"].map((name, k) => ({ name, values: index.map((i) => codebook.pmi(i)[k]) }));
}

function summary(decisions: Decisions, pmi: Column[]): string {
  const { index, error, gain, status } = decisions;
  const complex = (weights: Float64Array): string =>
    Array.from(weights, (part, i) => `${part < 0 ? "-" : "+"}${Math.abs(part).toFixed(4)}${i & 1 ? "j " : ""}`)
      .join("")
      .trim();
  const rows = Array.from(index.subarray(0, SHOWN_CHANNELS), (value, i) => [
    i,
    value,
    ...pmi.map(({ values }) => values[i]),
    error[i].toFixed(6),
    gain[i].toPrecision(5),
    STATUS_NAMES[status[i]],
    complex(weightsAt(decisions, i)),
  ]);
  const table = textTable(
    ["channel", "index", ...pmi.map(({ name }) => name), "error", "gain", "status", "weights"],
    rows,
  );
  const more =
    index.length > SHOWN_CHANNELS
      ? `\n... and ${index.length - SHOWN_CHANNELS} more; --out FILE or --json gives them all`
      : "";
  const statuses = STATUS_NAMES.map((name, code) => `${status.filter((value) => value === code).length} ${name}`);
  return `${table}${more}\n\nmean error ${(total(error) / index.length).toPrecision(4)}; ${statuses.join(", ")}\n`;
}

async function combine(path: string, options: Options): Promise<void> {
  const write = options.out === undefined ? undefined : resultWriter(options.out, [path, options.codebook]);
  const inputs = await openInputs(path, options);
  const { codebook, tx, rx, snrDb } = inputs;
  const source = sourceOf(inputs, Number.POSITIVE_INFINITY, 0);
  const kernel = await loadKernel({ build: options.build });
  const mobile = kernel.mobile(codebook, {
    rx,
    storage: options.storage ?? quickestStorage(codebook, rx, source.count),
  });
  const decisions = await withProgress("deciding", (onProgress) => decideAll(mobile, source, snrDb, onProgress));
  noteStorage(codebook, options.storage);
  noteInputs();
  note(`${options.method} with ${codebook.name}, on the ${kernel.build} build`);
  const loss = snrDb === undefined ? gainLoss(source, decisions.gain) : undefined;
  if (loss) {
    warn(
      `on ${percent(loss.share, 0)} of the channels, plain QBC gets over ${SEVERE_LOSS_DB} dB less gain than the best antenna alone, and up to ${loss.mostDb.toFixed(0)} dB less, because their rows are nearly dependent or one is weak; use --method max-sinr with --snr-db`,
    );
  }

  const pmi = pmiColumns(inputs, decisions.index);
  const results: Results = {
    facts: {
      method: options.method,
      ...(snrDb === undefined ? {} : { snrDb }),
      codebook: codebook.name,
      tx,
      rx,
      build: kernel.build,
    },
    batchShape: inputs.file?.batchShape ?? [],
    columns: [
      { name: "index", values: decisions.index },
      { name: "weights", values: decisions.weights, width: rx, complex: true },
      { name: "error", values: decisions.error },
      { name: "gain", values: decisions.gain },
      { name: "status", values: decisions.status, labels: STATUS_NAMES },
      ...pmi,
    ],
  };
  await holdingInterrupts(() => write?.(results));
  if (write) note(`wrote ${options.out}`);
  if (options.json) await printChunks(jsonChunks(results));
  else if (!write) await printChunks([summary(decisions, pmi)]);
}

export function addCombine(program: Command): void {
  const command = program
    .command("combine")
    .description("decide each channel of a file: index, weights, error, gain and status")
    .argument("<file>", "channels: .npy, .npz, .mat or text")
    .option("--out <file>", "write the results as .npz, .mat, .csv or .json");
  for (const add of [addCodebookOptions, addMethodOptions, addChannelFileOptions, addShapeOptions]) add(command);
  command
    .addOption(new Option("--build <name>", "the kernel's build (default: simd where it runs)").choices(BUILDS))
    .addOption(storageOption())
    .addOption(jsonOption())
    .action(combine);
}
