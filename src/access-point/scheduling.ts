// Whom to serve, and with what power, from nothing but what the mobiles fed back.

import { checkChoice, checkNumber, checkNumbers, checkObject } from "../input-error.js";
import type { Matrix } from "../math/matrix.js";
import { waterfill, waterfilledRate } from "./waterfilling.js";
import { checkVectors, PseudoInverse, sumRate, zeroForcingBeams } from "./zero-forcing.js";

export const SCHEDULERS = ["none", "greedy", "aware"] as const;
export type Scheduler = (typeof SCHEDULERS)[number];

/** What the access point knows of one mobile. */
export interface Feedback {
  codeword: Float64Array;
  gain: number;
  error: number;
}

export interface Schedule {
  /** The mobiles that get a beam, by their places in the feedback. The other two lists follow this one. */
  served: number[];
  beams: Float64Array[];
  powers: number[];
}

/** What a mobile reports for a subband: its mean gain, and the error that gives its mean leakage, gain·error. */
export function subbandFeedback(codeword: Float64Array, gains: ArrayLike<number>, errors: ArrayLike<number>): Feedback {
  checkNumbers("the gains", gains);
  checkNumbers("the errors", errors, gains.length);
  return meanFeedback(codeword, gains, errors);
}

/** `subbandFeedback`, for callers whose arguments are known to be good. */
export function meanFeedback(codeword: Float64Array, gains: ArrayLike<number>, errors: ArrayLike<number>): Feedback {
  let gain = 0;
  let leakage = 0;
  for (let f = 0; f < gains.length; f++) {
    gain += gains[f];
    leakage += gains[f] * errors[f];
  }
  return { codeword, gain: gain / gains.length, error: gain > 0 ? leakage / gain : 1 };
}

/** The sum rate that the access point expects from a set of mobiles, given each beam's fit. */
type Prediction = (set: Feedback[], fits: number[]) => number;

/** Dimić and Sidiropoulos: add the mobile that raises the prediction most, until none does. */
function selectGreedily(
  feedback: Feedback[],
  predict: Prediction,
): { served: number[]; beams: Matrix; fits: number[] } {
  const inverse = new PseudoInverse();
  const served: number[] = [];
  let best = { rate: 0, mobile: -1, fits: [] as number[] };
  while (served.length < feedback[0].codeword.length / 2) {
    const before = best;
    const set = served.map((k) => feedback[k]);
    for (const [mobile, candidate] of feedback.entries()) {
      const fits = inverse.fitsWith(candidate.codeword);
      const rate = fits ? predict([...set, candidate], fits) : 0;
      // A mobile that waterfilling gives no power changes the rate by rounding alone.
      if (fits && rate > best.rate * (1 + 1e-12)) best = { rate, mobile, fits };
    }
    if (best === before) break;
    served.push(best.mobile);
    inverse.add(feedback[best.mobile].codeword);
  }
  return { served, beams: inverse.beams(), fits: best.fits };
}

/** The error's share of a channel leaks evenly into the M − 1 directions that the other beams take. */
function awareSinr({ codeword, gain, error }: Feedback, fit: number, beams: number, power: number): number {
  const received = (power / beams) * gain;
  return (received * (1 - error) * fit) / (1 + (received * error * (beams - 1)) / (codeword.length / 2 - 1));
}

/** `schedule`, for callers whose arguments are known to be good. */
export function scheduleOf(scheduler: Scheduler, feedback: Feedback[], power: number): Schedule {
  if (scheduler === "greedy") {
    const beamGains = (set: Feedback[], fits: number[]): number[] => set.map(({ gain }, k) => gain * fits[k]);
    const { served, beams, fits } = selectGreedily(feedback, (set, setFits) =>
      waterfilledRate(beamGains(set, setFits), power),
    );
    return {
      served,
      beams,
      powers: waterfill(
        beamGains(
          served.map((k) => feedback[k]),
          fits,
        ),
        power,
      ),
    };
  }
  const { served, beams } =
    scheduler === "none"
      ? zeroForcingBeams(feedback.map(({ codeword }) => codeword))
      : selectGreedily(feedback, (set, fits) =>
          sumRate(set.map((mobile, k) => awareSinr(mobile, fits[k], set.length, power))),
        );
  return { served, beams, powers: served.map(() => power / served.length) };
}

/** Whom to serve, with zero-forcing beams and a share of the total `power` for each. The noise has unit power. */
export function schedule(scheduler: Scheduler, feedback: Feedback[], power: number): Schedule {
  checkChoice("scheduler", scheduler, SCHEDULERS);
  checkObject("the feedback", Array.isArray(feedback) ? feedback : undefined, "[{ codeword, gain, error }, …]");
  checkVectors(
    "codeword",
    feedback.map((mobile) => mobile?.codeword),
  );
  for (const { gain, error } of feedback) {
    checkNumber("a gain", gain, 0, Number.MAX_VALUE);
    checkNumber("an error", error, 0, 1);
  }
  checkNumber("the power", power, 0, Number.MAX_VALUE);
  if (feedback.length === 0) return { served: [], beams: [], powers: [] };
  const { served, beams, powers } = scheduleOf(scheduler, feedback, power);
  return { served, beams: beams.map((beam) => beam.slice()), powers };
}
