// Runs blocks of trials. A block's outcome follows from the scenario and the block's number alone.

import { blockPrecoders, blockSumRate } from "../access-point/block-diagonalization.js";
import { flattened, many } from "../math/lists.js";
import { type Matrix, orthonormalBasis } from "../math/matrix.js";
import { Random } from "../math/random.js";
import { fromDecibels } from "../math/special.js";
import { addBlock, emptyTally, type Tally, total } from "../math/statistics.js";
import { conjugate } from "../math/vector.js";
import { loadHarnessKernel } from "../mobile/kernel.js";
import { subbandRanges } from "../mobile/subbands.js";
import { drawChannels, estimateChannel } from "./channels/draw.js";
import { MEASURES, type Measure, type Outcome, serveSubband } from "./downlink.js";
import type { SimulatedMobile } from "./methods/method.js";
import { hasFeedback, rulesOf } from "./methods/methods.js";
import type { SubspaceQuantizer } from "./quantizers.js";
import {
  activeUsers,
  blockLength,
  codebookSize,
  drawsCodebooks,
  type Scenario,
  searchesCodebooks,
  subbandOf,
  subcarriersOf,
} from "./scenario.js";
import { Workbench } from "./workbench.js";

/** Each thread loads this file once. */
const bench = new Workbench(await loadHarnessKernel());

export type Tallies = Record<Measure, Tally>;

/** Separate streams, so that every method and engine meets the same channels. */
const Stream = { channels: 0, pilots: 1, codebooks: 2, motion: 3, earlierPilots: 4 } as const;

export function emptyTallies(): Tallies {
  return { sumRate: emptyTally(), served: emptyTally(), error: emptyTally(), gain: emptyTally() };
}

/** Indexed by trial, then by mobile, and then by subcarrier. */
interface Block {
  actual: Matrix[][][];
  known: Matrix[][][];
  reported: Matrix[][][];
  codebooks: Random;
}

/** The mean over a carrier's parts, each weighed by its subcarriers. */
function meanOutcome(parts: Outcome[], weights: number[] = parts.map(() => 1)): Outcome {
  if (parts.length === 1) return parts[0];
  const mean: Outcome = {};
  for (const measure of MEASURES) {
    const counted = total(parts.map((part, i) => (part[measure] === undefined ? 0 : weights[i])));
    if (counted > 0) mean[measure] = total(parts.map((part, i) => (part[measure] ?? 0) * weights[i])) / counted;
  }
  return mean;
}

function zeroForcingOutcomes(
  scenario: Scenario,
  mobile: SimulatedMobile,
  { actual, known, reported, codebooks }: Block,
): Outcome[] {
  const ranges = subbandRanges(subcarriersOf(scenario), { subband: subbandOf(scenario) });
  const cut = (carriers: Matrix[][][], k: number): Matrix[][] =>
    ranges.length === 1
      ? carriers.map((trial) => trial[k])
      : flattened(carriers.map((trial) => ranges.map((range) => trial[k].slice(...range))));
  const mobiles = known[0].map((_, k) => {
    const subbands = cut(known, k);
    const earlier = reported === known ? subbands : cut(reported, k);
    return {
      known: subbands,
      reported: earlier,
      actual: known === actual ? subbands : cut(actual, k),
      offers: bench.reporter(scenario, mobile, codebooks)(earlier, earlier === subbands ? undefined : subbands),
    };
  });
  const serve = (i: number): Outcome =>
    serveSubband(
      bench,
      scenario,
      mobiles.map((own) => ({
        actual: own.actual[i],
        known: own.known[i],
        reported: own.reported[i],
        offers: own.offers[i],
      })),
    );
  const lengths = ranges.map(([first, end]) => end - first);
  return actual.map((_, t) =>
    meanOutcome(
      ranges.map((__, s) => serve(t * ranges.length + s)),
      lengths,
    ),
  );
}

/** For the schemes that treat each subcarrier alone. */
function overSubcarriers(trial: Matrix[][], outcomeOf: (channels: Matrix[], f: number) => Outcome): Outcome {
  return meanOutcome(
    trial[0].map((_, f) =>
      outcomeOf(
        trial.map((carrier) => carrier[f]),
        f,
      ),
    ),
  );
}

function blockOutcomes(
  scenario: Scenario,
  newQuantizer: () => SubspaceQuantizer,
  { actual, reported }: Block,
): Outcome[] {
  const byMobile = reported[0].map((_, k) => {
    const quantize = newQuantizer();
    return reported.map((trial) => trial[k].map((channel) => quantize(orthonormalBasis(channel.map(conjugate)))));
  });
  return actual.map((trial, t) =>
    overSubcarriers(trial, (channels, f) => {
      const precoders = blockPrecoders(byMobile.map((subspaces) => subspaces[t][f]));
      return {
        sumRate: blockSumRate(channels, precoders, fromDecibels(scenario.snrDb)),
        served: precoders.flat().length,
      };
    }),
  );
}

function runBlock(scenario: Scenario, block: number): Outcome[] {
  const { method, pilots, seed } = scenario;
  const power = fromDecibels(scenario.snrDb);
  const first = block * blockLength(scenario);
  const length = Math.min(blockLength(scenario), scenario.trials - first);
  const drawn = many(length, (t) => {
    const motion = (): Random => new Random(seed, Stream.motion, first + t);
    return drawChannels(scenario, activeUsers(scenario), new Random(seed, Stream.channels, first + t), motion);
  });
  const actual = drawn.map((trial) => trial.map((series) => series[0]));
  const { downlink } = rulesOf(method);
  if (downlink.by === "formula") {
    return actual.map((trial) =>
      overSubcarriers(trial, (channels) => ({ sumRate: downlink.sumRate(channels, power) })),
    );
  }

  const [noise, earlierNoise] = [Stream.pilots, Stream.earlierPilots].map((stream) => new Random(seed, stream, block));
  const estimated = (carrier: Matrix[], random: Random): Matrix[] =>
    pilots === undefined ? carrier : carrier.map((channel) => estimateChannel(channel, pilots * power, random));
  const known =
    pilots !== undefined && hasFeedback(method)
      ? actual.map((trial) => trial.map((carrier) => estimated(carrier, noise)))
      : actual;
  const reportOn = ([, ...history]: Matrix[][]): Matrix[] =>
    bench.foresee(
      scenario,
      history.map((carrier) => estimated(carrier, earlierNoise)),
    );
  const reported = scenario.delay && hasFeedback(method) ? drawn.map((trial) => trial.map(reportOn)) : known;
  const codebooks = new Random(seed, Stream.codebooks, block);
  const channels = { actual, known, reported, codebooks };
  if (downlink.by === "streams") return zeroForcingOutcomes(scenario, downlink.mobile(scenario), channels);
  const size = searchesCodebooks(scenario) ? codebookSize(scenario) : undefined;
  return blockOutcomes(scenario, () => downlink.quantizer(scenario, size, codebooks), channels);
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
      const values = outcomes.map((outcome) => outcome[measure]).filter((value) => value !== undefined);
      if (values.length === 0) continue;
      // Trials are independent unless they share a codebook that was drawn for them.
      if (drawsCodebooks(scenario)) addBlock(tallies[measure], total(values), values.length);
      else for (const value of values) addBlock(tallies[measure], value);
    }
  }
  return tallies;
}
