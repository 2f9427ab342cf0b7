// Where a promise against float64 ends, and why.

import { describe, expect, test } from "vitest";
import { floatMobile, nrCarrierCodebook, quantizeChannels } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { conform } from "../../../src/node.js";
import { estimatedSeries } from "../../../src/simulation/channels/series.js";
import { conformPrediction } from "../../../src/verify/contract/prediction.js";
import { KERNELS } from "../../support/kernels.js";
import { SLOW } from "../../support/system.js";

describe("enhanced Type II on noiseless single paths", SLOW, () => {
  const codebook = nrCarrierCodebook({ n1: 8, n2: 1, subbands: 13, combination: 2 });

  function singlePaths(commonPhase = 0) {
    const random = new Random(8);
    const values = Array.from({ length: 60 }, () => {
      const [direction, coPhase, delay] = [6.28, 6.28, 0.3].map((most) => most * random.uniform());
      const phaseAt = (t, port) => commonPhase + direction * (port % 8) + coPhase * (port >> 3) - delay * t;
      const phases = Array.from({ length: 13 * 16 }, (_, i) => phaseAt(i >> 4, i & 15));
      return phases.flatMap((phase) => [Math.cos(phase), Math.sin(phase)]);
    });
    return { rx: 1, tx: 16, subcarriers: 13, values: values.flat() };
  }

  test("float64 differs from itself by over 1 % on many carriers, for the same subspaces", () => {
    const [plain, turned] = [0, 1].map((phase) => {
      const cut = { subband: 1, subcarriers: 13 };
      const { subbandError } = floatMobile(codebook).decideSubbands(quantizeChannels(singlePaths(phase)), cut);
      return Array.from({ length: 60 }, (_, i) => subbandError.subarray(13 * i, 13 * (i + 1)).reduce((a, b) => a + b));
    });
    expect(plain.filter((error, i) => Math.abs(turned[i] / error - 1) > 0.01).length).toBeGreaterThan(10);
  });

  test("conform allows for that", async () => {
    const { pass, staged } = await conform({ codebook, channels: singlePaths(), modelTrials: 1 });
    expect(staged.errorRatio).toBeGreaterThan(1.01);
    expect(pass).toBe(true);
  });
});

describe("a coherent predictor", () => {
  /** Each estimate is loud or faint, at random. */
  function check(rangeDb) {
    const source = estimatedSeries({ tx: 4, rx: 2, times: 8 }, 40, 1);
    const random = new Random(5);
    const { values } = source.part(0, source.count);
    for (let at = 0; at < values.length; at += 16) {
      const estimate = values.subarray(at, at + 16);
      const scale = 10 ** ((rangeDb / 20) * random.below(2)) / Math.hypot(...estimate);
      estimate.set(estimate.map((part) => scale * part));
    }
    const part = (first, end) => ({ tx: 4, rx: 2, values: values.subarray(16 * first, 16 * end) });
    const setting = { order: 4, history: 8, ahead: 1, coherent: true };
    return conformPrediction({ ...source, part }, setting, { kernels: [KERNELS.simd], modelTrials: 1 });
  }

  test("keeps its promise up to the edge of its level range", () => {
    expect(check(59.9)).toMatchObject({ pass: true, pastLevelRange: 0, judged: 160 });
  });

  test("is not judged past it", () => {
    expect(check(60.1).pastLevelRange).toBeGreaterThan(140);
  });
});
