// From the command line to channels and a codebook that fit each other.

import type { Command } from "commander";
import type { Codebook } from "../codebook/codebook.js";
import { GROUP_SIZE } from "../codebook/cone-tree.js";
import { seededCodebook } from "../codebook/seeded.js";
import { lteCodebook, nrCodebook } from "../codebook/standard.js";
import { type ChannelFile, type ChannelFileOptions, readChannelFile } from "../formats/channel-file.js";
import { type CodebookFileOptions, readCodebookFile } from "../formats/codebook-file.js";
import { statOf, withFileBytes } from "../formats/files.js";
import { checkInteger, InputError } from "../input-error.js";
import { checkQbcShape, checkShape, checkTx, MAX_CODEBOOK_BITS, MAX_RX } from "../limits.js";
import { type ChannelSource, rayleighChannels } from "../mobile/channels.js";
import { type HarnessKernel, loadHarnessKernel } from "../mobile/kernel.js";
import { checkCodebookFits } from "../mobile/mobile.js";
import type { Storage } from "../mobile/stored-codebook.js";
import { combiningSnr, isTyped, type MethodOptions, type ShapeOptions } from "./options.js";
import { note } from "./output.js";

export const DEFAULT_TX = 4;
export const DEFAULT_CODEBOOK = "rvq:10";
export const SPEC_FORMS = "rvq:B, rvq:B:SEED, lte, nr:N1xN2, or a file";

export interface InputOptions extends ShapeOptions, ChannelFileOptions, CodebookFileOptions {
  codebook?: string;
  trials?: number;
}

export function addChannelFileOptions(command: Command): Command {
  return command
    .option("--var <name>", "the variable that holds the channels")
    .option("--axes <names>", "the file's axes, such as rx,tx,_ or _,tx,rx");
}

export function addCodebookFileOptions(command: Command): Command {
  return command
    .option("--codebook-var <name>", "the variable that holds the codebook")
    .option("--codebook-axes <names>", "the codebook's axes: _,tx or tx,_");
}

export function addCodebookOptions(command: Command, byDefault = DEFAULT_CODEBOOK): Command {
  return addCodebookFileOptions(command.option("--codebook <spec>", `${SPEC_FORMS} (default: ${byDefault})`));
}

const CODEBOOK_NAME = /^((rvq|nr):[\dx:]+|lte)$/i;

function namedCodebook(spec: string, tx = DEFAULT_TX): Codebook | undefined {
  const [, bits, seed] = /^rvq:(\d+)(?::(\d+))?$/i.exec(spec) ?? [];
  if (bits) {
    checkInteger("B in rvq:B", Number(bits), 0, MAX_CODEBOOK_BITS);
    return seededCodebook(tx, 2 ** Number(bits), seed === undefined ? undefined : Number(seed));
  }
  const [, n1, n2] = /^nr:(\d+)x(\d+)$/i.exec(spec) ?? [];
  if (n1) return nrCodebook(Number(n1), Number(n2));
  return spec.toLowerCase() === "lte" ? lteCodebook(tx) : undefined;
}

export async function openCodebook(spec: string, options: CodebookFileOptions): Promise<Codebook> {
  if (options.tx !== undefined) checkTx(options.tx);
  const named = namedCodebook(spec, options.tx);
  if (named) {
    checkCodebookFits(named, options.tx ?? named.tx);
    return named;
  }
  if (!statOf(spec)) throw new InputError(`the codebook ${spec} is no file and no known name; give ${SPEC_FORMS}`);
  const { codebook, summary } = await readCodebookFile(spec, options);
  inputNotes.push(`${spec}: ${summary}`);
  return codebook;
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
    noteDoubt(`--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} has no effect ${reason}`);
  }
}

/** Warns of options that describe a file where there is none. `path` is that of the channels. */
export function noteUnusedFileOptions(options: InputOptions, path: string | undefined, spec = options.codebook): void {
  if (path === undefined) noteUnused(options, ["var", "axes"], "without a file of channels; drop it, or name one");
  if (spec === undefined || CODEBOOK_NAME.test(spec))
    noteUnused(options, ["codebookVar", "codebookAxes"], "unless the codebook is a file; drop it, or name one");
}

export async function openChannels(path: string, options: InputOptions): Promise<ChannelFile> {
  if (options.rx !== undefined) checkInteger("--rx", options.rx, 1, MAX_RX);
  const file = await readChannelFile(path, options);
  if (file.tx !== (options.tx ?? file.tx))
    throw new InputError(`${path} has ${file.tx} transmit antennas, not ${options.tx}; drop --tx, or give --axes`);
  inputNotes.push(`${path}: ${file.summary}`);
  return file;
}

/** Two, unless plain QBC would have nothing to choose. */
export function defaultRx(tx: number): number {
  return Math.min(2, tx - 1);
}

export interface Inputs {
  file?: ChannelFile;
  codebook: Codebook;
  tx: number;
  rx: number;
  /** Present for maximum-SINR combining. */
  snrDb?: number;
}

export async function openInputs(path: string | undefined, options: InputOptions & MethodOptions): Promise<Inputs> {
  const snrDb = combiningSnr(options);
  const file = path === undefined ? undefined : await openChannels(path, options);
  const checkFit = snrDb === undefined ? checkQbcShape : checkShape;
  if (file) checkFit(file.tx, file.rx);
  const codebook = await openCodebook(options.codebook ?? DEFAULT_CODEBOOK, { ...options, tx: file?.tx ?? options.tx });
  const rx = file?.rx ?? options.rx ?? defaultRx(codebook.tx);
  checkFit(codebook.tx, rx);
  if (snrDb === undefined) noteUnused(options, ["snrDb"], "without --method max-sinr");
  if (file) noteUnused(options, ["seed"], "on the channels of a file; drop it");
  if (file && (options.trials ?? 0) > file.count) noteDoubt(`${path} has only ${file.count} channels; lower --trials`);
  noteUnusedFileOptions(options, path);
  return { file, codebook, tx: codebook.tx, rx, snrDb };
}

/** The first `count` channels of the file, or that many Rayleigh channels. */
export function sourceOf({ file, tx, rx }: Inputs, count: number, seed: number): ChannelSource {
  return file ? { ...file, count: Math.min(count, file.count) } : rayleighChannels(tx, rx, count, seed);
}

/** Warns where the kernel cannot hold the codebook as asked. */
export function noteStorage(codebook: Codebook, storage?: Storage): void {
  if (storage === "indexed" && codebook.size < GROUP_SIZE)
    noteDoubt(`--storage indexed has no effect on under ${GROUP_SIZE} codewords; drop it`);
}

/** A default number of trials: `most`, or as many as take about `work` complex multiplications in all. */
export function affordableTrials({ codebook, tx, rx }: Inputs, most: number, work: number): number {
  return Math.max(2 * tx, Math.min(most, Math.floor(work / (codebook.size * tx * rx))));
}

/** A user's module, once it is known to have the ABI. */
export function openModule(path: string): Promise<HarnessKernel> {
  return withFileBytes(path, async (bytes) => {
    const kernel = await loadHarnessKernel({ module: bytes });
    kernel.instantiate();
    return kernel;
  });
}
