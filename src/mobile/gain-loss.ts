// Plain QBC aims at the codeword whatever that costs in gain. On a channel of nearly rank one it costs most of it.

import { toDecibels } from "../math/special.js";
import type { ChannelSource } from "./channels.js";

/** Rayleigh channels lose this much against their best antenna about once in a hundred times, at N = M − 1. */
export const SEVERE_LOSS_DB = 15;

const TOLERATED_SHARE = 0.05;
const PART = 4096;

/** The share of the channels that lose that much, and the most that any loses; or nothing where few do. */
export function gainLoss(source: ChannelSource, gains: Float64Array): { share: number; mostDb: number } | undefined {
  let live = 0;
  let severe = 0;
  let mostDb = 0;
  for (let first = 0; first < source.count; first += PART) {
    const { rx, tx, values } = source.part(first, Math.min(first + PART, source.count));
    for (let i = first, at = 0; at < values.length; i++) {
      let best = 0;
      for (let n = 0; n < rx; n++) {
        let energy = 0;
        for (const end = at + 2 * tx; at < end; at++) energy += values[at] * values[at];
        best = Math.max(best, energy);
      }
      if (best === 0) continue;
      // A gain can round to 0, at about 2⁻⁴³ of full scale.
      const lossDb = toDecibels(best / Math.max(gains[i], best * 2 ** -43));
      live++;
      severe += Number(lossDb > SEVERE_LOSS_DB);
      mostDb = Math.max(mostDb, lossDb);
    }
  }
  return severe > TOLERATED_SHARE * live ? { share: severe / live, mostDb } : undefined;
}
