import { InputError } from "../input-error.js";
import { MAX_RX, MAX_TX } from "../limits.js";
import type { ChannelSource } from "../mobile/channels.js";
import { type ArrayFile, describeShape, type NdArray, product } from "./array.js";
import { chooseVariable, describeVariable, parseArrayFile } from "./array-file.js";
import { blocksOf, describeReading, mayBeIq, parseAxes, type Shaped, withBatch } from "./axes.js";
import { withFileBytes } from "./files.js";

export interface ChannelFileOptions {
  var?: string;
  axes?: string;
  /** N. It also splits a matrix with a row per receive antenna into channels. */
  rx?: number;
}

export interface ChannelFile extends ChannelSource {
  batchShape: number[];
  /** How the file was read. */
  summary: string;
}

const OWN_AXES = ["rx", "tx"];
const LIMITS = `1 to ${MAX_RX} rx x 2 to ${MAX_TX} tx`;

function fitsLimits(rx: number, tx: number): boolean {
  return rx >= 1 && rx <= MAX_RX && tx >= 2 && tx <= MAX_TX;
}

/** The ways in which complex values of this shape can be channels. */
function readings(shape: number[], format: ArrayFile["format"], rx?: number): string[][] {
  if (shape.length < 2) return fitsLimits(1, shape[0]) ? [["tx"]] : [];
  if (shape.length === 2) return fitsLimits(rx ?? shape[0], shape[1]) ? [OWN_AXES] : [];
  const last = fitsLimits(shape[shape.length - 2], shape[shape.length - 1]);
  const first = format === "mat" && fitsLimits(shape[0], shape[1]);
  return [
    ...(first ? [withBatch(OWN_AXES, shape.length, "first")] : []),
    ...(last ? [withBatch(OWN_AXES, shape.length, "last")] : []),
  ];
}

function defaultReadings(array: Shaped, format: ArrayFile["format"], rx?: number): string[][] {
  const asIq = mayBeIq(array) && array.shape.length > 2 ? readings(array.shape.slice(0, -1), format, rx) : [];
  return asIq.length > 0 ? asIq.map((names) => [...names, "iq"]) : readings(array.shape, format, rx);
}

function defaultAxes(array: Shaped, format: ArrayFile["format"], rx?: number): string[] {
  const { shape } = array;
  const found = defaultReadings(array, format, rx);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    const choices = found.map(
      (names) => `--axes ${names.join(",")} for ${shape[names.indexOf("rx")]} rx x ${shape[names.indexOf("tx")]} tx`,
    );
    throw new InputError(`the shape ${describeShape(shape)} can be read two ways; give ${choices.join(", or ")}`);
  }
  const mend =
    shape.length === 2 ? "if each row is a receive antenna, give --rx" : "name its axes with --axes, as in rx,tx,_";
  throw new InputError(`the shape ${describeShape(shape)} does not end in ${LIMITS}; ${mend}`);
}

/** Makes a batch of a matrix whose rows are the receive antennas of one channel after another. */
function splitRows(array: NdArray, names: string[], rx?: number): [NdArray, string[]] {
  const axis = names.indexOf("rx");
  const rows = array.shape[axis] ?? 1;
  if (rx === undefined || rx === rows) return [array, names];
  if (names.includes("_"))
    throw new InputError(`its channels have ${rows} receive antennas, not ${rx}; drop --rx, or give --axes`);
  if (rows % rx !== 0)
    throw new InputError(`${rows} rows are not a whole number of channels of ${rx} rows; mend the file or --rx`);
  const shape = array.shape.toSpliced(axis, 1, rows / rx, rx);
  return [
    { ...array, shape, strides: array.strides.toSpliced(axis, 0, rx * array.strides[axis]) },
    names.toSpliced(axis, 0, "_"),
  ];
}

export function channelsIn(file: ArrayFile, options: ChannelFileOptions): ChannelFile {
  const fits = (variable: Shaped): boolean =>
    options.axes !== undefined || defaultReadings(variable, file.format, options.rx).length > 0;
  const variable = chooseVariable(file, { name: options.var, option: "--var", fits });
  const loaded = variable.load();
  if (loaded.axes && !loaded.axes.includes("rx"))
    throw new InputError("its header is that of a codebook; give it to --codebook");
  const axes = options.axes ?? loaded.axes;
  const given =
    axes === undefined ? defaultAxes(variable, file.format, options.rx) : parseAxes(axes, OWN_AXES, variable, "--axes");
  const [array, names] = splitRows(loaded, given, options.rx);
  const [rx, tx] = OWN_AXES.map((name) => array.shape[names.indexOf(name)] ?? 1);
  if (!fitsLimits(rx, tx)) throw new InputError(`${rx} rx x ${tx} tx is outside ${LIMITS}; mend --axes or --rx`);

  const { batchShape, read } = blocksOf(array, names, OWN_AXES);
  const count = product(batchShape);
  const reading = describeReading(describeVariable(variable), given, file.notes);
  const summary = `${count} channel${count === 1 ? "" : "s"}, ${rx} rx x ${tx} tx, from ${reading}`;
  return {
    rx,
    tx,
    count,
    subcarriers: array.shape[names.indexOf("f")],
    batchShape,
    summary,
    part: (first, end) => ({ rx, tx, values: read(first, end) }),
  };
}

export function readChannelFile(path: string, options: ChannelFileOptions = {}): Promise<ChannelFile> {
  return withFileBytes(path, async (bytes) => channelsIn(await parseArrayFile(bytes, path), options));
}
