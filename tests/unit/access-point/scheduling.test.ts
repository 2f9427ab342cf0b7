import { expect, test } from "vitest";
import {
  givenCodebook,
  InputError,
  mrcMobile,
  quantizeChannels,
  schedule,
  subbandFeedback,
} from "../../../src/index.js";
import { expectClose } from "../../support/statistics.js";

const axis = (m) => Float64Array.from({ length: 4 }, (_, i) => Number(i === 2 * m));
const FEEDBACK = [
  { codeword: axis(0), gain: 1, error: 0 },
  { codeword: axis(0), gain: 4, error: 0 },
  { codeword: axis(1), gain: 2, error: 0 },
];

test("greedy takes the stronger of two rivals, and waterfills", () => {
  const { served, powers } = schedule("greedy", FEEDBACK, 1.25);
  expect(served).toEqual([1, 2]);
  expectClose(powers, [0.75, 0.5], 1e-12);
  expect(schedule("none", FEEDBACK, 1)).toMatchObject({ served: [0, 2], powers: [0.5, 0.5] });
});

test("aware serves one mobile alone where the errors are large", () => {
  expect(
    schedule(
      "aware",
      FEEDBACK.map((mobile) => ({ ...mobile, error: 0.4 })),
      1000,
    ).served,
  ).toEqual([1]);
});

test("a subband's error is its leakage over its gain", () => {
  expect(subbandFeedback(axis(0), [1, 3], [0.5, 0.1])).toMatchObject({ gain: 2, error: expect.closeTo(0.2) });
});

test.each([
  ["best", FEEDBACK, 1],
  ["greedy", [3], 1],
  ["greedy", FEEDBACK, -1],
  ["aware", [{ codeword: axis(0), gain: 1 }], 1],
])("bad input is refused: %$", (...args) => {
  expect(() => schedule(...args)).toThrow(InputError);
});

test("MRC feeds back the most received power, at any shape and over a subband's own levels", () => {
  const mobile = mrcMobile(givenCodebook(2, [...axis(0), ...axis(1)]));
  const { index, weights, gain } = mobile.decide(quantizeChannels({ tx: 2, rx: 2, values: [4, 0, 3, 0, 0, 0, 0, 4] }));
  expect([...index]).toEqual([1]);
  expectClose([...weights, ...gain], [0.6, 0, 0, 0.8, 2.4 ** 2 + 25], 1e-12);
  const values = [0, 0, 1, 0, 0, 0, 1, 0, 100, 0, 0, 0];
  expect([...mobile.decideSubbands(quantizeChannels({ tx: 2, rx: 1, values }), { subband: 3 }).index]).toEqual([0]);
});
