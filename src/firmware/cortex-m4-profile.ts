import type { FolderFiles } from "../formats/folder.js";
import { InputError } from "../input-error.js";
import { total } from "../math/statistics.js";
import type { Q15Channels } from "../mobile/channels.js";
import { answersInC, knownAnswers } from "./answers.js";
import type { Deployment } from "./deployment.js";
import { firmwareFiles } from "./export.js";
import { type COptions, exportC } from "./export-c.js";
import { COMPILER_FLAGS, runOnCortexM4 } from "./qemu.js";

/** A decision is that of one channel, or that of a whole subband with all its weights. */
export interface CortexM4Profile {
  /** The self-test passed, and every decision had the WebAssembly kernel's bits. */
  vectorsPass: boolean;
  compilerFlags: string;
  boundsChecks: boolean;
  /** Instructions, not cycles: QEMU has no pipeline and no wait states. */
  instructionsPerDecision: number;
  mostInstructions: number;
  /** On degenerate channels too, where no screen skips and each codeword beats the last. Null where that would take too long to emulate. */
  worstInstructions: number | null;
  /** Start-up code, the library, and what they take from libgcc and libc; not the codebook. */
  flashBytes: number;
  /** The workspace, a channel, a decision and the stack. */
  ramBytes: number;
  stackBytes: number;
  /** In flash, with its tree. */
  codebookBytes: number;
}

/** The board has 4 MiB of flash, and the vectors need some. */
const MAX_CODEBOOK_BYTES = 3.5 * 2 ** 20;

/** Generating an entry takes up to 1000 instructions, so one decision past this takes the emulator ten seconds. */
const MAX_GENERATED_ENTRIES = 2 ** 20;

/** The same limit where every codeword meets the exact metric, in codewords times the entries of a basis. */
const MAX_WORST_ENTRIES = 2 ** 22;

function worstEntries({ scheme, codebook, rx }: Deployment): number {
  return (scheme.list?.size ?? 0) * rx * (codebook.tx + rx);
}

export function profileProgram(deployment: Deployment, channels: Q15Channels, subband?: number): string {
  const inputs = answersInC("profile", knownAnswers(deployment, channels, subband));
  const source = firmwareFiles("cortex-m4")["profile.c"].toString();
  return source.replace(
    '#include "profile_inputs.h"',
    `${subband ? `#define PROFILE_SUBBAND ${subband}\n` : ""}${inputs}`,
  );
}

/** Roughly: three compilations, and an emulator that runs 10⁸ instructions a second. */
export function estimatedSeconds(
  deployment: Deployment,
  trials: number,
  probes: number,
  boundsChecks: boolean,
): number {
  const typical =
    deployment.scheme.effort * deployment.codebook.tx * (deployment.storage === "generated" ? 300 : 6 * deployment.rx);
  const worst = worstEntries(deployment) > MAX_WORST_ENTRIES ? 0 : typical + 70 * worstEntries(deployment);
  return 12 + (4 * trials * typical + probes * worst * (boundsChecks ? 3 : 1)) / 1e8;
}

export interface CortexM4Options extends Omit<COptions, "name"> {
  /** The channels on which to find the worst case, if it is wanted. */
  probes?: Q15Channels;
  /** With it, the channels and the probes are whole subbands of this many. */
  subband?: number;
}

function worstInstructions(
  files: FolderFiles,
  deployment: Deployment,
  { probes, subband }: CortexM4Options,
): number | null {
  if (!probes || worstEntries(deployment) > MAX_WORST_ENTRIES) return null;
  const program = { "profile.c": profileProgram(deployment, probes, subband) };
  return Math.max(...runOnCortexM4(program, files, ["-include", "worst_case.h"])[0].instructions);
}

/** The same decisions with the opposite choice of bounds checks. */
export type OtherBuild = Pick<CortexM4Profile, "boundsChecks" | "instructionsPerDecision" | "flashBytes">;

export function profileOtherBuild(deployment: Deployment, channels: Q15Channels, options: CortexM4Options): OtherBuild {
  const boundsChecks = !options.boundsChecks;
  const [{ instructions, flash }] = runOnCortexM4(
    { "profile.c": profileProgram(deployment, channels, options.subband) },
    exportC(deployment, { boundsChecks }),
  );
  return { boundsChecks, instructionsPerDecision: total(instructions) / instructions.length, flashBytes: flash[0] };
}

export function profileCortexM4(
  deployment: Deployment,
  channels: Q15Channels,
  options: CortexM4Options,
): CortexM4Profile {
  const { scheme, codebook, codewords, tree } = deployment;
  const codebookBytes = codewords.byteLength + tree.byteLength;
  if (codebookBytes > MAX_CODEBOOK_BYTES || (scheme.list?.size ?? 0) * codebook.tx > MAX_GENERATED_ENTRIES) {
    throw new InputError(
      `codebook ${codebook.name} is too large for the emulated board, which stores 3.5 MiB or generates 2^20 entries; use a smaller one`,
    );
  }
  const files = exportC(deployment, options);
  const programs = {
    "profile.c": profileProgram(deployment, channels, options.subband),
    "self_test.c": firmwareFiles("cortex-m4")["self_test.c"],
  };
  const [reports, selfTest] = runOnCortexM4(programs, files);
  const { instructions, stack } = reports;
  const mostInstructions = Math.max(...instructions);
  const worst = worstInstructions(files, deployment, options);
  return {
    vectorsPass: selfTest.self_test[0] === 0 && reports.mismatches[0] === 0,
    compilerFlags: COMPILER_FLAGS.join(" "),
    boundsChecks: options.boundsChecks,
    instructionsPerDecision: total(instructions) / instructions.length,
    mostInstructions,
    worstInstructions: worst && Math.max(worst, mostInstructions),
    flashBytes: reports.flash[0],
    ramBytes: reports.static[0] + stack[0],
    stackBytes: stack[0],
    codebookBytes,
  };
}
