// Hard inputs, with answers worked out by hand.

import { describe, expect, test } from "vitest";
import {
  bitTrueMobile,
  floatMobile,
  givenCodebook,
  quantizeChannels,
  STATUS_NAMES,
  seededCodebook,
} from "../../../src/index.js";
import { weightsAt } from "../../../src/mobile/decisions.js";
import { KERNELS, q15, rayleigh } from "../../support/kernels.js";
import { expectClose } from "../../support/statistics.js";

const LSB = 2 ** -15;
const HALF = Math.SQRT1_2;
const axis = (m, value = 1) => Array.from({ length: 8 }, (_, i) => (i === 2 * m ? value : 0));
const ZERO = axis(0, 0);
const ONES = [1, 0, 1, 0, 1, 0, 1, 0];

/** Sixteen poor codewords first, so that the answer lies after a whole vector group or, reversed, in one. */
function codebookWith(...codewords) {
  const poor = Array.from({ length: 16 }, (_, i) => [0, 0, 0, 0, 1, 0, Math.cos(2 + i / 8), Math.sin(2 + i / 8)]);
  return givenCodebook(4, [...codewords, ...poor].flat());
}

const MOBILES = {
  ...Object.fromEntries(
    Object.entries(KERNELS).map(([name, kernel]) => [name, (book, rx) => kernel.mobile(book, { rx })]),
  ),
  model: (codebook) => bitTrueMobile(codebook),
  float: (codebook) => floatMobile(codebook),
};

describe.each(Object.entries(MOBILES))("%s", (_, mobileFor) => {
  function expectDecision(codebook, matrix, { index, status, weights, error, gain }) {
    const decided = mobileFor(codebook, matrix.length).decide(q15(matrix));
    expect([decided.index[0], STATUS_NAMES[decided.status[0]]]).toEqual([index, status]);
    expectClose(decided.weights, weights, LSB);
    expectClose(decided.error, [error], 1e-6);
    expectClose(decided.gain, [gain], 2 ** -42 + 4 * LSB * gain);
  }

  test("every entry −32768−32768j", () => {
    const row = Array(8).fill(-32768);
    const expected = { index: 1, status: "rank-deficient", weights: [-HALF, -HALF, 0, 0], error: 0, gain: 8 };
    expectDecision(codebookWith(axis(0), ONES), [row, row], expected);
  });

  test("one −32768 among small values", () => {
    const rows = [
      [-32768, 0, 0, 0, 1, 0, 0, 0],
      [0, 0, 2, 0, 0, 0, 0, 1],
    ];
    expectDecision(codebookWith(axis(1), axis(0)), rows, {
      index: 1,
      status: "ok",
      weights: [-1, 0, 0, 0],
      error: 0,
      gain: 1,
    });
  });

  test("entries of 1 or 2 LSB", () => {
    const weights = [2 / Math.sqrt(5), 0, 1 / Math.sqrt(5), 0];
    const expected = { index: 1, status: "ok", weights, error: 0, gain: 1.6 * LSB ** 2 };
    expectDecision(codebookWith(ONES, [1, 0, 1, 0, 0, 0, 0, 0]), [axis(0, 1), axis(1, 2)], expected);
  });

  test("M = 32 at full scale, aligned with a codeword", () => {
    const signs = (i) =>
      Array.from({ length: 64 }, (_, k) => (((k >> 1) & i) % 2 || k >> 1 < i ? -1 : 1) * (k & 1 ? -1 : 1));
    const codebook = givenCodebook(32, Array.from({ length: 20 }, (_, i) => signs(19 - i)).flat());
    const expected = { index: 19, status: "ok", weights: [-1, 0], error: 0, gain: 64 };
    expectDecision(codebook, [Array(64).fill(-32768)], expected);
  });

  test("a zero row", () => {
    const expected = { index: 1, status: "rank-deficient", weights: [0, 0, 1, 0], error: 0, gain: 0.25 };
    expectDecision(codebookWith(axis(0), axis(1)), [ZERO, axis(1, 16384)], expected);
  });

  test("two equal rows", () => {
    const row = [0, 12288, 16384, 0, 0, 0, 0, 0];
    const expected = { index: 1, status: "rank-deficient", weights: [1, 0, 0, 0], error: 0.36, gain: 25 / 64 };
    expectDecision(codebookWith(axis(0), axis(1)), [row, row], expected);
  });

  test("rows 60 dB apart", () => {
    const expected = { index: 1, status: "ok", weights: [0, 0, 1, 0], error: 0, gain: (32 * LSB) ** 2 };
    expectDecision(codebookWith(ONES, axis(1)), [axis(0, 32000), axis(1, 32)], expected);
  });

  test("a codeword with a +1 component", () => {
    const expected = { index: 1, status: "ok", weights: [1, 0, 0, 0], error: 0, gain: 0.25 };
    expectDecision(codebookWith(ONES, axis(0)), [axis(0, 16384), axis(1, 100)], expected);
  });

  test("duplicate codewords: the lowest index wins", () => {
    const codebook = givenCodebook(4, Array.from({ length: 40 }, (_, i) => (i % 7 === 5 ? axis(0) : ONES)).flat());
    expectDecision(codebook, [axis(0, 16384)], { index: 5, status: "ok", weights: [1, 0], error: 0, gain: 0.25 });
  });

  test("every codeword orthogonal to the channel", () => {
    const codebook = givenCodebook(4, Array.from({ length: 20 }, (_, i) => axis(2 + (i & 1), -1)).flat());
    const expected = { index: 0, status: "ok", weights: [1, 0, 0, 0], error: 1, gain: 0.25 };
    expectDecision(codebook, [axis(0, 16384), axis(1, 16384)], expected);
  });

  test("an all-zero matrix within a batch", () => {
    const live = [axis(1, 100), axis(2, 100)];
    const { index, status, gain, error } = mobileFor(codebookWith(ONES, axis(1)), 2).decide(
      q15(live, [ZERO, ZERO], live),
    );
    expect([...index]).toEqual([1, 0, 1]);
    expect(Array.from(status, (code) => STATUS_NAMES[code])).toEqual(["ok", "no-signal", "ok"]);
    expect([gain[1], error[1]]).toEqual([0, 1]);
  });

  test("one matrix 1000 times the others", () => {
    const matrix = [0.3, -0.1, 0.2, 0.9, -0.5, 0.4, 0.1, 0, -0.7, 0.2, 0.6, 0.1, 0.3, 0.3, -0.8, 0.5];
    const values = [...matrix, ...matrix.map((value) => 1000 * value), ...matrix];
    const decided = mobileFor(seededCodebook(4, 64), 2).decide(quantizeChannels({ rx: 2, tx: 4, values }));
    expect(new Set(decided.index).size).toBe(1);
    expect(weightsAt(decided, 2)).toEqual(weightsAt(decided, 0));
    expectClose(weightsAt(decided, 1), weightsAt(decided, 0), 4 * LSB);
    expect(decided.gain[1] / decided.gain[0] / 1e6).toBeCloseTo(1, 3);
  });
});

test.each(["simd", "scalar"])("a batch larger than the memory of the %s build", (build) => {
  const codebook = seededCodebook(4, 20);
  const channels = rayleigh(4, 2, 10000);
  const mobile = KERNELS[build].mobile(codebook, { rx: 2 });
  expect(mobile.decide(channels).index).toEqual(floatMobile(codebook).decide(channels).index);
  expect(mobile.kernel.exports.memory.buffer.byteLength).toBeLessThan(channels.values.byteLength / 4);
});
