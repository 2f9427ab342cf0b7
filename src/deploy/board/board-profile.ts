// What a decision of the C export costs on an emulated core: cycles, instructions, flash and RAM.

import { InputError } from "../../input-error.js";
import type { FolderFiles } from "../../io/writers/folder.js";
import { total } from "../../math/statistics.js";
import type { Q15Channels } from "../../mobile/channels.js";
import { withSubbands } from "../../schemes/grid.js";
import type { Deployment } from "../deployment.js";
import { type COptions, codebookFiles, exportC } from "../export-c.js";
import { firmwareOf } from "../firmwares.js";
import { unitsOf } from "../profile/units.js";
import { channelWords, chosenBy, chosenWords, decidedBy, noiseWords } from "../self-test/answers.js";
import { arraysInC } from "../self-test/c.js";
import { firmwareFiles } from "../templates.js";
import { type Bound, boundOf } from "./cycles/bound.js";
import type { Measurement, Trials } from "./cycles/measure.js";
import { measureTrials, USUAL_TRACE } from "./cycles/measure.js";
import { Rounds } from "./cycles/rounds.js";
import { type BuildOptions, CORES, compilerFlags, type Linker, withLibrary } from "./qemu.js";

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
  /** A bound that no channel passes. Null where finding it would take too long. */
  worstInstructions: number | null;
  worstCycles: number | null;
  worstCyclesLow: number | null;
  worstCyclesHigh: number | null;
  /** In flash, with its tree. */
  codebookBytes: number;
}

export interface BoardOptions extends Omit<COptions, "name">, BuildOptions {
  /** Channels that between them take each loop through its most rounds, if the worst case is wanted. */
  probes?: Q15Channels;
  /** With it, the channels and the probes are whole subbands of this many. */
  subband?: number;
}

/** The board has 4 MiB of flash, and the vectors need some. */
const MAX_CODEBOOK_BYTES = 3.5 * 2 ** 20;

/** Generating an entry takes up to 1000 instructions, so one decision past this takes the emulator ten seconds. */
const MAX_GENERATED_ENTRIES = 2 ** 20;

/** The probes are not followed past so many instructions in all, which take about a minute. */
const MAX_PROBE_TRACE = 2e8;

export function fitsBoard({ scheme, codebook, codewords, tree }: Deployment): boolean {
  const entries = (scheme.contents.list?.size ?? 0) * codebook.tx;
  return codewords.byteLength + tree.byteLength <= MAX_CODEBOOK_BYTES && entries <= MAX_GENERATED_ENTRIES;
}

/** The kernel and its headers. */
export function kernelFiles(deployment: Deployment, boundsChecks: boolean): FolderFiles {
  const files = Object.entries({ ...firmwareFiles("c"), ...codebookFiles(deployment, boundsChecks) });
  return Object.fromEntries(files.filter(([name]) => name === "qbc.c" || !name.endsWith(".c")));
}

/** The words of one trial. */
type Trial = Record<"inputs" | "noises" | "answers", number[]>;

/** What a decision starts from is made beforehand. A carrier's noises are then in its forms. */
function decidingTrials({ mobile, scheme }: Deployment, channels: Q15Channels, carrier?: number): Trial[] {
  const { inputWords } = firmwareOf(scheme);
  return decidedBy(mobile, scheme, channels, carrier).map(({ channels: own, feedback, record }) => ({
    inputs: inputWords ? [...inputWords(scheme, own)] : channelWords(own),
    noises: noiseWords(own).slice(0, 1),
    answers: [...feedback, ...record],
  }));
}

function subbandTrials({ mobile, scheme }: Deployment, channels: Q15Channels, subband: number): Trial[] {
  return unitsOf(channels, subband).map((own) => ({
    inputs: channelWords(own),
    noises: noiseWords(own),
    answers: chosenWords(chosenBy(mobile, scheme, own)),
  }));
}

export function decisionTrials(deployment: Deployment, channels: Q15Channels, options: BoardOptions): Trials {
  const { unit } = withSubbands(deployment.scheme.grid, options.subband);
  const subband = unit === "subband" ? options.subband : undefined;
  const trials = subband
    ? subbandTrials(deployment, channels, subband)
    : decidingTrials(deployment, channels, options.subband);
  const files = {
    ...codebookFiles(deployment, options.boundsChecks),
    "profile.c": firmwareFiles("cortex-m4")["profile.c"],
  };
  return {
    count: trials.length,
    program(numbers) {
      const all = (name: keyof Trial): number[] => numbers.flatMap((i) => trials[i][name]);
      const arrays = arraysInC("profile", { inputs: all("inputs"), noises: all("noises"), answers: all("answers") });
      return { ...files, "profile_inputs.h": `${subband ? `#define PROFILE_SUBBAND ${subband}\n` : ""}${arrays}` };
    },
  };
}

export function boardCost(measured: Measurement, { core = "cortex-m4", boundsChecks }: BoardOptions): BoardCost {
  const { reports, mean, most } = measured;
  return {
    vectorsPass: reports.mismatches[0] === 0,
    compilerFlags: compilerFlags(core).join(" "),
    boundsChecks,
    cyclesPerDecision: mean.nominal,
    cyclesLow: mean.low,
    cyclesHigh: mean.high,
    mostCycles: most.nominal,
    mostCyclesLow: most.low,
    mostCyclesHigh: most.high,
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
  const typical = scheme.cost.effort * codebook.tx * (storage === "generated" ? 300 : 6 * rx);
  const traced = 5 * typical + Math.min(probes * typical * 4, MAX_PROBE_TRACE);
  return 12 + (slowdown * (4 * trials * typical + 20 * traced)) / 1e8;
}

/**
 * Follows the probes through the very code that ships. A list's search rules most codewords out, so a stored list is
 * searched once more with every codeword zero. No best one is then ever found, and nothing is ruled out.
 */
export async function loopRounds(
  link: Linker,
  deployment: Deployment,
  probes: Q15Channels,
  options: BoardOptions,
): Promise<Rounds | undefined> {
  const { count, program } = decisionTrials(deployment, probes, options);
  const usual = program([...Array(count).keys()]);
  const blank = { ...deployment, codewords: new Uint32Array(deployment.codewords.length) };
  const isScreened = deployment.scheme.contents.list !== undefined && blank.codewords.length > 0;
  const programs = isScreened ? [usual, { ...usual, ...codebookFiles(blank, options.boundsChecks) }] : [usual];
  const firmwares = await Promise.all(programs.map(link));
  const counts = await Promise.all(firmwares.map(({ run }) => run()));
  if (total(counts.flatMap(({ instructions }) => instructions)) > MAX_PROBE_TRACE) return undefined;
  // The two programs differ only in constants of one size, so their code lies at the same addresses.
  const runs = await Promise.all(firmwares.map(({ follow }) => follow()));
  return new Rounds(
    runs[0].code,
    runs.flatMap(({ paths }) => paths),
  );
}

async function worstCase(link: Linker, deployment: Deployment, options: BoardOptions): Promise<Bound | undefined> {
  const { probes, core = "cortex-m4" } = options;
  const rounds = probes && (await loopRounds(link, deployment, probes, options));
  return rounds && boundOf(rounds, CORES[core].timing);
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
  const [measured, tested, worst] = await withLibrary(kernelFiles(deployment, options.boundsChecks), options, (link) =>
    Promise.all([
      measureTrials(link, decisionTrials(deployment, channels, options)),
      link(selfTest).then(({ run }) => run()),
      worstCase(link, deployment, options),
    ]),
  );
  const cost = boardCost(measured, options);
  if (worst && worst.nominal < cost.mostCycles)
    throw new Error(`a trial took ${cost.mostCycles} cycles, and the bound is ${worst.nominal}`);
  return {
    ...cost,
    vectorsPass: cost.vectorsPass && tested.self_test[0] === 0,
    worstInstructions: worst?.instructions ?? null,
    worstCycles: worst?.nominal ?? null,
    worstCyclesLow: worst?.low ?? null,
    worstCyclesHigh: worst?.high ?? null,
    codebookBytes: codewords.byteLength + tree.byteLength,
  };
}
