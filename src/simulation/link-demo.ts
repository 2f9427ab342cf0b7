// One downlink slot at symbol level: decisions in WebAssembly, beams from the indices, QAM through the combiner.

import { sinr, zeroForce } from "../access-point/zero-forcing.js";
import type { Codebook } from "../codebook/codebook.js";
import { innerWithEach, linearCombination, type Matrix } from "../math/matrix.js";
import { Q15_ONE, toQ15 } from "../math/q15.js";
import { Random } from "../math/random.js";
import { fromDecibels } from "../math/special.js";
import { addScaled, conjugate, energy, innerPower, type Vector } from "../math/vector.js";
import { channelsOf, quantizeChannels } from "../mobile/channels.js";
import { weightsAt } from "../mobile/decisions.js";
import { effectiveChannel, floatMobile } from "../mobile/float-reference.js";
import type { Kernel } from "../mobile/kernel.js";
import type { FixedPointMobile } from "../mobile/mobile.js";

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

/** The power of the output along the known symbols, over the power of all that is left. */
function measureSinr(mobile: FixedPointMobile, weights: Vector, samples: Int16Array, symbols: Vector): number {
  const output = Float64Array.from(mobile.combine(weights, samples).samples, (value) => value / Q15_ONE);
  const signal = innerPower(symbols, output) / energy(symbols);
  return signal / (energy(output) - signal);
}

/** M mobiles, on Rayleigh channels. */
export function runSlot(kernel: Kernel, { codebook, rx, snrDb, symbols: count, seed }: Slot): MobileReport[] {
  const random = new Random(seed);
  const channels = Array.from({ length: codebook.tx }, () => random.gaussianMatrix(rx, codebook.tx));
  const quantized = quantizeChannels(channelsOf(channels));
  const mobile = kernel.mobile(codebook, { rx });
  const fixed = mobile.decide(quantized);
  const float = floatMobile(codebook).decide(quantized);
  const reports = channels.map(
    (_, k): MobileReport => ({
      index: fixed.index[k],
      floatIndex: float.index[k],
      error: fixed.error[k],
      floatError: float.error[k],
    }),
  );

  const power = fromDecibels(snrDb);
  const { served, beams } = zeroForce(reports.map(({ index }) => codebook.codeword(index)));
  const predicted = sinr(
    served.map((k) => effectiveChannel(channels[k], weightsAt(fixed, k))),
    beams,
    power,
  );
  const streams = served.map(() => qamSymbols(count, random));
  const amplitude = Math.sqrt(power / served.length);
  const transmitted = Array.from({ length: count }, (_, t) =>
    linearCombination(
      beams,
      Float64Array.from(streams.flatMap((stream) => [amplitude * stream[2 * t], amplitude * stream[2 * t + 1]])),
    ),
  );
  for (const [beam, k] of served.entries()) {
    reports[k].predictedSinr = predicted[beam];
    reports[k].measuredSinr = measureSinr(
      mobile,
      weightsAt(fixed, k),
      receive(channels[k], transmitted, random),
      streams[beam],
    );
  }
  return reports;
}
