import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { keepBits } from "../../src/math/q15.js";
import { qbcJson, SLOW, scratch } from "../support/system.js";

test("a short word is rounded, and saturates", () => {
  expect([4096, 4095, -4097, 32767, -32768].map((value) => keepBits(value, 3))).toEqual([
    8192, 0, -8192, 24576, -32768,
  ]);
});

test("the sweep finds words that meet the loss, and charts them", SLOW, () => {
  const folder = scratch();
  const report = qbcJson("wordlength", "--codebook", "rvq:6", "--trials", 2000, "--max-loss", 0.1, "--out", folder);
  const { sweeps, shortest } = report;
  for (const word of ["channel", "codebook", "weights"]) {
    expect(sweeps[word][0].sumRateLoss.mean).toBeGreaterThan(0.5);
    expect(shortest.bits[word]).toBeGreaterThan(3);
    expect(shortest.bits[word]).toBeLessThan(14);
  }
  // Each bit halves the rounding, and with it the share of indices that change.
  const changed = (bits) => 1 - sweeps.channel[bits - 2].indexAgreement.mean;
  expect(Math.log2(changed(4) / changed(7))).toBeCloseTo(3, 0);
  expect(new Set(sweeps.weights.map(({ indexAgreement }) => indexAgreement.mean)).size).toBe(1);
  expect(shortest.sumRateLoss.mean).toBeLessThan(0.1);
  expect(readdirSync(folder).filter((name) => name.endsWith(".svg"))).toHaveLength(2);
});
