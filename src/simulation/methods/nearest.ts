// QBC, and maximum-SINR combining, which is QBC on the channel with its noise appended.

import { checkQbcShape } from "../../limits.js";
import { noiseAmplitude } from "../../mobile/channels.js";
import { aimsOf, subspaceOf, weightsFor } from "../../mobile/float-reference.js";
import type { MethodRules, SimulatedMobile } from "./method.js";

/** It feeds back the codeword nearest to the subspace, by the steps of the float reference. */
function nearestMobile(sigma: number): SimulatedMobile {
  return {
    report(subbands, codebook) {
      const subspaces = subbands.map((subband) => subband.map((channel) => subspaceOf(channel, sigma)));
      return codebook
        .strongest(...aimsOf(subspaces))
        .map((codeword, s) => [
          { codeword, weights: subbands[s].map((channel, f) => weightsFor(channel, subspaces[s][f], codeword)) },
        ]);
    },
    receive: (channel, { codeword }) => weightsFor(channel, subspaceOf(channel, sigma), codeword),
  };
}

export const QBC: MethodRules = {
  downlink: { by: "streams", mobile: () => nearestMobile(0) },
  feedback: { canEmulate: () => true },
  onKernel: () => ({}),
  isCombiner: true,
  checkShape: checkQbcShape,
};

export const MAX_SINR: MethodRules = {
  downlink: { by: "streams", mobile: ({ tx, snrDb }) => nearestMobile(noiseAmplitude(tx, snrDb)) },
  feedback: { canEmulate: () => false },
  onKernel: (snrDb) => ({ snrDb }),
  isCombiner: true,
};
