// One point of a simulation, as plain data that can cross to a worker.

import { randomUUID } from "node:crypto";
import type { Scheduler } from "../access-point/scheduling.js";
import { MAX_RX } from "../limits.js";
import { many } from "../math/lists.js";
import type { PredictorSetting } from "../mobile/predictor/predictor.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import type { SavedCodebook, Scheme } from "../schemes/scheme.js";
import { schemeOf } from "../schemes/schemes.js";
import { MIN_STAGED_BITS, STAGE_BITS, stagedCodebook } from "../schemes/staged/codebook.js";
import { isStagedCodebook } from "../schemes/staged/scheme.js";
import type { ModelOptions } from "./channels/models.js";
import { hasFeedback, type Method, rulesOf } from "./methods/methods.js";

export const ENGINES = ["float", "wasm"] as const;
export type Engine = (typeof ENGINES)[number];

/** The codebook of every mobile and trial, and what the planning of a run must know of its scheme. */
export interface SharedCodebook extends Pick<Scheme, "options"> {
  /** Those that one report covers. */
  subbands: number;
  /** Lets a worker keep what it built from the codebook. */
  id: string;
  name: string;
  saved: SavedCodebook;
  /** Those that a search holds in memory. */
  codewords: number;
  /** For N from 1 up. */
  nanoseconds: ReturnType<Scheme["cost"]["nanoseconds"]>[];
  /** For the field of that name in results. */
  staged: boolean;
  /** Whether each mobile takes it with a seed of its own. */
  reseeded?: boolean;
}

export const RECEIVERS = ["feedback", "mmse"] as const;

/** Whether a mobile keeps the weights of its feedback, or takes MMSE weights once the beams are known. */
export type Receiver = (typeof RECEIVERS)[number];

export interface Scenario {
  method: Method;
  engine: Engine;
  scheduler: Scheduler;
  tx: number;
  rx: number;
  users: number;
  snrDb: number;
  /** Of each mobile's own random codebook. Need not be whole. */
  bits: number;
  codebook?: SharedCodebook;
  /** Search random codebooks even where they could be emulated. */
  realCodebooks?: boolean;
  pilots?: number;
  /** With a `pool`, carriers of unit mean power are drawn from it instead. */
  channels?: ModelOptions & { pool?: Float32Array; times?: number };
  /** The periods from a report to its use. By default 0. */
  delay?: number;
  /** With it, a mobile reports what it predicts for the time of use. */
  prediction?: PredictorSetting;
  /** The estimates for each report; by default 1. */
  subband?: number;
  receiver?: Receiver;
  trials: number;
  seed: number;
}

export function shareCodebook(codebook: AnyCodebook, options?: SearchOptions): SharedCodebook {
  const scheme = schemeOf(codebook, options);
  const saved = scheme.contents.save(false);
  const nanoseconds = Array.from({ length: MAX_RX }, (_, n) => scheme.cost.nanoseconds(n + 1));
  const facts = {
    name: codebook.name,
    options: scheme.options,
    subbands: scheme.grid.subbandsPerReport,
    codewords: scheme.contents.list?.size ?? 0,
    nanoseconds,
    staged: isStagedCodebook(codebook),
  };
  if (!(saved.values instanceof Float64Array)) return { id: JSON.stringify([saved, scheme.options]), saved, ...facts };
  // The workers then read one copy.
  const values = new Float64Array(new SharedArrayBuffer(saved.values.byteLength));
  values.set(saved.values);
  return { id: randomUUID(), saved: { ...saved, values }, ...facts };
}

/** The mobiles that take part in a trial. Without selection they are a random few, and all are alike. */
export function activeUsers({ method, scheduler, tx, rx, users }: Scenario): number {
  const { by } = rulesOf(method).downlink;
  if (by === "subspaces") return Math.min(users, Math.floor(tx / rx));
  return by === "streams" && scheduler === "none" ? Math.min(users, tx) : users;
}

export function subcarriersOf({ channels }: Pick<Scenario, "channels">): number {
  return channels?.subcarriers ?? 1;
}

/** The times that a trial needs, in periods: 0, when the report is used, and then those that it is made from. */
export function timesOf({ delay = 0, prediction }: Scenario): number[] {
  const length = delay === 0 ? 0 : (prediction?.history ?? 1);
  return [0, ...many(length, (i) => i + 1 - length - delay)];
}

/** With perfect knowledge, each subcarrier has beams of its own. */
export function subbandOf({ method, subband = 1 }: Pick<Scenario, "method" | "subband">): number {
  return hasFeedback(method) ? subband : 1;
}

export function totalBits(scenario: Pick<Scenario, "method" | "subband" | "channels" | "bits" | "codebook">): number {
  return (
    (scenario.bits * Math.ceil(subcarriersOf(scenario) / subbandOf(scenario))) / (scenario.codebook?.subbands ?? 1)
  );
}

/** The scenario with a staged codebook for each mobile, of the next size up that there is. */
export function withStagedCodebooks<Setting extends Pick<Scenario, "tx" | "rx" | "bits">>(
  setting: Setting,
  { codebookRank: rank, width, precision }: SearchOptions & { codebookRank?: number } = {},
): Setting & Pick<Scenario, "codebook"> {
  const bits = Math.max(MIN_STAGED_BITS, STAGE_BITS * Math.ceil(setting.bits / STAGE_BITS));
  const codebook = shareCodebook(stagedCodebook({ tx: setting.tx, rx: setting.rx, bits, rank }), { width, precision });
  return { ...setting, bits, codebook: { ...codebook, reseeded: true } };
}

function codewordsFedBack({ method, rx }: Scenario): number {
  return rulesOf(method).feedback?.codewords?.(rx) ?? 1;
}

/** The vectors that make up one codeword. */
export function codewordVectors({ method, rx }: Pick<Scenario, "method" | "rx">): number {
  return rulesOf(method).feedback?.vectors?.(rx) ?? 1;
}

export function codebookBits(scenario: Scenario): number {
  return scenario.bits / codewordsFedBack(scenario);
}

export function codebookSize(scenario: Scenario): number {
  return scenario.codebook?.codewords ?? Math.round(2 ** codebookBits(scenario));
}

export function searchesCodebooks(scenario: Scenario): boolean {
  const { method, engine, codebook, realCodebooks } = scenario;
  const { feedback } = rulesOf(method);
  if (!feedback) return false;
  return (
    Boolean(subbandOf(scenario) > 1 || engine === "wasm" || codebook || realCodebooks) || !feedback.canEmulate(scenario)
  );
}

/** Whether each mobile draws a codebook for each block of trials. */
export function drawsCodebooks(scenario: Scenario): boolean {
  return searchesCodebooks(scenario) && (scenario.codebook?.reseeded ?? !scenario.codebook);
}

/** The bits that a scenario really uses. A codebook that is searched has a whole number of codewords. */
export function searchedBits(scenario: Scenario): number {
  return searchesCodebooks(scenario) && !scenario.codebook
    ? Math.log2(codebookSize(scenario)) * codewordsFedBack(scenario)
    : scenario.bits;
}

/**
 * Trials come in blocks, and each mobile draws a new codebook for each block. At least 32 blocks
 * give a steady standard error; long ones repay the drawing; 4096 matrices bound the memory.
 */
export function blockLength(scenario: Scenario): number {
  const most = searchesCodebooks(scenario) ? 256 : 16;
  return Math.max(
    1,
    Math.min(
      Math.floor(scenario.trials / 32),
      most,
      Math.floor(4096 / (activeUsers(scenario) * subcarriersOf(scenario) * timesOf(scenario).length)),
    ),
  );
}

export function blockCount(scenario: Scenario): number {
  return Math.ceil(scenario.trials / blockLength(scenario));
}
