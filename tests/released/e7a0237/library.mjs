// A program against every export of the library of release e7a0237. It prints what it computes.

import * as qbc from "../../../build/lib/index.js";

const values = Array.from({ length: 48 }, (_, i) => ((i * i) % 23) - 11);
const rowsOf = (k) => [0, 8].map((at) => Float64Array.from(values.slice(16 * k + at, 16 * k + at + 8)));
const channels = qbc.quantizeChannels({ rx: 2, tx: 4, values });
const noisy = qbc.quantizeChannels({ rx: 2, tx: 4, values }, { snrDb: -5 });
const nr = qbc.nrCodebook(2, 1);
const codebooks = [qbc.seededCodebook(4, 300, 9), qbc.lteCodebook(4), nr, qbc.givenCodebook(4, values, "mine")];
const kernel = await qbc.loadKernel({ build: "scalar" });
const mobile = kernel.mobile(codebooks[0], { rx: 2, storage: "indexed" });
const { index, weights } = mobile.decide(channels);
const beamforming = qbc.zeroForce(Array.from(index, (i) => codebooks[0].codeword(i)));
const effective = beamforming.served.map((k) => qbc.effectiveChannel(rowsOf(k), weights.subarray(4 * k, 4 * k + 4)));
const link = { tx: 6, rx: 2, snrDb: 20, pilots: 8 };

const results = {
  statuses: qbc.STATUS_NAMES,
  error: new qbc.InputError("cause").name,
  channels: [channels, noisy],
  codebooks: codebooks.map((c) => [c.name, c.tx, c.size, c.seed, c.codeword(1), c.codewordQ15(1)]),
  pmi: nr.pmi(9),
  build: kernel.build,
  decisions: codebooks.map((c) =>
    [kernel.mobile(c, { rx: 2 }), qbc.bitTrueMobile(c)].flatMap((m) => [m.decide(channels), m.decide(noisy)]),
  ),
  float: qbc.floatMobile(codebooks[0]).decide(noisy),
  combined: mobile.combine(weights.subarray(0, 4), Int16Array.of(32767, -32768, 32767, 32767), 0),
  beamforming,
  rates: [100, [1, 2, 3]].map((power) => qbc.sumRate(qbc.sinr(effective, beamforming.beams, power))),
  forms: [
    qbc.quantizationError(link, 10),
    qbc.approximateQuantizationError(link, 10),
    qbc.rateGapBound(link, 10),
    qbc.leastRateGap(link),
    qbc.feedbackBits(link),
    qbc.savedBits(link, 2),
    qbc.blockDiagonalizationOffset(link),
  ],
};
console.log(JSON.stringify(results, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)));
