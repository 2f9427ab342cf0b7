// A scheme of the test's own goes through the whole harness, with no change to src/.
// Its report names one transmit antenna for each subband of a carrier, in a byte each.

import { join } from "node:path";
import { expect, test } from "vitest";
import { deploy } from "../../../src/deploy/deployment.js";
import { codebookFiles } from "../../../src/deploy/export-c.js";
import { FIRMWARES } from "../../../src/deploy/firmwares.js";
import { bitTrueMobile, floatMobile, quantizeChannels } from "../../../src/index.js";
import { checkFeedbackFits, decodeFeedback } from "../../../src/io/feedback-decoding.js";
import { readFeedbackFile } from "../../../src/io/feedback-file.js";
import { NOWHERE } from "../../../src/kernel/abi.js";
import { fromSamples } from "../../../src/math/exact.js";
import { conform, readCodebook, simulate, writeResults } from "../../../src/node.js";
import { SHORT_ECHOES } from "../../../src/schemes/scheme.js";
import { FAMILIES, schemeOf } from "../../../src/schemes/schemes.js";
import { checkPort, kernelPorts } from "../../../src/verify/vectors/check.js";
import { readSet, writeSet } from "../../../src/verify/vectors/files.js";
import { KINDS } from "../../../src/verify/vectors/kinds/kinds.js";
import { makeSet } from "../../../src/verify/vectors/pipeline.js";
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
    const mean = (record, m) => Number(diagonal(record, m) / BigInt(kernel.words(record, 2)[1] || 1));
    const search = (first) => {
      const records = Array.from({ length: subbands }, (_, s) => first + s * subbandBytes);
      const report = Uint8Array.from(records, (record) => least(tx, (m) => mean(record, m)));
      const choices = codewordsQ15(report).map((codewordQ15, s) => ({
        codewordQ15,
        errorQ30: mean(records[s], report[s]),
      }));
      return { report, choices };
    };
    return {
      storage: "none",
      descriptor: 0,
      codewords: NOWHERE,
      tree: NOWHERE,
      workspaceBytes: 0,
      subbandWorkspaceBytes: () => kernel.call("qbc_subband_workspace_bytes", tx, rx),
      search,
    };
  };
  const floatSearch = (aims) => {
    const report = Uint8Array.from(aims, (aim) =>
      least(tx, (m) => aim.reduce((sum, v) => sum - v[2 * m] ** 2 - v[2 * m + 1] ** 2, 0)),
    );
    return { report, codewords: codewords(report) };
  };
  const model = {
    search: (forms) => Uint8Array.from(forms, (form) => least(tx, (m) => form?.[m][m].re ?? 0n)),
    decode: (report) => codewordsQ15(report).map(fromSamples),
  };
  return {
    family: "antennas",
    codebook,
    options: {},
    facts: { subbands },
    grid: { unit: "carrier", perSubband: 1, subbandsPerReport: subbands },
    format: { field: "report", reportBytes: subbands, bits: subbands * Math.log2(tx), codewordsQ15, codewords },
    engines: { float: () => floatSearch, exact: () => model, kernel: load },
    contents: {
      table: () => new Uint32Array(0),
      identity: () => Uint8Array.of(subbands),
      save: () => ({ family: "antennas", tx, subbands }),
    },
    contract: { isExhaustive: true },
    cost: { effort: tx, nanoseconds: () => ({ float: 100, wasm: 100 }) },
    channels: SHORT_ECHOES,
    vectorKind: "antennas",
  };
}

const antennaCodebook = ({ tx, subbands }) => ({ name: "antennas", tx, subbands });

FAMILIES.unshift({
  name: "antennas",
  forms: "antennas",
  names: /^antennas$/,
  options: [],
  open: (_, options) => antennaCodebook(options),
  owns: ({ name }) => name === "antennas",
  schemeOf: antennaScheme,
  restore: antennaCodebook,
});

KINDS.antennas = {
  name: "antennas",
  format: "antenna-vectors",
  fields: ["tx", "rx", "subbands", "subband", "estimates"],
  inputs: ["channel"],
  stages: ["report"],
  intermediates: [],
  ignores: [],
  cases: ({ scheme }) => ({
    cases: [{ name: "two carriers", rx: 1, codebook: scheme.codebook, channels, cut: CUT }],
  }),
  codebookOf: antennaCodebook,
  write: ({ channels: { values }, cut }) => [
    { subband: cut.subband, estimates: cut.subcarriers },
    { channel: new Uint32Array(values.slice().buffer) },
  ],
  read: ({ tx, rx, subband, estimates }, next) => ({
    channels: { tx, rx, values: new Int16Array(next("channel", 2 * estimates * tx).slice().buffer) },
    cut: { subband, subcarriers: estimates },
  }),
  lengths: ({ codebook }) => ({ report: 2 * codebook.subbands }),
  run: ({ mobile }, { channels, cut }) => ({ report: Uint32Array.from(mobile.decideSubbands(channels, cut).report) }),
};

FIRMWARES.push({
  families: ["antennas"],
  header: () => "/* The antenna scheme. */",
  cType: "antenna_codebook",
  cFields: ({ codebook }) => [codebook.tx, codebook.subbands],
  macros: ({ format }) => ({ REPORT_BYTES: format.reportBytes }),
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
    const { values: decoded, shape } = decodeFeedback(path, file, schemeOf(codebook));
    expect(shape).toEqual([2, 3]);
    expect([...decoded]).toEqual(REPORTS.flatMap((best) => [0, 1, 2].flatMap((m) => [Number(m === best), 0])));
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

test("its vector set is written, read back and checked", () => {
  const folder = join(scratch(), "set");
  writeSet(folder, makeSet(KINDS.antennas, { seed: 1, randomCases: 0, scheme: schemeOf(codebook) }), 1);
  const set = readSet(folder);
  expect([...set.expected[0].report]).toEqual(REPORTS);
  const [port] = kernelPorts(set.kind, "simd", KERNELS.simd);
  expect(checkPort(set, port)).toMatchObject({ cases: 1, failedCases: 0 });

  set.expected[0].report[4] = 0;
  expect(checkPort(set, port).firstDifference).toMatchObject({ stage: "report", word: 4 });
});

test("an export is configured for it", () => {
  const files = codebookFiles(deploy(KERNELS.scalar, codebook, { rx: 1 }), true);
  expect(files["qbc_config.h"]).toContain("#define QBC_TX 3\n#define QBC_RX 1\n#define QBC_REPORT_BYTES 3\n");
  expect(files["qbc_codebook.c"]).toContain("const antenna_codebook qbc_exported_codebook = {3, 3};");
  expect(files["qbc_scheme.h"]).toBe("/* The antenna scheme. */");
});
