// Antenna selection. One antenna serves the whole subband: the one whose directions a codeword fits best.

import { InputError } from "../../input-error.js";
import type { Matrix } from "../../math/matrix.js";
import { total } from "../../math/statistics.js";
import { conjugate, energy, innerPower, normalised, unitVector } from "../../math/vector.js";
import { LEAST_BITS_FOR_ANY, type Quantizer } from "../quantizers.js";
import type { MethodRules, Offer, SimulatedMobile } from "./method.js";

function chooseAntenna(subband: Matrix[], codebook: Quantizer): Offer {
  const rx = subband[0].length;
  const lines = Array.from({ length: rx }, (_, n) =>
    subband.flatMap((channel) => (energy(channel[n]) > 0 ? [normalised(conjugate(channel[n]))] : [])),
  );
  const shared = subband.length === 1 ? codebook.nearestToAny(lines.flat()) : undefined;
  const codewords = lines.map((own) => shared ?? codebook.strongest([own])[0]);
  const fits = lines.map((own, n) => total(own.map((line) => innerPower(line, codewords[n]))));
  const best = fits.indexOf(Math.max(...fits));
  return { codeword: codewords[best], weights: subband.map(() => unitVector(rx, best)) };
}

const MOBILE: SimulatedMobile = {
  report: (subbands, codebook) => subbands.map((subband) => [chooseAntenna(subband, codebook)]),
  receive: (_, { weights }) => weights[0],
};

export const ANTENNA: MethodRules = {
  downlink: { by: "streams", mobile: () => MOBILE },
  feedback: { canEmulate: ({ bits }) => bits >= LEAST_BITS_FOR_ANY },
  isCombiner: true,
  check({ codebook }) {
    if ((codebook?.subbands ?? 1) > 1) {
      throw new InputError("antenna has no rule for a report that covers a carrier; choose another method");
    }
  },
};
