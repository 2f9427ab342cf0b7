// A profile on an emulated core, for a terminal.

import type { BoardCost, BoardProfile, OtherBuild } from "../../deploy/board/board-profile.js";
import type { Core } from "../../deploy/board/qemu.js";
import { CORES } from "../../deploy/board/qemu.js";
import { bar, grouped, percent, textList, textTable } from "./text.js";

export interface BoardSetting {
  core: Core;
  /** In MHz. */
  clock?: number;
  verbose?: boolean;
}

type Counts = [
  name: string,
  low?: number | null,
  nominal?: number | null,
  high?: number | null,
  instructions?: number | null,
];

/** `more` are rows for the table of cycles, and `flashNote` follows the code's size. */
export function describeBoardCost(
  cost: BoardCost,
  { core, clock, verbose }: BoardSetting,
  more: Counts[] = [],
  flashNote = "",
): string[] {
  const counts: Counts[] = [
    ["mean", cost.cyclesLow, cost.cyclesPerDecision, cost.cyclesHigh, cost.instructionsPerDecision],
    ["slowest trial", cost.mostCyclesLow, cost.mostCycles, cost.mostCyclesHigh, cost.mostInstructions],
    ...more,
  ];
  const rows = counts.map(([name, ...figures]) => [
    name,
    ...figures.map((figure) => (figure ? grouped(figure) : "-")),
    ...(clock ? [figures[1] ? (figures[1] / clock).toFixed(1) : "-"] : []),
  ]);
  const functions = Object.entries(cost.cyclesByFunction).map(([name, cycles]) => {
    const share = cycles / cost.cyclesPerDecision;
    return [name, grouped(cycles), percent(share, 1), bar(share)];
  });
  return [
    `${CORES[core].name}, bounds checks ${cost.boundsChecks ? "on" : "off"}. The cycles are Arm's timings for the code that ran under QEMU.\nFlash wait states and interrupts come on top.`,
    textTable(["", "low", "nominal cycles", "high", "instructions", ...(clock ? [`µs at ${clock} MHz`] : [])], rows),
    ...(verbose ? [textTable(["function", "nominal cycles", "share", ""], functions)] : []),
    textList([
      ["vectors", cost.vectorsPass ? "pass" : "FAIL"],
      ["flash", `${grouped(cost.flashBytes)} bytes${flashNote}`],
      ["RAM", `${grouped(cost.ramBytes)} bytes, of which ${grouped(cost.stackBytes)} are stack`],
    ]),
  ];
}

export function describeBoardProfile(
  profile: BoardProfile & { storage: string; otherBuild: OtherBuild },
  setting: BoardSetting,
): string[] {
  const { otherBuild: other, worstCyclesLow, worstCycles, worstCyclesHigh, worstInstructions } = profile;
  const worst: Counts = ["worst case", worstCyclesLow, worstCycles, worstCyclesHigh, worstInstructions];
  const codebook = `, and ${grouped(profile.codebookBytes)} for the ${profile.storage} codebook`;
  return [
    ...describeBoardCost(profile, setting, [worst], codebook),
    ...(worstCycles === null ? ["The worst case is not worked out: the emulator would take too long."] : []),
    `With bounds checks ${other.boundsChecks ? "on, as qbc export has them by default" : "off"}, a decision takes ${grouped(other.cyclesPerDecision)} cycles on average, and the code ${grouped(other.flashBytes)} bytes.`,
  ];
}
