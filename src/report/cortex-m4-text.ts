import type { CortexM4Profile } from "../firmware/cortex-m4-profile.js";
import { grouped, textList } from "./text.js";

export function describeCortexM4Profile(profile: CortexM4Profile & { storage: string }): string[] {
  return [
    `Cortex-M4 under QEMU, bounds checks ${profile.boundsChecks ? "on" : "off"}. These are instructions, not cycles.`,
    textList([
      ["vectors", profile.vectorsPass ? "pass" : "FAIL"],
      [
        "instructions a decision",
        `${grouped(profile.instructionsPerDecision)} on average, ${grouped(profile.mostInstructions)} at most in these trials`,
      ],
      [
        "  in the worst case",
        profile.worstInstructions === null ? "too many to count" : grouped(profile.worstInstructions),
      ],
      [
        "flash",
        `${grouped(profile.flashBytes)} bytes, and ${grouped(profile.codebookBytes)} for the ${profile.storage} codebook`,
      ],
      ["RAM", `${grouped(profile.ramBytes)} bytes, of which ${grouped(profile.stackBytes)} are stack`],
    ]),
  ];
}
