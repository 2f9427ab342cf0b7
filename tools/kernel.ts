// AssemblyScript source → an optimised module, for one target of asconfig.json.

import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import asc from "assemblyscript/asc";
import binaryen from "binaryen";

/** "c" is the scalar build with the C_OPERATORS left as calls. */
export type Target = "scalar" | "simd" | "c" | "checked" | "checked-simd";

export interface CompiledKernel {
  path: string;
  /** The module to ship. */
  bytes: Uint8Array;
  /** Function names, in the module's order. */
  names: string[];
  /** For each exported function, the numbers of all those that a call to it can reach. */
  reach: Record<string, number[]>;
}

/** The profiler tells the stages of a decision apart by these functions. */
export const STAGE_FUNCTIONS = [
  "buildBasis",
  "addToSubband",
  "searchCodebook",
  "searchStaged",
  "searchStaged16",
  "searchNr",
  "computeWeights",
];

/** The profiler counts or reports by these functions, so they stay functions. */
const NEVER_INLINED = [
  ...STAGE_FUNCTIONS,
  "combineSamples",
  "exactMetric",
  "consider",
  "scoreCodeword",
  "scoreGroups",
  "searchGroupsSimd",
  "scanGroupScalar",
];

/** These run once a call, so copies of them would only make the SIMD build larger. */
const CHECKS = ["isBeside", "holdsChannels", "checkStaged", "checkDescriptor", "checkSearch", "txOf"];

/** qbc_operators.h may put its own versions in place of these, which use what a core has and WebAssembly lacks. */
export const C_OPERATORS = [
  "addPair",
  "addCross",
  "addPairWide",
  "addCrossWide",
  "divide",
  "mac",
  "innerProduct",
  "sampleProduct",
  "rowProducts",
  "applyColumns",
  "addProducts",
  "pairOfSums",
  "addHalves",
  "timesQ15",
  "saturate16",
];

/** Rewrites a source file on its way to the compiler. Tests use it to plant a fault. */
export type SourceEdit = (path: string, source: string) => string;

async function compile(target: Target, edit: SourceEdit): Promise<{ path: string; bytes: Uint8Array }> {
  let output: { path: string; bytes: Uint8Array } | undefined;
  const { error, stderr } = await asc.main(["--target", target], {
    readFile: (name, base) =>
      readFile(resolve(base, name), "utf8").then(
        (source) => edit(name, source),
        () => null,
      ),
    writeFile: (path, contents) => {
      if (typeof contents !== "string") output = { path, bytes: contents };
    },
  });
  if (error || !output) throw new Error(`asc failed for ${target}: ${error?.message}\n${stderr.toString()}`);
  return output;
}

function optimise(module: binaryen.Module, target: Target): void {
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  // The 1.0 build must stay small: it inlines the fixed-point operators everywhere, and nothing large twice.
  binaryen.setAlwaysInlineMaxSize(target === "simd" ? 200 : 20);
  binaryen.setFlexibleInlineMaxSize(40);
  for (const name of [...NEVER_INLINED, ...(target === "c" ? C_OPERATORS : target === "simd" ? CHECKS : [])]) {
    binaryen.setPassArgument("no-inline", `*/${name}`);
    module.runPasses(["no-inline"]);
  }
  module.optimize();
  if (target === "scalar") binaryen.setShrinkLevel(2);
  module.optimize();
  module.runPasses(["strip-producers", "strip-target-features"]);
}

function reachOf(module: binaryen.Module): CompiledKernel["reach"] {
  const functions = Array.from({ length: module.getNumFunctions() }, (_, i) =>
    binaryen.getFunctionInfo(module.getFunctionByIndex(i)),
  );
  const numberOf = (name: string): number => functions.findIndex((each) => each.name === name);
  const callees = functions.map(({ body }) =>
    Array.from(binaryen.emitText(body).matchAll(/\(call \$(\S+?)\)*$/gm), ([, name]) => numberOf(name)),
  );
  if (callees.flat().includes(-1)) throw new Error("binaryen's text has changed its form");
  const exports = Array.from({ length: module.getNumExports() }, (_, i) =>
    binaryen.getExportInfo(module.getExportByIndex(i)),
  ).filter(({ kind }) => kind === binaryen.ExternalFunction);
  return Object.fromEntries(
    exports.map(({ name, value }) => {
      const reached = new Set([numberOf(value)]);
      for (const number of reached) for (const callee of callees[number]) reached.add(callee);
      return [name, [...reached]];
    }),
  );
}

export async function compileKernel(target: Target, edit: SourceEdit = (_, source) => source): Promise<CompiledKernel> {
  const { path, bytes } = await compile(target, edit);
  binaryen.setDebugInfo(true);
  const module = binaryen.readBinary(bytes);
  try {
    module.setFeatures(target.endsWith("simd") ? binaryen.Features.SIMD128 : binaryen.Features.MVP);
    optimise(module, target);
    if (!module.validate()) throw new Error(`the ${target} build uses a feature that it must not`);
    const names = Array.from({ length: module.getNumFunctions() }, (_, i) =>
      binaryen.getFunctionInfo(module.getFunctionByIndex(i)).name.replace(/.*\//, ""),
    );
    // A checked build keeps its names, so that a trap's stack trace shows the broken claim.
    binaryen.setDebugInfo(target.startsWith("checked"));
    return { path, bytes: module.emitBinary(), names, reach: reachOf(module) };
  } finally {
    module.dispose();
  }
}
