// One subband of one trial: the access point schedules on what the mobiles fed back, and they receive.

import { type Feedback, meanFeedback, scheduleOf } from "../access-point/scheduling.js";
import { sinrsOf, sumRate } from "../access-point/zero-forcing.js";
import { innerWithEach, type Matrix } from "../math/matrix.js";
import { fromDecibels } from "../math/special.js";
import { total } from "../math/statistics.js";
import { conjugate, energy, scaled, sineSquared, type Vector } from "../math/vector.js";
import { combinedRows } from "../mobile/float-reference.js";
import type { Offer } from "./methods/method.js";
import type { Scenario } from "./scenario.js";
import type { Workbench } from "./workbench.js";

/** `error` and `gain` are means of what the mobiles report; `served` counts streams. */
export const MEASURES = ["sumRate", "served", "error", "gain"] as const;
export type Measure = (typeof MEASURES)[number];
export type Outcome = Partial<Record<Measure, number>>;

/** One mobile over one subband. */
export interface Listener {
  actual: Matrix[];
  /** Its estimates; the same arrays where it knows its channel. */
  known: Matrix[];
  /** What its report was made from; the same arrays as `known` where there is no delay. */
  reported: Matrix[];
  offers: Offer[];
}

interface Stream extends Feedback {
  mobile: Listener;
  weights: Vector[];
  /** The effective channels that its report was made for. */
  believed: Vector[];
}

function through(channels: Matrix[], weights: Vector[]): Vector[] {
  return channels.map((channel, f) => combinedRows(channel, weights[f]));
}

export function serveSubband(bench: Workbench, scenario: Scenario, mobiles: Listener[]): Outcome {
  const streams: Stream[] = [];
  for (const mobile of mobiles) {
    for (const { codeword, weights: then, laterWeights: weights = then } of mobile.offers) {
      const believed = through(mobile.reported, then);
      const errors = believed.map((effective) => sineSquared(effective, codeword));
      const { gain, error } = meanFeedback(codeword, believed.map(energy), errors);
      streams.push({ codeword, gain, error, mobile, weights, believed });
    }
  }
  if (streams.length === 0) return { sumRate: 0, served: 0 };
  const { served, beams, powers } = scheduleOf(scenario.scheduler, streams, fromDecibels(scenario.snrDb));

  const effective = served.map((k, stream) => {
    const { mobile, weights, believed } = streams[k];
    if (scenario.receiver !== "mmse")
      return mobile.reported === mobile.actual ? believed : through(mobile.actual, weights);
    const sent = beams.map((beam, j) => scaled(conjugate(beam), Math.sqrt(powers[j])));
    // A mobile may use only its first antennas, and then has fewer weights.
    const precoded = mobile.known.map((channel) =>
      channel.slice(0, weights[0].length / 2).map((row) => innerWithEach(sent, row)),
    );
    return through(mobile.actual, bench.receiveByMmse(scenario, precoded, stream));
  });
  const rates = mobiles[0].actual.map((_, f) =>
    sumRate(
      sinrsOf(
        effective.map((own) => own[f]),
        beams,
        powers,
      ),
    ),
  );
  return {
    sumRate: total(rates) / rates.length,
    served: served.length,
    error: total(streams.map(({ error }) => error)) / streams.length,
    gain: total(streams.map(({ gain }) => gain)) / streams.length,
  };
}
