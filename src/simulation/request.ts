// From what a user asks of a simulation to its scenarios, and from their points to records.

import type { Scheduler } from "../access-point/scheduling.js";
import { InputError } from "../input-error.js";
import { DEFAULT_TX, defaultRx } from "../limits.js";
import { UNKNOWN } from "../math/curves.js";
import type { ChannelSource } from "../mobile/channels.js";
import { checkCover } from "../mobile/subbands.js";
import type { SearchOptions } from "../schemes/scheme.js";
import { type AnyCodebook, familyOf } from "../schemes/schemes.js";
import { STAGED } from "../schemes/staged/scheme.js";
import { feedbackBits, leastRateGap } from "../theory/closed-forms.js";
import { channelPool } from "./channels/draw.js";
import type { ModelOptions } from "./channels/models.js";
import { checkScenario } from "./feasibility.js";
import type { Point } from "./runner.js";
import {
  type Engine,
  hasFeedback,
  hasScheduler,
  isKernelMethod,
  type Method,
  type Receiver,
  type Scenario,
  searchedBits,
  shareCodebook,
  subcarriersOf,
  totalBits,
  withStagedCodebooks,
} from "./scenario.js";

export type Bits = number | "scaled";

/** The options of `qbc simulate`, with the same names and defaults. */
export interface SimulationRequest extends ModelOptions, SearchOptions {
  tx?: number;
  rx?: number;
  users?: number;
  method?: Method | Method[];
  bits?: Bits | Bits[];
  gap?: number;
  snrDb?: number | number[];
  scheduler?: Scheduler;
  pilots?: number;
  engine?: Engine;
  realCodebooks?: boolean;
  /** One for every mobile. Without it each has its own. */
  codebook?: AnyCodebook;
  codebookRank?: number;
  /** To draw from, instead of a model. */
  channels?: ChannelSource;
  subband?: number;
  receiver?: Receiver;
  trials?: number;
  seed?: number;
}

/** One method with one choice of bits, at each SNR. */
export interface Series {
  method: Method;
  bits: Bits;
  scenarios: Scenario[];
}

/** Past this many scaled bits the kernel takes a staged codebook: a million codewords are slow to draw and to search. */
const MOST_EXHAUSTIVE_BITS = 20;

/** Where a model is asked for without a number of subcarriers, a carrier has at least this many. */
const USUAL_SUBCARRIERS = 16;

function scaledBits({ method, tx, rx, snrDb }: Omit<Scenario, "bits">, gap: number): number {
  const scaled = feedbackBits({ tx, rx, snrDb }, gap);
  if (!Number.isFinite(scaled)) {
    throw new InputError(
      `no number of bits holds a gap of ${gap} at ${rx} rx x ${tx} tx; give a --gap above ${leastRateGap({ tx, rx, snrDb }).toFixed(3)}, or a number for --bits`,
    );
  }
  // BD serves M/N mobiles, so each may have N times the bits for the same total.
  return method === "bd" ? rx * scaled : scaled;
}

function schedulerOf(method: Method, scheduler: Scheduler = "none"): Scheduler {
  if (!hasScheduler(method)) return "none";
  // MET is selection among eigenmodes.
  return (method === "met" || method === "met-csit") && scheduler === "none" ? "greedy" : scheduler;
}

/** The estimates on a model's carrier. Undefined for flat channels. */
export function modelSubcarriers({
  channelModel = "rayleigh",
  subcarriers,
  subband,
}: ModelOptions & { subband?: number }): number | undefined {
  const isWideband = channelModel !== "rayleigh" || subband !== undefined;
  return subcarriers ?? (isWideband ? (subband ?? 1) * Math.ceil(USUAL_SUBCARRIERS / (subband ?? 1)) : undefined);
}

function channelsOf(request: SimulationRequest): Scenario["channels"] {
  const { channels, channelModel = "rayleigh", subband, delaySpread, spacing, txCorrelation, rxCorrelation } = request;
  if (channels) {
    if ((subband ?? 1) > 1 && !channels.subcarriers)
      throw new InputError("subbands need to know which axis of the file holds the subcarriers; name it f in --axes");
    return { pool: channelPool(channels), subcarriers: channels.subcarriers };
  }
  return { channelModel, delaySpread, spacing, txCorrelation, rxCorrelation, subcarriers: modelSubcarriers(request) };
}

export function seriesOf(request: SimulationRequest): Series[] {
  const { codebook, engine = "float", realCodebooks, pilots, subband, receiver } = request;
  const { trials = 2000, seed = 1, gap = 1 } = request;
  const scheme = codebook && familyOf(codebook).schemeOf(codebook, request);
  const allBits = [request.bits ?? scheme?.bits ?? 10].flat();
  if (scheme && allBits.some((bits) => bits !== scheme.bits)) {
    throw new InputError(
      `codebook ${scheme.codebook.name} has ${Number(scheme.bits.toFixed(2))} bits, which --bits ${allBits} contradicts; drop one of the two`,
    );
  }
  const tx = request.channels?.tx ?? codebook?.tx ?? request.tx ?? DEFAULT_TX;
  const rx = request.channels?.rx ?? request.rx ?? defaultRx(tx);
  if (codebook && codebook.tx !== tx)
    throw new InputError(`codebook ${codebook.name} is for ${codebook.tx} transmit antennas, not ${tx}`);
  const system = { tx, rx, users: request.users ?? tx, channels: channelsOf(request) };
  const common = { ...system, realCodebooks, pilots, subband, receiver, trials, seed };
  if (scheme) checkCover(scheme, subcarriersOf(common), subband);
  const shared = scheme && { codebook: shareCodebook(scheme.codebook, scheme.options) };

  const methods = [request.method ?? "qbc"].flat();
  // Beside a method that the kernel has, the others are there to compare with, and run in float.
  const engineOf = (method: Method): Engine =>
    engine === "wasm" && !isKernelMethod(method) && methods.some(isKernelMethod) ? "float" : engine;
  const scenarioOf = (method: Method, bits: Bits, snrDb: number): Scenario => {
    const scheduler = schedulerOf(method, request.scheduler);
    const setting = { ...common, engine: engineOf(method), method, scheduler, snrDb };
    if (!hasFeedback(method)) return { ...setting, bits: 0 };
    const scenario = { ...setting, ...shared, bits: bits === "scaled" ? scaledBits(setting, gap) : bits };
    if (bits === "scaled" && setting.engine === "wasm" && scenario.bits > MOST_EXHAUSTIVE_BITS)
      return withStagedCodebooks(scenario, request);
    checkScenario(scenario);
    return { ...scenario, bits: searchedBits(scenario) };
  };
  const series = methods.flatMap((method) =>
    (hasFeedback(method) ? allBits : [0]).map((bits) => ({
      method,
      bits,
      scenarios: [request.snrDb ?? [0, 5, 10, 15, 20, 25, 30]].flat().map((snrDb) => scenarioOf(method, bits, snrDb)),
    })),
  );
  for (const { scenarios } of series) scenarios.forEach(checkScenario);
  return series;
}

export const RATE_FIELDS = [
  "snrDb",
  "bits",
  "sumRate",
  "stdError",
  "served",
  "servedStdError",
  "error",
  "errorStdError",
  "gain",
  "gainStdError",
] as const;

/** What does not apply to a method is NaN. */
export interface SimulatedPoint extends Record<(typeof RATE_FIELDS)[number], number> {
  method: Method;
  /** What one mobile feeds back for the whole carrier. */
  totalBits: number;
  staged: boolean;
}

export function recordOf({
  scenario,
  sumRate,
  served = UNKNOWN,
  error = UNKNOWN,
  gain = UNKNOWN,
}: Point): SimulatedPoint {
  const fedBack = hasFeedback(scenario.method);
  return {
    snrDb: scenario.snrDb,
    bits: fedBack ? scenario.bits : Number.NaN,
    sumRate: sumRate.mean,
    stdError: sumRate.stdError,
    served: served.mean,
    servedStdError: served.stdError,
    error: error.mean,
    errorStdError: error.stdError,
    gain: gain.mean,
    gainStdError: gain.stdError,
    method: scenario.method,
    totalBits: fedBack ? totalBits(scenario) : Number.NaN,
    staged: scenario.codebook?.saved.family === STAGED.name,
  };
}
