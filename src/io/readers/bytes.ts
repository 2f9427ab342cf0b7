// What the binary readers share: numbers of any type and byte order, read in place.

import { InputError } from "../../input-error.js";
import type { NdArray, NumberReader } from "../array.js";

export function damaged(cause: string): InputError {
  return new InputError(`the file is truncated or damaged (${cause}); save or copy it again`);
}

export function pickled(what: string): InputError {
  return new InputError(`this is ${what}; save the array with numpy.save("h.npy", tensor.detach().cpu().numpy())`);
}

/** A part of a buffer that the file says is there. */
export function take(bytes: Buffer, start: number, length: number, what: string): Buffer {
  if (start < 0 || start + length > bytes.length) {
    throw damaged(`${what} needs ${length} bytes, and ${Math.max(0, bytes.length - start)} are left`);
  }
  return bytes.subarray(start, start + length);
}

function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  return sign * (exponent ? 2 ** (exponent - 15) * (1 + fraction) : 2 ** -14 * fraction);
}

const GETTERS: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  f2: (view, at, little) => halfToNumber(view.getUint16(at, little)),
  f4: (view, at, little) => view.getFloat32(at, little),
  f8: (view, at, little) => view.getFloat64(at, little),
};

/** Types are named as in NumPy, a letter and a byte count: "i2", "f8". */
export function isNumberType(type: string): boolean {
  return Object.hasOwn(GETTERS, type);
}

export function numberReader(
  bytes: Uint8Array,
  type: string,
  little: boolean,
  stride: number,
  first = 0,
): NumberReader {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const get = GETTERS[type];
  return (element) => get(view, first + element * stride, little);
}

/** A real or an imaginary part, at `offset` bytes into each element. */
export interface Part {
  type: string;
  little: boolean;
  offset: number;
}

export function partsArray(bytes: Uint8Array, parts: Part[], stride: number): Pick<NdArray, "re" | "im" | "type"> {
  const [re, im] = parts.map(({ type, little, offset }) => numberReader(bytes, type, little, stride, offset));
  return { re, im, type: parts[0].type };
}

/** No real file nests deeper, and a damaged one may nest without end. */
export const MAX_DEPTH = 32;

/** Text that has one unsigned number for each character, and may be padded with zeros. */
export function textOfUnits(bytes: Buffer, unitBytes: number, little: boolean): string {
  const unit = numberReader(bytes, `u${unitBytes}`, little, unitBytes);
  const units = Array.from({ length: bytes.length / unitBytes }, (_, i) => Math.min(unit(i), 0x10ffff));
  return units.map((code) => (code ? String.fromCodePoint(code) : "")).join("");
}

export const HDF5_MAGIC = "\x89HDF\r\n";
