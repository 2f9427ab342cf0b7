// What `qbc figures` writes.

import type { FolderFiles } from "../../io/writers/folder.js";
import type { Estimate } from "../../math/statistics.js";
import type { Claim } from "../../simulation/paper/claims.js";
import { FIGURE_PLANS, type FigureName, type FigurePlan } from "../../simulation/paper/figure-plans.js";
import { type CombinerRow, type Effort, type Figures, TABLE_SETTING } from "../../simulation/paper/figures.js";
import { chartCsv, chartSvg, partialChart, tableCsv, tableSvg } from "./chart.js";
import { pageHtml, type Section } from "./page.js";
import { type Cell, withError } from "./text.js";

const TABLE = "combiners-table";
const PAGE = "index.html";

export const FIGURE_FILES = [
  PAGE,
  ...[...Object.keys(FIGURE_PLANS), TABLE].flatMap((name) => [`${name}.svg`, `${name}.csv`]),
];

export const CLAIM_HEADINGS = ["Quantity", "The paper", "This run", "Unit"];

export function claimRow({ quantity, paper, computed, unit, disagreement }: Claim): Cell[] {
  return [disagreement ? `✗ ${quantity}` : quantity, paper, withError(computed), unit];
}

/** Why the marked rows disagree with the paper. */
export function claimNotes(claims: Claim[]): string[] {
  return claims.flatMap(({ quantity, disagreement }) =>
    disagreement ? `✗ ${quantity} disagrees with the paper. ${disagreement}` : [],
  );
}

async function tableFiles(combiners: CombinerRow[]): Promise<{ svg: string; csv: string }> {
  const row = (each: CombinerRow, cells: (estimate: Estimate) => Cell[], byLaw: Cell): Cell[] => [
    each.technique,
    each.gainLaw,
    ...cells(each.gain),
    each.errorLaw,
    byLaw,
    ...cells(each.error),
  ];
  const shown = combiners.map((each) => row(each, (estimate) => [withError(estimate)], each.errorByLaw.toFixed(4)));
  const exact = combiners.map((each) => row(each, ({ mean, stdError }) => [mean, stdError], each.errorByLaw));
  const headings = ["Technique", "Gain", "Mean gain", "Error", "By the law", "Mean error"];
  const subtitle = `The paper's laws, and this run at ${TABLE_SETTING}`;
  return {
    svg: await tableSvg("Summary of the combining techniques", subtitle, headings, shown),
    csv: tableCsv([...headings.toSpliced(3, 0, "Gain's standard error"), "Error's standard error"], exact),
  };
}

function introduction({ kernel, complete }: Figures, { seed, quick }: Effort): string[] {
  return [
    ...(complete
      ? []
      : ["These results are partial: the run was interrupted, and only its finished points are shown."]),
    `The results of N. Jindal, “Antenna Combining for the MIMO Downlink Channel”, computed by qbc figures${quick ? " --quick" : ""} --seed ${seed}.` +
      " An access point with M antennas serves K mobiles with N antennas each, over i.i.d. Rayleigh channels. Each mobile feeds back B bits.",
    "Curves are float64. Each ± and each error bar is one standard error; most bars are smaller than their markers." +
      ` Rings are the fixed-point WebAssembly kernel, searching real codebooks wherever that is affordable: ${kernel.points} points` +
      (kernel.points > 0
        ? `, the farthest ${kernel.largestDeviation.toFixed(1)} standard errors from its curve.`
        : ".") +
      " Diamonds are the kernel with a staged codebook, where a search of every codeword would take too long. Its bits are rounded up to a multiple of 4, so a diamond may lie above its curve." +
      " The last figure's max-sinr curves are the kernel's throughout.",
    "QBC: quantization-based combining. MRC: maximum-ratio combining. ZF: zero-forcing to single-antenna mobiles. BD: block diagonalization." +
      " MET: multiuser eigenmode transmission. TDMA: the best mobile alone. CSIT: channel knowledge at the transmitter.",
  ];
}

export async function figureFiles(figures: Figures, effort: Effort): Promise<FolderFiles> {
  const files: FolderFiles = {};
  const sections: Section[] = [];
  const add = (name: string, heading: string, { svg, csv }: { svg: string; csv: string }): void => {
    const claims = figures.claims.filter(({ figure }) => figure === name);
    const rows = claims.map(claimRow);
    Object.assign(files, { [`${name}.svg`]: svg, [`${name}.csv`]: csv });
    sections.push({
      heading,
      svg,
      table: rows.length > 0 ? { headings: CLAIM_HEADINGS, rows } : undefined,
      notes: claimNotes(claims),
    });
  };
  for (const [name, chart] of Object.entries(figures.charts)) {
    const { paperFigure }: FigurePlan = FIGURE_PLANS[name as FigureName];
    if (chart.curves.length > 0)
      add(name, paperFigure ? `The paper's Figure ${paperFigure}` : "Beyond the paper", {
        svg: await chartSvg(figures.complete ? chart : partialChart(chart)),
        csv: chartCsv(chart),
      });
  }
  if (figures.combiners.every(({ gain }) => !Number.isNaN(gain.mean)))
    add(TABLE, "The paper's Table I", await tableFiles(figures.combiners));
  return {
    ...files,
    [PAGE]: pageHtml("Antenna combining for the MIMO downlink", introduction(figures, effort), sections),
  };
}
