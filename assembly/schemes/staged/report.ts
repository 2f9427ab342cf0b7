// From the history of a staged search to its report.

import { reportBytes, StagedCodebook, stageCount } from "./codebook";

/**
 * For each stage and survivor, a u16: the candidate that it was, which is 16 times its parent's place plus its choice.
 */
export function historyBytes(codebook: StagedCodebook, width: i32): i32 {
  return (2 * stageCount(codebook) * width + 7) & ~7;
}

/** Follows the survivor at `place` back through the stages. */
export function writeReport(codebook: StagedCodebook, history: usize, width: i32, place: i32, report: usize): void {
  let byte = 0;
  for (let stage = stageCount(codebook) - 1; stage >= 0; stage--) {
    const candidate = <i32>load<u16>(history + 2 * (stage * width + place));
    byte = select(candidate & 15, ((candidate & 15) << 4) | (byte & 15), stage & 1);
    store<u8>(report + (stage >> 1), byte);
    place = candidate >> 4;
  }
}

export function clearReport(codebook: StagedCodebook, report: usize): void {
  for (let i = 0; i !== reportBytes(codebook); i++) store<u8>(report + i, 0);
}
