// What staged codebooks of each size give a mobile that moves: found by simulating the kernel.

import { feedbackBits, type Link } from "../math/closed-forms.js";
import { UNKNOWN } from "../math/curves.js";
import type { Estimate } from "../math/statistics.js";
import {
  defaultRank,
  MIN_STAGED_BITS,
  mostStagedBits,
  STAGE_BITS,
  stagedCodebook,
} from "../schemes/staged/codebook.js";
import type { MotionOptions } from "./channels/motion.js";
import { estimatedSeconds } from "./feasibility.js";
import { seriesOf } from "./request.js";
import { type RunOptions, simulate } from "./runner.js";
import type { Scenario } from "./scenario.js";

export const WAYS = ["still", "lastEstimate", "predicted"] as const;
type Way = (typeof WAYS)[number];

export interface MovingPlan {
  pilots: number;
  width: number;
  trials: number;
  /** Sum rates. */
  sizes: ({ bits: number } & Record<Way, Estimate>)[];
  /** The fewest bits whose rate is near the best of the sizes. */
  enoughBits: Record<Way, number>;
}

export const NEAR_THE_BEST = 0.97;

/** With no noise in its estimates a predictor would look better than any real one is. */
const USUAL_PILOTS = 4;

const WIDTH = 4;
const MOST_SIZES = 8;
const CORE_SECONDS = 20;

export async function planMoving(
  link: Link,
  motion: MotionOptions & { delay?: number },
  options: RunOptions,
): Promise<MovingPlan> {
  const { tx, rx, snrDb, pilots = USUAL_PILOTS } = link;
  // Past the bits that the scaling law asks of one antenna for so small a gap, even a still mobile gains little.
  const most = Math.min(mostStagedBits(tx, defaultRank(tx, rx)), 16 + feedbackBits({ tx, rx: 1, snrDb }, 0.1));
  const step = STAGE_BITS * Math.max(1, Math.ceil((most - MIN_STAGED_BITS) / (STAGE_BITS * (MOST_SIZES - 1))));
  const allBits = Array.from(
    { length: Math.floor((most - MIN_STAGED_BITS) / step) + 1 },
    (_, i) => MIN_STAGED_BITS + i * step,
  );
  const codebook = allBits.map((bits) => stagedCodebook({ tx, rx, bits }));
  const common = {
    tx,
    rx,
    snrDb,
    pilots,
    codebook,
    width: WIDTH,
    method: "max-sinr",
    engine: "wasm",
    receiver: "mmse",
  } as const;
  const scenariosAt = (trials: number): Scenario[] =>
    [{}, motion, { ...motion, predict: 4 }].flatMap((own) =>
      seriesOf({ ...common, ...own, trials }).flatMap(({ scenarios }) => scenarios),
    );
  const secondsEach = scenariosAt(100).reduce((sum, scenario) => sum + estimatedSeconds(scenario), 0) / 100;
  const trials = Math.max(20, Math.min(2000, Math.round(CORE_SECONDS / secondsEach)));
  const points = await simulate(scenariosAt(trials), options);
  const byWay = <Value>(valueFor: (way: Way, w: number) => Value): Record<Way, Value> =>
    Object.fromEntries(WAYS.map((way, w) => [way, valueFor(way, w)])) as Record<Way, Value>;
  const sizes = allBits.map((bits, i) => ({
    bits,
    ...byWay((_, w) => points[w * allBits.length + i]?.sumRate ?? UNKNOWN),
  }));
  const enoughBits = byWay((way) => {
    const best = Math.max(...sizes.map((size) => size[way].mean));
    return allBits[sizes.findIndex((size) => size[way].mean >= NEAR_THE_BEST * best)];
  });
  return { pilots, width: WIDTH, trials, sizes, enoughBits };
}
