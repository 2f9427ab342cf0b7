// The points of `qbc simulate`, as a table, a chart and a file's columns.

import { basename } from "node:path";
import { type Results, resultsOfRecords } from "../formats/writers/results.js";
import { type Chart, UNKNOWN } from "../math/curves.js";
import { lookOf, SNR, SUM_RATE } from "../paper/figure-plans.js";
import { RATE_FIELDS, recordOf, type Series } from "../simulation/request.js";
import type { Point } from "../simulation/runner.js";
import { hasFeedback, METHODS, type Scenario, subcarriersOf, totalBits } from "../simulation/scenario.js";
import { textTable, withError } from "./text.js";

export function describeChannels(scenario: Scenario, file?: string): string {
  const { channelModel = "rayleigh", delaySpread = 100, txCorrelation, rxCorrelation } = scenario.channels ?? {};
  const model =
    channelModel === "rayleigh" ? "Rayleigh channels" : `${channelModel.toUpperCase()} at ${delaySpread} ns`;
  return [
    file === undefined ? model : `the channels of ${basename(file)}`,
    ...(txCorrelation || rxCorrelation
      ? [`correlation ${txCorrelation ?? 0} at tx and ${rxCorrelation ?? 0} at rx`]
      : []),
    ...(subcarriersOf(scenario) > 1
      ? [`${subcarriersOf(scenario)} estimates in subbands of ${scenario.subband ?? 1}`]
      : []),
    ...(scenario.receiver === "mmse" ? ["MMSE weights"] : []),
  ].join(", ");
}

export function ratesTable(scenarios: Scenario[], points: Point[]): string {
  const several = scenarios.some(({ method }) => method !== scenarios[0].method);
  const wideband = subcarriersOf(scenarios[0]) > 1;
  const rows = points.map((point) => {
    const { scenario, sumRate, served, error } = point;
    const fedBack = hasFeedback(scenario.method);
    return [
      ...(several ? [scenario.method] : []),
      scenario.snrDb,
      fedBack ? `${recordOf(point).staged ? `${scenario.bits} staged` : scenario.bits.toFixed(2)}` : "-",
      ...(wideband ? [fedBack ? totalBits(scenario).toFixed(0) : "-"] : []),
      withError(sumRate),
      served ? withError(served) : "-",
      fedBack && error ? withError(error) : "-",
    ];
  });
  return textTable(
    [
      ...(several ? ["Method"] : []),
      SNR,
      "Bits",
      ...(wideband ? ["Total bits"] : []),
      SUM_RATE,
      "Streams served",
      "Mean error",
    ],
    rows,
  );
}

export function ratesChart(series: Series[], points: Point[], subtitle: string, codebook?: string): Chart {
  const curves = series.flatMap(({ method, bits, scenarios }) => {
    const own = points.filter(({ scenario }) => scenarios.includes(scenario));
    const name = hasFeedback(method) ? `${method}, ${codebook ?? `${bits} bits`}` : method;
    const pointsOf = (some: Point[]): Chart["curves"][0]["points"] =>
      some.map(({ scenario, sumRate }) => ({ x: scenario.snrDb, ...sumRate }));
    const staged = own.filter(({ scenario }) => scenario.codebook?.reseeded);
    return [
      { name, look: lookOf(scenarios[0]), style: "estimate" as const, points: pointsOf(own) },
      { name, style: "staged" as const, points: pointsOf(staged) },
    ];
  });
  return {
    title: "Sum rate",
    subtitle,
    xTitle: SNR,
    yTitle: SUM_RATE,
    curves: curves.filter((curve) => curve.points.length > 0),
  };
}

/** A column is added only where it says something. `scenarios` decide that, so an interrupted run has the same ones. */
export function ratesResults(facts: Results["facts"], scenarios: Scenario[], points: Point[]): Results {
  const records = points.map(recordOf);
  const run = points.length === scenarios.length ? "complete" : "partial";
  const results = resultsOfRecords({ ...facts, run }, records, [
    ...RATE_FIELDS,
    ...(subcarriersOf(scenarios[0]) > 1 ? (["totalBits"] as const) : []),
  ]);
  if (scenarios.some((scenario) => recordOf({ scenario, sumRate: UNKNOWN }).staged))
    results.columns.push({ name: "staged", values: Uint8Array.from(records, ({ staged }) => Number(staged)) });
  if (scenarios.some(({ method }) => method !== scenarios[0].method))
    results.columns.push({
      name: "pointMethod",
      values: Uint8Array.from(records, ({ method }) => METHODS.indexOf(method)),
      labels: METHODS,
    });
  return { ...results, csvFacts: ["run", "command"] };
}
