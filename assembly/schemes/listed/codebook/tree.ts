// How a codebook's tree lies in memory. It is a 16-way tree whose leaves are the codebook's groups.
//
// A cone is a centre and a radius that hold all the codewords below it. The radius is the sine, in Q14 and
// rounded up, of the widest angle between them and the centre. A node is 16 cones: a group of centres,
// then 16 u16 radii. After the table that `indexAt` reads, the nodes lie level by level from the root
// down to level 0, whose cones are single groups.

import { Codebook, GROUP_SIZE, GROUP_STRIDE, groupCount } from "./layout";

const RADII_BYTES: i32 = 2 * GROUP_SIZE;

export function nodeBytes(codebook: Codebook): i32 {
  return codebook.tx * GROUP_STRIDE + RADII_BYTES;
}

export function radiiOf(codebook: Codebook, node: usize): usize {
  return node + codebook.tx * GROUP_STRIDE;
}

export function positionTableBytes(codebook: Codebook): i32 {
  return (3 * codebook.size + 15) & ~15;
}

/** The number of cones that each hold up to 16^level groups. */
export function coneCount(codebook: Codebook, level: i32): i32 {
  return ((groupCount(codebook) - 1) >> (4 * level)) + 1;
}

export function levelBytes(codebook: Codebook, level: i32): i32 {
  return coneCount(codebook, level + 1) * nodeBytes(codebook);
}

export function rootLevel(codebook: Codebook): i32 {
  return (31 - clz((groupCount(codebook) - 1) | 1)) >> 2;
}

export function treeBytes(codebook: Codebook): i32 {
  let bytes = positionTableBytes(codebook);
  for (let level = rootLevel(codebook); level >= 0; level--) bytes += levelBytes(codebook, level);
  return bytes;
}
