import { expect, test } from "vitest";
import * as qbc from "../../../src/index.js";

const kernel = await qbc.loadKernel();
const codebook = qbc.seededCodebook(2, 4);
const channels = { rx: 1, tx: 2, values: [1, 0, 0, 1] };
const v = Float64Array.of(1, 0, 0, 0);
const short = Float64Array.of(1, 0);

test.each([
  ["indices for codewords", () => qbc.zeroForce([54, 770]), /codeword 0 is the number 54.*codebook\.codeword/],
  ["a negative power", () => qbc.sinr([v], [v], -1), /power must be from 0/],
  ["a power that is no number", () => qbc.sinr([v], [v], [Number.NaN]), /power/],
  ["a channel of the wrong length", () => qbc.sinr([short], [v], 1), /effective channel 0 must be an array of 4/],
  ["an SINR in dB", () => qbc.sumRate([-3]), /from dB/],
  ["rows of two lengths", () => qbc.effectiveChannel([v, short], v), /row 1/],
  ["an SNR for the options", () => qbc.quantizeChannels(channels, 10), /\{ snrDb: 10 \}/],
  ["a mobile without options", () => kernel.mobile(codebook), /\{ rx: 2 \}/],
  ["a name for a codebook", () => kernel.mobile("rvq:10", { rx: 1 }), /needs a codebook/],
  [
    "a zero noise with N ≥ M",
    () => qbc.bitTrueMobile(codebook).decide({ rx: 2, tx: 2, values: new Int16Array(8), noiseQ23: Uint32Array.of(0) }),
    /max-sinr/,
  ],
])("%s is an InputError", (_, call, cause) => {
  expect(call).toThrow(qbc.InputError);
  expect(call).toThrow(cause);
});

const mobile = kernel.mobile(codebook, { rx: 1 });
const FUNCTIONS = Object.entries({
  ...qbc,
  decide: mobile.decide.bind(mobile),
  combine: mobile.combine.bind(mobile),
  predict: kernel.predictor().predict,
}).filter(
  ([name, value]) =>
    typeof value === "function" && !["InputError", "loadKernel", "bitTruePredictor", "floatPredictor"].includes(name),
);

test.each(FUNCTIONS)("%s without arguments is an InputError", (_, call) => {
  expect(() => call()).toThrow(qbc.InputError);
});
