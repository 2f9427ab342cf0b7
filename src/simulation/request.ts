// From what a user asks of a simulation to its scenarios, and from their points to records.

import type { Scheduler } from "../access-point/scheduling.js";
import { checkInteger, InputError } from "../input-error.js";
import { DEFAULT_TX, defaultRx } from "../limits.js";
import { feedbackBits, leastRateGap } from "../math/closed-forms.js";
import { UNKNOWN } from "../math/curves.js";
import type { ChannelSource } from "../mobile/channels.js";
import { checkCodebookFits } from "../mobile/mobile.js";
import { MAX_AHEAD, predictorSetting } from "../mobile/predictor/predictor.js";
import { checkCover } from "../mobile/subbands.js";
import { resolveOptions } from "../options/option.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import type { Scheme } from "../schemes/scheme.js";
import { schemeAmongOthers } from "../schemes/schemes.js";
import { channelPool } from "./channels/draw.js";
import type { ModelOptions } from "./channels/models.js";
import { checkScenario } from "./feasibility.js";
import { hasFeedback, isKernelMethod, type Method, rulesOf } from "./methods/methods.js";
import { DEFAULT_BITS, simulationOptions } from "./options.js";
import type { Point } from "./runner.js";
import {
  codewordVectors,
  type Engine,
  type Receiver,
  type Scenario,
  type SharedCodebook,
  searchedBits,
  shareCodebook,
  subcarriersOf,
  totalBits,
  withStagedCodebooks,
} from "./scenario.js";

export type Bits = number | "scaled";

/** The options of `qbc simulate`, with the same names and defaults. */
export interface SimulationRequest extends Omit<ModelOptions, "speed">, SearchOptions {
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
  speed?: number | number[];
  /** In periods. By default 1 where the channels move, and otherwise 0. */
  delay?: number;
  /** The order of each mobile's predictor. By default 0, for none. */
  predict?: number;
  history?: number;
  coherent?: boolean;
  /** One for every mobile, or several to compare. Without it each mobile has its own. */
  codebook?: AnyCodebook | AnyCodebook[];
  codebookRank?: number;
  /** To draw from, instead of a model. */
  channels?: ChannelSource;
  subband?: number;
  /** On a model's carrier, where `subcarriers` does not say. By default those of a report that covers a carrier. */
  subbands?: number;
  receiver?: Receiver;
  trials?: number;
  seed?: number;
}

/** With the defaults that the table of options fills in. */
type Resolved = SimulationRequest & Required<Pick<SimulationRequest, "engine" | "gap" | "seed" | "snrDb" | "trials">>;

/** One method with one choice of bits or codebook and one speed, at each SNR. */
export interface Series {
  method: Method;
  bits: Bits;
  scenarios: Scenario[];
}

/**
 * Past this many scaled bits the kernel takes a staged codebook: a million codewords are slow to draw and to search.
 */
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
  return codewordVectors({ method, rx }) * scaled;
}

function schedulerOf(method: Method, scheduler: Scheduler = "none"): Scheduler {
  const { downlink } = rulesOf(method);
  if (downlink.by !== "streams") return "none";
  return scheduler === "none" ? (downlink.scheduler ?? scheduler) : scheduler;
}

/** The estimates on a model's carrier. Undefined for flat channels. */
export function modelSubcarriers({
  channelModel = "rayleigh",
  subcarriers,
  subband,
  subbands,
}: Pick<SimulationRequest, "channelModel" | "subcarriers" | "subband" | "subbands">): number | undefined {
  if (subbands) return subcarriers ?? subbands * (subband ?? 1);
  const isWideband = channelModel !== "rayleigh" || subband !== undefined;
  return subcarriers ?? (isWideband ? (subband ?? 1) * Math.ceil(USUAL_SUBCARRIERS / (subband ?? 1)) : undefined);
}

function channelsOf(request: SimulationRequest, schemes: Scheme[]): Scenario["channels"] {
  const { channels, channelModel = "rayleigh", subband, delaySpread, spacing, txCorrelation, rxCorrelation } = request;
  if (channels) {
    if ((subband ?? 1) > 1 && !channels.subcarriers)
      throw new InputError("subbands need to know which axis of the file holds the subcarriers; name it f in --axes");
    if (request.speed !== undefined) throw new InputError("a file's channels move at their own speed; drop the speed");
    return { pool: channelPool(channels), subcarriers: channels.subcarriers, times: channels.times };
  }
  const { carrier, period, panel = schemes.find((scheme) => scheme.channels.panel)?.channels.panel } = request;
  const arrays = { txCorrelation, rxCorrelation, panel };
  return {
    channelModel,
    delaySpread,
    spacing,
    ...arrays,
    carrier,
    period,
    subcarriers: modelSubcarriers({
      subbands: schemes.find((scheme) => scheme.grid.subbandsPerReport > 1)?.grid.subbandsPerReport,
      ...request,
    }),
  };
}

function timingOf(request: SimulationRequest, speeds: number[]): Pick<Scenario, "delay" | "prediction"> {
  const { predict: order = 0, history, coherent } = request;
  const moves = speeds.some((speed) => speed > 0) || (request.channels?.times ?? 1) > 1;
  const { delay = Number(moves || order !== 0) } = request;

  if (order === 0) return { delay };
  checkInteger("the delay in periods, with a predictor,", delay, 1, MAX_AHEAD);
  return { delay, prediction: predictorSetting({ order, history, coherent, ahead: delay }) };
}

/**
 * A point is known by its codebook's name, so no two may share one. Those that do take the text that each was asked
 * for by, such as a file's path, or else their place in the list.
 */
export function namedApart(codebooks: AnyCodebook[], specs: (string | undefined)[] = []): AnyCodebook[] {
  return codebooks.map((codebook, i) => {
    const isShared = codebooks.some((other, k) => k !== i && other.name === codebook.name);
    return isShared ? { ...codebook, name: specs[i] ?? `${codebook.name} (${i + 1})` } : codebook;
  });
}

interface FeedbackChoice {
  bits: Bits;
  codebook?: SharedCodebook;
  /** The array that the codebook is made for. */
  panel?: string;
}

/** Each codebook with its bits, or else each choice of bits. */
function feedbackChoices(request: SimulationRequest, schemes: Scheme[]): FeedbackChoice[] {
  if (schemes.length === 0) return distinct(request.bits ?? DEFAULT_BITS).map((bits) => ({ bits }));
  const labelled = namedApart([request.codebook ?? []].flat());
  return schemes.map(({ codebook, options, format: { bits }, channels: { panel } }, i) => {
    if ([request.bits ?? []].flat().some((given) => given !== bits)) {
      throw new InputError(
        `codebook ${codebook.name} has ${Number(bits.toFixed(2))} bits, which --bits ${request.bits} contradicts; drop one of the two`,
      );
    }
    return { bits, panel, codebook: { ...shareCodebook(codebook, options), name: labelled[i].name } };
  });
}

/** Each value of a list counts once. */
function distinct<Item>(given: Item | Item[]): Item[] {
  return [...new Set([given].flat())] as Item[];
}

export function seriesOf(given: SimulationRequest): Series[] {
  const request = resolveOptions(simulationOptions(), given) as Resolved;
  const { engine, realCodebooks, pilots, subband, receiver, trials, seed, gap } = request;
  const schemes = [request.codebook ?? []].flat().map((codebook) => schemeAmongOthers(codebook, request));
  const choices = feedbackChoices(request, schemes);
  const tx = request.channels?.tx ?? schemes[0]?.codebook.tx ?? request.tx ?? DEFAULT_TX;
  const rx = request.channels?.rx ?? request.rx ?? defaultRx(tx);
  for (const { codebook } of schemes) checkCodebookFits(codebook, tx);
  const speeds = distinct(request.speed ?? 0);
  const system = { tx, rx, users: request.users ?? tx, channels: channelsOf(request, schemes) };
  const common = { ...system, ...timingOf(request, speeds), realCodebooks, pilots, subband, receiver, trials, seed };
  for (const scheme of schemes) checkCover(scheme, subcarriersOf(common), subband);

  const methods = distinct<Method>(request.method ?? "qbc");
  // Beside a method that the kernel has, the others are there to compare with, and run in float.
  const engineOf = (method: Method): Engine =>
    engine === "wasm" && !isKernelMethod(method) && methods.some(isKernelMethod) ? "float" : engine;
  const scenarioOf = (
    method: Method,
    { bits, panel, ...shared }: FeedbackChoice,
    speed: number,
    snrDb: number,
  ): Scenario => {
    const scheduler = schedulerOf(method, request.scheduler);
    const setting = {
      ...common,
      channels: { ...common.channels, speed, panel: request.panel ?? panel ?? common.channels?.panel },
      engine: engineOf(method),
      method,
      scheduler,
      snrDb,
    };
    if (!hasFeedback(method)) return { ...setting, bits: 0 };
    const scenario = { ...setting, ...shared, bits: bits === "scaled" ? scaledBits(setting, gap) : bits };
    if (bits === "scaled" && setting.engine === "wasm" && scenario.bits > MOST_EXHAUSTIVE_BITS)
      return withStagedCodebooks(scenario, request);
    checkScenario(scenario);
    return { ...scenario, bits: searchedBits(scenario) };
  };
  const snrs = [request.snrDb].flat();
  const series = methods.flatMap((method) =>
    (hasFeedback(method) ? choices : [{ bits: 0 }]).flatMap((choice) =>
      speeds.map((speed) => ({
        method,
        bits: choice.bits,
        scenarios: snrs.map((snrDb) => scenarioOf(method, choice, speed, snrDb)),
      })),
    ),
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
  /** In km/h. */
  speed: number;
  /** The name of the one that all the mobiles share, if they do. */
  codebook?: string;
  /** The array of a CDL model, where it was given or is a codebook's. */
  panel?: string;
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
    staged: scenario.codebook?.staged ?? false,
    speed: scenario.channels?.speed ?? 0,
    ...(scenario.codebook && !scenario.codebook.reseeded && { codebook: scenario.codebook.name }),
    ...(scenario.channels?.channelModel?.startsWith("cdl") && { panel: scenario.channels.panel }),
  };
}
