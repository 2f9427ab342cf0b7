import { expect, test } from "vitest";
import { seededCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { energy, innerPower, normalised, unitVector } from "../../../src/math/vector.js";
import { KERNELS } from "../../support/kernels.js";
import { expectLaw } from "../../support/statistics.js";

const COUNT = 5000;
const each = (value) => Array.from({ length: COUNT }, (_, i) => value(i));

test.each([2, 4, 32])("codewords of M = %d are isotropic, and independent across indices and seeds", (tx) => {
  const codebook = seededCodebook(tx, 2 * COUNT, 7);
  const overlapLaw = (x) => 1 - (1 - x) ** (tx - 1);
  for (const probe of [unitVector(tx, 0), unitVector(tx, tx - 1), normalised(new Random(1).gaussianVector(tx))]) {
    expectLaw(
      overlapLaw,
      each((i) => innerPower(probe, codebook.codeword(i))),
    );
  }
  expectLaw(
    (phase) => 0.5 + phase / (2 * Math.PI),
    each((i) => Math.atan2(codebook.codeword(i)[1], codebook.codeword(i)[0])),
  );
  expectLaw(
    overlapLaw,
    each((i) => innerPower(codebook.codeword(2 * i), codebook.codeword(2 * i + 1))),
  );
  const first = (seed) => seededCodebook(tx, 1, seed).codeword(0);
  expectLaw(
    overlapLaw,
    each((i) => innerPower(first(2 * i), first(2 * i + 1))),
  );
});

test.each([2, 5, 32])("the kernel and the access point draw the same unit codewords at M = %d", (tx) => {
  const instance = KERNELS.checked.instantiate();
  const random = new Random(tx);
  for (let trial = 0; trial < 2000; trial++) {
    const seed = random.word();
    const index = random.below(2 ** 24);
    const expected = seededCodebook(tx, 2 ** 24, seed).codewordQ15(index);
    expect(instance.exports.qbc_seeded_codeword(seed, index, tx, 16)).toBe(0);
    expect(instance.halves(16, 2 * tx).join()).toBe(expected.join());
    expect(Math.abs(energy(expected) - 2 ** 30)).toBeLessThan(2 ** 19);
  }
});

test("a codeword does not depend on the codebook's size", () => {
  expect(seededCodebook(4, 10, 3).codewordQ15(9)).toEqual(seededCodebook(4, 2 ** 24, 3).codewordQ15(9));
  expect(() => seededCodebook(4, 10).codeword(10)).toThrow(/index/);
});
