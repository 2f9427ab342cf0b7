// One trial's channels, from a model or from a user's file, and the mobiles' estimates of them.

import { many } from "../../math/lists.js";
import type { Matrix } from "../../math/matrix.js";
import type { Random } from "../../math/random.js";
import { addScaled, scaled } from "../../math/vector.js";
import { type ChannelSource, matrixAt } from "../../mobile/channels.js";
import { liveCarriers, meanPower, normalisingScale } from "../../mobile/power.js";
import { type Scenario, timesOf } from "../scenario.js";
import { drawSeries } from "./models.js";
import { motionOf, STILL } from "./motion.js";

/** The user's channels at unit mean power, in memory that the workers share. Silent series are left out. */
export function channelPool(source: ChannelSource): Float32Array {
  const scale = normalisingScale(meanPower(source).power);
  const series = { ...source, subcarriers: (source.subcarriers ?? 1) * (source.times ?? 1) };
  const length = 2 * source.rx * source.tx * series.subcarriers;
  const pool = new Float32Array(new SharedArrayBuffer(4 * length * meanPower(series).live));
  let at = 0;
  for (const values of liveCarriers(series)) pool.set(scaled(values, scale), length * at++);
  return pool;
}

/** How many draws a scenario's pool offers: each series, from each time that has enough before it. */
export function poolSize(scenario: Scenario): number {
  const { tx, rx, channels: { pool, subcarriers = 1, times = 1 } = {} } = scenario;
  if (!pool) return Number.POSITIVE_INFINITY;
  return (pool.length / (2 * rx * tx * subcarriers * times)) * (times + Math.min(...timesOf(scenario)));
}

/** For each of `users` mobiles, a carrier at each of the scenario's times. */
export function drawChannels(
  scenario: Scenario,
  users: number,
  random: Random,
  motionRandom: () => Random,
): Matrix[][][] {
  const { tx, rx, channels = {} } = scenario;
  const { pool, subcarriers = 1, times = 1 } = channels;
  const offsets = timesOf(scenario);
  if (!pool) {
    const motion = offsets.length > 1 ? motionOf(channels, offsets, motionRandom()) : STILL;
    return many(users, () => drawSeries(tx, rx, channels, random, motion));
  }
  const drawn = new Set<number>();
  while (drawn.size < users) drawn.add(random.below(poolSize(scenario)));
  const earliest = -Math.min(...offsets);
  return [...drawn].map((i) => {
    const now = i + earliest * (1 + Math.floor(i / (times - earliest)));
    return offsets.map((offset) =>
      Array.from({ length: subcarriers }, (_, f) =>
        matrixAt({ rx, tx, values: pool }, (now + offset) * subcarriers + f),
      ),
    );
  });
}

/** The entry-by-entry MMSE estimate from √(βP)·H + noise, where βP is `pilotEnergy`. */
export function estimateChannel(channel: Matrix, pilotEnergy: number, random: Random): Matrix {
  const amplitude = Math.sqrt(pilotEnergy);
  return channel.map((row) =>
    scaled(addScaled(random.gaussianVector(row.length / 2), row, amplitude), amplitude / (1 + pilotEnergy)),
  );
}
