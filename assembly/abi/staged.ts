// The calls for a staged codebook on flat channels, and its decoder.

import { SAMPLE_BYTES } from "../linear/vector";
import { Decision, decisionBytes } from "../receiver/decision";
import { decideStaged, workspaceAround } from "../schemes/listed/decide";
import { decodeReport, decodeScratchBytes, reportBytes, StagedCodebook } from "../schemes/staged/codebook";
import { searchBytesAt } from "../schemes/staged/precision";
import { MAX_WIDTH } from "../schemes/staged/search";
import {
  BAD_ADDRESS,
  BAD_REPORT,
  BAD_SIZE,
  checkStaged,
  holdsChannels,
  inMemory,
  isBeside,
  isShape,
  lacksNoise,
  NEEDS_NOISE,
  NO_WORKSPACE,
  noiseAt,
  OK,
  within,
} from "./arguments";

export function stagedWorkspaceBytes(precision: i32, codebook: StagedCodebook, rx: i32, width: i32): i32 {
  const problem = checkStaged(codebook, NO_WORKSPACE, 0);
  if (problem !== OK) return problem;
  if (!isShape(codebook.tx, rx) || !within(width, 1, MAX_WIDTH)) return BAD_SIZE;
  return workspaceAround(codebook.tx, rx, searchBytesAt(precision, codebook, width));
}

export function qbc_staged_workspace_bytes(codebook: StagedCodebook, rx: i32, width: i32): i32 {
  return stagedWorkspaceBytes(32, codebook, rx, width);
}

export function qbc_staged16_workspace_bytes(codebook: StagedCodebook, rx: i32, width: i32): i32 {
  return stagedWorkspaceBytes(16, codebook, rx, width);
}

/** Reports are bytes, and need no alignment. */
export function holdsReports(workspace: usize, bytes: u32, reports: usize, count: u32, reportBytes: u32): bool {
  const total = <u64>count * reportBytes + (reports & 3);
  return total < u32.MAX_VALUE && isBeside(workspace, bytes, reports & ~3, 1, <u32>total);
}

function decideAll(
  precision: i32,
  codebook: StagedCodebook,
  width: i32,
  rx: i32,
  channels: usize,
  noises: usize,
  count: u32,
  reports: usize,
  decisions: usize,
  workspace: usize,
): i32 {
  const bytes = stagedWorkspaceBytes(precision, codebook, rx, width);
  if (bytes < 0) return bytes;
  const channelBytes = rx * codebook.tx * SAMPLE_BYTES;
  if (checkStaged(codebook, workspace, bytes) !== OK) return BAD_ADDRESS;
  if (!holdsChannels(workspace, bytes, channels, channelBytes, noises, count)) return BAD_ADDRESS;
  if (!isBeside(workspace, bytes, decisions, count, decisionBytes(rx))) return BAD_ADDRESS;
  if (!holdsReports(workspace, bytes, reports, count, reportBytes(codebook))) return BAD_ADDRESS;
  if (lacksNoise(codebook.tx, rx, noises, count)) return NEEDS_NOISE;

  for (let i: u32 = 0; i !== count; i++) {
    const decision = changetype<Decision>(decisions + i * decisionBytes(rx));
    const report = reports + i * reportBytes(codebook);
    const channel = channels + i * channelBytes;
    inline.always(
      decideStaged(precision, codebook, width, rx, channel, noiseAt(noises, i), report, decision, workspace),
    );
  }
  return OK;
}

export function qbc_staged_decide(
  codebook: StagedCodebook,
  width: i32,
  rx: i32,
  channels: usize,
  noises: usize,
  count: u32,
  reports: usize,
  decisions: usize,
  workspace: usize,
): i32 {
  return inline.always(decideAll(32, codebook, width, rx, channels, noises, count, reports, decisions, workspace));
}

export function qbc_staged16_decide(
  codebook: StagedCodebook,
  width: i32,
  rx: i32,
  channels: usize,
  noises: usize,
  count: u32,
  reports: usize,
  decisions: usize,
  workspace: usize,
): i32 {
  return inline.always(decideAll(16, codebook, width, rx, channels, noises, count, reports, decisions, workspace));
}

export function qbc_staged_decode(
  codebook: StagedCodebook,
  report: usize,
  length: i32,
  out: usize,
  workspace: usize,
): i32 {
  const problem = checkStaged(codebook, NO_WORKSPACE, 0);
  if (problem !== OK) return problem;
  if (length !== reportBytes(codebook)) return BAD_REPORT;
  const bytes = decodeScratchBytes(codebook.tx);
  if (!inMemory(workspace, 1, bytes) || checkStaged(codebook, workspace, bytes) !== OK) return BAD_ADDRESS;
  if (!holdsReports(workspace, bytes, report, 1, length)) return BAD_ADDRESS;
  if (!isBeside(workspace, bytes, out, codebook.tx, SAMPLE_BYTES)) return BAD_ADDRESS;
  // With an odd number of stages, bits in the last half byte mean that the report is a longer codebook's.
  if ((codebook.bits & 4) !== 0 && (load<u8>(report + length - 1) & 15) !== 0) return BAD_REPORT;
  decodeReport(codebook, report, out, workspace);
  return OK;
}
