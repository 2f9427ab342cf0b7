// Small problems with which every export tests the calls that its own codebook does not make. The bit-true model
// gives their answers.

import { seededCodebook } from "../../codebook/seeded.js";
import { many } from "../../math/lists.js";
import { packSamples } from "../../math/q15.js";
import { Random } from "../../math/random.js";
import { bitTrueModel } from "../../mobile/bit-true.js";
import { sliceChannels } from "../../mobile/channels.js";
import { bitTruePredictor } from "../../mobile/predictor/bit-true.js";
import { estimateWords, historyWords } from "../../mobile/predictor/wasm.js";
import { halvesOf } from "../../mobile/quantize.js";
import { quantizeExactly } from "../../model/quantize.js";
import { formWords } from "../../schemes/nr/vectors/kind.js";
import { estimatedSeries, fullHistories } from "../../simulation/channels/series.js";
import { ANY_CODEBOOK } from "../../verify/vectors/pipeline.js";
import { type Deployment, deploy } from "../deployment.js";
import { FIRMWARES } from "../firmwares.js";
import type { Sample } from "../scheme-firmware.js";
import { type Answers, answersOf, channelWords, decisionRecords, noiseWords, testChannels } from "./answers.js";

/** The sizes of the samples. The C self-test gets them as macros. */
export const SAMPLE = {
  TX: 4,
  RX: 2,
  ESTIMATES: 3,
  SEED: 5,
  STREAM: 1,
  SYMBOLS: 2,
  SUBCARRIERS: 3,
  BLOCK_SIZE: 2,
  TIMES: 6,
  ORDER: 3,
  AHEAD: 2,
  CARRIER: 2,
};

type Named = Record<string, number[]>;

/** Loud enough that their parts are rounded, with a noise power that needs both of its words. */
export function quantizeSample(): Named {
  const random = new Random(1);
  const raw = { parts: new Int32Array(2 * SAMPLE.TX * SAMPLE.RX).map(() => random.word() >> 8), noisePower: 3n << 40n };
  const { exponent, channel, noiseQ23 } = quantizeExactly(raw);
  return {
    estimates: [...new Uint32Array(raw.parts)],
    power: halvesOf(raw.noisePower),
    exponent: [exponent],
    channel: [...packSamples(channel)],
    noise: [noiseQ23],
  };
}

/** Some channels, their weights for codeword 0 of a seed, their mean form, and the first one's MMSE weights. */
export function weightsSample(): Named {
  const model = bitTrueModel(ANY_CODEBOOK);
  const channels = testChannels(SAMPLE.TX, SAMPLE.RX, SAMPLE.ESTIMATES);
  const codeword = seededCodebook(SAMPLE.TX, 1, SAMPLE.SEED).codewordQ15(0);
  return {
    channels: channelWords(channels),
    noises: noiseWords(channels),
    codeword: [...packSamples(codeword)],
    records: decisionRecords(model.weightsFor(channels, codeword)).flat(),
    form: [...formWords(channels, 1, SAMPLE.ESTIMATES)],
    mmse: decisionRecords(model.mmseWeights(sliceChannels(channels, 0, 1), SAMPLE.STREAM)).flat(),
  };
}

/** A slot whose last block is short, with no headroom, so that some parts saturate. */
export function gridSample(): Named {
  const { RX, SYMBOLS, SUBCARRIERS, BLOCK_SIZE } = SAMPLE;
  const random = new Random(2);
  const parts = (samples: number): Int16Array => new Int16Array(2 * samples).map(() => random.word());
  const weights = parts(RX * Math.ceil(SUBCARRIERS / BLOCK_SIZE));
  const samples = parts(RX * SYMBOLS * SUBCARRIERS);
  const model = bitTrueModel(ANY_CODEBOOK);
  const floats = Float64Array.from(weights, (part) => part / 2 ** 15);
  const grid = model.combineGrid(floats, samples, { subcarriers: SUBCARRIERS, blockSize: BLOCK_SIZE, headroom: 0 });
  const block = model.combine(floats.subarray(0, 2 * RX), samples, 0);
  return {
    weights: [...packSamples(weights)],
    samples: [...packSamples(samples)],
    combined: [...packSamples(grid.samples)],
    saturated: [grid.saturated],
    // The same samples, all with the first block's weights.
    block_combined: [...packSamples(block.samples)],
    block_saturated: [block.saturated],
  };
}

/**
 * A carrier's histories at the export's own shape, and its predictions by the default and by the coherent predictor.
 */
export function predictorSample({ codebook: { tx }, rx }: Deployment): Named {
  const { TIMES: times, ORDER: order, AHEAD: ahead, CARRIER: subcarriers } = SAMPLE;
  const [history] = fullHistories(estimatedSeries({ tx, rx, times, subcarriers }, 1, 1), times, 1, { snrDb: 20 });
  const predicted = (coherent: boolean): number[] => {
    const prediction = bitTruePredictor({ order, ahead, coherent }).predict(history, history);
    return many(subcarriers, (f) => estimateWords(prediction, f)).flat();
  };
  return {
    histories: many(subcarriers, (f) => historyWords(history, f)).flat(),
    aligned: predicted(false),
    coherent: predicted(true),
  };
}

export interface CodebookSample {
  deployment: Deployment;
  answers: Answers;
}

export function codebookSample({ kernel }: Deployment, { codebook, options }: Sample): CodebookSample {
  const deployment = deploy(kernel, codebook, { rx: SAMPLE.RX, ...options });
  return { deployment, answers: answersOf(bitTrueModel(codebook, options), deployment.scheme, SAMPLE.RX, 2) };
}

/** Each scheme's small codebooks, by their names. */
export function namedSamples({ scheme }: Deployment): [string, Sample][] {
  return FIRMWARES.flatMap((firmware) => Object.entries(firmware.samples(scheme)));
}

/** What the calls for the samples' sizes must return. */
export function sampleSizes({ mobile: { kernel }, codebook, rx }: Deployment): Record<string, number> {
  const { TX, RX, ESTIMATES, TIMES, ORDER } = SAMPLE;
  return {
    FORM_BYTES: kernel.call("qbc_form_bytes", TX),
    SUBBAND_BYTES: kernel.call("qbc_subband_bytes", TX),
    SUBBAND_WORKSPACE_BYTES: kernel.call("qbc_subband_workspace_bytes", TX, RX),
    WEIGHTS_WORKSPACE_BYTES: kernel.call("qbc_weights_workspace_bytes", TX, RX),
    BATCH_BYTES: kernel.call("qbc_batch_bytes", TX, RX, ESTIMATES),
    PREDICTOR_BYTES: kernel.call("qbc_predictor_bytes", TIMES, ORDER),
    PREDICTOR_WORKSPACE_BYTES: kernel.call("qbc_predictor_workspace_bytes", codebook.tx * rx, TIMES, ORDER),
  };
}
