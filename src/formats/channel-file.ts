import { checkInteger, InputError } from "../input-error.js";
import { MAX_RX } from "../limits.js";
import type { ChannelSource } from "../mobile/channels.js";
import type { ArrayFile } from "./array.js";
import { type Batch, batchIn } from "./array-file.js";
import { withFileBytes } from "./files.js";
import { parseArrayFile } from "./readers/open.js";

export interface ChannelFileOptions {
  /** The variable's path, such as "chan.coeff"; or two, as "RE,IM". */
  var?: string;
  /** The file's axes, such as "rx,tx,_". */
  axes?: string;
  /** N and M, which pick the axes. N also splits a matrix with a row per receive antenna into channels. */
  rx?: number;
  tx?: number;
  /** The antennas to take, counted from 0. */
  rxAntennas?: number[];
  txAntennas?: number[];
}

export interface ChannelFile extends ChannelSource, Pick<Batch, "batchShape" | "warnings" | "alternatives" | "names"> {
  /** How the file was read. */
  summary: string;
}

export function channelsIn(file: ArrayFile, options: ChannelFileOptions): ChannelFile {
  const { axes, rxAntennas, txAntennas } = options;
  if (options.rx !== undefined) checkInteger("--rx", options.rx, 1, rxAntennas ? 2 ** 16 : MAX_RX);
  for (const list of [rxAntennas ?? [], txAntennas ?? []]) {
    for (const antenna of list) checkInteger("an antenna's number", antenna, 0, 2 ** 16);
    if (new Set(list).size < list.length) throw new InputError(`the antennas ${list} name one twice; name each once`);
  }
  const { read, source, ...batch } = batchIn(file, {
    wanted: "channels",
    variable: options.var,
    axes,
    rx: options.rx,
    tx: options.tx,
    rxAntennas,
    txAntennas,
  });
  const { rx, tx, count } = batch;
  return {
    ...batch,
    summary: `${count} channel${count === 1 ? "" : "s"}, ${rx} rx x ${tx} tx, from ${source}`,
    part: (first, end) => ({ rx, tx, values: read(first, end) }),
  };
}

export function readChannelFile(path: string, options: ChannelFileOptions = {}): Promise<ChannelFile> {
  return withFileBytes(path, async (bytes) => channelsIn(await parseArrayFile(bytes, path), options));
}
