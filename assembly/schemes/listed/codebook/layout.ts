// How a stored codebook lies in memory: 4·M bytes a codeword.
// Whole groups of 16 codewords come first, antenna by antenna, so that a vector load takes the same
// antenna of four codewords. The up to 15 codewords that are left follow one after the other.

import { SAMPLE_BYTES } from "../../../linear/vector";

export const MAX_CODEWORDS: u32 = 1 << 24;
export const GROUP_SIZE: i32 = 16;
/** Bytes from one antenna of a grouped codeword to the next. */
export const GROUP_STRIDE: i32 = GROUP_SIZE * SAMPLE_BYTES;

/** The caller's description of a codebook: five words. */
@unmanaged
export class Codebook {
  tx: i32;
  size: i32;
  /** Read only where `codewords` is 0. */
  seed: u32;
  /** The stored codewords, or 0 to generate them from the seed during the search. */
  codewords: usize;
  /** A tree over the stored codewords, or 0 to scan them. */
  tree: usize;
}

export function groupCount(codebook: Codebook): i32 {
  return codebook.size >> 4;
}

export function groupAddress(codebook: Codebook, group: i32): usize {
  return codebook.codewords + group * codebook.tx * GROUP_STRIDE;
}

export function codewordStride(codebook: Codebook, position: i32): i32 {
  return select(GROUP_STRIDE, SAMPLE_BYTES, position >> 4 < groupCount(codebook));
}

export function codewordAddress(codebook: Codebook, position: i32): usize {
  const laneBytes = select(SAMPLE_BYTES, codebook.tx * SAMPLE_BYTES, position >> 4 < groupCount(codebook));
  return groupAddress(codebook, position >> 4) + (position & 15) * laneBytes;
}

/** A tree sorts the codewords. It begins with three bytes for each position: the index of the codeword there. */
export function indexAt(codebook: Codebook, position: i32): i32 {
  if (codebook.tree === 0) return position;
  const entry = codebook.tree + 3 * position;
  return <i32>load<u8>(entry) | ((<i32>load<u8>(entry, 1)) << 8) | ((<i32>load<u8>(entry, 2)) << 16);
}
