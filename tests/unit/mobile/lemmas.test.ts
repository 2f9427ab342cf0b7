// The paper's three lemmas, on the kernel's own output.

import { describe, expect, test } from "vitest";
import { effectiveChannel, seededCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { innerPower, normalised } from "../../../src/math/vector.js";
import { dequantize, sliceChannels } from "../../../src/mobile/channels.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";
import { distanceFrom, expectLaw } from "../../support/statistics.js";

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));
const sumOver = (count, term) => Array.from({ length: count }, (_, i) => term(i)).reduce((a, b) => a + b);
const gammaCdf = (shape) => (x) => 1 - sumOver(shape, (k) => (Math.exp(-x) * x ** k) / factorial(k));

describe.each([
  [4, 2, 64],
  [6, 3, 16],
])("M = %d, N = %d, %d codewords", (tx, rx, size) => {
  const channels = rayleigh(tx, rx, 4000);
  const outcomes = Array.from({ length: 4000 }, (_, i) => {
    const one = sliceChannels(channels, i, i + 1);
    const { error, gain, weights } = KERNELS.simd.mobile(seededCodebook(tx, size, i), { rx }).decide(one);
    return {
      error: error[0],
      gain: gain[0],
      direction: normalised(effectiveChannel(dequantize(one, 0).channel, weights)),
    };
  });

  test("the error is the least of as many Beta(M − N, N) variables", () => {
    const choose = (k) => factorial(tx - 1) / factorial(k) / factorial(tx - 1 - k);
    const beta = (x) => sumOver(rx, (i) => choose(tx - rx + i) * x ** (tx - rx + i) * (1 - x) ** (rx - 1 - i));
    expectLaw(
      (x) => 1 - (1 - beta(x)) ** size,
      outcomes.map(({ error }) => error),
    );
  });

  test("the effective channel is isotropic", () => {
    for (const probe of new Random(1).gaussianMatrix(3, tx).map(normalised)) {
      expectLaw(
        (x) => 1 - (1 - x) ** (tx - 1),
        outcomes.map(({ direction }) => innerPower(probe, direction)),
      );
    }
  });

  test("the gain is Gamma(M − N + 1), and not Gamma(M)", () => {
    const gains = outcomes.map(({ gain }) => gain);
    expectLaw(gammaCdf(tx - rx + 1), gains);
    expect(distanceFrom(gammaCdf(tx), gains)).toBeGreaterThan(10);
  });
});
