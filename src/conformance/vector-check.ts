// Compares a port with a vector set, exactly or within a tolerance, and finds the first difference.

import { hexWord } from "../formats/hex.js";
import { messageOf } from "../input-error.js";
import { energy, sineSquared } from "../math/vector.js";
import { bitTrueModel } from "../mobile/bit-true.js";
import { dequantize } from "../mobile/channels.js";
import { effectiveChannel } from "../mobile/float-reference.js";
import { type Case, channelOf } from "./cases.js";
import { KNIFE_EDGE } from "./edges.js";
import { FloatComparison, PROMISED_CONDITION } from "./float-comparison.js";
import type { Port, PortWords } from "./ports.js";
import {
  OUTPUT_STAGES,
  perCodebook,
  type SetOf,
  type Stage,
  unpackSamples,
  type VectorSet,
  weightsOf,
} from "./vector-set.js";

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
  firstDifference?: Difference & { case: number; caseName: string };
}

export interface Tolerance {
  /** How far the chosen codeword's sin θ may be above the best's, and the reported error from the true one. */
  sine: number;
  weightLsb: number;
}

/** Both are 16 LSB of Q15: room for a port whose words are a few bits shorter. */
export const DEFAULT_TOLERANCE: Tolerance = { sine: 2 ** -11, weightLsb: 16 };

type Judge<AnyCase> = (
  testCase: AnyCase,
  expected: Record<string, Uint32Array>,
  actual: PortWords,
  stages: readonly string[],
) => Difference | undefined;

const judgeExactly: Judge<unknown> = (_, expected, actual, stages) => {
  for (const stage of stages) {
    const words = actual[stage] ?? [];
    const word = expected[stage].findIndex((value, i) => value !== words[i]);
    if (word < 0) continue;
    const wanted = `expected ${hexWord(expected[stage][word])}`;
    if (Number.isNaN(words[word])) return { stage, word, message: `word ${word}: ${wanted}, got x or z` };
    const flipped = expected[stage][word] ^ words[word];
    const bit = 31 - Math.clz32(flipped & -flipped);
    return { stage, word, bit, message: `word ${word}, bit ${bit}: ${wanted}, got ${hexWord(words[word])}` };
  }
  return undefined;
};

/** Each output is judged from the port's own earlier ones, so that a near tie does not fail all that follows. */
function tolerantJudge({ sine, weightLsb }: Tolerance): Judge<Case> {
  const comparisonFor = perCodebook((codebook) => new FloatComparison(codebook));
  const modelFor = perCodebook(bitTrueModel);
  return (testCase, expected, actual, stages) => {
    const unknown = stages.find((stage) => Array.from(actual[stage] ?? []).some(Number.isNaN));
    if (unknown) return { stage: unknown, message: "got x or z" };
    const words = (stage: Stage): Uint32Array => Uint32Array.from(actual[stage] ?? expected[stage]);
    const [[index], [status], [errorQ30], [gainLow, gainHigh], weights] = [
      words("index"),
      words("status"),
      words("error"),
      words("gain"),
      weightsOf(words("weights")),
    ];
    if (index >= testCase.codebook.size) return { stage: "index", message: `${index} is past the codebook's end` };
    const { channel, sigma } = dequantize(channelOf(testCase), 0);
    const deviation = comparisonFor(testCase).deviation(channel, sigma, { index, status, weights });
    // Other arithmetic cannot be held to an ill-conditioned answer, nor to a decision at the threshold.
    const strict = deviation.condition <= PROMISED_CONDITION && !testCase.name.startsWith("a row that is just");
    // The edge cases for the last bit of a weight have any condition number, and magnify a shorter codeword's rounding.
    const wellAimed = 1 - deviation.sine ** 2 >= PROMISED_CONDITION ** -2 && testCase.name !== KNIFE_EDGE;
    const effective = effectiveChannel(channel, weights);
    const modelled = modelFor(testCase).combine(weights, testCase.samples, testCase.headroom).samples;
    const excesses: [Stage, number, number, string][] = [
      ["status", strict ? Math.abs(status - expected.status[0]) : 0, 0, "the status"],
      ["index", strict ? deviation.sineGap : 0, sine, `sin θ of codeword ${index}`],
      ["weights", strict && wellAimed ? deviation.weightLsb : 0, weightLsb, "a weight, in LSB,"],
      ["weights", Math.abs(Math.sqrt(energy(weights)) - 1), 2 ** -7, "the weights' norm"],
      [
        "gain",
        strict ? Math.abs(gainLow / 2 ** 42 + gainHigh / 2 ** 10 - energy(effective)) : 0,
        2 ** -41 + energy(effective) / 128,
        "the gain",
      ],
      [
        "error",
        strict ? Math.abs(errorQ30 / 2 ** 30 - sineSquared(effective, testCase.codebook.codeword(index))) : 0,
        2 * sine,
        "the error",
      ],
      [
        "combined",
        unpackSamples(words("combined")).reduce((most, part, i) => Math.max(most, Math.abs(part - modelled[i])), 0),
        1,
        "a sample, in LSB,",
      ],
    ];
    const failure = excesses.find(([stage, offBy, allowed]) => stages.includes(stage) && offBy > allowed);
    return (
      failure && {
        stage: failure[0],
        message: `${failure[3]} is off by ${Number(failure[1].toPrecision(3))}, and ${Number(failure[2].toPrecision(3))} is allowed`,
      }
    );
  };
}

/** The stages that a tolerance check looks at. The count of saturations turns on the last bit. */
export const TOLERANCE_STAGES: Stage[] = OUTPUT_STAGES.filter((stage) => stage !== "saturated");

export function checkPort(set: VectorSet, port: Port, tolerance?: Tolerance): PortReport {
  if (!tolerance) return checkExactly(set, port);
  const stages = TOLERANCE_STAGES.filter((stage) => port.stages.includes(stage));
  return judgePort(set, { ...port, stages }, tolerantJudge(tolerance));
}

export function checkExactly<AnyCase extends { name: string }>(set: SetOf<AnyCase>, port: Port<AnyCase>): PortReport {
  return judgePort(set, port, judgeExactly);
}

function judgePort<AnyCase extends { name: string }>(
  { cases, expected }: SetOf<AnyCase>,
  port: Port<AnyCase>,
  judge: Judge<AnyCase>,
): PortReport {
  const { stages } = port;
  const report: PortReport = { port: port.name, stages, cases: 0, failedCases: 0 };
  for (const [number, testCase] of cases.entries()) {
    let actual: PortWords | undefined;
    let difference: Difference | undefined;
    try {
      actual = port.run(testCase, number);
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
