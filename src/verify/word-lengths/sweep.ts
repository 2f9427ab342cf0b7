// How short the stored words may be. The kernel's own arithmetic keeps its length.

import { type Codebook, codebookOfSamples, givenCodebook, tableQ15 } from "../../codebook/codebook.js";
import { InputError } from "../../input-error.js";
import { keepBits, Q15_ONE } from "../../math/q15.js";
import { type Estimate, meanOf } from "../../math/statistics.js";
import { type Channels, channelCount, quantizeChannels } from "../../mobile/channels.js";
import type { Kernel } from "../../mobile/kernel.js";
import type { Mobile } from "../../mobile/mobile.js";
import { schemeOf } from "../../schemes/schemes.js";
import { RateReference } from "../contract/rate-loss.js";

export const WORDS = ["channel", "codebook", "weights"] as const;
export type Word = (typeof WORDS)[number];

/** Bits in a real or an imaginary part, the sign included. */
export type WordLengths = Record<Word, number>;

export interface Outcome {
  bits: WordLengths;
  indexAgreement: Estimate;
  sumRateLoss: Estimate;
}

export interface WordLengthReport {
  /** Each word shortened by itself, with the other two at 16 bits. */
  sweeps: Record<Word, Outcome[]>;
  /** All three shortened together. Absent if even 16 bits lose more than was allowed. */
  shortest?: Outcome;
}

export interface WordLengthOptions {
  kernel: Kernel;
  codebook: Codebook;
  snrDb?: number;
  /** In bit/s/Hz. A loss meets it if it does so with two standard errors to spare. */
  maxLoss: number;
  onProgress?(share: number): void;
}

const FULL: WordLengths = { channel: 16, codebook: 16, weights: 16 };
const LENGTHS = Array.from({ length: 15 }, (_, i) => i + 2);

/** Rounded, and scaled back to unit norm as the kernel requires; the metric does not depend on the norm. */
function coarseCodebook(codebook: Codebook, bits: number): Codebook {
  if (bits === 16) return codebook;
  const { tx, name } = codebook;
  const fine = tableQ15(codebook);
  const coarse = fine.map((value) => keepBits(value, bits));
  for (let at = 0; at < fine.length; at += 2 * tx) {
    if (coarse.subarray(at, at + 2 * tx).some((value) => value !== 0)) continue;
    // A codeword that rounds to nothing keeps its largest part.
    const magnitudes = Array.from(fine.subarray(at, at + 2 * tx), Math.abs);
    const largest = at + magnitudes.indexOf(Math.max(...magnitudes));
    coarse[largest] = Math.sign(fine[largest]);
  }
  return codebookOfSamples(tx, tableQ15(givenCodebook(tx, coarse)), name);
}

function evaluator(floats: Channels, { kernel, codebook, snrDb }: WordLengthOptions): (bits: WordLengths) => Outcome {
  const quantized = quantizeChannels(floats, { snrDb });
  const mobiles = new Map<number, Mobile>();
  const mobileFor = (bits: number): Mobile => {
    const mobile = mobiles.get(bits) ?? kernel.mobile(coarseCodebook(codebook, bits), { rx: floats.rx });
    mobiles.set(bits, mobile);
    return mobile;
  };
  const scheme = schemeOf(codebook);
  const reference = new RateReference(floats, scheme, scheme.engines.float(false), snrDb);
  return (bits) => {
    const decisions = mobileFor(bits.codebook).decide({
      ...quantized,
      values: quantized.values.map((value) => keepBits(value, bits.channel)),
    });
    decisions.weights = decisions.weights.map((part) => keepBits(part * Q15_ONE, bits.weights) / Q15_ONE);
    const indexAgreement = meanOf(decisions.index.map((_, i) => Number(reference.agrees(decisions, i))));
    return { bits, indexAgreement, sumRateLoss: meanOf(reference.losses(decisions)) };
  };
}

export function sweepWordLengths(floats: Channels, options: WordLengthOptions): WordLengthReport {
  if (channelCount(floats) < 2 * floats.tx) {
    throw new InputError(
      `a sum-rate loss needs at least ${2 * floats.tx} channels, not ${channelCount(floats)}; give more`,
    );
  }
  const evaluate = evaluator(floats, options);
  const [channel, codebook, weights] = WORDS.map((word, w) =>
    LENGTHS.map((length, i) => {
      options.onProgress?.((w + i / LENGTHS.length) / WORDS.length);
      return evaluate({ ...FULL, [word]: length });
    }),
  );
  const sweeps = { channel, codebook, weights };
  const meets = ({ sumRateLoss }: Outcome): boolean => sumRateLoss.mean + 2 * sumRateLoss.stdError <= options.maxLoss;
  if (!meets(channel[channel.length - 1])) return { sweeps };

  // Losses add up, so from each word's own limit the word that helps most grows until all three pass together.
  const ownLimit = (word: Word): number => LENGTHS[sweeps[word].findLastIndex((outcome) => !meets(outcome)) + 1];
  let shortest = evaluate({
    channel: ownLimit("channel"),
    codebook: ownLimit("codebook"),
    weights: ownLimit("weights"),
  });
  while (!meets(shortest)) {
    const { bits } = shortest;
    const longer = WORDS.filter((word) => bits[word] < 16).map((word) => evaluate({ ...bits, [word]: bits[word] + 1 }));
    shortest = longer.reduce((best, outcome) => (outcome.sumRateLoss.mean < best.sumRateLoss.mean ? outcome : best));
  }
  return { sweeps, shortest };
}
