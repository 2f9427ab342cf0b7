// The ways in which an array of some shape can be channels or codewords: which one is taken, and what to advise.

import { InputError } from "../../input-error.js";
import { MAX_RX, MAX_TX } from "../../limits.js";
import { describeShape, product } from "../array.js";
import { type Axis, BATCH_AXES, mayBeIq, namedAxes, parseAxes, type Shaped, splitAxis } from "./axes.js";
import { allLayouts, type Clues, expectedLayout, layoutsWith, nativeLayout } from "./known.js";

/** What the user said about an array. A codebook has no rx. */
export interface Wishes {
  axes?: string;
  rx?: number;
  tx?: number;
  rxAntennas?: number[];
  txAntennas?: number[];
}

export interface Request extends Wishes, Pick<Clues, "wanted" | "isMatlab"> {
  /** A table may hold its matrices side by side, as MATLAB writes the pages of an array. */
  isText?: boolean;
}

export interface Reading {
  /** As --axes would give them. */
  names: string[];
  axes: Axis[];
  rx: number;
  tx: number;
  count: number;
  /** Why it cannot be taken. */
  problem?: string;
}

/** Another reading, with the options that give it. */
export interface Advice extends Reading {
  options: string;
  /** The end at which it takes only some of the antennas, if there is one. */
  drops?: "rx" | "tx";
}

const ENDS = { rx: { word: "receive", least: 1, most: MAX_RX }, tx: { word: "transmit", least: 2, most: MAX_TX } };

function axesOption({ wanted }: Request): string {
  return wanted === "channels" ? "--axes" : "--codebook-axes";
}

function lengthOf(axes: Axis[], wanted: string): number {
  return axes.find(({ name }) => name === wanted)?.length ?? 1;
}

function problemAt(end: "rx" | "tx", length: number, request: Request): string | undefined {
  const { word, least, most } = ENDS[end];
  const chosen = request[`${end}Antennas`];
  const count = chosen?.length ?? length;
  if (chosen?.some((antenna) => antenna >= length))
    return `${length} ${word} antennas, numbered from 0, and so no antenna ${Math.max(...chosen)}`;
  if (request[end] !== undefined && request[end] !== length && request[end] !== count)
    return `${length} ${word} antennas, not ${request[end]}`;
  return count < least || count > most
    ? `${count} ${word} antenna${count === 1 ? "" : "s"}, where the limits are ${least} to ${most}`
    : undefined;
}

export function readingAs(shape: number[], names: string[], request: Request, strides?: number[]): Reading {
  let axes = namedAxes(shape, names, strides);
  // A lone matrix may hold one channel after another, along the end whose stated size is not its length.
  const differs = (end: "rx" | "tx"): boolean => (request[end] ?? lengthOf(axes, end)) !== lengthOf(axes, end);
  const end = differs("rx") || !request.isText || request.txAntennas ? "rx" : "tx";
  const rows = lengthOf(axes, end);
  const stated = request[end] ?? 1;
  const isTable = differs(end) && names.includes("rx") && !names.some((name) => BATCH_AXES.includes(name));
  if (isTable && rows % stated === 0)
    axes = axes.flatMap((axis) => (axis.name === end ? splitAxis(axis, "_", end, stated) : axis));
  const rx = lengthOf(axes, "rx");
  const tx = lengthOf(axes, "tx");
  const uneven =
    isTable && end === "rx" && rows % stated !== 0
      ? `${rows} rows, which are no whole number of channels of ${stated} rows`
      : undefined;
  return {
    names,
    axes,
    rx: request.rxAntennas?.length ?? rx,
    tx: request.txAntennas?.length ?? tx,
    count: product(axes.filter(({ name }) => BATCH_AXES.includes(name)).map(({ length }) => length)),
    problem: uneven ?? problemAt("rx", rx, request) ?? problemAt("tx", tx, request),
  };
}

/** Nearly every downlink has more transmit antennas than a mobile has, and every codebook more codewords. */
function isPlausible({ rx, tx, count }: Reading, { wanted }: Request): boolean {
  return wanted === "channels" ? rx < tx : count >= tx;
}

/** A real array that ends in an axis of 2 holds the two parts there, wherever that fits. */
export function partsAndRest(array: Shaped): { count: number; suffix: string[] }[] {
  const count = array.shape.length;
  return [...(mayBeIq(array) && count > 2 ? [{ count: count - 1, suffix: ["iq"] }] : []), { count, suffix: [] }];
}

/** The items of a cell array are a batch, so the antennas lie within each. */
function keepsItems(names: string[], { shape, itemAxes = 0 }: Shaped): boolean {
  return names.slice(shape.length - itemAxes).every((name) => name === "_");
}

/** The readings that fit best. Where there are several, the user must choose. */
export function fittingReadings(array: Shaped, request: Request): Reading[] {
  const fitting = (lists: string[][], suffix: string[] = []): Reading[] =>
    lists.map((names) => readingAs(array.shape, [...names, ...suffix], request)).filter(({ problem }) => !problem);
  if (request.axes !== undefined) return fitting([givenAxes(array, request)]);
  const stated = [request.rx, request.tx].filter((size) => size !== undefined).length;
  const tiers = [
    (clues: Clues) => layoutsWith(clues, "default"),
    (clues: Clues) => (stated > 0 ? layoutsWith(clues, "shape", "size") : layoutsWith(clues, "shape")),
    (clues: Clues) => (stated === 2 ? allLayouts(clues) : []),
  ];
  for (const [tier, layoutsOf] of tiers.entries()) {
    for (const { count, suffix } of partsAndRest(array)) {
      // One size alone is weak evidence for an unusual layout, and a size that only divides an axis is none.
      const isEvident = (reading: Reading): boolean =>
        reading.axes.length === array.shape.length && (stated !== 1 || isPlausible(reading, request));
      const found = fitting(
        layoutsOf({ ...request, count }).filter((names) => keepsItems(names, array)),
        suffix,
      ).filter((reading) => tier === 0 || isEvident(reading));
      if (found.length > 0) return found;
    }
  }
  return [];
}

function givenAxes(array: Shaped, request: Request): string[] {
  return parseAxes(
    request.axes ?? "",
    request.wanted === "channels" ? ["rx", "tx", "t", "f"] : ["tx"],
    array,
    axesOption(request),
  );
}

/** The reading with these axes, taking only as many antennas as fit; or nothing. */
function advise(array: Shaped, names: string[], request: Request, mayDrop: boolean): Advice[] {
  const plain = readingAs(array.shape, names, request);
  const isLong = names.join() === "rx,tx" && request.rx === undefined && plain.rx > MAX_RX;
  const fixes: Wishes = isLong ? { rx: plain.rx % 2 ? 1 : 2 } : {};
  let options = isLong ? `--rx ${fixes.rx}` : `${axesOption(request)} ${names.join()}`;
  // Two guesses together are no advice, so a table whose rows were split by guess keeps all its columns.
  if (mayDrop && !isLong && request.wanted === "channels" && plain.tx > MAX_TX) {
    fixes.txAntennas = Array.from({ length: MAX_TX }, (_, antenna) => antenna);
    options += ` --tx-antennas 0:${MAX_TX - 1}`;
  } else if (mayDrop && !isLong && plain.rx > MAX_RX && plain.rx < plain.tx) {
    fixes.rxAntennas = Array.from({ length: MAX_RX }, (_, antenna) => antenna);
    options += ` --rx-antennas 0:${MAX_RX - 1}`;
  }
  const reading = readingAs(array.shape, names, { ...request, ...fixes });
  const drops = (["rx", "tx"] as const).find((end) => fixes[`${end}Antennas`]);
  return reading.problem ? [] : [{ ...reading, options, drops }];
}

/** Every known layout that would work, the likeliest first. Each is tried, so that advice works when it is followed. */
export function adviceFor(array: Shaped, request: Request, stated?: string[]): Advice[] {
  if (stated) return advise(array, stated, request, true);
  const found = partsAndRest(array).flatMap(({ count, suffix }) => {
    const clues = { ...request, count, firstLength: array.shape[0] };
    return layoutsWith(clues, "default", "shape", "size", "asked")
      .filter((names) => keepsItems(names, array))
      .flatMap((names) => advise(array, [...names, ...suffix], request, names.includes("rx") || names.includes("f")));
  });
  return [true, false].flatMap((wanted) => found.filter((advice) => isPlausible(advice, request) === wanted));
}

export function describeReading({ rx, tx, count }: Reading, { wanted }: Request): string {
  return wanted === "channels" ? `${rx} rx x ${tx} tx` : `${count} codewords of ${tx} tx`;
}

export function describeAdvice(all: Advice[], request: Request): string {
  const described = all.slice(0, 3).map((advice) => `${advice.options} for ${describeReading(advice, request)}`);
  return described.join(", or ");
}

/** The one reading that fits, or a refusal that says why there is none, and what would work. */
export function chooseReading(array: Shaped, described: string, request: Request): Reading {
  const found = fittingReadings(array, request);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    const choices = found.flatMap(({ names }) => advise(array, names, request, false));
    throw new InputError(
      `the shape ${describeShape(array.shape)} can be read ${found.length === 2 ? "two" : "several"} ways; give ${describeAdvice(choices, request)}`,
    );
  }
  const given = request.axes === undefined ? undefined : givenAxes(array, request);
  const [{ count, suffix }] = partsAndRest(array);
  const usual = expectedLayout({ ...request, count });
  if (!given && !usual) throw new InputError(`${described} is a single number; save an array`);
  const names = given ?? [...(usual ?? []), ...suffix];
  const all = [...advise(array, names, request, true), ...adviceFor(array, request)];
  const advice = all.filter(({ options }, i) => all.findIndex((other) => other.options === options) === i);
  const sizes =
    request.wanted === "channels" ? "fix or drop --rx, --tx or the list of antennas" : "choose another codebook";
  const isFree = adviceFor(array, { wanted: request.wanted, isMatlab: request.isMatlab }).length > 0;
  const fix =
    advice.length > 0
      ? `give ${describeAdvice(advice, request)}`
      : isFree
        ? sizes
        : `name its axes with ${axesOption(request)}, or save fewer antennas`;
  const pages = request.isText && array.shape[0] <= MAX_RX && !request.tx ? "; channels side by side need --tx" : "";
  throw new InputError(
    `as ${names.join()}, ${described} has ${readingAs(array.shape, names, request).problem}; ${fix}${pages}`,
  );
}

/** Plausible readings besides the one that was taken by default. */
export function rivalsOf(reading: Reading, array: Shaped, request: Request): Advice[] {
  if (request.axes !== undefined) return [];
  // An array can always be read as mobiles of one antenna, or with its ends swapped, so those count only against an odd
  // reading.
  const isOdd = !isPlausible(reading, request) && reading.rx !== reading.tx && array.shape.length > 1;
  const count = reading.names.filter((name) => name !== "iq").length;
  const native = nativeLayout({ ...request, count })?.join();
  // A rival that needs antennas dropped is far-fetched, except for a large array in MATLAB's own layout.
  const dropsTooMuch = ({ drops }: Advice): boolean => (request.isMatlab ? drops === "rx" : drops !== undefined);
  // A lone channel of two rows would otherwise always have a rival, of 1 rx x 2 tx.
  const isLikely = (advice: Advice): boolean =>
    advice.tx > 2 && advice.names.slice(0, count).join() === native && !dropsTooMuch(advice);
  return adviceFor(array, request).filter(
    (advice) =>
      advice.names.join() !== reading.names.join() &&
      advice.names.includes("iq") === reading.names.includes("iq") &&
      isPlausible(advice, request) &&
      (isOdd || isLikely(advice)),
  );
}

/** The readings in which a real array holds both parts: on an axis of 2, or side by side along tx. */
export function adviceOnParts(reading: Reading, array: Shaped, request: Request): Advice[] {
  if (array.kind !== "real" || reading.names.join().includes("iq")) return [];
  const onAxis = array.shape.flatMap((length, at) =>
    length === 2 && array.shape.length > 2
      ? layoutsWith({ ...request, count: array.shape.length - 1 }, "default").map((names) =>
          names.toSpliced(at, 0, "iq"),
        )
      : [],
  );
  const at = reading.names.indexOf("tx");
  const sideBySide = array.shape[at] % 2 === 0 ? ["tx+iq", "iq+tx"].map((name) => reading.names.with(at, name)) : [];
  const found = [...onAxis, ...sideBySide].flatMap((names) => advise(array, names, request, false));
  return [true, false].flatMap((wanted) => found.filter((advice) => isPlausible(advice, request) === wanted));
}
