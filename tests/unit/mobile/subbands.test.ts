import { describe, expect, test } from "vitest";
import {
  bitTrueMobile,
  floatMobile,
  nrCodebook,
  quantizeChannels,
  seededCodebook,
  stagedCodebook,
} from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { dequantize, sliceChannels } from "../../../src/mobile/channels.js";
import { weightsAt } from "../../../src/mobile/decisions.js";
import { subspaceOf } from "../../../src/mobile/float-reference.js";
import { reportOfIndex } from "../../../src/schemes/report.js";
import { modelChannels } from "../../../src/simulation/channels/models.js";
import {
  allowedWeightLsb,
  FloatComparison,
  PROMISED_CONDITION,
  receptionDeviation,
  TIE_ERROR,
} from "../../../src/verify/contract/float-comparison.js";
import { CHANNEL_KINDS } from "../../../src/verify/vectors/cases/structured-channels.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";
import { expectClose } from "../../support/statistics.js";
import { SLOW } from "../../support/system.js";

test.each([
  [4, 2, 4, seededCodebook(4, 256), undefined, 30000],
  [4, 2, 3, seededCodebook(4, 1024), 20, 20000],
  [2, 3, 2, seededCodebook(2, 64), 10, 25000],
  [6, 1, 5, seededCodebook(6, 100), -10, 15000],
  [8, 4, 2, nrCodebook(4, 1), 30, 10000],
])(
  "M = %d, N = %d, subbands of %d: float64's index but for ties, and the flat contract",
  SLOW,
  (tx, rx, subband, codebook, snrDb, count) => {
    const source = modelChannels(
      tx,
      rx,
      count / 20,
      { channelModel: "tdl-c", delaySpread: 300, subcarriers: 20 * subband },
      1,
    );
    const channels = quantizeChannels(source.part(0, source.count), { snrDb });
    const decisions = KERNELS.simd.mobile(codebook, { rx }).decideSubbands(channels, { subband });
    const comparison = new FloatComparison(codebook);
    const found = { ties: 0, wrong: 0, weightsOff: 0, judged: 0 };
    for (const [s, index] of decisions.index.entries()) {
      const estimates = Array.from({ length: subband }, (_, f) => dequantize(channels, s * subband + f));
      const subspaces = estimates.map(({ channel, sigma }) => subspaceOf(channel, sigma));
      const { same, codewords, error, floatError } = comparison.choiceDeviation([subspaces], reportOfIndex(index));
      found.ties += Number(!same);
      found.wrong += Number(
        Math.abs(error - floatError) > TIE_ERROR || Math.abs(decisions.subbandError[s] - error) > TIE_ERROR,
      );
      const f = s % subband;
      const { condition, weightLsb } = receptionDeviation(estimates[f].channel, subspaces[f], codewords[0], {
        status: decisions.status[s * subband + f],
        weights: weightsAt(decisions, s * subband + f),
      });
      found.judged += Number(condition <= PROMISED_CONDITION);
      found.weightsOff += Number(condition <= PROMISED_CONDITION && weightLsb > allowedWeightLsb(condition));
    }
    expect(decisions.index).toHaveLength(count);
    expect(found).toMatchObject({ wrong: 0, weightsOff: 0 });
    expect(found.judged).toBeGreaterThan(0.99 * count);
  },
);

test.each([
  [seededCodebook(4, 1024), undefined],
  [seededCodebook(4, 1024), 0],
  [stagedCodebook({ tx: 4, rx: 2, bits: 20 }), 20],
])("a subband of one is a flat decision: %$", (codebook, snrDb) => {
  const mobile = KERNELS.simd.mobile(codebook, { rx: 2 });
  const channels = rayleigh(4, 2, 3000, { snrDb });
  expect(mobile.decideSubbands(channels, { subband: 1 })).toMatchObject(mobile.decide(channels));
});

test.each(Object.entries(CHANNEL_KINDS))(
  "every build and storage equals the model on subbands of %s channels",
  (_, draw) => {
    const random = new Random(11);
    for (let trial = 0; trial < 10; trial++) {
      const tx = trial % 2 ? 4 : 2 + random.below(8);
      const rx = 1 + random.below(4);
      const codebook = seededCodebook(tx, 17 + random.below(300), random.word());
      const drawn = Array.from({ length: 1 + random.below(4) }, () => draw(tx, rx, random));
      const channels = {
        tx,
        rx,
        values: Int16Array.from(drawn.flatMap(({ channel }) => [...channel])),
        noiseQ23: Uint32Array.from(drawn, ({ noiseQ23 }) => noiseQ23),
      };
      const expected = bitTrueMobile(codebook).decideSubbands(channels, { subband: 4 });
      for (const kernel of Object.values(KERNELS)) {
        for (const storage of ["indexed", "stored", "generated"])
          expect(kernel.mobile(codebook, { rx, storage }).decideSubbands(channels, { subband: 4 })).toEqual(expected);
      }
    }
  },
);

test.each([seededCodebook(4, 64), stagedCodebook({ tx: 4, rx: 2, bits: 20 })])(
  "so they do on 3,300 full-scale estimates, with $name",
  (codebook) => {
    const random = new Random(1);
    // Two thirds are one channel, so that the sums grow as fast as they can.
    const values = new Int16Array(16 * 3300).map((_, i) =>
      (i < 16 * 2200 ? (i % 16) % 3 : random.below(2)) ? 32767 : -32768,
    );
    const expected = bitTrueMobile(codebook).decideSubbands({ tx: 4, rx: 2, values }, { subband: 3300 });
    for (const kernel of Object.values(KERNELS))
      expect(kernel.mobile(codebook, { rx: 2 }).decideSubbands({ tx: 4, rx: 2, values }, { subband: 3300 })).toEqual(
        expected,
      );
  },
);

describe.each([
  ["the kernel", (codebook, rx) => KERNELS.checked.mobile(codebook, { rx })],
  ["the model", (codebook) => bitTrueMobile(codebook)],
  ["float64", (codebook) => floatMobile(codebook)],
])("%s", (_, mobileOf) => {
  const codebook = seededCodebook(4, 64);

  test("skips null subcarriers, and starts a new subband with each carrier", () => {
    const live = rayleigh(4, 2, 3);
    const values = new Int16Array(16 * 10);
    values.set(live.values, 16);
    const mobile = mobileOf(codebook, 2);
    const alone = mobile.decideSubbands(live, { subband: 3 });
    const { index, subbandError, status } = mobile.decideSubbands(
      { tx: 4, rx: 2, values },
      { subband: 4, subcarriers: 5 },
    );
    expect([...index]).toEqual([alone.index[0], 0, 0, 0]);
    expect([...subbandError]).toEqual([alone.subbandError[0], 1, 1, 1]);
    expect([...status]).toEqual([2, 0, 0, 0, 2, 2, 2, 2, 2, 2]);
  });

  test("gives a flat decision's weights for its codeword", () => {
    const mobile = mobileOf(codebook, 2);
    const channel = sliceChannels(rayleigh(4, 2, 5, { snrDb: 5 }), 4, 5);
    const { index, weights } = mobile.decide(channel);
    expectClose(mobile.weightsFor(channel, codebook.codewordQ15(index[0])).weights, weights, 1e-15);
  });

  test("gives MMSE weights by their closed form, for one stream and for two", () => {
    const mmse = (tx, values) =>
      mobileOf(codebook, 2).mmseWeights(quantizeChannels({ tx, rx: 2, values }, { noisePower: 1 }), 0).weights;
    expectClose(mmse(1, [3, 0, 0, 4]), [0.6, 0, 0, 0.8], 2 ** -15);
    // G = [1 1; 0 1], so (GGᴴ + I)⁻¹ G e = (2, −1)/5.
    expectClose(mmse(2, [1, 0, 1, 0, 0, 0, 1, 0]), [2 / Math.sqrt(5), 0, -1 / Math.sqrt(5), 0], 2 ** -14);
  });

  test("refuses bad input", () => {
    const mobile = mobileOf(codebook, 2);
    const channels = rayleigh(4, 2, 6);
    expect(() => mobile.decideSubbands(channels, { subband: 0 })).toThrow(/estimates in a subband/);
    expect(() => mobile.decideSubbands(channels, { subband: 2, subcarriers: 4 })).toThrow(/whole number of carriers/);
    expect(() => mobile.weightsFor(channels, new Int16Array(8))).toThrow(/unit norm/);
    expect(() => mobile.mmseWeights(channels, 0)).toThrow(/need the noise/);
  });
});

test.each(["scalar", "simd"])("the %s build never traps on a subband that was overwritten", (build) => {
  const random = new Random(1);
  const codes = new Set();
  for (const codebook of [
    seededCodebook(4, 300),
    seededCodebook(2, 40),
    seededCodebook(7, 40),
    stagedCodebook({ tx: 4, rx: 2, bits: 20 }),
  ]) {
    const { kernel, loaded } = KERNELS[build].mobile(codebook, { rx: 1, storage: codebook.size && "indexed" });
    const [subband, workspace, out] = [1024, 8192, 256].map((bytes) => kernel.allocate(bytes));
    const { qbc_subband_search, qbc_subband_search_staged } = kernel.exports;
    for (let trial = 0; trial < 3000; trial++) {
      const words = kernel.words(subband, 256);
      const share = 1 + random.below(8);
      words.set(
        words.map(() =>
          random.below(share)
            ? 0
            : [2 ** 31, 2 ** 31 - 1, 2 ** 30, random.word(), random.word() >> random.below(32)][random.below(5)],
        ),
      );
      words.set([codebook.tx, [1, 1, 1, 3, 0, random.word()][random.below(6)]]);
      codes.add(
        codebook.size
          ? qbc_subband_search(subband, loaded.descriptor, out, workspace)
          : qbc_subband_search_staged(subband, loaded.descriptor, 8, out + 128, out, workspace),
      );
      if (codebook.size) expect(kernel.words(out, 1)[0]).toBeLessThan(codebook.size);
    }
  }
  expect([...codes]).toEqual(expect.arrayContaining([0, -2]));
});
