import { percentile } from "../../math/statistics.js";
import { channelCount, type Q15Channels, sliceChannels } from "../../mobile/channels.js";
import type { OfdmMobile } from "../../mobile/mobile.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import { decideUnits, unitsOf } from "./units.js";

export interface Timing {
  /** In a batch: the median round. */
  nsPerDecision: number;
  /** One channel to a call, the call and the clock included. */
  singleNs: { p50: number; p90: number; p99: number; max: number };
}

function nanoseconds(run: () => void): number {
  const start = performance.now();
  run();
  return 1e6 * (performance.now() - start);
}

/**
 * Nanoseconds a decision in each of at least three rounds, rising.
 * As long again goes before, for the engine to optimise.
 */
export function timeRounds(
  mobile: OfdmMobile<AnyCodebook>,
  channels: Q15Channels,
  seconds: number,
  subband?: number,
): number[] {
  const roundsFor = (least: number): number[] => {
    const rounds: number[] = [];
    for (const end = performance.now() + 1000 * seconds; rounds.length < least || performance.now() < end; ) {
      rounds.push(
        (nanoseconds(() => decideUnits(mobile, channels, subband)) * (subband ?? 1)) / channelCount(channels),
      );
    }
    return rounds;
  };
  roundsFor(1);
  return roundsFor(3).sort((a, b) => a - b);
}

/** Of a slow codebook's channels, only so many are timed as take this long in one round. */
const MOST_ROUND_NS = 2e8;

export function timeDecisions(mobile: OfdmMobile<AnyCodebook>, all: Q15Channels, subband?: number): Timing {
  const timeOne = (unit: Q15Channels): number => nanoseconds(() => decideUnits(mobile, unit, subband));
  const first = sliceChannels(all, 0, subband ?? 1);
  const channels = sliceChannels(
    all,
    0,
    (subband ?? 1) * Math.ceil(MOST_ROUND_NS / Math.min(timeOne(first), timeOne(first))),
  );
  const nsPerDecision = percentile(timeRounds(mobile, channels, 0.25, subband), 50);
  const singles = unitsOf(channels, subband);
  const timeEach = (): number[] => singles.map(timeOne);
  timeEach();
  const sorted = timeEach().sort((a, b) => a - b);
  const [p50, p90, p99, max] = [50, 90, 99, 100].map((percent) => percentile(sorted, percent));
  return { nsPerDecision, singleNs: { p50, p90, p99, max } };
}
