import { type Command, Option } from "commander";
import type { Core } from "../../deploy/board/qemu.js";
import { CORES, checkToolchain } from "../../deploy/board/qemu.js";
import { checkQbcShape, checkShape, checkSnr, DEFAULT_TX, defaultRx } from "../../limits.js";
import type { Link } from "../../math/closed-forms.js";
import { feedbackBits, leastRateGap, savedBits } from "../../math/closed-forms.js";
import { quantizeChannels, rayleighChannels } from "../../mobile/channels.js";
import { loadHarnessKernel } from "../../mobile/kernel.js";
import { MAX_AHEAD } from "../../mobile/predictor/predictor.js";
import { dopplerHz, type MotionOptions } from "../../simulation/channels/motion.js";
import { planMoving } from "../../simulation/moving-plan.js";
import { planStaged } from "../../simulation/staged-plan.js";
import { commandLine } from "../command-line.js";
import { boardTrials } from "../inputs.js";
import { noteInputs, noteUnused } from "../notes.js";
import { nonNegative, number, positive, type ShapeOptions, wholeNumber } from "../options.js";
import type { JsonOption } from "../output.js";
import { note, print, withProgress } from "../output.js";
import { describeCycleChoices, describeMoving, describeStaged, sizing } from "../views/plan-text.js";
import { grouped, textList } from "../views/text.js";

interface Options extends ShapeOptions, MotionOptions, JsonOption {
  delay?: number;
  snrDb: number;
  gap: number;
  pilots?: number;
  maxCycles?: number;
  target: Core;
  clock?: number;
}

async function planForBudget(options: Options, link: Link, maxCycles: number): Promise<void> {
  const { tx, rx, snrDb } = link;
  const { target, clock } = options;
  checkQbcShape(tx, rx);
  checkSnr(snrDb);
  checkToolchain();
  noteUnused(options, ["gap"], "with --max-cycles, which asks for the best rate; drop it");
  noteInputs();
  note("measuring each width on the emulated core, which takes up to a minute");
  const { planCycles } = await import("../../deploy/board/cycle-plan.js");
  const choices = await planCycles(await loadHarnessKernel(), link, { core: target, maxCycles }, (scheme) => {
    const trials = boardTrials({ scheme, tx, rx });
    return quantizeChannels(rayleighChannels(tx, rx, trials, 1).part(0, trials));
  });
  const [best = null] = choices;
  const exportCommand =
    best &&
    commandLine("qbc export firmware", {
      tx,
      rx,
      codebook: best.codebook,
      width: best.width,
      precision: best.precision,
      boundsChecks: false,
    });
  print(options, { ...link, target, maxCycles, feasible: best !== null, best, choices, exportCommand }, () => [
    `M = K = ${tx}, N = ${rx}, ${snrDb} dB: plain QBC on Rayleigh channels, in ${grouped(maxCycles)} nominal cycles of a ${CORES[target].name} with bounds checks off`,
    ...(best
      ? [
          describeCycleChoices(choices, clock),
          `The first has the best rate. Flash wait states and interrupts come on top of its cycles.\n${exportCommand}`,
        ]
      : ["No codebook fits: the basis and the weights alone take about that long. Raise --max-cycles."]),
  ]);
}

async function planForSpeed(options: Options, link: Link): Promise<void> {
  const { speed, carrier = 3.5, period = 5, delay = 1 } = options;
  checkShape(link.tx, link.rx);
  checkSnr(link.snrDb);
  noteUnused(options, ["gap"], "with --speed, which measures the rates; drop it");
  const motion = { speed, carrier, period, delay };
  const moving = await withProgress("simulating", (onProgress) => planMoving(link, motion, { onProgress }));
  noteInputs();
  print(options, { ...link, ...motion, dopplerHz: dopplerHz(motion), ...moving }, () => [
    `M = K = ${link.tx}, N = ${link.rx}, ${link.snrDb} dB, ${speed} km/h at ${carrier} GHz, reports ${delay * period} ms old. Sum rates in bit/s/Hz on the kernel:\nmax-sinr at width ${moving.width}, MMSE weights, ${moving.pilots} pilots, Rayleigh channels, prediction of order 4 from 8 estimates.`,
    ...describeMoving(moving),
  ]);
}

async function plan(options: Options): Promise<void> {
  const { tx = DEFAULT_TX, rx = defaultRx(tx), snrDb, gap, pilots } = options;
  const link = { tx, rx, snrDb, pilots };
  if (options.speed === undefined) noteUnused(options, ["carrier", "period", "delay"], "without --speed");
  if (options.maxCycles !== undefined) return planForBudget(options, link, options.maxCycles);
  noteUnused(options, ["target", "clock"], "without --max-cycles");
  if (options.speed !== undefined) return planForSpeed(options, link);
  noteInputs();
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
    .description("how many bits hold a rate gap at an SNR, what fits a budget of cycles, or what a speed costs")
    .option("--tx <M>", "transmit antennas (default: 4)", number)
    .option("--rx <N>", "receive antennas (default: 2)", number)
    .option("--snr-db <dB>", "total power over noise power", number, 10)
    .option("--gap <rate>", "bit/s/Hz that each mobile may lose; 1 is about 3 dB", nonNegative, 1)
    .option("--pilots <beta>", "pilots for each transmit antenna (default: perfect estimation)", number)
    .option("--max-cycles <n>", "name the codebook with the best rate whose decision takes no more", positive)
    .addOption(
      new Option("--target <core>", "the core that those cycles are for")
        .choices(Object.keys(CORES))
        .default("cortex-m4"),
    )
    .option("--clock <MHz>", "add the microseconds at this clock", positive)
    .addOption(
      new Option("--speed <km/h>", "say what is left of the rate, with and without prediction")
        .argParser(nonNegative)
        .conflicts("maxCycles"),
    )
    .option("--carrier <GHz>", "with a speed (default: 3.5)", positive)
    .option("--period <ms>", "between two estimates, with a speed (default: 5)", positive)
    .option("--delay <D>", "periods from a report to its use (default: 1)", wholeNumber(1, MAX_AHEAD))
    .action(plan);
}
