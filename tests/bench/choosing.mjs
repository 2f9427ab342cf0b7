// The chart and the table of docs/choosing.md: what each codebook costs a Cortex-M4, and the sum rate that it buys.
import { writeFileSync } from "node:fs";
import { chartSvg } from "../../build/lib/cli/views/chart.js";
import { grouped, withError } from "../../build/lib/cli/views/text.js";
import { profileOnBoard } from "../../build/lib/deploy/board/board-profile.js";
import { deploy } from "../../build/lib/deploy/deployment.js";
import { readCodebook, simulate } from "../../build/lib/node.js";
import { rayleigh, simd } from "./support.mjs";

const LINK = { tx: 6, rx: 2, snrDb: 30 };
const FAMILIES = [
  ["Exhaustive, 6 to 14 bits", "rvq", [6, 8, 10, 12, 14]],
  ...[
    [4, 32],
    [1, 16],
    [4, 16],
  ].map(([width, precision]) => [
    `Staged, 12 to 48 bits; width ${width}, precision ${precision}`,
    "staged",
    [12, 20, 28, 40, 48],
    { width, precision },
  ]),
];

console.log("| Codebook | Width | Precision | Bytes | Cycles | Sum rate |\n| --- | --: | --: | --: | --: | --: |");
const curves = [];
for (const [name, family, allBits, search = {}] of FAMILIES) {
  const points = [];
  for (const bits of allBits) {
    const codebook = await readCodebook(`${family}:${bits}`, LINK);
    const cost = await profileOnBoard(
      deploy(simd, codebook, { rx: LINK.rx, ...search }),
      rayleigh(LINK.tx, LINK.rx, 200),
      {
        boundsChecks: false,
      },
    );
    const [{ sumRate, stdError }] = await simulate({ ...LINK, codebook, ...search, engine: "wasm", trials: 8000 });
    points.push({ x: cost.cyclesPerDecision / 1000, mean: sumRate, stdError });
    console.log(
      `| \`${family}:${bits}\` | ${search.width ?? ""} | ${search.precision ?? ""} | ${grouped(cost.codebookBytes)} | ${grouped(cost.cyclesPerDecision)} | ${withError(points.at(-1))} |`,
    );
  }
  curves.push({ name, style: "estimate", look: "qbc", points });
}
const titles = {
  title: "What a decision costs, and what it buys",
  subtitle: "QBC at M = K = 6, N = 2, 30 dB, on Rayleigh channels",
  xTitle: "Thousands of Cortex-M4 cycles",
  yTitle: "Sum rate (bit/s/Hz)",
};
writeFileSync("docs/choosing.svg", await chartSvg({ ...titles, logX: true, curves }));
