// HDF5, as h5py writes it. MATLAB's MAT-file 7.3 and Octave's -hdf5 are HDF5 with the axes reversed.

import { runInNewContext } from "node:vm";
import h5wasm, { type Dataset, type Group, type Metadata } from "h5wasm";
import { InputError } from "../../input-error.js";
import type { ArrayFile } from "../array.js";
import {
  type Content,
  checkSize,
  type Items,
  type NdArray,
  product,
  stridesOf,
  structArray,
  unreadable,
} from "../array.js";
import { axisNamed, partPairs } from "../layouts/names.js";
import { damaged, HDF5_MAGIC, isNumberType, MAX_DEPTH, type Part, partsArray } from "./bytes.js";

const hdf5 = await h5wasm.ready;
hdf5.activate_throwing_error_handler();

const NUMERIC_CLASS = /^(double|single|u?int\d+)$/;
const OTHER_CLASSES: Record<string, string> = { char: "text", logical: "logical array", function_handle: "function" };
const TYPE = { integer: 0, float: 1, string: 3, reference: 7, enumeration: 8, complex: 11 };
const OTHER_TYPES: Record<number, string> = { [TYPE.string]: "text", [TYPE.enumeration]: "logical array" };
/** The filters that h5wasm has: deflate, shuffle, Fletcher32, szip, n-bit and scale-offset. */
const LAST_FILTER = 6;

let filesOpened = 0;
let open: { bytes: Buffer; file: Group } | undefined;

/** Damage can make the HDF5 library loop, so it gets two seconds, and one more for each 200 kB, up to ten minutes. */
function withFile<Result>(bytes: Buffer, workBytes: number, use: (file: Group) => Result): Result {
  if (open?.bytes === bytes) return use(open.file);
  const path = `/${filesOpened++}.h5`;
  hdf5.FS.writeFile(path, bytes, { canOwn: true } as object);
  const run = (): Result => {
    const file = new h5wasm.File(path, "r");
    open = { bytes, file };
    try {
      return use(file);
    } finally {
      file.close();
    }
  };
  try {
    return runInNewContext("run()", { run }, { timeout: Math.ceil(Math.min(2000 + workBytes / 200, 6e5)) });
  } catch (error) {
    throw error instanceof InputError ? error : damaged("HDF5 cannot read it");
  } finally {
    open = undefined;
    hdf5.FS.unlink(path);
  }
}

function numberType({ type, signed, size }: Metadata): string {
  if (type === TYPE.integer) return `${signed ? "i" : "u"}${size}`;
  return type === TYPE.float ? `f${size}` : "";
}

/** The real part and, if there is one, the imaginary part of an element. Empty if it is no number. */
function partsOf(metadata: Metadata): Part[] {
  const { type, size, littleEndian } = metadata;
  if (type === TYPE.complex && littleEndian && isNumberType(`f${size / 2}`))
    return [0, size / 2].map((offset) => ({ type: `f${size / 2}`, offset, little: true }));
  const members = metadata.compound_type?.members;
  const pair = members?.length === 2 ? partPairs(members.map(({ name }) => name))[0] : undefined;
  const found = members ? (pair ?? []).map((place) => members[place]) : [{ ...metadata, offset: 0 }];
  if (!found.every((part) => isNumberType(numberType(part)) && part.offset + part.size <= metadata.size)) return [];
  // h5wasm hands over little-endian data, unless an element mixes the two orders.
  const isMixed = found.some(({ littleEndian }) => littleEndian !== found[0].littleEndian);
  return found.map((part) => ({ type: numberType(part), offset: part.offset, little: !isMixed || part.littleEndian }));
}

/**
 * h5wasm gives a number's bytes, and not which of their bits count. The dataset's header does, in its datatype message:
 * the class, flags and size, then the first bit and the precision, and for a float the exponent's place and length.
 */
function checkBits(bytes: Buffer, { file_id, path }: Dataset, type: string): void {
  const at =
    bytes.indexOf(HDF5_MAGIC, 0, "latin1") + Buffer.from(hdf5.create_object_reference(file_id, path)).readUIntLE(0, 6);
  const size = Number(type[1]);
  const isFloat = Number(type[0] === "f");
  const message = new RegExp(
    `(?:${[1, 2, 3, 4, 5].map((version) => `%${version}${isFloat}`).join("|")})..%00%0${size}%00%00%00(.)%00(.)%00.(.)`.replaceAll(
      "%",
      "\\x",
    ),
    "s",
  );
  const [, first, bits, exponent] = (message.exec(bytes.toString("latin1", at, at + 1024)) ?? []).map((text) =>
    text.charCodeAt(0),
  );
  if (first === undefined || (first === 0 && bits === 8 * size && (!isFloat || exponent === 2 + 3 * Math.log2(size))))
    return;
  const what = isFloat ? `floats with an exponent of ${exponent} bits` : `integers with a precision of ${bits} bits`;
  throw new InputError(`${path} holds ${what}, which are not read; load it with h5py, and save it with numpy.save`);
}

/** The raw bytes: `Dataset.value` would make an array of every complex element. */
function readRaw({ file_id, path, filters, metadata }: Dataset, length: number): Uint8Array {
  const source = metadata.virtual_sources?.find(({ file_name }) => file_name !== ".")?.file_name;
  if (source)
    throw new InputError(
      `${path} is a virtual dataset, whose numbers lie in other files; give one of those, such as ${source}`,
    );
  checkSize("the array, decompressed,", length);
  const lacking = filters.find(({ id }) => id > LAST_FILTER);
  if (lacking)
    throw new InputError(
      `${path} is compressed with ${lacking.name || `filter ${lacking.id}`}; save it with gzip, or uncompressed`,
    );
  const address = hdf5._malloc(Math.max(length, 1)) >>> 0;
  if (address === 0) throw new InputError(`there is no memory for the ${length} bytes of ${path}; split it`);
  try {
    hdf5.get_dataset_data(file_id, path, null, null, null, BigInt(address));
    return hdf5.HEAPU8.slice(address, address + length);
  } finally {
    hdf5._free(address);
  }
}

export function hdf5File(bytes: Buffer, isMat: boolean): ArrayFile {
  let isMatlab = isMat;
  let referenced: Map<string, string> | undefined;

  /** MATLAB keeps the items of every cell in #refs#. The library would search all of them for each one. */
  function cellItems(dataset: Dataset, shape: number[], depth: number): Items {
    const { root, metadata } = dataset;
    referenced ??= new Map(
      (root.get("#refs#") as Group)
        .keys()
        .map((key) => [hdf5.create_object_reference(root.file_id, `/#refs#/${key}`).join(), `/#refs#/${key}`]),
    );
    const references = readRaw(dataset, product(shape) * metadata.size);
    const items = Array.from({ length: product(shape) }, (_, i) => {
      const path = referenced?.get(references.subarray(i * metadata.size, (i + 1) * metadata.size).join());
      if (!path) throw damaged(`an item of ${dataset.path} is missing`);
      return contentOf(root.get(path), depth + 1);
    });
    return { items, shape, during: (load) => withFile(bytes, 10 * bytes.length, load) };
  }

  function datasetContent(dataset: Dataset, depth: number): Content {
    const { metadata, attrs, path } = dataset;
    if (attrs.MATLAB_empty || !metadata.shape) return unreadable("empty array");
    const shape = isMatlab ? metadata.shape.toReversed() : metadata.shape;
    if (isMat && metadata.type === TYPE.reference) return cellItems(dataset, shape, depth);
    const matlabClass = String(attrs.MATLAB_class?.value ?? "double");
    const parts = NUMERIC_CLASS.test(matlabClass) ? partsOf(metadata) : [];
    if (parts.length === 0) return unreadable(OTHER_CLASSES[matlabClass] ?? OTHER_TYPES[metadata.type] ?? "object");
    const load = (): NdArray => {
      const length = product(shape) * metadata.size;
      const data = withFile(bytes, length / 50, (file) => {
        if (!isMatlab) checkBits(bytes, file.get(path) as Dataset, parts[0].type);
        return readRaw(file.get(path) as Dataset, length);
      });
      return {
        shape,
        strides: stridesOf(shape, isMatlab ? "Fortran" : "C"),
        ...partsArray(data, parts, metadata.size),
      };
    };
    const labels = attrs.DIMENSION_LABELS
      ? dataset.get_dimension_labels().map((label) => axisNamed(label ?? "") ?? "_")
      : [];
    const axes = labels.includes("tx") && labels.includes("rx") ? labels.join() : undefined;
    return { shape, kind: parts.length === 2 ? "complex" : "real", axes, load };
  }

  /** Octave wraps each value in a group, beside the name of its type. */
  function octaveContent(group: Group, depth: number): Content {
    isMatlab = true;
    const type = String((group.get("type") as Dataset).value);
    const value = contentOf(group.get("value"), depth + 1);
    if (/string|bool|range|function|sparse/.test(type))
      return unreadable(/sparse/.test(type) ? "sparse matrix" : "text");
    if (!("fields" in value) || type === "scalar struct") return value;
    if (type !== "cell") return structArray(value.fields as [string, Items][]);
    const shape = Array.from((group.get("value/dims") as Dataset).value as BigInt64Array, Number).reverse();
    return { shape, items: value.fields.filter(([name]) => name !== "dims").map(([, item]) => item) };
  }

  function contentOf(entity: ReturnType<Group["get"]>, depth: number): Content {
    if (depth > MAX_DEPTH) throw damaged("its groups nest without end");
    if (entity instanceof h5wasm.Dataset) return datasetContent(entity, depth);
    if (entity && "obj_path" in entity) return unreadable(`link to the file ${entity.filename}`);
    if (!(entity instanceof h5wasm.Group)) return { fields: [] };
    if (entity.attrs.OCTAVE_NEW_FORMAT) return octaveContent(entity, depth);
    if (entity.attrs.MATLAB_sparse) return unreadable("sparse matrix");
    const members = entity
      .keys()
      .filter((name) => !(isMatlab && name.startsWith("#")))
      .map((name) => [name, entity.get(name)] as const);
    const fields = members.map(([name, member]): [string, Content] => [name, contentOf(member, depth + 1)]);
    // A struct array has a list of references for each field. A cell array is such a list with a class.
    const isStructArray = members.every(
      ([, member], i) => "items" in fields[i][1] && !(member as Dataset).attrs.MATLAB_class,
    );
    return isStructArray ? structArray(fields as [string, Items][]) : { fields };
  }

  const content = withFile(bytes, bytes.length, (file) => contentOf(file, 0));
  return { content, isMatlab };
}
