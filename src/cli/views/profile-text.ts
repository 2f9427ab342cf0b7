import { OPERATION_CLASSES, type Operations } from "../../deploy/profile/counters.js";
import type { HostProfile } from "../../deploy/profile/host-profile.js";
import {
  overAllStages,
  PROFILE_STAGES,
  type StageOperations,
  totalOperations,
} from "../../deploy/profile/operations.js";
import type { PredictorHostProfile } from "../../deploy/profile/predictor-profile.js";
import type { Timing } from "../../deploy/profile/timing.js";
import { type Cell, grouped, percent, textList, textTable } from "./text.js";

function operationRow(name: string, operations: Operations): Cell[] {
  return [
    name,
    ...OPERATION_CLASSES.map((operationClass) => grouped(operations[operationClass])),
    grouped(totalOperations(operations)),
  ];
}

function stageRows(label: string, stages: StageOperations): Cell[][] {
  return [
    operationRow(label, overAllStages(stages)),
    ...PROFILE_STAGES.map((stage) => operationRow(`  ${stage}`, stages[stage])),
  ];
}

function timingRow(build: string, { nsPerDecision, singleNs }: Timing): Cell[] {
  return [build, ...[nsPerDecision, ...Object.values(singleNs)].map(grouped)];
}

function functionLines(functionBytes: HostProfile["functionBytes"]): string {
  return `${Object.entries(functionBytes)
    .map(([name, bytes]) => `${name}:${bytes}`)
    .join(" ")} `
    .replace(/(.{1,98}) /g, "  $1\n")
    .trimEnd();
}

/** The few numbers that a budget needs. */
export function summariseHostProfile(profile: HostProfile): string {
  const codebookBytes = profile.codebookBytes + profile.indexBytes;
  const microseconds = ({ nsPerDecision }: Timing): number => Number((nsPerDecision / 1000).toPrecision(3));
  return textList([
    ["code", `${grouped(profile.moduleBytes)} bytes, the ${profile.build} build`],
    [
      "memory",
      `${grouped(profile.ramBytes)} bytes, of which ${grouped(codebookBytes)} are the ${profile.storage} codebook`,
    ],
    [
      "operations",
      `${grouped(profile.typical.operations)} on average, ${grouped(profile.worst.operations)} on the worst channel tried`,
    ],
    ["time on this host", `${microseconds(profile)} µs with SIMD, ${microseconds(profile.scalarTiming)} µs without`],
  ]);
}

export function detailHostProfile(profile: HostProfile): string[] {
  const { build, typical, worst, screens } = profile;
  return [
    `Code of the ${build} build: ${grouped(profile.moduleBytes)} bytes. By function:\n${functionLines(profile.functionBytes)}`,
    textTable(
      ["Memory", "bytes"],
      [
        ["  static", grouped(profile.staticBytes)],
        ["  workspace", grouped(profile.workspaceBytes)],
        ["    its measured high-water mark", grouped(profile.workspaceHighWaterBytes)],
        [`  codebook, ${profile.storage}`, grouped(profile.codebookBytes)],
        ["  tree", grouped(profile.indexBytes)],
        ["  all, with a channel and a decision", grouped(profile.ramBytes)],
      ],
    ),
    textTable(
      ["WebAssembly operations", ...OPERATION_CLASSES, "all"],
      [
        ...stageRows("typical decision", typical.stages),
        ...stageRows("worst: no screen skips", worst.stages),
        operationRow("combining, each sample", profile.combiningPerSample),
      ],
    ),
    textList([["Codewords past each screen", `tree ${percent(screens.index)}, score ${percent(screens.score, 3)}`]]),
    textTable(
      ["Time on this host, ns", "batched", "one a call: p50", "p90", "p99", "max"],
      [timingRow("  simd", profile), timingRow("  scalar", profile.scalarTiming)],
    ),
  ];
}

export function summarisePredictorProfile(profile: PredictorHostProfile): string {
  return textList([
    ["module", `${grouped(profile.moduleBytes)} bytes, the ${profile.build} build`],
    ["RAM", `${grouped(profile.ramBytes)} bytes`],
    [
      "operations",
      `${grouped(profile.operationsPerPrediction)} on the mean, and at most ${grouped(profile.mostOperations)}`,
    ],
    ["time", `${(profile.nsPerPrediction / 1000).toPrecision(3)} µs on this machine`],
  ]);
}
