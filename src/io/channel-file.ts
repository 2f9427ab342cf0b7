import { checkInteger, InputError } from "../input-error.js";
import { MAX_RX } from "../limits.js";
import type { ChannelSource } from "../mobile/channels.js";
import { levelWarnings, withTones } from "../mobile/levels.js";
import type { ArrayFile } from "./array.js";
import { withFileBytes } from "./files.js";
import { type Batch, batchIn } from "./layouts/array-file.js";
import { parseArrayFile } from "./readers/open.js";

export interface ChannelFileOptions {
  /** The variable's path, such as "chan.coeff"; or two, as "RE,IM". */
  var?: string;
  /** The file's axes, such as "rx,tx,_". */
  axes?: string;
  /** N and M, which pick the axes. N also splits a matrix with a row per receive antenna into channels. */
  rx?: number;
  tx?: number;
  /** The antennas and the subcarriers to take, counted from 0. */
  rxAntennas?: number[];
  txAntennas?: number[];
  tones?: number[];
}

export interface ChannelFile extends ChannelSource, Pick<Batch, "batchShape" | "warnings" | "alternatives" | "names"> {
  /** How the file was read. */
  summary: string;
}

export function channelsIn(file: ArrayFile, options: ChannelFileOptions): ChannelFile {
  const { rxAntennas, txAntennas, tones } = options;
  if (options.rx !== undefined) checkInteger("--rx", options.rx, 1, rxAntennas ? 2 ** 16 : MAX_RX);
  for (const [word, list = []] of Object.entries({ antennas: rxAntennas, "transmit antennas": txAntennas, tones })) {
    for (const place of list) checkInteger(`each of the ${word}`, place, 0, 2 ** 16);
    if (new Set(list).size < list.length) throw new InputError(`the ${word} ${list} name one twice; name each once`);
  }
  const { read, source, ...batch } = batchIn(file, { ...options, wanted: "channels", variable: options.var });
  const { rx, tx } = batch;
  let channels = { ...batch, part: (first: number, end: number) => ({ rx, tx, values: read(first, end) }) };
  if (tones) channels = { ...withTones(channels, tones), batchShape: batch.batchShape.with(-1, tones.length) };
  const { count, warnings } = channels;
  const summary = `${count} channel${count === 1 ? "" : "s"}, ${rx} rx x ${tx} tx, from ${source}`;
  return { ...channels, summary, warnings: [...warnings, ...levelWarnings(channels, options)] };
}

export function readChannelFile(path: string, options: ChannelFileOptions = {}): Promise<ChannelFile> {
  return withFileBytes(path, async (bytes) => channelsIn(await parseArrayFile(bytes, path), options));
}
