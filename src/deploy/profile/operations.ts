// Executed WebAssembly operations, by stage and by class.

import { readFileSync } from "node:fs";
import { buildProduct } from "../../build-products.js";
import { GROUP_SIZE } from "../../codebook/cone-tree.js";
import { KernelInstance } from "../../kernel/abi.js";
import { total } from "../../math/statistics.js";
import type { Q15Channels } from "../../mobile/channels.js";
import type { Build } from "../../mobile/kernel.js";
import { type MobileOptions, WasmMobile } from "../../mobile/wasm-mobile.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import { functionNames } from "./code-size.js";
import { type HookImports, OPERATION_CLASSES, type OperationClass, type Operations, takeCount } from "./counters.js";
import { decideUnits, unitsOf } from "./units.js";

/** "entry" is the checking of arguments, and what lies between the other stages. */
export const PROFILE_STAGES = ["entry", "basis", "search", "weights"] as const;
export type ProfileStage = (typeof PROFILE_STAGES)[number];
export type StageOperations = Record<ProfileStage, Operations>;

const STAGE_FUNCTIONS: Record<string, ProfileStage> = {
  buildBasis: "basis",
  addToSubband: "basis",
  searchCodebook: "search",
  searchStaged: "search",
  searchStaged16: "search",
  searchNr: "search",
  computeWeights: "weights",
};

/** The share of the codewords that each screen lets through; 1 where a screen is not in use. */
export interface ScreenShares {
  index: number;
  score: number;
}

/**
 * Cycles at zero wait states, from the Cortex-M4 Technical Reference Manual (ARM 100166), table 3-1.
 * A divide is taken at its slowest, and a branch as taken, with a refill of two cycles.
 */
const CORTEX_M4_CYCLES: Operations = {
  multiply: 1,
  divide: 12,
  add: 1,
  logic: 1,
  load: 2,
  store: 2,
  branch: 3,
  local: 0,
};

export function totalOperations(operations: Operations): number {
  return total(Object.values(operations));
}

export function estimatedCycles(operations: Operations): number {
  return total(OPERATION_CLASSES.map((name) => operations[name] * CORTEX_M4_CYCLES[name]));
}

function byClass(count: (name: OperationClass) => number): Operations {
  return Object.fromEntries(OPERATION_CLASSES.map((name) => [name, count(name)])) as Operations;
}

function byStage(count: (stage: ProfileStage, name: OperationClass) => number): StageOperations {
  return Object.fromEntries(
    PROFILE_STAGES.map((stage) => [stage, byClass((name) => count(stage, name))]),
  ) as StageOperations;
}

export function overAllStages(stages: StageOperations): Operations {
  return byClass((name) => total(PROFILE_STAGES.map((stage) => stages[stage][name])));
}

/** Above any real metric, so that the screens let everything through. */
const BLINDING_METRIC = 1n << 61n;

/** An instance of the shipped module with counters in it. */
export function countingInstance(build: Build, given: Partial<HookImports> = {}): KernelInstance {
  const hooks: HookImports = {
    enter() {},
    leave() {},
    observe: (lanes) => lanes,
    replace: (metric) => metric,
    ...given,
  };
  const module = new WebAssembly.Module(readFileSync(buildProduct(`lib/deploy/profile/counting.${build}.wasm`)));
  return new KernelInstance(module, false, { hooks });
}

export class OperationCounter {
  private readonly mobile: WasmMobile<AnyCodebook>;
  private readonly names: string[];
  private counts = byStage(() => 0);
  private stage: ProfileStage = "entry";
  /** While this is set, each exact metric in the search is replaced by one just below the last. */
  private fallingMetric?: bigint;
  /** By the SIMD build, which takes them as a mask. */
  private groupsEntered = 0;

  constructor(
    build: Build,
    codebook: AnyCodebook,
    options: MobileOptions,
    private readonly subband?: number,
  ) {
    this.names = functionNames(build);
    const hooks: HookImports = {
      enter: (index) => this.beginStage(STAGE_FUNCTIONS[this.names[index]]),
      leave: () => this.beginStage("entry"),
      observe: (lanes) => {
        for (let left = BigInt.asUintN(64, lanes); left !== 0n; left &= left - 1n) this.groupsEntered++;
        return lanes;
      },
      replace: (metric) =>
        this.fallingMetric !== undefined && this.stage === "search" ? this.fallingMetric-- : metric,
    };
    this.mobile = new WasmMobile(countingInstance(build, hooks), codebook, options);
    // A profile is of the calls that need the least memory, as on the board.
    this.mobile.usesBatches = false;
  }

  private beginStage(stage: ProfileStage): void {
    for (const name of OPERATION_CLASSES) this.counts[this.stage][name] += takeCount(this.mobile.kernel.exports, name);
    this.stage = stage;
  }

  private count(run: () => void): StageOperations {
    this.beginStage("entry");
    this.counts = byStage(() => 0);
    run();
    this.beginStage("entry");
    return structuredClone(this.counts);
  }

  /** For each channel or subband, in a call of its own. */
  decisions(channels: Q15Channels, onEach?: () => void): StageOperations[] {
    return unitsOf(channels, this.subband).map((unit) => {
      const counts = this.count(() => decideUnits(this.mobile, unit, this.subband));
      onEach?.();
      return counts;
    });
  }

  typical(channels: Q15Channels, onEach?: () => void): StageOperations {
    const counts = this.decisions(channels, onEach);
    return byStage((stage, name) => total(counts.map((count) => count[stage][name])) / counts.length);
  }

  /** Every codeword passes every screen and beats the one before; each count is the most over the probes. */
  worst(probes: Q15Channels, onEach?: () => void): StageOperations {
    this.fallingMetric = BLINDING_METRIC;
    const counts = this.decisions(probes, onEach);
    this.fallingMetric = undefined;
    return byStage((stage, name) => Math.max(...counts.map((count) => count[stage][name])));
  }

  /** For each instant of a long block. The data path has no branch on its data. */
  combining(rx: number): Operations {
    const [one, two] = [1, 2].map(
      (instants) =>
        this.count(() => this.mobile.combine(new Float64Array(2 * rx), new Int16Array(2 * rx * instants))).entry,
    );
    return byClass((name) => two[name] - one[name]);
  }

  screenShares(channels: Q15Channels, onEach?: () => void): ScreenShares {
    const size = this.mobile.scheme.contents.list?.size;
    if (!size) return { index: 1, score: 1 };
    const calls = (name: string): number =>
      this.names.includes(name) ? takeCount(this.mobile.kernel.exports, `calls${this.names.indexOf(name)}`) : 0;
    for (const name of ["consider", "scanGroupScalar"]) calls(name);
    this.groupsEntered = 0;
    const count = this.decisions(channels, onEach).length;
    const entered = (GROUP_SIZE * (this.groupsEntered + calls("scanGroupScalar"))) / count + (size % GROUP_SIZE);
    return {
      index: this.mobile.loaded.storage === "indexed" ? entered / size : 1,
      score: calls("consider") / count / size,
    };
  }
}
