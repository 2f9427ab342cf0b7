import { describe, expect, test } from "vitest";
import { quantizationError, rateGapBound, seededCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { meanOf } from "../../../src/math/statistics.js";
import { energy, inner } from "../../../src/math/vector.js";
import { channelPool, drawChannels, estimateChannel } from "../../../src/simulation/channels/draw.js";
import { checkAffordable, checkScenario } from "../../../src/simulation/feasibility.js";
import { runSlot } from "../../../src/simulation/link-demo.js";
import { METHODS } from "../../../src/simulation/methods/methods.js";
import { simulate } from "../../../src/simulation/runner.js";
import { searchesCodebooks, shareCodebook } from "../../../src/simulation/scenario.js";
import { KERNELS } from "../../support/kernels.js";
import { expectAgreement } from "../../support/statistics.js";
import { SLOW } from "../../support/system.js";
import { REFERENCE_ROWS } from "./reference-values.js";

const BASE = {
  method: "qbc",
  engine: "float",
  scheduler: "none",
  tx: 4,
  rx: 2,
  users: 4,
  snrDb: 10,
  bits: 10,
  trials: 1500,
  seed: 1,
};
const point = async (changes) => (await simulate([{ ...BASE, ...changes }], { threads: 0 }))[0];
const exactly = (mean) => ({ mean, stdError: 0 });

// QBC_ALL_REFERENCES=1 runs every value, with twenty times the trials. By default each row runs one.
const all = Boolean(process.env.QBC_ALL_REFERENCES);
const references = REFERENCE_ROWS.flatMap((row, i) => (all ? row : row[i % row.length]));

test.each(references)(
  "$scenario.method, $scenario.scheduler, $scenario.rx x $scenario.tx, K = $scenario.users, β = $scenario.pilots, at $scenario.snrDb dB",
  async ({ scenario, expected }) => {
    const trials = Math.round(((all ? 20 : 1) * 4000) / scenario.users);
    expectAgreement((await point({ ...scenario, trials })).sumRate, expected);
  },
);

test("QBC overtakes MRC between 11 and 13 dB", SLOW, async () => {
  const lead = async (snrDb) => {
    const setting = { snrDb, scheduler: "greedy", trials: 12000, codebook: shareCodebook(seededCodebook(4, 1024)) };
    return (
      (await point({ ...setting, engine: "wasm" })).sumRate.mean -
      (await point({ ...setting, method: "mrc" })).sumRate.mean
    );
  };
  expect(await lead(11)).toBeLessThan(0);
  expect(await lead(13)).toBeGreaterThan(0);
});

describe("an emulated codebook agrees with a real search", SLOW, () => {
  test.each([
    ["qbc", { bits: 4 }],
    ["qbc", { bits: 5, tx: 6, rx: 3, users: 6 }],
    ["eigen", { bits: 4 }],
    ["antenna", { bits: 8 }],
    ["met", { bits: 8, scheduler: "greedy" }],
    ["bd", { bits: 6 }],
  ])("%s %j", async (method, changes) => {
    const setting = { ...BASE, method, snrDb: 20, trials: 2500, ...changes };
    expect(searchesCodebooks(setting)).toBe(false);
    const emulated = await point(setting);
    const searched = await point({ ...setting, realCodebooks: true, seed: 2 });
    expectAgreement(emulated.sumRate, searched.sumRate);
    if (method !== "bd") expectAgreement(emulated.error, searched.error);
  });
});

test("emulation keeps to Lemma 1 at B = 60", async () => {
  expectAgreement((await point({ bits: 60 })).error, exactly(quantizationError(BASE, 60)));
});

test.each([
  [2, 10, 10, undefined],
  [2, 10, 30, undefined],
  [3, 8, 20, undefined],
  [2, 14, 20, 1],
])("the rate gap's bound holds at N = %d, B = %d, %d dB, β = %s", async (rx, bits, snrDb, pilots) => {
  const gap =
    ((await point({ method: "csit", snrDb })).sumRate.mean - (await point({ rx, bits, snrDb, pilots })).sumRate.mean) /
    4;
  expect(gap).toBeGreaterThan(0);
  expect(gap).toBeLessThan(rateGapBound({ tx: 4, rx, snrDb, pilots }, bits));
});

test.each([0, 20])("capacity is above every other scheme at %d dB", async (snrDb) => {
  const rate = async (method) =>
    (await point({ method, snrDb, bits: 8, scheduler: "greedy", trials: 100 })).sumRate.mean;
  const capacity = await rate("capacity");
  for (const method of METHODS.filter((other) => other !== "capacity"))
    expect(await rate(method), method).toBeLessThan(capacity);
});

test.each(["qbc", "max-sinr"])("%s on the kernel is within 0.001 bit/s/Hz of float", async (method) => {
  const setting = { method, scheduler: "greedy", trials: 4000, codebook: shareCodebook(seededCodebook(4, 1024)) };
  const float = await point(setting);
  const wasm = await point({ ...setting, engine: "wasm" });
  expect(Math.abs(float.sumRate.mean - wasm.sumRate.mean)).toBeLessThan(0.001);
});

test("the standard error is the spread between seeds, also where trials share a codebook", async () => {
  const rates = [];
  for (let seed = 0; seed < 60; seed++)
    rates.push((await point({ seed, bits: 2, snrDb: 20, trials: 256, engine: "wasm" })).sumRate);
  const spread = meanOf(rates.map(({ mean }) => mean)).stdError * Math.sqrt(60);
  expect(Math.abs(Math.log(spread / meanOf(rates.map(({ stdError }) => stdError)).mean))).toBeLessThan(0.3);
});

test.each([1, 2, 3])("measured SINR matches predicted, seed %d", (seed) => {
  const mobiles = runSlot(KERNELS.simd, { codebook: seededCodebook(4, 1024), rx: 2, snrDb: 20, symbols: 20000, seed });
  expect(mobiles).toHaveLength(4);
  for (const { index, floatIndex, measuredSinr, predictedSinr } of mobiles) {
    expect(index).toBe(floatIndex);
    // Four standard errors of an SINR estimated from this many symbols.
    expect(Math.abs(measuredSinr / predictedSinr - 1)).toBeLessThan(4 * Math.sqrt((1 + 2 / predictedSinr) / 20000));
  }
});

describe("channels", () => {
  test("Kronecker correlation falls as ρ to the distance, at each end", () => {
    const drawn = drawChannels(
      { ...BASE, channels: { txCorrelation: 0.8, rxCorrelation: 0.5 } },
      20000,
      new Random(1),
    ).flat(2);
    const correlation = (n, m) =>
      meanOf(drawn.map((h) => inner(h[0].subarray(0, 2), h[n].subarray(2 * m, 2 * m + 2)).re));
    for (const [n, m] of [
      [0, 0],
      [0, 2],
      [1, 0],
      [1, 3],
    ])
      expectAgreement(correlation(n, m), exactly(0.5 ** n * 0.8 ** m));
  });

  test("the MMSE estimate's error is 1/(1 + βP)", () => {
    const random = new Random(1);
    const errors = random
      .gaussianMatrix(10000, 1)
      .map((row) => energy(estimateChannel([row], 3, random)[0].map((part, i) => part - row[i])));
    expectAgreement(meanOf(errors), exactly(1 / 4));
  });

  test("a file's channels get unit mean power, without its silent ones", () => {
    const values = [2, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2, -2];
    const pool = channelPool({ rx: 1, tx: 2, count: 3, part: () => ({ rx: 1, tx: 2, values }) });
    expect([...pool]).toEqual([1, 0, 0, 0, 0, 1, 1, -1]);
  });
});

test.each([
  [{ rx: 4 }, /fewer receive than transmit/],
  [{ bits: 61 }, /bits/],
  [{ engine: "wasm", bits: 30 }, /past their limit of 24/],
  [{ engine: "wasm", method: "mrc" }, /use --engine float/],
  [{ method: "mrc", bits: 40 }, /needs real codebooks/],
  [{ method: "mrc", bits: 22, trials: 1e6 }, /core-hours/],
])("%j is refused before any work", (changes, cause) => {
  expect(() => {
    checkScenario({ ...BASE, ...changes });
    checkAffordable([{ ...BASE, ...changes }], 2);
  }).toThrow(cause);
});
