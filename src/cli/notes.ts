// What a command says of its inputs: how it read them, and what may be wrong.

import { GROUP_SIZE } from "../codebook/cone-tree.js";
import { toDecibels } from "../math/special.js";
import type { Storage } from "../schemes/scheme.js";
import { familyOfName } from "../schemes/schemes.js";
import type { ModelOptions } from "../simulation/channels/models.js";
import { flagOf } from "./command-line.js";
import type { InputOptions } from "./inputs.js";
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

/** Warns of options that describe a file where there is none. `path` is that of the channels. */
export function noteUnusedFileOptions(
  options: InputOptions,
  path: string | undefined,
  specs = [options.codebook],
): void {
  if (path === undefined)
    noteUnused(
      options,
      ["var", "axes", "txAntennas", "rxAntennas", "tones", "normalise"],
      "without a file of channels; drop it, or name one",
    );
  if (specs.every((spec) => spec === undefined || familyOfName(spec)))
    noteUnused(
      options,
      ["codebookVar", "codebookAxes", "codebookOrder"],
      "unless the codebook is a file; drop it, or name one",
    );
}

export function noteIdleModelOptions(
  options: Pick<ModelOptions, "channelModel">,
  isWideband: boolean,
  moves: boolean,
): void {
  if (!moves) noteUnused(options, ["carrier", "period"], "on channels that stand still; give --speed");
  if (!options.channelModel?.startsWith("cdl")) noteUnused(options, ["panel"], "unless the --channel-model is a CDL");
  const names = ["delaySpread", "spacing"];
  if ((options.channelModel ?? "rayleigh") === "rayleigh")
    noteUnused(options, names, "on Rayleigh channels; choose a --channel-model");
  else if (!isWideband) noteUnused(options, names, "on one frequency; give --subcarriers");
}

/** A receiver sees few channels beyond these. Far outside, the file's units are the likelier cause. */
const PLAUSIBLE_SNR_DB = [-30, 60];

export function noteReceivedSnr(snrDb: number, power: number): void {
  const [levelDb, [least, most]] = [toDecibels(power), PLAUSIBLE_SNR_DB];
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
