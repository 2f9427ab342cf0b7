// One trial's channels, from a model or from a user's file, and the mobiles' estimates of them.

import { InputError } from "../../input-error.js";
import type { Matrix } from "../../math/matrix.js";
import type { Random } from "../../math/random.js";
import { addScaled, energy, scaled } from "../../math/vector.js";
import { type ChannelSource, matrixAt, quantizedParts } from "../../mobile/channels.js";
import type { Scenario } from "../scenario.js";
import { drawCarrier } from "./models.js";

/** The user's channels at unit mean power, in memory that the workers share. Silent carriers are left out. */
export function channelPool(source: ChannelSource): Float32Array {
  const length = 2 * source.rx * source.tx * (source.subcarriers ?? 1);
  const live = function* (): Generator<Float64Array> {
    for (const { floats } of quantizedParts(source)) {
      const values = Float64Array.from(floats.values);
      for (let at = 0; at < values.length; at += length) {
        const matrix = values.subarray(at, at + length);
        if (energy(matrix) > 0) yield matrix;
      }
    }
  };
  let count = 0;
  let meanPower = 0;
  for (const matrix of live()) meanPower += ((2 * energy(matrix)) / length - meanPower) / ++count;
  if (count === 0) throw new InputError("every channel in the file is zero; give channels with some signal");
  const pool = new Float32Array(new SharedArrayBuffer(4 * length * count));
  let at = 0;
  for (const matrix of live()) pool.set(scaled(matrix, 1 / Math.sqrt(meanPower)), length * at++);
  return pool;
}

/** A carrier for each of `users` mobiles. */
export function drawChannels({ tx, rx, channels = {} }: Scenario, users: number, random: Random): Matrix[][] {
  const { pool, subcarriers = 1 } = channels;
  if (!pool) return Array.from({ length: users }, () => drawCarrier(tx, rx, channels, random));
  const drawn = new Set<number>();
  while (drawn.size < users) drawn.add(random.below(pool.length / (2 * rx * tx * subcarriers)));
  return [...drawn].map((i) =>
    Array.from({ length: subcarriers }, (_, f) => matrixAt({ rx, tx, values: pool }, i * subcarriers + f)),
  );
}

/** The entry-by-entry MMSE estimate from √(βP)·H + noise, where βP is `pilotEnergy`. */
export function estimateChannel(channel: Matrix, pilotEnergy: number, random: Random): Matrix {
  const amplitude = Math.sqrt(pilotEnergy);
  return channel.map((row) =>
    scaled(addScaled(random.gaussianVector(row.length / 2), row, amplitude), amplitude / (1 + pilotEnergy)),
  );
}
