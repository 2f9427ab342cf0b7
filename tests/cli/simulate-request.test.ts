// A simulation runs what was asked, and says where an option does nothing.

import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { seededCodebook } from "../../src/index.js";
import { csvChunks } from "../../src/io/writers/text.js";
import { Random } from "../../src/math/random.js";
import { simulate } from "../../src/node.js";
import { drawChannels } from "../../src/simulation/channels/draw.js";
import { qbc, qbcJson, SLOW, scratch } from "../support/system.js";

const QUICK = { snrDb: 10, trials: 4 };

test("no two mobiles of a trial get the same series", () => {
  // Every entry of a series holds that series' number.
  const pool = Float32Array.from({ length: 4 * 10 * 4 }, (_, i) => Math.floor(i / 40));
  const scenario = { tx: 2, rx: 1, delay: 1, channels: { pool, times: 10 } };
  for (let trial = 0; trial < 50; trial++) {
    const mobiles = drawChannels(scenario, 4, new Random(trial), undefined);
    expect(mobiles.flat(3).map((row) => row[0])).toEqual(expect.arrayContaining([0, 1, 2, 3]));
  }
});

test("one long series cannot serve two mobiles", async () => {
  const channels = { tx: 2, rx: 1, times: 50, values: new Random(1).gaussianVector(100) };
  await expect(simulate({ channels, ...QUICK })).rejects.toThrow(/2 mobiles need as many series to draw from, not 1/);
});

test("each NR codebook of a list meets its own panel", async () => {
  const link = { channelModel: "cdl-c", subcarriers: 2, ...QUICK };
  const [, second] = await simulate({ ...link, codebook: ["nr-type1:4x1", "nr-type1:2x2"] });
  const [alone] = await simulate({ ...link, codebook: "nr-type1:2x2", panel: "2x2" });
  expect(second).toEqual(alone);
});

test("a listed NR codebook meets its own panel too", () => {
  const pointsOf = (...more) =>
    qbcJson(..."simulate --codebook nr:2x2 --channel-model cdl-c --snr-db 10 --trials 4".split(" "), ...more).points;
  expect(pointsOf()).toEqual(pointsOf("--panel", "2x2"));
});

test("two codebook files of one name are told apart by their paths", SLOW, () => {
  const root = scratch();
  const paths = ["a", "b"].map((folder, seed) => {
    mkdirSync(join(root, folder));
    qbcJson("codebook", `rvq:3:${seed}`, "--trials", 2, "--out", join(root, folder, "w.npy"));
    return join(root, folder, "w.npy");
  });
  const out = join(root, "rates.csv");
  qbcJson("simulate", "--codebook", paths.join(), "--snr-db", 0, "--trials", 4, "--out", out);
  const { data } = Papa.parse(readFileSync(out, "utf8").trim(), { header: true });
  expect(data.map(({ pointCodebook }) => pointCodebook)).toEqual(paths);
});

test("two codebook objects of one name are told apart by their places", async () => {
  const points = await simulate({
    codebook: [1, 2].map((seed) => ({ ...seededCodebook(4, 4, seed), name: "mine" })),
    ...QUICK,
  });
  expect(points.map(({ codebook }) => codebook)).toEqual(["mine (1)", "mine (2)"]);
});

test.each([
  ["=1+1", `"'=1+1"`],
  ["=1+1\n.npy", `"'=1+1\n.npy"`],
  [" =1+1", `"' =1+1"`],
  ["a;=1+1", `"a;=1+1"`],
])("the name %j stays text in a CSV file", (name, cell) => {
  const columns = [{ name: "codebook", values: Uint8Array.of(0), labels: [name] }];
  expect([...csvChunks({ facts: {}, batchShape: [1], columns })].join("")).toBe(`codebook\n${cell}\n`);
});

test.each([
  ["--codebook staged:12 --precision 16", /--precision has no effect in float64/],
  ["--codebook staged:12 --precision 16 --engine wasm", /^$/],
  ["--codebook rvq:6,staged:12 --width 2", /^$/],
  ["--codebook rvq:6,lte --width 2", /^warning: --width has no effect with the codebook rvq:6:1 or lte; drop it\n$/],
])("simulate %s says %s", SLOW, (options, said) => {
  expect(qbc("simulate", ...options.split(" "), "--snr-db", 0, "--trials", 4).stderr).toMatch(said);
});

test.each([
  [{ width: -3 }, /width must be a whole number from 1 to 64/],
  [{ precision: 7 }, /precision must be (one of )?32(,| or) 16/],
  [{ history: 99 }, /history must be a whole number from 2 to 16/],
  [{ shifts: 0 }, /shifts must be a whole number from 1 to 16/],
])("the library refuses %j, even where nothing would use it", (options, cause) =>
  expect(simulate({ ...options, ...QUICK })).rejects.toThrow(cause),
);
