import { describe, expect, test } from "vitest";
import { bitTrueMobile, floatMobile, quantizationError, stagedCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { meanOf } from "../../../src/math/statistics.js";
import { energy, innerPower, sineSquared } from "../../../src/math/vector.js";
import { dequantize } from "../../../src/mobile/channels.js";
import { sineToSubspace, subspaceOf } from "../../../src/mobile/float-reference.js";
import { mostStagedBits, reportOf } from "../../../src/schemes/staged/codebook.js";
import { CHANNEL_KINDS } from "../../../src/verify/vectors/cases/structured-channels.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";
import { SLOW } from "../../support/system.js";

const WIDTHS = [1, 4, 8, 16, 32];

/** M, N, B; the bits lost at each width by a separate NumPy float64 design; its error. */
const BITS_LOST = [
  [4, 1, 28, [7.3, 3.0, 1.9, 1.3, 1.1], 0.1],
  [4, 2, 20, [5.2, 1.9, 1.1, 0.6, 0.4], 0.1],
  [4, 2, 32, [12.4, 4.2, 2.3, 1.3, 0.9], 0.1],
  [6, 2, 28, [7.2, 3.2, 2.1, 1.5, 1.1], 0.1],
  [6, 2, 40, [12.2, 5.2, 3.3, 2.3, 1.6], 0.1],
  [8, 4, 40, [12.0, 5.5, 3.7, 2.5, 1.6], 0.1],
  [8, 2, 48, [13.4, 6.8, 4.7, 3.4, 2.5], 0.1],
  [16, 4, 96, [27.8, 17.7, 14.1, 10.7, 8.3], 0.3],
];

test.each(BITS_LOST)(
  "(%d, %d, %d) loses no more bits than the float design",
  SLOW,
  (tx, rx, bits, expected, tolerance) => {
    const channels = rayleigh(tx, rx, { 4: 60000, 6: 20000, 8: 12000, 16: 2500 }[tx]);
    const lost = WIDTHS.map((width) => {
      const { error } = KERNELS.simd.mobile(stagedCodebook({ tx, rx, bits }), { rx, width }).decide(channels);
      return (tx - rx) * Math.log2(meanOf(error).mean / quantizationError({ tx, rx }, bits));
    });
    expect(lost.filter((value, i) => !(value > 0 && value <= expected[i] + tolerance))).toEqual([]);
  },
);

test("at (6, 2, 28) the report is float64's on 99.9 % of channels, and the mean error within 1 %", SLOW, () => {
  const codebook = stagedCodebook({ tx: 6, rx: 2, bits: 28 });
  const channels = rayleigh(6, 2, 10000);
  const [fixed, float] = [KERNELS.simd.mobile(codebook, { rx: 2 }), floatMobile(codebook)].map((mobile) =>
    mobile.decide(channels),
  );
  const [ours, theirs] = [fixed, float].map(({ report }) => new Uint32Array(report.buffer));
  expect(ours.filter((word, i) => word !== theirs[i]).length).toBeLessThanOrEqual(10);
  expect(Math.abs(meanOf(fixed.error).mean / meanOf(float.error).mean - 1)).toBeLessThan(0.01);
});

test("a search that keeps all of stage 0 finds the best of two stages' 256 codewords", () => {
  const codebook = stagedCodebook({ tx: 4, rx: 2, bits: 8 });
  const channels = rayleigh(4, 2, 100);
  const { report } = KERNELS.checked.mobile(codebook, { rx: 2, width: 16 }).decide(channels);
  for (const [i, byte] of report.entries()) {
    const subspace = subspaceOf(dequantize(channels, i).channel, 0);
    const sines = Array.from({ length: 256 }, (_, other) => sineToSubspace(subspace, codebook.codeword([other])));
    expect(sines[byte] - Math.min(...sines)).toBeLessThan(1e-4);
  }
});

test.each(Object.entries(CHANNEL_KINDS))("every build equals the model on %s channels, stage by stage", (_, draw) => {
  const random = new Random(7);
  for (let trial = 0; trial < 12; trial++) {
    const tx = 2 + random.below(trial < 11 ? 7 : 31);
    const rx = 1 + random.below(4);
    const rank = 1 + random.below(tx - 1);
    const bits = Math.min(mostStagedBits(tx, rank), 8 + 4 * random.below(12));
    const codebook = stagedCodebook({ tx, rank, bits, seed: random.word() });
    const width = trial === 0 ? 64 : 1 + random.below(9);
    const { channel, noiseQ23 } = draw(tx, rx, random);
    const channels = { tx, rx, values: channel, noiseQ23: Uint32Array.of(noiseQ23) };
    const expected = bitTrueMobile(codebook, { width }).decide(channels);
    for (const kernel of Object.values(KERNELS))
      expect(kernel.mobile(codebook, { rx, width }).decide(channels)).toEqual(expected);
  }
});

describe("the codebook", () => {
  const codebook = stagedCodebook({ tx: 6, rx: 2, bits: 28 });
  const vector = (i) => Float64Array.from(codebook.vectors.subarray(12 * i, 12 * (i + 1)), (part) => part / 2 ** 15);

  test("has orthonormal runs of M vectors, and takes about a kilobyte", () => {
    for (const [first, end] of [
      [0, 6],
      [6, 12],
      [12, 16],
      [16, 22],
      [34, 40],
    ]) {
      for (let i = first; i < end; i++)
        for (let k = first; k < end; k++) expect(innerPower(vector(i), vector(k))).toBeCloseTo(Number(i === k), 3);
    }
    expect(codebook.vectors.byteLength + codebook.steps.byteLength).toBe(4 * 7 + 4 * 6 * 40);
  });

  test("decodes a report as the sum that defines it, and every kernel gives the same bits", () => {
    const random = new Random(1);
    for (let trial = 0; trial < 50; trial++) {
      const choices = Array.from({ length: 7 }, () => random.below(16));
      const sum = vector(choices[0]);
      for (let stage = 1; stage < 7; stage++) {
        const v = vector(12 + 4 * stage + (choices[stage] >> 2));
        const size = 0.7 * 2 ** ((-1.78 * (stage - 1)) / 4);
        const angle = (Math.PI / 2) * (choices[stage] & 3);
        for (let i = 0; i < 12; i++)
          sum[i] += size * (Math.cos(angle) * v[i] + (i & 1 ? 1 : -1) * Math.sin(angle) * v[i ^ 1]);
      }
      const report = reportOf(choices);
      expect(sineSquared(sum, codebook.codeword(report))).toBeLessThan(1e-6);
      expect(energy(codebook.codewordQ15(report)) / 2 ** 30).toBeCloseTo(1, 3);
      for (const kernel of Object.values(KERNELS))
        expect(kernel.mobile(codebook, { rx: 2 }).lookUp(report)).toEqual(codebook.codewordQ15(report));
    }
  });

  test.each([
    [() => stagedCodebook({ tx: 2, rx: 1, bits: 64 }), /would vanish in Q15 .* at most staged:\d+/],
    [() => stagedCodebook({ tx: 6, rx: 2, bits: 30 }), /multiple of 4/],
    [() => stagedCodebook({ tx: 6, bits: 28 }), /give rx or rank/],
    [() => stagedCodebook({ tx: 6, rank: 6, bits: 28 }), /rank must be/],
    [() => codebook.codeword([1, 2, 3]), /has 4 bytes, not 3/],
    [() => codebook.codeword([1, 2, 3, 4]), /ends in four zero bits/],
    [() => KERNELS.simd.mobile(codebook, { rx: 2, width: 65 }), /width must be/],
    [() => floatMobile(codebook, { width: 0 }), /width must be/],
  ])("refuses bad input: %$", (call, cause) => expect(call).toThrow(cause));

  test("and the kernel refuses it too", () => {
    const { kernel, loaded, workspace } = KERNELS.scalar.mobile(codebook, { rx: 2 });
    const { qbc_staged_decode, qbc_staged_workspace_bytes } = kernel.exports;
    kernel.bytes(64, 4).set([1, 2, 3, 4]);
    expect([3, 4].map((length) => qbc_staged_decode(loaded.descriptor, 64, length, 128, workspace.address))).toEqual([
      -6, -6,
    ]);
    expect([0, 65].map((width) => qbc_staged_workspace_bytes(loaded.descriptor, 2, width))).toEqual([-1, -1]);
  });
});

test.each(["scalar", "simd"])("the %s build never traps on a table of noise", (build) => {
  const mobile = KERNELS[build].mobile(stagedCodebook({ tx: 4, rx: 2, bits: 20 }), { rx: 2 });
  const table = mobile.kernel.words(mobile.loaded.codewords.address, mobile.loaded.codewords.bytes / 4);
  const random = new Random(1);
  const channels = rayleigh(4, 2, 8);
  for (let trial = 0; trial < 300; trial++) {
    table.set(
      table.map(() => [0, 2 ** 31, 2 ** 31 - 1, 0x80008000, random.word()][trial < 5 ? trial : random.below(5)]),
    );
    expect(mobile.decide(channels).report).toHaveLength(24);
  }
});
