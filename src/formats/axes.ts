// Which axis of an array is which. An axis is "rx", "tx", "iq", or "_" for the batch.

import { InputError } from "../input-error.js";
import { describeShape, type NdArray, offsetOf, product, type Variable } from "./array.js";

export type Shaped = Pick<Variable, "shape" | "kind">;

export function mayBeIq({ shape, kind }: Shaped): boolean {
  return kind === "real" && shape.length > 1 && shape.at(-1) === 2;
}

/** `own` at the start or the end of `count` axes, with the batch in the others. */
export function withBatch(own: string[], count: number, where: "first" | "last"): string[] {
  const batch = Array<string>(count - own.length).fill("_");
  return where === "first" ? [...own, ...batch] : [...batch, ...own];
}

/** A name for each axis, from the user's list. A lone "_" stands for all the axes that are left. */
export function parseAxes(text: string, required: string[], array: Shaped, option: string): string[] {
  const names = text
    .toLowerCase()
    .split(",")
    .map((name) => name.trim());
  const count = (name: string): number => names.filter((other) => other === name).length;
  const known = names.every((name) => [...required, "iq", "_", "f"].includes(name));
  if (!known || required.some((name) => count(name) !== 1) || count("iq") > 1) {
    throw new InputError(
      `${option} ${text} must name ${required.join(" and ")} once, and other axes _ or iq, as in ${required.join(",")},_`,
    );
  }
  const { shape, kind } = array;
  if (count("iq") === 0 && mayBeIq(array) && names.length < shape.length) names.push("iq");
  const spare = shape.length - names.length;
  if (count("_") === 1 && spare >= -1) names.splice(names.indexOf("_"), 1, ...Array<string>(spare + 1).fill("_"));
  if (names.length !== shape.length)
    throw new InputError(`${option} ${text} does not match the shape ${describeShape(shape)}; name each axis`);
  if (names.includes("iq") && (kind !== "real" || shape[names.indexOf("iq")] !== 2)) {
    throw new InputError(
      `the iq axis must be one of length 2 in a real array, and this is ${kind} ${describeShape(shape)}; mend ${option}`,
    );
  }
  return names;
}

/** An array as a batch of complex blocks. */
export interface Blocks {
  batchShape: number[];
  /** Blocks `first` up to `end`, counted with the last batch axis fastest, as interleaved re, im. */
  read(first: number, end: number): Float64Array;
}

/** `own` lists the axes of one block, slowest first. */
export function blocksOf({ shape, strides, re, im }: NdArray, names: string[], own: string[]): Blocks {
  const ofBatch = (values: number[]): number[] =>
    values.filter((_, axis) => names[axis] === "_").concat(values.filter((_, axis) => names[axis] === "f"));
  const ofBlock = (values: number[]): number[] => own.map((name) => values[names.indexOf(name)] ?? 1);
  const [batchShape, batchStrides] = [ofBatch(shape), ofBatch(strides)];
  const within = Array.from({ length: product(ofBlock(shape)) }, (_, i) =>
    offsetOf(i, ofBlock(shape), ofBlock(strides)),
  );
  const iqStride = strides[names.indexOf("iq")];
  const imaginary =
    im ?? (names.includes("iq") ? (element: number): number => re(element + iqStride) : (): number => 0);
  return {
    batchShape,
    read(first, end) {
      const values = new Float64Array(2 * within.length * (end - first));
      for (let block = first, at = 0; block < end; block++) {
        const base = offsetOf(block, batchShape, batchStrides);
        for (const offset of within) {
          values[at++] = re(base + offset);
          values[at++] = imaginary(base + offset);
        }
      }
      return values;
    },
  };
}

/** How an array was read, such as "H complex (2, 3, 12) as rx,tx,_". */
export function describeReading(variable: string, names: string[], notes: string[] = []): string {
  return [`${variable} as ${names.join(",")}`, ...notes].join("; ");
}
