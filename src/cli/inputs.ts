// From the command line to channels and a codebook that fit each other.

import { InputError } from "../input-error.js";
import { type ChannelFile, type ChannelFileOptions, readChannelFile } from "../io/channel-file.js";
import { type CodebookOptions, openCodebookSpec } from "../io/codebook-spec.js";
import { withFileBytes } from "../io/files.js";
import { searchOptions } from "../io/options.js";
import { checkShape, defaultRx } from "../limits.js";
import { type ChannelSource, rayleighChannels } from "../mobile/channels.js";
import { type HarnessKernel, loadHarnessKernel } from "../mobile/kernel.js";
import { meanPower, normalisingScale, scaledSource } from "../mobile/power.js";
import type { SearchOptions } from "../schemes/codebooks.js";
import { subbandSize } from "../schemes/grid.js";
import type { Scheme, Storage } from "../schemes/scheme.js";
import { schemeAmongOthers } from "../schemes/schemes.js";
import { modelChannels } from "../simulation/channels/models.js";
import { rulesOf } from "../simulation/methods/methods.js";
import { inputNotes, noteIdle, noteReceivedSnr, noteUnused, noteUnusedFileOptions, noteWarning } from "./notes.js";
import { DEFAULT_CODEBOOK, type ShapeOptions } from "./options.js";
import type { JsonOption } from "./output.js";
import { oneLine } from "./output.js";

export interface InputOptions extends JsonOption, ShapeOptions, ChannelFileOptions, CodebookOptions, SearchOptions {
  codebook?: string;
  subband?: number;
  subcarriers?: number;
  trials?: number;
}

/** The last argument is the shape of the channels, where that is known. */
export async function openScheme(
  spec: string,
  options: InputOptions,
  shape: ShapeOptions & { subcarriers?: number } = options,
): Promise<Scheme> {
  const scheme = await openOneOfSchemes(spec, options, shape);
  noteIdle(options, searchOptions(), { hasChannelFile: false, hasCodebookFile: false, codebooks: [scheme.codebook] });
  return scheme;
}

/** As `openScheme`, where another codebook of the run may take the options that this one does not. */
export async function openOneOfSchemes(
  spec: string,
  options: InputOptions,
  { tx, rx, subcarriers }: ShapeOptions & { subcarriers?: number },
): Promise<Scheme> {
  const subbands = subcarriers === undefined ? options.subbands : Math.ceil(subcarriers / (options.subband ?? 1));
  const { codebook, summary, warnings = [] } = await openCodebookSpec(spec, { ...options, tx, rx, subbands });
  if (summary) inputNotes.push(`${spec}: ${summary}`);
  for (const warning of warnings) noteWarning(`${spec}: ${warning}`);
  if (subbands !== (options.subbands ?? subbands))
    noteUnused(options, ["subbands"], `on carriers that have ${subbands}; drop it`);
  const scheme = schemeAmongOthers(codebook, options);
  const warning = scheme.warning?.({
    rx: rx ?? defaultRx(codebook.tx),
    isCut: Boolean(options.subband) && subbands !== 1,
  });
  if (warning) noteWarning(warning);
  return scheme;
}

export async function openChannels(path: string, options: InputOptions): Promise<ChannelFile> {
  const file = await readChannelFile(path, options);
  inputNotes.push(`${path}: ${file.summary}`);
  for (const warning of file.warnings) noteWarning(`${path}: ${warning}`);
  if (options.subband !== undefined && !file.subcarriers) {
    const named = file.names.flatMap((name, axis) => (name === "_" ? [`--axes ${file.names.with(axis, "f")}`] : []));
    throw new InputError(
      `--subband needs to know which axis of ${path} holds the subcarriers; ${named.length > 0 ? `name it f, as in ${named.at(-1)}` : "save it with an axis for them"}`,
    );
  }
  return file;
}

/** Of a command that decides channels: those of a file, or drawn ones. */
export interface DecidingOptions extends InputOptions {
  method: "qbc" | "max-sinr";
  snrDb?: number;
  normalise?: boolean;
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

/**
 * Where a scheme's grid needs subbands, given carriers have one for each estimate, and drawn ones the scheme's usual.
 */
export function defaultSubband(
  { grid, channels }: Scheme,
  { subcarriers, count }: { subcarriers?: number; count?: number },
): number | undefined {
  return (subcarriers ?? count) ? subbandSize(grid) : (channels.perSubband ?? subbandSize(grid));
}

export async function openInputs(path: string | undefined, options: DecidingOptions): Promise<Inputs> {
  const { onKernel, checkShape: checkFit = checkShape } = rulesOf(options.method);
  const snrDb = onKernel?.(options.snrDb ?? Number.NaN).snrDb;
  if (Number.isNaN(snrDb)) throw new InputError(`--method ${options.method} needs the SNR; give --snr-db`);
  let file = path === undefined ? undefined : await openChannels(path, options);

  const scheme = await orAnotherReading(file, (shape) => {
    if (shape?.tx && shape.rx) checkFit(shape.tx, shape.rx);
    return openScheme(
      options.codebook ?? DEFAULT_CODEBOOK,
      options,
      shape && { ...shape, subcarriers: file?.subcarriers ?? 1 },
    );
  });
  const subband = options.subband ?? defaultSubband(scheme, file ?? options);
  const { tx } = scheme.codebook;
  const { power = 0, live = 0 } = file && (options.normalise || snrDb !== undefined) ? meanPower(file) : {};
  const silent = file && live > 0 ? file.count - live * (file.subcarriers ?? 1) : 0;
  if (silent > 0) inputNotes.push(`${silent} channels have no signal, and are left out of the mean power`);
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
  if (file && (options.trials ?? 0) > file.count)
    noteWarning(`${path} has only ${file.count} channels; lower --trials`);
  noteUnusedFileOptions(options, path);
  return { file, scheme, subband, tx, rx, snrDb, channelScale };
}

/**
 * About `count` channels: the first of the file, or Rayleigh channels. For subbands they are whole carriers, and
 * drawn ones are the scheme's usual ones.
 */
export function sourceOf({ file, scheme, tx, rx, subband }: Inputs, count: number, seed: number): ChannelSource {
  if (file) {
    const carrier = subband === undefined ? 1 : (file.subcarriers ?? 1);
    return { ...file, count: Math.min(carrier * Math.ceil(count / carrier), file.count) };
  }
  if (subband === undefined) return rayleighChannels(tx, rx, count, seed);
  const subcarriers = subband * scheme.grid.subbandsPerReport;
  return modelChannels(tx, rx, Math.ceil(count / subcarriers), { ...scheme.channels, subcarriers }, seed);
}

/** The options that make `qbc export` and `qbc profile` take the same shape and codebook. */
export function deploymentOptions(
  scheme: Scheme,
  rx: number,
  options: InputOptions & { storage?: Storage },
): Record<string, unknown> {
  const { codebook = DEFAULT_CODEBOOK, codebookVar, codebookAxes, codebookOrder, codebookRank, storage } = options;
  const ofFile = { codebookVar, codebookAxes, codebookOrder };
  return {
    tx: scheme.codebook.tx,
    rx,
    codebook,
    ...ofFile,
    codebookRank,
    subbands: scheme.facts.subbands,
    ...scheme.options,
    storage,
  };
}

/** A default number of trials: `most`, or as many as take about `work` complex multiplications in all. */
export function affordableTrials({ scheme, tx, rx }: Inputs, most: number, work: number): number {
  return Math.max(
    2 * tx,
    Math.min(most, Math.floor((work * scheme.grid.subbandsPerReport) / (scheme.cost.effort * tx * rx))),
  );
}

/** The default on an emulated core. A plan takes the same ones, so that what it names passes the profile's gate. */
export function boardTrials(inputs: Inputs): number {
  return affordableTrials(inputs, 500, 5e6);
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
