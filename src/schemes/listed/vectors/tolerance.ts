// Judges a flat case against float64, for a port whose arithmetic is its own.

import { unpackSamples } from "../../../math/q15.js";
import { energy, sineSquared } from "../../../math/vector.js";
import { bitTrueModel } from "../../../mobile/bit-true.js";
import { dequantize } from "../../../mobile/channels.js";
import { effectiveChannel } from "../../../mobile/float-reference.js";
import { FloatComparison, PROMISED_CONDITION } from "../../../verify/contract/float-comparison.js";
import type { Judge } from "../../../verify/vectors/check.js";
import { weightsOf } from "../../../verify/vectors/kinds/words.js";
import { ANY_CODEBOOK, outputsOf } from "../../../verify/vectors/pipeline.js";
import { type Case, channelOf } from "./cases.js";
import { FLAT_SET } from "./kind.js";

export interface Tolerance {
  /** How far the chosen codeword's sin θ may be above the best's, and the reported error from the true one. */
  sine: number;
  weightLsb: number;
}

/** Both are 16 LSB of Q15: room for a port whose words are a few bits shorter. */
export const DEFAULT_TOLERANCE: Tolerance = { sine: 2 ** -11, weightLsb: 16 };

/** Each output is judged from the port's own earlier ones, so that a near tie does not fail all that follows. */
export function tolerantJudge({ sine, weightLsb }: Tolerance): Judge {
  return (anyCase, expected, actual, stages) => {
    const testCase = anyCase as Case;
    const unknown = stages.find((stage) => Array.from(actual[stage] ?? []).some(Number.isNaN));
    if (unknown) return { stage: unknown, message: "got x or z" };
    const cutShort = stages.find((stage) => actual[stage]?.length !== expected[stage].length);
    if (cutShort) return { stage: cutShort, message: "the file has ended" };
    const words = (stage: string): Uint32Array => Uint32Array.from(actual[stage] ?? expected[stage]);
    const [index] = words("index");
    const [status] = words("status");
    const [errorQ30] = words("error");
    const [gainLow, gainHigh] = words("gain");
    const weights = weightsOf(words("weights"));
    if (index >= testCase.codebook.size) return { stage: "index", message: `${index} is past the codebook's end` };
    const { channel, sigma } = dequantize(channelOf(testCase), 0);
    const deviation = new FloatComparison(testCase.codebook).deviation(channel, sigma, { index, status, weights });
    // Other arithmetic cannot be held to an ill-conditioned answer.
    const isHeld = (stage: string): boolean =>
      deviation.condition <= PROMISED_CONDITION && !testCase.exempt?.includes(stage);
    const wellAimed = 1 - deviation.sine ** 2 >= PROMISED_CONDITION ** -2;
    const effective = effectiveChannel(channel, weights);
    const modelled = bitTrueModel(ANY_CODEBOOK).combine(weights, testCase.samples, testCase.headroom).samples;
    const excesses: [stage: string, offBy: number, allowed: number, what: string][] = [
      ["status", isHeld("status") ? Math.abs(status - expected.status[0]) : 0, 0, "the status"],
      ["index", isHeld("index") ? deviation.sineGap : 0, sine, `sin θ of codeword ${index}`],
      ["weights", isHeld("weights") && wellAimed ? deviation.weightLsb : 0, weightLsb, "a weight, in LSB,"],
      ["weights", Math.abs(Math.sqrt(energy(weights)) - 1), 2 ** -7, "the weights' norm"],
      [
        "gain",
        isHeld("gain") ? Math.abs(gainLow / 2 ** 42 + gainHigh / 2 ** 10 - energy(effective)) : 0,
        2 ** -41 + energy(effective) / 128,
        "the gain",
      ],
      [
        "error",
        isHeld("error") ? Math.abs(errorQ30 / 2 ** 30 - sineSquared(effective, testCase.codebook.codeword(index))) : 0,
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
    if (!failure) return undefined;
    const [stage, offBy, allowed, what] = failure;
    return {
      stage,
      message: `${what} is off by ${Number(offBy.toPrecision(3))}, and ${Number(allowed.toPrecision(3))} is allowed`,
    };
  };
}

/** The stages that a tolerance check looks at. The count of saturations turns on the last bit. */
export const TOLERANCE_STAGES = outputsOf(FLAT_SET).filter((stage) => stage !== "saturated");
