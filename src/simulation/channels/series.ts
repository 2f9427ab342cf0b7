// Series of noisy estimates from a moving mobile, on which to check and to time a predictor.

import { Random } from "../../math/random.js";
import { fromDecibels } from "../../math/special.js";
import { addScaled } from "../../math/vector.js";
import type { ChannelSource, QuantizeOptions } from "../../mobile/channels.js";
import type { History } from "../../mobile/predictor/predictor.js";
import { momentsOf } from "../../mobile/predictor/series.js";
import { modelChannels } from "./models.js";

export interface SeriesOptions {
  tx: number;
  rx: number;
  times: number;
  subcarriers?: number;
  /** In km/h. By default walking pace. */
  speed?: number;
  /** Of the estimates. By default 30. */
  snrDb?: number;
}

/** Flat series are Rayleigh, and carriers are TDL-A. */
export function estimatedSeries(options: SeriesOptions, count: number, seed: number): ChannelSource {
  const { tx, rx, times, subcarriers = 1, speed = 3, snrDb = 30 } = options;
  const model = { channelModel: subcarriers > 1 ? "tdl-a" : "rayleigh", subcarriers, speed, times };
  const source = modelChannels(tx, rx, count, model, seed);
  return {
    ...source,
    part(first, end) {
      const values = Float64Array.from(source.part(first, end).values);
      addScaled(values, new Random(seed, first, 2).gaussianVector(values.length / 2), fromDecibels(-snrDb / 2));
      return { rx, tx, values };
    },
  };
}

/** The first `count` histories of a source that are as long as they can be. */
export function fullHistories(
  source: ChannelSource,
  length: number,
  count: number,
  noise?: QuantizeOptions,
): History[] {
  const found: History[] = [];
  for (const { history } of momentsOf(source, length, noise)) {
    if (history.times === Math.min(length, source.times ?? 1) && found.push(history) === count) break;
  }
  return found;
}
