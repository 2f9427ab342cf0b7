// Known answers: the words that the WebAssembly kernel writes for some channels. An export must write the same.

import { formWords } from "../conformance/kinds/nr.js";
import { receptionWords } from "../conformance/kinds/words.js";
import type { Words } from "../conformance/sets/pipeline.js";
import { cArray } from "../formats/writers/c-source.js";
import { Status } from "../kernel/abi.js";
import { packSamples } from "../math/q15.js";
import { channelCount, type Q15Channels, quantizeChannels, rayleighChannels } from "../mobile/channels.js";
import { reportAt } from "../mobile/decisions.js";
import { bitTruePredictor } from "../mobile/predictor/bit-true.js";
import { estimateWords, historyWords } from "../mobile/predictor/wasm.js";
import { decideUnits, unitsOf } from "../profile/units.js";
import { indexOfReport, type Report, type Scheme } from "../schemes/scheme.js";
import { estimatedSeries, fullHistories } from "../simulation/channels/series.js";
import type { Deployment } from "./deployment.js";

export interface KnownAnswers {
  channels: number[];
  noises: number[];
  /** For each channel or subband: four words for a staged report, and then the kernel's records. */
  answers: number[];
}

/** The kernel's record of decision i, from the words of a vector set's stages. */
export function decisionRecord({ index, status, error, gain, weights }: Words, i = 0): number[] {
  const rx = weights.length / status.length;
  return [
    index?.[i] ?? 0,
    status[i],
    error[i],
    ...gain.subarray(2 * i, 2 * i + 2),
    ...weights.subarray(rx * i, rx * (i + 1)),
  ];
}

function feedbackWords({ field }: Scheme, bytes: Report): { report: Uint32Array; index: number } {
  const report = new Uint32Array(4);
  if (field === "index") return { report, index: indexOfReport(bytes) };
  new Uint8Array(report.buffer).set(bytes);
  return { report, index: 0 };
}

/** For carriers of `unit` channels: each one's report, padded to whole words, and its precoders. */
function carrierAnswers({ scheme, mobile }: Deployment, channels: Q15Channels, unit: number): number[] {
  const decisions = decideUnits(mobile, channels, unit);
  return unitsOf(channels, unit).flatMap((_, i) => {
    const [report, padded] = [reportAt(scheme, decisions, i), new Uint32Array(Math.ceil(scheme.reportBytes / 4))];
    new Uint8Array(padded.buffer).set(report);
    return [...padded, ...scheme.codewordsQ15(report).flatMap((codeword) => [...packSamples(codeword)])];
  });
}

/** The same with each carrier's forms in place of its channels, and a word that stands for its noises. */
export function answersFromForms(deployment: Deployment, channels: Q15Channels, unit: number): KnownAnswers {
  const { subbands } = deployment.scheme;
  const carriers = unitsOf(channels, unit);
  return {
    channels: carriers.flatMap((carrier) => [...formWords(carrier, subbands, Math.ceil(unit / subbands))]),
    noises: carriers.map(() => 0),
    answers: carrierAnswers(deployment, channels, unit),
  };
}

/** With `subband`, the channels are whole subbands of that many. */
export function knownAnswers({ scheme, mobile }: Deployment, given: Q15Channels, subband?: number): KnownAnswers {
  const channels = { ...given, exponents: undefined };
  const count = channelCount(channels);
  const subbands = subband === undefined ? undefined : mobile.decideSubbands(channels, { subband });
  const decisions = subbands ?? mobile.decide(channels);
  const words = receptionWords(decisions);
  const answerTo = (i: number): number[] => {
    const bytes = reportAt(scheme, decisions, i);
    const { report, index } = feedbackWords(scheme, bytes);
    if (!subbands || !subband) return [...report, ...decisionRecord(words, i).with(0, index)];
    const records = Array.from({ length: subband }, (_, f) => decisionRecord(words, i * subband + f));
    const status = records.every((record) => record[1] === Status.noSignal) ? Status.noSignal : Status.ok;
    const found = [index, status, subbands.subbandError[i] * 2 ** 30, ...packSamples(scheme.codewordsQ15(bytes)[0])];
    return [...report, ...found, ...records.flat()];
  };
  return {
    channels: [...packSamples(channels.values)],
    noises: [...(channels.noiseQ23 ?? new Uint32Array(count))],
    answers: Array.from({ length: count / (subband ?? 1) }, (_, i) => answerTo(i)).flat(),
  };
}

/** A few random channels, and fewer where each search is long: one by one, and all as one subband. Or two carriers. */
export function codebookAnswers(deployment: Deployment): { flat: KnownAnswers; subband: number[] } {
  const { scheme, codebook, rx } = deployment;
  const count = scheme.coversCarrier ? 2 * scheme.subbands : scheme.effort > 2 ** 14 ? 2 : 16;
  const floats = rayleighChannels(codebook.tx, rx, count, 1).part(0, count);
  const channels = quantizeChannels(floats, { snrDb: 10 });
  // Every other channel is plain QBC, where that can choose.
  if (rx < codebook.tx) channels.noiseQ23 = channels.noiseQ23?.map((noise, i) => noise * (i % 2));
  if (scheme.coversCarrier) {
    const answers = carrierAnswers(deployment, channels, scheme.subbands);
    return {
      flat: { channels: [...packSamples(channels.values)], noises: [...(channels.noiseQ23 ?? [])], answers },
      subband: [],
    };
  }
  return { flat: knownAnswers(deployment, channels), subband: knownAnswers(deployment, channels, count).answers };
}

/** The times, the order and how far ahead; and then, for each of two subcarriers, its history and the model's prediction. */
export function predictionAnswer({ codebook: { tx }, rx }: Deployment): number[] {
  const [times, order, ahead] = [6, 3, 2];
  const [history] = fullHistories(estimatedSeries({ tx, rx, times, subcarriers: 2 }, 1, 1), times, 1, { snrDb: 20 });
  const prediction = bitTruePredictor({ order, ahead }).predict(history, history);
  return [
    times,
    order,
    ahead,
    ...[0, 1].flatMap((f) => [...historyWords(history, f), ...estimateWords(prediction, f)]),
  ];
}

export function answersInC(prefix: string, known: Record<string, number[]> | KnownAnswers): string {
  return Object.entries<number[]>({ ...known })
    .filter(([, words]) => words.length > 0)
    .map(([name, words]) => cArray(`${prefix}_${name}`, Uint32Array.from(words)))
    .join("\n");
}
