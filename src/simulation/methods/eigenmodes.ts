// The methods that offer a channel's strongest eigenmodes: one of them, or all N for multi-user eigenmode
// transmission (MET). Each has a twin in which the access point knows them exactly.

import { InputError } from "../../input-error.js";
import type { Matrix } from "../../math/matrix.js";
import { singularModes } from "../../math/singular.js";
import { conjugate, normalised } from "../../math/vector.js";
import type { Quantizer } from "../quantizers.js";
import type { MethodRules, Offer, SimulatedMobile } from "./method.js";

/** Each of the `count` modes has a codeword of its own, for its right singular vectors. */
function offerModes(subbands: Matrix[][], count: number, codebook: Quantizer): Offer[][] {
  const streams = subbands.flatMap((subband) => {
    const modes = subband.map((channel) => singularModes(channel.map(conjugate)));
    return Array.from({ length: count }, (_, k) => modes.map((ofChannel) => ofChannel[k]));
  });
  const aims = streams.map((mode) => mode.filter(({ power }) => power > 0).map(({ image }) => normalised(image)));
  const offers = codebook
    .strongest(aims)
    .map((codeword, i) => (aims[i].length > 0 ? [{ codeword, weights: streams[i].map(({ mix }) => mix) }] : []));
  return subbands.map((_, s) => offers.slice(count * s, count * (s + 1)).flat());
}

/** It uses its first `antennas`, and offers `count` modes. */
function eigenMobile(antennas: number, count: number): SimulatedMobile {
  const used = (subband: Matrix[]): Matrix[] => subband.map((channel) => channel.slice(0, antennas));
  return {
    report: (subbands, codebook) => offerModes(subbands.map(used), count, codebook),
    receive: (channel, _, stream) => singularModes(channel.map(conjugate))[stream].mix,
  };
}

export const EIGEN: MethodRules = {
  downlink: { by: "streams", mobile: ({ rx }) => eigenMobile(rx, 1) },
  feedback: { canEmulate: () => true },
  isCombiner: true,
};

/** Zero-forcing to one antenna of each mobile. */
export const CSIT: MethodRules = { downlink: { by: "streams", mobile: () => eigenMobile(1, 1) } };

/** MET is selection among eigenmodes, so it always has a scheduler. */
export const MET_CSIT: MethodRules = {
  downlink: { by: "streams", mobile: ({ rx }) => eigenMobile(rx, rx), scheduler: "greedy" },
};

export const MET: MethodRules = {
  ...MET_CSIT,
  feedback: { canEmulate: () => true, codewords: (rx) => rx },
  check({ codebook }) {
    if ((codebook?.subbands ?? 1) > 1) {
      throw new InputError("met has no rule for a report that covers a carrier; choose another method");
    }
  },
};
