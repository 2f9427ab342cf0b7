// Maximum-ratio combining in float64, as a mobile that can stand beside the kernel's.

import { Status } from "../kernel/abi.js";
import { innerWithEach, type Matrix } from "../math/matrix.js";
import { total } from "../math/statistics.js";
import { conjugate, energy, normalised, unitVector, type Vector } from "../math/vector.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import { schemeOf } from "../schemes/schemes.js";

import { channelCount, ownUnitsAt, type Q15Channels } from "./channels.js";
import { whatWeightsGive } from "./float-reference.js";
import { type MobileSteps, mobileOf, type OfdmMobile } from "./mobile.js";

/** Hw, of unit norm. */
export function mrcWeights(channel: Matrix, codeword: Vector): Vector {
  const received = innerWithEach(channel.map(conjugate), codeword);
  return energy(received) > 0 ? normalised(received) : unitVector(channel.length, 0);
}

/** What a float search takes for a subband: every row of every channel. */
export function mrcAim(subband: Matrix[]): Matrix {
  return subband.flat().map(conjugate);
}

/** In the channels' own units, so that a subband's stronger estimates count for more. */
function matricesOf(channels: Q15Channels): Matrix[] {
  return Array.from({ length: channelCount(channels) }, (_, i) => ownUnitsAt(channels, i));
}

const hasSignal = (rows: Matrix): boolean => rows.some((row) => energy(row) > 0);

/**
 * It feeds back the codeword with the most received power, ‖Hw‖², and combines with Hw. It takes no account of noise.
 */
export function mrcMobile<C extends AnyCodebook>(
  codebook: C,
  options: SearchOptions = {},
): Omit<OfdmMobile<C>, "mmseWeights"> {
  const scheme = schemeOf(codebook, options);
  const search = scheme.engines.float(true);
  const errorOf = (channel: Matrix, codeword: Vector): number =>
    whatWeightsGive(channel, mrcWeights(channel, codeword), codeword).error;
  const steps: MobileSteps = {
    takesAnyShape: true,
    search(subbands) {
      const live = subbands.map((channels) => matricesOf(channels).filter(hasSignal));
      const { report, codewords } = search(live.map(mrcAim));
      const errors = live.map((own, s) =>
        own.length > 0 ? total(own.map((channel) => errorOf(channel, codewords[s]))) / own.length : 1,
      );
      return { report, errors, codewordsQ15: scheme.format.codewordsQ15(report) };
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
  const { decide, decideSubbands, weightsFor } = mobileOf<C>(scheme, steps);
  return { decide, decideSubbands, weightsFor };
}
