import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { tableFloat } from "../../src/codebook/codebook.js";
import { tableSearch } from "../../src/codebook/search.js";
import { packSamples, toQ15 } from "../../src/math/q15.js";
import { dequantize } from "../../src/mobile/channels.js";
import { receiveInFloat, subspaceOf } from "../../src/mobile/float-reference.js";
import { channelOf } from "../../src/schemes/listed/vectors/cases.js";
import { FLAT_SET } from "../../src/schemes/listed/vectors/kind.js";
import { DEFAULT_TOLERANCE, TOLERANCE_STAGES, tolerantJudge } from "../../src/schemes/listed/vectors/tolerance.js";
import { checkPort, kernelPorts } from "../../src/verify/vectors/check.js";
import { readSet } from "../../src/verify/vectors/files.js";
import { signalsOf } from "../../src/verify/vectors/pipeline.js";
import { KERNELS } from "../support/kernels.js";
import {
  expectRefusal,
  FROZEN,
  FROZEN_EDGES,
  frozenSet,
  lacks,
  onPath,
  qbc,
  qbcJson,
  SLOW,
  scratch,
  succeed,
} from "../support/system.js";

const frozen = readSet(FROZEN);
const withEdges = readSet(FROZEN_EDGES);

/** It has the checksum of every other file. */
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));

function copyOfFrozen(file, change) {
  const folder = scratch();
  cpSync(FROZEN, folder, { recursive: true });
  if (change) writeFileSync(join(folder, file), change(readFileSync(join(folder, file), "utf8")));
  else if (file) rmSync(join(folder, file));
  return folder;
}

function check(...args) {
  const { status, stdout } = qbc("vectors", "check", ...args, "--json");
  return { status, ...JSON.parse(stdout) };
}

test.each(Object.keys(KERNELS))("the frozen set passes on the %s build, with every storage", (build) => {
  for (const port of kernelPorts(FLAT_SET, build, KERNELS[build])) {
    const { cases, firstDifference } = checkPort(withEdges, port);
    expect(firstDifference).toBeUndefined();
    expect(cases).toBeGreaterThan(30);
  }
});

test("the model still writes the frozen set, byte for byte", () => {
  const folder = scratch();
  qbcJson("vectors", "write", folder, "--random", 27, "--no-edges");
  expect(readdirSync(folder)).toEqual(readdirSync(FROZEN));
  expect(manifestOf(folder)).toMatchObject(manifestOf(FROZEN));
});

test("the edge cases follow the first ones, and are frozen too", SLOW, () => {
  const folder = scratch();
  qbcJson("vectors", "write", folder, "--random", 27);
  const written = readSet(folder);
  expect(written.expected.slice(0, frozen.cases.length)).toEqual(frozen.expected);
  const count = withEdges.cases.length;
  expect(manifestOf(folder).cases.slice(0, count)).toEqual(manifestOf(FROZEN_EDGES).cases);
  for (const [signal, words] of Object.entries(signalsOf(withEdges).signals)) {
    expect(signalsOf(written).signals[signal].subarray(0, words.length), signal).toEqual(words);
  }
  // The frozen manifest has no exemptions, and they follow from its names.
  expect(written.cases.slice(0, count).map(({ exempt }) => exempt)).toEqual(
    withEdges.cases.map(({ exempt }) => exempt),
  );
});

test("a case's exemptions are data, and its name grants none", SLOW, () => {
  const folder = scratch();
  qbcJson("vectors", "write", folder, "--random", 2, "--no-edges");
  const manifest = manifestOf(folder);
  const last = manifest.cases.length - 1;
  const port = scratch();
  cpSync(folder, port, { recursive: true });
  writeFileSync(join(port, "gain.hex"), readFileSync(join(port, "gain.hex"), "utf8").replace(/\w+\n$/, "0000ffff\n"));
  const verdictWith = (change) => {
    writeFileSync(join(folder, "manifest.json"), JSON.stringify({ ...manifest, ...change }));
    return check(folder, port, "--level", "tolerance");
  };
  expect(verdictWith({ cases: manifest.cases.with(last, "a row that is just named so") })).toMatchObject({
    pass: false,
    exemptCases: 2,
  });
  expect(verdictWith({ exempt: { [last]: ["gain"] } })).toMatchObject({ pass: true, exemptCases: 1 });
});

test.each(["staged", "subband"])("without its edge cases, a %s set is still the frozen one", SLOW, (kind) => {
  const folder = scratch();
  const then = manifestOf(frozenSet(kind));
  const random = then.cases.filter((name) => name === "random").length;
  qbcJson("vectors", "write", folder, "--kind", kind, "--random", random, "--no-edges");
  expect(manifestOf(folder)).toMatchObject(then);
  expect(check(frozenSet(kind))).toMatchObject({ status: 0, cases: then.cases.length });
});

test("a set without edge cases says so when it passes", () => {
  expect(qbc("vectors", "check", FROZEN).stdout).toMatch(/no edge cases.*PASS/s);
});

test("a set of the user's own shape and codebook passes", SLOW, () => {
  const folder = scratch();
  qbcJson("vectors", "write", folder, "--codebook", "nr:4x1", "--rx", 4, "--random", 3, "--seed", 9);
  expect(check(folder)).toMatchObject({ status: 0, pass: true });
});

test.each(FLAT_SET.stages)("one flipped bit of %s is located", SLOW, (stage) => {
  const line = frozen.expected.slice(0, 30).reduce((count, words) => count + words[stage].length, 0) - 1;
  const flip = (word, i) => (i === line ? ((Number.parseInt(word, 16) ^ (1 << 17)) >>> 0).toString(16) : word);
  const port = copyOfFrozen(`${stage}.hex`, (text) => text.split("\n").map(flip).join("\n"));
  expect(check(FROZEN, port)).toMatchObject({
    status: 1,
    firstDifference: { case: 29, stage, word: frozen.expected[29][stage].length - 1, bit: 17 },
  });
});

test.each([
  ["an empty set", () => [scratch()], /no manifest/],
  [
    "a set with no cases",
    () => [copyOfFrozen("manifest.json", (text) => JSON.stringify({ ...JSON.parse(text), cases: [] }))],
    /no cases/,
  ],
  ["a set that lacks a file", () => [copyOfFrozen("gain.hex")], /gain.hex is missing/],
  ["a set that was edited", () => [copyOfFrozen("index.hex", (text) => `1${text.slice(1)}`)], /checksum/],
  ["a port with no outputs", () => [FROZEN, scratch()], /lacks status.hex/],
  [
    "a port that stopped early",
    () => [FROZEN, copyOfFrozen("index.hex", (text) => text.slice(0, 90))],
    /ends after 10 words/,
  ],
])("%s fails", SLOW, (_, args, cause) => {
  expect(check(...args())).toMatchObject({ status: 1, pass: false, incomplete: expect.stringMatching(cause) });
});

test("a set of a later version is refused", () => {
  const later = copyOfFrozen("manifest.json", (text) => text.replace('"formatVersion": 1', '"formatVersion": 2'));
  expectRefusal(qbc("vectors", "check", later), /version 2.*upgrade/);
});

describe("a port with arithmetic of its own", () => {
  /** Floating point, on codewords rounded to Q14. */
  const floatPort = (change = (words) => words) => ({
    name: "float",
    stages: TOLERANCE_STAGES.filter((stage) => stage !== "combined"),
    run(testCase) {
      const { channel, sigma } = dequantize(channelOf(testCase), 0);
      const table = tableFloat(testCase.codebook).map((part) => Math.round(part * 2 ** 14) / 2 ** 14);
      const subspace = subspaceOf(channel, sigma);
      const { index, codeword } = tableSearch(table, testCase.codebook.tx)(subspace.basis);
      const { status, weights, gain, error } = receiveInFloat(channel, subspace, codeword);
      const gainQ42 = Math.round(gain * 2 ** 42);
      const packed = packSamples(Int16Array.from(weights, toQ15));
      return change({
        index: [index],
        status: [status],
        weights: packed,
        gain: [gainQ42 % 2 ** 32, Math.floor(gainQ42 / 2 ** 32)],
        error: [Math.round(error * 2 ** 30)],
      });
    },
  });

  test("fails the exact level, and passes the tolerance level", () => {
    expect(checkPort(frozen, floatPort()).failedCases).toBeGreaterThan(20);
    expect(checkPort(withEdges, floatPort(), tolerantJudge(DEFAULT_TOLERANCE)).firstDifference).toBeUndefined();
  });

  test.each([
    ["index", (words) => ({ ...words, index: [0] })],
    ["weights", (words) => ({ ...words, weights: words.weights.map((word) => word ^ 64) })],
    ["gain", (words) => ({ ...words, gain: [0, words.gain[1] >> 1] })],
    ["error", (words) => ({ ...words, error: [words.error[0] + 2 ** 21] })],
  ])("fails the tolerance level with a wrong %s", (stage, change) => {
    expect(checkPort(frozen, floatPort(change), tolerantJudge(DEFAULT_TOLERANCE)).firstDifference.stage).toBe(stage);
  });
});

describe.skipIf(lacks(onPath("iverilog")))("with iverilog", SLOW, () => {
  function simulate(source, set = FROZEN_EDGES) {
    const folder = scratch();
    cpSync(set, join(folder, "vectors"), { recursive: true });
    writeFileSync(join(folder, "bench.v"), source);
    succeed("iverilog", ["-o", "bench", "bench.v"], { cwd: folder });
    succeed("vvp", ["bench"], { cwd: folder });
    return check(set, folder, "--stages", "combined,saturated");
  }
  const bench = readFileSync(resolve("docs/combiner_bench.v"), "utf8");

  test("the guide's test bench passes", () => {
    expect(simulate(bench)).toMatchObject({ status: 0, ports: [{ cases: withEdges.cases.length, failedCases: 0 }] });
  });

  test("the default set passes a combiner of 34 signed bits, and fails one of 33", () => {
    const set = scratch();
    qbcJson("vectors", "write", set);
    const withBits = (bits) =>
      simulate(bench.replace("reg signed [39:0] re, im;", `reg signed [${bits - 1}:0] re, im;`), set);
    expect(withBits(34).pass).toBe(true);
    expect(withBits(33).firstDifference).toMatchObject({ stage: "combined" });
  });

  test("the bench is caught with one bit flipped", () => {
    const faulty = bench.replace('"%h", out)', "\"%h\", out ^ (number == 12 && instant == 2 ? 32'h20 : 32'h0))");
    expect(simulate(faulty).firstDifference).toMatchObject({ case: 12, stage: "combined", word: 2, bit: 5 });
  });
});

test("a file that lost a word is too short, and the first difference shows where", () => {
  const outputs = scratch();
  const words = readFileSync(join(FROZEN, "error.hex"), "utf8").split("\n");
  writeFileSync(join(outputs, "error.hex"), words.toSpliced(40, 1).join("\n"));
  expect(qbc("vectors", "check", FROZEN, outputs, "--stages", "error")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/first difference: case 40 .*stage error.*FAIL: .*error.hex ends after/s),
  });
});
