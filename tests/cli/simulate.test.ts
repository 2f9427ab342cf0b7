import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { stagedCodebook } from "../../src/index.js";
import { readCodebookFile } from "../../src/io/codebook-file.js";
import { expectClose } from "../support/statistics.js";
import { CLI, expectRefusal, FIXTURES, qbc, qbcJson, SLOW, scratch, succeed } from "../support/system.js";

test("the demo needs no input, and two antennas beat one", () => {
  const { mobiles, sumRate, singleAntennaSumRate } = qbcJson("demo");
  expect(mobiles.map(({ index }) => index)).toEqual(mobiles.map(({ floatIndex }) => floatIndex));
  expect(sumRate.mean).toBeGreaterThan(singleAntennaSumRate.mean + 3);
});

test.each(["float", "wasm"])("equal seeds give equal output on %s, whatever the threads", SLOW, (engine) => {
  const points = (...args) =>
    qbcJson("simulate", "--snr-db", "0:10:20", "--trials", 3000, "--engine", engine, ...args).points;
  const alone = points("--threads", 1);
  expect(alone.map(({ snrDb }) => snrDb)).toEqual([0, 10, 20]);
  expect(points("--threads", 3)).toEqual(alone);
  expect(points("--seed", 2)).not.toEqual(alone);
});

test("it runs on a file's channels with a given codebook, and writes and plots the points", () => {
  const [out, plot] = ["points.csv", "points.svg"].map((name) => join(scratch(), name));
  const args = ["--channels", join(FIXTURES, "v7.mat"), "--codebook", "rvq:5", "--snr-db", "0,10", "--trials", 200];
  const { tx, points } = qbcJson("simulate", ...args, "--out", out, "--plot", plot);
  expect([tx, points[1].bits]).toEqual([3, 5]);
  expect(readFileSync(out, "utf8")).toContain(`\n10,5,${points[1].sumRate},${points[1].stdError},`);
  expect(readFileSync(plot, "utf8")).toContain("Sum rate (bit/s/Hz)");
});

test.each(["csv", "json", "npz", "mat"])(
  "a results file in .%s has the command that gives its points again",
  SLOW,
  (kind) => {
    const cwd = scratch();
    const codebook = join(cwd, "it's, a $book.npy");
    qbcJson("codebook", "rvq:3", "--tx", 3, "--out", codebook);
    const settings = "--rx 1 --users 5 --scheduler aware --pilots 2 --snr-db=-3,7 --tx-correlation 0.5 --trials 20";
    const out = join(cwd, `rates.${kind}`);
    const { points, command } = qbcJson("simulate", ...settings.split(" "), "--codebook", codebook, "--out", out);
    const bytes = readFileSync(out);
    const recorded = {
      csv: () => Papa.parse(bytes.toString(), { header: true }).data[0].command,
      json: () => JSON.parse(bytes).command,
      npz: () => Buffer.from(unzipSync(bytes)["command.npy"]).toString("latin1").replaceAll("\0", ""),
      mat: () => bytes.toString("latin1").replaceAll("\0", ""),
    }[kind]();
    expect(recorded).toContain(command);
    const again = succeed("sh", ["-c", `${command.replace("qbc", `"${process.execPath}" "${CLI}"`)} --json`]);
    expect(JSON.parse(again).points).toEqual(points);
  },
);

test.skipIf(process.platform === "win32")("Ctrl-C keeps the points that are finished", SLOW, async () => {
  // With scaled bits the first point has 1 codeword, and the last has millions.
  const args = ["simulate", "--method", "mrc", "--bits", "scaled", "--snr-db=-10,33", "--trials", "600", "--json"];
  for (const wait of [2000, 8000, 30000]) {
    const child = spawn(process.execPath, [CLI, ...args]);
    const output = child.stdout.toArray();
    setTimeout(() => child.kill("SIGINT"), wait);
    const [status] = await once(child, "exit");
    const { complete, points = [] } = JSON.parse((await output).join("") || "{}");
    // A busy machine may not have finished even the first point.
    if (points.length === 0) continue;
    expect({ status, complete, snrs: points.map(({ snrDb }) => snrDb) }).toEqual({
      status: 130,
      complete: false,
      snrs: [-10],
    });
    return;
  }
  expect.fail("no point was kept");
});

test("plan gives the bits and the codebook's size, or says that none will do", () => {
  const plan = qbcJson("plan", "--tx", 6, "--rx", 2, "--snr-db", 20, "--gap", 1);
  expect([plan.bits.toFixed(2), plan.savedBits.toFixed(2), plan.codebookBytes]).toEqual([
    "25.80",
    "7.42",
    24 * 2 ** 26,
  ]);
  expect(qbc("plan", "--tx", 4, "--rx", 3, "--gap", 1).stdout).toContain("No number of bits will do");
  expectRefusal(qbc("simulate", "--rx", 3, "--bits", "scaled"), /no number of bits/);
});

test("codebook sets a codebook beside a random one", () => {
  const facts = qbcJson("codebook", "lte");
  expect(facts).toMatchObject({ size: 16, bytes: 256 });
  expect([facts.coherence.toFixed(5), facts.randomMeanError.toFixed(5)]).toEqual(["0.70711", "0.13284"]);
  expect(facts.meanError + 4 * facts.stdError).toBeLessThan(facts.randomMeanError);
});

test("lists of methods and bits share one plot, which names the bits and the channels", SLOW, () => {
  const plot = join(scratch(), "rates.svg");
  const args =
    "--engine wasm --method qbc,csit --bits 4,6 --snr-db 10 --trials 16 --channel-model tdl-a --subcarriers 6 --subband 4".split(
      " ",
    );
  const { points } = qbcJson("simulate", ...args, "--plot", plot);
  expect(points.map(({ method, totalBits }) => [method, totalBits])).toEqual([
    ["qbc", 8],
    ["qbc", 12],
    ["csit", null],
  ]);
  for (const text of ["qbc, 4 bits", "qbc, 6 bits", "TDL-A"]) expect(readFileSync(plot, "utf8")).toContain(text);
});

test("scaled bits on the kernel turn to staged codebooks, and plan names one that holds the gap", SLOW, () => {
  const { points } = qbcJson(..."simulate --tx 6 --bits scaled --engine wasm --snr-db 5,30 --trials 64".split(" "));
  expect(points.map(({ staged }) => staged)).toEqual([false, true]);
  expect(points[1].bits).toBe(40);
  const { staged } = qbcJson("plan", "--tx", 6, "--snr-db", 20);
  const rate = (...args) => qbcJson("simulate", "--tx", 6, "--snr-db", 20, ...args).points[0].sumRate;
  expect(
    rate("--method", "csit") - rate("--engine", "wasm", "--codebook", staged.codebook, "--width", staged.width),
  ).toBeLessThan(6);
});

test.each([".npz", ".mat", ".csv", ".json"])(
  "subband reports in %s decode to the codewords that the mobiles chose",
  SLOW,
  async (extension) => {
    const [channels, results, decoded] = ["h.npz", `results${extension}`, "w.npy"].map((name) => join(scratch(), name));
    qbcJson("channels", "--channel-model", "cdl-c", "--subcarriers", 5, "--count", 3, "--out", channels);
    const { report, subbandShape } = qbcJson(
      "combine",
      channels,
      "--codebook",
      "staged:20:7",
      "--subband",
      2,
      "--out",
      results,
    );
    expect([subbandShape, report[8]]).toEqual([[3, 3], expect.stringMatching(/^[\da-f]{5}0$/)]);
    qbcJson("codebook", "staged:20:7", "--decode", results, "--out", decoded);
    const { codebook } = await readCodebookFile(decoded, { tx: 4 });
    const staged = stagedCodebook({ tx: 4, rx: 2, bits: 20, seed: 7 });
    for (const [i, hex] of report.entries())
      expectClose(codebook.codeword(i), staged.codeword(Buffer.from(hex, "hex")), 1e-12);
    expectRefusal(
      qbc("codebook", "staged:28:7", "--decode", results, "--out", decoded),
      /bytes, not 3|codebook\w* (staged:)?20/,
    );
  },
);
