// The two staged searches behind one name. A caller inlines these with a constant precision, 32 or 16, so that
// firmware links only the search that it runs.

import { Objective } from "../../linear/objective";
import { Match } from "../listed/match";
import { StagedCodebook } from "./codebook";
import { searchStaged, stagedSearchBytes } from "./search";
import { searchStaged16, staged16SearchBytes } from "./search16/search";

export function searchBytesAt(precision: i32, codebook: StagedCodebook, width: i32): i32 {
  return precision === 16 ? staged16SearchBytes(codebook, width) : stagedSearchBytes(codebook, width);
}

export function searchAt(
  precision: i32,
  objective: Objective,
  codebook: StagedCodebook,
  width: i32,
  report: usize,
  out: Match,
  scratch: usize,
): void {
  if (precision === 16) searchStaged16(objective, codebook, width, report, out, scratch);
  else searchStaged(objective, codebook, width, report, out, scratch);
}
