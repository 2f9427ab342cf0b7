// The whole numeric contract, on a batch of channels.

import { Status } from "../../kernel/abi.js";
import { addBlock, type Estimate, emptyTally, estimateOf } from "../../math/statistics.js";
import { bitTrueModel } from "../../mobile/bit-true.js";
import {
  type ChannelSource,
  channelCount,
  dequantize,
  type Q15Channels,
  quantizedParts,
  sliceChannels,
} from "../../mobile/channels.js";
import { type AnyDecisions, feedbackOf, isSameReception, reportAt, weightsAt } from "../../mobile/decisions.js";
import { subspaceOf } from "../../mobile/float-reference.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import { gainScale, type OfdmMobile, type TraceableMobile } from "../../mobile/mobile.js";
import { type SubbandOptions, subbandRanges } from "../../mobile/subbands.js";
import type { AnyCodebook, SearchOptions } from "../../schemes/codebooks.js";
import { subbandSize, withSubbands } from "../../schemes/grid.js";
import { isSameReport } from "../../schemes/report.js";
import { schemeOf } from "../../schemes/schemes.js";
import {
  allowedWeightLsb,
  FloatComparison,
  legalCodewords,
  MEASURE_TOLERANCE,
  PROMISED_CONDITION,
  type ReceptionDeviation,
  receptionDeviation,
  sineGap,
  TIE_ERROR,
  TIE_SINE,
} from "./float-comparison.js";
import { RateReference } from "./rate-loss.js";

export interface ConformOptions extends SearchOptions {
  /** The first is compared with float64, the others with it, and all with the model. */
  kernels: HarnessKernel[];
  codebook: AnyCodebook;
  snrDb?: number;
  /** The estimates for each choice. Channels that are not carriers are then taken as subbands of this many. */
  subband?: number;
  /** How many channels or subbands, evenly spaced, the model decides. By default what it does in a few seconds. */
  modelTrials?: number;
  onProgress?(share: number): void;
}

export interface ConditionBand {
  /** null for the last band, which has no upper end. */
  upTo: number | null;
  channels: number;
  indexMismatches: number;
  indexTies: number;
  maxWeightLsb: number;
}

export interface ConformReport {
  pass: boolean;
  trials: number;
  modelTrials: number;
  /** Channels on which a build differs from the model or from another build. */
  bitMismatches: number;
  firstBitMismatch?: string;
  /** Channels on which σ is past the kernel's limit. Float64 is given the limited σ too. */
  limitedNoises: number;
  /** The channels that have signal and a condition number of at most 100. The next four fields are about those. */
  judged: number;
  weightMismatches: number;
  indexMismatches: number;
  indexTies: number;
  maxWeightLsb: number;
  /** On every channel: the gain's deviation as a share, and the error's. */
  maxGainOff: number;
  maxErrorOff: number;
  weightHistogram: { upToLsb: number | null; channels: number }[];
  byCondition: ConditionBand[];
  /** Null for subbands. */
  unrounded: { indexAgreement: number; sumRateLoss: Estimate } | null;
  subbands?: number;
  /** Against the same search in float64. Any other report than float64's counts in `indexTies`. */
  staged?: { reportAgreement: number; errorRatio: number; allowedErrorRatio: number };
}

const CONDITION_BANDS = [PROMISED_CONDITION, 1e3, 1e4, null];
const WEIGHT_BINS = [0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 1, 2, null];

/** +1 saturates to exactly 1 LSB below itself, and float64 may put the reference a rounding above +1. */
const WEIGHT_SLACK_LSB = 1e-9;

/** Complex multiplications in BigInt that take a few seconds. */
const MODEL_BUDGET = 1e7;

/**
 * A staged search is no exhaustive one, and a rounding can send it another way. Its mean error may be this much higher.
 */
const STAGED_ERROR_EXCESS = 0.01;

/** The channels of one report. */
interface Unit {
  channels: Q15Channels;
  /** Its number among the part's reports, and that of its first channel among the part's channels. */
  number: number;
  first: number;
}

function decideUnits(mobile: OfdmMobile<AnyCodebook>, channels: Q15Channels, cut?: SubbandOptions): AnyDecisions {
  return cut ? mobile.decideSubbands(channels, cut) : mobile.decide(channels);
}

/** The first stage, the data path included, at which a mobile leaves the model on one channel or subband. */
function differenceFromModel(
  model: TraceableMobile<AnyCodebook>,
  mobiles: (readonly [build: string, mobile: TraceableMobile<AnyCodebook>])[],
  channels: Q15Channels,
  weights: Float64Array,
  outputsOf: (mobile: TraceableMobile<AnyCodebook>) => object,
): string | undefined {
  // The channel's own values serve as received samples, with no headroom so that some saturate.
  const stagesOf = (mobile: TraceableMobile<AnyCodebook>): Record<string, unknown> => ({
    ...outputsOf(mobile),
    combined: mobile.combine(weights, channels.values, 0),
  });
  const expected = stagesOf(model);
  for (const [name, mobile] of mobiles) {
    const actual = stagesOf(mobile);
    const stage = Object.keys(expected).find((key) => JSON.stringify(expected[key]) !== JSON.stringify(actual[key]));
    if (stage) return `the ${name} build leaves the model at stage ${stage}`;
  }
  return undefined;
}

function emptyReport(trials: number): ConformReport {
  const counts = { indexMismatches: 0, indexTies: 0, maxWeightLsb: 0 };
  return {
    pass: false,
    trials,
    modelTrials: 0,
    bitMismatches: 0,
    limitedNoises: 0,
    judged: 0,
    weightMismatches: 0,
    maxGainOff: 0,
    maxErrorOff: 0,
    ...counts,
    weightHistogram: WEIGHT_BINS.map((upToLsb) => ({ upToLsb, channels: 0 })),
    byCondition: CONDITION_BANDS.map((upTo) => ({ upTo, channels: 0, ...counts })),
    unrounded: null,
  };
}

function bandOf({ byCondition }: ConformReport, condition: number): ConditionBand {
  return byCondition[CONDITION_BANDS.findIndex((upTo) => upTo === null || condition <= upTo)];
}

function recordReception(report: ConformReport, deviation: ReceptionDeviation, hasSignal: boolean): void {
  const weightLsb = Math.max(0, deviation.weightLsb - WEIGHT_SLACK_LSB);
  const band = bandOf(report, deviation.condition);
  band.channels++;
  band.maxWeightLsb = Math.max(band.maxWeightLsb, weightLsb);
  report.maxGainOff = Math.max(report.maxGainOff, deviation.gainOff);
  report.maxErrorOff = Math.max(report.maxErrorOff, deviation.errorOff);
  if (band !== report.byCondition[0]) return;
  report.judged += Number(hasSignal);
  report.weightMismatches += Number(weightLsb > allowedWeightLsb(deviation.condition));
  report.weightHistogram[WEIGHT_BINS.findIndex((upTo) => upTo === null || weightLsb <= upTo)].channels++;
}

export function conform(source: ChannelSource, options: ConformOptions): ConformReport {
  const { kernels, codebook, snrDb, modelTrials, onProgress } = options;
  const { rx, tx, count } = source;
  const scheme = schemeOf(codebook, options);
  const subband = subbandSize(withSubbands(scheme.grid, options.subband));
  const cut =
    subband === undefined
      ? undefined
      : { subband, subcarriers: source.subcarriers ?? subband * scheme.grid.subbandsPerReport };
  const unitCut = cut ? { ...cut, subband: cut.subband * scheme.grid.subbandsPerReport } : { subband: 1 };
  const units = cut ? subbandRanges(count, unitCut).length : count;
  const comparison = new FloatComparison(codebook, options);
  const unroundedSearch = cut ? undefined : scheme.engines.float(false);
  const model = bitTrueModel(codebook, options);
  const mobiles = kernels.map((kernel) => [kernel.build, kernel.mobile(codebook, { rx, ...scheme.options })] as const);
  const modelWork = 2 * rx * (tx + rx) * (scheme.cost.effort + (32 * count) / units);
  const sample = Math.min(units, modelTrials ?? Math.ceil(MODEL_BUDGET / modelWork));
  const report = emptyReport(count);
  const losses = emptyTally();
  const sums = { done: 0, agreements: 0, judged: 0, same: 0, error: 0, floatError: 0, squaredGap: 0 };

  const outputsOn =
    (channels: Q15Channels) =>
    (mobile: TraceableMobile<AnyCodebook>): object => {
      if (cut) return mobile.decideSubbands(channels, { subband: cut.subband });
      return {
        ...(scheme.format.field === "report" && { report: feedbackOf(mobile.decide(channels)) }),
        ...mobile.trace(channels),
      };
    };

  function compareBits({ channels, number, first }: Unit, [decisions, ...others]: AnyDecisions[]): string | undefined {
    let mismatch: string | undefined;
    if (sums.done * sample >= report.modelTrials * units && report.modelTrials < sample) {
      mismatch = differenceFromModel(model, mobiles, channels, weightsAt(decisions, first), outputsOn(channels));
      report.modelTrials++;
    }
    const isSame = (other: AnyDecisions): boolean =>
      isSameReport(reportAt(scheme, decisions, number), reportAt(scheme, other, number)) &&
      Array.from({ length: channelCount(channels) }).every((_, f) => isSameReception(decisions, other, first + f));
    return mismatch ?? (others.every(isSame) ? undefined : "the builds' outputs differ");
  }

  function compareWithFloat({ channels, number, first }: Unit, decisions: AnyDecisions): void {
    const floats = Array.from({ length: channelCount(channels) }, (_, f) => dequantize(channels, f));
    const subspaces = floats.map(({ channel, sigma }) => subspaceOf(channel, sigma));
    const subbands = subbandRanges(floats.length, { subband: subband ?? 1 }).map((range) => subspaces.slice(...range));
    const choice = comparison.choiceDeviation(subbands, reportAt(scheme, decisions, number));
    const receptions = floats.map(({ channel }, f) => {
      const [status, error, gain] = [decisions.status, decisions.error, decisions.gain].map(
        (values) => values[first + f],
      );
      const claimed = { status, error, gain: gain / gainScale(channels, f), weights: weightsAt(decisions, first + f) };
      const deviation = receptionDeviation(
        channel,
        subspaces[f],
        choice.codewords[Math.floor(f / (subband ?? 1))],
        claimed,
      );
      recordReception(report, deviation, status !== Status.noSignal);
      return deviation;
    });
    const band = bandOf(
      report,
      receptions.reduce((most, { condition }) => Math.max(most, condition), 1),
    );
    const isTie =
      !scheme.contract.isExhaustive ||
      (cut
        ? Math.abs(choice.error - choice.floatError) < (scheme.contract.tieError ?? TIE_ERROR)
        : sineGap(choice) < TIE_SINE);
    if (!isTie || receptions.some(({ sameStatus }) => !sameStatus)) band.indexMismatches++;
    else if (!choice.same) band.indexTies++;
    if (band !== report.byCondition[0]) return;
    sums.judged++;
    sums.same += Number(choice.same);
    sums.error += choice.error;
    sums.floatError += choice.floatError;
    sums.squaredGap += (choice.error - choice.floatError) ** 2;
  }

  for (const { first: offset, floats, quantized } of quantizedParts(
    { ...source, subcarriers: cut?.subcarriers },
    { snrDb },
  )) {
    report.limitedNoises += quantized.limitedNoises ?? 0;
    const all = mobiles.map(([, mobile]) => decideUnits(mobile, quantized, cut));
    for (const [number, [first, end]] of subbandRanges(channelCount(quantized), unitCut).entries()) {
      const unit = { channels: sliceChannels(quantized, first, end), number, first };
      const mismatch = compareBits(unit, all);
      if (mismatch) {
        report.bitMismatches++;
        report.firstBitMismatch ??= `channel ${offset + first}: ${mismatch}`;
      }
      compareWithFloat(unit, all[0]);
      sums.done++;
      onProgress?.(sums.done / units);
    }
    if (!unroundedSearch) continue;
    const reference = new RateReference(floats, scheme, unroundedSearch, snrDb);
    sums.agreements += reference.agreements(all[0]);
    if (all[0].status.every((_, i) => legalCodewords(scheme, reportAt(scheme, all[0], i))))
      for (const loss of reference.losses(all[0])) addBlock(losses, loss);
  }

  const { indexMismatches, indexTies, maxWeightLsb } = report.byCondition[0];
  const measured = Math.max(report.maxGainOff, report.maxErrorOff) <= MEASURE_TOLERANCE;
  // Where the searches part ways on many channels, the sum is given three standard errors for chance.
  const allowedSum = scheme.contract.allowedError
    ? sums.judged * scheme.contract.allowedError(sums.floatError / (sums.judged || 1)) + 3 * Math.sqrt(sums.squaredGap)
    : (1 + STAGED_ERROR_EXCESS) * sums.floatError;
  const allowed = allowedSum + sums.judged * TIE_ERROR;
  const keepsUp = sums.error <= allowed;
  return {
    ...report,
    pass:
      report.bitMismatches + indexMismatches + report.weightMismatches === 0 &&
      measured &&
      (keepsUp || scheme.contract.isExhaustive),
    indexMismatches,
    indexTies,
    maxWeightLsb,
    subbands: cut && units * scheme.grid.subbandsPerReport,
    staged: !scheme.contract.isExhaustive
      ? {
          reportAgreement: sums.same / sums.judged,
          errorRatio: sums.error / sums.floatError,
          allowedErrorRatio: allowed / sums.floatError,
        }
      : undefined,
    unrounded: cut ? null : { indexAgreement: sums.agreements / count, sumRateLoss: estimateOf(losses) },
  };
}
