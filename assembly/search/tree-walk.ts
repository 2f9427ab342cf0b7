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
      lane = ASC_FEATURE_SIMD
        ? min(scoreCentresSimd(search, centres, scores), count - 1)
        : scoreCentresScalar(search.screen, centres, count, scores);
    }
    arrived = false;
    for (; pending !== 0; lane = ctz(pending)) {
      if (ASC_FEATURE_SIMD && hasBest(search)) {
        pending &= conesWithin(search.screen, scores, radii, search.screen.sineQ14);
        if (pending === 0) break;
        // Vectors take the two lowest levels in bulk: that wastes a few scores, and saves more in branches.
        if (level === 0) searchGroupsSimd(search, first, pending);
        if (level === 1) searchLowestNodes(search, nodes + levelBytes(codebook, level), first, pending);
        if (level <= 1) break;
      }
      pending &= ~(1 << lane);
      if (!mayHoldWinner(search, scores, radii, lane)) continue;
      arrived = level !== 0;
      if (arrived) break;
      if (ASC_FEATURE_SIMD) searchGroupsSimd(search, first + lane, 1);
      else scanGroupScalar(search, first + lane);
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
