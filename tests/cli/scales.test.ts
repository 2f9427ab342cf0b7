// What the commands say of a channel does not depend on its units.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { npyHeader } from "../../src/io/writers/npz.js";
import { qbc, qbcJson, SLOW, scratch } from "../support/system.js";

/** A series of 1 x 2 channels of unit power, whose second antenna turns by `step` a period. */
function series(step, scale = 1, subcarriers = 1) {
  const parts = Array.from({ length: 12 }, (_, t) =>
    Array(subcarriers).fill([1, 0, Math.cos(1 + step * t), Math.sin(1 + step * t)]),
  );
  const values = Float64Array.from(parts.flat(2), (part) => scale * part);
  const path = join(scratch(), "series.npy");
  writeFileSync(path, Buffer.concat([npyHeader("<c16", [12, subcarriers, 1, 2]), Buffer.from(values.buffer)]));
  return [path, "--axes", "t,f,rx,tx"];
}

test.each([1e100, 1e-100])("predict finds the same errors at a scale of %d", (scale) => {
  const { lastErrorDb, predictedErrorDb } = qbcJson("predict", ...series(0.2, scale));
  expect(lastErrorDb).toBeCloseTo(20 * Math.log10(Math.sin(0.1)), 6);
  expect(predictedErrorDb).toBeLessThan(-60);
});

test("predict says that a still channel has nothing to predict", () => {
  expect(qbc("predict", ...series(0)).stdout).toMatch(/under -65 dB.*under -65 dB.*nothing to predict/s);
});

test.each([200, -200])("inspect gives the level of data near 1e%d", SLOW, (exponent) => {
  const [{ levels }] = qbcJson("inspect", series(0.2, 10 ** exponent)[0]).arrays;
  expect(levels).toMatchObject({ powerDb: expect.closeTo(20 * exponent, 6), zeroShare: 0, notFinite: 0 });
});

test("--tones takes a list as long as a carrier", SLOW, () => {
  expect(qbcJson("predict", ...series(0.2, 1, 2048), "--tones", "200:1847").shape).toEqual([12, 1648, 1, 2]);
});
