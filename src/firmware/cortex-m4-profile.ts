import type { VectorSet } from "../conformance/vector-set.js";
import type { FolderFiles } from "../formats/folder.js";
import { InputError } from "../input-error.js";
import { total } from "../math/statistics.js";
import type { Q15Channels } from "../mobile/channels.js";
import { type Deployment, knownAnswers } from "./deployment.js";
import { answersInC, exportC, firmwareFiles } from "./export.js";
import { COMPILER_FLAGS, runOnCortexM4 } from "./qemu.js";

export interface CortexM4Profile {
  /** The self-test passed, and every decision had the WebAssembly kernel's bits. */
  vectorsPass: boolean;
  compilerFlags: string;
  boundsChecks: boolean;
  /** Instructions, not cycles: QEMU has no pipeline and no wait states. */
  instructionsPerDecision: number;
  mostInstructions: number;
  /** Where no screen skips anything and each codeword beats the last. Null where the counter would wrap. */
  worstInstructions: number | null;
  /** Start-up code, the library, and what they take from libgcc and libc; not the codebook. */
  flashBytes: number;
  /** The workspace, a channel, a decision and the stack. */
  ramBytes: number;
  stackBytes: number;
  /** In flash, with its index. */
  codebookBytes: number;
}

/** The board has 4 MiB of flash, and the vectors need some. */
const MAX_CODEBOOK_BYTES = 3.5 * 2 ** 20;

/** Generating an entry takes up to 1000 instructions with bounds checks, and the counter wraps at 1.3·10⁹. */
const MAX_GENERATED_ENTRIES = 2 ** 20;

/** The same limit where every codeword meets the exact metric, in codewords times the entries of a basis. */
const MAX_WORST_ENTRIES = 2 ** 22;

/** Makes each exact metric come out just below the last, and above any that could tighten a screen. */
function blinded(kernel: string): string {
  const definition = /^static u64 kernel_exactMetric\((.*)\) \{$/m.exec(kernel);
  if (!definition) throw new Error("the translated kernel has no exactMetric");
  const names = definition[1].split(", ").map((parameter) => parameter.split(" ").at(-1));
  return `${kernel.replace(definition[0], definition[0].replace("kernel_", "true_"))}
${definition[0]}
  static u32 fallen;
  static volatile u64 computed;
  computed = true_exactMetric(${names.join(", ")});
  return ((u64)1 << 61) - ++fallen;
}
`;
}

function withProgram(files: FolderFiles, deployment: Deployment, channels: Q15Channels): FolderFiles {
  const inputs = answersInC("profile", knownAnswers(deployment, channels));
  return { ...files, "profile.c": firmwareFiles("cortex-m4")["profile.c"], "profile_inputs.h": inputs };
}

function worstInstructions(files: FolderFiles, deployment: Deployment, probes: Q15Channels): number | null {
  const { codebook, rx } = deployment;
  if (codebook.size * rx * (codebook.tx + rx) > MAX_WORST_ENTRIES) return null;
  const changed = {
    "qbc_kernel.inc": blinded(String(files["qbc_kernel.inc"])),
    "qbc_self_test.c": "int qbc_self_test(void) { return 0; }",
  };
  return Math.max(...runOnCortexM4(withProgram({ ...files, ...changed }, deployment, probes)).instructions);
}

/** Roughly: two compilations, and an emulator that runs 10⁸ instructions a second. */
export function estimatedSeconds(
  { codebook, rx, storage }: Deployment,
  trials: number,
  probes: number,
  boundsChecks: boolean,
): number {
  const entries = codebook.size * codebook.tx;
  const worstEntries = codebook.size * rx * (codebook.tx + rx);
  const typical = entries * (storage === "generated" ? 300 : 6 * rx);
  const worst = worstEntries > MAX_WORST_ENTRIES ? 0 : typical + 70 * worstEntries;
  return 6 + ((trials * typical + probes * worst) * (boundsChecks ? 3 : 1)) / 1e8;
}

export interface CortexM4Options {
  boundsChecks: boolean;
  /** For the self-test, instead of the export's own. */
  vectors?: VectorSet;
  /** The channels on which to find the worst case, if it is wanted. */
  probes?: Q15Channels;
}

export function profileCortexM4(
  deployment: Deployment,
  channels: Q15Channels,
  { boundsChecks, vectors, probes }: CortexM4Options,
): CortexM4Profile {
  const { codebook, codewords, index } = deployment;
  const codebookBytes = codewords.byteLength + index.byteLength;
  if (codebookBytes > MAX_CODEBOOK_BYTES || codebook.size * codebook.tx > MAX_GENERATED_ENTRIES) {
    throw new InputError(
      `codebook ${codebook.name} is too large for the emulated board, which stores 3.5 MiB or generates 2^20 entries; use a smaller one`,
    );
  }
  const files = exportC(deployment, boundsChecks, vectors);
  const reports = runOnCortexM4(withProgram(files, deployment, channels));
  const { instructions, stack } = reports;
  return {
    vectorsPass: reports.self_test[0] === 0 && reports.mismatches[0] === 0,
    compilerFlags: COMPILER_FLAGS.join(" "),
    boundsChecks,
    instructionsPerDecision: total(instructions) / instructions.length,
    mostInstructions: Math.max(...instructions),
    worstInstructions: probes ? worstInstructions(files, deployment, probes) : null,
    flashBytes: reports.flash[0],
    ramBytes: reports.static[0] + stack[0],
    stackBytes: stack[0],
    codebookBytes,
  };
}
