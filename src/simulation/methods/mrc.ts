// Maximum-ratio combining: the codeword with the most received power, whatever the interference.

import { mrcAim, mrcWeights } from "../../mobile/mrc-mobile.js";
import type { MethodRules, SimulatedMobile } from "./method.js";

const MOBILE: SimulatedMobile = {
  report: (subbands, codebook) =>
    codebook
      .strongest(subbands.map(mrcAim))
      .map((codeword, s) => [{ codeword, weights: subbands[s].map((channel) => mrcWeights(channel, codeword)) }]),
  receive: (channel, { codeword }) => mrcWeights(channel, codeword),
};

export const MRC: MethodRules = {
  downlink: { by: "streams", mobile: () => MOBILE },
  feedback: { canEmulate: () => false },
  isCombiner: true,
};
