// Charts as SVG, by Vega-Lite. They are narrow, with the legend below, so that their text can be read on a phone.
// Every curve has its own marker or dash, so colour is never needed.

import Papa from "papaparse";
import * as vega from "vega";
import { compile, type TopLevelSpec } from "vega-lite";
import type { Chart, Curve } from "../../math/curves.js";
import { type Appearance, appearancesOf, MARKS } from "./looks.js";
import type { Cell } from "./text.js";

const WIDTH = 340;
const HEIGHT = 300;
const FONT_SIZE = 14;
const TITLE_SIZE = 16;
const LINE_HEIGHT = 20;
/** The room that the y axis takes, left of the plot. */
const MARGIN = 46;
/** Where there is room, a chart is shown this much larger. */
const ZOOM = 1.3;

/** Without a canvas, Vega takes every letter for a wide one. */
function textWidth(text: string, fontSize: number): number {
  return 0.54 * fontSize * text.length;
}
(vega as unknown as { textMetrics: { width: unknown } }).textMetrics.width = (
  { fontSize = FONT_SIZE },
  text: unknown,
): number => textWidth(String(text), fontSize);

function wrapped(text: string, fontSize: number, width = WIDTH + MARGIN): string[] {
  const lines: string[] = [];
  for (const word of text.replace(/ = /g, "\u00a0=\u00a0").split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer, fontSize) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

const CONFIG = {
  font: "Helvetica, Arial, sans-serif",
  axis: {
    labelFontSize: FONT_SIZE,
    titleFontSize: FONT_SIZE,
    titleFontWeight: "normal",
    titlePadding: 8,
    gridColor: "#e6e6e6",
  },
  text: { fontSize: FONT_SIZE },
  title: { anchor: "start", fontSize: TITLE_SIZE, subtitleFontSize: FONT_SIZE, subtitleColor: "#444444", offset: 12 },
  view: { stroke: null },
} as const;

async function render(title: string, subtitle: string, spec: object): Promise<string> {
  // Bold letters are wider.
  const titles = { text: wrapped(title, 1.22 * TITLE_SIZE), subtitle: wrapped(subtitle, FONT_SIZE) };
  const whole = { background: "white", padding: 8, config: CONFIG, title: titles, ...spec } as TopLevelSpec;
  const view = new vega.View(vega.parse(compile(whole).spec), { renderer: "none" });
  try {
    return `${await view.toSVG(ZOOM)}\n`;
  } finally {
    view.finalize();
  }
}

function pointMark({ colour, shape, size, isHollow }: Appearance): object {
  return { type: "point", shape, size, opacity: 1, stroke: colour, strokeWidth: 1.2, fill: isHollow ? null : colour };
}

function curveLayers({ logX, logY, xTitle, yTitle }: Chart, { points }: Curve, appearance: Appearance): object[] {
  const values = points
    .filter(({ mean }) => !logY || mean > 0)
    .map(({ x, mean, stdError }) => ({
      x,
      mean,
      low: logY && mean <= stdError ? mean : mean - stdError,
      high: mean + stdError,
    }));
  const axisOf = (isLog?: boolean): object =>
    isLog ? { format: "~g", tickCount: 5, labelOverlap: true } : { tickCount: 7 };
  const x = {
    field: "x",
    type: "quantitative",
    title: xTitle,
    scale: { ...(logX ? { type: "log" } : { zero: false }), nice: false, padding: 14 },
    axis: axisOf(logX),
  };
  const y = {
    field: "mean",
    type: "quantitative",
    title: yTitle,
    scale: { type: logY ? "log" : "linear" },
    axis: axisOf(logY),
  };
  const { colour, dash, shape } = appearance;
  return [
    ...(dash
      ? [
          {
            mark: { type: "line", color: colour, strokeWidth: shape ? 1.6 : 1.1, strokeDash: dash },
            encoding: { x, y },
          },
        ]
      : []),
    ...(shape
      ? [
          { mark: { type: "rule", color: colour }, encoding: { x, y: { ...y, field: "low" }, y2: { field: "high" } } },
          { mark: pointMark(appearance), encoding: { x, y } },
        ]
      : []),
  ].map((layer) => ({ ...layer, data: { values } }));
}

/** A mark at a place in pixels. */
function placed(mark: object, x: number, y: number, more: object = {}): object {
  return { data: { values: [{}] }, mark, encoding: { x: { value: x }, y: { value: y }, ...more } };
}

function label(text: string | string[], x: number, y: number): object {
  return placed({ type: "text", align: "left", lineHeight: LINE_HEIGHT }, x, y, { text: { value: text } });
}

/** The table and then the legend, under the x axis. */
function layersBelow({ table }: Chart, entries: [name: string, Appearance][]): object[] {
  const layers: object[] = [];
  let y = HEIGHT + 3 * LINE_HEIGHT;
  if (table) layers.push(label(table.heading, -MARGIN, y));
  for (const { name, cells } of table?.rows ?? []) {
    y += LINE_HEIGHT;
    const encoding = { x: { field: "x", type: "quantitative" }, y: { value: y }, text: { field: "text" } };
    layers.push(label(name, -MARGIN, y), { data: { values: cells }, mark: "text", encoding });
  }
  if (table) y += 1.5 * LINE_HEIGHT;

  const sample = 36;
  const half = (WIDTH + MARGIN) / 2;
  let isRight = false;
  for (const [name, appearance] of entries) {
    const isShort = sample + 6 + textWidth(name, FONT_SIZE) < half;
    if (isRight && !isShort) [isRight, y] = [false, y + LINE_HEIGHT];
    const left = (isRight ? half : 0) - MARGIN;
    const { colour, dash, shape } = appearance;
    const lines = wrapped(name, FONT_SIZE, 2 * half - sample);
    if (dash)
      layers.push(
        placed({ type: "rule", color: colour, strokeWidth: shape ? 1.6 : 1.1, strokeDash: dash }, left, y, {
          x2: { value: left + sample },
        }),
      );
    if (shape) layers.push(placed(pointMark(appearance), left + sample / 2, y));
    layers.push(label(lines, left + sample + 6, y));
    isRight = isShort && !isRight;
    if (!isRight) y += lines.length * LINE_HEIGHT;
  }
  return layers;
}

export function chartSvg(chart: Chart): Promise<string> {
  const curves = chart.curves.filter(({ points }) => points.length > 0);
  const appearances = appearancesOf(curves);
  const entries = new Map(curves.map(({ name, style }, i) => [MARKS[style]?.name ?? name, appearances[i]]));
  const layer = [
    ...curves.flatMap((curve, i) => curveLayers(chart, curve, appearances[i])),
    ...layersBelow(chart, [...entries]),
  ];
  return render(chart.title, chart.subtitle, { width: WIDTH, height: HEIGHT, layer });
}

/** Each row as a paragraph under its first cell, since six columns would not fit a phone. */
export function tableSvg(title: string, subtitle: string, headings: string[], rows: Cell[][]): Promise<string> {
  const layer = rows.flatMap(([name, ...cells], r) => {
    const y = r * (headings.length + 0.5) * LINE_HEIGHT;
    return [
      placed({ type: "text", align: "left", fontWeight: "bold" }, 0, y, { text: { value: name } }),
      ...cells.flatMap((cell, c) => [
        label(headings[c + 1], 12, y + (c + 1) * LINE_HEIGHT),
        label(String(cell), 130, y + (c + 1) * LINE_HEIGHT),
      ]),
    ];
  });
  return render(title, subtitle, { width: WIDTH + MARGIN, height: LINE_HEIGHT, layer });
}

export function tableCsv(headings: string[], rows: Cell[][]): string {
  return `${Papa.unparse({ fields: headings, data: rows }, { escapeFormulae: true, newline: "\n" })}\n`;
}

/** The chart, marked as that of an interrupted run. */
export function partialChart(chart: Chart): Chart {
  return { ...chart, title: `${chart.title} (partial results)` };
}

export function chartCsv({ curves, xTitle, yTitle }: Chart): string {
  const sources = { estimate: "float", kernel: "wasm", staged: "wasm, staged", formula: "formula", chosen: "chosen" };
  const rows = curves.flatMap(({ name, style, onKernel, points }) =>
    points.map(({ x, mean, stdError }) => [name, sources[onKernel ? "kernel" : style], x, mean, stdError]),
  );
  return tableCsv(["Curve", "Source", xTitle, yTitle, "Standard error"], rows);
}
