// Cases that take the wide values of docs/numerics.md to both of their ends. A register one bit short fails them.

import { type Codebook, codebookOfSamples } from "../../../codebook/codebook.js";
import { MAX_RX, MAX_TX } from "../../../limits.js";
import { many } from "../../../math/lists.js";
import type { Random } from "../../../math/random.js";
import { MAX_NOISE_Q23 } from "../../../mobile/channels.js";
import { safeHeadroom } from "../../../mobile/data-path.js";
import { loudestSamples } from "../../../verify/vectors/cases/samples.js";
import type { Drawn } from "../../../verify/vectors/cases/structured-channels.js";
import type { Case } from "./cases.js";
import { type Trial, weightParts } from "./edges.js";

type Runner = (codebook: Codebook, rx: number) => (drawn: Drawn) => Trial;

const WIDEST_EFFECTIVE_CHANNEL = "an effective channel at each end of its width";
const WIDEST_PRODUCT = "a product Hw at each end of its width";

/** These need a codebook that is made for them. */
export const WIDTH_EDGES = [WIDEST_EFFECTIVE_CHANNEL, WIDEST_PRODUCT];

/** The signs of the real and the imaginary part. Equal weights on a diagonal give the largest sums. */
const DIAGONALS = [
  [1, 1],
  [1, -1],
  [-1, 1],
  [-1, -1],
];

const sumOfSizes = (trial: Trial): number => weightParts(trial).reduce((sum, part) => sum + Math.abs(part), 0);

function caseOf(name: string, trial: Trial): Case {
  const { rx, codebook, channel, noiseQ23 } = trial;
  const samples = loudestSamples(weightParts(trial));
  return { name, rx, codebook, channel, noiseQ23, samples, headroom: safeHeadroom(rx) };
}

function equalRows(row: number[], rx: number): Drawn {
  return { channel: Int16Array.from(many(rx, () => row).flat()), noiseQ23: MAX_NOISE_Q23 };
}

/**
 * The channel itself, and the one near it whose weights happen to round outward most. Those can add up to a few LSB
 * more than any unit vector's. The first entry of each row stays as it is.
 */
function withLoudestNeighbour(run: (drawn: Drawn) => Trial, drawn: Drawn, tx: number, random: Random): Trial[] {
  const nudged = (): Int16Array =>
    drawn.channel.map((part, at) => (at % (2 * tx) < 2 ? part : part + random.below(17) - 8));
  const neighbours = many(64, () => run({ ...drawn, channel: nudged() }));
  return [run(drawn), neighbours.reduce((best, trial) => (sumOfSizes(trial) > sumOfSizes(best) ? trial : best))];
}

/** Rotating a channel's phase rotates its weights alike, and leaves the codeword as it is. */
export function widestSumCases(runner: Runner, codebook: Codebook, rx: number, random: Random): Case[] {
  const run = runner(codebook, rx);
  const row = many(2 * codebook.tx, () => random.below(40000) - 20000);
  const [re, im] = weightParts(run(equalRows(row, rx)));
  return DIAGONALS.flatMap(([x, y]) => {
    const angle = Math.atan2(y, x) - Math.atan2(im, re);
    const rotated = row.map((part, at) => {
      const across = at % 2 === 0 ? -row[at + 1] : row[at - 1];
      return Math.round(part * Math.cos(angle) + across * Math.sin(angle));
    });
    const trials = withLoudestNeighbour(run, equalRows(rotated, rx), codebook.tx, random);
    return trials.map((trial) => caseOf("a combined sample at each end of its width", trial));
  });
}

function lone(tx: number, parts: number[]): Codebook {
  return codebookOfSamples(tx, Int16Array.from(many(2 * tx, (at) => parts[at] ?? 0)), "made for the case");
}

export function widestValueCases(runner: Runner, tx: number, rx: number, random: Random): Case[] {
  // The codeword is the second axis, so the second column sets the weights. The first is at full scale.
  const onSecondAxis = runner(lone(tx, [0, 0, 32767]), rx);
  const effective = DIAGONALS.flatMap(([x, y]) => {
    const row = many(2 * tx, (at) => [-32768, -32768, 16384 * x, 16384 * y][at] ?? 0);
    return withLoudestNeighbour(onSecondAxis, equalRows(row, rx), tx, random);
  });
  // A row whose energy is just under a power of 4, along a codeword whose norm is just over 1.
  const alongRow = runner(lone(tx, [23175, 23175]), rx);
  const products = DIAGONALS.map(([x, y]) => {
    const row = many(2 * tx, (at) => [23170 * x, 23170 * y][at] ?? 0);
    return alongRow({ ...equalRows(row, rx), noiseQ23: 1 });
  });
  return [
    ...effective.map((trial) => caseOf(WIDEST_EFFECTIVE_CHANNEL, trial)),
    ...products.map((trial) => ({ ...caseOf(WIDEST_PRODUCT, trial), exempt: ["status", "weights", "gain", "error"] })),
  ];
}

export function largestGainCase(runner: Runner): Case {
  const run = runner(lone(MAX_TX, [32767]), MAX_RX);
  return caseOf("the largest gain", run(equalRows(Array(2 * MAX_TX).fill(-32768), MAX_RX)));
}
