// Results as the writers take them.

export const RESULTS_VERSION = 1;

export type Numbers = Float64Array | Uint32Array | Uint8Array;

export interface Column {
  name: string;
  /** Entry after entry of the batch, its last axis fastest. */
  values: Numbers;
  /** The length of a further axis, where each entry is a vector. */
  width?: number;
  /** With it, each entry is a matrix of so many rows of `width`. */
  rows?: number;
  /** In JSON, the columns with the same name here are the fields of one list of objects. */
  within?: string;
  /** Values are then interleaved re, im. */
  complex?: boolean;
  /** Names for the values, which text formats write instead of them. */
  labels?: readonly string[];
  /** Its entries are bytes, which text formats write as one string of hex digits. */
  hex?: boolean;
  /** Present where it has one entry for several of the batch. */
  per?: Grouping;
}

/** Runs of the batch's entries, such as subbands. */
export interface Grouping {
  name: string;
  shape: number[];
  /** The run of entry i of the batch, counted through the whole batch. */
  of(i: number): number;
}

export interface Results {
  /** What holds for the whole batch. */
  facts: Record<string, string | number>;
  /** The facts that a CSV file must have too. It repeats them in the last columns of each row. */
  csvFacts?: string[];
  batchShape: number[];
  columns: Column[];
}

/** Numbers in one entry of a column. */
export function entryLength({ rows = 1, width, complex }: Column): number {
  return rows * (width ?? 1) * (complex ? 2 : 1);
}

export function columnShape({ batchShape }: Results, { rows, width, per }: Column): number[] {
  return [...(per?.shape ?? batchShape), ...[rows, width].filter((length) => length !== undefined)];
}

export function groupingsOf({ columns }: Results): Grouping[] {
  return [...new Set(columns.flatMap(({ per }) => per ?? []))];
}

/** Entry i as the text formats write it. */
export function entryAt(column: Column, i: number): (string | number)[] {
  const length = entryLength(column);
  const values = column.values.subarray(i * length, (i + 1) * length);
  return column.hex
    ? [Buffer.from(Uint8Array.from(values)).toString("hex")]
    : Array.from(values, (value) => column.labels?.[value] ?? value);
}

/** As NumPy names it. */
export function numberTypeOf(values: Numbers): string {
  return `${values instanceof Float64Array ? "f" : "u"}${values.BYTES_PER_ELEMENT}`;
}

export function bytesOf(values: ArrayBufferView): Uint8Array {
  return new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
}

export function versionedFacts({ facts }: Results): Results["facts"] {
  return { formatVersion: RESULTS_VERSION, ...facts };
}

/** Results from a list of records, with a column for each of `names`. */
export function resultsOfRecords<Name extends string>(
  facts: Results["facts"],
  records: Record<Name, number>[],
  names: Name[],
): Results {
  const columns = names.map((name) => ({ name, values: Float64Array.from(records, (record) => record[name]) }));
  return { facts, batchShape: [records.length], columns };
}
