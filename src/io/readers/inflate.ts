import { constants, inflateRawSync, inflateSync } from "node:zlib";
import { messageOf } from "../../input-error.js";
import { damaged } from "./bytes.js";

export type Wrapping = "zlib" | "raw";

/** Enough of a stream for any array's header. Deflate expands it to 16 MiB at most. */
const PEEK_BYTES = 16384;

function inflate(bytes: Buffer, wrapping: Wrapping, options: Parameters<typeof inflateSync>[1]): Buffer {
  try {
    return (wrapping === "zlib" ? inflateSync : inflateRawSync)(bytes, options);
  } catch (error) {
    throw damaged(`compressed data: ${messageOf(error)}`);
  }
}

/** The start of a compressed stream, so that its size is known before it is expanded. */
export function inflateStart(bytes: Buffer, wrapping: Wrapping): Buffer {
  return inflate(bytes.subarray(0, PEEK_BYTES), wrapping, { finishFlush: constants.Z_SYNC_FLUSH });
}

/** A whole stream, into one buffer. It is refused as soon as it outgrows the length that the file states. */
export function inflateWhole(bytes: Buffer, wrapping: Wrapping, length: number): Buffer {
  return inflate(bytes, wrapping, { maxOutputLength: length + 8, chunkSize: length + 64 });
}
