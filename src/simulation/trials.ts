// Runs blocks of trials. A block's outcome follows from the scenario and the block's number alone.

import { blockPrecoders, blockSumRate } from "../access-point/block-diagonalization.js";
import { sumCapacity, tdmaRate } from "../access-point/capacity.js";
import { schedule } from "../access-point/scheduling.js";
import { sinrsOf, sumRate } from "../access-point/zero-forcing.js";
import { complementBasis, type Matrix, orthonormalBasis } from "../math/matrix.js";
import { Random } from "../math/random.js";
import { fromDecibels } from "../math/special.js";
import { addBlock, emptyTally, type Tally, total } from "../math/statistics.js";
import { conjugate, energy, sineSquared } from "../math/vector.js";
import type { Choice } from "../mobile/combiners.js";
import { combinedRows } from "../mobile/float-reference.js";
import { drawChannels, estimateChannel } from "./channel-model.js";
import { chooserFor } from "./choosers.js";
import { emulatedSubspaces, type SubspaceQuantizer, searchedSubspaces } from "./quantizers.js";
import {
  activeUsers,
  blockLength,
  codebookSize,
  hasFeedback,
  isBlockMethod,
  type Scenario,
  searchesCodebooks,
} from "./scenario.js";

/** `error` and `gain` are means of what the mobiles report; `served` counts streams. */
export const MEASURES = ["sumRate", "served", "error", "gain"] as const;
export type Measure = (typeof MEASURES)[number];
export type Tallies = Record<Measure, Tally>;

type Outcome = Partial<Record<Measure, number>>;

/** Separate streams, so that every method and engine meets the same channels. */
const Stream = { channels: 0, pilots: 1, codebooks: 2 } as const;

export function emptyTallies(): Tallies {
  return { sumRate: emptyTally(), served: emptyTally(), error: emptyTally(), gain: emptyTally() };
}

/** Indexed by trial, then by mobile. */
interface Block {
  actual: Matrix[][];
  known: Matrix[][];
  codebooks: Random;
}

function zeroForcingOutcome(scenario: Scenario, actual: Matrix[], known: Matrix[], choices: Choice[][]): Outcome {
  // A csit mobile has one weight, for its first antenna.
  const through = (channel: Matrix, { weights }: Choice): Float64Array =>
    combinedRows(channel.slice(0, weights.length / 2), weights);
  const streams = choices.flatMap((offered, k) =>
    offered.map((choice) => {
      const believed = through(known[k], choice);
      const effective = known === actual ? believed : through(actual[k], choice);
      return {
        codeword: choice.codeword,
        gain: energy(believed),
        error: sineSquared(believed, choice.codeword),
        effective,
      };
    }),
  );
  if (streams.length === 0) return { sumRate: 0, served: 0 };
  const { served, beams, powers } = schedule(scenario.scheduler, streams, fromDecibels(scenario.snrDb));
  return {
    sumRate: sumRate(
      sinrsOf(
        served.map((k) => streams[k].effective),
        beams,
        powers,
      ),
    ),
    served: served.length,
    error: total(streams.map(({ error }) => error)) / streams.length,
    gain: total(streams.map(({ gain }) => gain)) / streams.length,
  };
}

function zeroForcingOutcomes(scenario: Scenario, { actual, known, codebooks }: Block): Outcome[] {
  const byMobile = known[0].map((_, k) => chooserFor(scenario, codebooks)(known.map((trial) => trial[k])));
  return actual.map((trial, t) =>
    zeroForcingOutcome(
      scenario,
      trial,
      known[t],
      byMobile.map((choices) => choices[t]),
    ),
  );
}

function subspaceQuantizer(scenario: Scenario, random: Random): SubspaceQuantizer {
  const { method, tx, rx, bits } = scenario;
  if (method === "bd-csit") return (basis) => basis;
  const quantize = searchesCodebooks(scenario)
    ? searchedSubspaces(tx, rx, codebookSize(scenario), random)
    : emulatedSubspaces(tx, rx, bits, random);
  // A rank-deficient channel lies in many subspaces of N dimensions, and any will do.
  return (basis) => quantize(basis.length === rx ? basis : [...basis, ...complementBasis(basis, tx)].slice(0, rx));
}

function blockOutcomes(scenario: Scenario, { actual, known, codebooks }: Block): Outcome[] {
  const byMobile = known[0].map((_, k) => {
    const quantize = subspaceQuantizer(scenario, codebooks);
    return known.map((trial) => quantize(orthonormalBasis(trial[k].map(conjugate))));
  });
  return actual.map((trial, t) => {
    const precoders = blockPrecoders(byMobile.map((subspaces) => subspaces[t]));
    return { sumRate: blockSumRate(trial, precoders, fromDecibels(scenario.snrDb)), served: precoders.flat().length };
  });
}

function runBlock(scenario: Scenario, block: number): Outcome[] {
  const { method, pilots, seed } = scenario;
  const power = fromDecibels(scenario.snrDb);
  const first = block * blockLength(scenario);
  const length = Math.min(blockLength(scenario), scenario.trials - first);
  const actual = Array.from({ length }, (_, t) =>
    drawChannels(scenario, activeUsers(scenario), new Random(seed, Stream.channels, first + t)),
  );
  if (method === "tdma") return actual.map((trial) => ({ sumRate: tdmaRate(trial, power) }));
  if (method === "capacity") return actual.map((trial) => ({ sumRate: sumCapacity(trial, power) }));

  const noise = new Random(seed, Stream.pilots, block);
  const estimated = pilots !== undefined && hasFeedback(method);
  const known = estimated
    ? actual.map((trial) => trial.map((channel) => estimateChannel(channel, pilots * power, noise)))
    : actual;
  return (isBlockMethod(method) ? blockOutcomes : zeroForcingOutcomes)(scenario, {
    actual,
    known,
    codebooks: new Random(seed, Stream.codebooks, block),
  });
}

export interface Task {
  scenario: Scenario;
  firstBlock: number;
  endBlock: number;
}

/** What a worker runs. */
export function runTask({ scenario, firstBlock, endBlock }: Task): Tallies {
  const tallies = emptyTallies();
  for (let block = firstBlock; block < endBlock; block++) {
    const outcomes = runBlock(scenario, block);
    for (const measure of MEASURES) {
      const values = outcomes.flatMap((outcome) => outcome[measure] ?? []);
      if (values.length === 0) continue;
      // Trials are independent unless they share a codebook that was drawn for them.
      if (searchesCodebooks(scenario) && !scenario.codebook) addBlock(tallies[measure], total(values), values.length);
      else for (const value of values) addBlock(tallies[measure], value);
    }
  }
  return tallies;
}
