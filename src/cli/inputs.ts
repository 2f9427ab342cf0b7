// From the command line to channels and a codebook that fit each other.

import { type Command, Option } from "commander";
import { GROUP_SIZE } from "../codebook/cone-tree.js";
import { type ChannelFile, type ChannelFileOptions, readChannelFile } from "../formats/channel-file.js";
import { CODEBOOK_ORDERS } from "../formats/codebook-file.js";
import { type CodebookOptions, openCodebookSpec, SPEC_FORMS } from "../formats/codebook-spec.js";
import { withFileBytes } from "../formats/files.js";
import { InputError } from "../input-error.js";
import { checkQbcShape, checkShape, defaultRx } from "../limits.js";
import { toDecibels } from "../math/special.js";
import { type ChannelSource, rayleighChannels } from "../mobile/channels.js";
import { type HarnessKernel, loadHarnessKernel } from "../mobile/kernel.js";
import { meanPower, normalisingScale, scaledSource } from "../mobile/power.js";
import { grouped } from "../report/text.js";
import type { Scheme, SearchOptions, Storage } from "../schemes/scheme.js";
import { familyOf, familyOfName, foreignOptions } from "../schemes/schemes.js";
import { type ModelOptions, modelChannels } from "../simulation/channels/models.js";
import { flagOf } from "./command-line.js";
import {
  addStagedOptions,
  combiningSnr,
  isTyped,
  type MethodOptions,
  numberList,
  type ShapeOptions,
} from "./options.js";
import { note, oneLine } from "./output.js";

export const DEFAULT_CODEBOOK = "rvq:10";

export interface InputOptions extends ShapeOptions, ChannelFileOptions, CodebookOptions, SearchOptions {
  codebook?: string;
  subband?: number;
  trials?: number;
}

export function addChannelFileOptions(command: Command): Command {
  return command
    .option("--var <path>", "the variable that holds the channels, such as chan.coeff; or two, as RE,IM")
    .option("--axes <names>", "the file's axes, such as rx,tx,_ or _,f,rx,tx")
    .option("--tx-antennas <list>", "take only these, counted from 0: 0,1,2 or 0:2", numberList)
    .option("--rx-antennas <list>", "the same for the receive antennas", numberList);
}

export function addCodebookFileOptions(command: Command): Command {
  return addStagedOptions(command)
    .option("--codebook-var <name>", "the variable that holds the codebook")
    .option("--codebook-axes <names>", "the codebook's axes: _,tx or tx,_")
    .addOption(
      new Option(
        "--codebook-order <axis>",
        "which of several batch axes counts fastest (default: last; MATLAB's is first)",
      ).choices(CODEBOOK_ORDERS),
    );
}

export function addCodebookOptions(command: Command, byDefault = DEFAULT_CODEBOOK): Command {
  return addCodebookFileOptions(command.option("--codebook <spec>", `${SPEC_FORMS} (default: ${byDefault})`));
}

/** `shape` is that of the channels, where a file gives it. */
export async function openScheme(
  spec: string,
  options: InputOptions,
  { tx, rx, subcarriers = 1 }: ShapeOptions & { subcarriers?: number } = options,
): Promise<Scheme> {
  const subbands = options.subbands ?? (options.subband ? Math.ceil(subcarriers / options.subband) : 1);
  const { codebook, summary, doubts = [] } = await openCodebookSpec(spec, { ...options, tx, rx, subbands });
  if (summary) inputNotes.push(`${spec}: ${summary}`);
  for (const doubt of doubts) noteDoubt(`${spec}: ${doubt}`);
  noteUnused(options, foreignOptions(codebook), `with the codebook ${codebook.name}; drop it`);
  return familyOf(codebook).schemeOf(codebook, options);
}

/** How the files were read. The notes wait until the inputs are known to be good, so that a refusal is one line. */
const inputNotes: string[] = [];

export function noteInputs(): void {
  for (const text of inputNotes.splice(0)) note(text);
}

/** Adds a warning to those notes. */
export function noteDoubt(text: string): void {
  inputNotes.push(`warning: ${text}`);
}

/** Warns of each of these options that the user typed. `reason` follows "has no effect". */
export function noteUnused(options: object, names: string[], reason: string): void {
  for (const name of names.filter((candidate) => isTyped(options, candidate))) {
    noteDoubt(`${flagOf(name, (options as Record<string, unknown>)[name])} has no effect ${reason}`);
  }
}

/** Warns of options that describe a file where there is none. `path` is that of the channels. */
export function noteUnusedFileOptions(options: InputOptions, path: string | undefined, spec = options.codebook): void {
  if (path === undefined)
    noteUnused(
      options,
      ["var", "axes", "txAntennas", "rxAntennas", "normalise"],
      "without a file of channels; drop it, or name one",
    );
  if (spec === undefined || familyOfName(spec))
    noteUnused(
      options,
      ["codebookVar", "codebookAxes", "codebookOrder"],
      "unless the codebook is a file; drop it, or name one",
    );
}

export async function openChannels(path: string, options: InputOptions): Promise<ChannelFile> {
  const file = await readChannelFile(path, options);
  inputNotes.push(`${path}: ${file.summary}`);
  for (const doubt of file.doubts) noteDoubt(`${path}: ${doubt}`);
  if (options.subband !== undefined && !file.subcarriers) {
    const named = file.names.flatMap((name, axis) => (name === "_" ? [`--axes ${file.names.with(axis, "f")}`] : []));
    throw new InputError(
      `--subband needs to know which axis of ${path} holds the subcarriers; ${named.length > 0 ? `name it f, as in ${named.at(-1)}` : "save it with an axis for them"}`,
    );
  }
  return file;
}

export function noteIdleModelOptions(options: ModelOptions, isWideband: boolean): void {
  const names = ["delaySpread", "spacing"];
  if ((options.channelModel ?? "rayleigh") === "rayleigh")
    noteUnused(options, names, "on Rayleigh channels; choose a --channel-model");
  else if (!isWideband) noteUnused(options, names, "on one frequency; give --subcarriers");
}

export interface Inputs {
  file?: ChannelFile;
  scheme: Scheme;
  subband?: number;
  tx: number;
  rx: number;
  /** Present for maximum-SINR combining. */
  snrDb?: number;
  /** Present where the file's channels were multiplied by it. */
  channelScale?: number;
}

/** A receiver sees few channels beyond these. Far outside, the file's units are the likelier cause. */
const PLAUSIBLE_SNR_DB = [-30, 60];

function noteReceivedSnr(snrDb: number, power: number): void {
  const [levelDb, [least, most]] = [toDecibels(power), PLAUSIBLE_SNR_DB];
  const received = snrDb + levelDb;
  inputNotes.push(`mean received SNR: ${received.toFixed(1)} dB at each antenna`);
  if (Math.abs(levelDb) > 10 && (received < least || received > most)) {
    noteDoubt(
      `the channels' mean power is ${levelDb.toFixed(1)} dB, so --snr-db ${snrDb} gives ${received.toFixed(1)} dB at each antenna; give --normalise to scale them to 0 dB`,
    );
  }
}

/** Runs `check`. If it refuses the file's shape, and another reading of the file would pass, the refusal names that. */
export async function orAnotherReading<Result>(
  file: ChannelFile | undefined,
  check: (shape?: ShapeOptions) => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await check(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const notes = inputNotes.length;
    const passing: string[] = [];
    for (const { options, rx, tx } of file?.alternatives ?? []) {
      try {
        await check({ rx, tx });
        passing.push(`${options} for ${rx} rx x ${tx} tx`);
      } catch {
        // This reading is no better.
      }
    }
    inputNotes.length = notes;
    if (passing.length === 0) throw error;
    throw new InputError(
      `the channels are read as ${file?.names}; if that is wrong, give ${passing.slice(0, 3).join(", or ")}. If it is right: ${error.message}`,
    );
  }
}

export async function openInputs(path: string | undefined, options: InputOptions & MethodOptions): Promise<Inputs> {
  const snrDb = combiningSnr(options);
  let file = path === undefined ? undefined : await openChannels(path, options);
  const checkFit = snrDb === undefined ? checkQbcShape : checkShape;
  const scheme = await orAnotherReading(file, (shape) => {
    if (shape?.tx && shape.rx) checkFit(shape.tx, shape.rx);
    return openScheme(options.codebook ?? DEFAULT_CODEBOOK, options, shape);
  });
  const { subband } = options;
  const { tx } = scheme.codebook;
  const power = file && (options.normalise || snrDb !== undefined) ? meanPower(file).power : 0;
  const channelScale = file && options.normalise ? normalisingScale(power) : undefined;
  if (file && channelScale) {
    file = scaledSource(file, channelScale);
    inputNotes.push(`the channels are multiplied by ${channelScale.toPrecision(4)}, for unit mean power`);
  }
  if (power > 0 && snrDb !== undefined) noteReceivedSnr(snrDb, channelScale ? 1 : power);
  const rx = file?.rx ?? options.rx ?? defaultRx(tx);
  checkFit(tx, rx);
  if (snrDb === undefined) noteUnused(options, ["snrDb"], "without --method max-sinr");
  if (file) noteUnused(options, ["seed"], "on the channels of a file; drop it");
  if (file && (options.trials ?? 0) > file.count) noteDoubt(`${path} has only ${file.count} channels; lower --trials`);
  noteUnusedFileOptions(options, path);
  return { file, scheme, subband, tx, rx, snrDb, channelScale };
}

/**
 * About `count` channels: the first of the file, or Rayleigh channels. For subbands they are whole carriers, and
 * drawn ones are TDL-A at 30 ns.
 */
export function sourceOf({ file, tx, rx, subband }: Inputs, count: number, seed: number): ChannelSource {
  if (file) {
    const carrier = subband === undefined ? 1 : (file.subcarriers ?? 1);
    return { ...file, count: Math.min(carrier * Math.ceil(count / carrier), file.count) };
  }
  if (subband === undefined) return rayleighChannels(tx, rx, count, seed);
  return modelChannels(
    tx,
    rx,
    Math.ceil(count / subband),
    { channelModel: "tdl-a", delaySpread: 30, subcarriers: subband },
    seed,
  );
}

/** The options that make `qbc export` and `qbc profile` take the same shape and codebook. */
export function deploymentOptions(
  scheme: Scheme,
  rx: number,
  options: InputOptions & { storage?: Storage },
): Record<string, unknown> {
  const { codebook = DEFAULT_CODEBOOK, codebookVar, codebookAxes, codebookOrder, codebookRank, storage } = options;
  return {
    tx: scheme.codebook.tx,
    rx,
    codebook,
    codebookVar,
    codebookAxes,
    codebookOrder,
    codebookRank,
    ...scheme.options,
    storage,
  };
}

/** Warns where the kernel took the noise as less than it is, on `limited` of `count` channels. */
export function noteLimitedNoise(limited: number, count: number): void {
  if (limited === 0) return;
  noteDoubt(
    `on ${grouped(limited)} of ${grouped(count)} channels the noise amplitude σ is over 64 times the channel's full scale, and the kernel limits it to that; their weights are those of a higher SNR, and may be some LSB from float64's`,
  );
}

/** Warns where the kernel cannot hold the codebook as asked. */
export function noteStorage({ storage }: { storage?: Storage }, held: string): void {
  if (storage === "indexed" && held !== storage)
    noteDoubt(`--storage indexed has no effect on under ${GROUP_SIZE} codewords; drop it`);
}

/** A default number of trials: `most`, or as many as take about `work` complex multiplications in all. */
export function affordableTrials({ scheme, tx, rx }: Inputs, most: number, work: number): number {
  return Math.max(2 * tx, Math.min(most, Math.floor(work / (scheme.effort * tx * rx))));
}

/** A user's module, once it is known to have the ABI. */
export function openModule(path: string): Promise<HarnessKernel> {
  return withFileBytes(path, async (bytes) => {
    const kernel = await loadHarnessKernel({ module: bytes });
    kernel.instantiate();
    return kernel;
  });
}

/** The codebook's name, with the options of its search. */
export function describeScheme({ codebook, options }: Scheme): string {
  const given = Object.entries(options).map(([name, value]) => `${name} ${value}`);
  return oneLine(codebook.name) + (given.length > 0 ? ` at ${given.join(", ")}` : "");
}
