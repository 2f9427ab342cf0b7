// The walk over a codebook's tree: depth first, the nearest cone first, and without recursion.
// A cone is skipped once its centre's score shows that nothing within its radius can beat the best codeword.

import { GROUP_SIZE, groupAddress, groupCount } from "../codebook/layout";
import { coneCount, levelBytes, nodeBytes, positionTableBytes, radiiOf, rootLevel } from "../codebook/tree";
import { scanGroupScalar } from "./scalar";
import { scoreCentresScalar } from "./scalar-scores";
import { coneLimit } from "./screen";
import { BATCH, coneScores, considerStored, groupMinima, groupScores, hasBest, pendingCones, Search } from "./search";
import { conesWithin, scoreCentresSimd, searchGroupsSimd } from "./simd";
import { searchLowestNodes, sweepCones } from "./simd-tree";

function mayHoldWinner(search: Search, scores: usize, radii: usize, lane: i32): bool {
  return load<i32>(scores + 4 * lane) <= coneLimit(search.screen, load<u16>(radii + 2 * lane));
}

/** Stores the scores of a node's first `count` centres, and returns the lane of the lowest. */
function scoreCentres(search: Search, centres: usize, count: i32, scores: usize): i32 {
  if (ASC_FEATURE_SIMD) return min(scoreCentresSimd(search, centres, scores), count - 1);
  return scoreCentresScalar(search.screen, centres, count, scores);
}

function searchGroup(search: Search, group: i32): void {
  if (ASC_FEATURE_SIMD) searchGroupsSimd(search, group, 1);
  else scanGroupScalar(search, group);
}

/**
 * Those of a node's `pending` cones that the walk must visit one by one. Scalar code leaves them all. Vectors rule
 * out 16 at once, and take the two lowest levels in bulk: that wastes a few scores, and saves more in branches.
 */
function conesToVisit(search: Search, level: i32, nodes: usize, first: i32, radii: usize, pending: i32): i32 {
  if (!ASC_FEATURE_SIMD || !hasBest(search)) return pending;
  pending &= conesWithin(search.screen, coneScores(search, level), radii, search.screen.sineQ14);
  if (pending === 0 || level > 1) return pending;
  if (level === 0) searchGroupsSimd(search, first, pending);
  else searchLowestNodes(search, nodes + levelBytes(search.codebook, level), first, pending);
  return 0;
}

function walkTree(search: Search): void {
  const codebook = search.codebook;
  const root = rootLevel(codebook);
  // The node in hand: its level, where that level begins, and its number there.
  let level = root;
  let nodes = codebook.tree + positionTableBytes(codebook);
  let node = 0;
  let arrived = true;
  while (level <= root) {
    const centres = nodes + node * nodeBytes(codebook);
    const radii = radiiOf(codebook, centres);
    const scores = coneScores(search, level);
    const first = node * GROUP_SIZE;
    let pending = <i32>load<u16>(pendingCones(search, level));
    let lane = ctz(pending);
    if (arrived) {
      const count = min(coneCount(codebook, level) - first, GROUP_SIZE);
      pending = (1 << count) - 1;
      lane = scoreCentres(search, centres, count, scores);
    }
    arrived = false;
    for (; pending !== 0; lane = ctz(pending)) {
      pending = conesToVisit(search, level, nodes, first, radii, pending);
      if (pending === 0) break;
      pending &= ~(1 << lane);
      if (!mayHoldWinner(search, scores, radii, lane)) continue;
      arrived = level !== 0;
      if (arrived) break;
      searchGroup(search, first + lane);
    }
    if (arrived) {
      store<u16>(pendingCones(search, level), pending);
      nodes += levelBytes(codebook, level--);
      node = first + lane;
    } else {
      nodes -= levelBytes(codebook, ++level);
      node >>= 4;
    }
  }
}

/**
 * For a tree so small that its upper cones skip nothing. Scores every group's centre, and starts with the most
 * promising codeword of the nearest group: a good first limit saves most of the exact metrics.
 */
function sweepConesScalar(search: Search): void {
  const codebook = search.codebook;
  const groups = groupCount(codebook);
  const scores = groupMinima(search);
  const pitch = nodeBytes(codebook);
  const nodes = codebook.tree + positionTableBytes(codebook) + select(pitch, 0, groups > GROUP_SIZE);
  let nearest = 0;
  for (let first = 0, node = nodes; first < groups; first += GROUP_SIZE, node += pitch) {
    const group = first + scoreCentresScalar(search.screen, node, min(groups - first, GROUP_SIZE), scores + 4 * first);
    nearest = select(group, nearest, load<i32>(scores + 4 * group) < load<i32>(scores + 4 * nearest));
  }
  const lane = scoreCentresScalar(search.screen, groupAddress(codebook, nearest), GROUP_SIZE, groupScores(search));
  considerStored(search, nearest * GROUP_SIZE + lane);
  // Neighbouring groups are alike, so the sweep goes round from the nearest.
  const radii = radiiOf(codebook, nodes);
  let group = nearest;
  do {
    const radiusQ14 = load<u16>(radii + (group >> 4) * pitch + 2 * (group & 15));
    if (load<i32>(scores + 4 * group) <= coneLimit(search.screen, radiusQ14)) scanGroupScalar(search, group);
    if (++group === groups) group = 0;
  } while (group !== nearest);
}

export function searchTree(search: Search): void {
  const tx = search.codebook.tx;
  // Up to this measured size, vectors score every lowest cone sooner than they would walk the tree.
  if (ASC_FEATURE_SIMD && groupCount(search.codebook) <= 16 * tx * tx) sweepCones(search);
  else if (!ASC_FEATURE_SIMD && groupCount(search.codebook) <= BATCH) sweepConesScalar(search);
  else walkTree(search);
}
