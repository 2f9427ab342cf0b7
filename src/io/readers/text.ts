// A table of text as an array: either its cells as they stand, or the long form with an entry on each line.

import { InputError } from "../../input-error.js";
import { type ArrayFile, type NdArray, product, stridesOf, type Unnamed, variableOf } from "../array.js";
import { axisNamed, fromPolar, isPolar } from "../layouts/names.js";
import { findLayout, type Layout, scanRows } from "./text-grid.js";

/** Room for `length` numbers on each row that the text can hold. Pages that are never written take no memory. */
function roomFor(bytes: Buffer, { columns }: Layout, length: number): number {
  const occurrences = (byte: number): number => {
    let count = 0;
    for (let at = bytes.indexOf(byte); at >= 0; at = bytes.indexOf(byte, at + 1)) count++;
    return count;
  };
  return length * Math.min(occurrences(10) + occurrences(13) + 1, Math.ceil(bytes.length / columns));
}

/** Where the first two picked columns are a magnitude and a phase, so are the array's two parts. */
function complexOf(array: NdArray, { names, picked }: Layout): NdArray {
  const [first = "", second = ""] = picked.map((c) => names[c]);
  return isPolar(first, second) ? fromPolar(array, first, second) : array;
}

/**
 * It has an axis for tx, and one each for the batch and rx where there are such columns.
 * Others count only if they must.
 */
function readLongForm(bytes: Buffer, given: Layout, extra = 0): Unnamed {
  const { names } = given;
  const columnsOf = (...wanted: string[]): number[] =>
    wanted.flatMap((axis) => [...names.keys()].filter((c) => axisNamed(names[c]) === axis));
  const batch = columnsOf("_").sort((a, b) => Number(/^c/.test(names[b])) - Number(/^c/.test(names[a])));
  const optional = [...columnsOf("f", "t"), ...batch.slice(1)];
  const ends = ["rx", "tx"].flatMap((end) => (names.includes(end) ? names.indexOf(end) : columnsOf(end).slice(0, 1)));
  const antennas = names[batch[0]] === "codeword" ? ends.slice(-1) : ends;
  const columns = [...batch.slice(0, 1), ...optional.slice(0, extra).reverse(), ...antennas];
  const layout = { ...given, picked: [...columns, ...given.picked] };
  const axes = columns.map((c) => names[c]);
  const places = new Uint32Array(roomFor(bytes, layout, axes.length));
  const values = new Float64Array(roomFor(bytes, layout, 2));
  // Times and subcarriers may have any values, which are numbered as they come. The others count from 0 or from 1.
  const seen = axes.map((name) => (/^[tf]$/.test(axisNamed(name) ?? "") ? new Map<number, number>() : undefined));
  const origins = axes.map(() => 1);
  const highest = axes.map(() => 0);
  let rows = 0;
  const notes = scanRows(bytes, layout, (numbers, line) => {
    if (numbers.some((parts, k) => parts.length > 1 && (k < axes.length || given.picked.length > 1)))
      throw new InputError(`in the long form every number must be real; fix line ${line}`);
    for (let k = 0; k < axes.length; k++) {
      const [value] = numbers[k];
      const known = seen[k];
      const place =
        known && Number.isFinite(value) ? (known.get(value) ?? known.set(value, known.size).size - 1) : value;
      if (place !== place >>> 0) throw new InputError(`line ${line} has ${axes[k]} ${place}; count from 0 or 1`);
      places[rows * axes.length + k] = place;
      origins[k] = Math.min(origins[k], place);
      highest[k] = Math.max(highest[k], place);
    }
    values[2 * rows] = numbers[axes.length][0];
    values[2 * rows++ + 1] = numbers[axes.length + 1]?.[0] ?? numbers[axes.length][1] ?? 0;
  });
  const shape = highest.map((last, k) => last - origins[k] + 1);
  if (product(shape) < rows && extra < optional.length) return readLongForm(bytes, given, extra + 1);
  layout.notes.unshift(...notes);

  const strides = stridesOf(shape, "C");
  const describe = (element: number): string =>
    axes.map((name, k) => `${name} ${valueAt(k, Math.floor(element / strides[k]) % shape[k])}`).join(", ");
  const sorted = seen.map((known) => known && [...known].sort(([a], [b]) => a - b));
  const ranks = sorted.map((own) => new Map(own?.map(([, place], rank) => [place, rank])));
  const valueAt = (k: number, rank: number): number => sorted[k]?.[rank][0] ?? origins[k] + rank;
  const rankOf = (k: number, place: number): number => ranks[k].get(place) ?? place - origins[k];
  // With as many places as rows and none taken twice, either all are filled or an empty one is among them.
  const rowOf = new Int32Array(rows + 1).fill(-1);
  for (let row = 0; row < rows; row++) {
    let element = 0;
    for (let k = 0; k < axes.length; k++) element += rankOf(k, places[row * axes.length + k]) * strides[k];
    if (element >= rows) continue;
    if (rowOf[element] >= 0) {
      const unused = names.filter((_, c) => !layout.picked.includes(c)).join(" or ");
      const fix = unused && `if ${unused} tells them apart, name it channel, subcarrier or time; or else `;
      let left = row;
      scanRows(bytes, layout, (_, line) => {
        if (left-- === 0) throw new InputError(`line ${line} repeats ${describe(element)}; ${fix}keep one of the two`);
      });
    }
    rowOf[element] = row;
  }
  const missing = rowOf.indexOf(-1);
  if (missing < product(shape)) throw new InputError(`no line gives ${describe(missing)}; add it`);
  const [re, im] = [0, 1].map((part) => (element: number) => values[2 * rowOf[element] + part]);
  const named = axes.map(axisNamed).map((name, k, all) => (all.lastIndexOf(name) === k ? name : "_"));
  return { ...variableOf(complexOf({ shape, strides, re, im }, given)), axes: named.join() };
}

function readCells(bytes: Buffer, layout: Layout): Unnamed {
  const { paired, picked, names, axes } = layout;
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

  const shape = [at / columns, ...(layout.shape ?? [])];
  if (!isComplex && !paired && ((looksLong && shape[0] > 1) || names.some((name) => /^(re|im|real|imag)$/.test(name))))
    throw new InputError("this looks like the long form; give it the header channel,rx,tx,re,im, or codeword,tx,re,im");
  const [real, imaginary] = [re, im].map((part) => (element: number) => part[element]);
  const array = { shape, strides: stridesOf(shape, "C"), re: real, im: isComplex || paired ? imaginary : undefined };
  // The rows count what the columns do not: the channels, or else one end's antennas.
  const rows = ["tx", "rx", "_"].find((axis) => !axes?.includes(axis));
  const stated = axes && `${axes}` !== "tx" && axes.some((axis) => /x/.test(axis)) ? `${rows},${axes}` : undefined;
  return { ...variableOf(paired ? complexOf(array, layout) : array), axes: stated };
}

export function textFile(bytes: Buffer): ArrayFile {
  const layout = findLayout(bytes);
  const content = layout.isLong ? readLongForm(bytes, layout) : readCells(bytes, layout);
  return { content, isText: true, notes: layout.notes, warnings: layout.warnings };
}
