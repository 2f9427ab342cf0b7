// The edge cases of a staged or a subband set: each limit, clamp and tie of docs/numerics.md, step by step.

import { seededCodebook } from "../../../codebook/seeded.js";
import { MAX_RX, MAX_TX } from "../../../limits.js";
import { many } from "../../../math/lists.js";
import { Random } from "../../../math/random.js";
import { conjugate } from "../../../math/vector.js";
import { MAX_NOISE_Q23 } from "../../../mobile/channels.js";
import { reportAt } from "../../../mobile/decisions.js";
import type { HarnessKernel } from "../../../mobile/kernel.js";
import type { WasmMobile } from "../../../mobile/wasm-mobile.js";
import type { Drawn } from "../../../verify/vectors/cases/structured-channels.js";
import type { Cases, SetRequest } from "../../../verify/vectors/pipeline.js";
import type { AnyCodebook } from "../../codebooks.js";
import { isSameReport, type Report } from "../../report.js";
import { schemeOf } from "../../schemes.js";
import { MAX_WIDTH, mostStagedBits } from "../codebook.js";
import {
  atPrecision,
  channelsOfDrawn,
  type FormCase,
  type FormKind,
  formCase,
  gaussian,
  givenSetting,
  type Setting,
  stagedSetting,
} from "./cases.js";
import { stagedWitnesses, witnessedEdges } from "./witnesses.js";

/** More estimates than an NR carrier has subcarriers. Their sum needs 43 bits and a sign. */
const LONG_SUBBAND = 4200;

/** The last of 64 survivors leads to the winner on about one channel in a thousand. */
const SURVIVOR_TRIES = 20_000;

const LAST_SURVIVOR = "a winner that comes from the last survivor";
const ROUNDINGS_ALONE = "a form that is zero but for its roundings";

/** What no set has. A half at these three roundings comes once in 2³⁰, and seldom decides a report. */
const UNREACHED = {
  staged: ["an exact half in a term's own o or e, or in a cross term", "terms that add up to zero"],
  staged16: ["a level or a room at its outer limit", "a step that is a power of two", "terms that add up to zero"],
  subband: [
    `more than ${LONG_SUBBAND} estimates; the limit of 2^24 needs a count of 25 bits and sums of 55 and a sign`,
  ],
};

function settingsAtLimits(kind: FormKind, random: Random): Setting[] {
  const staged = [
    { tx: 6, rx: 1, bits: 128, width: 2 },
    { tx: 4, rx: 1, bits: 16, width: MAX_WIDTH },
    { tx: MAX_TX, rx: MAX_RX, bits: 12, width: 2 },
    { tx: MAX_TX, rx: 1, rank: MAX_TX - 1, bits: 12, width: 1 },
    { tx: 3, rx: 3, bits: 16, width: 5 },
    { tx: 4, rx: 2, bits: mostStagedBits(4, 2), width: 3 },
  ].map((options) => stagedSetting({ ...options, seed: random.word() }));
  const lists = [
    [MAX_TX, MAX_RX, 3],
    [4, 2, 1100],
    [3, 3, 20],
    [3, 1, 1],
  ].map(([tx, rx, size]) => ({ codebook: seededCodebook(tx, size, random.word()), rx }));
  return kind.over === "staged" ? staged : [...staged.slice(0, 2), staged[4], ...lists];
}

/** A channel whose first rows are these, with as little noise as its shape allows. */
function ofRows({ codebook: { tx }, rx }: Setting, rows: ArrayLike<number>[]): Drawn {
  const channel = new Int16Array(2 * tx * rx);
  for (const [n, row] of rows.slice(0, rx).entries())
    channel.set(
      Array.from(row, (part) => Math.min(part, 32767)),
      2 * tx * n,
    );
  return { channel, noiseQ23: Number(rx >= tx) };
}

function edgesOf(setting: Setting, kernel: HarnessKernel, random: Random): FormCase[] {
  const { codebook, rx, options } = setting;
  const { tx } = codebook;
  const scheme = schemeOf(codebook, options);
  const cases: FormCase[] = [];
  const add = (name: string, count: number, draw: (i: number) => Drawn): void => {
    // The model is slow on the largest shapes, which are there for their size.
    const wanted = tx * scheme.cost.effort > 10_000 || tx > 16 ? 1 : count;
    for (let i = 0; i < wanted; i++) cases.push(formCase(name, setting, [draw(i)], random));
  };
  const mobile = kernel.mobile(codebook, { rx, ...options });
  const decide = (on: WasmMobile<AnyCodebook>, drawn: Drawn): Report =>
    reportAt(scheme, on.decide(channelsOfDrawn(tx, rx, [drawn])), 0);
  // A list's last codewords have the longest indices.
  const someCodeword = (): Int16Array =>
    scheme.contents.list?.codewordQ15(Math.max(0, scheme.contents.list.size - 1 - random.below(8))) ??
    mobile.lookUp(decide(mobile, gaussian(tx, rx, random)));

  add("a random channel, at a limit of the sizes", 2, () => gaussian(tx, rx, random));
  // Their errors are 0 but for roundings, which can take a metric below 0 and make codewords tie.
  add("codewords that lie in the subspace", 12, () =>
    ofRows(
      setting,
      many(Math.min(rx, tx - 1), () => conjugate(Float64Array.from(someCodeword()))),
    ),
  );
  add("a codeword orthogonal to the channel", 8, () => {
    const [re0, im0, re1, im1] = someCodeword();
    return ofRows(setting, [[re1, im1, -re0, -im0]]);
  });
  // Every o is then a few LSB from 0, on either side, and many candidates tie.
  if (rx >= tx) add(ROUNDINGS_ALONE, 32, () => ({ ...gaussian(tx, rx, random), noiseQ23: 1 + random.below(256) }));
  // The form's entries then end in many zero bits, so that sums with it often end in exactly a half.
  add("entries of equal magnitude", 8, () =>
    ofRows(setting, [many(2 * tx, (at) => (at < 4 * (tx >> 1) ? 32768 * random.below(2) - 16384 : 0))]),
  );
  add("powers of two under the most noise", 8, () => ({
    ...ofRows(setting, [many(2 * tx, () => (random.below(3) - 1) * 2 ** (5 + random.below(2)))]),
    noiseQ23: MAX_NOISE_Q23,
  }));

  const width = scheme.options.width ?? 1;
  const narrower = width > 1 && kernel.mobile(codebook, { rx, ...options, width: width - 1 });
  for (let left = SURVIVOR_TRIES, found = 0; narrower && left > 0 && found < 2; left--) {
    const drawn = gaussian(tx, rx, random);
    if (isSameReport(decide(mobile, drawn), decide(narrower, drawn))) continue;
    cases.push(formCase(LAST_SURVIVOR, setting, [drawn], random));
    found++;
  }
  return cases;
}

/** Each entry of the sum grows with every estimate, the real and the imaginary parts in both directions. */
function longSubband(setting: Setting, random: Random): FormCase {
  const near = (part: number): number => part + random.below(2000);
  const estimates = many(LONG_SUBBAND, () => ofRows(setting, [[30000, 0, 12000, -12000].map(near)]));
  return formCase("more estimates than 12 bits count", setting, estimates, random);
}

export function makeFormEdges(kind: FormKind, request: SetRequest, kernel: HarnessKernel): Cases<FormCase> {
  // A stream apart from that of the first cases, so that those stay as they are.
  const random = new Random(request.seed, 3);
  const given = givenSetting(kind, request);
  const settings = atPrecision(kind, given ? [given] : settingsAtLimits(kind, random));
  const cases = settings.flatMap((setting) => edgesOf(setting, kernel, random));
  const small = kind.precision
    ? stagedSetting({ tx: 2, rx: 1, bits: 8, width: 2 })
    : { codebook: seededCodebook(2, 16), rx: 1 };
  if (kind.over === "subband") cases.push(...atPrecision(kind, [longSubband(given ?? small, random)]));
  if (!given) cases.push(...atPrecision(kind, stagedWitnesses(kind, random)));
  const isStagedToo = settings.some(({ options }) => options?.width);
  const wanted = [ROUNDINGS_ALONE, ...(isStagedToo ? [LAST_SURVIVOR, ...witnessedEdges(kind)] : [])];
  const lacking = wanted.filter((name) => !cases.some((testCase) => testCase.name === name));
  return {
    cases,
    notExercised: [
      ...lacking,
      ...(isStagedToo ? UNREACHED[kind.precision ? "staged16" : "staged"] : []),
      ...(kind.over === "subband" ? UNREACHED.subband : []),
    ],
  };
}
