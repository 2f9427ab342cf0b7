// The checks that every call makes of its arguments, and the codes with which it refuses them.

import { SAMPLE_BYTES } from "../linear/vector";
import { Codebook, MAX_CODEWORDS } from "../schemes/listed/codebook/layout";
import { treeBytes } from "../schemes/listed/codebook/tree";
import { MAX_BITS, MIN_BITS, StagedCodebook, tableWords } from "../schemes/staged/codebook";

export const OK: i32 = 0;
export const BAD_SIZE: i32 = -1;
export const BAD_ADDRESS: i32 = -2;
export const BAD_CODEWORD: i32 = -3;
export const BAD_TREE: i32 = -4;
export const NEEDS_NOISE: i32 = -5;
export const BAD_REPORT: i32 = -6;
export const BAD_SEQUENCE: i32 = -7;

/** With no bytes, a workspace here overlaps nothing. */
export const NO_WORKSPACE: usize = usize.MAX_VALUE;

export const MAX_TX: i32 = 32;
export const MAX_RX: i32 = 8;

export function within(value: u32, lowest: u32, highest: u32): bool {
  return value - lowest <= highest - lowest;
}

export function isShape(tx: i32, rx: i32): bool {
  return within(tx, 2, MAX_TX) && within(rx, 1, MAX_RX);
}

/** Whether `count` items lie in memory, on a word boundary. */
export function inMemory(address: usize, count: u32, itemBytes: u32): bool {
  return (address & 3) === 0 && <u64>address + <u64>count * itemBytes <= (<u64>memory.size()) << 16;
}

/**
 * The same, and clear of the `bytes` at `workspace`. The kernel keeps sizes and addresses there, so a
 * write to a buffer that overlapped it could send a later load anywhere.
 */
export function isBeside(workspace: usize, bytes: u32, address: usize, count: u32, itemBytes: u32): bool {
  const overlaps = <u32>(address - workspace) < bytes || <u32>(workspace - address) < count * itemBytes;
  return inMemory(address, count, itemBytes) && (count === 0 || !overlaps);
}

/** Checks a descriptor and where it points, clear of a workspace that may have no bytes. */
export function checkDescriptor(codebook: Codebook, workspace: usize, bytes: u32): i32 {
  if (!isBeside(workspace, bytes, changetype<usize>(codebook), 1, <u32>offsetof<Codebook>())) return BAD_ADDRESS;
  if (!isShape(codebook.tx, 1) || !within(codebook.size, 1, MAX_CODEWORDS)) return BAD_SIZE;
  if (codebook.codewords === 0) return codebook.tree === 0 ? OK : BAD_ADDRESS;
  if (!isBeside(workspace, bytes, codebook.codewords, codebook.size, codebook.tx * SAMPLE_BYTES)) return BAD_ADDRESS;
  return codebook.tree === 0 || isBeside(workspace, bytes, codebook.tree, 1, treeBytes(codebook)) ? OK : BAD_ADDRESS;
}

/** The same for a staged codebook. */
export function checkStaged(codebook: StagedCodebook, workspace: usize, bytes: u32): i32 {
  if (!isBeside(workspace, bytes, changetype<usize>(codebook), 1, <u32>offsetof<StagedCodebook>())) return BAD_ADDRESS;
  if (!isShape(codebook.tx, 1) || !within(codebook.bits, MIN_BITS, MAX_BITS) || (codebook.bits & 3) !== 0)
    return BAD_SIZE;
  return isBeside(workspace, bytes, codebook.table, tableWords(codebook), 4) ? OK : BAD_ADDRESS;
}

/** Why a search found nothing. A tree that does not belong can hide every codeword, or name one past the end. */
export function searchFailure(codebook: Codebook): i32 {
  return select(BAD_TREE, BAD_CODEWORD, codebook.tree !== 0);
}

/** Whether a workspace, `count` channels and their noises, if any, are in memory and clear of each other. */
export function holdsChannels(
  workspace: usize,
  bytes: u32,
  channels: usize,
  channelBytes: u32,
  noises: usize,
  count: u32,
): bool {
  return (
    inMemory(workspace, 1, bytes) &&
    isBeside(workspace, bytes, channels, count, channelBytes) &&
    (noises === 0 || isBeside(workspace, bytes, noises, count, 4))
  );
}

export function noiseAt(noises: usize, i: u32): u32 {
  return noises === 0 ? 0 : load<u32>(noises + 4 * i);
}

/** With N ≥ M and no noise every codeword lies in the channel's span, and a search has nothing to choose by. */
export function lacksNoise(tx: i32, rx: i32, noises: usize, count: u32): bool {
  for (let i: u32 = 0; rx >= tx && i !== count; i++) if (noiseAt(noises, i) === 0) return true;
  return false;
}
