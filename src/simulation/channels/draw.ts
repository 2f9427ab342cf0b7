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

/** How many series a scenario's pool has. A file without an axis of time has series of one. */
export function pooledSeries(scenario: Scenario): number {
  const { tx, rx, channels: { pool, subcarriers = 1, times = 1 } = {} } = scenario;
  return pool ? pool.length / (2 * rx * tx * subcarriers * times) : Number.POSITIVE_INFINITY;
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
  // A series can be used from each time that has enough before it.
  const earliest = -Math.min(...offsets);
  const usableTimes = times - earliest;
  // Two mobiles on one series would have nearly the same channel, so each gets a series of its own.
  const timeOfSeries = new Map<number, number>();
  while (timeOfSeries.size < users) {
    const drawn = random.below(pooledSeries(scenario) * usableTimes);
    const series = Math.floor(drawn / usableTimes);
    if (!timeOfSeries.has(series)) timeOfSeries.set(series, earliest + (drawn % usableTimes));
  }
  return [...timeOfSeries].map(([series, time]) => {
    const now = series * times + time;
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
