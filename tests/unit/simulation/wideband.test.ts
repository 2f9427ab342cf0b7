// Sum rates against NumPy, with K = M, equal power and no selection. The first test runs reference_rates.py. The tables
// after it are from a larger NumPy model, which is not in this repository.
import { expect, test } from "vitest";
import { seriesOf } from "../../../src/simulation/request.js";
import { simulate } from "../../../src/simulation/runner.js";
import { withStagedCodebooks } from "../../../src/simulation/scenario.js";
import { expectAgreement } from "../../support/statistics.js";
import { findPython, lacks, SLOW, succeed } from "../../support/system.js";

// QBC_ALL_REFERENCES=1 runs ten times the trials.
const SCALE = process.env.QBC_ALL_REFERENCES ? 10 : 1;

async function rate(request) {
  const engine = request.method === "mrc" ? "float" : "wasm";
  return (
    await simulate(seriesOf({ engine, ...request, trials: SCALE * request.trials })[0].scenarios, { threads: 0 })
  )[0].sumRate;
}

test.skipIf(lacks(findPython())).each([
  [4, 2, 6, 10],
  [4, 3, 8, 30],
])("flat channels at M = %d, N = %d, B = %d and %d dB", SLOW, async (tx, rx, bits, snrDb) => {
  const args = [tx, rx, bits, snrDb, 3000].map(String);
  const expected = JSON.parse(succeed(findPython(), ["tests/unit/simulation/reference_rates.py", ...args]));
  for (const method of ["qbc", "max-sinr", "mrc"]) {
    expectAgreement(await rate({ tx, rx, bits, snrDb, method, engine: "float", trials: 3000 }), expected[method]);
  }
});

/**
 * M, N, model, delay spread, subband, dB; then for qbc, max-sinr and mrc, with the feedback's and with MMSE weights.
 */
const SUBBAND_RATES = [
  [4, 2, "tdl-a", 30, 4, 20, [10.99, 12.32, 11.26, 12.66, 7.96, 11.13]],
  [4, 2, "tdl-a", 30, 16, 20, [9.25, 10.95, 9.38, 11.08, 6.93, 10.16]],
  [4, 2, "tdl-c", 100, 4, 20, [9.88, 11.49, 9.9, 11.56, 7.37, 10.59]],
  [4, 2, "tdl-c", 100, 4, 10, [4.94, 5.78, 5.5, 6.22, 5.04, 6.13]],
  [4, 2, "tdl-c", 300, 4, 20, [8.27, 10.09, 8.35, 10.15, 6.33, 9.52]],
  [8, 4, "tdl-a", 30, 8, 20, [9.24, 15.34, 9.33, 15.53, 5.14, 13.44]],
];

test.each(SUBBAND_RATES)(
  "M = %d, N = %d, %s of %d ns, subbands of %d, %d dB",
  SLOW,
  async (tx, rx, channelModel, delaySpread, subband, snrDb, rates) => {
    for (const [i, mean] of rates.entries()) {
      const method = ["qbc", "max-sinr", "mrc"][i >> 1];
      const receiver = ["feedback", "mmse"][i & 1];
      const found = await rate({
        tx,
        rx,
        channelModel,
        delaySpread,
        subband,
        subcarriers: subband,
        snrDb,
        method,
        receiver,
        trials: tx > 4 ? 128 : 640,
      });
      expectAgreement(found, { mean, stdError: 0.06 });
    }
  },
);

test.each([
  [10, "feedback", 9.37],
  [10, "mmse", 9.7],
  [30, "feedback", 18.4],
  [30, "mmse", 20.3],
])("flat channels at %d dB, with the aware scheduler and %s weights", async (snrDb, receiver, mean) => {
  expectAgreement(await rate({ method: "max-sinr", scheduler: "aware", snrDb, receiver, trials: 1500 }), {
    mean,
    stdError: 0.06,
  });
});

/** M, N, B, dB; then qbc at widths 8 and 32, and max-sinr at 8. Each has a standard error of 0.2. */
const STAGED_RATES = [
  [4, 2, 20, 30, [24.7, 25.1, 25.3]],
  [6, 2, 28, 20, [16.8, 17.1, 17.4]],
  [6, 2, 40, 30, [33.2, 34.0, 33.4]],
  [8, 4, 40, 30, [40.7, 41.4, 41.7]],
];

test.each(STAGED_RATES)("staged (%d, %d, %d) at %d dB", SLOW, async (tx, rx, bits, snrDb, rates) => {
  for (const [i, [method, width]] of [
    ["qbc", 8],
    ["qbc", 32],
    ["max-sinr", 8],
  ].entries()) {
    // Each mobile has a seed of its own, as each has its own random codebook in the paper.
    const scenario = {
      method,
      engine: "wasm",
      scheduler: "none",
      tx,
      rx,
      users: tx,
      snrDb,
      bits,
      ...withStagedCodebooks({ tx, rx, bits }, { codebookRank: rx, width }),
      trials: SCALE * 1500,
      seed: 1,
    };
    const [{ sumRate: found }] = await simulate([scenario], { threads: 0 });
    expect(found.mean + 2 * found.stdError).toBeGreaterThan(rates[i] - 0.2);
    expectAgreement(found, { mean: rates[i], stdError: 0.2 });
  }
});
