// Edges too rare to search for while a set is written. Each of these inputs was found by running the reference
// port beside a copy with one mistake, on many seeds and channels, until an output differed.

import type { Random } from "../../../math/random.js";
import { MAX_NOISE_Q23 } from "../../../mobile/channels.js";
import { stagedCodebook } from "../codebook.js";
import type { FormKind } from "./cases.js";
import { type FormCase, formCase } from "./cases.js";

/** M is 2 unless it is given. A channel is one or two rows of Q15 parts. */
type Witness = [
  name: string,
  bits: number,
  seed: number,
  width: number,
  noiseQ23: number,
  channel: number[],
  tx?: number,
];

/** Both searches choose the same codeword here. A·v for it has a part of exactly −½ more than an odd number. */
const HALF_IN_A_FORM: Witness = [
  "a half in A·v that decides a subband's error",
  8,
  1,
  2,
  0,
  [-24210, -11651, 29248, -12344],
];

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

/** In 16 bits, these have steps so small, or forms so flat, that each last bit steers the search. */
const WITNESSES_16: Witness[] = [
  ["a report that the weights' roundings decide", 52, 84112, 3, 0, [4182, 17349, -13216, -15959, 28771, 12911], 3],
  ["an excess at its lower limit", 32, 34303, 8, 61, [14868, -22559, -23412, -11042, 11258, 22031, 11533, 19539]],
  [
    "a report that a base's last bit decides",
    56,
    92800,
    1,
    0,
    [0, 1, 1, -1, -1, -1, 1, 0, 0, 1, 1, 0].map((part) => 16384 * part),
    3,
  ],
  [
    "a report that a large term's energy decides",
    32,
    33304,
    2,
    155,
    [13716, -17713, -20356, -12796, -11340, 17276, 30927, 16493],
  ],
  ["an excess and a level at their upper limits", 28, 85193, 2, MAX_NOISE_Q23, [-57, -109, 137, 44]],
  ["a report that a key's last bit decides", 28, 85041, 1, 0, [29826, -26402, 31356, 7977]],
  ["a term that ends in exactly a half", 32, 90446, 3, MAX_NOISE_Q23, [133, -240, -41, -239]],
  ["an image that ends in exactly a half", 32, 91562, 4, MAX_NOISE_Q23, [69, 225, -91, -101]],
];

function witnessesOf({ over, precision }: FormKind): Witness[] {
  return [...(precision ? WITNESSES_16 : WITNESSES), ...(over === "subband" ? [HALF_IN_A_FORM] : [])];
}

export function witnessedEdges(kind: FormKind): string[] {
  return [...new Set(witnessesOf(kind).map(([name]) => name))];
}

export function stagedWitnesses(kind: FormKind, random: Random): FormCase[] {
  return witnessesOf(kind).map(([name, bits, seed, width, noiseQ23, parts, tx = 2]) => {
    const setting = {
      codebook: stagedCodebook({ tx, rank: 1, bits, seed }),
      rx: parts.length / (2 * tx),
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
