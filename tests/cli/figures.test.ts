import { expect, test } from "vitest";
import { chartCsv, chartSvg } from "../../src/cli/views/chart.js";
import { claimRow, FIGURE_FILES, figureFiles } from "../../src/cli/views/figure-files.js";
import { appearancesOf } from "../../src/cli/views/looks.js";
import { pageHtml } from "../../src/cli/views/page.js";
import { crossing } from "../../src/math/curves.js";
import { METHODS } from "../../src/simulation/methods/methods.js";
import { claimsOf } from "../../src/simulation/paper/claims.js";
import { computeFigures } from "../../src/simulation/paper/figures.js";
import { SLOW } from "../support/system.js";

const HOSTILE = '=<script>"x"</script>';

test("users' text stays text in a page, a chart and a CSV", async () => {
  const curves = [{ name: HOSTILE, style: "estimate", points: [{ x: 1, mean: 2, stdError: 0.5 }] }];
  const chart = { title: HOSTILE, subtitle: HOSTILE, xTitle: "x", yTitle: "y", curves };
  const table = { headings: [HOSTILE], rows: [[HOSTILE]] };
  expect(pageHtml(HOSTILE, [HOSTILE], [{ heading: HOSTILE, svg: await chartSvg(chart), table }])).not.toContain(
    "<script",
  );
  expect(chartCsv(chart)).toContain(`"'=<script>""x""</script>",float,1,2,0.5`);
});

test("a crossing is interpolated, with the error that the slope gives it", () => {
  const { mean, stdError } = crossing(
    [0, 10].map((x) => ({ x, mean: 2 * x, stdError: 0 })),
    { mean: 5, stdError: 1 },
  );
  expect([mean, stdError]).toEqual([2.5, 0.5]);
});

test("an interrupted run writes a page that stands alone, with the claims that its points allow", SLOW, async () => {
  const effort = { seed: 1, quick: true };
  const stop = new AbortController();
  const onProgress = (share) => share > 0.2 && stop.abort();
  const figures = await computeFigures(effort, { threads: 0, signal: stop.signal, onProgress });
  const computed = (quantity) => figures.claims.find((claim) => claim.quantity === quantity).computed.mean;
  expect(Math.abs(computed("BD's offset over ZF at 30 dB, N = 3") - 3.61)).toBeLessThan(0.4);
  expect(computed("QBC's lead over TDMA at B = 10, K = 100")).toBeNaN();
  expect(figures.kernel.points).toBeGreaterThan(5);
  expect(figures.kernel.largestDeviation).toBeLessThan(4);

  const files = await figureFiles(figures, effort);
  expect(FIGURE_FILES).toEqual(expect.arrayContaining(Object.keys(files)));
  expect(files["index.html"]).toContain("the run was interrupted");
  expect(files["index.html"]).not.toMatch(/(src|href)=|NaN/);
});

test("a method keeps its colour and shape, wherever it stands in a chart", () => {
  const curves = (...looks) => looks.map((look) => ({ name: look, look, style: "estimate", points: [] }));
  const [[first], [, second, variant]] = [curves("mrc"), curves("qbc", "mrc", "mrc")].map(appearancesOf);
  expect(second).toEqual(first);
  expect(variant).toMatchObject({ colour: first.colour, shape: first.shape });
  expect(variant.dash).not.toEqual(first.dash);
  const all = appearancesOf(curves(...METHODS));
  expect(["colour", "shape"].map((key) => new Set(all.map((each) => each[key])).size)).toEqual([
    METHODS.length,
    METHODS.length,
  ]);
});

test("at a phone's 328 pixels, a chart's text is over 10 pixels high", async () => {
  const curves = [
    {
      name: "a long name ".repeat(8),
      style: "estimate",
      points: [0, 1].map((x) => ({ x, mean: 30 * x, stdError: 0 })),
    },
  ];
  const svg = await chartSvg({
    title: "a long title ".repeat(8),
    subtitle: "M = 4, ".repeat(30),
    xTitle: "x",
    yTitle: "y",
    curves,
  });
  const smallest = Math.min(...Array.from(svg.matchAll(/font-size="(\d+)/g), ([, size]) => Number(size)));
  const [, width] = /viewBox="0 0 ([\d.]+)/.exec(svg);
  expect((smallest * 328) / width).toBeGreaterThan(10);
});

test("a claim is marked only where the run contradicts it by more than its noise", () => {
  const lead = (mean) => {
    const curve = (name, rate) => ({ name, style: "estimate", points: [{ x: 10, mean: rate, stdError: 0.1 }] });
    return claimsOf({ "combiners-10-bits": { curves: [curve("BD, twice the bits", 5 + mean), curve("QBC", 5)] } })[1];
  };
  expect([0.3, -0.2, -0.4].map((mean) => claimRow(lead(mean))[0][0])).toEqual(["B", "B", "✗"]);
});
