// Edges too rare to search for while a set is written. Each of these inputs was found by running the reference
// port beside a copy with one mistake, on many seeds and channels, until an output differed.

import type { Random } from "../../math/random.js";
import { MAX_NOISE_Q23 } from "../../mobile/channels.js";
import { stagedCodebook } from "../../schemes/staged/codebook.js";
import { type FormCase, formCase } from "./forms.js";

/** All have M = 2. A channel is one or two rows of Q15 parts. */
type Witness = [name: string, bits: number, seed: number, width: number, noiseQ23: number, channel: number[]];

const WITNESSES: Witness[] = [
  ["an image that ends in exactly a half", 28, 54, 4, 0, [-16384, -16384, 16384, -16384]],
  ["an image that ends in exactly a half", 28, 24, 3, 0, [-16384, 16384, -16384, -16384]],
  ["a vector that the second pass changes", 24, 348, 3, MAX_NOISE_Q23, [0, -32, 32, 128]],
  ["a vector that ends in exactly a half", 28, 344, 2, 0, [16384, 0, 0, 0]],
  ["a vector with an entry of +1", 8, 197162, 3, MAX_NOISE_Q23, [3, -6, 3, -5]],
  ["a term that ends in exactly a half", 16, 436, 3, MAX_NOISE_Q23, [128, -64, 0, 64]],
  ["a term that ends in exactly a half", 12, 105, 4, MAX_NOISE_Q23, [128, -32, -64, 0]],
  ["a term that ends in exactly a half", 16, 436, 1, MAX_NOISE_Q23, [0, 0, 0, 128]],
  ["a tie between two turns of two vectors", 16, 1, 3, 238, [24686, 9475, 28200, -15654, -4276, 8407, 16234, 6169]],
  ["a codeword that the sum's last bit changes", 24, 123, 3, MAX_NOISE_Q23, [-108, -206, -256, 245]],
  [
    "a codeword that the sum's last bit changes",
    20,
    22,
    4,
    28,
    [5886, 22228, -3065, 20147, -22418, -7495, 31014, 5564],
  ],
  ["a codeword with an entry of +1", 16, 81, 1, 0, [0, 0, 16384, 0]],
];

export const WITNESSED_EDGES = [...new Set(WITNESSES.map(([name]) => name))];

export function stagedWitnesses(random: Random): FormCase[] {
  return WITNESSES.map(([name, bits, seed, width, noiseQ23, parts]) => {
    const setting = {
      codebook: stagedCodebook({ tx: 2, rank: 1, bits, seed }),
      rx: parts.length / 4,
      options: { width },
    };
    return formCase(name, setting, [{ channel: Int16Array.from(parts), noiseQ23 }], random);
  });
}

/** For the weights, at M = 4 and N = 1, with the first codeword of this seed. */
export const HALF_IN_THE_ERROR = {
  name: "a coordinate of exactly a half that decides the error",
  seed: 388946,
  channel: Int16Array.of(-677, 24464, -21213, 11668, 6024, -26608, 22842, 19111),
};
