// The export's own configuration, which the page names, checks and times.

import { hexWord } from "../../io/hex.js";
import type { Q15Channels } from "../../mobile/channels.js";
import type { OfdmMobile } from "../../mobile/mobile.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import type { Scheme } from "../../schemes/scheme.js";
import type { PortReport } from "../../verify/vectors/check.js";
import { chosenBy, chosenWords, decidedBy } from "../self-test/answers.js";

/** An option that the codebook does not take is null. */
export interface Configuration {
  tx: number;
  rx: number;
  codebook: string;
  bits: number;
  storage: string;
  subbands: number;
  precision: number;
  width: number | null;
  shifts: number | null;
}

export function configurationOf(scheme: Scheme, rx: number, storage: string): Configuration {
  const {
    codebook,
    format: { bits },
    grid: { subbandsPerReport: subbands },
  } = scheme;
  const { precision = 32, width = null, shifts = null } = scheme.options;
  return { tx: codebook.tx, rx, codebook: codebook.name, bits, storage, subbands, precision, width, shifts };
}

export function labelOf({ tx, rx, codebook, storage, subbands, precision, width, shifts }: Configuration): string {
  const numbers = Object.entries({ width, precision, shifts, subbands }).filter(([, value]) => value !== null);
  return [`M = ${tx}, N = ${rx}, ${codebook}, storage ${storage}`, ...numbers.map((pair) => pair.join(" "))].join(", ");
}

/** The words of each decision on these channels, and then those of one report for them all. */
export function answerWords(mobile: OfdmMobile<AnyCodebook>, scheme: Scheme, channels: Q15Channels): number[][] {
  const decided = decidedBy(mobile, scheme, channels);
  return [
    ...decided.map(({ feedback, record }) => [...feedback, ...record]),
    chosenWords(chosenBy(mobile, scheme, channels)),
  ];
}

export function compareAnswers(port: string, expected: number[][], actual: number[][]): PortReport {
  const differences = expected.flatMap((words, number) => {
    const word = words.findIndex((value, i) => value !== actual[number][i]);
    if (word < 0) return [];
    const caseName = number < expected.length - 1 ? "a decision" : "a report for subbands";
    const message = `word ${word}: expected ${hexWord(words[word])}, got ${hexWord(actual[number][word])}`;
    return [{ case: number, caseName, stage: "answer", word, message }];
  });
  return {
    port,
    stages: ["answer"],
    cases: expected.length,
    failedCases: differences.length,
    firstDifference: differences[0],
  };
}
