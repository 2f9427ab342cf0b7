// The calls that decide flat channels: one index for each.

import { Basis } from "../linear/basis";
import { SAMPLE_BYTES } from "../linear/vector";
import { Decision, decisionBytes } from "../receiver/decision";
import { Codebook } from "../schemes/listed/codebook/layout";
import { decide, workspaceAround, workspaceBytes } from "../schemes/listed/decide";
import { isTraceable, traceBytes, writeTrace } from "../schemes/listed/trace";
import {
  BAD_ADDRESS,
  BAD_SIZE,
  checkDescriptor,
  holdsChannels,
  inMemory,
  isBeside,
  isShape,
  lacksNoise,
  NEEDS_NOISE,
  noiseAt,
  OK,
  searchFailure,
} from "./arguments";

export function qbc_workspace_bytes(tx: i32, rx: i32): i32 {
  return isShape(tx, rx) ? workspaceBytes(tx, rx) : BAD_SIZE;
}

export function qbc_decide(
  codebook: Codebook,
  rx: i32,
  channels: usize,
  noises: usize,
  count: u32,
  decisions: usize,
  workspace: usize,
): i32 {
  if (!inMemory(changetype<usize>(codebook), 1, <u32>offsetof<Codebook>())) return BAD_ADDRESS;
  const tx = codebook.tx;
  const bytes = qbc_workspace_bytes(tx, rx);
  if (bytes < 0) return bytes;
  let problem = checkDescriptor(codebook, workspace, bytes);
  if (problem !== OK) return problem;
  const channelBytes = rx * tx * SAMPLE_BYTES;
  if (!holdsChannels(workspace, bytes, channels, channelBytes, noises, count)) return BAD_ADDRESS;
  if (!isBeside(workspace, bytes, decisions, count, decisionBytes(rx))) return BAD_ADDRESS;
  if (lacksNoise(tx, rx, noises, count)) return NEEDS_NOISE;

  for (let i: u32 = 0; i !== count && problem === OK; i++) {
    const decision = changetype<Decision>(decisions + i * decisionBytes(rx));
    if (!decide(codebook, rx, channels + i * channelBytes, noiseAt(noises, i), decision, workspace)) {
      problem = searchFailure(codebook);
    }
  }
  return problem;
}

export function qbc_trace(basis: Basis, out: usize): i32 {
  const workspace = changetype<usize>(basis);
  if (!inMemory(workspace, 1, <u32>offsetof<Basis>()) || !isShape(basis.tx, basis.rx)) return BAD_ADDRESS;
  const read = workspaceAround(basis.tx, basis.rx, 0);
  const bytes = traceBytes(basis.tx, basis.rx);
  if (!inMemory(workspace, 1, read) || !isBeside(workspace, read, out, 1, bytes) || !isTraceable(basis))
    return BAD_ADDRESS;
  writeTrace(basis, out);
  return bytes;
}
