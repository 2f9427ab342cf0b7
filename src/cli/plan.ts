import type { Command } from "commander";
import { DEFAULT_TX, defaultRx } from "../limits.js";
import { loadHarnessKernel } from "../mobile/kernel.js";
import { describeStaged, sizing } from "../report/plan-text.js";
import { textList } from "../report/text.js";
import { planStaged } from "../simulation/staged-plan.js";
import { feedbackBits, leastRateGap, savedBits } from "../theory/closed-forms.js";
import { nonNegative, number, type ShapeOptions } from "./options.js";
import type { JsonOption } from "./output.js";
import { print } from "./output.js";

interface Options extends ShapeOptions, JsonOption {
  snrDb: number;
  gap: number;
  pilots?: number;
}

async function plan(options: Options): Promise<void> {
  const { tx = DEFAULT_TX, rx = defaultRx(tx), snrDb, gap, pilots } = options;
  const link = { tx, rx, snrDb, pilots };
  const bits = feedbackBits(link, gap);
  const leastGap = leastRateGap(link);
  const heading = `M = ${tx}, N = ${rx}, ${snrDb} dB: each mobile within ${gap} bit/s/Hz of zero-forcing with perfect knowledge`;
  if (!Number.isFinite(bits)) {
    const reason = `No number of bits will do: even with no quantization error the bound is ${leastGap.toFixed(3)} bit/s/Hz. Ask for a larger --gap.`;
    print(options, { ...link, gap, leastGap, feasible: false, bits: null, savedBits: null, reason }, () => [
      heading,
      reason,
    ]);
    return;
  }
  const saved = savedBits(link, gap);
  const { facts, rows } = sizing(link, bits);
  const staged = planStaged(await loadHarnessKernel(), link, gap);
  print(
    options,
    { ...link, gap, leastGap, feasible: true, bits, savedBits: saved, ...facts, staged: staged ?? null },
    () => [
      heading,
      textList([
        ["feedback", bits > 0 ? `${bits.toFixed(2)} bits` : "0 bits: at this SNR the scaling law asks for none"],
        ["saved against N = 1", `${saved.toFixed(2)} bits`],
        ...rows,
      ]),
      describeStaged(link, staged),
    ],
  );
}

export function addPlan(program: Command): void {
  program
    .command("plan")
    .description("how many bits hold a rate gap at an SNR, and which codebook to deploy")
    .option("--tx <M>", "transmit antennas (default: 4)", number)
    .option("--rx <N>", "receive antennas (default: 2)", number)
    .option("--snr-db <dB>", "total power over noise power", number, 10)
    .option("--gap <rate>", "bit/s/Hz that each mobile may lose; 1 is about 3 dB", nonNegative, 1)
    .option("--pilots <beta>", "pilots for each transmit antenna (default: perfect estimation)", number)
    .action(plan);
}
