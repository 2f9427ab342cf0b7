// Edges that need a codebook made for them. A set with the user's codebook has them only where a search finds them.

import { type Codebook, codebookOfSamples } from "../../../codebook/codebook.js";
import { seededCodebook } from "../../../codebook/seeded.js";
import { fromSamples, splitSamples } from "../../../math/exact.js";
import type { Random } from "../../../math/random.js";
import { MAX_NOISE_Q23 } from "../../../mobile/channels.js";
import { safeHeadroom } from "../../../mobile/data-path.js";
import { factorise, measure, receive } from "../../../model/steps.js";
import { CHANNEL_KINDS, type Drawn } from "../../../verify/vectors/cases/structured-channels.js";
import type { Case } from "./cases.js";

const TURNED = "codewords that differ only in phase, so that roundings choose between them";
const OFF_NORM = "codewords at both limits of the norm";
const MINUS_J = "a codeword with an entry of -j";
const NEGATIVE_PEAK = "an effective channel whose largest part is exactly -2^29";
const HALF_COORDINATE = "a coordinate of exactly a half that decides the index";

export const OWN_CODEBOOK_EDGES = [TURNED, OFF_NORM, MINUS_J, NEGATIVE_PEAK, HALF_COORDINATE];

/** One codeword times 1, j, −1 and −j. */
function turnedCodewords(codeword: Int16Array): number[] {
  const timesJ = (w: number[]): number[] => w.map((_, i) => (i & 1 ? w[i - 1] : -w[i + 1]));
  const turns = [Array.from(codeword, (part) => Math.max(-32767, part))];
  while (turns.length < 4) turns.push(timesJ(turns[turns.length - 1]));
  return turns.flat();
}

/** Zero but for the given parts of the last row. */
function lastRow(tx: number, rx: number, parts: number[], noiseQ23 = Number(rx >= tx)): Drawn {
  const channel = new Int16Array(2 * tx * rx);
  channel.set(parts, 2 * tx * (rx - 1));
  return { channel, noiseQ23 };
}

/** A last row that is exactly orthogonal to the codeword. */
function orthogonalTo(w: Int16Array, tx: number, rx: number, noiseQ23?: number): Drawn {
  return lastRow(tx, rx, [w[2], w[3], -Math.max(-32767, w[0]), -Math.max(-32767, w[1])], noiseQ23);
}

export function ownCodebookCases(tx: number, rx: number, random: Random): Case[] {
  const cases: Case[] = [];
  const codebookOf = (...codewords: ArrayLike<number>[]): Codebook => {
    const padded = (w: ArrayLike<number>): number[] =>
      Array.from({ length: 2 * tx * Math.ceil(w.length / (2 * tx)) }, (_, i) => w[i] ?? 0);
    return codebookOfSamples(tx, Int16Array.from(codewords.flatMap(padded)), "made for the case");
  };
  const add = (name: string, codebook: Codebook, drawn: Drawn): void => {
    const samples = new Int16Array(2 * rx).map(() => random.word());
    cases.push({ name, rx, codebook, ...drawn, samples, headroom: safeHeadroom(rx) });
  };
  const anyCodeword = (): Int16Array => seededCodebook(tx, 1, random.word()).codewordQ15(0);
  const anyChannel = (): Drawn => CHANNEL_KINDS.uneven(tx, rx, random);

  const turned = codebookOf(turnedCodewords(anyCodeword()));
  add(TURNED, turned, anyChannel());
  add(TURNED, turned, CHANNEL_KINDS.sparse(tx, rx, random));
  for (const w of [
    [-32768, 512, 512, 0],
    [0, 0, 0, 32760],
  ])
    add(OFF_NORM, codebookOf(w), anyChannel());
  add(MINUS_J, codebookOf([0, -32768, 300, 200]), anyChannel());

  const twin = anyCodeword();
  add("two codewords that tie exactly", codebookOf(twin, twin), anyChannel());
  // Under the most noise, a channel of 1 LSB makes the coordinate w[0]/64, and the metric 2⁶⁰ plus its square.
  for (const first of [32, -32]) {
    add(HALF_COORDINATE, codebookOf([first, 0, 32767, 0], [0, 0, 32767, 0]), lastRow(tx, rx, [1], MAX_NOISE_Q23));
  }

  const lone = anyCodeword();
  add("a codeword orthogonal to the channel", codebookOf(lone), orthogonalTo(lone, tx, rx));
  if (rx > 1)
    add(
      "a codeword orthogonal to a channel whose first row is zero",
      codebookOf(lone),
      orthogonalTo(lone, tx, rx, 2 ** 20),
    );
  for (let tries = 0; tries < 200; tries++) {
    const w = anyCodeword();
    const drawn = orthogonalTo(w, tx, rx);
    const rows = [...splitSamples(drawn.channel, tx)];
    const { weights } = receive(factorise(rows, drawn.noiseQ23), rows, fromSamples(w));
    if (measure(rows, weights, fromSamples(w)).errorQ30 <= 2 ** 30) continue;
    add("an error that rounds to more than 1", codebookOf(w), drawn);
    break;
  }

  // The first entry alone sets the weight, to (19661 + 26214j)/32768, and 19661·(−16384) + 26214·(−8192) = −2²⁹.
  add(NEGATIVE_PEAK, codebookOf([32767, 0]), lastRow(tx, rx, [3003, 4004, -16384, -8192]));
  return cases;
}
