// The vector data path has narrow and wide ways, chosen by the weights. Each must give the model's bits.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bitTrueMobile, seededCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { KERNELS } from "../../support/kernels.js";

const CODEBOOK = seededCodebook(2, 1);
const MODEL = bitTrueMobile(CODEBOOK);
const MOBILES = Object.values(KERNELS).map((kernel) => kernel.mobile(CODEBOOK, { rx: 1 }));

/** Each part at either end of its range, for or against its weight, so that every sum meets its extremes. */
function extremeSamples(weights) {
  const along = (turns) =>
    weights.map((_, i) => weights[i ^ (turns & 1)] * (turns & 1 && !(i & 1) ? -1 : 1) * (turns & 2 ? -1 : 1));
  const instants = [0, 1, 2, 3].map((turns) => along(turns).map((part) => (part > 0 ? 32767 : -32768)));
  const level = (value) => weights.map(() => value);
  return Int16Array.from([...instants, level(-32768), level(32767), level(-1), level(1), level(0)].flat());
}

function expectModelled(weightsQ15, samples, headroom) {
  const weights = weightsQ15.map((part) => part / 2 ** 15);
  const expected = MODEL.combine(weights, samples, headroom);
  for (const mobile of MOBILES)
    expect(mobile.combine(weights, samples, headroom), `${weightsQ15} at ${headroom}`).toEqual(expected);
}

describe.each([1, 2, 3, 4, 5, 8])("at N = %d", (rx) => {
  test("any weights, with samples that drive their sums furthest", () => {
    const part = fc.oneof(
      fc.constantFrom(0, 0, 0, -32768, 32767, 16384, -16384, 23170),
      fc.integer({ min: -32768, max: 32767 }),
      fc.integer({ min: -12000, max: 12000 }),
    );
    fc.assert(
      fc.property(fc.array(part, { minLength: 2 * rx, maxLength: 2 * rx }), fc.nat(15), (weights, headroom) => {
        for (const bits of [headroom, headroom % 3]) expectModelled(weights, extremeSamples(weights), bits);
      }),
      { numRuns: 250 },
    );
  });

  test("a grid is its blocks, combined one by one", () => {
    const random = new Random(rx);
    for (const [subcarriers, blockSize] of [
      [36, 12],
      [23, 5],
      [7, 12],
      [9, 1],
    ]) {
      const blocks = Math.ceil(subcarriers / blockSize);
      const weights = Float64Array.from({ length: 2 * rx * blocks }, () => ((random.word() << 16) >> 16) / 2 ** 15);
      const samples = new Int16Array(2 * rx * 3 * subcarriers).map(() => random.word());
      const each = Array.from({ length: 3 * subcarriers }, (_, t) => {
        const at = 2 * rx * Math.floor((t % subcarriers) / blockSize);
        return MODEL.combine(weights.subarray(at, at + 2 * rx), samples.subarray(2 * rx * t, 2 * rx * (t + 1)), 1);
      });
      const expected = {
        samples: Int16Array.from(each.flatMap((one) => [...one.samples])),
        saturated: each.reduce((sum, one) => sum + one.saturated, 0),
      };
      for (const mobile of [MODEL, ...MOBILES])
        expect(mobile.combineGrid(weights, samples, { subcarriers, blockSize, headroom: 1 })).toEqual(expected);
    }
  });
});

test.each([0, 1, 2, 15])("weights at the edge of a 32-bit sum, and of clipping, at headroom %d", (headroom) => {
  for (const edge of [65536, 32768, 32768 * 2 ** Math.min(headroom, 2)]) {
    for (let total = edge - 2 ** headroom - 2; total <= edge - 2 ** headroom + 2; total++) {
      for (const sign of [1, -1]) {
        const four = [0, 1, 2, 3].map((k) => sign * Math.min(32767, Math.floor((total + k) / 4)));
        const [a, b, c, d] = four;
        for (const weights of [four, [...four, ...four], [a, b, 0, 0, c, d, 0, 0], [a, b, 32767, 5, c, d, 9, 0]])
          expectModelled(weights, extremeSamples(weights), headroom);
      }
    }
  }
});

test.each(Object.keys(KERNELS))("the %s build combines in place", (build) => {
  const instance = KERNELS[build].instantiate();
  const random = new Random(1);
  for (const rx of [1, 2, 3, 4]) {
    const weights = random.gaussianVector(rx).map((part) => Math.round(8000 * part) / 2 ** 15);
    const samples = new Int16Array(2 * rx * 23).map(() => random.word());
    instance.halves(64, 2 * rx).set(weights.map((part) => part * 2 ** 15));
    instance.halves(1024, samples.length).set(samples);
    instance.call("qbc_combine", 64, rx, 1024, 23, 2, 1024);
    expect(instance.halves(1024, 46).slice()).toEqual(MODEL.combine(weights, samples, 2).samples);
  }
});
