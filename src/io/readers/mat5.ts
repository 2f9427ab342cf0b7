// MATLAB's MAT-file level 5, which `save -v6` writes plain and `save -v7` compressed.

import {
  type Content,
  checkSize,
  MAX_BYTES,
  type NdArray,
  type NumberReader,
  product,
  stridesOf,
  unreadable,
} from "../array.js";
import { damaged, MAX_DEPTH, numberReader, take, textOfUnits } from "./bytes.js";
import { inflateStart, inflateWhole } from "./inflate.js";

export const MAT_HEADER_BYTES = 128;
export const MI_MATRIX = 14;
export const COMPLEX_FLAG = 0x800;
const MI_COMPRESSED = 15;
const LOGICAL_FLAG = 0x200;
const CELL_CLASS = 1;
const STRUCT_CLASS = 2;
const OBJECT_CLASS = 3;
const OPAQUE_CLASS = 17;

/** The codes of the types in which numbers are stored. MATLAB stores whole doubles in the smallest that fits. */
export const MI_TYPES: Record<string, number> = {
  i1: 1,
  u1: 2,
  i2: 3,
  u2: 4,
  i4: 5,
  u4: 6,
  f4: 7,
  f8: 9,
  i8: 12,
  u8: 13,
};

const OTHER_CLASSES: Record<number, string> = { 4: "text", 5: "sparse matrix", 16: "function" };

interface Element {
  type: number;
  data: Buffer;
  next: number;
}

function word(bytes: Buffer, at: number, little: boolean): number {
  const field = take(bytes, at, 4, "a MAT tag");
  return little ? field.readUInt32LE() : field.readUInt32BE();
}

function elementAt(bytes: Buffer, at: number, little: boolean): Element {
  const type = word(bytes, at, little);
  // Up to four bytes share their tag's eight.
  if (type >>> 16)
    return { type: type & 0xffff, data: take(bytes, at + 4, type >>> 16, "a MAT element"), next: at + 8 };
  const length = word(bytes, at + 4, little);
  const padded = type === MI_COMPRESSED ? length : 8 * Math.ceil(length / 8);
  return { type, data: take(bytes, at + 8, length, "a MAT element"), next: at + 8 + padded };
}

function typeOf({ type: code }: Element): string {
  const type = Object.keys(MI_TYPES).find((name) => MI_TYPES[name] === code);
  if (!type) throw damaged(`MAT data type ${code} holds no numbers`);
  return type;
}

function numbersOf(element: Element, count: number, little: boolean): NumberReader {
  const type = typeOf(element);
  const { data } = element;
  const stride = Number(type[1]);
  if (data.length !== count * stride) throw damaged(`${count} numbers cannot take ${data.length} bytes`);
  return numberReader(data, type, little, stride);
}

function kindOf(flags: number): string {
  const matlabClass = flags & 0xff;
  if (matlabClass < 6 || matlabClass > 15) return OTHER_CLASSES[matlabClass] ?? "object";
  if (flags & LOGICAL_FLAG) return "logical array";
  return flags & COMPLEX_FLAG ? "complex" : "real";
}

/** The contents of a cell array, or of a struct array or an old-style object, whose elements begin at `at`. */
function container(
  matlabClass: number,
  shape: number[],
  bytes: Buffer,
  at: number,
  little: boolean,
  depth: number,
): Content {
  const next = (): Buffer => {
    const element = elementAt(bytes, at, little);
    at = element.next;
    return element.data;
  };
  const nextContent = (): Content => {
    const data = next();
    // MATLAB writes an empty matrix as a bare tag.
    return data.length === 0 ? unreadable("empty array") : matrixOf(data, () => data, little, depth + 1)[1];
  };
  if (matlabClass === OBJECT_CLASS) next();
  const names: string[] = [];
  if (matlabClass !== CELL_CLASS) {
    const width = word(next(), 0, little);
    const packed = next();
    for (let first = 0; width > 0 && first < packed.length; first += width)
      names.push(packed.toString("utf8", first, first + width).split("\0")[0]);
    if (names.length === 0) return { fields: [] };
  }
  if (8 * product(shape) > bytes.length) throw damaged("a MAT array has fewer items than its shape");
  const items = Array.from(
    { length: product(shape) },
    (): Content =>
      matlabClass === CELL_CLASS ? nextContent() : { fields: names.map((name) => [name, nextContent()]) },
  );
  return matlabClass !== CELL_CLASS && items.length === 1 ? items[0] : { items, shape };
}

/** `start` and `whole()` are the matrix element's data. Unless it `fits`, it is too large to expand. */
function matrixOf(start: Buffer, whole: () => Buffer, little: boolean, depth: number, fits = true): [string, Content] {
  if (depth > MAX_DEPTH) throw damaged("its arrays nest without end");
  const flagsElement = elementAt(start, 0, little);
  const flags = word(flagsElement.data, 0, little);
  const matlabClass = flags & 0xff;
  // An opaque object, such as a table or a string, has no dimensions before its name.
  const axes =
    matlabClass === OPAQUE_CLASS
      ? { data: Buffer.of(), next: flagsElement.next }
      : elementAt(start, flagsElement.next, little);
  if (axes.data.length > 4 * 64) throw damaged("a MAT array has over 64 axes");
  const nameElement = elementAt(start, axes.next, little);
  const name = nameElement.data.toString();
  const shape = Array.from({ length: axes.data.length >> 2 }, (_, axis) => word(axes.data, 4 * axis, little));
  if ([CELL_CLASS, STRUCT_CLASS, OBJECT_CLASS].includes(matlabClass) && name.length + depth > 0) {
    return [
      name,
      fits
        ? container(matlabClass, shape, whole(), nameElement.next, little, depth)
        : unreadable("struct or cell array of over 1 GiB"),
    ];
  }
  const kind = kindOf(flags);
  if (kind === "text" && shape[0] === 1) {
    const text = (): string => {
      const { data } = elementAt(whole(), nameElement.next, little);
      return data.length === 2 * product(shape) ? textOfUnits(data, 2, little) : data.toString();
    };
    return [name, { ...unreadable(kind), text }];
  }
  if (kind !== "real" && kind !== "complex") return [name, unreadable(kind)];

  const load = (): NdArray => {
    const bytes = whole();
    const real = elementAt(bytes, nameElement.next, little);
    if (kind === "real" && real.next < bytes.length) throw damaged("data follows a real array");
    const re = numbersOf(real, product(shape), little);
    const im = kind === "complex" ? numbersOf(elementAt(bytes, real.next, little), product(shape), little) : undefined;
    return { shape, strides: stridesOf(shape, "Fortran"), re, im, type: typeOf(real) };
  };
  return [name, { shape, kind, load }];
}

function variableOf({ type, data }: Element, little: boolean): [string, Content] {
  if (type === MI_MATRIX) return matrixOf(data, () => data, little, 0);
  if (type !== MI_COMPRESSED) throw damaged(`MAT element type ${type} is no variable`);
  const start = inflateStart(data, "zlib");
  const length = 8 + word(start, 4, little);
  const whole = (): Buffer => {
    checkSize("the array, decompressed,", length);
    return elementAt(inflateWhole(data, "zlib", length), 0, little).data;
  };
  return matrixOf(start.subarray(8), whole, little, 0, length <= MAX_BYTES);
}

export function mat5Content(bytes: Buffer, little: boolean): Content {
  // Of two variables with one name the later counts, as after `save -append`.
  const fields = new Map<string, Content>();
  for (let at = MAT_HEADER_BYTES; at < bytes.length; ) {
    const element = elementAt(bytes, at, little);
    fields.set(...variableOf(element, little));
    at = element.next;
  }
  // MATLAB keeps the data of objects in a variable without a name.
  fields.delete("");
  return { fields: [...fields] };
}
