import { expect, test } from "vitest";
import { InputError, quantizeChannels, seededCodebook } from "../../../src/index.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";

const quantized = (values, options = {}) => quantizeChannels({ rx: 1, tx: 2, values }, options);

test("int16 data loses nothing", () => {
  const values = [-32768, 32767, 1, -1];
  expect(quantized(values)).toMatchObject({ values: Int16Array.from(values), exponents: Int16Array.of(15) });
});

test("each matrix gets its own power of two", () => {
  const { values, exponents } = quantized([1, 0, 0, -0.5, 0, 0.375, 0, 0]);
  expect([...values]).toEqual([16384, 0, 0, -8192, 0, 24576, 0, 0]);
  expect([...exponents]).toEqual([1, -1]);
});

test("the noise amplitude is √(M/P) on the matrix's scale", () => {
  expect(quantized([3, 0, 0, 0], { snrDb: 10 * Math.log10(8) }).noiseQ23[0]).toBe((0.5 / 4) * 2 ** 23);
});

test.each([NaN, Infinity, -Infinity])("%d is refused, naming the channel", (bad) => {
  expect(() => quantized([1, 0, 0, 0, 1, 0, 0, 0, 1, bad, 0, 0])).toThrow(/channel 2 holds NaN or Inf/);
});

test.each([
  ["a part of a matrix", () => quantized([1, 2, 3]), /whole number/],
  ["a gain that would overflow", () => quantized([1e200, 0, 0, 0]), /scale it/],
  ["floats", (mobile) => mobile.decide({ rx: 2, tx: 4, values: new Float64Array(16) }), /quantizeChannels/],
  ["another M", (mobile) => mobile.decide(rayleigh(3, 2, 1)), /for 4 transmit antennas, not 3/],
  ["another N", (mobile) => mobile.decide(rayleigh(4, 1, 1)), /has 2 receive antennas/],
  [
    "N = M without noise",
    () => KERNELS.simd.mobile(seededCodebook(4, 4), { rx: 4 }).decide(rayleigh(4, 4, 1)),
    /fewer receive than transmit/,
  ],
  ["weights in Q15", (mobile) => mobile.combine([32767, 0], new Int16Array(2)), /between -1 and 1/],
])("%s is refused", (_, use, cause) => {
  const attempt = () => use(KERNELS.simd.mobile(seededCodebook(4, 4), { rx: 2 }));
  expect(attempt).toThrow(cause);
  expect(attempt).toThrow(InputError);
});
