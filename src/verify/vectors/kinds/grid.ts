// The grid kind of set, which tries qbc_combine_grid alone. Its weights are inputs, and need not be of unit norm.

import { MAX_RX } from "../../../limits.js";
import { many } from "../../../math/lists.js";
import { packSamples, toQ15, unpackSamples } from "../../../math/q15.js";
import { Random } from "../../../math/random.js";
import { normalised } from "../../../math/vector.js";
import { type GridOptions, safeHeadroom } from "../../../mobile/data-path.js";
import type { Case } from "../../../schemes/listed/vectors/cases.js";
import { loudestSamples, sampleCases } from "../cases/samples.js";
import type { AnyCase, Cases, Kind, SetRequest } from "../pipeline.js";
import { combinedWords, weightsOf } from "./words.js";

interface GridCase extends AnyCase {
  grid: Required<GridOptions>;
  /** N for each block. */
  weights: Int16Array;
  samples: Int16Array;
}

/** Symbols, subcarriers and the block's size. */
const LAYOUTS: Record<string, number[]> = {
  "one instant": [1, 1, 1],
  "whole blocks": [2, 24, 12],
  "a last block of one subcarrier": [3, 25, 12],
  "a last block that is one subcarrier short": [3, 23, 12],
  "blocks that no vector length divides": [4, 17, 7],
  "a block for each subcarrier": [3, 5, 1],
  "a block longer than the symbol": [3, 10, 70000],
};
const LARGE_LAYOUTS: Record<string, number[]> = {
  "more symbols than 8 bits count": [260, 3, 2],
  "a block longer than 8 bits count": [2, 600, 260],
  "more subcarriers than 12 bits count, and more blocks than 8": [2, 4100, 12],
};

function makeGridCases({ seed, shape, randomCases, kernel }: SetRequest): Cases<GridCase> {
  const random = new Random(seed, 5);
  const antennas = shape ? [shape.rx] : many(MAX_RX, (n) => n + 1);
  const words = (count: number): Int16Array => new Int16Array(2 * count).map(() => random.word());
  const unitWeights = (rx: number): Int16Array => new Int16Array(normalised(random.gaussianVector(rx)).map(toQ15));
  const cases: GridCase[] = [];
  const add = (name: string, rx: number, [symbols, subcarriers, blockSize]: number[], headroom: number): void => {
    const weights = Int16Array.from(many(Math.ceil(subcarriers / blockSize), () => [...unitWeights(rx)]).flat());
    cases.push({
      name,
      rx,
      grid: { subcarriers, blockSize, headroom },
      weights,
      samples: words(rx * symbols * subcarriers),
    });
  };
  const addBlock = (
    weights: Int16Array,
    { name, samples, headroom }: Pick<Case, "name" | "samples" | "headroom">,
  ): void => {
    const instants = samples.length / weights.length;
    cases.push({
      name,
      rx: weights.length / 2,
      grid: { subcarriers: instants, blockSize: instants, headroom },
      weights,
      samples,
    });
  };

  for (const rx of antennas) {
    for (const [name, layout] of Object.entries(LAYOUTS)) add(name, rx, layout, random.below(safeHeadroom(rx) + 1));
    for (const [name, parts] of Object.entries({
      "-1 - j": [-32768, -32768],
      "-j": [0, -32768],
      "-1": [-32768, 0],
      "1 + j": [32767, 32767],
    })) {
      const weights = Int16Array.from(many(rx, () => parts).flat());
      const samples = Int16Array.of(...loudestSamples(weights), ...words(4 * rx));
      for (const headroom of [0, 4, 15]) addBlock(weights, { name: `every weight is ${name}`, samples, headroom });
    }
  }
  // With no headroom, more parts saturate than 8 bits count.
  for (const [name, layout] of Object.entries(LARGE_LAYOUTS)) add(name, shape?.rx ?? 2, layout, 0);
  for (const rx of kernel ? (shape ? antennas : [2, 4]) : []) {
    // Far from any axis, so that a sum can pass full scale.
    const weights = new Int16Array(normalised(Float64Array.from(words(rx), (part) => 3 + part / 32768)).map(toQ15));
    for (const edge of sampleCases(weights, random)) addBlock(weights, edge);
  }
  for (let i = 0; i < randomCases; i++)
    add(
      "random",
      antennas[i % antennas.length],
      [1 + random.below(3), 1 + random.below(30), 1 + random.below(12)],
      random.below(4),
    );
  return { cases, notExercised: kernel && [] };
}

export const GRID_SET: Kind<GridCase> = {
  name: "grid",
  format: "qbc-grid-vectors",
  fields: ["rx", "symbols", "subcarriers", "block_size", "headroom"],
  inputs: ["weights", "samples"],
  stages: ["combined", "saturated"],
  intermediates: [],
  ignores: ["codebook", "tx", "subband"],
  cases: makeGridCases,
  write: ({ rx, grid: { subcarriers, blockSize, headroom }, weights, samples }) => [
    { symbols: samples.length / (2 * rx * subcarriers), subcarriers, block_size: blockSize, headroom },
    { weights: packSamples(weights), samples: packSamples(samples) },
  ],
  read: ({ rx, symbols, subcarriers, block_size: blockSize, headroom }, next) => ({
    grid: { subcarriers, blockSize, headroom },
    weights: unpackSamples(next("weights", rx * Math.ceil(subcarriers / blockSize))),
    samples: unpackSamples(next("samples", rx * symbols * subcarriers)),
  }),
  lengths: ({ rx, samples }) => ({ combined: samples.length / (2 * rx), saturated: 1 }),
  run: ({ mobile }, { weights, samples, grid }) =>
    combinedWords(mobile.combineGrid(weightsOf(packSamples(weights)), samples, grid)),
};
