// The whole numeric contract, on a batch of channels.

import { type Codebook, tableFloat } from "../codebook/codebook.js";
import { addBlock, type Estimate, emptyTally, estimateOf } from "../math/statistics.js";
import { bitTrueModel } from "../mobile/bit-true.js";
import { type ChannelSource, dequantize, type Q15Channels, quantizedParts, sliceChannels } from "../mobile/channels.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import {
  DECISION_STAGES,
  type Decisions,
  gainScale,
  Status,
  type TraceableMobile,
  weightsAt,
} from "../mobile/mobile.js";
import {
  allowedWeightLsb,
  type Deviation,
  FloatComparison,
  MEASURE_TOLERANCE,
  PROMISED_CONDITION,
  TIE_SINE,
} from "./float-comparison.js";
import { RateReference } from "./rate-loss.js";

export interface ConformOptions {
  /** The first is compared with float64, the others with it, and all with the model. */
  kernels: HarnessKernel[];
  codebook: Codebook;
  snrDb?: number;
  /** How many channels, evenly spaced, the model decides. By default what it does in a few seconds. */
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
  unrounded: { indexAgreement: number; sumRateLoss: Estimate };
}

const CONDITION_BANDS = [PROMISED_CONDITION, 1e3, 1e4, null];
const WEIGHT_BINS = [0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 1, 2, null];

/** +1 saturates to exactly 1 LSB below itself, and float64 may put the reference a rounding above +1. */
const WEIGHT_SLACK_LSB = 1e-9;

/** Complex multiplications in BigInt that take a few seconds. */
const MODEL_BUDGET = 1e7;

function differsAt(a: Decisions, b: Decisions, i: number): boolean {
  const weights = weightsAt(b, i);
  return (
    (["index", "status", "error", "gain"] as const).some((field) => a[field][i] !== b[field][i]) ||
    weightsAt(a, i).some((part, k) => part !== weights[k])
  );
}

/** The first stage, the data path included, at which a mobile leaves the model on one channel. */
function differenceFromModel(
  model: TraceableMobile,
  mobiles: Map<string, TraceableMobile>,
  channel: Q15Channels,
  weights: Float64Array,
): string | undefined {
  const expected = model.trace(channel);
  // The channel's own values serve as received samples, with no headroom so that some saturate.
  const combined = (mobile: TraceableMobile): string => JSON.stringify(mobile.combine(weights, channel.values, 0));
  for (const [name, mobile] of mobiles) {
    const actual = mobile.trace(channel);
    const stage = DECISION_STAGES.find((candidate) => expected[candidate].join() !== actual[candidate].join());
    if (stage || combined(mobile) !== combined(model))
      return `the ${name} build leaves the model at stage ${stage ?? "combined"}`;
  }
  return undefined;
}

function record(report: ConformReport, deviation: Deviation, hasSignal: boolean): void {
  const { byCondition, weightHistogram } = report;
  const { condition, sameStatus, sameIndex, sineGap } = deviation;
  const weightLsb = Math.max(0, deviation.weightLsb - WEIGHT_SLACK_LSB);
  const band = byCondition[CONDITION_BANDS.findIndex((upTo) => upTo === null || condition <= upTo)];
  band.channels++;
  if (!sameStatus || sineGap >= TIE_SINE) band.indexMismatches++;
  else if (!sameIndex) band.indexTies++;
  band.maxWeightLsb = Math.max(band.maxWeightLsb, weightLsb);
  report.maxGainOff = Math.max(report.maxGainOff, deviation.gainOff);
  report.maxErrorOff = Math.max(report.maxErrorOff, deviation.errorOff);
  if (band !== byCondition[0]) return;
  report.judged += Number(hasSignal);
  report.weightMismatches += Number(weightLsb > allowedWeightLsb(condition));
  weightHistogram[WEIGHT_BINS.findIndex((upTo) => upTo === null || weightLsb <= upTo)].channels++;
}

function emptyReport(trials: number): ConformReport {
  const counts = { indexMismatches: 0, indexTies: 0, maxWeightLsb: 0 };
  return {
    pass: false,
    trials,
    modelTrials: 0,
    bitMismatches: 0,
    judged: 0,
    weightMismatches: 0,
    maxGainOff: 0,
    maxErrorOff: 0,
    ...counts,
    weightHistogram: WEIGHT_BINS.map((upToLsb) => ({ upToLsb, channels: 0 })),
    byCondition: CONDITION_BANDS.map((upTo) => ({ upTo, channels: 0, ...counts })),
    unrounded: { indexAgreement: 0, sumRateLoss: { mean: 0, stdError: 0 } },
  };
}

export function conform(
  source: ChannelSource,
  { kernels, codebook, snrDb, modelTrials, onProgress }: ConformOptions,
): ConformReport {
  const { rx, tx, count } = source;
  const unroundedTable = tableFloat(codebook);
  const comparison = new FloatComparison(codebook);
  const model = bitTrueModel(codebook);
  const mobiles = new Map(kernels.map((kernel) => [kernel.build, kernel.mobile(codebook, { rx })]));
  const sample = Math.min(count, modelTrials ?? Math.ceil(MODEL_BUDGET / (2 * rx * (tx + rx) * (codebook.size + 32))));
  const report = emptyReport(count);
  const losses = emptyTally();
  let agreements = 0;

  for (const { first, floats, quantized } of quantizedParts(source, { snrDb })) {
    const [decisions, ...others] = [...mobiles.values()].map((mobile) => mobile.decide(quantized));
    for (const [i, index] of decisions.index.entries()) {
      const weights = weightsAt(decisions, i);
      let mismatch: string | undefined;
      if ((first + i) * sample >= report.modelTrials * count && report.modelTrials < sample) {
        mismatch = differenceFromModel(model, mobiles, sliceChannels(quantized, i, i + 1), weights);
        report.modelTrials++;
      }
      if (others.some((other) => differsAt(decisions, other, i))) mismatch ??= "the builds' outputs differ";
      if (mismatch) {
        report.bitMismatches++;
        report.firstBitMismatch ??= `channel ${first + i}: ${mismatch}`;
      }
      const { channel, sigma } = dequantize(quantized, i);
      const [status, error, gain] = [
        decisions.status[i],
        decisions.error[i],
        decisions.gain[i] / gainScale(quantized, i),
      ];
      record(
        report,
        comparison.deviation(channel, sigma, { index, status, weights, error, gain }),
        status !== Status.noSignal,
      );
      onProgress?.((first + i) / count);
    }
    const reference = new RateReference(floats, codebook, unroundedTable, snrDb);
    agreements += reference.agreements(decisions);
    if (decisions.index.every((index) => index < codebook.size))
      for (const loss of reference.losses(decisions)) addBlock(losses, loss);
  }

  const { indexMismatches, indexTies, maxWeightLsb } = report.byCondition[0];
  const measured = Math.max(report.maxGainOff, report.maxErrorOff) <= MEASURE_TOLERANCE;
  const pass = report.bitMismatches + indexMismatches + report.weightMismatches === 0 && measured;
  return {
    ...report,
    pass,
    indexMismatches,
    indexTies,
    maxWeightLsb,
    unrounded: { indexAgreement: agreements / count, sumRateLoss: estimateOf(losses) },
  };
}
