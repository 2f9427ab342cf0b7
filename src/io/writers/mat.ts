// Results as an uncompressed level 5 MAT-file.

import { offsetOf, product, stridesOf } from "../array.js";
import { COMPLEX_FLAG, MAT_HEADER_BYTES, MI_MATRIX, MI_TYPES } from "../readers/mat5.js";
import {
  bytesOf,
  type Column,
  columnShape,
  type Numbers,
  numberTypeOf,
  type Results,
  versionedFacts,
} from "./results.js";

const CHAR_CLASS = 4;
const MI_UTF16 = 17;
const CLASSES: Record<string, number> = { f8: 6, u1: 9, u4: 13 };

function element(type: number, parts: Uint8Array[]): Uint8Array[] {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return [bytesOf(Uint32Array.of(type, length)), ...parts, new Uint8Array(-length & 7)];
}

function matrix(name: string, flags: number, shape: number[], type: number, parts: ArrayBufferView[]): Uint8Array[] {
  const axes = [...shape, 1, 1].slice(0, Math.max(2, shape.length));
  return element(MI_MATRIX, [
    ...element(MI_TYPES.u4, [bytesOf(Uint32Array.of(flags, 0))]),
    ...element(MI_TYPES.i4, [bytesOf(Int32Array.from(axes))]),
    ...element(MI_TYPES.i1, [Buffer.from(name)]),
    ...parts.flatMap((part) => element(type, [bytesOf(part)])),
  ]);
}

function numbers({ name, values, complex }: Column, shape: number[]): Uint8Array[] {
  // Counting the reversed axes last-fastest is MATLAB's order.
  const reversed = shape.toReversed();
  const strides = stridesOf(shape, "C").toReversed();
  const step = complex ? 2 : 1;
  const part = (first: number): Numbers =>
    values.subarray(0, product(shape)).map((_, i) => values[first + step * offsetOf(i, reversed, strides)]);
  const type = numberTypeOf(values);
  return matrix(
    name,
    CLASSES[type] | (complex ? COMPLEX_FLAG : 0),
    shape,
    MI_TYPES[type],
    complex ? [part(0), part(1)] : [part(0)],
  );
}

/** A row for each text, padded with spaces. */
function characters(name: string, texts: readonly string[]): Uint8Array[] {
  const width = Math.max(...texts.map(({ length }) => length));
  const units = new Uint16Array(width * texts.length).map((_, i) =>
    texts[i % texts.length].padEnd(width).charCodeAt(Math.floor(i / texts.length)),
  );
  // MATLAB counts a surrogate pair as two characters and SciPy as one, so neither gets any.
  const plain = units.map((unit) => (unit >= 0xd800 && unit < 0xe000 ? 0xfffd : unit));
  return matrix(name, CHAR_CLASS, [texts.length, width], MI_UTF16, [plain]);
}

export function* matChunks(results: Results): Generator<Uint8Array> {
  yield Buffer.from(`${"MATLAB 5.0 MAT-file, written by qbc-wasm".padEnd(MAT_HEADER_BYTES - 4)}\x00\x01IM`, "latin1");
  for (const column of results.columns) {
    yield* numbers(column, columnShape(results, column));
    if (column.labels) yield* characters(`${column.name}Names`, column.labels);
  }
  for (const [name, fact] of Object.entries(versionedFacts(results))) {
    yield* typeof fact === "string" ? characters(name, [fact]) : numbers({ name, values: Float64Array.of(fact) }, []);
  }
}
