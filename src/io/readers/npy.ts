// NumPy's .npy format, versions 1 to 3.

import { InputError } from "../../input-error.js";
import { type Content, checkSize, product, stridesOf, unreadable } from "../array.js";
import { partPairs } from "../layouts/names.js";
import { damaged, isNumberType, type Part, partsArray, take, textOfUnits } from "./bytes.js";

export const NPY_MAGIC = Buffer.from("\x93NUMPY", "latin1");

/** The other spellings of the number types that `numpy.dtype` takes. */
const ALIASES = new Map(
  Object.entries({
    b: "i1",
    B: "u1",
    h: "i2",
    H: "u2",
    i: "i4",
    I: "u4",
    q: "i8",
    Q: "u8",
    e: "f2",
    f: "f4",
    d: "f8",
    F: "c8",
    D: "c16",
    half: "f2",
    single: "f4",
    double: "f8",
    float: "f8",
    complex: "c16",
    csingle: "c8",
    cdouble: "c16",
  }),
);
const OTHER_KINDS: Record<string, string> = {
  O: "pickled object",
  U: "text",
  S: "text",
  b: "logical array",
  "?": "logical array",
};

/** One number type, as its real part and its imaginary part, if it has one. Anything else has a `kind`. */
interface ElementType {
  parts: Part[];
  bytes: number;
  kind?: string;
}

function plainType(descr: string, offset: number): ElementType {
  const [, order, name] = /^([<>|=!]?)(.*)$/s.exec(descr) ?? [];
  const type =
    ALIASES.get(name) ?? name.replace(/^(complex|float|int|uint)(\d+)$/, (_, word, bits) => word[0] + bits / 8);
  const bytes = Number(type.slice(1));
  const part = { type: type[0] === "c" ? `f${bytes / 2}` : type, little: order !== ">" && order !== "!", offset };
  if (!isNumberType(part.type)) return { parts: [], bytes, kind: OTHER_KINDS[type[0]] ?? `array of ${name}` };
  return { parts: type[0] === "c" ? [part, { ...part, offset: offset + bytes / 2 }] : [part], bytes };
}

/** A record of two real fields named like re and im is complex. */
function elementType(descr: unknown): ElementType {
  if (typeof descr === "string") return plainType(descr, 0);
  if (!Array.isArray(descr)) throw damaged("the .npy header has no type");
  const other = { parts: [], bytes: 0, kind: "structured array" };
  if (descr.length !== 2 || !descr.every((field) => field?.length === 2 && typeof field[1] === "string")) return other;
  const first = plainType(descr[0][1], 0);
  const fields = [first, plainType(descr[1][1], first.bytes)];
  const [pair] = partPairs(descr.map(([name]) => String(name)));
  if (!pair || fields.some(({ parts }) => parts.length !== 1)) return other;
  return { parts: pair.map((field) => fields[field].parts[0]), bytes: first.bytes + fields[1].bytes };
}

/** The header is a Python literal: a dictionary of strings, booleans, whole numbers, tuples and lists. */
function parseLiteral(text: string): Record<string, unknown> {
  const words: Record<string, string> = { "(": "[", ")": "]", True: "true", False: "false" };
  const json = text.replace(
    /[ubr]?(?:'([^']*)'|"([^"]*)")|#.*|,(?=\s*[)\]}])|(\d+)L|[()]|True|False|\0/g,
    (token, single, double, whole) => {
      const quoted = single ?? double;
      return quoted === undefined ? (whole ?? words[token] ?? "") : JSON.stringify(quoted);
    },
  );
  try {
    return JSON.parse(json) ?? {};
  } catch {
    throw damaged("the .npy header is no dictionary");
  }
}

/** `start` holds at least the header; `whole` gives every byte, and is called only for an array that is used. */
export function npyContent(start: Buffer, whole: () => Buffer): Content {
  const lead = take(start, 0, 12, "the .npy header");
  if (!lead.subarray(0, 6).equals(NPY_MAGIC)) throw damaged("the .npy signature is missing");
  if (lead[6] < 1 || lead[6] > 3) throw new InputError(`.npy version ${lead[6]} is unknown; save it with numpy.save`);
  const [textStart, textLength] = lead[6] === 1 ? [10, lead.readUInt16LE(8)] : [12, lead.readUInt32LE(8)];
  const text = take(start, textStart, textLength, "the .npy header").toString("latin1", 0, 2 ** 16);
  const { descr, shape, fortran_order: fortran } = parseLiteral(text);
  if (
    typeof fortran !== "boolean" ||
    !Array.isArray(shape) ||
    shape.length > 64 ||
    !shape.every((length) => Number.isInteger(length) && length >= 0)
  ) {
    throw damaged("the .npy header has no shape or order");
  }
  const { parts, bytes: stride, kind } = elementType(descr);
  const dataStart = textStart + textLength;
  if (shape.length === 0 && /^<U\d{1,4}$/.test(String(descr))) {
    const codePoints = (): Buffer => take(whole(), dataStart, 4 * stride, "the text");
    return { ...unreadable("text"), text: () => textOfUnits(codePoints(), 4, true) };
  }
  if (kind) return unreadable(kind);

  return {
    shape,
    kind: parts.length === 2 ? "complex" : "real",
    load() {
      const length = product(shape) * stride;
      checkSize("the array", length);
      const bytes = whole();
      const data = take(bytes, dataStart, length, "the array");
      // NumPy ignores what follows. Anything but padding is a second array, or a sign that the shape is wrong.
      const extra = bytes.subarray(dataStart + length);
      if (extra.some((byte) => byte !== 0 && byte !== 10))
        throw new InputError(`${extra.length} bytes follow the array; save one array to a .npy file, or use .npz`);
      return { shape, strides: stridesOf(shape, fortran ? "Fortran" : "C"), ...partsArray(data, parts, stride) };
    },
  };
}
