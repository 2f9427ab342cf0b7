// The inputs of the kinds of vector set whose search works on a form: staged and subband.

import { givenCodebook, tableFloat } from "../../../codebook/codebook.js";
import { seededCodebook } from "../../../codebook/seeded.js";
import { InputError } from "../../../input-error.js";
import { many } from "../../../math/lists.js";
import { Random } from "../../../math/random.js";
import { channelsOf, type Q15Channels, quantizeChannels } from "../../../mobile/channels.js";
import { safeHeadroom } from "../../../mobile/data-path.js";
import { CHANNEL_KINDS, type Drawn, type KindName } from "../../../verify/vectors/cases/structured-channels.js";
import type { AnyCase, SetRequest } from "../../../verify/vectors/pipeline.js";
import type { AnyCodebook } from "../../codebooks.js";
import { mostStagedBits, type StagedOptions, stagedCodebook } from "../codebook.js";

export interface FormKind {
  /** A staged set decides over one estimate, and a subband set over many. */
  over: "staged" | "subband";
  precision?: 16;
}

/** A case's samples are a grid of this many symbols. Each estimate stands for a block of so many subcarriers. */
export const GRID = { symbols: 2, blockSize: 5 };

export interface FormCase extends AnyCase {
  codebook: AnyCodebook;
  /** One estimate in a staged set. Every one has its noise. */
  channels: Q15Channels & { noiseQ23: Uint32Array };
  samples: Int16Array;
  headroom: number;
}

export type Setting = Pick<FormCase, "codebook" | "rx" | "options">;

export function stagedSetting(options: StagedOptions & { rx: number; width: number }): Setting {
  return { codebook: stagedCodebook(options), rx: options.rx, options: { width: options.width } };
}

export function channelsOfDrawn(tx: number, rx: number, estimates: Drawn[]): FormCase["channels"] {
  const values = Int16Array.from(estimates.flatMap(({ channel }) => [...channel]));
  return { tx, rx, values, noiseQ23: Uint32Array.from(estimates, ({ noiseQ23 }) => noiseQ23) };
}

/** With random samples for its grid. */
export function formCase(name: string, setting: Setting, estimates: Drawn[], random: Random): FormCase {
  const { codebook, rx } = setting;
  const samples = new Int16Array(2 * rx * GRID.symbols * GRID.blockSize * estimates.length).map(() => random.word());
  const headroom = random.below(safeHeadroom(rx) + 1);
  return { name, ...setting, channels: channelsOfDrawn(codebook.tx, rx, estimates), samples, headroom };
}

/** A Rayleigh channel. Half of those that can do without noise have none. */
export function gaussian(tx: number, rx: number, random: Random): Drawn {
  const snrDb = rx >= tx || random.below(2) === 0 ? random.below(31) : undefined;
  const { values, noiseQ23 } = quantizeChannels(channelsOf([random.gaussianMatrix(rx, tx)]), { snrDb });
  return { channel: values, noiseQ23: noiseQ23?.[0] ?? 0 };
}

/** The settings that suit a kind. Only a staged codebook has a search in 16 bits. */
export function atPrecision<S extends Setting>({ precision }: FormKind, settings: S[]): S[] {
  if (!precision) return settings;
  return settings
    .filter(({ options }) => options?.width)
    .map((setting) => ({ ...setting, options: { ...setting.options, precision } }));
}

function ownSettings(kind: FormKind, random: Random): Setting[] {
  const staged = (tx: number, rx: number, bits: number, width: number): Setting =>
    stagedSetting({ tx, rx, bits, width, seed: random.word() });
  const stored = (tx: number, rx: number, size: number): Setting => ({
    codebook: seededCodebook(tx, size, random.word()),
    rx,
  });
  if (kind.over === "staged") {
    return [
      staged(6, 2, 28, 8),
      staged(4, 2, 20, 3),
      staged(2, 1, mostStagedBits(2, 1), 4),
      staged(3, 4, 8, 20),
      staged(4, 1, 12, 1),
      staged(9, 3, 36, 2),
    ];
  }
  const few = [...tableFloat(seededCodebook(3, 5, random.word()))];
  return [
    stored(4, 2, 300),
    staged(4, 2, 20, 8),
    { codebook: givenCodebook(3, [...few, ...few]), rx: 2 },
    stored(2, 3, 17),
    staged(6, 1, 12, 2),
  ];
}

/** The setting that the user asked for, if any. */
export function givenSetting(kind: FormKind, { seed, shape, scheme }: SetRequest): Setting | undefined {
  if (shape && (kind.over === "staged" || kind.precision) && !scheme?.options.width)
    throw new InputError("a staged set of one shape needs its codebook; give --codebook staged:B");
  if (scheme?.options.precision && !kind.precision)
    throw new InputError(`a ${kind.over} set has the search in 32 bits; give --kind ${kind.over}16`);
  if (scheme?.grid.unit === "carrier")
    throw new InputError(`a report of ${scheme.codebook.name} covers a carrier; give --kind nr`);
  return (
    shape && {
      codebook: scheme?.codebook ?? seededCodebook(shape.tx, 35, seed),
      rx: shape.rx,
      options: scheme?.options,
    }
  );
}

export function makeFormCases(kind: FormKind, request: SetRequest): FormCase[] {
  const random = new Random(request.seed, 2);
  const given = givenSetting(kind, request);
  const settings = atPrecision(kind, given ? [given] : ownSettings(kind, random));
  const length = kind.over === "staged" ? 1 : (request.subband ?? 4);
  const cases: FormCase[] = [];
  /** `kindOf` names the channel of each estimate. */
  const add = (
    name: string,
    setting: Setting,
    count: number,
    kindOf: (f: number) => KindName | "silent" | "random",
  ): void => {
    const tx = setting.codebook.tx;
    const rx = setting.rx;
    const silent = (): Drawn => ({ channel: new Int16Array(2 * tx * rx), noiseQ23: 1 << 20 });
    const estimates = many(count, (f) => ({ ...CHANNEL_KINDS, silent, random: gaussian })[kindOf(f)](tx, rx, random));
    cases.push(formCase(name, setting, estimates, random));
  };

  for (const setting of settings) {
    add("no signal", setting, length, () => "silent");
    for (const name of Object.keys(CHANNEL_KINDS) as KindName[])
      add(`structured: ${name}`, setting, length, () => name);
    // Every candidate's error is then within a few LSB of 1, so each rounding and each tie decides the outcome.
    for (let i = 0; i < 48 / settings.length; i++)
      add("errors that differ only by their roundings", setting, 1 + (i % length), () => "drowned");
    if (kind.over === "staged") continue;
    add("one estimate", setting, 1, () => "random");
    add("null subcarriers among live ones", setting, 7, (f) => (f % 3 === 0 ? "silent" : "random"));
    add("a weak estimate beside strong ones", setting, 3, (f) => (f === 1 ? "sparse" : "corners"));
  }
  if (kind.over === "subband") add("more estimates than 8 bits count", settings[0], 260, () => "corners");
  for (let i = 0; i < request.randomCases; i++) add("random", settings[i % settings.length], length, () => "random");
  return cases;
}
