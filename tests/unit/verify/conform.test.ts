import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { nrCodebook } from "../../../src/codebook/standard.js";
import { seededCodebook } from "../../../src/index.js";
import { linearCombination, orthonormalBasis } from "../../../src/math/matrix.js";
import { Random } from "../../../src/math/random.js";
import { addScaled, normalised, scaled } from "../../../src/math/vector.js";
import { channelsOf, rayleighChannels } from "../../../src/mobile/channels.js";
import { conform } from "../../../src/verify/contract/conform.js";
import { allowedWeightLsb } from "../../../src/verify/contract/float-comparison.js";
import { compileKernel } from "../../../tools/kernel.js";
import { KERNELS } from "../../support/kernels.js";
import { FIXTURES, FROZEN, lacksOutsideData, OUTSIDE_DATA, qbc, qbcJson, SLOW } from "../../support/system.js";
import { worstWeights } from "../../support/worst-weights.js";
import { fileOf } from "../io/sample.js";

const kernels = Object.values(KERNELS);
const CLEAN = { pass: true, bitMismatches: 0, indexMismatches: 0 };

test.each([
  [2, 1, 1024, undefined],
  [3, 2, 37, undefined],
  [4, 2, 1024, undefined],
  [4, 3, 2 ** 14, undefined],
  [5, 3, 1, undefined],
  [7, 2, 101, undefined],
  [8, 4, 259, undefined],
  [9, 8, 64, undefined],
  [16, 8, 99, undefined],
  [32, 1, 50, undefined],
  [32, 8, 130, undefined],
  [4, 2, 1024, 10],
  [2, 8, 33, 0],
  [32, 8, 18, 30],
])("the contract holds at M = %d, N = %d, with %d codewords and SNR %s", (tx, rx, size, snrDb) => {
  const report = conform(rayleighChannels(tx, rx, 600, 1), {
    kernels,
    codebook: seededCodebook(tx, size),
    snrDb,
    modelTrials: 4,
  });
  expect(report).toMatchObject({ ...CLEAN, modelTrials: 4 });
  expect(report.byCondition[0].channels).toBeGreaterThan(550);
});

test.each([
  [4, 2],
  [4, 3],
  [9, 8],
  [32, 8],
])("and at the edge of its condition number, at M = %d, N = %d", SLOW, (tx, rx) => {
  const random = new Random(1);
  const matrices = Array.from({ length: 1500 }, (_, i) => {
    const isWeak = (n) => n > i % (rx - 1);
    const modes = orthonormalBasis(random.gaussianMatrix(rx, tx)).map((v, n) => scaled(v, isWeak(n) ? 1 / 99 : 1));
    return orthonormalBasis(random.gaussianMatrix(rx, rx)).map((mix) => linearCombination(modes, mix));
  });
  const source = { tx, rx, count: matrices.length, part: () => channelsOf(matrices) };
  const report = conform(source, { kernels, codebook: seededCodebook(tx, 64), modelTrials: 4 });
  expect(report).toMatchObject(CLEAN);
  expect(report.byCondition[0].channels).toBeGreaterThan(1400);
});

test("the command checks a file", () => {
  expect(qbcJson("conform", join(FIXTURES, "v5.mat"), "--codebook", "rvq:5")).toMatchObject({
    ...CLEAN,
    trials: 40,
    modelTrials: 40,
  });
});

describe.each([
  [
    "the rounding to unit norm",
    "vector.ts",
    "roundShift(mac(0, shiftWord(re(v), shift), inverseQ29), 59 - fractionBits)",
    "mac(0, shiftWord(re(v), shift), inverseQ29) >> (59 - fractionBits)",
    "basis",
  ],
  ["one rounding in back-substitution", "weights.ts", "roundToWord(real, excess)", "<i32>(real >> excess)", "solution"],
  ["the data path's rounding", "combine/scalar.ts", "addCrossWide(half,", "addCrossWide(0,", "combined"],
])("a kernel with %s changed", SLOW, (_, file, right, wrong, stage) => {
  test(`fails conform and the frozen vectors, at stage ${stage}`, async () => {
    const { bytes } = await compileKernel("scalar", (path, source) =>
      path.endsWith(file) ? source.replace(right, wrong) : source,
    );
    const module = fileOf("mutant.wasm", bytes);
    const conformed = qbc("conform", "--wasm", module, "--trials", 50, "--codebook", "rvq:6", "--json");
    expect(conformed.status).toBe(1);
    expect(JSON.parse(conformed.stdout)).toMatchObject({
      pass: false,
      firstBitMismatch: expect.stringContaining(stage),
    });
    const checked = qbc("vectors", "check", FROZEN, module, "--json");
    expect([checked.status, JSON.parse(checked.stdout).firstDifference.stage]).toEqual([1, stage]);
  });
});

test("the weights' worst case is past 1 LSB, and within the bound", SLOW, () => {
  const worst = (tx, rx, condition, batches) =>
    worstWeights(KERNELS.simd, tx, rx, condition, batches, new Random(1)).weightLsb;
  const atHundred = [worst(32, 2, 100, 100), worst(4, 2, 100, 40), worst(4, 3, 100, 20), worst(9, 8, 100, 2)];
  expect(Math.max(...atHundred)).toBeGreaterThan(1);
  expect(Math.max(...atHundred)).toBeLessThanOrEqual(allowedWeightLsb(100));
  expect(Math.max(worst(4, 2, 50, 20), worst(4, 3, 50, 10))).toBeLessThanOrEqual(allowedWeightLsb(50));
});

test("a comparison that judged nothing says so", () => {
  const { stdout, stderr } = qbc(
    ..."conform --tx 2 --rx 4 --codebook lte --method max-sinr --snr-db 60 --trials 200".split(" "),
  );
  expect(stderr).toMatch(/^warning: only 0 of 200 channels were judged/m);
  expect(stdout).toMatch(/weights against float64 +not judged/);
  expect(stdout).not.toMatch(/^PASS$/m);
});

test.each(["gain", "error"])("a wrong %s fails against float64, where the model does not look", (field) => {
  const mobile = (codebook, options) => {
    const honest = KERNELS.simd.mobile(codebook, options);
    const decide = (channels) => {
      const decisions = honest.decide(channels);
      decisions[field][7] += 2 ** -20 * (field === "gain" ? decisions.gain[7] : 1);
      return decisions;
    };
    return Object.assign(Object.create(honest), { decide });
  };
  const options = { kernels: [{ build: "custom", mobile }], codebook: seededCodebook(4, 16), modelTrials: 1 };
  expect(conform(rayleighChannels(4, 2, 20, 1), options)).toMatchObject({ pass: false, bitMismatches: 0 });
});

test("each of several given modules is checked", () => {
  const mobile = (codebook, options) => {
    const honest = KERNELS.checked.mobile(codebook, options);
    const trace = (channel) => ({ ...honest.trace(channel), kept: Uint32Array.of(0) });
    return Object.assign(Object.create(honest), { trace });
  };
  const options = { kernels: [{ build: "custom", mobile }, KERNELS.checked], codebook: seededCodebook(4, 16) };
  expect(conform(rayleighChannels(4, 2, 8, 1), options)).toMatchObject({ pass: false, bitMismatches: 8 });
});

test("the contract holds where the gain's shift passes 64 bits", () => {
  // Each of four weak rows is 20 times the one before it, and 1 more on an axis of its own. The last row is strong.
  const entryAt = (n, m) => (n === 4 ? 20000 * (m === 7) : (m === n) + 20 * (m === n - 1));
  const values = Array.from({ length: 2 * 5 * 8 }, (_, i) => (i % 2 ? 0 : entryAt(i >> 4, (i >> 1) % 8)));
  const source = { rx: 5, tx: 8, count: 1, part: () => ({ rx: 5, tx: 8, values }) };
  expect(conform(source, { kernels: [KERNELS.checked], codebook: nrCodebook(4, 1) })).toMatchObject(CLEAN);
});

test("the contract holds on nearly equal rows whose norms are just above a power of two", () => {
  const random = new Random(1);
  const pairs = Array.from({ length: 2000 }, () => {
    const row = scaled(normalised(random.gaussianVector(4)), 2.001);
    return [row, addScaled(row.slice(), normalised(random.gaussianVector(4)), 0.05)];
  });
  const source = { rx: 2, tx: 4, count: pairs.length, part: (first, end) => channelsOf(pairs.slice(first, end)) };
  expect(conform(source, { kernels: [KERNELS.checked], codebook: nrCodebook(2, 1) })).toMatchObject(CLEAN);
});

test.skipIf(lacksOutsideData).each([
  ["gain-wrap.npy", "nr:4x1"],
  ["weights-edge.npy", "nr:2x1"],
])("the contract holds on %s (needs outside data)", (file, codebook) => {
  expect(qbcJson("conform", join(OUTSIDE_DATA, "hard-channels", file), "--codebook", codebook)).toMatchObject(CLEAN);
});
