// What a decision of the C export costs on an emulated core: cycles, instructions, flash and RAM.

import type { FolderFiles } from "../formats/folder.js";
import { InputError } from "../input-error.js";
import { channelCount, type Q15Channels } from "../mobile/channels.js";
import { answersFromForms, answersInC, knownAnswers } from "./answers.js";
import type { Measurement, Trials } from "./cycles/measure.js";
import { countInstructions, measureTrials, USUAL_TRACE } from "./cycles/measure.js";
import type { Cycles } from "./cycles/timings.js";
import type { Deployment } from "./deployment.js";
import { firmwareFiles } from "./export.js";
import { type COptions, codebookFiles, exportC } from "./export-c.js";
import type { BuildOptions } from "./qemu.js";
import { compilerFlags, withLibrary } from "./qemu.js";

export interface BoardCost {
  /** Every decision had the WebAssembly kernel's bits. In a whole profile, the self-test passed too. */
  vectorsPass: boolean;
  compilerFlags: string;
  boundsChecks: boolean;
  /** The nominal mean, and the mean's two bounds. */
  cyclesPerDecision: number;
  cyclesLow: number;
  cyclesHigh: number;
  /** The same three for the slowest trial. */
  mostCycles: number;
  mostCyclesLow: number;
  mostCyclesHigh: number;
  cyclesByFunction: Record<string, number>;
  tracedTrials: number;
  instructionsPerDecision: number;
  mostInstructions: number;
  /** Start-up code, the library, and what they take from libgcc and libc; not the codebook. */
  flashBytes: number;
  /** The workspace, a channel, a decision and the stack. */
  ramBytes: number;
  stackBytes: number;
}

/** A decision is that of one channel, or that of a whole subband with all its weights. */
export interface BoardProfile extends BoardCost {
  /** On degenerate channels too, where no screen skips and each codeword beats the last. Null where that would take too long. */
  worstInstructions: number | null;
  worstCycles: number | null;
  worstCyclesLow: number | null;
  worstCyclesHigh: number | null;
  /** In flash, with its tree. */
  codebookBytes: number;
}

export interface BoardOptions extends Omit<COptions, "name">, BuildOptions {
  /** The channels on which to find the worst case, if it is wanted. */
  probes?: Q15Channels;
  /** With it, the channels and the probes are whole subbands of this many. */
  subband?: number;
}

/** The board has 4 MiB of flash, and the vectors need some. */
const MAX_CODEBOOK_BYTES = 3.5 * 2 ** 20;

/** Generating an entry takes up to 1000 instructions, so one decision past this takes the emulator ten seconds. */
const MAX_GENERATED_ENTRIES = 2 ** 20;

/** The same limit where every codeword meets the exact metric, in codewords times the entries of a basis. */
const MAX_WORST_ENTRIES = 2 ** 22;

/** A longer worst case takes over a minute to trace, so only its instructions are counted. */
const MAX_WORST_TRACE = 2e8;

function worstEntries({ scheme, codebook, rx }: Deployment): number {
  return (scheme.list?.size ?? 0) * rx * (codebook.tx + rx);
}

export function fitsBoard({ scheme, codebook, codewords, tree }: Deployment): boolean {
  const entries = (scheme.list?.size ?? 0) * codebook.tx;
  return codewords.byteLength + tree.byteLength <= MAX_CODEBOOK_BYTES && entries <= MAX_GENERATED_ENTRIES;
}

/** The kernel and its headers. */
export function kernelFiles(deployment: Deployment, boundsChecks: boolean): FolderFiles {
  const files = Object.entries({ ...firmwareFiles("c"), ...codebookFiles(deployment, boundsChecks) });
  return Object.fromEntries(files.filter(([name]) => name === "qbc.c" || !name.endsWith(".c")));
}

export function decisionTrials(
  deployment: Deployment,
  channels: Q15Channels,
  { subband, boundsChecks }: BoardOptions,
): Trials {
  const known = Object.entries<number[]>({
    ...(deployment.scheme.coversCarrier
      ? answersFromForms(deployment, channels, subband ?? 1)
      : knownAnswers(deployment, channels, subband)),
  });
  const count = channelCount(channels) / (subband ?? 1);
  const files = { ...codebookFiles(deployment, boundsChecks), "profile.c": firmwareFiles("cortex-m4")["profile.c"] };
  return {
    count,
    program(numbers) {
      const some = (words: number[]): number[] =>
        numbers.flatMap((i) => words.slice((i * words.length) / count, ((i + 1) * words.length) / count));
      const inputs = answersInC("profile", Object.fromEntries(known.map(([name, words]) => [name, some(words)])));
      return { ...files, "profile_inputs.h": `${subband ? `#define PROFILE_SUBBAND ${subband}\n` : ""}${inputs}` };
    },
  };
}

export function boardCost(measured: Measurement, { core = "cortex-m4", boundsChecks }: BoardOptions): BoardCost {
  const { reports, mean, most } = measured;
  return {
    vectorsPass: reports.mismatches[0] === 0,
    compilerFlags: compilerFlags(core).join(" "),
    boundsChecks,
    ...{ cyclesPerDecision: mean.nominal, cyclesLow: mean.low, cyclesHigh: mean.high },
    ...{ mostCycles: most.nominal, mostCyclesLow: most.low, mostCyclesHigh: most.high },
    cyclesByFunction: measured.byFunction,
    tracedTrials: measured.tracedTrials,
    instructionsPerDecision: measured.meanInstructions,
    mostInstructions: measured.mostInstructions,
    flashBytes: reports.flash[0],
    ramBytes: reports.static[0] + reports.stack[0],
    stackBytes: reports.stack[0],
  };
}

/** Roughly: three compilations, an emulator that counts 10⁸ instructions a second, and the longest trace. */
export function estimatedSeconds(
  deployment: Deployment,
  trials: number,
  probes: number,
  options: BoardOptions,
): number {
  const { scheme, codebook, storage, rx } = deployment;
  const slowdown = (options.core === "cortex-m0plus" ? 4 : 1) * (options.boundsChecks ? 3 : 1);
  const typical = scheme.effort * codebook.tx * (storage === "generated" ? 300 : 6 * rx);
  const worst = worstEntries(deployment) > MAX_WORST_ENTRIES ? 0 : typical + 70 * worstEntries(deployment);
  return 12 + (slowdown * (4 * trials * typical + probes * worst + 20 * (5 * typical + worst))) / 1e8;
}

async function worstCase(
  deployment: Deployment,
  options: BoardOptions,
): Promise<{ instructions?: number; cycles?: Cycles }> {
  const { probes, boundsChecks, core } = options;
  if (!probes || worstEntries(deployment) > MAX_WORST_ENTRIES) return {};
  const trials = decisionTrials(deployment, probes, options);
  return withLibrary(
    kernelFiles(deployment, boundsChecks),
    { core, flags: ["-include", "worst_case.h"] },
    async (link) => {
      const reports = await countInstructions(link, trials);
      const instructions = Math.max(...reports.instructions);
      return {
        instructions,
        cycles: instructions > MAX_WORST_TRACE ? undefined : (await measureTrials(link, trials, 0, reports)).most,
      };
    },
  );
}

/** The same decisions with the opposite choice of bounds checks. */
export type OtherBuild = Pick<
  BoardCost,
  "boundsChecks" | "cyclesPerDecision" | "instructionsPerDecision" | "flashBytes"
>;

export async function profileOtherBuild(
  deployment: Deployment,
  channels: Q15Channels,
  given: BoardOptions,
): Promise<OtherBuild> {
  const options = { ...given, boundsChecks: !given.boundsChecks };
  const measured = await withLibrary(kernelFiles(deployment, options.boundsChecks), options, (link) =>
    measureTrials(link, decisionTrials(deployment, channels, options), USUAL_TRACE / 4),
  );
  const { boundsChecks, cyclesPerDecision, instructionsPerDecision, flashBytes } = boardCost(measured, options);
  return { boundsChecks, cyclesPerDecision, instructionsPerDecision, flashBytes };
}

export async function profileOnBoard(
  deployment: Deployment,
  channels: Q15Channels,
  options: BoardOptions,
): Promise<BoardProfile> {
  const { codebook, codewords, tree } = deployment;
  if (!fitsBoard(deployment)) {
    throw new InputError(
      `codebook ${codebook.name} is too large for the emulated board, which stores 3.5 MiB or generates 2^20 entries; use a smaller one`,
    );
  }
  const { "qbc.c": _, ...exported } = exportC(deployment, options);
  const selfTest = { ...exported, "self_test.c": firmwareFiles("cortex-m4")["self_test.c"] };
  const [[measured, tested], worst] = await Promise.all([
    withLibrary(kernelFiles(deployment, options.boundsChecks), options, (link) =>
      Promise.all([
        measureTrials(link, decisionTrials(deployment, channels, options)),
        link(selfTest).then(({ run }) => run()),
      ]),
    ),
    worstCase(deployment, options),
  ]);
  const cost = boardCost(measured, options);
  const worstOf = (count: keyof Cycles): number | null =>
    worst.cycles ? Math.max(worst.cycles[count], measured.most[count]) : null;
  return {
    ...cost,
    vectorsPass: cost.vectorsPass && tested.self_test[0] === 0,
    worstInstructions: worst.instructions ? Math.max(worst.instructions, cost.mostInstructions) : null,
    ...{ worstCycles: worstOf("nominal"), worstCyclesLow: worstOf("low"), worstCyclesHigh: worstOf("high") },
    codebookBytes: codewords.byteLength + tree.byteLength,
  };
}
