// The seeded random codebook of docs/numerics.md. Every product is below 2⁵³, so doubles are exact.

import { checkSeed } from "../limits.js";
import { GOLDEN_RATIO_Q32, mix32 } from "../math/random.js";
import { type Codebook, checkCodebookSize, checkIndex, codebookFromQ15 } from "./codebook.js";

const DEFAULT_CODEBOOK_SEED = 1;

const Q24 = 2 ** 24;

function multiplyQ24(a: number, b: number): number {
  return Math.floor((a * b) / Q24 + 0.5);
}

export function sineQ24(turn: number): number {
  let x = turn >> 6;
  if (Math.abs(x) > Q24) x = Math.sign(x) * 2 * Q24 - x;
  const square = multiplyQ24(x, x);
  const sum = multiplyQ24(multiplyQ24(-72694, square) + 1332681, square) - 10836281;
  return multiplyQ24(multiplyQ24(sum, square) + 26353500, x);
}

function component(magnitudeQ17: number, turn: number): number {
  return Math.min(32767, Math.floor((magnitudeQ17 * sineQ24(turn)) / 2 ** 26 + 0.5));
}

/** Random vector quantization: `size` isotropic codewords, each a function of (seed, index) alone. */
export function seededCodebook(tx: number, size: number, seed = DEFAULT_CODEBOOK_SEED): Codebook {
  checkCodebookSize(tx, size);
  checkSeed(seed);
  const keys = Int32Array.from({ length: 2 * tx }, (_, counter) =>
    mix32(mix32(seed) + (counter + 1) * GOLDEN_RATIO_Q32),
  );
  const draw = (index: number, counter: number): number => mix32(mix32(index ^ keys[counter]) + keys[counter]);
  const cuts = new Uint32Array(tx);

  function codewordQ15(index: number): Int16Array {
    checkIndex(index, size);
    for (let m = 0; m < tx - 1; m++) cuts[m] = draw(index, 2 * m);
    cuts[tx - 1] = 2 ** 32 - 1;
    cuts.sort();
    const codeword = new Int16Array(2 * tx);
    for (let m = 0; m < tx; m++) {
      const magnitudeQ17 = 2 * Math.floor(Math.sqrt(cuts[m] - (m === 0 ? 0 : cuts[m - 1]))) + 1;
      const turn = draw(index, 2 * m + 1);
      codeword[2 * m] = component(magnitudeQ17, turn + 2 ** 30);
      codeword[2 * m + 1] = component(magnitudeQ17, turn);
    }
    return codeword;
  }

  const bits = Math.log2(size);
  const name = Number.isInteger(bits) ? `rvq:${bits}:${seed}` : `${size} random codewords, seed ${seed}`;
  return codebookFromQ15({ name, tx, size, seed, codewordQ15 });
}
