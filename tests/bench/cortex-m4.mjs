// Cycles on emulated cores: the exported kernel beside hand-written loops, on the same inputs.
import { profileOnBoard } from "../../build/lib/firmware/board-profile.js";
import { deploy } from "../../build/lib/firmware/deployment.js";
import { floatMobile, seededCodebook } from "../../build/lib/index.js";
import { grouped, percent, textTable } from "../../build/lib/report/text.js";
import { dataPath, instructionsOnRv32, yardstick } from "./cores.mjs";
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

const combining = [];
for (const rx of [1, 2, 3, 4, 8]) {
  const { hand, kernel } = await dataPath(rx);
  combining.push([rx, fixed(hand.cycles, 1), fixed(kernel.cycles, 1), fixed(kernel.cycles / hand.cycles)]);
}
console.log(`\nThe data path, in cycles an instant\n\n${textTable(["N", "by hand", "kernel", "ratio"], combining)}\n`);
console.log(
  `An RV32IMAC with -Os takes ${grouped(instructionsOnRv32(codebook, rayleigh(4, 2, 500)))} instructions a decision.`,
);
