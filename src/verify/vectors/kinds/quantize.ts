// The quantize kind of set: one matrix of 32-bit estimates and a noise power in each case.

import { MAX_RX, MAX_TX } from "../../../limits.js";
import { many } from "../../../math/lists.js";
import { packSamples } from "../../../math/q15.js";
import { Random } from "../../../math/random.js";
import { halvesOf } from "../../../mobile/quantize.js";
import type { RawEstimate } from "../../../model/quantize.js";
import type { AnyCase, Cases, Kind, SetRequest } from "../pipeline.js";

type QuantizeCase = AnyCase & RawEstimate;

/** M and N. */
const SHAPES = [
  [4, 2],
  [1, 1],
  [MAX_TX, MAX_RX],
];

const MOST_EXPONENT = 31;
const MOST_POWER = 2n ** 64n - 1n;

/** The noise powers that give twice σ these values at an exponent, and the powers just below those. */
function powersAround(twiceSigmas: bigint[], exponent: number): bigint[] {
  const powers = twiceSigmas.map((twice) => (twice * twice) << BigInt(2 * (exponent - 24)));
  return powers.flatMap((power) => [power - 1n, power]).filter((power) => power > 0n && power <= MOST_POWER);
}

function makeQuantizeCases({ seed, shape, randomCases, kernel }: SetRequest): Cases<QuantizeCase> {
  const random = new Random(seed, 9);
  const shapes = shape ? [[shape.tx, shape.rx]] : SHAPES;
  const cases: QuantizeCase[] = [];
  const anyPower = (): bigint => ((BigInt(random.word()) << 32n) | BigInt(random.word())) >> BigInt(random.below(65));
  /** Parts that fit `exponent`, with `ends` in place of the last ones. */
  const add = (name: string, [tx, rx]: number[], exponent: number, ends: number[], noisePower = anyPower()): void => {
    const parts = new Int32Array(2 * tx * rx).map(() => random.word() >> (MOST_EXPONENT - exponent));
    const fitting = ends.slice(-parts.length);
    parts.set(fitting, parts.length - fitting.length);
    cases.push({ name, rx, parts, noisePower });
  };

  for (const each of shapes) {
    add("no signal and no noise", each, 0, Array(2 * MAX_TX * MAX_RX).fill(0), 0n);
    add("the last real part alone sets the exponent", each, 10, [2 ** 20, 0]);
    add("the last imaginary part alone sets the exponent", each, 10, [-(2 ** 20) - 1]);
  }
  for (let exponent = 0; exponent <= MOST_EXPONENT; exponent++) {
    const full = 2 ** exponent;
    add("the largest parts of an exponent", shapes[0], exponent, [full - 1, full - 1]);
    add("the least parts of an exponent", shapes[0], exponent, [-full, -full]);
    add("the most noise", shapes[0], exponent, [-full], MOST_POWER);
    add("the least noise", shapes[0], exponent, [-full], 1n);
    const halves = [-3, -1, 1, 3].map((odd) => odd * 2 ** (exponent - 16));
    if (exponent >= 16) add("parts that end in exactly a half", shapes[0], exponent, [...halves, -full]);
  }
  for (const exponent of [0, 15, 23, 24, 25, MOST_EXPONENT]) {
    const limit = 2n ** 30n;
    const edges = {
      "a σ that ends in exactly a half": powersAround([1n, 3n, 5n, 20001n, 20003n], exponent),
      "a σ at its limit": powersAround([limit - 1n, limit, limit + 1n, 4n * limit, 8n * limit], exponent),
    };
    for (const [name, powers] of Object.entries(edges)) {
      for (const power of powers) add(name, shapes[0], exponent, [-(2 ** exponent)], power);
    }
  }
  for (const each of many(randomCases, (i) => shapes[i % shapes.length])) {
    add("random", each, random.below(MOST_EXPONENT + 1), []);
  }
  return { cases, notExercised: kernel && [] };
}

export const QUANTIZE_SET: Kind<QuantizeCase> = {
  name: "quantize",
  format: "qbc-quantize-vectors",
  fields: ["tx", "rx", "noise_power_low", "noise_power_high"],
  inputs: ["estimates"],
  stages: ["exponent", "channel", "noise"],
  intermediates: [],
  ignores: ["codebook", "subband"],
  cases: makeQuantizeCases,
  write({ rx, parts, noisePower }) {
    const [low, high] = halvesOf(noisePower);
    const fields = { tx: parts.length / (2 * rx), noise_power_low: low, noise_power_high: high };
    return [fields, { estimates: Uint32Array.from(parts) }];
  },
  read: ({ tx, rx, noise_power_low: low, noise_power_high: high }, next) => ({
    parts: Int32Array.from(next("estimates", 2 * tx * rx)),
    noisePower: (BigInt(high) << 32n) | BigInt(low),
  }),
  lengths: ({ parts }) => ({ exponent: 1, channel: parts.length / 2, noise: 1 }),
  run({ quantize }, testCase) {
    const { exponent, channel, noiseQ23 } = quantize(testCase);
    return { exponent: Uint32Array.of(exponent), channel: packSamples(channel), noise: Uint32Array.of(noiseQ23) };
  },
};
