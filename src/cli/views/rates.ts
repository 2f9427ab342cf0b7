// The points of `qbc simulate`, as a table, a chart and a file's columns.

import { basename } from "node:path";
import { type Results, resultsOfRecords } from "../../io/writers/results.js";
import { type Chart, type Curve, UNKNOWN } from "../../math/curves.js";
import { hasFeedback, METHODS } from "../../simulation/methods/methods.js";
import { lookOf, SNR, SPEED, SUM_RATE } from "../../simulation/paper/figure-plans.js";
import { RATE_FIELDS, recordOf, type Series } from "../../simulation/request.js";
import type { Point } from "../../simulation/runner.js";
import { type Scenario, subcarriersOf, totalBits } from "../../simulation/scenario.js";
import { type Cell, textTable, withError } from "./text.js";

export function describeChannels(scenarios: Scenario[], file?: string): string {
  const [scenario] = scenarios;
  const { channelModel = "rayleigh", delaySpread = 100, txCorrelation, rxCorrelation } = scenario.channels ?? {};
  const { panels } = variedIn(scenarios);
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
    ...(panels.length > 0 ? [`panel ${panels.join(" or ")}`] : []),
    ...(scenario.receiver === "mmse" ? ["MMSE weights"] : []),
    ...describeTiming(scenario, file),
  ].join(", ");
}

function describeTiming({ delay, prediction, channels = {} }: Scenario, file?: string): string[] {
  if (!delay) return [];
  const { carrier = 3.5, period = 5 } = channels;
  const age =
    file === undefined
      ? `${Number((delay * period).toPrecision(6))} ms old at ${carrier} GHz`
      : `${delay} period${delay === 1 ? "" : "s"} old`;
  const { order, history, coherent } = prediction ?? {};
  return [
    `reports ${age}`,
    ...(prediction ? [`${coherent ? "coherent " : ""}prediction of order ${order} from ${history}`] : []),
  ];
}

/** The fields of a point that may tell it from the others of a run, besides its SNR and bits. */
function variedIn(scenarios: Scenario[]): { method: boolean; codebooks: string[]; panels: string[]; speeds: number[] } {
  const records = scenarios.map((scenario) => recordOf({ scenario, sumRate: UNKNOWN }));
  return {
    method: records.some(({ method }) => method !== records[0].method),
    codebooks: [...new Set(records.flatMap(({ codebook }) => codebook ?? []))],
    panels: [...new Set(records.flatMap(({ panel }) => panel ?? []))],
    speeds: [...new Set(records.map(({ speed }) => speed))],
  };
}

export function ratesTable(scenarios: Scenario[], points: Point[]): string {
  const { method, codebooks, panels, speeds } = variedIn(scenarios);
  const fedBack =
    (cell: (point: Point) => Cell | undefined) =>
    (point: Point): Cell =>
      (hasFeedback(point.scenario.method) ? cell(point) : undefined) ?? "-";
  const all: [heading: string, isShown: boolean, cell: (point: Point) => Cell][] = [
    ["Method", method, ({ scenario }) => scenario.method],
    ["Codebook", codebooks.length > 1, fedBack((point) => recordOf(point).codebook?.replace(/\p{Cc}/gu, "?"))],
    ["Panel", panels.length > 1, (point) => recordOf(point).panel ?? "-"],
    [SPEED, speeds.some(Boolean), (point) => recordOf(point).speed],
    [SNR, true, ({ scenario }) => scenario.snrDb],
    [
      "Bits",
      true,
      fedBack((point) => (recordOf(point).staged ? `${point.scenario.bits} staged` : point.scenario.bits.toFixed(2))),
    ],
    ["Total bits", subcarriersOf(scenarios[0]) > 1, fedBack(({ scenario }) => totalBits(scenario).toFixed(0))],
    [SUM_RATE, true, ({ sumRate }) => withError(sumRate)],
    ["Streams served", true, ({ served }) => (served ? withError(served) : "-")],
    ["Mean error", true, fedBack(({ error }) => error && withError(error))],
  ];
  const columns = all.filter(([, isShown]) => isShown);
  return textTable(
    columns.map(([heading]) => heading),
    points.map((point) => columns.map(([, , cell]) => cell(point))),
  );
}

/** Against the SNR; or against the speed, where there are more of those. */
export function ratesChart(series: Series[], points: Point[], subtitle: string): Chart {
  const { speeds } = variedIn(series.flatMap(({ scenarios }) => scenarios));
  const snrs = series[0].scenarios.length;
  const bySpeed = speeds.length > snrs;
  const curves = new Map<string, Curve[]>();
  for (const { bits, scenarios } of series) {
    for (const point of points.filter(({ scenario }) => scenarios.includes(scenario))) {
      const { method, codebook, speed, snrDb } = recordOf(point);
      const name = [
        method,
        ...(hasFeedback(method) ? [codebook ?? `${bits} bits`] : []),
        ...(bySpeed ? (snrs > 1 ? [`${snrDb} dB`] : []) : speeds.some(Boolean) ? [`${speed} km/h`] : []),
      ].join(", ");
      const [line, marks] = curves.get(name) ?? [
        { name, look: lookOf(point.scenario), style: "estimate", points: [] },
        { name, style: "staged", points: [] },
      ];
      curves.set(name, [line, marks]);
      for (const curve of point.scenario.codebook?.reseeded ? [line, marks] : [line])
        curve.points.push({ x: bySpeed ? speed : snrDb, ...point.sumRate });
    }
  }
  return {
    title: "Sum rate",
    subtitle: bySpeed && snrs === 1 ? `${series[0].scenarios[0].snrDb} dB, ${subtitle}` : subtitle,
    xTitle: bySpeed ? SPEED : SNR,
    yTitle: SUM_RATE,
    curves: [...curves.values()].flat().filter((curve) => curve.points.length > 0),
  };
}

/** A column is added only where it says something. `scenarios` decide that, so an interrupted run has the same ones. */
export function ratesResults(facts: Results["facts"], scenarios: Scenario[], points: Point[]): Results {
  const records = points.map(recordOf);
  const run = points.length === scenarios.length ? "complete" : "partial";
  const { method: severalMethods, codebooks, panels, speeds } = variedIn(scenarios);
  const results = resultsOfRecords({ ...facts, run }, records, [
    ...RATE_FIELDS,
    ...(subcarriersOf(scenarios[0]) > 1 ? (["totalBits"] as const) : []),
    ...(speeds.some(Boolean) ? (["speed"] as const) : []),
  ]);
  if (scenarios.some((scenario) => recordOf({ scenario, sumRate: UNKNOWN }).staged))
    results.columns.push({ name: "staged", values: Uint8Array.from(records, ({ staged }) => Number(staged)) });
  if (severalMethods)
    results.columns.push({
      name: "pointMethod",
      values: Uint8Array.from(records, ({ method }) => METHODS.indexOf(method)),
      labels: METHODS,
    });
  if (codebooks.length > 1) {
    const labels = [...codebooks, "none"];
    const values = Uint32Array.from(records, ({ codebook = "none" }) => labels.indexOf(codebook));
    results.columns.push({ name: "pointCodebook", values, labels });
  }
  if (panels.length > 1) {
    const values = Uint32Array.from(records, ({ panel = "" }) => panels.indexOf(panel));
    results.columns.push({ name: "pointPanel", values, labels: panels });
  }
  return { ...results, csvFacts: ["run", "command"] };
}
