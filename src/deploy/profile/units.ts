// A profile counts by the unit: one channel, or all the channels of one report with their weights.

import { channelCount, type Q15Channels, sliceChannels } from "../../mobile/channels.js";
import type { AnyDecisions } from "../../mobile/decisions.js";
import type { OfdmMobile } from "../../mobile/mobile.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import type { Scheme } from "../../schemes/scheme.js";

export function unitsOf(channels: Q15Channels, unit = 1): Q15Channels[] {
  return Array.from({ length: channelCount(channels) / unit }, (_, i) =>
    sliceChannels(channels, i * unit, (i + 1) * unit),
  );
}

/** `unit` is the channels of one report, where those are a subband or a carrier. */
export function decideUnits(
  mobile: OfdmMobile<AnyCodebook> & { scheme?: Scheme },
  channels: Q15Channels,
  unit?: number,
): AnyDecisions & { subbandError?: Float64Array } {
  if (unit === undefined) return mobile.decide(channels);
  return mobile.decideSubbands(channels, {
    subband: Math.ceil(unit / (mobile.scheme?.grid.subbandsPerReport ?? 1)),
    subcarriers: unit,
  });
}
