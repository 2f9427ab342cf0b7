// Expected values are the paper's own, or come from a separate NumPy implementation.

import { expect, test } from "vitest";
import {
  approximateQuantizationError,
  blockDiagonalizationOffset,
  feedbackBits,
  leastRateGap,
  quantizationError,
  rateGapBound,
  savedBits,
} from "../../../src/index.js";

test.each([
  [4, 2, 4, 0.13284],
  [4, 2, 10, 0.016094],
  [4, 2, 16, 0.0020004],
  [4, 3, 10, 0.00032541],
  [6, 3, 20, 0.0040893],
])("the mean error at M = %d, N = %d, B = %d", (tx, rx, bits, expected) => {
  expect(quantizationError({ tx, rx }, bits) / expected).toBeCloseTo(1, 4);
  expect(approximateQuantizationError({ tx, rx }, bits) / expected).toBeGreaterThan(1);
  expect(approximateQuantizationError({ tx, rx }, bits) / expected).toBeLessThan(1.13);
});

test("at M = 2 the error is the least of 2^B uniform variables, up to B = 60", () => {
  for (const bits of [0, 3, 60]) expect(quantizationError({ tx: 2, rx: 1 }, bits) * (2 ** bits + 1)).toBeCloseTo(1, 8);
});

test.each([
  [1, 33.22],
  [2, 25.8],
  [3, 20.44],
])("the bits for a gap of 1 at M = 6, 20 dB, N = %d", (rx, bits) => {
  expect(feedbackBits({ tx: 6, rx, snrDb: 20 })).toBeCloseTo(bits, 2);
  expect(savedBits({ tx: 6, rx, snrDb: 20 })).toBeCloseTo(33.22 - bits, 1);
});

test("the scaling law's bits hold the bound just under the gap", () => {
  for (const pilots of [undefined, 4]) {
    const link = { tx: 4, rx: 2, snrDb: 25, pilots };
    expect(rateGapBound(link, feedbackBits(link, 1.5))).toBeLessThan(1.5);
    expect(rateGapBound(link, feedbackBits(link, 1.5))).toBeGreaterThan(1.4);
  }
});

test("no number of bits reaches a gap under the loss in channel norm, and low SNR needs none", () => {
  expect(leastRateGap({ tx: 4, rx: 3, snrDb: 10 })).toBeCloseTo((1 / 2 + 1 / 3) * Math.LOG2E, 12);
  expect(feedbackBits({ tx: 4, rx: 3, snrDb: 10 }, 1)).toBe(Infinity);
  expect(feedbackBits({ tx: 4, rx: 2, snrDb: -20 })).toBe(0);
});

test("estimation error raises the bound to log₂(b + e^S/β)", () => {
  const link = { tx: 4, rx: 2, snrDb: 20 };
  const b = 2 ** rateGapBound(link, 12);
  expect(rateGapBound({ ...link, pilots: 2 }, 12)).toBeCloseTo(Math.log2(b + Math.exp(1 / 3) / 2), 12);
});

test("block diagonalization's offset at M = 6 is the paper's 2.16 and 3.61 dB", () => {
  const decibels = (rx) => (3 / 6) * blockDiagonalizationOffset({ tx: 6, rx });
  expect([decibels(2).toFixed(2), decibels(3).toFixed(2)]).toEqual(["2.16", "3.61"]);
});

test("the paper's approximation is 2^−B at M = 2, which is 25 % high at B = 2", () => {
  const antennas = { tx: 2, rx: 1 };
  expect(approximateQuantizationError(antennas, 2) / quantizationError(antennas, 2)).toBeCloseTo(1.25, 9);
});
