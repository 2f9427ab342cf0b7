import { checkInteger, checkObject, InputError } from "../input-error.js";
import { checkTx, MAX_CODEWORDS } from "../limits.js";
import { toQ15 } from "../math/q15.js";
import { normalised, type Vector } from "../math/vector.js";

/** Unit vectors of `tx` complex entries, numbered from 0. */
export interface Codebook {
  readonly name: string;
  readonly tx: number;
  readonly size: number;
  /** Present if the kernel can generate the codewords from it. */
  readonly seed?: number;
  /** Codeword i as the kernel sees it: Q15, interleaved re, im. */
  codewordQ15(index: number): Int16Array;
  /** Codeword i in float64, of unit norm. A given codeword has not been rounded. */
  codeword(index: number): Float64Array;
}

/** The most complex entries that a codebook may have for the harness to hold it whole: 2²⁴ codewords of 4. */
export const MAX_TABLE_ENTRIES = 2 ** 26;

export function checkCodebookSize(tx: number, size: number): void {
  checkTx(tx);
  checkInteger("the number of codewords", size, 1, MAX_CODEWORDS);
}

export function checkTableSize(name: string, tx: number, size: number): void {
  checkCodebookSize(tx, size);
  if (size * tx > MAX_TABLE_ENTRIES) {
    throw new InputError(`${name} has ${size} x ${tx} entries, too many to hold in memory; use at most 2^26`);
  }
}

export function checkIndex(index: number, size: number): void {
  checkInteger("a codeword's index", index, 0, size - 1);
}

function unitCodeword(values: Vector, index: number): Vector {
  const peak = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  if (!Number.isFinite(peak)) throw new InputError(`codeword ${index} holds NaN or Inf; remove or replace it`);
  if (peak === 0) throw new InputError(`codeword ${index} is zero and has no direction; remove or replace it`);
  return normalised(values.map((value) => value / peak));
}

/** A codebook of your own: codeword after codeword, interleaved re, im. Each is normalised. */
export function givenCodebook(tx: number, values: ArrayLike<number>, name = "given"): Codebook {
  checkTx(tx);
  checkObject("the codewords", values, "[re, im, re, im, …]");
  const size = values.length / (2 * tx);
  if (!Number.isInteger(size)) {
    throw new InputError(`${values.length} values are not a whole number of codewords with ${tx} complex entries`);
  }
  checkCodebookSize(tx, size);
  const table = Float64Array.from(values);
  const codeword = (index: number): Vector => {
    checkIndex(index, size);
    return table.slice(2 * tx * index, 2 * tx * (index + 1));
  };
  for (let i = 0; i < size; i++) table.set(unitCodeword(codeword(i), i), 2 * tx * i);
  return { name, tx, size, codeword, codewordQ15: (index) => new Int16Array(codeword(index).map(toQ15)) };
}

/** A codebook whose Q15 codewords are the truth, and whose float codewords are those normalised. */
export function codebookFromQ15(source: Omit<Codebook, "codeword">): Codebook {
  const { name, tx, size, seed } = source;
  return {
    name,
    tx,
    size,
    seed,
    codewordQ15: (index) => source.codewordQ15(index),
    codeword(index) {
      const codeword = new Float64Array(source.codewordQ15(index));
      codeword.set(normalised(codeword));
      return codeword;
    },
  };
}

/** Q15 codewords taken as they are, one after the other. The kernel checks their norms. */
export function codebookOfSamples(tx: number, samples: Int16Array, name: string): Codebook {
  const size = samples.length / (2 * tx);
  checkCodebookSize(tx, size);
  return codebookFromQ15({ name, tx, size, codewordQ15: (i) => samples.slice(2 * tx * i, 2 * tx * (i + 1)) });
}

function tabulate<Table extends Int16Array | Float64Array>(
  codebook: Codebook,
  allocate: (length: number) => Table,
  codeword: (index: number) => Table,
): Table {
  const { name, size, tx } = codebook;
  checkTableSize(name, tx, size);
  const table = allocate(2 * tx * size);
  for (let i = 0; i < size; i++) table.set(codeword(i), 2 * tx * i);
  return table;
}

export function tableQ15(codebook: Codebook): Int16Array {
  return tabulate(
    codebook,
    (length): Int16Array => new Int16Array(length),
    (i) => codebook.codewordQ15(i),
  );
}

export function tableFloat(codebook: Codebook): Float64Array {
  return tabulate(
    codebook,
    (length): Float64Array => new Float64Array(length),
    (i) => codebook.codeword(i),
  );
}
