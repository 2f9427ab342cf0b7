// The cases of an NR set in which two reports tie, or all but tie. Only those show a search's roundings and orders.

import { many } from "../../../math/lists.js";
import { Random } from "../../../math/random.js";
import { MAX_NOISE_Q23 } from "../../../mobile/channels.js";
import { feedbackOf } from "../../../mobile/decisions.js";
import type { HarnessKernel } from "../../../mobile/kernel.js";
import { found, straddle } from "../../../verify/vectors/cases/near-ties.js";
import { CHANNEL_KINDS, type Drawn } from "../../../verify/vectors/cases/structured-channels.js";
import type { SearchOptions } from "../../codebooks.js";
import { isSameReport, type Report } from "../../report.js";
import { channelsOfDrawn, gaussian } from "../../staged/vectors/cases.js";
import type { NrCarrierCodebook } from "../carrier-codebook.js";

/** What a carrier is made for. */
export interface Setting {
  codebook: NrCarrierCodebook;
  rx: number;
  options: SearchOptions;
  /** The estimates in each subband. */
  subband: number;
}

export interface TiedCarrier {
  name: string;
  /** Two for each subband. */
  estimates: Drawn[];
}

/**
 * A subband's two estimates, and the range of the second's σ in which one LSB moves their form by a few LSB at most.
 */
interface Scene {
  pair(tx: number, rx: number, random: Random): Drawn[];
  noisesQ23: [number, number];
}

const FAINT: Scene = { pair: (...shape) => many(2, () => gaussian(...shape)), noisesQ23: [2 ** 24, MAX_NOISE_Q23] };

/** The metrics are then only a few LSB apart. */
const DROWNED: Scene = { ...FAINT, pair: (...shape) => many(2, () => CHANNEL_KINDS.drowned(...shape)) };

/** The errors are then small, so that the last sweeps of enhanced Type II change codes. */
const CLEAR: Scene = {
  pair: (...shape) => Array(2).fill({ ...gaussian(...shape), noiseQ23: 1 }),
  noisesQ23: [1, 2 ** 22],
};

/** One beam then holds nearly all, and its coefficient can outgrow its level. */
const ONE_BEAM: Scene = {
  ...FAINT,
  pair(tx, rx, random) {
    const [steady, faint] = FAINT.pair(tx, rx, random);
    const channel = steady.channel.map(
      (part, at) => (at < tx && at % 2 === 0 ? 28000 : 0) + (at < 2 * tx ? part >> 3 : part),
    );
    return [{ channel, noiseQ23: 1 }, faint];
  },
};

const TRIES_FOR_EACH = 50;

/** The reports for a carrier: the setting's own, and that of a search which tries only the first shift. */
interface Searches {
  report(estimates: Drawn[]): Report;
  unshifted(estimates: Drawn[]): Report;
}

/** What must differ between the two carriers of a pair, and how many pairs a setting gets. */
interface Target {
  outcome(searches: Searches, estimates: Drawn[]): unknown;
  pairs: number;
  scene?: Scene;
}

function bytes(first: number, end?: number): Target["outcome"] {
  return ({ report }, estimates) => report(estimates).subarray(first, end);
}

const TYPE1_TARGETS: Record<string, Target> = {
  beams: { outcome: bytes(0, 2), pairs: 8 },
  "co-phases": { outcome: bytes(2), pairs: 4 },
  "beams, under much noise": { outcome: bytes(0, 2), pairs: 12, scene: DROWNED },
  "co-phases, under much noise": { outcome: bytes(2), pairs: 4, scene: DROWNED },
};

const ETYPE2_TARGETS: Record<string, Target> = {
  rotations: { outcome: bytes(0, 2), pairs: 4 },
  "sets of beams": { outcome: bytes(2, 4), pairs: 2 },
  "sets of taps": { outcome: bytes(4, 6), pairs: 4 },
  "reference amplitudes": { outcome: bytes(7, 9), pairs: 4 },
  codes: { outcome: bytes(9), pairs: 6 },
  "codes, at high SNR": { outcome: bytes(9), pairs: 12, scene: CLEAR },
  "reports, on one beam": { outcome: bytes(4), pairs: 4, scene: ONE_BEAM },
  shifts: { outcome: ({ report, unshifted }, each) => isSameReport(report(each), unshifted(each)), pairs: 4 },
};

function searchesOf({ codebook, rx, options }: Setting, kernel: HarnessKernel): Searches {
  const searchWith = (given?: SearchOptions): Searches["report"] => {
    const mobile = kernel.mobile(codebook, { rx, ...given });
    return (estimates) =>
      Uint8Array.from(feedbackOf(mobile.decideSubbands(channelsOfDrawn(codebook.tx, rx, estimates), { subband: 2 })));
  };
  return { report: searchWith(options), unshifted: searchWith(codebook.combination ? { shifts: 1 } : options) };
}

/** The knob raises the second estimates' σ, one subband after the other. So each step changes one form by a hair. */
function nearTie({ codebook, rx }: Setting, searches: Searches, what: string, random: Random): TiedCarrier[] {
  const { tx, subbands } = codebook;
  const { outcome, scene = FAINT } = TYPE1_TARGETS[what] ?? ETYPE2_TARGETS[what];
  const pairs = many(subbands, () => scene.pair(tx, rx, random));
  const carrierAt = (knob: number): Drawn[] =>
    pairs.flatMap(([first, second], t) => [first, { ...second, noiseQ23: Math.floor((knob + t) / subbands) }]);
  const outcomeAt = (knob: number): string => String(outcome(searches, carrierAt(knob)));
  const [least, most] = scene.noisesQ23;
  const knobs = straddle(subbands * least, subbands * most, outcomeAt);
  return knobs.map((knob) => ({ name: `a near tie between two ${what}`, estimates: carrierAt(knob) }));
}

/** The one pair that a seed gives. */
export function seededNearTie(setting: Setting, kernel: HarnessKernel, what: string, seed: number): TiedCarrier[] {
  return nearTie(setting, searchesOf(setting, kernel), what, new Random(seed, 10));
}

/** The same channel, on a panel that is flipped: each element takes the place that `image` gives. */
function mirrored({ channel, noiseQ23 }: Drawn, elements: number, image: (element: number) => number): Drawn {
  const entries = new Uint32Array(channel.buffer);
  const flipped = entries.map((_, at) => entries[at - (at % elements) + image(at % elements)]);
  return { channel: new Int16Array(flipped.buffer), noiseQ23 };
}

/** Each subband has a channel and its mirror image. Every beam and rotation then ties exactly with its own image. */
function mirrorTies({ codebook, rx }: Setting, random: Random): TiedCarrier[] {
  const { tx, n1, n2, subbands } = codebook;
  const images = [(element: number): number => n2 * (n1 - 1 - Math.floor(element / n2)) + (element % n2)];
  if (n1 === n2) images.push((element) => n2 * (element % n2) + Math.floor(element / n2));
  const carrier = (image: (element: number) => number): TiedCarrier => ({
    name: "beams that tie with their mirror images",
    estimates: many(subbands, () => gaussian(tx, rx, random)).flatMap((own) => [own, mirrored(own, n1 * n2, image)]),
  });
  return images.flatMap((image) => many(8, () => carrier(image)));
}

export function tiedCarriers(setting: Setting, kernel: HarnessKernel, random: Random): TiedCarrier[] {
  const searches = searchesOf(setting, kernel);
  const targets = Object.entries(setting.codebook.combination ? ETYPE2_TARGETS : TYPE1_TARGETS);
  const nearTies = targets.flatMap(([what, { pairs }]) =>
    found(pairs, TRIES_FOR_EACH * pairs, () => nearTie(setting, searches, what, random)),
  );
  return [...nearTies, ...mirrorTies(setting, random)];
}
