import { expect, test } from "vitest";
import { tableFloat } from "../../../src/codebook/codebook.js";
import { coherence } from "../../../src/codebook/search.js";
import { NR_LAYOUTS } from "../../../src/codebook/standard.js";
import { givenCodebook, lteCodebook, nrCodebook } from "../../../src/index.js";
import { expectClose } from "../../support/statistics.js";

const S = Math.SQRT1_2;

test("two ports, in LTE's order and in NR's", () => {
  const table = (...seconds) => seconds.flatMap(([re, im]) => [S, 0, S * re, S * im]);
  expectClose(tableFloat(lteCodebook(2)), table([1, 0], [-1, 0], [0, 1], [0, -1]), 1e-15);
  expectClose(tableFloat(nrCodebook(1, 1)), table([1, 0], [0, 1], [-1, 0], [0, -1]), 1e-15);
});

test("LTE's four-port codewords are the first columns of its Householder matrices", () => {
  // TS 36.211 table 6.3.4.2.3-2, without each u's leading 1.
  const generators = [
    "-1 -1 -1",
    "-j 1 j",
    "1 -1 1",
    "j 1 -j",
    "-- -j +-",
    "+- j --",
    "++ -j -+",
    "-+ j ++",
    "-1 1 1",
    "-j -1 -j",
    "1 1 -1",
    "j -1 j",
    "-1 -1 1",
    "-1 1 -1",
    "1 -1 -1",
    "1 1 1",
  ];
  const entries = {
    1: [1, 0],
    "-1": [-1, 0],
    j: [0, 1],
    "-j": [0, -1],
    "++": [S, S],
    "+-": [S, -S],
    "-+": [-S, S],
    "--": [-S, -S],
  };
  const expected = generators.flatMap((u) => [
    0.5,
    0,
    ...u.split(" ").flatMap((name) => entries[name].map((part) => -part / 2)),
  ]);
  expectClose(tableFloat(lteCodebook(4)), expected, 1e-15);
});

test.each([
  ["lte", lteCodebook(4), 16, S],
  ["nr:2x1", nrCodebook(2, 1), 32, 0.9239],
  ["nr:4x1", nrCodebook(4, 1), 64, 0.9061],
  ["nr:3x2", nrCodebook(3, 2), 384, 0.9239],
])("%s has its known size and coherence", (_, codebook, size, expected) => {
  expect(codebook.size).toBe(size);
  expect(coherence(tableFloat(codebook), codebook.tx)).toBeCloseTo(expected, 4);
});

test.each(NR_LAYOUTS.slice(1))("nr:%s follows TS 38.214 from its (i₁,₁, i₁,₂, i₂)", (layout) => {
  const [n1, n2] = layout.split("x").map(Number);
  const o2 = n2 > 1 ? 4 : 1;
  const l = 4 * n1 - 3;
  const m = n2 * o2 - 1;
  const n = 3;
  const index = (l * n2 * o2 + m) * 4 + n;
  const expected = [];
  for (let p = 0; p < 2; p++) {
    for (let a = 0; a < n1; a++) {
      for (let b = 0; b < n2; b++) {
        const phase = (Math.PI / 2) * n * p + 2 * Math.PI * ((l * a) / (4 * n1) + (m * b) / (o2 * n2));
        expected.push(...[Math.cos(phase), Math.sin(phase)].map((part) => part / Math.sqrt(2 * n1 * n2)));
      }
    }
  }
  expect(nrCodebook(n1, n2).pmi(index)).toEqual([l, m, n]);
  expectClose(nrCodebook(n1, n2).codeword(index), expected, 1e-12);
});

test("a given codebook is normalised, at any scale", () => {
  const codebook = givenCodebook(2, [3e-200, 0, 0, -4e-200, 5e200, 0, 0, 0]);
  expectClose(codebook.codeword(0), [0.6, 0, 0, -0.8], 1e-15);
  expect([...codebook.codewordQ15(1)]).toEqual([32767, 0, 0, 0]);
});

test("a zero codeword, NaN and an unknown layout are refused", () => {
  expect(() => givenCodebook(2, [1, 0, 0, 0, 0, 0, 0, 0])).toThrow(/codeword 1 is zero/);
  expect(() => givenCodebook(2, [1, NaN, 0, 0])).toThrow(/codeword 0 holds NaN/);
  expect(() => nrCodebook(3, 3)).toThrow(/no 3x3 layout/);
  expect(() => lteCodebook(8)).toThrow(/2 or 4/);
});
