import type { Command } from "commander";
import { defaultRank } from "../codebook/staged.js";
import { DEFAULT_TX, defaultRx, MAX_CODEBOOK_BITS } from "../limits.js";
import { loadHarnessKernel } from "../mobile/kernel.js";
import { byteSize, grouped, textList } from "../report/text.js";
import { planStaged, type StagedPlan } from "../simulation/staged-plan.js";
import {
  approximateQuantizationError,
  feedbackBits,
  type Link,
  leastRateGap,
  quantizationError,
  rateGapBound,
  savedBits,
} from "../theory/closed-forms.js";
import { type JsonOption, jsonOption, nonNegative, number, type ShapeOptions } from "./options.js";
import { print } from "./output.js";

interface Options extends ShapeOptions, JsonOption {
  snrDb: number;
  gap: number;
  pilots?: number;
}

/** 2^1000 is about the largest codebook that a double can count. */
const MAX_COUNTED_BITS = 1000;

function sizing(link: Link, bits: number): { facts: object; rows: [string, string][] } {
  const wholeBits = Math.ceil(bits);
  if (wholeBits > MAX_COUNTED_BITS) return { facts: { wholeBits }, rows: [] };
  const facts = {
    wholeBits,
    codewords: 2 ** wholeBits,
    codebookBytes: 4 * link.tx * 2 ** wholeBits,
    meanError: quantizationError(link, wholeBits),
    approximateError: approximateQuantizationError(link, wholeBits),
    gapBound: rateGapBound(link, wholeBits),
  };
  const searchable = wholeBits <= MAX_CODEBOOK_BITS;
  const count = searchable ? grouped(facts.codewords) : `2^${wholeBits}`;
  const rows: [string, string][] = [
    [
      `codebook at ${wholeBits} bits`,
      `${count} codewords, ${byteSize(facts.codebookBytes)} stored${searchable ? "" : `; past the kernel's 2^${MAX_CODEBOOK_BITS}`}`,
    ],
    [
      "  mean error",
      `${facts.meanError.toPrecision(4)} (the paper's approximation: ${facts.approximateError.toPrecision(4)})`,
    ],
    ["  bound on the gap", `${facts.gapBound.toFixed(3)} bit/s/Hz`],
  ];
  return { facts, rows };
}

function describeStaged({ tx, rx }: Link, staged?: StagedPlan): string {
  if (!staged) return "No staged codebook holds that gap in Q15. Ask for a larger --gap, or a lower --snr-db.";
  const { codebook, rank, width } = staged;
  const options = `--tx ${tx} --rx ${rx} --codebook ${codebook}${rank === defaultRank(tx, rx) ? "" : ` --codebook-rank ${rank}`} --width ${width}`;
  return textList([
    ["to deploy", `${codebook} at width ${width}`],
    [
      "  memory",
      `${grouped(staged.codebookBytes)} bytes of codebook, and ${grouped(staged.workspaceBytes)} of workspace`,
    ],
    ["  mean error", `${staged.meanError.toPrecision(4)}, measured on the kernel`],
    ["  bound on the gap", `${staged.gapBound.toFixed(3)} bit/s/Hz`],
    ["  command", `qbc export firmware ${options}`],
  ]);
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
    .addOption(jsonOption())
    .action(plan);
}
