// A script can do what the commands do.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { loadKernel, quantizeChannels } from "../../build/lib/index.js";
import { conform, readChannels, readCodebook, simulate, writeResults } from "../../build/lib/node.js";
import { FIXTURES, qbcJson, scratch } from "../support/system.js";
import { ENTRIES } from "../unit/io/sample.js";

const FILE = join(FIXTURES, "four-axes.npy");

test("channels are read, with warnings for the caller", async () => {
  const { values, batchShape } = await readChannels(FILE);
  expect([Array.from(values, (value) => value + 0), batchShape]).toEqual([ENTRIES.flat(), [5, 8]]);
  const warnings = [];
  await readChannels(join(FIXTURES, "real.npy"), { onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringContaining("all real")]);
});

test.each([
  ["rvq:6", undefined],
  ["staged:12", 3],
])("the results of %s are the command's", async (spec, subband) => {
  const channels = await readChannels(FILE, { axes: "_,f,rx,tx" });
  const codebook = await readCodebook(spec, { tx: 3, rx: 2 });
  const mobile = (await loadKernel()).mobile(codebook, { rx: 2 });
  const quantized = quantizeChannels(channels);
  const decisions = subband
    ? mobile.decideSubbands(quantized, { subband, subcarriers: channels.subcarriers })
    : mobile.decide(quantized);
  const path = join(scratch(), "results.json");
  await writeResults(path, decisions, { codebook, batchShape: channels.batchShape, subband });
  const written = JSON.parse(readFileSync(path, "utf8"));
  expect(Object.keys(written)).toContain("weights");
  expect(
    qbcJson("combine", FILE, "--axes", "_,f,rx,tx", "--codebook", spec, ...(subband ? ["--subband", subband] : [])),
  ).toMatchObject(written);
  await expect(writeResults(path, decisions, { batchShape: [7] })).rejects.toThrow(/batch's shape/);
});

test("simulate and conform give the commands' numbers", async () => {
  const channels = await readChannels(FILE);
  const points = await simulate({ channels, method: ["qbc", "mrc"], bits: [4, 6], snrDb: 10, trials: 100 });
  expect(JSON.parse(JSON.stringify(points))).toEqual(
    qbcJson("simulate", "--channels", FILE, "--method", "qbc,mrc", "--bits", "4,6", "--snr-db", 10, "--trials", 100)
      .points,
  );
  const report = await conform({ channels, codebook: await readCodebook("rvq:4", { tx: 3 }) });
  expect(report).toMatchObject({ pass: true, trials: 40, modelTrials: 40 });
  expect(qbcJson("conform", FILE, "--codebook", "rvq:4")).toMatchObject(JSON.parse(JSON.stringify(report)));
  await expect(simulate({ method: "best" })).rejects.toThrow(/method must be one of/);
});
