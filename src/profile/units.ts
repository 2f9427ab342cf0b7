// A profile counts by the unit: one channel, or one subband with all its weights.

import { channelCount, type Q15Channels, sliceChannels } from "../mobile/channels.js";
import type { OfdmMobile } from "../mobile/mobile.js";
import type { AnyCodebook } from "../schemes/schemes.js";

export function unitsOf(channels: Q15Channels, subband = 1): Q15Channels[] {
  return Array.from({ length: channelCount(channels) / subband }, (_, i) =>
    sliceChannels(channels, i * subband, (i + 1) * subband),
  );
}

export function decideUnits(mobile: OfdmMobile<AnyCodebook>, channels: Q15Channels, subband?: number): void {
  if (subband === undefined) mobile.decide(channels);
  else mobile.decideSubbands(channels, { subband });
}
