// The first cases of a vector set: the plain corners, and random ones. flat-edges.ts adds those that must be searched
// for.

import { type Codebook, givenCodebook, tableFloat } from "../../../codebook/codebook.js";
import { seededCodebook } from "../../../codebook/seeded.js";
import { Random } from "../../../math/random.js";
import { unitVector } from "../../../math/vector.js";
import { channelsOf, MAX_NOISE_Q23, type Q15Channels, quantizeChannels } from "../../../mobile/channels.js";
import { safeHeadroom } from "../../../mobile/data-path.js";
import type { AnyCase, SetRequest } from "../../../verify/vectors/pipeline.js";

export interface Case extends AnyCase {
  codebook: Codebook;
  /** N x M, interleaved re, im. */
  channel: Int16Array;
  noiseQ23: number;
  /** For the data path, which uses the decision's weights. */
  samples: Int16Array;
  headroom: number;
}

export interface CaseOptions extends Pick<SetRequest, "seed" | "randomCases" | "shape"> {
  codebook?: Codebook;
}

/** Other arithmetic may keep a row that we just drop, or drop one that we just keep. All these outputs then differ. */
export const AT_THRESHOLD = ["status", "index", "weights", "gain", "error"];

const INSTANTS = 4;
const MIXED_SHAPES = [
  [4, 2, 300],
  [2, 1, 1],
  [3, 2, 15],
  [4, 3, 64],
  [8, 4, 17],
  [4, 1, 16],
  [6, 2, 33],
  [2, 4, 5],
  [32, 8, 3],
];

export function channelOf({ rx, codebook, channel, noiseQ23 }: Case): Q15Channels {
  return { rx, tx: codebook.tx, values: channel, noiseQ23: Uint32Array.of(noiseQ23) };
}

/** Every fourth case, and every case with N ≥ M, is maximum-SINR combining. */
function randomCase(name: string, codebook: Codebook, rx: number, random: Random, withNoise = false): Case {
  const snrDb = withNoise || rx >= codebook.tx ? random.below(31) : undefined;
  const { values, noiseQ23 } = quantizeChannels(channelsOf([random.gaussianMatrix(rx, codebook.tx)]), { snrDb });
  const samples = new Int16Array(2 * rx * INSTANTS).map(() => random.word());
  return { name, rx, codebook, channel: values, noiseQ23: noiseQ23?.[0] ?? 0, samples, headroom: safeHeadroom(rx) };
}

type Corner = [name: string, change: Partial<Case>];

/** The base's channel with each part replaced; `at` counts the parts of row n. */
function withParts(
  { channel, codebook: { tx } }: Case,
  part: (value: number, n: number, at: number) => number,
): Partial<Case> {
  return { channel: channel.map((value, i) => part(value, Math.floor(i / (2 * tx)), i % (2 * tx))) };
}

function channelCorners(base: Case): Corner[] {
  const { channel, codebook, samples } = base;
  const codeword = codebook.codewordQ15(codebook.size - 1);
  const fullScale = 32767 / Math.max(...codeword.map((value) => Math.min(32767, Math.abs(value))));
  return [
    ["every entry -32768-32768j", { ...withParts(base, () => -32768), samples: samples.map(() => -32768) }],
    ["one -32768 among small values", withParts(base, (value, n, at) => (n + at === 0 ? -32768 : value >> 12))],
    ["entries of 1 or 2 LSB", withParts(base, (value) => [-2, -1, 1, 2][value & 3])],
    [
      "full scale, aligned with a codeword",
      withParts(base, (value, n, at) =>
        n > 0 ? value : Math.max(-32768, Math.round((at & 1 ? -1 : 1) * codeword[at] * fullScale)),
      ),
    ],
    ["all zero", withParts(base, () => 0)],
    ["all zero, with noise", { ...withParts(base, () => 0), noiseQ23: 1 << 20 }],
    ["the least noise", { noiseQ23: 1 }],
    ["the most noise", { noiseQ23: MAX_NOISE_Q23 }],
    ["noise past the limit, on entries of 1 LSB", { channel: channel.map(Math.sign), noiseQ23: 2 ** 32 - 1 }],
    ["saturating samples", { samples: samples.map((value) => (value < 0 ? -32768 : 32767)), headroom: 0 }],
    ["the most headroom", { headroom: 15 }],
  ];
}

function rowCorners(base: Case): Corner[] {
  const { channel } = base;
  // Row 1 is row 0 but for `offset` in another entry, which puts (offset/16384)² of its energy outside.
  const nearlyEqual = (offset: number): Partial<Case> =>
    withParts(base, (value, n, at) => (n > 1 ? value : 16384 * Number(at === 0) + n * offset * Number(at === 2)));
  return [
    ["a zero row", withParts(base, (value, n) => (n === 0 ? 0 : value))],
    ["a zero row, with noise", { ...withParts(base, (value, n) => (n === 0 ? 0 : value)), noiseQ23: 1 << 20 }],
    ["two equal rows", withParts(base, (value, n, at) => (n === 1 ? channel[at] : value))],
    ["rows 60 dB apart", withParts(base, (value, n) => (n === 1 ? Math.round(value / 1000) : value))],
    ["a row that is just dropped", { ...nearlyEqual(4), exempt: AT_THRESHOLD }],
    ["a row that is just kept", { ...nearlyEqual(5), exempt: AT_THRESHOLD }],
  ];
}

function codebookCorners(base: Case, random: Random): Corner[] {
  const { tx } = base.codebook;
  const given = (codewords: Float64Array[]): Codebook =>
    givenCodebook(
      tx,
      codewords.flatMap((codeword) => [...codeword]),
    );
  const few = tableFloat(seededCodebook(tx, 6, random.word()));
  const axes = Array.from({ length: 17 }, (_, i) => unitVector(tx, (i + 1) % tx));
  return [
    [
      "a codeword with a +1 component",
      {
        ...withParts(base, (value, n, at) => (n > 0 ? value : 32767 * Number(at === 0))),
        codebook: given([few, unitVector(tx, 0)]),
      },
    ],
    ["duplicate codewords", { codebook: given([few, few, few]) }],
    [
      "every codeword orthogonal to the channel",
      {
        ...withParts(base, (value, _, at) => (at < 2 ? value : 0)),
        codebook: given(axes.filter((axis) => axis[0] === 0)),
      },
    ],
  ];
}

function cornerCases(base: Case, ownCodebooks: boolean, random: Random): Case[] {
  const corners = [
    ...channelCorners(base),
    ...(base.rx > 1 ? rowCorners(base) : []),
    ...(ownCodebooks ? codebookCorners(base, random) : []),
  ];
  return corners.map(([name, change]) => ({ ...base, ...change, name }));
}

export function makeCases({ seed, randomCases, shape, codebook }: CaseOptions): Case[] {
  const random = new Random(seed);
  const shapes = shape ? [[shape.tx, shape.rx, 35]] : MIXED_SHAPES;
  const codebooks = shapes.map(([tx, , size]) => codebook ?? seededCodebook(tx, size, random.word()));
  const cornersAt = (k: number): Case[] =>
    cornerCases(randomCase("", codebooks[k], shapes[k][1], random), !codebook, random);
  const widest = shape ? [] : cornersAt(shapes.length - 1).filter(({ name }) => /^(every entry|full scale)/.test(name));
  const randoms = Array.from({ length: randomCases }, (_, i) =>
    randomCase("random", codebooks[i % shapes.length], shapes[i % shapes.length][1], random, i % 4 === 3),
  );
  return [...cornersAt(0), ...widest, ...randoms];
}
