// One downlink slot at symbol level: decisions in WebAssembly, beams from the indices, QAM through the combiner.

import { sinr, zeroForce } from "../access-point/zero-forcing.js";
import type { Codebook } from "../codebook/codebook.js";
import { innerWithEach, linearCombination, type Matrix } from "../math/matrix.js";
import { Q15_ONE, toQ15 } from "../math/q15.js";
import { Random } from "../math/random.js";
import { fromDecibels } from "../math/special.js";
import { addScaled, conjugate, energy, inner, scaled, type Vector } from "../math/vector.js";
import { channelsOf, quantizeChannels } from "../mobile/channels.js";
import { type AnyDecisions, codewordsOf, weightsAt } from "../mobile/decisions.js";
import { effectiveChannel, floatMobile } from "../mobile/float-reference.js";
import type { Kernel } from "../mobile/kernel.js";
import type { FixedPointMobile } from "../mobile/mobile.js";
import type { AnyCodebook } from "../schemes/codebooks.js";
import { schemeOf } from "../schemes/schemes.js";

export interface Slot {
  codebook: Codebook;
  rx: number;
  snrDb: number;
  symbols: number;
  seed: number;
}

export interface MobileReport {
  index: number;
  floatIndex: number;
  error: number;
  floatError: number;
  /** Both absent for a mobile that was left out. */
  predictedSinr?: number;
  measuredSinr?: number;
}

/** 16-QAM of unit mean power. */
function qamSymbols(count: number, random: Random): Vector {
  return new Float64Array(2 * count).map(() => (2 * random.below(4) - 3) / Math.sqrt(10));
}

/** The mobile's Q15 samples, with its gain control putting the largest at full scale. */
function receive(channel: Matrix, transmitted: Matrix, random: Random): Int16Array {
  const vectors = channel.map(conjugate);
  const samples = transmitted.flatMap((x) => [
    ...addScaled(innerWithEach(vectors, x), random.gaussianVector(channel.length), 1),
  ]);
  const peak = samples.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  return Int16Array.from(samples, (value) => toQ15(value / peak));
}

export interface Downlink {
  /** For each mobile that is served. */
  served: number[];
  beams: Matrix;
  sinrs: number[];
}

/** Zero-forcing at equal power on what the mobiles fed back, and the SINRs that their true channels then give. */
export function zeroForcedLink(
  channels: Matrix[],
  codebook: AnyCodebook,
  decisions: AnyDecisions,
  snrDb: number,
): Downlink {
  const { served, beams } = zeroForce(codewordsOf(schemeOf(codebook), decisions));
  const effective = served.map((k) => effectiveChannel(channels[k], weightsAt(decisions, k)));
  return { served, beams, sinrs: sinr(effective, beams, fromDecibels(snrDb)) };
}

export interface Heard {
  /** The combiner's output, scaled and turned to fit the symbols that were sent. */
  points: Vector;
  /** The power of the output along those symbols, over the power of all that is left. */
  sinr: number;
}

/** Sends `count` 16-QAM symbols to each served mobile, through its channel, the noise and the kernel's data path. */
export function sendSymbols(
  mobile: Pick<FixedPointMobile, "combine">,
  channels: Matrix[],
  decisions: AnyDecisions,
  { served, beams }: Downlink,
  snrDb: number,
  count: number,
  random: Random,
): Heard[] {
  const streams = served.map(() => qamSymbols(count, random));
  const amplitude = Math.sqrt(fromDecibels(snrDb) / served.length);
  const transmitted = Array.from({ length: count }, (_, t) =>
    linearCombination(
      beams,
      Float64Array.from(streams.flatMap((stream) => [amplitude * stream[2 * t], amplitude * stream[2 * t + 1]])),
    ),
  );
  return served.map((k, beam) => {
    const { samples } = mobile.combine(weightsAt(decisions, k), receive(channels[k], transmitted, random));
    const output = Float64Array.from(samples, (value) => value / Q15_ONE);
    const symbols = streams[beam];
    const { re, im } = inner(symbols, output);
    const signal = (re * re + im * im) / energy(symbols);
    return { points: scaled(output, re / signal, -im / signal), sinr: signal / (energy(output) - signal) };
  });
}

/** M mobiles, on Rayleigh channels. */
export function runSlot(kernel: Kernel, { codebook, rx, snrDb, symbols: count, seed }: Slot): MobileReport[] {
  const random = new Random(seed);
  const channels = Array.from({ length: codebook.tx }, () => random.gaussianMatrix(rx, codebook.tx));
  const quantized = quantizeChannels(channelsOf(channels));
  const mobile = kernel.mobile(codebook, { rx });
  const [fixed, float] = [mobile, floatMobile(codebook)].map((each) => each.decide(quantized));
  const link = zeroForcedLink(channels, codebook, fixed, snrDb);
  const heard = sendSymbols(mobile, channels, fixed, link, snrDb, count, random);
  return channels.map((_, k) => ({
    index: fixed.index[k],
    floatIndex: float.index[k],
    error: fixed.error[k],
    floatError: float.error[k],
    predictedSinr: link.sinrs[link.served.indexOf(k)],
    measuredSinr: heard[link.served.indexOf(k)]?.sinr,
  }));
}
