// The staged codebook of docs/numerics.md: 2^B codewords, each a sum of B/4 terms, from a table of about a kilobyte.

import { seededCodebook } from "../../codebook/seeded.js";
import { checkInteger, checkObject, InputError } from "../../input-error.js";
import { checkSeed, checkTx } from "../../limits.js";
import { type Exact, fromSamples, scale, toSamples } from "../../math/exact.js";
import { align, residual, unit, unitSamples } from "../../math/fixed-point.js";
import { normalised } from "../../math/vector.js";

export interface StagedOptions {
  /** M. */
  tx: number;
  /** B: a multiple of 4 from 8 to 128. */
  bits: number;
  /** N. It sets the default rank, min(N, ⌊M/2⌋). */
  rx?: number;
  /** The dimension of the subspaces that the codebook is made for, from 1 to M − 1. */
  rank?: number;
  seed?: number;
}

export interface StagedCodebook {
  readonly name: string;
  readonly tx: number;
  readonly bits: number;
  readonly rank: number;
  readonly seed: number;
  /** ⌈B/8⌉. */
  readonly reportBytes: number;
  /** Each stage's step, in Q31. */
  readonly steps: Int32Array;
  /** Unit vectors in Q15, interleaved re, im: 16 for stage 0, and 4 for each later stage. */
  readonly vectors: Int16Array;
  /** A report's codeword as the kernel sees it: Q15, interleaved re, im. */
  codewordQ15(report: ArrayLike<number>): Int16Array;
  /** The same in float64, of unit norm. */
  codeword(report: ArrayLike<number>): Float64Array;
}

export const STAGE_BITS = 4;
export const CHOICES = 2 ** STAGE_BITS;
export const MIN_STAGED_BITS = 8;
export const MAX_WIDTH = 64;
export const DEFAULT_WIDTH = 8;
const MAX_STAGED_BITS = 128;

const FIRST_SIZE = 100 * 2 ** 20;

/** A step of under 8 LSB of Q15 gains less than the roundings of the codeword and of the search lose. */
const LEAST_SIZE = FIRST_SIZE / 2 ** 12;

export function defaultRank(tx: number, rx: number): number {
  return Math.min(rx, Math.floor(tx / 2));
}

/** The relative sizes of as many stages as make sense: 1, 0.7, and then a factor of about 2^(−1.78/(M − r)) each. */
function stageSizes(tx: number, rank: number): number[] {
  const d = tx - rank;
  const sizes = [FIRST_SIZE];
  // (12 − 6x + x²)/(12 + 6x + x²) is Padé's ratio for e^(−x). With x = 21/(17d), which is 1.78·ln 2/d, and both sides
  // times 17²d²/3, it is these integers. The 1.78 bits that a stage gains, like the first two sizes, were tuned.
  const even = 4 * (17 * d) ** 2 + 21 ** 2 / 3;
  const odd = 2 * 21 * 17 * d;
  for (let size = 70 * 2 ** 20; size >= LEAST_SIZE && sizes.length < MAX_STAGED_BITS / STAGE_BITS; ) {
    sizes.push(size);
    size = Number((BigInt(size) * BigInt(even - odd)) / BigInt(even + odd));
  }
  return sizes;
}

export function mostStagedBits(tx: number, rank: number): number {
  return STAGE_BITS * stageSizes(tx, rank).length;
}

/** Scaled to add up to 1 − 2⁻⁹, which leaves room for the vectors' rounded norms. */
function stepsOf(sizes: number[]): Int32Array {
  const total = BigInt(sizes.reduce((sum, size) => sum + size));
  return Int32Array.from(sizes, (size) => Number((BigInt(size) * BigInt(2 ** 31 - 2 ** 22)) / total));
}

/** Seeded codewords, made orthonormal in runs of M. A new run begins with stage 1. */
function vectorsOf(tx: number, count: number, seed: number): Int16Array {
  const drawn = seededCodebook(tx, count, seed);
  const vectors = new Int16Array(2 * tx * count);
  let run: Exact[][] = [];
  for (let i = 0; i < count; i++) {
    if (run.length === tx || i === CHOICES) run = [];
    const v = fromSamples(drawn.codewordQ15(i)).map((x) => scale(x, 15));
    const direction = unit(residual(run, align(residual(run, v))), 30);
    run.push(direction);
    vectors.set(toSamples(direction.map((x) => scale(x, -15))), 2 * tx * i);
  }
  return vectors;
}

/** The vector and the number of quarter turns that a stage's choice names. */
export function termOf(stage: number, choice: number): { vector: number; turns: number } {
  return stage === 0 ? { vector: choice, turns: 0 } : { vector: 12 + 4 * stage + (choice >> 2), turns: choice & 3 };
}

/** Stage 0 goes in the high half of byte 0, so that the report's hex digits read stage by stage. */
export function reportOf(choices: number[]): Uint8Array {
  return Uint8Array.from(
    { length: Math.ceil(choices.length / 2) },
    (_, i) => 16 * choices[2 * i] + (choices[2 * i + 1] ?? 0),
  );
}

export function choicesOf(
  { name, bits, reportBytes }: Pick<StagedCodebook, "name" | "bits" | "reportBytes">,
  report: ArrayLike<number>,
): number[] {
  if (typeof report !== "object" || report?.length !== reportBytes)
    throw new InputError(
      `a report of ${name} has ${reportBytes} bytes, not ${report?.length ?? report}; check the codebook's bits`,
    );
  const choices: number[] = [];
  for (let i = 0; i < reportBytes; i++) {
    checkInteger("a report's byte", report[i], 0, 255);
    choices.push(report[i] >> 4, report[i] & 15);
  }
  if (choices.splice(bits / STAGE_BITS).some((spare) => spare !== 0))
    throw new InputError(
      `a report of ${name} ends in four zero bits, and this one does not; check the codebook's bits`,
    );
  return choices;
}

/** Every term, 16 for each stage, in Q31. The products are below 2⁵³, so doubles are exact. */
export function termTable({ tx, steps, vectors }: Pick<StagedCodebook, "tx" | "steps" | "vectors">): Float64Array {
  const terms = new Float64Array(2 * tx * CHOICES * steps.length);
  for (let term = 0, at = 0; at < terms.length; term++) {
    const step = steps[term >> STAGE_BITS];
    const { vector, turns } = termOf(term >> STAGE_BITS, term % CHOICES);
    for (let from = 2 * tx * vector; from < 2 * tx * (vector + 1); from += 2) {
      let re = Math.floor((vectors[from] * step) / 2 ** 15 + 0.5);
      let im = Math.floor((vectors[from + 1] * step) / 2 ** 15 + 0.5);
      for (let turn = 0; turn < turns; turn++) [re, im] = [-im, re];
      terms[at++] = re;
      terms[at++] = im;
    }
  }
  return terms;
}

function checkStagedSize(tx: number, rank: number, bits: number): void {
  checkInteger("the codebook's rank", rank, 1, tx - 1);
  if (!(bits % STAGE_BITS === 0 && bits >= MIN_STAGED_BITS && bits <= MAX_STAGED_BITS)) {
    throw new InputError(
      `a staged codebook's bits must be a multiple of 4 from ${MIN_STAGED_BITS} to ${MAX_STAGED_BITS}, not ${bits}`,
    );
  }
  const most = mostStagedBits(tx, rank);
  if (bits > most) {
    throw new InputError(
      `the last steps of ${bits} bits would vanish in Q15 at M = ${tx} and rank ${rank}; use at most staged:${most}`,
    );
  }
}

export function stagedCodebook(options: StagedOptions): StagedCodebook {
  checkObject("the options", options, "{ tx: 6, rx: 2, bits: 28 }");
  const { tx, bits, rx, seed = 1 } = options;
  checkTx(tx);
  checkSeed(seed);
  const rank = options.rank ?? (rx === undefined ? undefined : defaultRank(tx, rx));
  if (rank === undefined) throw new InputError("a staged codebook is made for a rank; give rx or rank");
  checkStagedSize(tx, rank, bits);
  const facts = {
    name: `staged:${bits}:${seed}`,
    tx,
    bits,
    rank,
    seed,
    reportBytes: Math.ceil(bits / 8),
    steps: stepsOf(stageSizes(tx, rank).slice(0, bits / STAGE_BITS)),
    vectors: vectorsOf(tx, bits + 12, seed),
  };
  const terms = termTable(facts);
  const codewordQ15 = (report: ArrayLike<number>): Int16Array => {
    const sum = new Int32Array(2 * tx);
    for (const [stage, choice] of choicesOf(facts, report).entries()) {
      for (let i = 0; i < sum.length; i++) sum[i] += terms[sum.length * (CHOICES * stage + choice) + i];
    }
    return toSamples(unitSamples(fromSamples(sum)));
  };
  return { ...facts, codewordQ15, codeword: (report) => normalised(new Float64Array(codewordQ15(report))).slice() };
}

/** The table as the kernel holds it: the steps, and then the vectors. */
export function stagedTable({ steps, vectors }: StagedCodebook): Uint32Array {
  return Uint32Array.of(...steps, ...new Uint32Array(vectors.buffer));
}
