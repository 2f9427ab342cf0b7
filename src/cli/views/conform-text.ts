import type { ConformReport } from "../../verify/contract/conform.js";
import { MEASURE_TOLERANCE, PROMISED_CONDITION } from "../../verify/contract/float-comparison.js";
import {
  COHERENT_LEVEL_RANGE_DB,
  PROMISED_DEVIATION_DB,
  type PredictionReport,
} from "../../verify/contract/prediction.js";
import { REFERENCE_SNR_DB } from "../../verify/contract/rate-loss.js";
import { bar, grouped, percent, textList, textTable, withError } from "./text.js";

/** Rounded up, so that "within" stays true. */
function upperBound(lsb: number): string {
  return (Math.ceil(1000 * lsb) / 1000).toFixed(3);
}

export function describeConformance(report: ConformReport, snrDb = REFERENCE_SNR_DB): string[] {
  const { trials, weightHistogram, byCondition, unrounded, judged, staged } = report;
  const ifJudged = (text: string): string => (judged > 0 ? text : "not judged");
  const promised = byCondition[0].channels;
  const lastBin = weightHistogram.findLastIndex(({ channels }) => channels > 0);
  const range = (upTo: number | null): string => (upTo === null ? "beyond" : `up to ${upTo}`);
  return [
    textList([
      [
        "bit for bit",
        `${report.bitMismatches} mismatches: build against build on all, against the model on ${grouped(report.modelTrials)}`,
      ],
      ...(report.firstBitMismatch ? [["  the first", report.firstBitMismatch] as [string, string]] : []),
      [
        "index against float64",
        ifJudged(
          `${report.indexMismatches} mismatches and ${report.indexTies} ties in ${grouped(judged)} with condition number up to ${PROMISED_CONDITION}`,
        ),
      ],
      [
        "weights against float64",
        ifJudged(`within ${upperBound(report.maxWeightLsb)} LSB; ${report.weightMismatches} past the bound`),
      ],
      [
        "gain and error against float64",
        `within ${report.maxGainOff.toExponential(1)} and ${report.maxErrorOff.toExponential(1)}; ${MEASURE_TOLERANCE.toExponential(1)} is allowed`,
      ],
      ...(staged
        ? [
            [
              "  against float64's search",
              `${percent(staged.reportAgreement, 3)} of the reports agree; the mean error is ${staged.errorRatio.toFixed(4)} times float64's, and ${staged.allowedErrorRatio.toFixed(4)} is allowed`,
            ] as [string, string],
          ]
        : []),
      ...(unrounded
        ? ([
            [
              "against unrounded inputs",
              `${percent(unrounded.indexAgreement, 3)} of ${grouped(trials)} ${staged ? "reports" : "indices"} agree`,
            ],
            [`  sum rate lost at ${snrDb} dB`, `${withError(unrounded.sumRateLoss)} bit/s/Hz`],
          ] as [string, string][])
        : []),
    ]),
    textTable(
      ["weight error, LSB", "channels", ""],
      weightHistogram
        .slice(0, lastBin + 1)
        .map(({ upToLsb, channels }) => [range(upToLsb), channels, bar(channels / promised)]),
    ),
    textTable(
      ["condition number", "channels", "index mismatches", "ties", "weight error, LSB"],
      byCondition
        .filter(({ channels }) => channels > 0)
        .map((band) => [
          range(band.upTo),
          band.channels,
          band.indexMismatches,
          band.indexTies,
          upperBound(band.maxWeightLsb),
        ]),
    ),
    report.pass ? (judged > 0 ? "PASS" : "PASS bit for bit; no index or weight was judged against float64") : "FAIL",
  ];
}

export function describePredictionConformance(report: PredictionReport): string[] {
  const { predictions, modelTrials, bitMismatches, firstBitMismatch, judged, meanDeviationDb, maxDeviationDb } = report;
  const deviation = `${meanDeviationDb.toFixed(1)} dB on the mean, where ${PROMISED_DEVIATION_DB} dB is promised; at most ${maxDeviationDb.toFixed(1)} dB`;
  return [
    textList([
      ["predictions", `${grouped(predictions)}, and ${grouped(modelTrials)} of them on the model too`],
      [
        "bits",
        firstBitMismatch ? `${grouped(bitMismatches)} differ; the first is at ${firstBitMismatch}` : "no bit differs",
      ],
      ["from float64", judged > 0 ? `${deviation}, on ${grouped(judged)}` : "none was judged"],
      ...(report.pastLevelRange > 0
        ? [
            [
              "not judged",
              `${grouped(report.pastLevelRange)}, whose estimates are over ${COHERENT_LEVEL_RANGE_DB} dB apart in level`,
            ] as [string, string],
          ]
        : []),
    ]),
    report.pass ? "PASS" : "FAIL",
  ];
}
