import { Zip, ZipPassThrough } from "fflate";
import { NPY_MAGIC } from "../readers/npy.js";
import { bytesOf, type Column, columnShape, numberTypeOf, type Results, versionedFacts } from "./results.js";

/** The header of a C-ordered array. `type` is NumPy's, such as "<c16". */
export function npyHeader(type: string, shape: number[]): Buffer {
  const axes = shape.join(", ") + (shape.length === 1 ? "," : "");
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${axes}), }`;
  const length = 64 * Math.ceil((fields.length + 11) / 64) - 10;
  const version = Buffer.of(1, 0, length & 255, length >> 8);
  return Buffer.concat([NPY_MAGIC, version, Buffer.from(`${fields.padEnd(length - 1)}\n`)]);
}

export function npyChunks(results: Results, column: Column): Uint8Array[] {
  const type = column.complex ? "c16" : numberTypeOf(column.values);
  return [npyHeader(`<${type}`, columnShape(results, column)), bytesOf(column.values)];
}

function textChunks(texts: readonly string[], shape: number[]): Uint8Array[] {
  const codePoints = texts.map((text) => Array.from(text, (character) => character.codePointAt(0) ?? 0));
  const width = Math.max(1, ...codePoints.map(({ length }) => length));
  const values = new Uint32Array(width * texts.length);
  for (const [i, points] of codePoints.entries()) values.set(points, i * width);
  return [npyHeader(`<U${width}`, shape), bytesOf(values)];
}

function* members(results: Results): Generator<[string, Uint8Array[]]> {
  for (const column of results.columns) {
    yield [column.name, npyChunks(results, column)];
    if (column.labels) yield [`${column.name}Names`, textChunks(column.labels, [column.labels.length])];
  }
  for (const [name, fact] of Object.entries(versionedFacts(results))) {
    yield [
      name,
      typeof fact === "string" ? textChunks([fact], []) : [npyHeader("<f8", []), bytesOf(Float64Array.of(fact))],
    ];
  }
}

/** Uncompressed, as `numpy.savez` writes it, and without a copy of the arrays. */
export function npzChunks(results: Results): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    chunks.push(chunk);
  });
  for (const [name, parts] of members(results)) {
    const member = new ZipPassThrough(`${name}.npy`);
    // A fixed date, so that equal results give equal files.
    member.mtime = new Date(1980, 0, 1);
    zip.add(member);
    for (const [i, part] of parts.entries()) member.push(part, i === parts.length - 1);
  }
  zip.end();
  return chunks;
}
