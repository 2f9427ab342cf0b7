// The staged search in 16 bits: its bits against the model, and its errors against the 32-bit search's.

import { join } from "node:path";
import { expect, test } from "vitest";
import { bitTrueMobile, quantizeChannels, stagedCodebook } from "../../../src/index.js";
import { readChannelFile } from "../../../src/io/channel-file.js";
import { addOuter, innerWithEach, zeroMatrix } from "../../../src/math/matrix.js";
import { Random } from "../../../src/math/random.js";
import { meanOf } from "../../../src/math/statistics.js";
import { conjugate, energy, inner, normalised } from "../../../src/math/vector.js";
import { dequantize, rayleighChannels } from "../../../src/mobile/channels.js";
import { subspaceOf } from "../../../src/mobile/float-reference.js";
import { mostStagedBits } from "../../../src/schemes/staged/codebook.js";
import { modelChannels } from "../../../src/simulation/channels/models.js";
import { conform } from "../../../src/verify/contract/conform.js";
import { CHANNEL_KINDS } from "../../../src/verify/vectors/cases/structured-channels.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";
import { expectRefusal, lacksOutsideData, OUTSIDE_DATA, qbc, qbcJson, SLOW, scratch } from "../../support/system.js";

function expectModelsBits(codebook, width, channels) {
  const options = { rx: channels.rx, width, precision: 16 };
  const run = (mobile) => [mobile.decide(channels), mobile.decideSubbands(channels, { subband: 2 })];
  const expected = run(bitTrueMobile(codebook, options));
  for (const kernel of Object.values(KERNELS)) expect(run(kernel.mobile(codebook, options))).toEqual(expected);
}

test.each(Object.entries(CHANNEL_KINDS))("every build equals the model on %s channels", (_, draw) => {
  const random = new Random(8);
  for (let trial = 0; trial < 10; trial++) {
    const tx = 2 + random.below(trial < 9 ? 9 : 31);
    const rx = 1 + random.below(4);
    const rank = 1 + random.below(tx - 1);
    const bits = Math.min(mostStagedBits(tx, rank), 8 + 4 * random.below(12));
    const drawn = [draw(tx, rx, random), draw(tx, rx, random)];
    const values = Int16Array.from(drawn.flatMap(({ channel }) => [...channel]));
    const channels = { tx, rx, values, noiseQ23: Uint32Array.from(drawn, ({ noiseQ23 }) => noiseQ23) };
    const width = [64, 8, 8][trial] ?? 1 + random.below(9);
    expectModelsBits(stagedCodebook({ tx, rank, bits, seed: random.word() }), width, channels);
  }
});

test.skipIf(lacksOutsideData).each(["gain-wrap.npy", "weights-edge.npy"])(
  "and on %s (needs outside data)",
  async (name) => {
    const file = await readChannelFile(join(OUTSIDE_DATA, "hard-channels", name));
    const channels = quantizeChannels(file.part(0, Math.min(file.count, 40)));
    expectModelsBits(stagedCodebook({ tx: file.tx, rx: file.rx, bits: 24 }), 8, channels);
  },
);

/** The least mean error that any unit vector has on a subband: 1 less its mean projector's largest eigenvalue. */
function leastError(channels, first, count) {
  const sum = zeroMatrix(channels.tx);
  for (let i = first; i < first + count; i++) {
    const { channel, sigma } = dequantize(channels, i);
    for (const q of subspaceOf(channel, sigma).basis) addOuter(sum, q.subarray(0, 2 * channels.tx), 1 / count);
  }
  // Squaring 14 times leaves the strongest direction alone, even where two are close.
  let power = sum;
  for (let i = 0; i < 14; i++) {
    const square = power.map((row) => innerWithEach(power, row));
    const scale = Math.sqrt(Math.max(...square.map(energy)));
    power = square.map((row) => row.map((part) => part / scale));
  }
  const v = normalised(conjugate(power.reduce((a, b) => (energy(a) > energy(b) ? a : b))));
  return 1 - inner(v, innerWithEach(sum.map(conjugate), v)).re;
}

test.each([
  [6, 2, 40, 8, undefined, 1],
  [6, 2, 40, 4, undefined, 1],
  [6, 2, 40, 1, undefined, 1],
  [4, 2, 20, 8, undefined, 1],
  [4, 2, 24, 2, undefined, 1],
  [4, 3, 12, 4, undefined, 1],
  [8, 4, 40, 8, undefined, 1],
  [16, 4, 96, 8, undefined, 1],
  [4, 2, 20, 8, -30, 1],
  [4, 2, 20, 8, 10, 1],
  [4, 4, 20, 4, 20, 1],
  [6, 2, 40, 4, 30, 1],
  [4, 2, 20, 8, 20, 8],
  [8, 2, 40, 4, 0, 8],
])(
  "at M = %d, N = %d, B = %d, width %d, %s dB and %d estimates, its error above the least is within 1.12 times the 32-bit one's",
  SLOW,
  (tx, rx, bits, width, snrDb, subband) => {
    const count = tx > 8 ? 1500 : 6000;
    const carriers = { channelModel: "tdl-a", delaySpread: 100, subcarriers: subband };
    const source = subband > 1 ? modelChannels(tx, rx, count, carriers, 1) : rayleighChannels(tx, rx, count, 1);
    const channels = quantizeChannels(source.part(0, count * subband), { snrDb });
    const least = meanOf(
      Float64Array.from({ length: count }, (_, s) =>
        snrDb === undefined ? 0 : leastError(channels, s * subband, subband),
      ),
    ).mean;
    const [wide, narrow] = [32, 16].map((precision) => {
      const mobile = KERNELS.simd.mobile(stagedCodebook({ tx, rx, bits }), { rx, width, precision });
      return meanOf(mobile.decideSubbands(channels, { subband }).subbandError).mean - least;
    });
    expect(wide).toBeGreaterThan(0);
    expect(narrow / wide).toBeGreaterThan(0.9);
    expect(narrow / wide).toBeLessThanOrEqual(1.12);
  },
);

test("conform passes it, and fails a search that is too narrow", () => {
  const codebook = stagedCodebook({ tx: 6, rx: 2, bits: 40 });
  const check = (kernel) =>
    conform(rayleighChannels(6, 2, 400, 1), { kernels: [kernel], codebook, width: 4, precision: 16, modelTrials: 0 });
  const narrower = { build: "custom", mobile: (book, options) => KERNELS.simd.mobile(book, { ...options, width: 2 }) };
  expect([check(KERNELS.simd).pass, check(narrower).pass]).toEqual([true, false]);
});

test("the default stays 32, and the access point decodes either report", () => {
  const codebook = stagedCodebook({ tx: 6, rx: 2, bits: 40 });
  const channels = rayleigh(6, 2, 200);
  const [usual, wide, narrow] = [undefined, 32, 16].map((precision) =>
    KERNELS.simd.mobile(codebook, { rx: 2, precision }).decide(channels),
  );
  expect(usual).toEqual(wide);
  expect(narrow.report).not.toEqual(wide.report);
  const { basis } = subspaceOf(dequantize(channels, 0).channel, 0);
  expect(1 - energy(innerWithEach(basis, codebook.codeword(narrow.report.subarray(0, 5))))).toBeCloseTo(
    narrow.error[0],
    5,
  );
  expect(() => KERNELS.simd.mobile(codebook, { rx: 2, precision: 24 })).toThrow(/32 or 16, not 24/);
});

test("the commands warn where 16 bits are too coarse, and plan then takes 32", SLOW, () => {
  const stderr = (bits) => qbc("codebook", `staged:${bits}`, "--precision", 16, "--trials", 100).stderr;
  expect([stderr(20), stderr(32)]).toEqual(["", expect.stringMatching(/use --precision 32/)]);
  const precisionAt = (snrDb) => qbcJson("plan", "--tx", 4, "--snr-db", snrDb).staged.precision;
  expect([precisionAt(20), precisionAt(45)]).toEqual([16, 32]);
});

test("a vector set follows the precision, and its results file records it", SLOW, () => {
  const folder = scratch();
  const write = (...args) =>
    qbc("vectors", "write", join(folder, "set"), "--random", 2, "--no-edges", "--json", ...args);
  expect(JSON.parse(write("--codebook", "staged:8", "--subband", 2, "--precision", 16).stdout).kind).toBe("subband16");
  expect(qbcJson("vectors", "check", join(folder, "set")).pass).toBe(true);
  expectRefusal(write("--kind", "staged16", "--tx", 4, "--force"), /give --codebook staged:B/);
  qbcJson("channels", "--count", 2, "--out", join(folder, "h.npy"));
  expect(qbcJson("combine", join(folder, "h.npy"), "--codebook", "staged:8", "--precision", 16).precision).toBe(16);
});
