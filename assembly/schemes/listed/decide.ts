// One decision for one channel: basis, search, weights.
// The workspace holds the basis, then the match, and then scratch that the steps use in turn.

import { basisBytes, basisScratchBytes, buildBasis, hasSignal, spanOf } from "../../linear/basis";
import { computeWeights, Decision, decisionScratchBytes } from "../../receiver/decision";
import { StagedCodebook } from "../staged/codebook";
import { searchAt } from "../staged/precision";
import { Codebook } from "./codebook/layout";
import { codewordOf, Match, matchBytes } from "./match";
import { searchCodebook, spanSearchBytes } from "./search/exhaustive";

export function matchIn(workspace: usize, tx: i32, rx: i32): Match {
  return changetype<Match>(workspace + basisBytes(tx, rx));
}

export function scratchIn(workspace: usize, tx: i32, rx: i32): usize {
  return workspace + basisBytes(tx, rx) + matchBytes(tx);
}

/** The workspace around a search that needs `searchBytes` of scratch. */
export function workspaceAround(tx: i32, rx: i32, searchBytes: i32): i32 {
  const scratchBytes = max(searchBytes, max(basisScratchBytes(tx, rx), decisionScratchBytes(tx, rx)));
  return (<i32>scratchIn(0, tx, rx) + scratchBytes + 15) & ~15;
}

export function workspaceBytes(tx: i32, rx: i32): i32 {
  return workspaceAround(tx, rx, spanSearchBytes(tx, rx));
}

/** Writes one decision. False, with nothing written, if the search fails. */
export function decide(
  codebook: Codebook,
  rx: i32,
  channel: usize,
  noiseQ23: u32,
  out: Decision,
  workspace: usize,
): bool {
  const tx = codebook.tx;
  const match = matchIn(workspace, tx, rx);
  const scratch = scratchIn(workspace, tx, rx);
  const basis = buildBasis(channel, tx, rx, noiseQ23, workspace, scratch);
  match.metricQ60 = 0;
  match.index = 0;
  if (hasSignal(basis) && !searchCodebook(spanOf(basis), codebook, match, scratch)) return false;
  out.index = match.index;
  computeWeights(basis, channel, codewordOf(match), out, scratch);
  return true;
}

/** The same with a staged codebook: writes its report, and a decision whose index is 0. */
export function decideStaged(
  precision: i32,
  codebook: StagedCodebook,
  width: i32,
  rx: i32,
  channel: usize,
  noiseQ23: u32,
  report: usize,
  out: Decision,
  workspace: usize,
): void {
  const tx = codebook.tx;
  const match = matchIn(workspace, tx, rx);
  const scratch = scratchIn(workspace, tx, rx);
  const basis = buildBasis(channel, tx, rx, noiseQ23, workspace, scratch);
  inline.always(searchAt(precision, spanOf(basis), codebook, width, report, match, scratch));
  out.index = 0;
  computeWeights(basis, channel, codewordOf(match), out, scratch);
}
