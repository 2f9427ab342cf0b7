// Which axis of an array is which: "rx", "tx", "t" for time, "f" for subcarriers, "iq" for the two parts of a complex
// number, or "_" for the batch.

import { InputError } from "../../input-error.js";
import { describeShape, type NdArray, offsetOf, type Variable } from "../array.js";

/** The axes that count matrices, in the order in which the batch has them. */
export const BATCH_AXES = ["_", "t", "f"];

export type Shaped = Pick<Variable, "shape" | "kind" | "itemAxes">;

export function mayBeIq({ shape, kind }: Shaped): boolean {
  return kind === "real" && shape.length > 1 && shape.at(-1) === 2;
}

/**
 * A name for each axis, from the user's list. A lone "_" stands for all the axes that are left. An axis that runs
 * through the parts as well is named "tx+iq" where they alternate, and "iq+tx" where the real ones come first.
 */
export function parseAxes(text: string, allowed: string[], array: Shaped, option: string): string[] {
  const names = text.toLowerCase().replace(/\s/g, "").split(",");
  const words = names.flatMap((name) => (/^(iq\+\w+|\w+\+iq)$/.test(name) ? name.split("+") : name));
  const count = (name: string): number => words.filter((word) => word === name).length;
  if (
    count("tx") !== 1 ||
    !words.every((word) => word === "_" || ([...allowed, "iq"].includes(word) && count(word) === 1))
  ) {
    throw new InputError(
      `${option} ${text} must name tx, and may name each of ${[...allowed.filter((name) => name !== "tx"), "iq"].join(", ")} once; every other axis is _`,
    );
  }

  const { shape, kind } = array;
  if (count("iq") === 0 && mayBeIq(array) && names.length < shape.length) names.push("iq");
  const spare = shape.length - names.length;
  if (names.filter((name) => name === "_").length === 1 && spare >= -1)
    names.splice(names.indexOf("_"), 1, ...Array<string>(spare + 1).fill("_"));
  if (names.length !== shape.length)
    throw new InputError(`${option} ${text} does not match the shape ${describeShape(shape)}; name each axis`);
  const parts = names.findIndex((name) => name.includes("iq"));
  if (parts >= 0 && (kind !== "real" || (names[parts] === "iq" ? shape[parts] !== 2 : shape[parts] % 2 !== 0))) {
    throw new InputError(
      `iq must be an axis of 2, or half of an even one, in a real array, and this is ${kind} ${describeShape(shape)}; fix ${option}`,
    );
  }
  return names;
}

/** One axis of an array: where each of its places lies. */
export interface Axis {
  name: string;
  length: number;
  stride: number;
}

/** As two axes, of which the second counts fastest. */
export function splitAxis({ length, stride }: Axis, outer: string, inner: string, innerLength: number): Axis[] {
  return [
    { name: outer, length: length / innerLength, stride: stride * innerLength },
    { name: inner, length: innerLength, stride },
  ];
}

export function namedAxes(shape: number[], names: string[], strides: number[] = shape): Axis[] {
  return names.flatMap((name, i) => {
    const axis = { name, length: shape[i], stride: strides[i] };
    const [outer, inner] = name.split("+");
    return inner ? splitAxis(axis, outer, inner, inner === "iq" ? 2 : shape[i] / 2) : axis;
  });
}

/** An array as a batch of complex matrices. */
export interface Matrices {
  batchShape: number[];
  /** Matrices `first` up to `end`, counted with the last batch axis fastest, as interleaved re, im. */
  read(first: number, end: number): Float64Array;
}

/** `rows` and `columns` are the places to take on the axes rx and tx. */
export function matricesOf({ re, im }: NdArray, axes: Axis[], rows: number[], columns: number[]): Matrices {
  const batch = BATCH_AXES.flatMap((wanted) => axes.filter(({ name }) => name === wanted));
  const batchShape = batch.map(({ length }) => length);
  const batchStrides = batch.map(({ stride }) => stride);
  const [rx = 0, tx = 0, iq] = ["rx", "tx", "iq"].map((wanted) => axes.find(({ name }) => name === wanted)?.stride);
  const within = rows.flatMap((n) => columns.map((m) => n * rx + m * tx));
  const imaginary = im ?? (iq === undefined ? (): number => 0 : (element: number): number => re(element + iq));
  return {
    batchShape,
    read(first, end) {
      const values = new Float64Array(2 * within.length * (end - first));
      for (let matrix = first, at = 0; matrix < end; matrix++) {
        const base = offsetOf(matrix, batchShape, batchStrides);
        for (const offset of within) {
          values[at++] = re(base + offset);
          values[at++] = imaginary(base + offset);
        }
      }
      return values;
    },
  };
}
