// The combiners that the paper compares, in float64. Each chooses one codeword for a subband, which may be one
// channel, and weights for each of its channels.

import { innerWithEach, type Matrix } from "../math/matrix.js";
import { singularModes } from "../math/singular.js";
import { total } from "../math/statistics.js";
import { conjugate, energy, innerPower, normalised, unitVector, type Vector } from "../math/vector.js";
import { aimsOf, subspaceOf, weightsFor } from "../mobile/float-reference.js";

/** A codebook, real or emulated. */
export interface Quantizer {
  /**
   * For the vectors v of each subband of whole carriers, a codeword w with a large Σ |vᴴw|².
   * An emulated codebook takes only orthonormal vectors.
   */
  strongest(aims: Matrix[], wholes?: number[]): Vector[];
  /** The codeword nearest to any of the unit vectors. */
  nearestToAny(lines: Matrix): Vector;
}

/** What a mobile settles on for one stream. */
export interface Offer {
  codeword: Vector;
  /** For each channel of the subband. */
  weights: Vector[];
  /** Where the report is used later: the weights for the channels as the mobile then knows them. */
  laterWeights?: Vector[];
}

/** With σ = 0 this is QBC, and otherwise maximum-SINR combining. */
export function chooseNearest(subbands: Matrix[][], codebook: Quantizer, sigma: number): Offer[] {
  const subspaces = subbands.map((subband) => subband.map((channel) => subspaceOf(channel, sigma)));
  return codebook.strongest(...aimsOf(subspaces)).map((codeword, s) => ({
    codeword,
    weights: subbands[s].map((channel, f) => weightsFor(channel, subspaces[s][f], codeword)),
  }));
}

/** Hw, of unit norm. */
export function mrcWeights(channel: Matrix, codeword: Vector): Vector {
  const received = innerWithEach(channel.map(conjugate), codeword);
  return energy(received) > 0 ? normalised(received) : unitVector(channel.length, 0);
}

export function chooseMrc(subbands: Matrix[][], codebook: Quantizer): Offer[] {
  return codebook
    .strongest(subbands.map((subband) => subband.flat().map(conjugate)))
    .map((codeword, s) => ({ codeword, weights: subbands[s].map((channel) => mrcWeights(channel, codeword)) }));
}

/** One antenna serves the whole subband: the one whose directions a codeword fits best. */
export function chooseAntenna(subband: Matrix[], codebook: Quantizer): Offer {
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

/** The strongest `count` eigenmodes. Each has a codeword of its own, for its right singular vectors. */
export function chooseEigenmodes(subbands: Matrix[][], count: number, quantize: Quantizer["strongest"]): Offer[][] {
  const streams = subbands.flatMap((subband) => {
    const modes = subband.map((channel) => singularModes(channel.map(conjugate)));
    return Array.from({ length: count }, (_, k) => modes.map((ofChannel) => ofChannel[k]));
  });
  const aims = streams.map((mode) => mode.filter(({ power }) => power > 0).map(({ image }) => normalised(image)));
  const offers = quantize(aims).map((codeword, i) =>
    aims[i].length > 0 ? [{ codeword, weights: streams[i].map(({ mix }) => mix) }] : [],
  );
  return subbands.map((_, s) => offers.slice(count * s, count * (s + 1)).flat());
}

/** (GGᴴ + I)⁻¹ G e, for a precoded channel G in unit noise and the unit vector e of one stream. */
export function mmseWeights(precoded: Matrix, stream: number): Vector {
  return weightsFor(precoded, subspaceOf(precoded, 1), unitVector(precoded[0].length / 2, stream));
}
