import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { npyHeader } from "../../src/io/writers/npz.js";
import { CLI, expectRefusal, FIXTURES, qbc, qbcJson, SLOW, scratch, succeed } from "../support/system.js";
import { fileOf } from "../unit/io/sample.js";

const CHANNELS = join(FIXTURES, "complex64.npy");
const npy = (shape, values) =>
  fileOf("h.npy", Buffer.concat([npyHeader("<c8", shape), Buffer.from(Float32Array.from(values).buffer)]));

test("the JSON has an entry for each channel, in the file's units, and NR's indices", () => {
  // Beam l = 2 of nr:2x1 with co-phase j is (1, j, j, −1)/2. The channel is its conjugate, times 6.
  const results = qbcJson(
    "combine",
    npy([2, 1, 4], [3, 0, 0, -3, 0, -3, -3, 0, ...Array(8).fill(0)]),
    "--codebook",
    "nr:2x1",
  );
  expect(results).toMatchObject({
    formatVersion: 1,
    index: [9, 0],
    i11: [2, 0],
    i12: [0, 0],
    i2: [1, 0],
    status: ["ok", "no-signal"],
    error: [0, 1],
  });
  expect(results.weights[0]).toEqual([[32767 / 32768, 0]]);
  expect(results.gain[0]).toBeCloseTo(36, 2);
});

test("it says how the file was read, and the CSV has what the JSON has", () => {
  const out = join(scratch(), "results.csv");
  const { stderr, stdout } = qbc("combine", CHANNELS, "--out", out, "--json");
  expect(stderr).toContain("40 channels, 2 rx x 3 tx");
  const { index, weights, error, gain, codebookId } = JSON.parse(stdout);
  const lines = readFileSync(out, "utf8").trimEnd().split("\n");
  expect(lines[0]).toBe("index,weights0_re,weights0_im,weights1_re,weights1_im,error,gain,status,codebookId");
  expect(lines[40]).toBe([index[39], weights[39], error[39], gain[39], "ok", codebookId].join());
});

/** A small compressed MAT file whose one array says that it takes 1.5 GiB. */
function pastTheLimit() {
  const plain = readFileSync(join(FIXTURES, "v5.mat"));
  const matrix = Buffer.from(plain.subarray(128));
  matrix.writeUInt32LE(1.5 * 2 ** 30, 4);
  const packed = deflateSync(matrix);
  return fileOf(
    "h.mat",
    Buffer.concat([plain.subarray(0, 128), Buffer.from(Uint32Array.of(15, packed.length).buffer), packed]),
  );
}

test.each([
  ["a truncated file", () => [fileOf("h.npy", readFileSync(CHANNELS).subarray(0, 999))], /truncated/],
  ["a missing file", () => ["nowhere.npy"], /no such file/],
  ["a wrong shape", () => [npy([1, 9, 40], Array(720).fill(1))], /9 receive antennas, where the limits are 1 to 8/],
  ["N ≥ M", () => [CHANNELS, "--axes", "_,tx,rx"], /fewer receive than transmit.*max-sinr/],
  ["a codebook of another M", () => [CHANNELS, "--codebook", "nr:2x1"], /for 4 transmit antennas, not 3/],
  ["unlike cells", () => [join(FIXTURES, "cell.mat")], /cell array of unlike items.*H\{1\}/],
  ["an array past the size limit", () => [pastTheLimit()], /decompressed.*size limit/],
  ["NaN", () => [npy([2, 1, 2], [1, 0, 0, 0, 1, NaN, 0, 0])], /channel 1 holds NaN/],
  ["max-sinr without an SNR", () => [CHANNELS, "--method", "max-sinr"], /--snr-db/],
  ["an unknown option", () => [CHANNELS, "--codebok", "lte"], /unknown option/],
])("%s gets one line, and earlier output stays", (_, args, cause) => {
  const out = fileOf("results.npz", "earlier");
  expectRefusal(qbc("combine", ...args(), "--out", out), cause);
  expect([readFileSync(out, "utf8"), readdirSync(dirname(out))]).toEqual(["earlier", ["results.npz"]]);
});

test("the output never replaces the input", () => {
  const path = join(scratch(), "h.npz");
  copyFileSync(join(FIXTURES, "stored.npz"), path);
  expectRefusal(qbc("combine", path, "--out", path), /would replace an input/);
});

/** The most memory that `qbc combine` takes on a file, in MB. */
function peakMegabytes(name, contents, ...args) {
  const cwd = scratch();
  writeFileSync(join(cwd, name), contents);
  writeFileSync(join(cwd, "peak.cjs"), 'process.on("exit", () => console.log(process.resourceUsage().maxRSS));');
  const peak =
    1024 *
    Number(succeed(process.execPath, ["-r", "./peak.cjs", CLI, "combine", name, "--out", "out.npz", ...args], { cwd }));
  expect(peak).toBeGreaterThan(contents.length);
  return peak / 1e6;
}

const noise = (i) => Math.imul(i, i ^ 0x9e3779b9) >> 9;

function textOf(header, lines, lineOf) {
  const blocks = Array.from({ length: lines / 1e4 }, (_, block) =>
    Buffer.from(Array.from({ length: 1e4 }, (__, i) => lineOf(1e4 * block + i)).join("")),
  );
  return Buffer.concat([Buffer.from(header), ...blocks]);
}

test("a million 2 x 4 channels take under 400 MB", SLOW, () => {
  const values = new Float64Array(16e6).map((_, i) => noise(i));
  expect(
    peakMegabytes("h.npy", Buffer.concat([npyHeader("<c16", [1e6, 2, 4]), Buffer.from(values.buffer)])),
  ).toBeLessThan(400);
});

test("as cells of text they take under 600 MB", SLOW, () => {
  const cell = (k) => `${noise(k) / 1e4}+${Math.abs(noise(~k) % 999)}i`;
  expect(
    peakMegabytes(
      "h.csv",
      textOf("", 2e6, (i) => `${[0, 1, 2, 3].map((m) => cell(4 * i + m))}\n`),
      "--rx",
      2,
    ),
  ).toBeLessThan(600);
});

test("and so does the long form, at 125 MiB of short lines", SLOW, () => {
  const text = textOf(
    "channel,rx,tx,re,im\n",
    7.82e6,
    (i) => `${i >> 3},${(i >> 2) & 1},${i & 3},${noise(i) % 9},${noise(~i) % 99}\n`,
  );
  expect(text.length).toBeGreaterThan(124 * 2 ** 20);
  expect(peakMegabytes("h.csv", text)).toBeLessThan(600);
});
