// The cases of an NR set: every panel and combination, carriers of every structure, and reports to decode.

import { NR_LAYOUTS } from "../../../codebook/standard.js";
import { InputError } from "../../../input-error.js";
import { many } from "../../../math/lists.js";
import { Random } from "../../../math/random.js";
import { addScaled, conjugate, scaled, type Vector, zeros } from "../../../math/vector.js";
import { channelsOf, quantizeChannels } from "../../../mobile/channels.js";
import { drawSeries } from "../../../simulation/channels/models.js";
import { CHANNEL_KINDS, type Drawn } from "../../../verify/vectors/cases/structured-channels.js";
import type { AnyCase, Cases, SetRequest } from "../../../verify/vectors/pipeline.js";
import type { Report } from "../../report.js";
import { channelsOfDrawn, type FormCase } from "../../staged/vectors/cases.js";
import { type NrCarrierCodebook, nrCarrierCodebook } from "../carrier-codebook.js";
import { gridOf, MAX_SUBBANDS, range, rising, rotationsOf, sizesOf } from "../codebook.js";
import { MAX_SHIFTS } from "../options.js";
import { PSK_PHASES, reportOfChoice, TOP_AMPLITUDE, TOP_REFERENCE } from "../pmi.js";
import { type Setting, seededNearTie, type TiedCarrier, tiedCarriers } from "./ties.js";

export interface CarrierCase extends AnyCase {
  codebook: NrCarrierCodebook;
  channels: FormCase["channels"];
  /** The estimates in each subband but the last, which may have fewer. */
  subband: number;
  /** Another mobile's report, for the decoder alone. */
  given: Report;
}

/** Any legal report. With `isFull` it has as many coefficients as it may, all of the largest size. */
export function randomReport(codebook: NrCarrierCodebook, random: Random, isFull = false): Report {
  const sizes = sizesOf(codebook);
  const { N1, N2, N3, L, Mv, K0 } = sizes;
  const oneOf = <Item>(items: Item[]): Item => items[isFull ? items.length - 1 : random.below(items.length)];
  if (L === 0) return Uint8Array.of(...oneOf(gridOf(sizes)), ...many(N3, () => random.below(4)));
  const [beams, taps] = [
    [N1 * N2, L],
    [N3, Mv],
  ].map(([n, count]) => rising(random.permutation(n).slice(0, count)));
  const coefficients = random
    .permutation(2 * L * Mv)
    .slice(0, 1 + oneOf(range(K0)))
    .map((position, k) => ({
      tap: taps[position % Mv],
      column: Math.floor(position / Mv),
      ...(k === 0 ? { k2: TOP_AMPLITUDE, phase: 0 } : { k2: oneOf(range(8)), phase: random.below(PSK_PHASES) }),
    }));
  const references = many(2, () => 1 + oneOf(range(TOP_REFERENCE))).with(
    Math.floor(coefficients[0].column / L),
    TOP_REFERENCE,
  );
  const report = reportOfChoice(sizes, { rotation: oneOf(rotationsOf(sizes)), beams, taps, references, coefficients });
  try {
    codebook.codewords(report);
    return report;
  } catch (error) {
    // Its taps cancel on a subband.
    if (error instanceof InputError) return randomReport(codebook, random, isFull);
    throw error;
  }
}

function drawnOf(rows: Vector[], snrDb?: number): Drawn {
  const { values, noiseQ23 } = quantizeChannels(channelsOf([rows]), { snrDb });
  return { channel: values, noiseQ23: noiseQ23?.[0] ?? 0 };
}

type Carrier = (setting: Setting, count: number, random: Random) => Drawn[];

const silent = ({ codebook, rx }: Setting): Drawn => ({ channel: new Int16Array(2 * codebook.tx * rx), noiseQ23: 1 });

const modelled: Carrier = ({ codebook: { tx, n1, n2 }, rx }, subcarriers, random) => {
  const model = { channelModel: random.below(2) ? "cdl-c" : "tdl-a", panel: `${n1}x${n2}`, spacing: 1440, subcarriers };
  const snrDb = rx >= tx || random.below(4) > 0 ? 10 * random.below(6) - 10 : undefined;
  return drawSeries(tx, rx, model, random)[0].map((rows) => drawnOf(rows, snrDb));
};

/** Of rank one, along the precoders of a report, with `noise` times a Gaussian added. */
const along =
  (noise: number): Carrier =>
  ({ codebook, rx, subband }, count, random) => {
    const precoders = codebook.codewords(randomReport(codebook, random)).map(conjugate);
    const rowAt = (f: number): Vector =>
      addScaled(scaled(random.gaussianVector(codebook.tx), noise), precoders[Math.floor(f / subband)], 1);
    return many(count, (f) =>
      drawnOf([rowAt(f), ...many(rx - 1, () => zeros(codebook.tx))], rx < codebook.tx ? undefined : 60),
    );
  };

const withGaps =
  (isEmpty: (t: number) => boolean, carrier: Carrier): Carrier =>
  (setting, count, random) =>
    carrier(setting, count, random).map((drawn, f) =>
      isEmpty(Math.floor(f / setting.subband)) ? silent(setting) : drawn,
    );

/** Rows along neighbouring beams, so that the form's entries of one lag add up to their largest. */
const neighbours: Carrier = ({ codebook, rx }, count) => {
  const rowAt = (n: number): Vector =>
    conjugate(codebook.codewords(Uint8Array.of(n >> 1, 0, ...many(codebook.subbands, () => 2 * (n % 2))))[0]);
  return Array(count).fill(drawnOf(many(rx, rowAt)));
};

const CARRIERS: Record<string, Carrier> = {
  "no signal": withGaps(() => true, along(0)),
  "every other subband is empty": withGaps((t) => t % 2 === 0, modelled),
  "only the last subband has signal": (setting, ...rest) =>
    withGaps((t) => t < setting.codebook.subbands - 1, modelled)(setting, ...rest),
  "a channel that a report meets exactly": along(0),
  "a channel that a report nearly meets": along(0.003),
  ...Object.fromEntries(
    Object.entries(CHANNEL_KINDS).flatMap(([name, draw]): [string, Carrier][] => [
      [`structured: ${name}`, ({ codebook, rx }, count, random) => many(count, () => draw(codebook.tx, rx, random))],
      [
        `the same on every subband: ${name}`,
        ({ codebook, rx }, count, random) => Array(count).fill(draw(codebook.tx, rx, random)),
      ],
    ]),
  ),
};

function settingOf(
  layout: string,
  subbands: number,
  combination: number,
  rx: number,
  shifts = 1,
  subband = 1,
): Setting {
  const [n1, n2] = layout.split("x").map(Number);
  return {
    codebook: nrCarrierCodebook({ n1, n2, subbands, combination }),
    rx,
    options: combination ? { shifts } : {},
    subband,
  };
}

const smallSettings = (): Setting[] => [
  settingOf("2x1", 5, 2, 1, 2),
  settingOf("2x2", 6, 6, 2),
  settingOf("3x2", 8, 1, 2, 3, 2),
  settingOf("2x1", 4, 0, 2),
  settingOf("2x2", MAX_SUBBANDS, 0, 1),
  settingOf("1x1", 1, 0, 3, 1, 3),
];

/**
 * Small, so that the model is quick. A square panel has mirror images, and 12 elements have phasors that no 2ⁿ divides.
 */
const tieSettings = (): Setting[] => [
  settingOf("2x2", 3, 0, 1),
  settingOf("3x2", 2, 0, 1),
  settingOf("6x1", 5, 0, 1),
  settingOf("2x1", 7, 2, 1, 2),
  settingOf("2x2", 5, 2, 2),
  settingOf("2x2", 3, 6, 1, 3),
];

/**
 * Some roundings decide only one near tie in hundreds. A search found these seeds, beside ports that had them wrong.
 */
const rareTies = (): [Setting, what: string, seed: number][] => [
  [settingOf("2x1", 3, 0, 1), "co-phases, under much noise", 0],
  [settingOf("3x2", 2, 0, 1), "beams, under much noise", 373],
  [settingOf("2x1", 7, 2, 2), "codes, at high SNR", 8],
  [settingOf("2x1", 7, 2, 2), "codes, at high SNR", 279],
  [settingOf("2x1", 3, 2, 1), "reference amplitudes", 3899],
  [settingOf("2x1", 4, 2, 3, 2), "shifts", 3401],
];

/** About one carrier in a thousand reaches each of these. A search found their seeds. */
const rareCases = (): { name: string; carrier: string; setting: Setting; seed: number }[] => [
  {
    name: "taps of equal power",
    carrier: "every other subband is empty",
    setting: settingOf("2x2", 6, 6, 2),
    seed: 22,
  },
  { name: "a subband with no error", carrier: "structured: corners", setting: settingOf("2x1", 12, 1, 3), seed: 3 },
  {
    name: "taps that cancel on a subband",
    carrier: "structured: sparse",
    setting: settingOf("2x1", 8, 2, 2),
    seed: 0,
  },
  {
    name: "coefficients that outgrow their level",
    carrier: "a channel that a report nearly meets",
    setting: settingOf("2x1", 8, 2, 2),
    seed: 4,
  },
];

export function makeCarrierCases({
  seed,
  shape,
  scheme,
  subband = 2,
  randomCases,
  kernel,
}: SetRequest): Cases<CarrierCase> {
  if (shape && scheme?.grid.unit !== "carrier")
    throw new InputError(
      "an NR set of one shape needs its codebook; give --codebook nr-type1:N1xN2 or nr-etype2:N1xN2:C",
    );
  const random = new Random(seed, 7);
  const given = shape &&
    scheme && { codebook: scheme.codebook as NrCarrierCodebook, rx: shape.rx, options: scheme.options, subband };
  const settings = given ? [given] : smallSettings();
  const cases: CarrierCase[] = [];
  const add = (name: string, setting: Setting, carrier: Carrier, source = random): void => {
    const { codebook, rx } = setting;
    const count = setting.subband * codebook.subbands - source.below(setting.subband);
    const channels = channelsOfDrawn(codebook.tx, rx, carrier(setting, count, source));
    cases.push({
      name,
      ...setting,
      channels,
      given: randomReport(codebook, random, name !== "random" && cases.length % 2 === 0),
    });
  };
  for (const setting of settings) {
    for (const [name, carrier] of Object.entries(CARRIERS).slice(0, kernel ? undefined : 5))
      add(name, setting, carrier);
  }
  if (kernel && !given) {
    for (const layout of NR_LAYOUTS) add("each panel, for Type I", settingOf(layout, 3, 0, 1), modelled);
    for (const [i, layout] of NR_LAYOUTS.slice(1).entries())
      add("each panel", settingOf(layout, 3 + i, 1 + (i % 6), 1), modelled);
    for (const combination of range(8))
      add(
        "each combination, at the most subbands",
        settingOf(combination % 2 ? "4x4" : "16x1", MAX_SUBBANDS, combination + 1, 2),
        modelled,
      );
    add("the most shifts", settingOf("4x1", 7, 3, 2, MAX_SHIFTS), modelled);
    for (const name of ["fullScale", "corners"])
      add("the largest sums", settingOf("16x1", MAX_SUBBANDS, 0, 1), CARRIERS[`the same on every subband: ${name}`]);
    add("the largest sums", settingOf("16x1", 2, 0, 4), neighbours);
    for (const { name, carrier, setting, seed } of rareCases())
      add(name, setting, CARRIERS[carrier], new Random(seed, 8));
  }
  for (let i = 0; i < randomCases; i++) add("random", settings[i % settings.length], modelled);
  if (!kernel) return { cases };
  const addTied = (setting: Setting, carriers: TiedCarrier[]): void => {
    for (const { name, estimates } of carriers) {
      const channels = channelsOfDrawn(setting.codebook.tx, setting.rx, estimates);
      cases.push({ name, ...setting, subband: 2, channels, given: randomReport(setting.codebook, random) });
    }
  };
  if (!given) add("beams with the least and the largest totals", settingOf("16x1", MAX_SUBBANDS, 0, 1), along(0));
  for (const setting of given ? [given] : tieSettings()) addTied(setting, tiedCarriers(setting, kernel, random));
  for (const [setting, what, own] of given ? [] : rareTies())
    addTied(setting, seededNearTie(setting, kernel, what, own));
  return { cases, notExercised: UNREACHED };
}

const UNREACHED = [
  "an exact half in each rounding of the enhanced Type II search that drops more than a few bits",
  "a report that the last bit of the floor under a subband's error decides",
  "a coefficient's step that needs its limit",
  "an illegal report",
];
