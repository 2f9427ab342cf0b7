// The lowest level of a tree, in bulk: first a mask of the groups to search, then the search.

import { GROUP_SIZE, GROUP_STRIDE, groupAddress, groupCount } from "../codebook/layout";
import { levelBytes, nodeBytes, radiiOf, treeBytes } from "../codebook/tree";
import { BATCH, coneScores, groupScores, hasBest, SCORE_BYTES, Search } from "./search";
import { conesWithin, firstBits, searchGroupsSimd } from "./simd";
import { scoreNodes } from "./simd-scores";

/** A codebook of up to 2 MiB is taken to stay in the cache. */
const CACHED_ENTRIES: i32 = 1 << 19;

/** WebAssembly has no prefetch. Reading a word from each cache line of the groups lets their misses overlap. */
function prefetch(search: Search, first: i32, groups: u64): void {
  const codebook = search.codebook;
  let words = 0;
  for (; groups !== 0; groups &= groups - 1) {
    const group = groupAddress(codebook, first + <i32>ctz(groups));
    for (let m = 0; m !== codebook.tx; m++) words |= load<i32>(group + m * GROUP_STRIDE);
  }
  // Stored, or the engine would drop the loads.
  store<i32>(groupScores(search), words);
}

/**
 * Searches those of the 16 lowest nodes from number `first` on whose bits are set. `nodes` is where their level begins.
 */
export function searchLowestNodes(search: Search, nodes: usize, first: i32, chosen: i32): void {
  const codebook = search.codebook;
  const scores = coneScores(search, 0);
  // A bit for each of 256 groups. The parent's scores are spent, so the bits take their place.
  const masks = coneScores(search, 1);
  for (let at = 0; at !== 2 * GROUP_SIZE; at += 8) store<u64>(masks + at, 0);
  for (; chosen !== 0; chosen &= chosen - 1) {
    const number = first + ctz(chosen);
    const node = nodes + number * nodeBytes(codebook);
    scoreNodes(search, node, 1, scores);
    const present = <i32>firstBits(groupCount(codebook) - number * GROUP_SIZE);
    const within = conesWithin(search.screen, scores, radiiOf(codebook, node), search.screen.sineQ14);
    store<u16>(masks + 2 * ctz(chosen), present & within);
  }
  const firstGroup = first * GROUP_SIZE;
  if (codebook.size * codebook.tx > CACHED_ENTRIES) {
    for (let at = 0; at !== GROUP_SIZE * GROUP_SIZE; at += BATCH)
      prefetch(search, firstGroup + at, load<u64>(masks + (at >> 3)));
  }
  for (let at = 0; at !== GROUP_SIZE * GROUP_SIZE; at += BATCH) {
    const groups = load<u64>(masks + (at >> 3));
    if (groups !== 0) searchGroupsSimd(search, firstGroup + at, groups);
  }
}

/** `conesWithin` for the `count` nodes that hold one batch of groups. */
function batchWithin(search: Search, nodes: usize, count: i32, sineQ14: i32): u64 {
  const codebook = search.codebook;
  let cones: u64 = 0;
  for (let n = 0; n !== count; n++) {
    const radii = radiiOf(codebook, nodes + n * nodeBytes(codebook));
    cones |=
      (<u64>conesWithin(search.screen, coneScores(search, 0) + n * SCORE_BYTES, radii, sineQ14)) << (n * GROUP_SIZE);
  }
  return cones;
}

/** The whole lowest level, a batch at a time, with no use of the levels above. */
export function sweepCones(search: Search): void {
  const codebook = search.codebook;
  const groups = groupCount(codebook);
  let nodes = codebook.tree + treeBytes(codebook) - levelBytes(codebook, 0);
  for (let first = 0; first < groups; first += BATCH) {
    const count = (min(groups - first, BATCH) + GROUP_SIZE - 1) >> 4;
    scoreNodes(search, nodes, count, coneScores(search, 0));
    let pending = firstBits(groups - first);
    // The cones that reach down to a sine of 0 must be searched whatever the best is, and they give a good one.
    if (!hasBest(search)) {
      const touching = pending & batchWithin(search, nodes, count, 0);
      if (touching !== 0) searchGroupsSimd(search, first, touching);
      pending &= ~touching;
    }
    pending &= batchWithin(search, nodes, count, search.screen.sineQ14);
    if (pending !== 0) searchGroupsSimd(search, first, pending);
    nodes += count * nodeBytes(codebook);
  }
}
