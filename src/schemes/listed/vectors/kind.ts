// The flat kind of set: one channel in each case, a list of codewords, and every stage of the decision.

import { GROUP_SIZE } from "../../../codebook/cone-tree.js";
import { packSamples, unpackSamples } from "../../../math/q15.js";
import { DECISION_STAGES } from "../../../mobile/mobile.js";
import { combinedWords, receptionLengths, weightsOf } from "../../../verify/vectors/kinds/words.js";
import { type Kind, listOfFields } from "../../../verify/vectors/pipeline.js";
import { listOf } from "../../schemes.js";
import { type Case, channelOf, makeCases } from "./cases.js";
import { makeEdgeCases } from "./edge-cases.js";

export const FLAT_SET: Kind<Case> = {
  name: "flat",
  format: "qbc-vectors",
  fields: ["tx", "rx", "codewords", "codebook_at", "seeded", "seed", "noise_q23", "headroom", "instants"],
  inputs: ["codebook", "channel", "samples"],
  stages: [...DECISION_STAGES, "combined", "saturated"],
  intermediates: ["shifts", "kept", "basis", "factor", "metric", "solution"],
  ignores: ["subband"],
  codebookOf: listOfFields,
  storages: {
    stored: () => true,
    indexed: ({ format: { bits } }) => 2 ** bits >= GROUP_SIZE,
    generated: ({ codebook }) => codebook.seed !== undefined,
  },
  cases({ scheme, kernel, ...request }) {
    const options = { ...request, codebook: scheme && listOf(scheme, "a flat set needs one; drop --kind flat") };
    const edges = kernel && makeEdgeCases(options, kernel);
    return { ...edges, cases: [...makeCases(options), ...(edges?.cases ?? [])] };
  },
  write: ({ rx, channel, noiseQ23, samples, headroom }) => [
    { noise_q23: noiseQ23, headroom, instants: samples.length / (2 * rx) },
    { channel: packSamples(channel), samples: packSamples(samples) },
  ],
  read: ({ tx, rx, noise_q23: noiseQ23, headroom, instants }, next) => ({
    noiseQ23,
    headroom,
    channel: unpackSamples(next("channel", rx * tx)),
    samples: unpackSamples(next("samples", rx * instants)),
  }),
  lengths: ({ rx, codebook: { tx }, samples }) => ({
    shifts: rx,
    kept: 1,
    basis: 2 * rx * (tx + rx),
    factor: 2 * rx * rx,
    index: 1,
    metric: 2,
    solution: 2 * rx,
    ...receptionLengths(rx, 1),
    combined: samples.length / (2 * rx),
    saturated: 1,
  }),
  run({ mobile }, testCase) {
    const decision = mobile.trace(channelOf(testCase));
    return {
      ...decision,
      ...combinedWords(mobile.combine(weightsOf(decision.weights), testCase.samples, testCase.headroom)),
    };
  },
  limits: ({ rx, codebook: { tx, size }, samples }) => ({
    MAX_TX: tx,
    MAX_RX: rx,
    MAX_CODEBOOK_WORDS: tx * size,
    MAX_INSTANTS: samples.length / (2 * rx),
  }),
};
