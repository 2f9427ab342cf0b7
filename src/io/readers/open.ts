// Chooses the reader by a file's contents, whatever its name.

import { extname } from "node:path";
import { InputError } from "../../input-error.js";
import type { ArrayFile } from "../array.js";
import { damaged, HDF5_MAGIC, pickled } from "./bytes.js";
import { MAT_HEADER_BYTES, mat5Content } from "./mat5.js";
import { NPY_MAGIC, npyContent } from "./npy.js";
import { npzContent } from "./npz.js";

export async function parseArrayFile(bytes: Buffer, path: string): Promise<ArrayFile> {
  const at = (start: number, length: number): string => bytes.toString("latin1", start, start + length);
  const hdf5 = async (isMat: boolean): Promise<ArrayFile> => (await import("./hdf5.js")).hdf5File(bytes, isMat);
  if (bytes.length === 0) throw new InputError("the file is empty; save it again");
  if (bytes.subarray(0, 6).equals(NPY_MAGIC)) return { content: npyContent(bytes, () => bytes) };
  if (/^PK[^ -~]{2}/.test(at(0, 4))) return { content: npzContent(bytes) };
  if (at(0, 6) === HDF5_MAGIC) return hdf5(false);
  if (/^(\0.IM|.\0MI)$/s.test(at(MAT_HEADER_BYTES - 4, 4))) {
    const little = at(MAT_HEADER_BYTES - 2, 1) === "I";
    const version = bytes[MAT_HEADER_BYTES - (little ? 3 : 4)];
    if (version !== 1 && version !== 2) throw damaged(`MAT version ${version} is unknown`);
    return version === 1 ? { isMatlab: true, content: mat5Content(bytes, little) } : hdf5(true);
  }
  // HDF5 may follow a block of the user's own, whose size is a power of two.
  for (let start = 512; start < bytes.length; start *= 2)
    if (at(start, 6) === HDF5_MAGIC) return hdf5(at(0, 6) === "MATLAB");

  if (bytes[0] === 0x80 && bytes[1] >= 2 && bytes[1] <= 5)
    throw pickled("a pickle, as PyTorch or Python's pickle writes it");
  const extension = extname(path).toLowerCase();
  if ([".npy", ".npz", ".h5", ".hdf5"].includes(extension))
    throw damaged(`it does not start as a ${extension} file does`);
  if (at(0, 9) === "Octave-1-") throw new InputError("this is Octave's own binary format; save it with -v7");
  if (extension === ".mat" && ("MATLAB".startsWith(at(0, 6)) || at(0, 20).includes("\0"))) {
    throw new InputError("the MAT header is truncated, damaged or older than v5; save it with -v7");
  }
  const isOctave = /^[#%] name: .*\s+[#%] type: /m.test(at(0, 1024));
  return isOctave ? (await import("./octave.js")).octaveFile(bytes) : (await import("./text.js")).textFile(bytes);
}
