// Instructions on emulated cores: the exported kernel beside hand-written loops, on the same inputs.
import { profileCortexM4 } from "../../build/lib/firmware/cortex-m4-profile.js";
import { deploy } from "../../build/lib/firmware/deployment.js";
import { floatMobile, seededCodebook } from "../../build/lib/index.js";
import { grouped, percent, textTable } from "../../build/lib/report/text.js";
import { dataPath, onSmallCore, SMALL_CORES, yardstick } from "./cores.mjs";
import { fixed, rayleigh, simd } from "./support.mjs";

const TRIALS = 20000;
const codebook = seededCodebook(4, 1024);
const channels = rayleigh(4, 2, TRIALS);
const floatIndex = floatMobile(codebook).decide(channels).index;

function differences(index) {
  const count = floatIndex.filter((expected, i) => expected !== index[i]).length;
  return `${count} (${percent(count / TRIALS, 3)})`;
}

const byHand = yardstick(codebook, channels);
const row = (name, mean, index) => [name, grouped(mean), fixed(mean / byHand.instructions), differences(index)];
const rows = [row("yardstick, search alone", byHand.instructions, byHand.index)];
for (const [storage, boundsChecks] of [
  ["indexed", false],
  ["stored", false],
  ["indexed", true],
]) {
  const deployment = deploy(simd, codebook, { rx: 2, storage });
  const { vectorsPass, instructionsPerDecision } = profileCortexM4(deployment, channels, { boundsChecks });
  if (!vectorsPass) throw new Error("the firmware does not give the kernel's bits");
  rows.push(
    row(
      `whole decision, ${storage}${boundsChecks ? ", bounds checks" : ""}`,
      instructionsPerDecision,
      deployment.mobile.decide(channels).index,
    ),
  );
}
console.log(`Cortex-M4 at M = 4, N = 2, B = 10, on ${grouped(TRIALS)} Rayleigh channels\n`);
console.log(textTable(["", "instructions", "ratio", "indices unlike float"], rows));

const combining = [1, 2, 3, 4, 8].map((rx) => {
  const { hand, kernel } = dataPath(rx);
  return [rx, fixed(hand, 1), fixed(kernel, 1), fixed(kernel / hand)];
});
console.log(
  `\nThe data path, in instructions an instant\n\n${textTable(["N", "by hand", "kernel", "ratio"], combining)}\n`,
);

const small = Object.keys(SMALL_CORES).map((core) => [core, grouped(onSmallCore(core, codebook, rayleigh(4, 2, 500)))]);
console.log(textTable(["Core", "instructions a decision"], small));
