// What the names of variables and columns say: which are two halves of complex numbers, and which axis each counts.

import { InputError } from "../../input-error.js";
import { type NdArray, product } from "../array.js";

const PART_NAMES = ["real imag", "real imaginary", "re im", "r i", "i q"].map((pair) => pair.split(" "));
const MAGNITUDE = /amplitudes?|magnitudes?|modulus|ampl?|mag|abs/;
const PHASE = /phases?|angles?|pha|ang|arg/;
/** "in_phase" and "quadrature_phase" are the real and the imaginary part. */
const PHASE_WORD = /(?<![a-z]|(^|[^a-z])in.|quad\w*)(phase|angle|arg|ph|phi|theta)s?(?![a-z])/i;
const UNIT = /(?<![a-z])(db|deg(rees?)?|rad(ians?)?)(?![a-z])|(db|deg|rad)$/g;

/** Each axis, by the words that name it. */
const AXIS_WORDS = {
  _: /^(channel|codeword|user|ue|sample|snapshot|packet|pkt|frame|trial)s?$/,
  t: /^(t|time|timestamp|slot|symbol)s?$/,
  f: /^(f|k|sc|subc?|subcarrier|carrier|tone|bin|p?rb|freq|frequency)s?$/,
  rx: /^(rx|receiver?)$/,
  tx: /^(tx|transmit(ter)?|port)$/,
};

export function axisNamed(name: string): string | undefined {
  const word = name
    .toLowerCase()
    .replace(/[ _-]?(ant(enna)?s?|index|idx|id|no)$|[ _]*(\(.*\)|\[.*\]|_[kmg]?(hz|s))$/g, "");
  return Object.entries(AXIS_WORDS).find(([, words]) => words.test(word))?.[0];
}

/** H_rx_tx_packet ends in a word for each axis. H_tx_rx and tx_rx_channel may only mean "from tx to rx". */
export function axesInName(name: string, count: number): string | undefined {
  const words = name.split(/[_./]|channel/i);
  const axes = words.slice(-count).map(axisNamed);
  return count > 2 && axes.filter(Boolean).length === count && /rx.*tx|tx.*rx/.test(`${axes}`) ? `${axes}` : undefined;
}

/** For two names that the user has paired, it is enough that only the second names a phase. */
export const mayBePolar = (first: string, second: string): boolean =>
  isPolar(first, second) || (PHASE_WORD.test(second) && !PHASE_WORD.test(first));

export function isPolar(first: string, second: string): boolean {
  const stem = (name: string, word: RegExp): string =>
    name.toLowerCase().replace(word, "0").replace(UNIT, "").replace(/[\W_]/g, "");
  return first !== second && MAGNITUDE.test(first.toLowerCase()) && stem(first, MAGNITUDE) === stem(second, PHASE);
}

/** The places of the names that are two halves of one thing, such as H_r and H_i; or with `orPolar`, amp and phase. */
export function partPairs(names: string[], orPolar = false): [first: number, second: number][] {
  const places = new Map(names.map((name, place) => [name.toLowerCase(), place]));
  return names.flatMap((name, first): [number, number][] => {
    const lower = name.toLowerCase();
    const partners = PART_NAMES.flatMap(([real, imaginary]) =>
      Array.from(lower.matchAll(new RegExp(real, "g")), ({ index }) =>
        places.get(lower.slice(0, index) + imaginary + lower.slice(index + real.length)),
      ),
    );
    const second =
      partners.find((place) => place !== undefined) ?? names.findIndex((other) => orPolar && isPolar(name, other));
    return second < 0 ? [] : [[first, second]];
  });
}

/**
 * `array` has magnitudes for its real parts, and phases for its imaginary ones. Units come from the names or the range.
 */
export function fromPolar(array: NdArray, magnitude: string, phase: string): NdArray {
  const { re, im = re } = array;
  let least = 0;
  let most = 0;
  let faintest = 0;
  for (let i = product(array.shape) - 1; i >= 0; i--)
    [least, most, faintest] = [Math.min(least, im(i)), Math.max(most, im(i)), Math.min(faintest, re(i))];
  const [scale, unit] = [magnitude, phase].map((name) => name.toLowerCase().match(UNIT)?.at(-1) ?? "");
  // Phases in degrees nearly fill −180 to 180, or 0 to 360. Unwrapped radians could have any range.
  const reach = least < 0 ? 2 * Math.max(most, -least) : most;
  const inDecibels = scale === "db";
  const inDegrees = unit ? unit.startsWith("deg") : reach > 270 && reach <= 360.001;
  if (!unit && !inDegrees && Math.max(most, -least) > 2 * Math.PI + 1e-3)
    throw new InputError(`${phase} may be in degrees or in unwrapped radians; end its name in _deg or _rad`);
  if (faintest < 0 && !inDecibels)
    throw new InputError(`${magnitude} has negative values; if they are dB, end its name in _dB`);
  const part = (of: (angle: number) => number) => (i: number) =>
    (inDecibels ? 10 ** (re(i) / 20) : re(i)) * of(inDegrees ? (im(i) * Math.PI) / 180 : im(i));
  return { ...array, re: part(Math.cos), im: part(Math.sin), note: `phases in ${inDegrees ? "degrees" : "radians"}` };
}

/**
 * Columns such as rx0_tx1 as the entries of an array: their order, its shape, and its axes where the names give them
 * all.
 */
export function numberedColumns(names: string[]): { order: number[]; shape: number[]; axes?: string[] } {
  // H11, H12, H21, H22 has an index in each digit. Its numbers have gaps, and no word names an antenna.
  const whole = names.map((name) =>
    /[rt]x|ant|port/.test(name) ? Number.NaN : Number(/^\D*(\d\d)\D*$/.exec(name)?.[1]),
  );
  const isPacked =
    Math.max(...whole) - Math.min(...whole) >= names.length && new Set(whole.map((n) => n % 10)).size > 1;
  const found = names.map((name) => [...name.matchAll(isPacked ? /([a-z]*)\W*(\d)/g : /([a-z]*)[\W_]*(\d+)/g)]);
  const axes = found[0]
    .map(([, word], k) => ({ word, places: found.map((own) => Number(own[k]?.[2])) }))
    .map((axis) => ({ ...axis, length: new Set(axis.places).size }))
    .filter(({ length }) => length > 1);
  const shape = axes.map(({ length }) => length);
  const isGrid = names.every((name, i) => templateOf(name) === templateOf(names[0]) && names.indexOf(name) === i);
  if (isGrid && product(shape) > names.length && product(shape) < 2 * names.length)
    throw new InputError(`the header numbers ${shape.join(" x ")} entries, and ${names.length} columns hold numbers`);
  if (product(shape) !== names.length || !isGrid || axes.length === 0)
    return { order: [...names.keys()], shape: [names.length] };
  const order = [...names.keys()].sort((a, b) => axes.reduce((sign, { places }) => sign || places[a] - places[b], 0));
  // Beside r, a lone t is no time.
  const short = axes.some(({ word }) => /^h?r$/.test(word)) ? /^h?([rt])$/ : /^(?:h|csi)([rt])x/;
  const named = axes.map(({ word }) => axisNamed(word.replace(short, "$1x")) ?? "");
  return { order, shape, axes: named.includes("") ? undefined : named };
}

/** A name with its numbers blanked. The columns of one array share it. */
export function templateOf(name: string): string {
  return name.replace(/\d+/g, "#");
}
