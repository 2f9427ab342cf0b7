import type { CortexM4Profile, OtherBuild } from "../firmware/cortex-m4-profile.js";
import { grouped, textList } from "./text.js";

export function describeCortexM4Profile(
  profile: CortexM4Profile & { storage: string; otherBuild: OtherBuild },
): string[] {
  const { otherBuild: other } = profile;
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
        profile.worstInstructions === null
          ? "not counted: the emulator would take too long"
          : grouped(profile.worstInstructions),
      ],
      [
        "flash",
        `${grouped(profile.flashBytes)} bytes, and ${grouped(profile.codebookBytes)} for the ${profile.storage} codebook`,
      ],
      ["RAM", `${grouped(profile.ramBytes)} bytes, of which ${grouped(profile.stackBytes)} are stack`],
    ]),
    `With bounds checks ${other.boundsChecks ? "on, as qbc export has them by default" : "off"}, a decision takes ${grouped(other.instructionsPerDecision)} instructions on average, and the code ${grouped(other.flashBytes)} bytes.`,
  ];
}
