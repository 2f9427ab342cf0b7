// A program against what release 9a8ca41 added to both entries of the library. It prints what it computes.

import * as qbc from "../../../build/lib/index.js";
import * as node from "../../../build/lib/node.js";

const values = Array.from({ length: 192 }, (_, i) => ((i * i * i) % 29) - 14);
const channels = qbc.quantizeChannels({ rx: 2, tx: 4, values }, { snrDb: 5 });
const kernel = await qbc.loadKernel();
const type1 = qbc.nrCarrierCodebook({ n1: 2, n2: 1, subbands: 3 });
const etype2 = await node.readCodebook("nr-etype2:2x1:2", { subbands: 3 });
const staged = qbc.stagedCodebook({ tx: 4, rx: 2, bits: 20, seed: 7 });
const mobilesOf = (codebook, options) => [
  kernel.mobile(codebook, { rx: 2, ...options }),
  qbc.bitTrueMobile(codebook, options),
  qbc.floatMobile(codebook, options),
];

function carrierResults(codebook, options) {
  const decisions = mobilesOf(codebook, options).map((m) => m.decideSubbands(channels, { subband: 2, subcarriers: 6 }));
  const report = decisions[0].report.subarray(0, codebook.reportBytes);
  return {
    facts: [codebook.name, codebook.tx, codebook.bits, codebook.reportBytes, codebook.subbands, codebook.combination],
    decisions,
    pmi: [codebook.pmi(report), codebook.bitsOf(report)],
    precoders: [codebook.codewords(report), codebook.codewordsQ15(report)],
  };
}

function predictions(options) {
  const predictors = [kernel.predictor(options), qbc.bitTruePredictor(options), qbc.floatPredictor(options)];
  return predictors.map((predictor) => predictor.predict(channels, { subcarriers: 2 }));
}

const quiet = { onWarning() {} };
const results = {
  carriers: [carrierResults(type1, {}), carrierResults(etype2, { shifts: 2 })],
  narrow: mobilesOf(staged, { width: 3, precision: 16 }).map((m) => m.decide(channels)),
  predictions: [predictions({ order: 2 }), predictions({ order: 3, history: 5, ahead: 2, coherent: true })],
  isStaged: [staged, type1].map(qbc.isStagedCodebook),
  moving: await node.simulate({ codebook: staged, speed: [3, 10], predict: 2, history: 5, snrDb: 20, trials: 8 }),
  // These options do nothing here, and that release let them pass.
  idle: await node.simulate({ bits: 4, width: 4, shifts: 2, history: 6, snrDb: 10, trials: 8, ...quiet }),
  points: await node.simulate({ codebook: etype2, channelModel: "cdl-c", engine: "wasm", snrDb: 10, trials: 4 }),
  conform: await node.conform({ codebook: type1, trials: 12, modelTrials: 1 }),
};
console.log(JSON.stringify(results, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)));
