// Compares a port with a vector set, and finds the first difference.

import type { Codebook } from "../../codebook/codebook.js";
import { messageOf } from "../../input-error.js";
import { hexWord } from "../../io/hex.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import { quantizeOn } from "../../mobile/quantize.js";
import { STORAGES } from "../../schemes/scheme.js";
import { schemeOf } from "../../schemes/schemes.js";
import { ANY_CODEBOOK, type AnyCase, type Engine, type Kind, type VectorSet, type Words } from "./pipeline.js";

/** A word that the port left unknown, x or z in Verilog, is NaN. */
export type PortWords = Partial<Record<string, ArrayLike<number>>>;

/** What is checked against a set. */
export interface Port {
  name: string;
  stages: readonly string[];
  /**
   * Present where a file has more or fewer words than the set. The first difference then shows where it went astray.
   */
  wrongLength?: string;
  /** Undefined where the case does not apply to it. */
  run(testCase: AnyCase, number: number, expected: Words): PortWords | undefined;
}

export interface Difference {
  /** Absent where the port failed to run. */
  stage?: string;
  /** Within the case's stage, from 0. */
  word?: number;
  /** The lowest that differs. */
  bit?: number;
  message: string;
}

export interface PortReport {
  port: string;
  stages: readonly string[];
  cases: number;
  failedCases: number;
  wrongLength?: string;
  firstDifference?: Difference & { case: number; caseName: string };
}

export type Judge = (
  testCase: AnyCase,
  expected: Words,
  actual: PortWords,
  stages: readonly string[],
) => Difference | undefined;

const judgeExactly: Judge = (_, expected, actual, stages) => {
  for (const stage of stages) {
    const words = actual[stage] ?? [];
    const word = expected[stage].findIndex((value, i) => value !== words[i]);
    if (word < 0) continue;
    const wanted = `expected ${hexWord(expected[stage][word])}`;
    if (word >= words.length) return { stage, word, message: `word ${word}: ${wanted}, and the file has ended` };
    if (Number.isNaN(words[word])) return { stage, word, message: `word ${word}: ${wanted}, got x or z` };
    const flipped = expected[stage][word] ^ words[word];
    const bit = 31 - Math.clz32(flipped & -flipped);
    return { stage, word, bit, message: `word ${word}, bit ${bit}: ${wanted}, got ${hexWord(words[word])}` };
  }
  return undefined;
};

/** A module with our ABI, as a port for each way of holding a codebook. */
export function kernelPorts(kind: Kind, name: string, kernel: HarnessKernel, stages = kind.stages): Port[] {
  const shown = stages.filter((stage) => !kind.unseen?.stages.includes(stage));
  return Object.entries(kind.storages ?? { "": () => true }).map(([way, suits]) => ({
    name: way ? `${name}, ${way} codebook` : name,
    stages: shown,
    run(testCase, _, expected) {
      const { codebook = ANY_CODEBOOK, rx, options } = testCase;
      if (!suits(schemeOf(codebook))) return undefined;
      const storage = STORAGES.find((each) => each === way);
      // Only "generated" uses a list's seed, so a fault in the generator shows there.
      const given = storage && storage !== "generated" ? ({ ...codebook, seed: undefined } as Codebook) : codebook;
      const mobile = kernel.mobile(given, { rx, storage, ...options });
      const engine: Engine = { mobile, predictor: kernel.predictor, quantize: (raw) => quantizeOn(mobile.kernel, raw) };
      const run = (): Words => kind.run(engine, testCase);
      const words = run();
      if (!mobile.usesBatches || !kind.takesBatches) return words;
      // The calls that a batch stands in for must be right too, so the first wrong answer is the one to judge.
      mobile.usesBatches = false;
      return judgeExactly(testCase, expected, words, shown) ? words : run();
    },
  }));
}

export function checkPort({ cases, expected }: VectorSet, port: Port, judge = judgeExactly): PortReport {
  const { stages, wrongLength } = port;
  const report: PortReport = { port: port.name, stages, cases: 0, failedCases: 0, wrongLength };
  for (const [number, testCase] of cases.entries()) {
    let actual: PortWords | undefined;
    let difference: Difference | undefined;
    try {
      actual = port.run(testCase, number, expected[number]);
      if (!actual) continue;
    } catch (error) {
      difference = { message: `the module failed: ${messageOf(error)}` };
    }
    if (actual) difference = judge(testCase, expected[number], actual, stages);
    report.cases++;
    if (!difference) continue;
    report.failedCases++;
    report.firstDifference ??= { case: number, caseName: testCase.name, ...difference };
  }
  return report;
}
