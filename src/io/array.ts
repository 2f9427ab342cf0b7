// What every reader gives: named arrays that are looked at in place, so that a large file is held once.

import { InputError } from "../input-error.js";

/** The most bytes that a file, or one array in it after decompression, may have. */
export const MAX_BYTES = 2 ** 30;

export type NumberReader = (element: number) => number;

export interface NdArray {
  shape: number[];
  /** In elements, for each axis. */
  strides: number[];
  re: NumberReader;
  /** Absent in a real array. */
  im?: NumberReader;
  /** How its numbers are stored, as NumPy would say: "i2", "f8". */
  type?: string;
  /** What was assumed in reading it. */
  note?: string;
}

export interface Variable {
  /** A path such as chan.coeff, where it lies in a struct or a group. */
  name: string;
  shape: number[];
  /** "complex" or "real" for numbers; otherwise what it is, such as "sparse matrix". */
  kind: string;
  /** Whether it lies inside a struct, a group or a cell. */
  nested?: boolean;
  /** So many last axes count the items of a cell array or a struct array. */
  itemAxes?: number;
  /** The axes' names as `--axes` would give them, where the file has them. */
  axes?: string;
  /** What of it is left out. */
  warning?: string;
  load(): NdArray;
  /** Present where it is one line of text. */
  text?(): string;
}

export type Unnamed = Omit<Variable, "name">;

/** What a file holds: an array; or named parts, as a struct has; or numbered parts, as a cell array has. */
export type Content = Unnamed | { fields: [name: string, content: Content][] } | Items;

export interface Items {
  /** The first axis fastest. */
  items: Content[];
  shape: number[];
  /** Wraps the loading of many items, for a reader that must open the file to load any. */
  during?<Result>(load: () => Result): Result;
}

export interface ArrayFile {
  content: Content;
  /** MATLAB and Octave keep a matrix in an array's first axes, and NumPy in its last. */
  isMatlab?: boolean;
  isText?: boolean;
  /** What the reader assumed, for the user to see; and what it may have assumed wrongly. */
  notes?: string[];
  warnings?: string[];
}

export function isNumeric({ kind }: Unnamed): boolean {
  return kind === "complex" || kind === "real";
}

/** Something that is no array of numbers. Its loading fails with `cause`, where damage is the reason. */
export function unreadable(kind: string, cause?: unknown): Unnamed {
  return {
    shape: [],
    kind,
    load() {
      throw (
        cause ??
        new InputError(
          `what it holds is no array of numbers, but: ${kind}; save the numbers as a plain array, or in a struct`,
        )
      );
    },
  };
}

export function variableOf(array: NdArray): Unnamed {
  return { shape: array.shape, kind: array.im ? "complex" : "real", load: () => array };
}

export function describeVariable({ name, kind, shape }: Variable): string {
  return [name, kind, shape.length > 0 ? describeShape(shape) : ""].filter((part) => part !== "").join(" ");
}

export function product(shape: number[]): number {
  return shape.reduce((count, length) => count * length, 1);
}

export function stridesOf(shape: number[], order: "C" | "Fortran"): number[] {
  return shape.map((_, axis) => product(order === "C" ? shape.slice(axis + 1) : shape.slice(0, axis)));
}

/** The offset of element number i, counted with the last axis fastest. */
export function offsetOf(i: number, shape: number[], strides: number[]): number {
  let offset = 0;
  let rest = i;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    offset += (rest % shape[axis]) * strides[axis];
    rest = Math.floor(rest / shape[axis]);
  }
  return offset;
}

export function describeShape(shape: number[]): string {
  return `(${shape.join(", ")})`;
}

export function checkSize(what: string, bytes: number, limit = MAX_BYTES): void {
  if (bytes > limit) {
    const mebibytes = (count: number): number => Math.ceil(count / 2 ** 20);
    throw new InputError(
      `${what} takes ${mebibytes(bytes)} MiB, past the size limit of ${mebibytes(limit)} MiB; split it`,
    );
  }
}

/** A struct array that a file stores field by field, each as a cell array of the struct's shape. */
export function structArray(fields: [string, Items][]): Content {
  if (fields.length === 0) return { fields: [] };
  const [[, first]] = fields;
  const items = first.items.map(
    (_, i): Content => ({
      fields: fields.map(([name, { items: own }]) => [name, own[i] ?? unreadable("empty array")]),
    }),
  );
  return items.length === 1 ? items[0] : { ...first, items };
}
