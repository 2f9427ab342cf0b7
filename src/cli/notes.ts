// What a command says of its inputs: how it read them, and what may be wrong.

import { GROUP_SIZE } from "../codebook/cone-tree.js";
import { CHANNEL_FILE_OPTIONS, CODEBOOK_FILE_OPTIONS } from "../io/options.js";
import { toDecibels } from "../math/special.js";
import { idleWarnings, type OptionRow } from "../options/option.js";
import type { Storage } from "../schemes/scheme.js";
import { familyOfName } from "../schemes/schemes.js";
import type { ModelOptions } from "../simulation/channels/models.js";
import { MODEL_OPTIONS } from "../simulation/options.js";
import { flagOf } from "./command-line.js";
import { isTyped } from "./options.js";
import { note } from "./output.js";
import { grouped } from "./views/text.js";

/** How the files were read. The notes wait until the inputs are known to be good, so that a refusal is one line. */
export const inputNotes: string[] = [];

export function noteInputs(): void {
  for (const text of inputNotes.splice(0)) note(text);
}

/** Adds a warning to those notes. */
export function noteWarning(text: string): void {
  inputNotes.push(`warning: ${text}`);
}

/** Warns of each of these options that the user typed. `reason` follows "has no effect". */
export function noteUnused(options: object, names: string[], reason: string): void {
  for (const name of names.filter((candidate) => isTyped(options, candidate))) {
    noteWarning(`${flagOf(name, (options as Record<string, unknown>)[name])} has no effect ${reason}`);
  }
}

/** Warns of each of these declared options that the user typed, and that has no effect in this run. */
export function noteIdle<Run>(options: object, rows: OptionRow<Run>[], run: Run): void {
  for (const warning of idleWarnings(rows, (name) => isTyped(options, name), run, flagOf)) noteWarning(warning);
}

/** Warns of options that describe a file where there is none. `path` is that of the channels. */
export function noteUnusedFileOptions(
  options: { codebook?: string },
  path: string | undefined,
  specs = [options.codebook],
): void {
  const hasCodebookFile = specs.some((spec) => spec !== undefined && !familyOfName(spec));
  const opened = { hasChannelFile: path !== undefined, hasCodebookFile, codebooks: [] };
  noteIdle(options, [...CHANNEL_FILE_OPTIONS, ...CODEBOOK_FILE_OPTIONS], opened);
  if (path === undefined) noteUnused(options, ["normalise"], "without a file of channels; drop it, or name one");
}

export function noteIdleModelOptions(
  options: Pick<ModelOptions, "channelModel">,
  isWideband: boolean,
  moves: boolean,
): void {
  noteIdle(options, MODEL_OPTIONS, { channelModel: options.channelModel, isWideband, moves });
}

/** A receiver sees few channels beyond these. Far outside, the file's units are the likelier cause. */
const PLAUSIBLE_SNR_DB = [-30, 60];

export function noteReceivedSnr(snrDb: number, power: number): void {
  const levelDb = toDecibels(power);
  const [least, most] = PLAUSIBLE_SNR_DB;
  const received = snrDb + levelDb;
  inputNotes.push(`mean received SNR: ${received.toFixed(1)} dB at each antenna`);
  if (Math.abs(levelDb) > 10 && (received < least || received > most)) {
    noteWarning(
      `the channels' mean power is ${levelDb.toFixed(1)} dB, so --snr-db ${snrDb} gives ${received.toFixed(1)} dB at each antenna; give --normalise to scale them to 0 dB`,
    );
  }
}

/** Warns where the kernel took the noise as less than it is, on `limited` of `count` channels. */
export function noteLimitedNoise(limited: number, count: number): void {
  if (limited === 0) return;
  noteWarning(
    `on ${grouped(limited)} of ${grouped(count)} channels the noise amplitude σ is over 64 times the channel's full scale, and the kernel limits it to that; their weights are those of a higher SNR, and may be some LSB from float64's`,
  );
}

/** Warns where the kernel cannot hold the codebook as asked. */
export function noteStorage({ storage }: { storage?: Storage }, held?: string): void {
  if (storage === "indexed" && held !== storage)
    noteWarning(`--storage indexed has no effect on under ${GROUP_SIZE} codewords; drop it`);
}
