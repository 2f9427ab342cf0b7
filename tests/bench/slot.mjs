// One slot of a 100 MHz NR carrier at M = 4, N = 2, on the SIMD build: reports, weights and combining.

import { percent, textTable } from "../../build/lib/cli/views/text.js";
import { quantizeChannels, seededCodebook, stagedCodebook } from "../../build/lib/index.js";
import { Random } from "../../build/lib/math/random.js";
import { modelChannels } from "../../build/lib/simulation/channels/models.js";
import { callTimer, fixed, microseconds, native, race, simd } from "./support.mjs";

const TX = 4;
const RX = 2;
const BLOCKS = 273;
const SYMBOLS = 14;
const SUBBAND = 16;
const SLOT_NS = 500e3;
const INSTANTS = 12 * BLOCKS * SYMBOLS;
const CODEBOOKS = [seededCodebook(TX, 1024), stagedCodebook({ tx: TX, rx: RX, bits: 20 })];

const carrier = modelChannels(TX, RX, 1, { channelModel: "tdl-a", delaySpread: 30, subcarriers: BLOCKS }, 1);
const estimates = quantizeChannels(carrier.part(0, BLOCKS), { snrDb: 20 });
const starts = Array.from({ length: Math.ceil(BLOCKS / SUBBAND) }, (_, i) => i * SUBBAND);

const rows = CODEBOOKS.map((codebook) => {
  const { kernel, loaded, scheme } = simd.mobile(codebook, { rx: RX });
  const words = [
    RX * TX * BLOCKS,
    BLOCKS,
    2048,
    64,
    4,
    (3 + TX) * BLOCKS,
    (5 + RX) * BLOCKS,
    RX * BLOCKS,
    RX * INSTANTS,
    INSTANTS,
  ];
  const [channels, noises, workspace, subband, report, choices, decisions, weights, samples, out] = words.map((count) =>
    kernel.allocate(4 * count, 64),
  );
  const batches = starts.map(() => kernel.allocate(kernel.call("qbc_batch_bytes", TX, RX, SUBBAND), 64));
  const random = new Random(1);
  kernel.halves(channels, estimates.values.length).set(estimates.values);
  kernel.words(noises, BLOCKS).set(estimates.noiseQ23);
  kernel.words(samples, RX * INSTANTS).set(new Uint32Array(RX * INSTANTS).map(() => random.word()));
  const records = kernel.words(decisions, (5 + RX) * BLOCKS);
  const packed = kernel.words(weights, RX * BLOCKS);
  const from = (first) => [RX, channels + 4 * RX * TX * first, noises + 4 * first, Math.min(SUBBAND, BLOCKS - first)];
  const choiceOf = (first) => choices + 4 * (3 + TX) * first;
  const steps = {
    reports() {
      for (const first of starts) {
        kernel.call("qbc_subband_begin", subband, TX);
        kernel.call("qbc_batch_load", batches[first / SUBBAND], TX, ...from(first), subband);
        if (loaded.storage === "staged")
          kernel.call(
            "qbc_subband_search_staged",
            subband,
            loaded.descriptor,
            scheme.options.width,
            report,
            choiceOf(first),
            workspace,
          );
        else kernel.call("qbc_subband_search", subband, loaded.descriptor, choiceOf(first), workspace);
      }
    },
    weights() {
      for (const first of starts)
        kernel.call(
          "qbc_batch_weights",
          batches[first / SUBBAND],
          choiceOf(first) + 12,
          decisions + 4 * (5 + RX) * first,
        );
      for (let i = 0; i < packed.length; i++) packed[i] = records[(5 + RX) * Math.floor(i / RX) + 5 + (i % RX)];
    },
    combining: () => kernel.call("qbc_combine_grid", weights, RX, samples, SYMBOLS, 12 * BLOCKS, 12, 2, out),
  };
  const slot = () => Object.values(steps).map((step) => step());
  const alone = () => {
    for (const first of starts) kernel.call("qbc_batch_load", batches[first / SUBBAND], TX, ...from(first), 0);
    steps.weights();
  };
  return Object.fromEntries(Object.entries({ ...steps, slot, alone }).map(([name, run]) => [name, callTimer(run)]));
});

const [float, ...times] = race([{ weights: native("weights_f32", "native", { M: TX, N: RX }) }, ...rows]);
console.log(
  `Microseconds for ${BLOCKS} blocks and ${SYMBOLS} symbols, in subbands of ${SUBBAND}, with max-sinr at 20 dB.\n`,
);
console.log(
  textTable(
    ["codebook", "reports", "weights", "combining", "whole slot", "of its 500 µs"],
    times.map((ns, i) => [
      CODEBOOKS[i].name,
      ...[ns.reports, ns.weights, ns.combining, ns.slot].map(microseconds),
      percent(ns.slot / SLOT_NS, 0),
    ]),
  ),
);
// The baseline factors each block too. The kernel did that with the reports, so the fair rival is a whole batch.
console.log(
  `\nWeights from the estimates alone take ${fixed(times[0].alone / BLOCKS, 0)} ns a block, and ${fixed(float.weights, 1)} in native float32: a ratio of ${fixed((float.weights * BLOCKS) / times[0].alone, 3)}.`,
);
