// Instructions a decision on an emulated Cortex-M4: the exported kernel beside the yardstick, on the same channels.

import { readFileSync } from "node:fs";
import { tableQ15 } from "../../build/lib/codebook/codebook.js";
import { packSamples } from "../../build/lib/conformance/vector-set.js";
import { profileCortexM4 } from "../../build/lib/firmware/cortex-m4-profile.js";
import { deploy } from "../../build/lib/firmware/deployment.js";
import { runOnCortexM4 } from "../../build/lib/firmware/qemu.js";
import { cArray } from "../../build/lib/formats/c-source.js";
import { floatMobile, loadKernel, quantizeChannels, seededCodebook } from "../../build/lib/index.js";
import { toQ15 } from "../../build/lib/math/q15.js";
import { total } from "../../build/lib/math/statistics.js";
import { dequantize, rayleighChannels } from "../../build/lib/mobile/channels.js";
import { subspaceOf } from "../../build/lib/mobile/float-reference.js";
import { grouped, percent, textTable } from "../../build/lib/report/text.js";

const TRIALS = 20000;
const codebook = seededCodebook(4, 1024);
const channels = quantizeChannels(rayleighChannels(4, 2, TRIALS, 1).part(0, TRIALS));
const floatIndex = floatMobile(codebook).decide(channels).index;

function differences(index) {
  const count = floatIndex.filter((expected, i) => expected !== index[i]).length;
  return `${count} (${percent(count / TRIALS, 3)})`;
}

const bases = Array.from(floatIndex, (_, i) => subspaceOf(dequantize(channels, i).channel, 0).basis);
const basesQ15 = new Int16Array(bases.flat().flatMap((row) => Array.from(row, toQ15)));
const yardstick = runOnCortexM4({
  "yardstick.c": readFileSync(new URL("yardstick.c", import.meta.url)),
  "yardstick_inputs.h": cArray("codewords", packSamples(tableQ15(codebook))) + cArray("bases", packSamples(basesQ15)),
});
const yardstickMean = total(yardstick.instructions) / TRIALS;
const row = (name, mean, index) => [name, grouped(mean), (mean / yardstickMean).toFixed(2), differences(index)];

const kernel = await loadKernel();
const rows = [row("yardstick, search alone", yardstickMean, yardstick.index)];
for (const [storage, boundsChecks] of [
  ["indexed", false],
  ["stored", false],
  ["indexed", true],
]) {
  const deployment = deploy(kernel, codebook, { rx: 2, storage });
  const { vectorsPass, instructionsPerDecision } = profileCortexM4(deployment, channels, { boundsChecks });
  if (!vectorsPass) throw new Error("the firmware does not give the kernel's bits");
  const name = `whole decision, ${storage}${boundsChecks ? ", bounds checks" : ""}`;
  rows.push(row(name, instructionsPerDecision, deployment.mobile.decide(channels).index));
}
console.log(`M = 4, N = 2, B = 10, on ${grouped(TRIALS)} Rayleigh channels\n`);
console.log(textTable(["", "instructions", "ratio", "indices unlike float"], rows));
