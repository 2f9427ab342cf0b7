// Sum rates from a separate NumPy float64 implementation: i.i.d. Rayleigh, a fresh codebook for each mobile and trial.
// That model is not in this repository. reference_rates.py is a smaller one that is.

import { feedbackBits } from "../../../src/index.js";

/** M, N, K; method, bits, scheduler, β; the rates at 0, 10, 20 and 30 dB; the row's largest standard error. */
const ROWS = [
  [6, 1, 6, "csit", 0, "none", undefined, [null, 7.15, 21.08, 39.56], 0.04],
  [6, 1, 6, "qbc", "scaled", "none", undefined, [null, 4.79, 16.84, 34.58], 0.06],
  [6, 2, 6, "qbc", "scaled", "none", undefined, [null, 4.75, 16.6, 34.43], 0.06],
  [6, 3, 6, "qbc", "scaled", "none", undefined, [null, 4.65, 16.48, 34.07], 0.06],
  [4, 1, 4, "csit", 0, "none", undefined, [null, 6.04, 16.1, 28.66], 0.03],
  [4, 2, 4, "qbc", "scaled", "none", undefined, [null, 4.14, 12.96, 25.13], 0.03],
  [4, 2, 4, "qbc", "scaled", "none", 2, [null, 3.71, 11.99, 24.0], 0.03],
  [4, 2, 4, "qbc", "scaled", "none", 1, [null, 3.41, 11.25, 23.06], 0.03],
  [4, 2, 4, "qbc", 10, "none", undefined, [null, 4.7, 11.18, 14.99], 0.02],
  [4, 2, 4, "qbc", 10, "greedy", undefined, [2.77, 8.21, 14.74, 17.78], 0.04],
  [4, 2, 4, "mrc", 10, "greedy", undefined, [3.76, 8.65, 11.01, 10.8], 0.04],
  [4, 2, 4, "antenna", 10, "greedy", undefined, [3.05, 7.75, 10.77, 10.83], 0.03],
  [4, 2, 4, "eigen", 10, "greedy", undefined, [3.7, 8.21, 10.05, 9.69], 0.03],
  [4, 1, 4, "qbc", 10, "greedy", undefined, [2.99, 7.42, 9.91, 9.82], 0.03],
  [4, 2, 4, "max-sinr", 10, "greedy", undefined, [3.77, 9.34, 14.94, 17.72], 0.05],
  [4, 2, 4, "max-sinr", 10, "aware", undefined, [3.77, 9.4, 15.09, 18.31], 0.04],
  [4, 2, 2, "bd-csit", 0, "none", undefined, [null, 8.27, 18.9, 31.56], 0.02],
  [4, 2, 2, "bd", 20, "none", undefined, [null, 7.66, 14.9, 19.45], 0.02],
  ...Object.entries({
    capacity: 17.33,
    csit: 13.4,
    "max-sinr": 11.94,
    qbc: 11.26,
    mrc: 10.48,
    tdma: 9.9,
    antenna: 9.78,
  }).map(([method, rate]) => [4, 2, 20, method, 10, "greedy", undefined, [null, rate], 0.03]),
];

export const REFERENCE_ROWS = ROWS.map(([tx, rx, users, method, bits, scheduler, pilots, rates, stdError]) =>
  rates.flatMap((mean, i) => {
    const snrDb = 10 * i;
    const scenario = {
      tx,
      rx,
      users,
      method,
      scheduler,
      pilots,
      snrDb,
      bits: bits === "scaled" ? feedbackBits({ tx, rx, snrDb }) : bits,
    };
    return mean === null ? [] : [{ scenario, expected: { mean, stdError } }];
  }),
);
