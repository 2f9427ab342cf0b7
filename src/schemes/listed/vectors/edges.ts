// The edges of docs/numerics.md that a channel can reach, and how to tell that one has.

import { Status } from "../../../kernel/abi.js";
import { type Exact, fromSamples, splitSamples } from "../../../math/exact.js";
import { unpackSamples } from "../../../math/q15.js";
import { conjugate, inner } from "../../../math/vector.js";
import { matrixAt } from "../../../mobile/channels.js";
import type { StageWords } from "../../../mobile/mobile.js";
import { measure, weightsOfSolution } from "../../../model/steps.js";
import type { KindName } from "../../../verify/vectors/cases/structured-channels.js";
import type { Case } from "./cases.js";

/** A case with what the kernel made of it. */
export interface Trial extends Pick<Case, "rx" | "codebook" | "channel" | "noiseQ23"> {
  words: StageWords;
  /** Whether another codeword has exactly the winner's metric. */
  isTied(): boolean;
}

export interface Edge {
  name: string;
  kind: KindName;
  /** How many cases to keep, and how many channels to try for them. */
  wanted: number;
  tries?: number;
  exempt?: string[];
  reached(trial: Trial): boolean;
}

export function weightParts({ words }: Trial): Int16Array {
  return unpackSamples(words.weights);
}

/** The parts of γᴴH in Q30, which doubles hold exactly. */
function effectiveParts(trial: Trial): number[] {
  const { channel, codebook, rx } = trial;
  const weights = weightParts(trial);
  const parts = Array<number>(2 * codebook.tx).fill(0);
  for (let n = 0, at = 0; n < rx; n++) {
    for (let i = 0; i < parts.length; i += 2, at += 2) {
      parts[i] += weights[2 * n] * channel[at] + weights[2 * n + 1] * channel[at + 1];
      parts[i + 1] += weights[2 * n] * channel[at + 1] - weights[2 * n + 1] * channel[at];
    }
  }
  return parts;
}

function effectivePeak(trial: Trial): number {
  return Math.max(...effectiveParts(trial).map(Math.abs));
}

/** The largest part of Hw, in Q30. */
function receivedPeak({ channel, codebook, words }: Trial): number {
  const w = Float64Array.from(codebook.codewordQ15(words.index[0]));
  const products = matrixAt({ tx: codebook.tx, rx: channel.length / w.length, values: channel }, 0).map((row) =>
    inner(conjugate(row), w),
  );
  return Math.max(...products.flatMap(({ re, im }) => [Math.abs(re), Math.abs(im)]));
}

function hasSignal({ words }: Trial): boolean {
  return words.status[0] !== Status.noSignal;
}

function isOrthogonal(trial: Trial): boolean {
  return hasSignal(trial) && trial.words.solution.every((word) => word === 0);
}

/**
 * Whether one LSB of the solution decides a weight. The solution has 14 bits more than a weight, so on other
 * channels a wrong rounding anywhere in steps 1 and 3 would hardly ever reach an output.
 */
function isOnKnifeEdge(trial: Trial): boolean {
  const { words, rx } = trial;
  const kept = [...words.shifts.keys()].filter((n) => (words.kept[0] >> n) & 1);
  const solution = new Int32Array(words.solution.buffer, words.solution.byteOffset, 2 * kept.length);
  const scales = Array.from(solution, (_, i) => 2 ** words.shifts[kept[i >> 1]]);
  const toLsb = 2 ** 15 / Math.hypot(...scales.map((scale, i) => scale * solution[i]));
  const weights = fromSamples(weightParts(trial));
  return scales.some((scale, i) => {
    // Doubles rule out nearly all, at a fraction of BigInt's cost.
    if (!(Math.abs((Math.abs(scale * solution[i] * toLsb) % 1) - 0.5) < 2 ** -10 + scale * toLsb)) return false;
    return [-1, 1].some((nudge) => {
      const parts = Array.from(solution, (part, k) => BigInt(part + (k === i ? nudge : 0)));
      const nudged = kept.map((_, k): Exact => ({ re: parts[2 * k], im: parts[2 * k + 1] }));
      const other = weightsOfSolution({ shifts: [...words.shifts.subarray(0, rx)], kept }, nudged);
      return other.some(({ re, im }, n) => re !== weights[n].re || im !== weights[n].im);
    });
  });
}

/** Whether the gain is rounded from exactly a half, with this bit above it. */
function gainIsHalf(trial: Trial, evenOrOdd: number): boolean {
  const bits = effectivePeak(trial).toString(2).length;
  const narrowed = effectiveParts(trial).map((part) => BigInt(Math.floor(part * 2 ** (26 - bits) + 0.5)));
  const energy = narrowed.reduce((sum, part) => sum + part * part, 0n);
  return BigInt.asUintN(71 - 2 * bits, energy) === BigInt(2 * evenOrOdd + 1) << BigInt(69 - 2 * bits);
}

function errorRoundsAboveOne(trial: Trial): boolean {
  const { words, channel, codebook } = trial;
  if (words.error[0] !== 2 ** 30 || !hasSignal(trial)) return false;
  const codeword = fromSamples(codebook.codewordQ15(words.index[0]));
  return measure([...splitSamples(channel, codebook.tx)], fromSamples(weightParts(trial)), codeword).errorQ30 > 2 ** 30;
}

/** The largest sum that the data path can make with these weights, in Q30. */
export function largestSum(trial: Trial): number {
  return weightParts(trial).reduce((sum, part) => sum + part * (part < 0 ? -32768 : 32767), 0);
}

export const EDGES: Edge[] = [
  // These channels have any condition number, and magnify the rounding of a shorter codeword.
  {
    name: "a weight that one LSB of the solution decides",
    exempt: ["weights"],
    kind: "uneven",
    wanted: 64,
    tries: 200_000,
    reached: isOnKnifeEdge,
  },
  { name: "such a weight, under the most noise", kind: "noisiest", wanted: 24, tries: 100_000, reached: isOnKnifeEdge },
  {
    name: "rows that are all but dependent",
    kind: "nearlyDependent",
    wanted: 32,
    reached: ({ words, rx }) => rx > 1 && words.kept[0] > 1,
  },
  {
    name: "metrics that differ only by their roundings",
    kind: "drowned",
    wanted: 32,
    reached: (trial) => hasSignal(trial) && trial.codebook.size > 1,
  },
  {
    name: "two codewords that tie exactly",
    kind: "drowned",
    wanted: 4,
    reached: (trial) => hasSignal(trial) && trial.isTied(),
  },
  { name: "sparse powers of two", kind: "sparse", wanted: 16, reached: hasSignal },
  { name: "tiny entries beside huge ones", kind: "tinyBesideHuge", wanted: 8, reached: hasSignal },
  {
    name: "a dropped row before a kept one",
    kind: "deficient",
    wanted: 6,
    reached: ({ words: { kept } }) => (kept[0] & (kept[0] + 1)) !== 0,
  },
  {
    name: "two kept rows, and a dropped one before either",
    kind: "deficient",
    wanted: 4,
    reached: ({ words: { kept } }) => /1.*1.*0|10+1/.test(kept[0].toString(2)),
  },
  {
    name: "a product Hw that needs 33 bits",
    kind: "corners",
    wanted: 2,
    reached: (trial) => receivedPeak(trial) > 2 ** 31,
  },
  {
    name: "a weight of -1",
    kind: "oneRow",
    wanted: 1,
    reached: (trial) => weightParts(trial)[2 * trial.rx - 2] === -32768,
  },
  { name: "a weight of -j", kind: "oneRow", wanted: 1, reached: (trial) => weightParts(trial)[1] === -32768 },
  // Within 2^-8 of the axis, a weight is over 32767.5.
  ...["+1", "+j"].map(
    (weight, part): Edge => ({
      name: `a weight of ${weight}, which saturates`,
      kind: "oneRow",
      wanted: 1,
      reached: (trial) =>
        weightParts(trial)[part] === 32767 && Math.abs(weightParts(trial)[1 - part]) < 128 && !isOrthogonal(trial),
    }),
  ),
  ...[0, 1].map(
    (part): Edge => ({
      name: `an effective channel whose ${["real", "imaginary"][part]} part needs 33 bits`,
      kind: "fullScale",
      wanted: 2,
      reached: (trial) => effectiveParts(trial).some((value, i) => i % 2 === part && value >= 2 ** 31),
    }),
  ),
  {
    name: "a gain shifted by 64 bits or more",
    kind: "triangular",
    wanted: 2,
    reached: (trial) => effectivePeak(trial) > 0 && effectivePeak(trial) < 8,
  },
  {
    name: "a gain shifted by 32 to 62 bits",
    kind: "triangular",
    wanted: 4,
    reached: (trial) => effectivePeak(trial) >= 8 && effectivePeak(trial) < 2 ** 19,
  },
  ...[0, 1].map(
    (parity): Edge => ({
      name: `a gain exactly half above an ${["even", "odd"][parity]} number`,
      kind: "noisiest",
      wanted: 1,
      reached: (trial) => effectivePeak(trial) > 0 && gainIsHalf(trial, parity),
    }),
  ),
  { name: "a codeword orthogonal to the channel", kind: "drowned", wanted: 2, reached: isOrthogonal },
  {
    name: "a codeword orthogonal to a channel whose first row is zero",
    kind: "drowned",
    wanted: 1,
    reached: (trial) => isOrthogonal(trial) && trial.words.weights[0] === 0,
  },
  { name: "an error that rounds to more than 1", kind: "drowned", wanted: 1, reached: errorRoundsAboveOne },
];
