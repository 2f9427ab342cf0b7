// The inputs of the two kinds of vector set whose search works on a form: staged and subband.

import { givenCodebook, tableFloat } from "../../codebook/codebook.js";
import { seededCodebook } from "../../codebook/seeded.js";
import { InputError } from "../../input-error.js";
import { Random } from "../../math/random.js";
import { channelsOf, type Q15Channels, quantizeChannels } from "../../mobile/channels.js";
import { safeHeadroom } from "../../mobile/data-path.js";
import type { AnyCodebook } from "../../schemes/schemes.js";
import { mostStagedBits, stagedCodebook } from "../../schemes/staged/codebook.js";
import type { AnyCase, Cases, SetRequest } from "../sets/pipeline.js";
import { CHANNEL_KINDS, type Drawn, type KindName } from "./structured-channels.js";

export type FormKind = "staged" | "subband";

/** A case's samples are a grid of this many symbols. Each estimate stands for a block of so many subcarriers. */
export const GRID = { symbols: 2, blockSize: 5 };

export interface FormCase extends AnyCase {
  codebook: AnyCodebook;
  /** One estimate in a staged set. Every one has its noise. */
  channels: Q15Channels & { noiseQ23: Uint32Array };
  samples: Int16Array;
  headroom: number;
}

type Setting = Pick<FormCase, "codebook" | "rx" | "options">;

function ownSettings(kind: FormKind, random: Random): Setting[] {
  const staged = (tx: number, rx: number, bits: number, width: number): Setting => ({
    codebook: stagedCodebook({ tx, rx, bits, seed: random.word() }),
    rx,
    options: { width },
  });
  const stored = (tx: number, rx: number, size: number): Setting => ({
    codebook: seededCodebook(tx, size, random.word()),
    rx,
  });
  if (kind === "staged") {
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

export function makeFormCases(
  kind: FormKind,
  { seed, randomCases, shape, scheme, subband = 4 }: SetRequest,
): Cases<FormCase> {
  if (kind === "staged" && shape && scheme?.vectorKind !== kind)
    throw new InputError("a staged set of one shape needs its codebook; give --codebook staged:B");
  const random = new Random(seed, 2);
  const settings = shape
    ? [{ codebook: scheme?.codebook ?? seededCodebook(shape.tx, 35, seed), rx: shape.rx, options: scheme?.options }]
    : ownSettings(kind, random);
  const length = kind === "staged" ? 1 : subband;

  function caseOf(name: string, { codebook, rx, options }: Setting, estimates: Drawn[]): FormCase {
    const values = Int16Array.from(estimates.flatMap(({ channel }) => [...channel]));
    const channels = { tx: codebook.tx, rx, values, noiseQ23: Uint32Array.from(estimates, ({ noiseQ23 }) => noiseQ23) };
    const samples = new Int16Array(2 * rx * GRID.symbols * GRID.blockSize * estimates.length).map(() => random.word());
    const headroom = random.below(safeHeadroom(rx) + 1);
    return { name, codebook, rx, options, channels, samples, headroom };
  }
  const drawn = ({ codebook, rx }: Setting, name: KindName): Drawn => CHANNEL_KINDS[name](codebook.tx, rx, random);
  const silent = (of: Setting): Drawn => ({ channel: new Int16Array(2 * of.codebook.tx * of.rx), noiseQ23: 1 << 20 });
  const gaussian = ({ codebook: { tx }, rx }: Setting): Drawn => {
    const snrDb = rx >= tx || random.below(2) === 0 ? random.below(31) : undefined;
    const { values, noiseQ23 } = quantizeChannels(channelsOf([random.gaussianMatrix(rx, tx)]), { snrDb });
    return { channel: values, noiseQ23: noiseQ23?.[0] ?? 0 };
  };
  const many = <Item>(count: number, make: (i: number) => Item): Item[] =>
    Array.from({ length: count }, (_, i) => make(i));

  const constructed = settings.flatMap((of) => [
    caseOf(
      "no signal",
      of,
      many(length, () => silent(of)),
    ),
    ...(Object.keys(CHANNEL_KINDS) as KindName[]).map((name) =>
      caseOf(
        `structured: ${name}`,
        of,
        many(length, () => drawn(of, name)),
      ),
    ),
    // Every candidate's error is then within a few LSB of 1, so each rounding and each tie decides the outcome.
    ...many(Math.ceil(48 / settings.length), (i) =>
      caseOf(
        "errors that differ only by their roundings",
        of,
        many(1 + (i % length), () => drawn(of, "drowned")),
      ),
    ),
    ...(kind === "staged"
      ? []
      : [
          caseOf("one estimate", of, [gaussian(of)]),
          caseOf(
            "null subcarriers among live ones",
            of,
            many(7, (f) => (f % 3 === 0 ? silent(of) : gaussian(of))),
          ),
          caseOf(
            "a weak estimate beside strong ones",
            of,
            many(3, (f) => (f === 1 ? drawn(of, "sparse") : drawn(of, "corners"))),
          ),
        ]),
  ]);
  const long =
    kind === "staged"
      ? []
      : [
          caseOf(
            "more estimates than 8 bits count",
            settings[0],
            many(260, () => drawn(settings[0], "corners")),
          ),
        ];
  const randoms = many(randomCases, (i) =>
    caseOf(
      "random",
      settings[i % settings.length],
      many(length, () => gaussian(settings[i % settings.length])),
    ),
  );
  return { cases: [...constructed, ...long, ...randoms] };
}
