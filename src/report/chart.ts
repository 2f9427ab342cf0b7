// Charts as SVG, by Vega-Lite. Every curve has its own marker or dash, so colour is never needed.

import Papa from "papaparse";
import { parse, View } from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import type { Chart, Curve } from "../math/curves.js";
import type { Cell } from "./text.js";

/** Okabe and Ito's palette for colour-blind readers, without its yellow, and two dark tones. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#882255", "#332288"];
const CROSS_X = "M-1,-.6L-.6,-1L0,-.4L.6,-1L1,-.6L.4,0L1,.6L.6,1L0,.4L-.6,1L-1,.6L-.4,0Z";
const STAR = "M0,-1.3L.3,-.4L1.24,-.4L.48,.15L.76,1.05L0,.5L-.76,1.05L-.48,.15L-1.24,-.4L-.3,-.4Z";
const SHAPES = [
  "circle",
  "square",
  "triangle-up",
  "diamond",
  "triangle-down",
  "cross",
  STAR,
  CROSS_X,
  "triangle-right",
];
const DASHES = [
  [8, 4],
  [2, 3],
];
const KERNEL_LABEL = "Fixed-point kernel";

const CONFIG = {
  font: "Helvetica, Arial, sans-serif",
  axis: { labelFontSize: 12, titleFontSize: 13, titleFontWeight: "normal", gridColor: "#e6e6e6" },
  legend: { title: null, labelFontSize: 12, labelLimit: 400, rowPadding: 5 },
  title: { anchor: "start", fontSize: 15, subtitleFontSize: 12, subtitleColor: "#444444", offset: 12 },
  view: { stroke: null },
} as const;

async function render(spec: object): Promise<string> {
  const whole = { background: "white", padding: 14, config: CONFIG, ...spec } as TopLevelSpec;
  const view = new View(parse(compile(whole).spec), { renderer: "none" });
  try {
    return `${await view.toSVG()}\n`;
  } finally {
    view.finalize();
  }
}

function valuesOf(curves: Curve[], logY = false): object[] {
  return curves.flatMap(({ name, points }) =>
    points
      // On a logarithmic axis, noise about zero would look like a result.
      .filter(({ mean, stdError }) => !logY || mean > 2 * stdError)
      .map(({ x, mean, stdError }) => ({
        name,
        x,
        mean,
        low: mean - stdError,
        high: mean + stdError,
      })),
  );
}

function layersOf({ curves, logY }: Chart): object[] {
  const [estimates, formulas, kernel] = ["estimate", "formula", "kernel"].map((style) =>
    curves.filter((curve) => curve.style === style),
  );
  const byName = (of: Curve[], range: unknown[]): object => ({
    field: "name",
    type: "nominal",
    scale: { domain: of.map(({ name }) => name), range },
  });
  const data = (of: Curve[]): object => ({ values: valuesOf(of, logY) });
  const color = { ...byName(estimates, COLOURS), legend: { symbolSize: 110 } };
  const errorBar = { y: { field: "low", type: "quantitative" }, y2: { field: "high" } };
  const layers = [
    {
      data: data(formulas),
      mark: { type: "line", color: "black", strokeWidth: 1.2 },
      encoding: { strokeDash: { ...byName(formulas, DASHES), legend: { symbolType: "stroke", symbolSize: 500 } } },
    },
    {
      data: data(estimates),
      resolve: { legend: { stroke: "independent" } },
      layer: [
        { mark: { type: "line", strokeWidth: 1.6 }, encoding: { stroke: { ...color, legend: null } } },
        { mark: "rule", encoding: { ...errorBar, stroke: { ...color, legend: null } } },
        {
          mark: { type: "point", filled: true, size: 55, opacity: 1 },
          encoding: { fill: color, shape: byName(estimates, SHAPES) },
        },
      ],
    },
    {
      data: data(kernel),
      layer: [
        { mark: { type: "rule", color: "black" }, encoding: errorBar },
        {
          mark: { type: "point", size: 190, strokeWidth: 1, opacity: 1 },
          encoding: { color: { datum: KERNEL_LABEL, scale: { range: ["black"] } } },
        },
      ],
    },
  ];
  return layers.filter((_, i) => i === 1 || [formulas, estimates, kernel][i].length > 0);
}

export function chartSvg(chart: Chart): Promise<string> {
  const { title, subtitle, xTitle, yTitle, logY } = chart;
  const y = logY ? { scale: { type: "log" }, axis: { format: "~g" } } : {};
  return render({
    title: { text: title, subtitle },
    width: 520,
    height: 380,
    encoding: {
      x: {
        field: "x",
        type: "quantitative",
        title: xTitle,
        scale: { zero: false, nice: false, padding: 14 },
        axis: { tickCount: 8 },
      },
      y: { field: "mean", type: "quantitative", title: yTitle, ...y },
    },
    resolve: { legend: { strokeDash: "independent" } },
    layer: layersOf(chart),
  });
}

export function tableSvg(title: string, subtitle: string, headings: string[], rows: Cell[][]): Promise<string> {
  const all = [headings, ...rows];
  const widths = headings.map((_, c) => 20 + 7 * Math.max(...all.map((row) => String(row[c]).length)));
  const leftOf = (column: number): number => widths.slice(0, column).reduce((sum, width) => sum + width, 0);
  const layer = (cells: Cell[][], firstRow: number, fontWeight: string): object => ({
    data: {
      values: cells.flatMap((row, r) => row.map((text, c) => ({ text, x: leftOf(c), y: 26 * (firstRow + r) + 12 }))),
    },
    mark: { type: "text", align: "left", fontSize: 13, fontWeight },
  });
  const pixels = { type: "quantitative", scale: null, axis: null };
  return render({
    title: { text: title, subtitle },
    width: leftOf(headings.length),
    height: 26 * all.length,
    encoding: { x: { field: "x", ...pixels }, y: { field: "y", ...pixels }, text: { field: "text" } },
    layer: [layer([headings], 0, "bold"), layer(rows, 1, "normal")],
  });
}

export function tableCsv(headings: string[], rows: Cell[][]): string {
  return `${Papa.unparse({ fields: headings, data: rows }, { escapeFormulae: true, newline: "\n" })}\n`;
}

export function chartCsv({ curves, xTitle, yTitle }: Chart): string {
  const sources = { estimate: "float", kernel: "wasm", staged: "wasm, staged", formula: "formula" };
  const rows = curves.flatMap(({ name, style, points }) =>
    points.map(({ x, mean, stdError }) => [name, sources[style], x, mean, stdError]),
  );
  return tableCsv(["Curve", "Source", xTitle, yTitle, "Standard error"], rows);
}
