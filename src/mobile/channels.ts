import { checkNumber, checkObject, InputError } from "../input-error.js";
import { checkShape } from "../limits.js";
import type { Matrix } from "../math/matrix.js";
import { Q15_ONE, toQ15 } from "../math/q15.js";
import { Random } from "../math/random.js";
import { fromDecibels } from "../math/special.js";
import { zeros } from "../math/vector.js";

/** N x M channel matrices, one after the other, each row by row, interleaved re, im. */
export interface Channels {
  rx: number;
  tx: number;
  values: ArrayLike<number>;
}

/** A batch that may be too large to hold as floats, read a part at a time. */
export interface ChannelSource {
  rx: number;
  tx: number;
  count: number;
  /** Present where the channels are carriers of so many estimates, which follow each other. */
  subcarriers?: number;
  /** Present where the carriers are series of so many times, one period apart, which follow each other. */
  times?: number;
  part(first: number, end: number): Channels;
}

/** What a mobile takes. Matrix i stands for `values`/32768 × 2^exponents[i]. */
export interface Q15Channels {
  rx: number;
  tx: number;
  values: Int16Array;
  /** Zero where absent. */
  exponents?: Int16Array;
  /** σ for each matrix in units of 2⁻²³ of its full scale. Absent or zero for plain QBC. */
  noiseQ23?: Uint32Array;
  /**
   * From `quantizeChannels` with noise: on how many matrices σ is over 64 times full scale, and counts as only that.
   */
  limitedNoises?: number;
}

export interface QuantizeOptions {
  /** Chooses maximum-SINR combining: total transmit power over noise power, for channels in their own units. */
  snrDb?: number;
  /** Or the noise power itself, σ², in the channels' own units. A precoded channel needs it in this form. */
  noisePower?: number;
}

/** The kernel takes any larger noise amplitude as this one. */
export const MAX_NOISE_Q23 = 2 ** 29;

/** Within these a gain, which is a square, is still a normal double. */
const LARGEST_PEAK = 1e150;
const SMALLEST_PEAK = 1e-140;

export function channelCount(channels: Channels): number {
  checkObject("the channels", channels?.values, "{ rx: 2, tx: 4, values }");
  const { rx, tx, values } = channels;
  // A precoded channel may have one stream.
  checkShape(tx === 1 ? 2 : tx, rx);
  const count = values.length / (2 * rx * tx);
  if (!Number.isInteger(count)) {
    throw new InputError(`${values.length} values are not a whole number of complex ${rx} x ${tx} matrices`);
  }
  return count;
}

/** σ = √(M/P), for unit noise variance. */
export function noiseAmplitude(tx: number, snrDb: number): number {
  if (!Number.isFinite(snrDb)) throw new InputError(`the SNR must be a finite number of dB, not ${snrDb}`);
  return Math.sqrt(tx / fromDecibels(snrDb));
}

/** The least e with every value of the matrix in [−2^e, 2^e), so that int16 data loses nothing. */
function exponentOf(values: ArrayLike<number>, first: number, end: number, channel: number): number {
  let highest = 0;
  let lowest = 0;
  for (let i = first; i < end; i++) {
    highest = Math.max(highest, values[i]);
    lowest = Math.min(lowest, values[i]);
  }
  const peak = Math.max(highest, -lowest);
  if (peak === 0) return 0;
  if (!Number.isFinite(peak)) throw new InputError(`channel ${channel} holds NaN or Inf; remove it or set it to zero`);
  if (peak > LARGEST_PEAK || peak < SMALLEST_PEAK) {
    throw new InputError(
      `channel ${channel} has a peak of ${peak}; scale it to between ${SMALLEST_PEAK} and ${LARGEST_PEAK}`,
    );
  }
  const exponent = Math.round(Math.log2(peak));
  return highest < 2 ** exponent && -lowest <= 2 ** exponent ? exponent : exponent + 1;
}

/** Like `quantizeChannels`, for a part of a larger batch: errors count channels from `firstNumber`. */
function quantizePart(channels: Channels, { snrDb, noisePower }: QuantizeOptions, firstNumber: number): Q15Channels {
  const count = channelCount(channels);
  const { rx, tx, values } = channels;
  const length = 2 * rx * tx;
  const quantized = new Int16Array(values.length);
  const exponents = new Int16Array(count);
  for (let c = 0; c < count; c++) {
    exponents[c] = exponentOf(values, c * length, (c + 1) * length, firstNumber + c);
    const scale = 2 ** -exponents[c];
    for (let i = c * length; i < (c + 1) * length; i++) quantized[i] = toQ15(values[i] * scale);
  }
  if (snrDb !== undefined && noisePower !== undefined) throw new InputError("give snrDb or noisePower, not both");
  if (noisePower !== undefined) checkNumber("the noise power", noisePower, 0, Number.MAX_VALUE);
  const sigma = snrDb === undefined ? Math.sqrt(noisePower ?? Number.NaN) : noiseAmplitude(tx, snrDb);
  if (Number.isNaN(sigma)) return { rx, tx, values: quantized, exponents };
  const noiseQ23 = new Uint32Array(count);
  let limitedNoises = 0;
  for (let c = 0; c < count; c++) {
    const wanted = Math.round(sigma * 2 ** (23 - exponents[c]));
    // At least one unit, since zero would mean plain QBC.
    noiseQ23[c] = Math.min(MAX_NOISE_Q23, Math.max(1, wanted));
    if (wanted > MAX_NOISE_Q23 && quantized.subarray(c * length, (c + 1) * length).some(Boolean)) limitedNoises++;
  }
  return { rx, tx, values: quantized, exponents, noiseQ23, limitedNoises };
}

/** Floats to Q15, with one power-of-two exponent per matrix. Refuses NaN and Inf, naming the channel. */
export function quantizeChannels(channels: Channels, options: QuantizeOptions = {}): Q15Channels {
  checkObject("the options", options, "{ snrDb: 10 }");
  return quantizePart(channels, options, 0);
}

/** The rows of matrix i, times `scale`. */
export function matrixAt({ rx, tx, values }: Channels, i: number, scale = 1): Matrix {
  const rows: Matrix = [];
  for (let n = 0, at = 2 * tx * rx * i; n < rx; n++) {
    const row = zeros(tx);
    for (let k = 0; k < row.length; k++) row[k] = values[at++] * scale;
    rows.push(row);
  }
  return rows;
}

/** Matrix i in the channels' own units. */
export function ownUnitsAt(channels: Q15Channels, i: number): Matrix {
  return matrixAt(channels, i, 2 ** ((channels.exponents?.[i] ?? 0) - 15));
}

/** Matrix i and its σ, with full scale as 1. */
export function dequantize(channels: Q15Channels, i: number): { channel: Matrix; sigma: number } {
  const sigma = Math.min(channels.noiseQ23?.[i] ?? 0, MAX_NOISE_Q23) / 2 ** 23;
  return { channel: matrixAt(channels, i, 1 / Q15_ONE), sigma };
}

export function channelsOf(matrices: Matrix[]): Channels {
  const rx = matrices[0].length;
  const length = matrices[0][0].length;
  const values = new Float64Array(matrices.length * rx * length);
  for (const [i, row] of matrices.flat().entries()) values.set(row, i * length);
  return { rx, tx: length / 2, values };
}

export function sliceChannels(
  { rx, tx, values, exponents, noiseQ23 }: Q15Channels,
  first: number,
  end: number,
): Q15Channels {
  return {
    rx,
    tx,
    values: values.subarray(2 * rx * tx * first, 2 * rx * tx * end),
    exponents: exponents?.subarray(first, end),
    noiseQ23: noiseQ23?.subarray(first, end),
  };
}

/** Each matrix follows from the seed and its number alone. */
export function rayleighChannels(tx: number, rx: number, count: number, seed: number): ChannelSource {
  checkShape(tx, rx);
  const part = (first: number, end: number): Channels => {
    const values = new Float64Array(2 * rx * tx * (end - first));
    for (let i = first; i < end; i++)
      values.set(new Random(seed, i).gaussianVector(rx * tx), 2 * rx * tx * (i - first));
    return { rx, tx, values };
  };
  return { rx, tx, count, part };
}

export interface ChannelPart {
  first: number;
  floats: Channels;
  quantized: Q15Channels;
}

export function* quantizedParts(source: ChannelSource, options: QuantizeOptions = {}): Generator<ChannelPart> {
  // A part holds whole carriers.
  const { subcarriers = 1 } = source;
  const partSize = subcarriers * Math.ceil(4096 / subcarriers);
  for (let first = 0; first < source.count; first += partSize) {
    const floats = source.part(first, Math.min(first + partSize, source.count));
    yield { first, floats, quantized: quantizePart(floats, options, first) };
  }
}
