// A scheme of the test's own goes through the whole harness, with no change to src/.
// Its report names one transmit antenna for each subband of a carrier, in a byte each.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { bitTrueMobile, floatMobile, quantizeChannels } from "../../../src/index.js";
import { checkFeedbackFits, decodeFeedback, readFeedbackFile } from "../../../src/io/feedback-file.js";
import { fromSamples } from "../../../src/math/exact.js";
import { conform, readCodebook, simulate, writeResults } from "../../../src/node.js";
import { FAMILIES, schemeOf } from "../../../src/schemes/schemes.js";
import { KERNELS } from "../../support/kernels.js";
import { scratch } from "../../support/system.js";

const least = (count, cost) =>
  Array.from({ length: count }, (_, m) => m).reduce((best, m) => (cost(m) < cost(best) ? m : best));

function antennaScheme(codebook) {
  const { tx, subbands } = codebook;
  const codewordsQ15 = (report) => Array.from(report, (m) => new Int16Array(2 * tx).with(2 * m, 32767));
  const codewords = (report) => Array.from(report, (m) => new Float64Array(2 * tx).with(2 * m, 1));
  const load = (kernel, { rx }) => {
    // A subband record is two words, and then the upper triangle of its sums, in 16 bytes each.
    const subbandBytes = kernel.call("qbc_subband_bytes", tx);
    const diagonal = (record, m) =>
      new DataView(kernel.exports.memory.buffer).getBigInt64(record + 8 + 8 * m * (2 * tx + 1 - m), true);
    const search = (records, choices) =>
      Uint8Array.from({ length: subbands }, (_, s) => {
        const [record, choice] = [records + s * subbandBytes, choices + 4 * (3 + tx) * s];
        const mean = (m) => Number(diagonal(record, m) / BigInt(kernel.words(record, 2)[1] || 1));
        const best = least(tx, mean);
        kernel.words(choice, 3).set([0, 0, mean(best)]);
        kernel.halves(choice + 12, 2 * tx).set(codewordsQ15([best])[0]);
        return best;
      });
    return {
      workspaceBytes: 0,
      subbandWorkspaceBytes: () => kernel.call("qbc_subband_workspace_bytes", tx, rx),
      search,
    };
  };
  return {
    ...{ family: "antennas", codebook, options: {}, facts: { subbands }, bits: subbands * Math.log2(tx), subbands },
    ...{ field: "report", reportBytes: subbands, isExhaustive: true, effort: tx, codewordsQ15, codewords, load },
    nanoseconds: () => ({ float: 100, wasm: 100 }),
    identity: () => Uint8Array.of(subbands),
    save: () => ({ family: "antennas", tx, subbands }),
    floatSearch: () => (aims) => {
      const report = Uint8Array.from(aims, (aim) =>
        least(tx, (m) => aim.reduce((sum, v) => sum - v[2 * m] ** 2 - v[2 * m + 1] ** 2, 0)),
      );
      return { report, codewords: codewords(report) };
    },
    model: () => ({
      search: (forms) => Uint8Array.from(forms, (form) => least(tx, (m) => form?.[m][m].re ?? 0n)),
      decode: (report) => codewordsQ15(report).map(fromSamples),
    }),
  };
}

const open = (_, { tx, subbands }) => ({ name: "antennas", tx, subbands });
FAMILIES.unshift({
  ...{ name: "antennas", forms: "antennas", names: /^antennas$/, options: [], open, schemeOf: antennaScheme },
  owns: ({ name }) => name === "antennas",
  restore: (saved) => open("", saved),
});

// Two carriers of five estimates, in subbands of 2, 2 and 1. On each, one of three antennas is the strongest.
const STRONGEST = [2, 2, 0, 0, 1, 1, 1, 1, 1, 2];
const REPORTS = [2, 0, 1, 1, 1, 2];
const values = STRONGEST.flatMap((best) => [0, 1, 2].flatMap((m) => (m === best ? [0.5, -0.75] : [0.125, 0.25])));
const CUT = { subband: 2, subcarriers: 5 };
const codebook = await readCodebook("antennas", { tx: 3, subbands: 3 });
const channels = quantizeChannels({ tx: 3, rx: 1, values });
const mobile = KERNELS.simd.mobile(codebook, { rx: 1 });

test("each mobile decides with it, and they conform", async () => {
  for (const each of [mobile, bitTrueMobile(codebook), floatMobile(codebook)])
    expect([...each.decideSubbands(channels, CUT).report]).toEqual(REPORTS);
  expect(() => mobile.decide(channels)).toThrow(/covers 3 subbands, and these carriers have 1/);
  const report = await conform({ codebook, channels: { tx: 3, rx: 1, values, subcarriers: 5 }, subband: 2 });
  expect(report).toMatchObject({ pass: true, judged: 10, modelTrials: 2, subbands: 6 });
});

test.each(["npz", "mat", "csv", "json"])(
  "its results are saved as .%s, and decoded with it alone",
  async (extension) => {
    const path = join(scratch(), `results.${extension}`);
    await writeResults(path, mobile.decideSubbands(channels, CUT), { codebook, batchShape: [2, 5], subband: 2 });
    const file = await readFeedbackFile(path);
    expect(checkFeedbackFits(path, file, schemeOf(codebook))).toBe(true);
    const { values: decoded, shape } = decodeFeedback(file, schemeOf(codebook));
    expect([shape, [...decoded]]).toEqual([
      [2, 3],
      REPORTS.flatMap((best) => [0, 1, 2].flatMap((m) => [Number(m === best), 0])),
    ]);
    expect(() => checkFeedbackFits(path, file, schemeOf({ ...codebook, subbands: 4 }))).toThrow(/decided with/);
  },
);

test.each(["float", "wasm"])("it is simulated on %s", async (engine) => {
  const setting = {
    codebook,
    engine,
    rx: 1,
    users: 1,
    subcarriers: 3,
    subband: 1,
    snrDb: 10,
    trials: 3000,
    threads: 0,
  };
  const [{ error, errorStdError, totalBits }] = await simulate(setting);
  // The strongest of three Rayleigh antennas has a mean share of (1 + 1/2 + 1/3)/3 of the power.
  expect(Math.abs(error - (1 - 11 / 18))).toBeLessThan(4 * errorStdError);
  expect(totalBits).toBeCloseTo(3 * Math.log2(3));
});

test("at most three files of src ask which scheme they have", () => {
  const asking = readdirSync("src", { recursive: true }).filter(
    (name) =>
      name.endsWith(".ts") &&
      /\.owns\(|\.family\b.*[=!]==|=== saved\.family|isStaged\w*\(codebook/.test(
        readFileSync(join("src", name), "utf8"),
      ),
  );
  expect(asking).toContain(join("schemes", "schemes.ts"));
  expect(asking.length).toBeLessThanOrEqual(3);
});
