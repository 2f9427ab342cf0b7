// Cycles on emulated cores: the exported kernel beside hand-written loops, on the same inputs.

import { grouped, percent, textTable } from "../../build/lib/cli/views/text.js";
import { profileOnBoard } from "../../build/lib/deploy/board/board-profile.js";
import { deploy } from "../../build/lib/deploy/deployment.js";
import { floatMobile, seededCodebook, stagedCodebook } from "../../build/lib/index.js";
import { dataPath, instructionsOnRv32, stagedInFloat, yardstick } from "./cores.mjs";
import { fixed, rayleigh, simd } from "./support.mjs";

const TRIALS = 20000;
const codebook = seededCodebook(4, 1024);
const channels = rayleigh(4, 2, TRIALS);
const floatIndex = floatMobile(codebook).decide(channels).index;

function differences(index) {
  const count = floatIndex.filter((expected, i) => expected !== index[i]).length;
  return `${count} (${percent(count / TRIALS, 3)})`;
}

const byHand = await yardstick(codebook, channels);
const row = (name, cycles, instructions, index) => [
  name,
  grouped(cycles),
  fixed(cycles / byHand.cycles),
  grouped(instructions),
  differences(index),
];
const rows = [row("yardstick, search alone", byHand.cycles, byHand.instructions, byHand.index)];
for (const [storage, boundsChecks] of [
  ["indexed", false],
  ["stored", false],
  ["indexed", true],
]) {
  const deployment = deploy(simd, codebook, { rx: 2, storage });
  const cost = await profileOnBoard(deployment, channels, { boundsChecks });
  if (!cost.vectorsPass) throw new Error("the firmware does not give the kernel's bits");
  const name = `whole decision, ${storage}${boundsChecks ? ", bounds checks" : ""}`;
  rows.push(row(name, cost.cyclesPerDecision, cost.instructionsPerDecision, deployment.mobile.decide(channels).index));
}
console.log(`Cortex-M4 at M = 4, N = 2, B = 10, on ${grouped(TRIALS)} Rayleigh channels\n`);
console.log(textTable(["", "cycles", "ratio", "instructions", "indices unlike float"], rows));

const staged = [];
for (const [tx, bits, width] of [
  [6, 40, 4],
  [4, 20, 8],
]) {
  const book = stagedCodebook({ tx, rx: 2, bits });
  const float = await stagedInFloat(book, 2, width);
  const cycles = [];
  for (const precision of [32, 16]) {
    const deployment = deploy(simd, book, { rx: 2, width, precision });
    const cost = await profileOnBoard(deployment, rayleigh(tx, 2, 500), { boundsChecks: false });
    if (!cost.vectorsPass) throw new Error("the firmware does not give the kernel's bits");
    cycles.push(cost.cyclesPerDecision);
  }
  const ratios = cycles.map((own) => fixed(float.cycles / own));
  staged.push([
    `${tx},2,${bits}`,
    width,
    ...[float.cycles, ...cycles].map(grouped),
    ...ratios,
    float.flags,
    float.meanError.toPrecision(1),
  ]);
}
console.log("\nA staged decision in nominal cycles, beside the same search in float32 on the FPU\n");
console.log(
  textTable(
    ["M,N,B", "width", "float", "32 bits", "16 bits", "float/32", "float/16", "float's flags", "its error"],
    staged,
  ),
);

const combining = [];
for (const rx of [1, 2, 3, 4, 8]) {
  const { hand, kernel } = await dataPath(rx);
  combining.push([rx, fixed(hand.cycles, 1), fixed(kernel.cycles, 1), fixed(kernel.cycles / hand.cycles)]);
}
console.log(`\nThe data path, in cycles an instant\n\n${textTable(["N", "by hand", "kernel", "ratio"], combining)}\n`);
console.log(
  `An RV32IMAC with -Os takes ${grouped(instructionsOnRv32(codebook, rayleigh(4, 2, 500)))} instructions a decision.`,
);
