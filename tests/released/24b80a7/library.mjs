// A program against what release 24b80a7 added to both entries of the library. It prints what it computes.

import * as qbc from "../../../build/lib/index.js";
import * as node from "../../../build/lib/node.js";

const values = Array.from({ length: 96 }, (_, i) => ((i * i) % 23) - 11);
const channels = qbc.quantizeChannels({ rx: 2, tx: 4, values }, { noisePower: 3 });
const staged = qbc.stagedCodebook({ tx: 4, rx: 2, bits: 20, seed: 7 });
const seeded = qbc.seededCodebook(4, 40, 9);
// A codebook may be any object with these members.
const own = {
  name: "own",
  tx: 4,
  size: 3,
  codewordQ15: (i) => seeded.codewordQ15(i),
  codeword: (i) => seeded.codeword(i),
};
const kernel = await qbc.loadKernel();
const mobiles = [
  [staged, { width: 3 }],
  [{ ...staged }, {}],
  [own, {}],
].flatMap(([codebook, options]) => [
  kernel.mobile(codebook, { rx: 2, ...options }),
  qbc.bitTrueMobile(codebook, options),
  qbc.floatMobile(codebook, options),
  qbc.mrcMobile(codebook, options),
]);
const { report, weights, gain, error } = mobiles[0].decide(channels);
const feedback = [0, 1, 2].map((k) =>
  qbc.subbandFeedback(staged.codeword(report.subarray(3 * k, 3 * k + 3)), [gain[k]], [error[k]]),
);
const file = await node.readChannels("tests/formats/fixtures/four-axes.npy", { axes: "_,f,rx,tx" });
const read = await node.readCodebook("staged:12:5", { tx: 3, rx: 2, codebookRank: 2 });

const results = {
  staged: [staged.name, staged.bits, staged.rank, staged.reportBytes, staged.steps, staged.vectors],
  codeword: staged.codewordQ15([0x12, 0x34, 0x50]),
  decisions: mobiles.map((m) => [m.decide(channels), m.decideSubbands(channels, { subband: 2, subcarriers: 3 })]),
  given: [mobiles[0].weightsFor(channels, seeded.codewordQ15(1)), mobiles[0].mmseWeights(channels, 1)],
  grid: mobiles[0].combineGrid(weights.subarray(0, 8), channels.values.subarray(0, 24), {
    subcarriers: 3,
    blockSize: 2,
  }),
  schedules: ["none", "greedy", "aware"].map((scheduler) => qbc.schedule(scheduler, feedback, 10)),
  file: [file.rx, file.tx, file.batchShape, file.subcarriers],
  points: await node.simulate({ channels: file, codebook: read, subband: 4, engine: "wasm", snrDb: 10, trials: 8 }),
  conform: await node.conform({ channels: file, codebook: read, subband: 4, width: 2, modelTrials: 2 }),
};
console.log(JSON.stringify(results, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)));
