// What the three mobiles share: an interface, the checks of its arguments, and no arithmetic.

import type { Codebook } from "../codebook/codebook.js";
import { checkInteger, InputError } from "../input-error.js";
import { checkQbcShape, checkTx } from "../limits.js";
import { hasUnitNorm } from "../math/q15.js";
import type { AnyCodebook } from "../schemes/codebooks.js";
import type { Report } from "../schemes/report.js";
import type { Scheme } from "../schemes/scheme.js";
import { channelCount, type Q15Channels, sliceChannels } from "./channels.js";
import type { Combined, GridOptions } from "./data-path.js";
import {
  type AnyDecisions,
  allocateDecisions,
  allocateReceptions,
  type Decisions,
  type DecisionsOf,
  type Receptions,
  type SubbandDecisions,
  setReport,
} from "./decisions.js";
import { checkCover, type SubbandOptions, subbandRanges } from "./subbands.js";

export interface Mobile {
  decide(channels: Q15Channels): Decisions;
}

export interface FixedPointMobile extends Mobile {
  /**
   * The data path. `weights` are one channel's from `decide`; `samples` are Q15, the N antennas of one
   * instant together. The default headroom is the least that cannot saturate.
   */
  combine(weights: ArrayLike<number>, samples: Int16Array, headroom?: number): Combined;
}

/** All that a mobile does with either family of codebook. */
export interface OfdmMobile<C extends AnyCodebook = Codebook> {
  /** One index or report for each channel. */
  decide(channels: Q15Channels): DecisionsOf<C>;
  /** One index or report for each subband, and each channel's weights for that codeword. */
  decideSubbands(channels: Q15Channels, options: SubbandOptions): SubbandDecisions<C>;
  /** Each channel's weights for one Q15 codeword, which need not be the codebook's. */
  weightsFor(channels: Q15Channels, codewordQ15: Int16Array): Receptions;
  /** The MMSE weights for one stream, from precoded channels that have a column for each stream. */
  mmseWeights(precoded: Q15Channels, stream: number): Receptions;
}

export interface FixedPointOfdmMobile<C extends AnyCodebook = Codebook>
  extends OfdmMobile<C>,
    Pick<FixedPointMobile, "combine"> {
  /** The data path for a slot: symbol after symbol, with N weights for each block of subcarriers. */
  combineGrid(weights: ArrayLike<number>, samples: Int16Array, options: GridOptions): Combined;
}

/** The values of one decision, in the order in which they are computed. */
export const DECISION_STAGES = [
  "shifts",
  "kept",
  "basis",
  "factor",
  "status",
  "index",
  "metric",
  "solution",
  "weights",
  "gain",
  "error",
] as const;

/** Each stage as 32-bit words, laid out as docs/conformance.md says. */
export type StageWords = Record<(typeof DECISION_STAGES)[number], Uint32Array>;

export interface TraceableMobile<C extends AnyCodebook = Codebook> extends FixedPointOfdmMobile<C> {
  /** Every intermediate value and output for a batch of one channel. A staged codebook's index and metric are 0. */
  trace(channel: Q15Channels): StageWords;
  /** A report's codewords, one after the other, by this mobile's own arithmetic. */
  lookUp(report: Report): Int16Array;
}

/** What a search finds. The lists have an entry for each subband. */
export interface Found {
  report: Report;
  errors: number[];
  codewordsQ15: Int16Array[];
}

/** The arithmetic of one mobile. Its arguments have been checked. */
export interface MobileSteps {
  /** Whether they can choose with N ≥ M and no noise, as plain QBC cannot. */
  takesAnyShape?: boolean;
  /** A quicker way for flat channels than to take each as a subband. */
  decide?(channels: Q15Channels, out: AnyDecisions): void;
  /** For the subbands that one report covers. */
  search(subbands: Q15Channels[]): Found;
  /** Fills in `out` from channel number `first` on. */
  receive(channels: Q15Channels, codewordQ15: Int16Array, out: Receptions, first: number): void;
}

/** Takes a gain from Q15's full scale to the units of channel i. */
export function gainScale({ exponents }: Q15Channels, i: number): number {
  const exponent = exponents?.[i] ?? 0;
  return exponent === 0 ? 1 : 4 ** exponent;
}

export function checkCodebookFits(codebook: AnyCodebook, tx: number): void {
  if (codebook.tx !== tx) {
    throw new InputError(
      `codebook ${codebook.name} is for ${codebook.tx} transmit antennas, not ${tx}; choose one for ${tx}`,
    );
  }
}

export function checkedCount(channels: Q15Channels, rx = channels?.rx): number {
  if (!(channels?.values instanceof Int16Array)) {
    throw new InputError("a mobile takes Q15 channels in an Int16Array; convert floats with quantizeChannels");
  }
  const count = channelCount(channels);
  if (channels.rx !== rx)
    throw new InputError(`this mobile has ${rx} receive antennas, but the channels have ${channels.rx}`);
  for (const perChannel of [channels.exponents, channels.noiseQ23]) {
    if (perChannel && perChannel.length !== count) {
      throw new InputError(`${count} channels need ${count} exponents and noise amplitudes, not ${perChannel.length}`);
    }
  }
  return count;
}

/** A mobile that checks its arguments and then runs the steps. `rx` is given where the steps serve only one N. */
export function mobileOf<C extends AnyCodebook>(scheme: Scheme, steps: MobileSteps, rx?: number): OfdmMobile<C> {
  const searchableCount = (channels: Q15Channels): number => {
    const count = checkedCount(channels, rx);
    checkTx(channels.tx);
    checkCodebookFits(scheme.codebook, channels.tx);
    if (!steps.takesAnyShape && channels.rx >= channels.tx && (channels.noiseQ23?.includes(0) ?? true))
      checkQbcShape(channels.tx, channels.rx);
    return count;
  };
  const weightsFor = (channels: Q15Channels, codewordQ15: Int16Array): Receptions => {
    const receptions = allocateReceptions(checkedCount(channels, rx), channels.rx);
    if (!(codewordQ15 instanceof Int16Array) || codewordQ15.length !== 2 * channels.tx || !hasUnitNorm(codewordQ15)) {
      throw new InputError(
        `the codeword must be an Int16Array of ${channels.tx} complex Q15 values with unit norm, as codewordQ15 gives`,
      );
    }
    steps.receive(channels, codewordQ15, receptions, 0);
    return receptions;
  };
  const decideRanges = (channels: Q15Channels, ranges: [number, number][]): [AnyDecisions, Float64Array] => {
    const decisions = allocateDecisions(
      scheme,
      channelCount(channels),
      channels.rx,
      ranges.length / scheme.grid.subbandsPerReport,
    );
    const subbandError = new Float64Array(ranges.length);
    for (let at = 0; at < ranges.length; at += scheme.grid.subbandsPerReport) {
      const subbands = ranges
        .slice(at, at + scheme.grid.subbandsPerReport)
        .map(([first, end]) => sliceChannels(channels, first, end));
      const { report, errors, codewordsQ15 } = steps.search(subbands);
      setReport(decisions, at / scheme.grid.subbandsPerReport, report);
      for (const [s, subband] of subbands.entries()) {
        subbandError[at + s] = errors[s];
        steps.receive(subband, codewordsQ15[s], decisions, ranges[at + s][0]);
      }
    }
    return [decisions, subbandError];
  };
  return {
    decide(channels) {
      const count = searchableCount(channels);
      checkCover(scheme);
      if (!steps.decide) return decideRanges(channels, subbandRanges(count, { subband: 1 }))[0] as DecisionsOf<C>;
      const decisions = allocateDecisions(scheme, count, channels.rx);
      steps.decide(channels, decisions);
      return decisions as DecisionsOf<C>;
    },
    decideSubbands(channels, options) {
      const count = searchableCount(channels);
      const ranges = subbandRanges(count, options);
      if (count > 0) checkCover(scheme, options.subcarriers ?? count, options.subband);
      const [decisions, subbandError] = decideRanges(channels, ranges);
      return { ...decisions, subbandError } as unknown as SubbandDecisions<C>;
    },
    weightsFor,
    mmseWeights(precoded, stream) {
      checkedCount(precoded, rx);
      checkInteger("the stream", stream, 0, precoded.tx - 1);
      if (!precoded.noiseQ23)
        throw new InputError("MMSE weights need the noise; quantize the precoded channels with { noisePower }");
      return weightsFor(precoded, new Int16Array(2 * precoded.tx).with(2 * stream, 32767));
    },
  };
}
