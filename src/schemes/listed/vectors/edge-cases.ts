// The cases of a vector set that catch a port's subtler mistakes in its outputs. Most edges depend on the codebook,
// so the kernel tries structured channels until it meets them. It only chooses inputs: the model gives the answers.

import { type Codebook, codebookOfSamples, tableQ15 } from "../../../codebook/codebook.js";
import { seededCodebook } from "../../../codebook/seeded.js";
import { MAX_RX } from "../../../limits.js";
import { Random } from "../../../math/random.js";
import { safeHeadroom } from "../../../mobile/data-path.js";
import type { HarnessKernel } from "../../../mobile/kernel.js";
import { BOTH_SATURATE, canSaturateBoth, loudestSamples, sampleCases } from "../../../verify/vectors/cases/samples.js";
import { CHANNEL_KINDS, type Drawn } from "../../../verify/vectors/cases/structured-channels.js";
import type { Cases } from "../../../verify/vectors/pipeline.js";
import { AT_THRESHOLD, type Case, type CaseOptions } from "./cases.js";
import { EDGES, largestSum, type Trial, weightParts } from "./edges.js";
import { OWN_CODEBOOK_EDGES, ownCodebookCases } from "./own-codebooks.js";
import { largestGainCase, WIDTH_EDGES, widestSumCases, widestValueCases } from "./widths.js";

/** Without a shape of the user's: M, N, codewords, and the share of each edge's cases that the shape gets. */
const SHAPES = [
  [4, 2, 35, 1],
  [3, 1, 6, 1 / 4],
  [8, 5, 9, 1 / 4],
  [3, 4, 5, 1 / 8],
  [12, 8, 2, 1 / 16],
];

const USUAL_TRIES = 20_000;

/** Complex multiplications that one edge may take: a few seconds' worth. */
const WORK_PER_EDGE = 2e9;

const EXACT_THRESHOLD = "a row that is just dropped, exactly at the threshold";
const WIDE_SUM = "a combined sample whose sum needs 33 bits";
const WIDER_SUM = "a combined sample whose sum is well past 32 bits";

function trialRunner(kernel: HarnessKernel, codebook: Codebook, rx: number): (drawn: Drawn) => Trial {
  const { tx, size } = codebook;
  const table = tableQ15(codebook);
  const reversed = table.map((_, i) => table[2 * tx * (size - 1 - Math.floor(i / (2 * tx))) + (i % (2 * tx))]);
  const [forward, backward] = [table, reversed].map((samples) =>
    kernel.mobile(codebookOfSamples(tx, samples, ""), { rx }),
  );
  return ({ channel, noiseQ23 }) => {
    const one = { tx, rx, values: channel, noiseQ23: Uint32Array.of(noiseQ23) };
    const words = forward.trace(one);
    // The lowest index wins a tie, so the reversed codebook then has another winner.
    const isTied = (): boolean => backward.decide(one).index[0] !== size - 1 - words.index[0];
    return { rx, codebook, channel, noiseQ23, words, isTied };
  };
}

/** The second row has exactly 2⁻²⁴ of its energy outside the first: 10836² + 147² = 7·(2²⁴ − 1). */
function thresholdChannels(tx: number, rx: number): [name: string, drawn: Drawn][] {
  const withSecondRow = (parts: number[]): Drawn => {
    const channel = new Int16Array(2 * tx * rx);
    channel[0] = 16384;
    channel.set(parts, 2 * tx);
    for (let n = 2; n < Math.min(rx, tx - 1); n++) channel[2 * tx * n + 2 * (n + 1)] = 1000 * n;
    return { channel, noiseQ23: Number(rx >= tx) };
  };
  if (rx < 2) return [];
  const near: [string, Drawn][] = [
    ["a row that is just dropped, with the least noise", { ...withSecondRow([16385, 0, 4, 0]), noiseQ23: 1 }],
    ["a row that is just kept, with the least noise", { ...withSecondRow([16382, 0, 4, 0]), noiseQ23: 1 }],
  ];
  if (rx >= tx) return near;
  return [
    ...near,
    [EXACT_THRESHOLD, withSecondRow([10836, 147, 2, 1, 1, 1])],
    ["a row that is just kept, a step from the threshold", withSecondRow([10836, 146, 2, 1, 1, 1])],
  ];
}

function casesOfShape(kernel: HarnessKernel, codebook: Codebook, rx: number, share: number, random: Random): Case[] {
  const { tx, size } = codebook;
  const run = trialRunner(kernel, codebook, rx);
  const caseOf = (name: string, trial: Trial): Case => {
    const { channel, noiseQ23 } = trial;
    return {
      name,
      rx,
      codebook,
      channel,
      noiseQ23,
      samples: loudestSamples(weightParts(trial)),
      headroom: safeHeadroom(rx),
    };
  };
  const cases: Case[] = thresholdChannels(tx, rx).map(([name, drawn]) => ({
    ...caseOf(name, run(drawn)),
    exempt: AT_THRESHOLD,
  }));
  for (const { name, kind, wanted, tries = USUAL_TRIES, reached, exempt } of EDGES) {
    // On a drowned channel the screen rules nothing out, and each codeword costs far more.
    const work = rx * (tx + rx) * (16 * rx + size * (kind === "drowned" ? 32 : 1 / 4));
    const end = cases.length + Math.ceil(share * wanted);
    for (let left = Math.min(share * tries, WORK_PER_EDGE / work); left > 0 && cases.length < end; left--) {
      const trial = run(CHANNEL_KINDS[kind](tx, rx, random));
      if (reached(trial)) cases.push({ ...caseOf(name, trial), exempt });
    }
  }

  const loudTrials = Array.from({ length: share * 8000 }, () => run(CHANNEL_KINDS.fullScale(tx, rx, random)));
  const loudest = loudTrials.reduce((best, trial) => (largestSum(trial) > largestSum(best) ? trial : best));
  const base = caseOf(WIDE_SUM, loudest);
  if (largestSum(loudest) >= 2 ** 31) cases.push(base);
  if (largestSum(loudest) > 2 ** 31 + 2 ** 20) cases.push({ ...base, name: WIDER_SUM, headroom: 3 });
  // Equal weights would make only some sums, so the exact sums get weights with no pattern.
  const generics = Array.from({ length: 200 }, () => run(CHANNEL_KINDS.noisiest(tx, rx, random)));
  const merit = (trial: Trial): number => Number(canSaturateBoth(weightParts(trial))) + largestSum(trial) / 2 ** 34;
  const generic = generics.reduce((best, trial) => (merit(trial) > merit(best) ? trial : best));
  for (const change of sampleCases(weightParts(generic), random)) cases.push({ ...caseOf("", generic), ...change });
  return [...cases, { ...base, name: "the largest sums", headroom: 15 }];
}

export function makeEdgeCases(
  { seed, shape, codebook }: Omit<CaseOptions, "randomCases">,
  kernel: HarnessKernel,
): Cases<Case> {
  // A stream apart from that of the first cases, so that those stay as they are.
  const random = new Random(seed, 1);
  const shapes = shape ? [[shape.tx, shape.rx, 35, 1]] : SHAPES;
  const cases = shapes.flatMap(([tx, rx, size, share]) => [
    ...casesOfShape(kernel, codebook ?? seededCodebook(tx, size, random.word()), rx, share, random),
    ...(codebook ? [] : ownCodebookCases(tx, rx, random)),
  ]);
  // A wrong rounding in the generator changes only one part in some thousands.
  if (!shape)
    cases.push({
      ...cases[0],
      exempt: undefined,
      name: "many seeded codewords",
      codebook: seededCodebook(4, 2048, random.word()),
    });
  const runner = trialRunner.bind(undefined, kernel);
  const widest = codebook ?? seededCodebook(shape?.tx ?? 4, 5, random.word());
  for (const rx of shape ? [shape.rx] : [2, MAX_RX]) {
    cases.push(...widestSumCases(runner, widest, rx, random));
    if (!codebook) cases.push(...widestValueCases(runner, widest.tx, rx, random));
  }
  if (!shape) cases.push(largestGainCase(runner));
  const names = [
    EXACT_THRESHOLD,
    WIDE_SUM,
    WIDER_SUM,
    BOTH_SATURATE,
    ...EDGES.map(({ name }) => name),
    ...OWN_CODEBOOK_EDGES,
    ...WIDTH_EDGES,
  ];
  return {
    cases,
    notExercised: [...new Set(names)].filter((name) => !cases.some((testCase) => testCase.name === name)),
  };
}
