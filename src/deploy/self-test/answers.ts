// Known answers: what a mobile makes of some channels, as the words that the kernel writes.
// An export must write the same.

import { many } from "../../math/lists.js";
import { packSamples } from "../../math/q15.js";
import { channelCount, type Q15Channels, quantizeChannels, rayleighChannels } from "../../mobile/channels.js";
import { type Receptions, reportAt } from "../../mobile/decisions.js";
import type { OfdmMobile } from "../../mobile/mobile.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import { estimatesPerReport } from "../../schemes/grid.js";
import type { Report } from "../../schemes/report.js";
import type { Scheme } from "../../schemes/scheme.js";
import { receptionWords } from "../../verify/vectors/kinds/words.js";
import type { Words } from "../../verify/vectors/pipeline.js";
import type { Deployment } from "../deployment.js";
import { unitsOf } from "../profile/units.js";

/** A report, as it is found for one channel or for one carrier. */
export interface Decided {
  channels: Q15Channels;
  /** Padded to whole words. */
  feedback: number[];
  /** The decision of a single channel. A carrier has none. */
  record: number[];
}

/** One report for some subbands of equal length, and each estimate's weights. */
export interface Chosen {
  subbands: Q15Channels[];
  feedback: number[];
  /** These two have an entry for each subband. */
  errorsQ30: number[];
  codewords: number[][];
  records: number[][];
}

export interface Answers {
  decided: Decided[];
  chosen: Chosen;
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

export function decisionRecords(receptions: Receptions, index?: Uint32Array): number[][] {
  const words = { ...receptionWords(receptions), ...(index && { index }) };
  return many(receptions.status.length, (i) => decisionRecord(words, i));
}

export const channelWords = ({ values }: Q15Channels): number[] => [...packSamples(values)];

export function noiseWords(channels: Q15Channels): number[] {
  return [...(channels.noiseQ23 ?? new Uint32Array(channelCount(channels)))];
}

function feedbackWords(report: Report): number[] {
  const words = new Uint32Array(Math.ceil(report.length / 4));
  new Uint8Array(words.buffer).set(report);
  return [...words];
}

/** The kernel knows nothing of exponents, and they would scale its gains. */
const unscaled = (channels: Q15Channels): Q15Channels => ({ ...channels, exponents: undefined });

/** Each decision is that of one channel, or of all the estimates of one report, as the grid says. */
export function decidedBy(
  mobile: OfdmMobile<AnyCodebook>,
  scheme: Scheme,
  channels: Q15Channels,
  unit = estimatesPerReport(scheme.grid),
): Decided[] {
  const isFlat = scheme.grid.unit === "channel";
  const cut = { subband: Math.ceil(unit / scheme.grid.subbandsPerReport), subcarriers: unit };
  const decisions = isFlat ? mobile.decide(unscaled(channels)) : mobile.decideSubbands(unscaled(channels), cut);
  const records = !isFlat ? [] : decisionRecords(decisions, "index" in decisions ? decisions.index : undefined);
  return unitsOf(channels, unit).map((own, i) => ({
    channels: own,
    feedback: feedbackWords(reportAt(scheme, decisions, i)),
    record: records[i] ?? [],
  }));
}

export function chosenBy(mobile: OfdmMobile<AnyCodebook>, scheme: Scheme, channels: Q15Channels): Chosen {
  const subband = channelCount(channels) / scheme.grid.subbandsPerReport;
  const decisions = mobile.decideSubbands(unscaled(channels), { subband });
  const report = reportAt(scheme, decisions, 0);
  return {
    subbands: unitsOf(channels, subband),
    feedback: feedbackWords(report),
    errorsQ30: Array.from(decisions.subbandError, (error) => error * 2 ** 30),
    codewords: scheme.format.codewordsQ15(report).map((codeword) => [...packSamples(codeword)]),
    records: decisionRecords(decisions),
  };
}

/** As the C compares them. */
export function chosenWords({ feedback, errorsQ30, codewords, records }: Chosen): number[] {
  return [...feedback, ...errorsQ30, ...codewords.flat(), ...records.flat()];
}

/** Rayleigh channels. Every second one is for plain QBC, where that can choose. */
export function testChannels(tx: number, rx: number, count: number): Q15Channels {
  const channels = quantizeChannels(rayleighChannels(tx, rx, count, 1).part(0, count), { snrDb: 10 });
  const noiseQ23 = channels.noiseQ23?.map((noise, i) => (rx < tx && i % 2 === 1 ? 0 : noise));
  return unscaled({ ...channels, noiseQ23 });
}

/** The channels are decided one by one or carrier by carrier, and then all together for one report. */
export function answersOf(mobile: OfdmMobile<AnyCodebook>, scheme: Scheme, rx: number, decisions: number): Answers {
  const channels = testChannels(scheme.codebook.tx, rx, decisions * scheme.grid.subbandsPerReport);
  return {
    decided: decidedBy(mobile, scheme, channels),
    chosen: chosenBy(mobile, scheme, channels),
  };
}

/** How many decisions test an exported codebook: fewer where each search is long. */
export function testedDecisions({ grid, cost: { effort } }: Scheme): number {
  return grid.subbandsPerReport > 1 || effort > 2 ** 14 ? 2 : 16;
}

export function exportedAnswers({ mobile, scheme, rx }: Deployment): Answers {
  return answersOf(mobile, scheme, rx, testedDecisions(scheme));
}
