import { expect, test } from "vitest";
import { schedule } from "../../../src/access-point/scheduling.js";
import { waterfill } from "../../../src/access-point/waterfilling.js";
import { seededCodebook, sinr, sumRate, zeroForce } from "../../../src/index.js";
import { energy, innerPower } from "../../../src/math/vector.js";
import { expectClose } from "../../support/statistics.js";

const vector = (...parts) => Float64Array.from(parts);
const codewords = (...indices) => indices.map((i) => seededCodebook(4, 16).codeword(i));

test("each beam is a unit vector that leaks into no other codeword", () => {
  const reported = codewords(0, 1, 2, 3);
  const { beams } = zeroForce(reported);
  expectClose(beams.map(energy), [1, 1, 1, 1], 1e-12);
  for (const [k, beam] of beams.entries()) {
    expect(reported.map((w) => innerPower(w, beam) < 1e-24)).toEqual(reported.map((_, j) => j !== k));
  }
});

test("two mobiles with one index: the second is left out, and the others' beams are as without it", () => {
  const { served, leftOut, beams } = zeroForce(codewords(5, 9, 5, 2));
  expect({ served, leftOut }).toEqual({ served: [0, 1, 3], leftOut: [2] });
  expect(beams).toEqual(zeroForce(codewords(5, 9, 2)).beams);
});

test("SINR and rate, by hand", () => {
  const beams = [vector(1, 0, 0, 0), vector(0, 0, 0, 1)];
  expect(sinr([vector(0, 3, 1, 0), vector(0, 0, 2, 0)], beams, 4)).toEqual([18 / 3, 8]);
  expect(sumRate([1, 7])).toBe(4);
});

test("waterfilling leaves a weak channel dry", () => {
  expectClose(waterfill([1, 0.1, 0.5, 0], 3), [2, 0, 1, 0], 1e-12);
});

test("greedy selection passes over a strong mobile that is aligned with a stronger one", () => {
  const feedback = [
    { codeword: vector(0.995, 0, Math.sqrt(1 - 0.995 ** 2), 0), gain: 3, error: 0 },
    { codeword: vector(1, 0, 0, 0), gain: 4, error: 0 },
    { codeword: vector(0, 0, 1, 0), gain: 1, error: 0 },
  ];
  const { served, powers } = schedule("greedy", feedback, 10);
  expect(served).toEqual([1, 2]);
  expectClose(powers, [5.375, 4.625], 1e-12);
});

test("error-aware selection serves one mobile where a second would only interfere", () => {
  const feedback = (error) =>
    [vector(1, 0, 0, 0), vector(0, 0, 1, 0)].map((codeword) => ({ codeword, gain: 1, error }));
  expect(schedule("aware", feedback(0.3), 1000).served).toEqual([0]);
  expect(schedule("aware", feedback(0.001), 1000).served).toEqual([0, 1]);
});
