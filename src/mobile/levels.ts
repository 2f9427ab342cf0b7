// Parts of a user's channels whose level shows that they are no channel: antennas that are dead, and tones that hold
// junk.

import { checkInteger, InputError } from "../input-error.js";
import { many, upTo } from "../math/lists.js";
import { toDecibels } from "../math/special.js";
import { energy } from "../math/vector.js";
import type { ChannelSource } from "./channels.js";

/** In fewer channels than this, a zero entry may be chance, or a test. */
const LEAST_CHANNELS = 8;
const PART = 4096;

/** Fading moves a tone's mean level by less than these, from the median over the carrier. */
const MOST_ABOVE_DB = 15;
const MOST_BELOW_DB = 25;

/** The places of each end that ever have signal. All of them, where too few channels have any. */
function liveAntennas({ rx, tx, count, part }: ChannelSource): Record<"rx" | "tx", number[]> {
  const rows = new Set<number>();
  const columns = new Set<number>();
  let live = 0;
  for (let first = 0; first < count && rows.size + columns.size < rx + tx; first += PART) {
    const { values } = part(first, Math.min(count, first + PART));
    for (let entry = 0, last = -1; 2 * entry < values.length; entry++) {
      if (values[2 * entry] === 0 && values[2 * entry + 1] === 0) continue;
      const channel = Math.floor(entry / (rx * tx));
      [live, last] = [live + Number(channel !== last), channel];
      rows.add(Math.floor(entry / tx) % rx);
      columns.add(entry % tx);
    }
  }
  const of = (seen: Set<number>, length: number): number[] =>
    upTo(length).filter((n) => seen.has(n) || live < LEAST_CHANNELS);
  return { rx: of(rows, rx), tx: of(columns, tx) };
}

/** The tones whose level is near the others', in the first carriers. A null tone does no harm, and is among them. */
function soundTones({ rx, tx, count, subcarriers = 1, part }: ChannelSource): number[] {
  const carriers = Math.min(count / subcarriers, Math.ceil((16 * PART) / (subcarriers * rx * tx)));
  const values = Float64Array.from(part(0, carriers * subcarriers).values);
  const powers = many(subcarriers, () => 0);
  for (let i = 0; i < carriers * subcarriers; i++)
    powers[i % subcarriers] += energy(values.subarray(2 * rx * tx * i, 2 * rx * tx * (i + 1)));
  const heard = powers.filter((power) => power > 0).sort((a, b) => a - b);
  const isSound = (decibels: number): boolean => !(decibels > MOST_ABOVE_DB || decibels < -MOST_BELOW_DB);
  return upTo(subcarriers).filter(
    (f) => powers[f] === 0 || isSound(toDecibels(powers[f] / heard[(heard.length - 1) >> 1])),
  );
}

/** Only these subcarriers of each carrier. */
export function withTones<Source extends ChannelSource>(source: Source, tones: number[]): Source {
  const { rx, tx, count, subcarriers } = source;
  if (!subcarriers) throw new InputError("--tones needs to know which axis holds the subcarriers; name it f in --axes");
  checkInteger("the last of the tones", Math.max(...tones), 0, subcarriers - 1);
  const part: Source["part"] = (first, end) => {
    const values = new Float64Array(2 * rx * tx * (end - first));
    for (let i = first; i < end; i++) {
      const from = Math.floor(i / tones.length) * subcarriers + tones[i % tones.length];
      values.set(source.part(from, from + 1).values, 2 * rx * tx * (i - first));
    }
    return { rx, tx, values };
  };
  return { ...source, count: (count / subcarriers) * tones.length, subcarriers: tones.length, part };
}

/** Rising numbers as an option takes them: 2:7,9:14. */
function asList(numbers: number[]): string {
  const follows = (i: number): boolean => numbers[i] === numbers[i - 1] + 1;
  return numbers.map((n, i) => (!follows(i) ? `${i ? "," : ""}${n}` : follows(i + 1) ? "" : `:${n}`)).join("");
}

/**
 * Each names the option that leaves the part out. The lists that were given say what the source's places are called.
 */
export function levelWarnings(
  source: ChannelSource,
  given: Partial<Record<"rxAntennas" | "txAntennas" | "tones", number[]>>,
): string[] {
  const warn = (good: number[], all: number[], least: number, say: (bad: string, good: string) => string): string[] => {
    const bad = all.filter((_, place) => !good.includes(place));
    return bad.length > 0 && good.length >= least ? [say(asList(bad), asList(good.map((place) => all[place])))] : [];
  };
  const { rx, tx } = liveAntennas(source);
  const dead = (word: string, end: string) => (bad: string, good: string) =>
    `${word} antenna ${bad} is zero in every channel; give --${end}-antennas ${good} to leave it out`;
  const junk = (bad: string, good: string): string =>
    `the level of subcarrier ${bad} is far from the others', as that of a guard tone is; give --tones ${good} to leave it out`;
  return [
    ...warn(tx, given.txAntennas ?? upTo(source.tx), 2, dead("transmit", "tx")),
    ...warn(rx, given.rxAntennas ?? upTo(source.rx), 1, dead("receive", "rx")),
    ...(source.subcarriers ? warn(soundTones(source), given.tones ?? upTo(source.subcarriers), 2, junk) : []),
  ];
}
