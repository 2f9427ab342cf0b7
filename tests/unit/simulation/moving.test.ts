// Mobiles that move, through the commands. The reference values are from a separate trial in NumPy float64.

import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { stagedCodebook } from "../../../src/index.js";
import { readChannels, simulate } from "../../../src/node.js";
import { expectRefusal, lacksOutsideData, OUTSIDE_DATA, qbc, qbcJson, SLOW, scratch } from "../../support/system.js";

const WAYS = [{}, { predict: 4 }, { predict: 4, coherent: true }];

/** M, B, dB, km/h and the delay; then the sum rates with the last estimate, predicted, and predicted coherently. */
test.each([
  [6, 40, 30, 0, 1, [34.0, 34.2, 34.2]],
  [6, 40, 30, 1, 1, [28.8, 33.6, 33.6]],
  [6, 40, 30, 3, 1, [17.8, 31.5, 32.2]],
  [6, 40, 30, 3, 2, [10.5, 25.7, 27.6]],
  [6, 40, 30, 10, 1, [6.5, 14.3, 24.4]],
  [6, 40, 30, 20, 1, [3.9, 4.3, 6.6]],
  [4, 20, 20, 0, 1, [16.0, 16.0, 15.9]],
  [4, 20, 20, 3, 1, [12.8, 15.1, 15.4]],
  [4, 20, 20, 10, 1, [6.7, 10.4, 12.7]],
])(
  "M = %d, %d bits, %d dB, %d km/h, delay %d: the kernel is within 5 percent of the trial, and 1 of float",
  SLOW,
  (tx, bits, snrDb, speed, delay, rates) => {
    const link = `--tx ${tx} --rx 2 --codebook staged:${bits} --width 4 --snr-db ${snrDb} --speed ${speed} --delay ${delay}`;
    const common = `simulate ${link} --method max-sinr --receiver mmse --pilots 4 --trials 1500`.split(" ");
    for (const [i, way] of [[], ["--predict", 4], ["--predict", 4, "--coherent"]].entries()) {
      const [kernel, float] = ["wasm", "float"].map(
        (engine) => qbcJson(...common, ...way, "--engine", engine).points[0].sumRate,
      );
      expect(Math.abs(kernel / rates[i] - 1), `${kernel} against ${rates[i]}`).toBeLessThan(0.05);
      expect(Math.abs(kernel / float - 1), `${kernel} against ${float}`).toBeLessThan(0.01);
    }
  },
);

const ratesOf = async (options) =>
  (await simulate({ snrDb: 20, trials: 150, threads: 0, ...options })).map(({ sumRate }) => sumRate);

test.each(["qbc", "max-sinr", "mrc", "antenna", "eigen", "bd", "met"])(
  "%s loses to a delay only if it moves, and prediction wins some back",
  async (method) => {
    const link = { method, tx: 3, rx: method === "bd" ? 1 : 2, bits: 8, trials: 100 };
    const [[still], [delayed], [moving], [predicted]] = await Promise.all(
      [{}, { delay: 3 }, { speed: 10 }, { speed: 10, ...WAYS[2] }].map((way) => ratesOf({ ...link, ...way })),
    );
    expect(delayed).toBeCloseTo(still, 9);
    expect(moving).toBeLessThan(0.9 * still);
    expect(predicted).toBeGreaterThan(1.1 * moving);
  },
);

test("the kernel's later weights are float64's, in subbands too, and perfect knowledge has no delay", async () => {
  const link = {
    codebook: stagedCodebook({ tx: 4, rx: 2, bits: 12 }),
    speed: 5,
    channelModel: "tdl-a",
    subcarriers: 4,
    subband: 2,
    trials: 40,
  };
  for (const way of WAYS) {
    const [[kernel], [float]] = await Promise.all(
      ["wasm", "float"].map((engine) => ratesOf({ ...link, ...way, engine })),
    );
    expect(kernel / float).toBeCloseTo(1, 2);
  }
  const [still, moving] = await ratesOf({ method: "csit", speed: [0, 50] });
  expect(moving).toBe(still);
});

describe("the commands", () => {
  function series(name, ...args) {
    const out = join(scratch(), name);
    return [out, qbcJson("channels", "--speed", 3, "--times", 20, "--out", out, ...args)];
  }

  test("a file of series stands in for the model, with its axes in any order", async () => {
    const [path, { shape, axes }] = series("h.npz", "--count", 40);
    expect([shape, axes]).toEqual([[40, 20, 2, 4], "_,t,rx,tx"]);
    const link = {
      codebook: stagedCodebook({ tx: 4, rx: 2, bits: 24 }),
      width: 2,
      engine: "wasm",
      snrDb: 30,
      trials: 300,
    };
    const channels = await readChannels(path);
    for (const way of WAYS.slice(0, 2)) {
      const [[ofFile], [ofModel]] = await Promise.all(
        [{ channels }, { speed: 3 }].map((own) => ratesOf({ ...link, ...way, ...own })),
      );
      expect(ofFile / ofModel).toBeCloseTo(1, 0.8);
    }
    const swapped = await readChannels(path, { axes: "t,_,rx,tx" });
    expect([swapped.times, swapped.batchShape]).toEqual([40, [20, 40]]);
    expect(swapped.values.subarray(16, 32)).toEqual(channels.values.subarray(20 * 16, 21 * 16));
  });

  test("predict writes, at each time, a guess at a later estimate", async () => {
    const [path] = series("h.npy", "--subcarriers", 2, "--channel-model", "tdl-c", "--count", 4);
    expectRefusal(qbc("predict", path), /name it t, as in --axes _,t,f,rx,tx/);
    const out = join(scratch(), "p.mat");
    const report = qbcJson("predict", path, "--axes", "_,t,f,rx,tx", "--ahead", 2, "--coherent", "--out", out);
    expect(report).toMatchObject({ shape: [4, 20, 2, 2, 4], judged: 4 * 11 * 2 });
    expect(report.predictedErrorDb).toBeLessThan(report.lastErrorDb - 15);
    const given = await readChannels(path, { axes: "_,t,f,rx,tx" });
    const predicted = await readChannels(out);
    expect(predicted).toMatchObject({ times: 20, subcarriers: 2 });
    const largest = (from, to) =>
      Math.max(
        ...given.values
          .subarray(32 * to, 32 * to + 32)
          .map((part, i) => Math.abs(part - predicted.values[32 * from + i])),
      );
    expect(Math.max(largest(2, 2), largest(10, 12))).toBeLessThan(0.1);
    expect(largest(10, 11)).toBeGreaterThan(0.1);
  });

  test("speeds and codebooks share one table, file and plot, and a file's name stays text", () => {
    const folder = scratch();
    const [book, out, plot] = ["=a,b.npy", "r.csv", "r.svg"].map((name) => join(folder, name));
    qbcJson("codebook", "lte", "--out", join(folder, "b.npy"), "--trials", 2);
    copyFileSync(join(folder, "b.npy"), book);
    const lists = ["--codebook", `rvq:4,${book}`, "--codebook", "staged:8", "--speed", "0,9"];
    const { points, delay } = qbcJson(
      "simulate",
      ...lists,
      "--snr-db",
      20,
      "--trials",
      20,
      "--out",
      out,
      "--plot",
      plot,
    );
    expect([delay, ...points.map(({ codebook, speed }) => `${codebook}@${speed}`)]).toEqual([
      1,
      "rvq:4:1@0",
      "rvq:4:1@9",
      "=a,b.npy@0",
      "=a,b.npy@9",
      "staged:8:1@0",
      "staged:8:1@9",
    ]);
    expect(readFileSync(out, "utf8")).toMatch(/speed,staged,pointCodebook.*,9,0,"'=a,b\.npy",/s);
    expect(readFileSync(plot, "utf8")).toContain("Speed (km/h)");
  });

  test.each([
    ["simulate --speed 3 --predict 4 --delay 5", /with a predictor, must be a whole number from 1 to 4/],
    ["simulate --speed=-1", /speed in km\/h must be from 0/],
    ["simulate --speed 500 --period 1000", /shorten the period/],
    ["simulate --channel-model cdl-a --panel 2x2", /2·N1·N2 the 4 transmit antennas/],
    ["simulate --channels tests/unit/io/fixtures/complex64.npy --predict 2", /name its axis of time t/],
    ["predict tests/unit/io/fixtures/complex64.npy --axes _,t,tx", /too short/],
  ])("qbc %s is refused", SLOW, (command, cause) => expectRefusal(qbc(...command.split(" ")), cause));

  test("plan says what is left of the rate, and that fewer bits are enough without prediction", SLOW, () => {
    const { sizes, enoughBits } = qbcJson("plan", "--snr-db", 30, "--speed", 7);
    const { still, predicted, lastEstimate } = sizes.at(-1);
    expect(still.mean).toBeGreaterThan(predicted.mean);
    expect(predicted.mean).toBeGreaterThan(1.2 * lastEstimate.mean);
    expect(enoughBits.lastEstimate).toBeLessThan(enoughBits.still);
  });

  test("conform and profile take the predictor", SLOW, () => {
    expect(qbcJson("conform", "--predict", 3, "--subcarriers", 4, "--trials", 20)).toMatchObject({
      pass: true,
      judged: 100,
    });
    const { ramBytes, operationsPerPrediction } = qbcJson("profile", "--predict", 4, "--tx", 6);
    expect([ramBytes < 2048, operationsPerPrediction > 10000]).toEqual([true, true]);
    expect(qbc("profile", "--predict", 4, "--max-ops", 10000).status).toBe(1);
  });

  test.skipIf(lacksOutsideData)("on measured Wi-Fi channels the errors are the trial's", () => {
    const found = qbcJson("predict", join(OUTSIDE_DATA, "channels/intel5300-series.npy"), "--axes", "t,f,rx,tx");
    expect(Math.abs(found.lastErrorDb + 20.3)).toBeLessThan(0.3);
    expect(Math.abs(found.predictedErrorDb + 21.7)).toBeLessThan(0.3);
  });
});
