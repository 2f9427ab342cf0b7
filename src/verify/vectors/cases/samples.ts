// Received samples that take the data path to its edges, for given weights.

import type { Random } from "../../../math/random.js";
import type { Case } from "../../../schemes/listed/vectors/cases.js";

type SampleCase = Pick<Case, "name" | "samples" | "headroom">;

export const BOTH_SATURATE = "a sample whose two parts both saturate";

/** Each condition below holds for about one instant in 2¹⁸ or more. */
const TRIES = 2 ** 22;

/** The real or the imaginary part of γᴴy, in Q30. */
function weightedPart(weights: Int16Array, y: Int16Array, part: number): number {
  let sum = 0;
  for (let i = 0; i < y.length; i += 2) {
    sum += part === 0 ? weights[i] * y[i] + weights[i + 1] * y[i + 1] : weights[i] * y[i + 1] - weights[i + 1] * y[i];
  }
  return sum;
}

/** The four instants that drive each part of the sum furthest up and down. */
export function loudestSamples(weights: Int16Array): Int16Array {
  const turned = Array.from(weights, (_, i) => (i & 1 ? weights[i - 1] : -weights[i + 1]));
  const directions = [[...weights], turned].flatMap((signs) => [signs, signs.map((sign) => -sign)]);
  return Int16Array.from(directions.flat(), (sign) => (sign < 0 ? -32768 : 32767));
}

/** Each antenna's weight times 1 + j, as large as it can be. Both parts of the sum are then equal, and large. */
function towardDiagonal(weights: Int16Array): Int16Array {
  const parts = Array.from(weights, (part, i) => (i & 1 ? part + weights[i - 1] : part - weights[i + 1]));
  return Int16Array.from(parts, (part, i) => (32767 * part) / Math.max(1, Math.abs(part), Math.abs(parts[i ^ 1])));
}

export function canSaturateBoth(weights: Int16Array): boolean {
  return [0, 1].every((part) => Math.round(weightedPart(weights, towardDiagonal(weights), part) / 2 ** 15) > 32767);
}

/** For each condition, an instant whose real part meets it and one whose imaginary part does. */
function instantsWhere(weights: Int16Array, conditions: ((sum: number) => boolean)[], random: Random): Int16Array {
  const found: number[] = [];
  const y = new Int16Array(weights.length);
  for (const holds of conditions) {
    for (const part of [0, 1]) {
      for (let tries = 0; tries < TRIES; tries++) {
        for (let i = 0; i < y.length; i++) y[i] = random.word();
        if (holds(weightedPart(weights, y, part))) break;
      }
      found.push(...y);
    }
  }
  return Int16Array.from(found);
}

/** `weights` should be far from any axis, so that the sum can pass full scale. */
export function sampleCases(weights: Int16Array, random: Random): SampleCase[] {
  const halves = (headroom: number): SampleCase => {
    const lsb = 2 ** (15 + headroom);
    // Above an even number and above an odd one, on both sides of zero.
    const conditions = [0.5, 1.5, -0.5, -1.5].map(
      (half) => (sum: number) => sum % (2 * lsb) === half * lsb && Math.abs(sum) < 32767 * lsb,
    );
    return { name: "sums that end in exactly a half", samples: instantsWhere(weights, conditions, random), headroom };
  };
  const roundsTo = [32767, 32768, -32768, -32769].map((value) => (sum: number) => Math.round(sum / 2 ** 15) === value);
  const [inside, outside] = [0, 1].map((k) => instantsWhere(weights, [roundsTo[k], roundsTo[k + 2]], random));
  const loud = loudestSamples(weights);
  return [
    halves(0),
    halves(1),
    { name: "sums that just do not saturate", samples: inside, headroom: 0 },
    { name: "sums that just saturate", samples: outside, headroom: 0 },
    ...(canSaturateBoth(weights) ? [{ name: BOTH_SATURATE, samples: towardDiagonal(weights), headroom: 0 }] : []),
    ...Array.from({ length: 16 }, (_, headroom) => ({ name: "the largest sums", samples: loud, headroom })),
  ];
}
