// Maximum-ratio combining in float64, as a mobile that can stand beside the kernel's.

import { type AnyCodebook, codewordQ15Of, firstChoice } from "../codebook/feedback.js";
import type { Matrix } from "../math/matrix.js";
import { total } from "../math/statistics.js";
import { conjugate, energy, normalised, type Vector } from "../math/vector.js";
import { channelCount, matrixAt, type Q15Channels, sliceChannels } from "../mobile/channels.js";
import { Status, setChoice } from "../mobile/decisions.js";
import { roundedSearch, whatWeightsGive } from "../mobile/float-reference.js";
import { checkedWidth, type MobileSteps, mobileOf, type OfdmMobile, type SearchOptions } from "../mobile/mobile.js";
import { mrcWeights } from "./combiners.js";

/** In the channels' own units, so that a subband's stronger estimates count for more. */
function matricesOf(channels: Q15Channels): Matrix[] {
  return Array.from({ length: channelCount(channels) }, (_, i) =>
    matrixAt(channels, i, 2 ** ((channels.exponents?.[i] ?? 0) - 15)),
  );
}

const hasSignal = (rows: Matrix): boolean => rows.some((row) => energy(row) > 0);

/** It feeds back the codeword with the most received power, ‖Hw‖², and combines with Hw. It takes no account of noise. */
export function mrcMobile<C extends AnyCodebook>(
  codebook: C,
  options: SearchOptions = {},
): Omit<OfdmMobile<C>, "mmseWeights"> {
  const search = roundedSearch(codebook, checkedWidth(codebook, options));
  const errorOf = (channel: Matrix, codeword: Vector): number =>
    whatWeightsGive(channel, mrcWeights(channel, codeword), codeword).error;
  const steps: MobileSteps = {
    takesAnyShape: true,
    decide(channels, out) {
      for (const i of out.status.keys()) {
        const one = sliceChannels(channels, i, i + 1);
        const { choice, codewordQ15 } = steps.searchSubband(one);
        setChoice(out, i, choice);
        steps.receive(one, codewordQ15, out, i);
      }
    },
    searchSubband(channels) {
      const live = matricesOf(channels).filter(hasSignal);
      const { choice, codeword } = search(live.flat().map(conjugate));
      if (live.length === 0)
        return { choice: firstChoice(codebook), error: 1, codewordQ15: codewordQ15Of(codebook, firstChoice(codebook)) };
      return {
        choice,
        error: total(live.map((channel) => errorOf(channel, codeword))) / live.length,
        codewordQ15: codewordQ15Of(codebook, choice),
      };
    },
    receive(channels, codewordQ15, out, first) {
      const codeword = normalised(new Float64Array(codewordQ15));
      for (const [i, channel] of matricesOf(channels).entries()) {
        const weights = mrcWeights(channel, codeword);
        ({ error: out.error[first + i], gain: out.gain[first + i] } = whatWeightsGive(channel, weights, codeword));
        out.weights.set(weights, weights.length * (first + i));
        out.status[first + i] = hasSignal(channel) ? Status.ok : Status.noSignal;
      }
    },
  };
  const { decide, decideSubbands, weightsFor } = mobileOf(codebook, steps);
  return { decide, decideSubbands, weightsFor };
}
