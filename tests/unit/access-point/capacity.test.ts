import { expect, test } from "vitest";
import { blockPrecoders, blockSumRate } from "../../../src/access-point/block-diagonalization.js";
import { sumCapacity, tdmaRate } from "../../../src/access-point/capacity.js";
import { orthonormalBasis } from "../../../src/math/matrix.js";
import { Random } from "../../../src/math/random.js";
import { conjugate, energy, innerPower } from "../../../src/math/vector.js";

test("one mobile's capacity is waterfilling over the two eigenvalues of HHᴴ", () => {
  const random = new Random(1);
  for (const power of [0.1, 1, 10, 1000]) {
    const [a, b] = random.gaussianMatrix(2, 4);
    const spread = Math.sqrt((energy(a) - energy(b)) ** 2 + 4 * innerPower(a, b));
    const [high, low] = [1, -1].map((sign) => (energy(a) + energy(b) + sign * spread) / 2);
    const level = (power + 1 / high + 1 / low) / 2;
    const expected = level > 1 / low ? Math.log2(level * high * level * low) : Math.log2(1 + power * high);
    expect(sumCapacity([[a, b]], power)).toBeCloseTo(expected, 9);
    expect(tdmaRate([[a, b]], power)).toBeCloseTo(expected, 9);
  }
});

test("the capacity of two single-antenna mobiles is that of the best power split", () => {
  const [a, b] = new Random(2).gaussianMatrix(2, 2);
  const rate = (p, q) => Math.log2((1 + p * energy(a)) * (1 + q * energy(b)) - p * q * innerPower(a, b));
  const best = Math.max(...Array.from({ length: 10001 }, (_, i) => rate(i / 1000, 10 - i / 1000)));
  expect(sumCapacity([[a], [b]], 10)).toBeCloseTo(best, 4);
});

test("block diagonalization leaks nothing, and stays under capacity", () => {
  const random = new Random(3);
  const channels = [0, 1, 2].map(() => random.gaussianMatrix(2, 6));
  const precoders = blockPrecoders(channels.map((channel) => orthonormalBasis(channel.map(conjugate))));
  expect(precoders.map((beams) => beams.length)).toEqual([2, 2, 2]);
  for (const row of channels[0]) {
    for (const beam of precoders.slice(1).flat()) expect(innerPower(conjugate(row), beam)).toBeLessThan(1e-24);
  }
  expect(blockSumRate(channels, precoders, 100)).toBeLessThan(sumCapacity(channels, 100));
});
