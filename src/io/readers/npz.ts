// NumPy's .npz: a zip of .npy files. The directory is read here because fflate's reader checks no CRC.

import { crc32 } from "node:zlib";
import { InputError } from "../../input-error.js";
import { type Content, checkSize, unreadable } from "../array.js";
import { damaged, pickled, take } from "./bytes.js";
import { inflateStart, inflateWhole } from "./inflate.js";
import { NPY_MAGIC, npyContent } from "./npy.js";

const END_SIGNATURE = Buffer.from("PK\x05\x06", "latin1");
const ZIP64_END_SIGNATURE = Buffer.from("PK\x06\x06", "latin1");
const ENTRY_SIGNATURE = 0x02014b50;
const ZIP64_FIELD = 1;
const IN_ZIP64_FIELD = 0xffffffff;
const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED = 99;

interface Member {
  name: string;
  method: number;
  crc: number;
  length: number;
  packed: Buffer;
}

/** The zip64 field holds, in order, those of `values` that did not fit 32 bits. */
function widen(values: number[], extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== ZIP64_FIELD) continue;
    let used = 0;
    const next = (): number => Number(take(extra, at + 4 + 8 * used++, 8, "a zip64 size").readBigUInt64LE());
    return values.map((value) => (value === IN_ZIP64_FIELD ? next() : value));
  }
  return values;
}

function directoryOf(bytes: Buffer): Buffer {
  const endAt = bytes.lastIndexOf(END_SIGNATURE, -22);
  if (endAt < 0) throw damaged("the zip directory is missing");
  const end = take(bytes, endAt, 22, "the zip directory");
  let length = end.readUInt32LE(12);
  let start = end.readUInt32LE(16);
  if (length === IN_ZIP64_FIELD || start === IN_ZIP64_FIELD) {
    const wide = take(bytes, bytes.lastIndexOf(ZIP64_END_SIGNATURE, endAt), 56, "the zip64 directory");
    [length, start] = [40, 48].map((field) => Number(wide.readBigUInt64LE(field)));
  }
  return take(bytes, start, length, "the zip directory");
}

function* members(bytes: Buffer): Generator<Member> {
  const directory = directoryOf(bytes);
  for (let at = 0; at < directory.length; ) {
    const entry = take(directory, at, 46, "a zip entry");
    if (entry.readUInt32LE() !== ENTRY_SIGNATURE) throw damaged("a zip entry has no signature");
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => entry.readUInt16LE(field));
    const name = take(directory, at + 46, nameLength, "a zip entry").toString();
    const extra = take(directory, at + 46 + nameLength, extraLength, "a zip entry");
    const [length, packedLength, offset] = widen(
      [24, 20, 42].map((field) => entry.readUInt32LE(field)),
      extra,
    );
    const local = take(bytes, offset, 30, name);
    const packed = take(bytes, offset + 30 + local.readUInt16LE(26) + local.readUInt16LE(28), packedLength, name);
    yield {
      name,
      method: entry.readUInt16LE(8) & 1 ? ENCRYPTED : entry.readUInt16LE(10),
      crc: entry.readUInt32LE(16),
      length,
      packed,
    };
    at += 46 + nameLength + extraLength + commentLength;
  }
}

/** Undefined for a member that is no array, such as a README. NumPy knows an array by its contents too. */
function contentOf({ name, method, crc, length, packed }: Member): Content | undefined {
  const whole = (): Buffer => {
    checkSize(`${name}, decompressed,`, length);
    const bytes = method === STORED ? packed : inflateWhole(packed, "raw", length);
    if (crc32(bytes) !== crc) throw damaged(`${name} fails its checksum`);
    return bytes;
  };
  const isNamedAsArray = name.endsWith(".npy");
  try {
    if (method !== STORED && method !== DEFLATED) {
      const cause = method === ENCRYPTED ? "is encrypted" : `uses zip method ${method}`;
      throw new InputError(`${name} ${cause}; save it with numpy.savez or numpy.savez_compressed`);
    }
    const start = method === STORED ? packed : inflateStart(packed, "raw");
    return isNamedAsArray || start.subarray(0, 6).equals(NPY_MAGIC) ? npyContent(start, whole) : undefined;
  } catch (error) {
    // As in NumPy, one bad member does not spoil the others.
    if (!(error instanceof InputError)) throw error;
    return isNamedAsArray ? unreadable("unreadable array", error) : undefined;
  }
}

export function npzContent(bytes: Buffer): Content {
  // Of two members with one name the later counts, as after an append.
  const fields = new Map<string, Content>();
  let isTorch = false;
  for (const member of members(bytes)) {
    if (/(^|\/)data\.pkl$/.test(member.name)) isTorch = true;
    // macOS adds a file of attributes for each member, named ._ and the member's name.
    const content = /(^|\/)\._/.test(member.name) ? undefined : contentOf(member);
    if (content) fields.set(member.name.replace(/\.npy$/, ""), content);
  }
  if (fields.size === 0 && isTorch) throw pickled("PyTorch's own format");
  if (fields.size === 0)
    throw new InputError("this zip file holds no NumPy array; unpack it, or save a spreadsheet as CSV");
  return { fields: [...fields] };
}
