// One trial's channels, from a model or from a user's file, and the mobiles' estimates of them.

import type { Matrix } from "../../math/matrix.js";
import type { Random } from "../../math/random.js";
import { addScaled, scaled } from "../../math/vector.js";
import { type ChannelSource, matrixAt } from "../../mobile/channels.js";
import { liveCarriers, meanPower, normalisingScale } from "../../mobile/power.js";
import type { Scenario } from "../scenario.js";
import { drawCarrier } from "./models.js";

/** The user's channels at unit mean power, in memory that the workers share. Silent carriers are left out. */
export function channelPool(source: ChannelSource): Float32Array {
  const length = 2 * source.rx * source.tx * (source.subcarriers ?? 1);
  const { power, live } = meanPower(source);
  const scale = normalisingScale(power);
  const pool = new Float32Array(new SharedArrayBuffer(4 * length * live));
  let at = 0;
  for (const carrier of liveCarriers(source)) pool.set(scaled(carrier, scale), length * at++);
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
