// The calls for a subband: add its channels, search once, and then get each channel's weights.

import { addToSubband, beginSubband, MAX_ESTIMATES, meanForm, Subband, subbandBytes } from "../channel/subband";
import { ONE_Q30 } from "../fixed/operators";
import { basisBytes, buildBasis, spanOf } from "../linear/basis";
import { codewordEnergy, exactMetric } from "../linear/metric";
import { Objective, objectiveBytes } from "../linear/objective";
import { copySamples, SAMPLE_BYTES } from "../linear/vector";
import { computeWeights, Decision, decisionBytes, Status } from "../receiver/decision";
import { Codebook } from "../schemes/listed/codebook/layout";
import { copyCodeword } from "../schemes/listed/codebook/lookup";
import { scratchIn, workspaceAround } from "../schemes/listed/decide";
import { codewordOf, Match, matchBytes } from "../schemes/listed/match";
import { searchBytes, searchCodebook } from "../schemes/listed/search/exhaustive";
import { reportBytes, StagedCodebook } from "../schemes/staged/codebook";
import { searchAt } from "../schemes/staged/precision";
import {
  BAD_ADDRESS,
  BAD_CODEWORD,
  BAD_SIZE,
  checkDescriptor,
  checkStaged,
  holdsChannels,
  inMemory,
  isBeside,
  isShape,
  lacksNoise,
  MAX_RX,
  MAX_TX,
  NEEDS_NOISE,
  NO_WORKSPACE,
  noiseAt,
  OK,
  searchFailure,
  within,
} from "./arguments";
import { holdsReports, stagedWorkspaceBytes } from "./staged";

/** Three words, followed by the codeword's M samples. */
@unmanaged
class SubbandChoice {
  index: i32;
  status: Status;
  /** The mean of the channels' errors. */
  errorQ30: i32;
}

/** A search's workspace holds the mean form, then the match, and then the search's scratch. */
function matchAfterForm(workspace: usize, tx: i32): Match {
  return changetype<Match>(workspace + objectiveBytes(tx, tx));
}

function scratchAfterForm(workspace: usize, tx: i32): usize {
  return workspace + objectiveBytes(tx, tx) + matchBytes(tx);
}

function searchWorkspaceBytes(tx: i32): i32 {
  return <i32>scratchAfterForm(0, tx) + searchBytes(tx, tx, tx);
}

/** The subband's M, or 0 if no subband lies there, clear of the workspace. */
export function txOf(subband: Subband, workspace: usize, bytes: u32): i32 {
  const address = changetype<usize>(subband);
  if (!inMemory(address, 1, <u32>offsetof<Subband>()) || !isShape(subband.tx, 1) || subband.count > MAX_ESTIMATES)
    return 0;
  return select(subband.tx, 0, isBeside(workspace, bytes, address, 1, subbandBytes(subband.tx)));
}

export function qbc_subband_bytes(tx: i32): i32 {
  return isShape(tx, 1) ? subbandBytes(tx) : BAD_SIZE;
}

export function qbc_subband_workspace_bytes(tx: i32, rx: i32): i32 {
  return isShape(tx, rx) ? (max(workspaceAround(tx, rx, 0), searchWorkspaceBytes(tx)) + 15) & ~15 : BAD_SIZE;
}

/** Enough for `qbc_subband_add` and `qbc_weights`, which search nothing. A precoded channel may have one column. */
export function qbc_weights_workspace_bytes(tx: i32, rx: i32): i32 {
  return within(tx, 1, MAX_TX) && within(rx, 1, MAX_RX) ? workspaceAround(tx, rx, 0) : BAD_SIZE;
}

export function qbc_subband_begin(subband: Subband, tx: i32): i32 {
  if (!isShape(tx, 1)) return BAD_SIZE;
  if (!inMemory(changetype<usize>(subband), 1, subbandBytes(tx))) return BAD_ADDRESS;
  beginSubband(subband, tx);
  return OK;
}

export function qbc_subband_add(
  subband: Subband,
  rx: i32,
  channels: usize,
  noises: usize,
  count: u32,
  workspace: usize,
): i32 {
  const tx = txOf(subband, NO_WORKSPACE, 0);
  if (tx === 0) return BAD_ADDRESS;
  if (!isShape(tx, rx) || count > MAX_ESTIMATES - subband.count) return BAD_SIZE;
  const bytes = workspaceAround(tx, rx, 0);
  const channelBytes = rx * tx * SAMPLE_BYTES;
  if (txOf(subband, workspace, bytes) === 0 || !holdsChannels(workspace, bytes, channels, channelBytes, noises, count))
    return BAD_ADDRESS;
  if (lacksNoise(tx, rx, noises, count)) return NEEDS_NOISE;
  const scratch = workspace + basisBytes(tx, rx);
  for (let i: u32 = 0; i !== count; i++, channels += channelBytes) {
    addToSubband(subband, spanOf(buildBasis(channels, tx, rx, noiseAt(noises, i), workspace, scratch)), scratch);
  }
  return OK;
}

/** Whether a search for M antennas may use this subband, choice and workspace. */
function checkSearch(subband: Subband, tx: i32, choice: usize, workspace: usize, bytes: u32): i32 {
  const subbandTx = txOf(subband, workspace, bytes);
  if (subbandTx === 0 || !inMemory(workspace, 1, bytes)) return BAD_ADDRESS;
  if (subbandTx !== tx) return BAD_SIZE;
  return isBeside(workspace, bytes, choice, 1, <u32>offsetof<SubbandChoice>() + tx * SAMPLE_BYTES) ? OK : BAD_ADDRESS;
}

function writeChoice(form: Objective, match: Match, out: usize): void {
  const choice = changetype<SubbandChoice>(out);
  choice.index = match.index;
  choice.status = select(Status.Ok, Status.NoSignal, form.rows);
  choice.errorQ30 = select(<i32>min<i64>((match.metricQ60 + (1 << 29)) >> 30, ONE_Q30), ONE_Q30, form.rows);
  copySamples(codewordOf(match), SAMPLE_BYTES, out + offsetof<SubbandChoice>(), SAMPLE_BYTES, form.tx);
}

export function qbc_subband_search(subband: Subband, codebook: Codebook, choice: usize, workspace: usize): i32 {
  let problem = checkDescriptor(codebook, NO_WORKSPACE, 0);
  if (problem !== OK) return problem;
  const tx = codebook.tx;
  const bytes = searchWorkspaceBytes(tx);
  problem = min(checkDescriptor(codebook, workspace, bytes), checkSearch(subband, tx, choice, workspace, bytes));
  if (problem !== OK) return problem;

  const form = meanForm(subband, workspace);
  const match = matchAfterForm(workspace, tx);
  match.index = 0;
  const found =
    form.rows === 0
      ? copyCodeword(codebook, 0, codewordOf(match))
      : searchCodebook(form, codebook, match, scratchAfterForm(workspace, tx));
  if (!found) return searchFailure(codebook);
  writeChoice(form, match, choice);
  return OK;
}

function searchSubband(
  precision: i32,
  subband: Subband,
  codebook: StagedCodebook,
  width: i32,
  report: usize,
  choice: usize,
  workspace: usize,
): i32 {
  const bytes = stagedWorkspaceBytes(precision, codebook, 1, width);
  if (bytes < 0) return bytes;
  const tx = codebook.tx;
  const problem = min(checkStaged(codebook, workspace, bytes), checkSearch(subband, tx, choice, workspace, bytes));
  if (problem !== OK) return problem;
  if (!holdsReports(workspace, bytes, report, 1, reportBytes(codebook))) return BAD_ADDRESS;

  // The search's scratch begins with room for a form, and takes one that lies there already.
  const scratch = scratchIn(workspace, tx, 1);
  const form = meanForm(subband, scratch);
  const match = changetype<Match>(workspace);
  inline.always(searchAt(precision, form, codebook, width, report, match, scratch));
  if (form.rows !== 0)
    match.metricQ60 = exactMetric(form, codewordOf(match), SAMPLE_BYTES, scratch + objectiveBytes(tx, tx));
  writeChoice(form, match, choice);
  return OK;
}

export function qbc_subband_search_staged(
  subband: Subband,
  codebook: StagedCodebook,
  width: i32,
  report: usize,
  choice: usize,
  workspace: usize,
): i32 {
  return inline.always(searchSubband(32, subband, codebook, width, report, choice, workspace));
}

export function qbc_subband_search_staged16(
  subband: Subband,
  codebook: StagedCodebook,
  width: i32,
  report: usize,
  choice: usize,
  workspace: usize,
): i32 {
  return inline.always(searchSubband(16, subband, codebook, width, report, choice, workspace));
}

export function qbc_weights(
  codeword: usize,
  tx: i32,
  rx: i32,
  channels: usize,
  noises: usize,
  count: u32,
  decisions: usize,
  workspace: usize,
): i32 {
  // A precoded channel may have one stream, and so one column.
  if (!within(tx, 1, MAX_TX) || !within(rx, 1, MAX_RX)) return BAD_SIZE;
  const bytes = workspaceAround(tx, rx, 0);
  const channelBytes = rx * tx * SAMPLE_BYTES;
  if (!holdsChannels(workspace, bytes, channels, channelBytes, noises, count)) return BAD_ADDRESS;
  if (!isBeside(workspace, bytes, codeword, tx, SAMPLE_BYTES)) return BAD_ADDRESS;
  if (!isBeside(workspace, bytes, decisions, count, decisionBytes(rx))) return BAD_ADDRESS;
  if (codewordEnergy(codeword, SAMPLE_BYTES, tx) === 0) return BAD_CODEWORD;
  const scratch = scratchIn(workspace, tx, rx);
  for (let i: u32 = 0; i !== count; i++, channels += channelBytes, decisions += decisionBytes(rx)) {
    const decision = changetype<Decision>(decisions);
    decision.index = 0;
    computeWeights(
      buildBasis(channels, tx, rx, noiseAt(noises, i), workspace, scratch),
      channels,
      codeword,
      decision,
      scratch,
    );
  }
  return OK;
}
