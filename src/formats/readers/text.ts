// A table of text as an array: either its cells as they stand, or the long form with an entry on each line.

import { InputError } from "../../input-error.js";
import { type ArrayFile, type NdArray, product, stridesOf, variableOf } from "../array.js";
import { findLayout, type Layout, scanRows } from "./text-grid.js";

const LONG_FORMS = [
  { header: ["channel", "rx", "tx", "re", "im"], axes: "_,rx,tx" },
  { header: ["codeword", "tx", "re", "im"], axes: "_,tx" },
];

/** Room for `length` numbers on each row that the text can hold. Pages that are never written take no memory. */
function roomFor(bytes: Buffer, { columns }: Layout, length: number): number {
  const occurrences = (byte: number): number => {
    let count = 0;
    for (let at = bytes.indexOf(byte); at >= 0; at = bytes.indexOf(byte, at + 1)) count++;
    return count;
  };
  return length * Math.min(occurrences(10) + occurrences(13) + 1, Math.ceil(bytes.length / columns));
}

function readLongForm(bytes: Buffer, layout: Layout, names: string[]): NdArray {
  const axes = names.slice(0, -2);
  const places = new Uint32Array(roomFor(bytes, layout, axes.length));
  const values = new Float64Array(roomFor(bytes, layout, 2));
  // Each axis counts from 0, or from 1 as MATLAB does.
  const [origins, highest] = [axes.map(() => 1), axes.map(() => 0)];
  let rows = 0;
  const notes = scanRows(bytes, layout, (numbers, line) => {
    if (numbers.some((parts) => parts.length > 1))
      throw new InputError(`under the header ${names.join(",")} every number must be real; fix line ${line}`);
    for (let k = 0; k < axes.length; k++) {
      const [place] = numbers[k];
      if (place !== place >>> 0) throw new InputError(`line ${line} has ${axes[k]} ${place}; count from 0 or 1`);
      places[rows * axes.length + k] = place;
      origins[k] = Math.min(origins[k], place);
      highest[k] = Math.max(highest[k], place);
    }
    values[2 * rows] = numbers[axes.length][0];
    values[2 * rows++ + 1] = numbers[axes.length + 1][0];
  });
  layout.notes.unshift(...notes);

  const shape = highest.map((last, k) => last - origins[k] + 1);
  const strides = stridesOf(shape, "C");
  const describe = (element: number): string =>
    axes.map((name, k) => `${name} ${origins[k] + (Math.floor(element / strides[k]) % shape[k])}`).join(", ");
  // With as many places as rows and none taken twice, either all are filled or an empty one is among them.
  const rowOf = new Int32Array(rows + 1).fill(-1);
  for (let row = 0; row < rows; row++) {
    let element = 0;
    for (let k = 0; k < axes.length; k++) element += (places[row * axes.length + k] - origins[k]) * strides[k];
    if (element >= rows) continue;
    if (rowOf[element] >= 0) {
      let left = row;
      scanRows(bytes, layout, (_, line) => {
        if (left-- === 0) throw new InputError(`line ${line} repeats ${describe(element)}; keep one of the two`);
      });
    }
    rowOf[element] = row;
  }
  const missing = rowOf.indexOf(-1);
  if (missing < product(shape)) throw new InputError(`no line gives ${describe(missing)}; add it`);
  return {
    shape,
    strides,
    re: (element) => values[2 * rowOf[element]],
    im: (element) => values[2 * rowOf[element] + 1],
  };
}

function readCells(bytes: Buffer, layout: Layout): NdArray {
  const { paired, picked, titleWords } = layout;
  const columns = picked.length / (paired ? 2 : 1);
  const [re, im] = [0, 1].map(() => new Float64Array(roomFor(bytes, layout, columns)));
  let at = 0;
  let isComplex = false;
  // Five real columns whose first three are whole numbers.
  let looksLong = picked.length === 5;
  const notes = scanRows(bytes, layout, (numbers, line) => {
    looksLong &&= numbers.slice(0, 3).every(([value]) => value === value >>> 0);
    isComplex ||= numbers.some((parts) => parts.length > 1);
    if (paired && isComplex)
      throw new InputError(`the header names real and imaginary parts, so every number must be real; fix line ${line}`);
    for (let c = 0; c < columns; c++, at++) {
      const parts = paired ? [numbers[2 * c][0], numbers[2 * c + 1][0]] : numbers[c];
      re[at] = parts[0];
      if (parts.length > 1) im[at] = parts[1];
    }
  });
  layout.notes.unshift(...notes);

  const shape = [at / columns, columns];
  if (
    !isComplex &&
    !paired &&
    ((looksLong && shape[0] > 1) || titleWords.includes("re") || titleWords.includes("im"))
  ) {
    throw new InputError(
      "this looks like the long form; give it the header channel,rx,tx,re,im, or codeword,tx,re,im for a codebook",
    );
  }
  return {
    shape,
    strides: stridesOf(shape, "C"),
    re: (element) => re[element],
    im: isComplex || paired ? (element) => im[element] : undefined,
  };
}

export function textFile(bytes: Buffer): ArrayFile {
  const layout = findLayout(
    bytes,
    LONG_FORMS.map(({ header }) => header),
  );
  const form = LONG_FORMS.find(({ header }) => header === layout.header);
  const array = form ? { ...readLongForm(bytes, layout, form.header), axes: form.axes } : readCells(bytes, layout);
  return { content: variableOf(array), isText: true, notes: layout.notes, warnings: layout.warnings };
}
