// Known answers: the words that the WebAssembly kernel writes for some channels. An export must write the same.

import { type Choice, codewordQ15Of, searchEffort } from "../codebook/feedback.js";
import { packSamples } from "../conformance/vector-set.js";
import { cArray } from "../formats/writers/c-source.js";
import { channelCount, type Q15Channels, quantizeChannels, rayleighChannels } from "../mobile/channels.js";
import { choiceAt, type Receptions, Status, weightsAt } from "../mobile/decisions.js";
import type { Deployment } from "./deployment.js";

export interface KnownAnswers {
  channels: number[];
  noises: number[];
  /** For each channel or subband: four words for a staged report, and then the kernel's records. */
  answers: number[];
}

type RecordParts = Record<"index" | "status" | "error" | "gain" | "weights", Iterable<number>>;

export function decisionRecord({ index, status, error, gain, weights }: RecordParts): number[] {
  return [...index, ...status, ...error, ...gain, ...weights];
}

function recordAt(receptions: Receptions, i: number, index: number): number[] {
  const gainQ42 = receptions.gain[i] * 2 ** 42;
  return decisionRecord({
    index: [index],
    status: [receptions.status[i]],
    error: [receptions.error[i] * 2 ** 30],
    gain: [gainQ42 % 2 ** 32, Math.floor(gainQ42 / 2 ** 32)],
    weights: packSamples(Int16Array.from(weightsAt(receptions, i), (part) => part * 2 ** 15)),
  });
}

function feedbackWords(choice: Choice): { report: Uint32Array; index: number } {
  const report = new Uint32Array(4);
  if (typeof choice === "number") return { report, index: choice };
  new Uint8Array(report.buffer).set(choice);
  return { report, index: 0 };
}

/** With `subband`, the channels are whole subbands of that many. */
export function knownAnswers({ codebook, mobile }: Deployment, given: Q15Channels, subband?: number): KnownAnswers {
  const channels = { ...given, exponents: undefined };
  const count = channelCount(channels);
  const subbands = subband === undefined ? undefined : mobile.decideSubbands(channels, { subband });
  const decisions = subbands ?? mobile.decide(channels);
  const answerTo = (i: number): number[] => {
    const choice = choiceAt(codebook, decisions, i);
    const { report, index } = feedbackWords(choice);
    if (!subbands || !subband) return [...report, ...recordAt(decisions, i, index)];
    const records = Array.from({ length: subband }, (_, f) => recordAt(decisions, i * subband + f, 0));
    const status = records.every((record) => record[1] === Status.noSignal) ? Status.noSignal : Status.ok;
    const found = [index, status, subbands.subbandError[i] * 2 ** 30, ...packSamples(codewordQ15Of(codebook, choice))];
    return [...report, ...found, ...records.flat()];
  };
  return {
    channels: [...packSamples(channels.values)],
    noises: [...(channels.noiseQ23 ?? new Uint32Array(count))],
    answers: Array.from({ length: count / (subband ?? 1) }, (_, i) => answerTo(i)).flat(),
  };
}

/** A few random channels, and fewer where each search is long: one by one, and all as one subband. */
export function codebookAnswers(deployment: Deployment): { flat: KnownAnswers; subband: number[] } {
  const { codebook, rx, mobile } = deployment;
  const count = searchEffort(codebook, mobile.width) > 2 ** 14 ? 2 : 16;
  const floats = rayleighChannels(codebook.tx, rx, count, 1).part(0, count);
  const channels = quantizeChannels(floats, { snrDb: 10 });
  // Every other channel is plain QBC, where that can choose.
  if (rx < codebook.tx) channels.noiseQ23 = channels.noiseQ23?.map((noise, i) => noise * (i % 2));
  return { flat: knownAnswers(deployment, channels), subband: knownAnswers(deployment, channels, count).answers };
}

export function answersInC(prefix: string, known: Partial<KnownAnswers>): string {
  return Object.entries(known)
    .map(([name, words]) => cArray(`${prefix}_${name}`, Uint32Array.from(words)))
    .join("\n");
}
