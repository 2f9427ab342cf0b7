// No command loses work, and none ignores what it was told.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { withProgress } from "../../src/cli/output.js";
import { writeFolder } from "../../src/io/writers/folder.js";
import { npyHeader } from "../../src/io/writers/npz.js";
import { Random } from "../../src/math/random.js";
import { CLI, expectRefusal, FIXTURES, FROZEN, qbc, qbcJson, run, SLOW, scratch } from "../support/system.js";
import { fileOf } from "../unit/io/sample.js";

const CHANNELS = join(FIXTURES, "complex64.npy");
const npy = (shape, values) =>
  fileOf("h.npy", Buffer.concat([npyHeader("<c8", shape), Buffer.from(Float32Array.from(values).buffer)]));
const onLinux = test.skipIf(process.platform !== "linux");

test.each([
  ["simulate --gap 3 --bits 4 --snr-db 0 --trials 8", /--gap has no effect without --bits scaled/],
  ["simulate --var H --snr-db 0 --trials 8", /--var has no effect without a file/],
  ["simulate --method csit --pilots 2 --snr-db 0 --trials 8", /--pilots has no effect/],
  ["simulate --engine wasm --real-codebooks --snr-db 0 --trials 8", /--real-codebooks has no effect/],
  ["simulate --bits 0.5 --engine wasm --snr-db 0 --trials 8", /--bits 0.5 runs as 0.00/],
  ["conform --axes _,rx,tx --trials 20", /--axes has no effect without a file/],
  ["conform --codebook lte --codebook-var W --trials 20", /--codebook-var has no effect/],
  [`conform ${CHANNELS} --seed 2 --codebook rvq:2`, /--seed has no effect/],
  [`conform ${CHANNELS} --trials 99 --codebook rvq:2`, /only 40 channels/],
  [`combine ${CHANNELS} --snr-db 3`, /--snr-db has no effect/],
  [`combine ${CHANNELS} --codebook rvq:2 --storage indexed`, /--storage indexed has no effect/],
  ["codebook rvq:4 --seed 7", /--seed has no effect on the codewords.*rvq:4:7/],
  [`vectors check ${FROZEN} --sine 0.1`, /--sine has no effect/],
  ["profile --codebook rvq:2 --trials 2 --bounds-checks", /--bounds-checks has no effect/],
])("qbc %s warns", SLOW, (command, warning) => {
  const { status, stderr } = qbc(...command.split(" "));
  expect([status, stderr.match(/^warning: .*/gm)]).toEqual([0, [expect.stringMatching(warning)]]);
});

test("defaults draw no warning, and a real codebook's bits are the ones shown", () => {
  const { stderr, stdout } = qbc(..."simulate --bits 1.58 --engine wasm --snr-db 0 --trials 8 --json".split(" "));
  expect([stderr, JSON.parse(stdout).points[0].bits]).toEqual(["", Math.log2(3)]);
});

test("an export with N ≥ M warns, and shows the call with noise", () => {
  expect(qbc("export", scratch(), "--tx", 4, "--rx", 4).stderr).toMatch(/^warning: .*qbc_decide\(.*noise_q23/);
});

test.each([
  ["antenna 0 is 20 dB down", [0.1, 1], 0, true],
  ["the last is 30 dB down", [1, 0.03], 0.001, true],
  ["the rows are independent", [1, 1], 1, false],
])("combine warns that plain QBC loses gain where %s, or does not", (_, levels, spread, warns) => {
  const random = new Random(1);
  const values = Array.from({ length: 200 }, () => {
    const common = random.gaussianVector(4);
    return levels.flatMap((level) =>
      Array.from(random.gaussianVector(4), (part, i) => level * ((1 - spread) * common[i] + spread * part)),
    );
  });
  expect(/^warning: .*dB less.*--method max-sinr/m.test(qbc("combine", npy([200, 2, 4], values.flat())).stderr)).toBe(
    warns,
  );
});

test("one kind of export does not delete another, unless it is forced to, and then says so", SLOW, () => {
  const folder = scratch();
  qbcJson("export", folder, "--codebook", "lte");
  expectRefusal(qbc("export", folder, "--format", "wasm"), /--format c export.*--force/);
  expect(existsSync(join(folder, "qbc.c"))).toBe(true);
  expect(qbc("export", folder, "--format", "wasm", "--force").stderr).toMatch(/removed.*qbc\.c/);
});

/** Interrupts a command once its first estimate shows that the simulation is under way. */
async function interrupted(...args) {
  const child = spawn(process.execPath, [CLI, ...args.map(String)]);
  child.stdout.resume();
  await once(child.stderr, "data");
  child.kill("SIGINT");
  return (await once(child, "exit"))[0];
}

onLinux("Ctrl-C during figures keeps the earlier folder, and marks its own as partial", SLOW, async () => {
  const out = join(scratch(), "figures");
  writeFolder(out, { format: "qbc-figures", formatVersion: 1 }, { "index.html": "whole" });
  expect(await interrupted("figures", "--out", `${out}/`)).toBe(130);
  expect([readdirSync(out).length, readFileSync(join(out, "index.html"), "utf8")]).toEqual([2, "whole"]);
  const texts = readdirSync(`${out}.partial`).map((name) => readFileSync(join(`${out}.partial`, name), "utf8"));
  expect(texts.join()).not.toContain("NaN");
  expect(readFileSync(join(`${out}.partial`, "index.html"), "utf8")).toContain("results are partial");
});

onLinux("Ctrl-C during simulate keeps the earlier files, and its own have the same columns", SLOW, async () => {
  const folder = scratch();
  const text = (name) => readFileSync(join(folder, name), "utf8");
  const args = ["simulate", "--method", "csit,mrc", "--out", join(folder, "r.csv"), "--plot", join(folder, "r.svg")];
  qbcJson(...args, "--trials", 4);
  writeFileSync(join(folder, "r.partial.svg"), "mine");
  const before = ["r.csv", "r.svg", "r.partial.svg"].map(text);
  // Perfect knowledge is quick, and a search of 2¹⁸ codewords is slow.
  expect(await interrupted(...args, "--bits", 18, "--snr-db", "0,10", "--trials", 4000)).toBe(130);
  expect(["r.csv", "r.svg", "r.partial.svg"].map(text)).toEqual(before);
  const [header, row] = text("r.partial.csv").split("\n");
  expect([header, row]).toEqual([before[0].split("\n")[0], expect.stringContaining(",csit,partial")]);
  expect(text("r.partial-2.svg")).toContain("partial results");
});

onLinux("Ctrl-C while results are written leaves no draft", async () => {
  const folder = scratch();
  const input = npy(
    [1e5, 1, 2],
    new Float32Array(4e5).map((_, i) => Math.sin(i)),
  );
  const child = spawn(process.execPath, [CLI, "combine", input, "--codebook", "lte", "--out", join(folder, "out.csv")]);
  const watcher = watch(folder, () => child.kill("SIGINT"));
  const [status] = await once(child, "exit");
  watcher.close();
  expect([status, readdirSync(folder)]).toEqual([130, ["out.csv"]]);
  expect(readFileSync(join(folder, "out.csv"), "utf8").split("\n")).toHaveLength(1e5 + 2);
});

onLinux.each([[["plan"]], [["combine", CHANNELS, "--json"]]])("a full disk on stdout is one line: %j", (args) => {
  const full = openSync("/dev/full", "w");
  const { status, stderr } = run(process.execPath, [CLI, ...args], { stdio: ["ignore", full, "pipe"] });
  closeSync(full);
  expect([status, stderr.trimEnd().split("\n").at(-1)]).toEqual([
    2,
    "qbc: standard output: the disk is full; make room",
  ]);
});

onLinux("a limit on address space is named, with a fix that works", SLOW, () => {
  const limited = (...flags) =>
    run("bash", ["-c", 'ulimit -v 8000000; exec "$@"', "-", process.execPath, ...flags, CLI, "combine", CHANNELS]);
  expectRefusal(limited(), /address space.*--disable-wasm-trap-handler/);
  expect(limited("--disable-wasm-trap-handler").status).toBe(0);
});

test("piped, long work gives an estimate, and short work nothing", async () => {
  const write = vi.spyOn(process.stderr, "write").mockImplementation(() => true);
  const now = vi.spyOn(performance, "now").mockReturnValue(0);
  await withProgress("comparing", (onProgress) => {
    for (const seconds of [1, 6, 7]) {
      now.mockReturnValue(1000 * seconds);
      onProgress(seconds / 60);
    }
  });
  const lines = write.mock.calls.flat();
  vi.restoreAllMocks();
  expect(lines).toEqual(["comparing: 10 %, about 54 s left\n"]);
});

test("a repeated list adds to it", () => {
  const args = "simulate --trials 8 --snr-db 0 --snr-db 5:5:10 --bits 2 --bits 2,4".split(" ");
  expect(
    qbcJson(...args)
      .points.map(({ bits, snrDb }) => `${bits}@${snrDb}`)
      .join(),
  ).toBe("2@0,2@5,2@10,4@0,4@5,4@10");
});

test.each([
  [`combine ${CHANNELS} --codebook rvq:4 --codebook staged:8`, /--codebook is given twice/],
  [`vectors check ${FROZEN} --level exact --level tolerance`, /--level is given twice/],
  [`combine ${CHANNELS} --method qbc --method max-sinr`, /--method is given twice/],
  ["profile --bounds-checks --no-bounds-checks", /bounds-checks is given twice/],
])("qbc %s is refused", (command, cause) => expectRefusal(qbc(...command.split(" ")), cause));

test.each(["combine", "conform"])("%s counts the channels on which the noise is limited", (command) => {
  // At 0 dB σ is √2. That is 45 times a full scale of 2⁻⁵, and 91 times one of 2⁻⁶. Zero has no scale.
  const file = npy(
    [12, 1, 2],
    [1, 0.03, 0.015, 0].flatMap((level) => Array(3).fill([level, 0, 0, level]).flat()),
  );
  const warnings = (snrDb) =>
    qbc(
      command,
      file,
      "--axes",
      "_,rx,tx",
      "--codebook",
      "lte",
      "--method",
      "max-sinr",
      `--snr-db=${snrDb}`,
    ).stderr.match(/^warning: .*64 times/gm);
  expect([warnings(0), warnings(4)]).toEqual([[expect.stringContaining("on 3 of 12 channels")], null]);
});
