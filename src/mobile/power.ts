// The level of a batch of channels. A file's may carry path loss, which an SNR then has to allow for.

import { InputError } from "../input-error.js";
import { energy } from "../math/vector.js";
import { type ChannelSource, quantizedParts } from "./channels.js";

/** Each carrier, or each channel where there are none, that is not all zero. */
export function* liveCarriers(source: ChannelSource): Generator<Float64Array> {
  const length = 2 * source.rx * source.tx * (source.subcarriers ?? 1);
  for (const { floats } of quantizedParts(source)) {
    const values = Float64Array.from(floats.values);
    for (let at = 0; at < values.length; at += length) {
      const carrier = values.subarray(at, at + length);
      if (energy(carrier) > 0) yield carrier;
    }
  }
}

/** The mean of |h|² over the entries of the live carriers, and how many those are. */
export function meanPower(source: ChannelSource): { power: number; live: number } {
  let power = 0;
  let live = 0;
  for (const carrier of liveCarriers(source)) power += ((2 * energy(carrier)) / carrier.length - power) / ++live;
  return { power, live };
}

/** The factor that gives the channels unit mean power. */
export function normalisingScale(power: number): number {
  if (power === 0) throw new InputError("every channel in the file is zero; give channels with some signal");
  return 1 / Math.sqrt(power);
}

export function scaledSource<Source extends ChannelSource>(source: Source, scale: number): Source {
  const { rx, tx } = source;
  return {
    ...source,
    part: (first, end) => ({
      rx,
      tx,
      values: Float64Array.from(source.part(first, end).values).map((value) => scale * value),
    }),
  };
}
