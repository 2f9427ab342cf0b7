// The search in 128-bit vectors: score a batch of groups, then look closer at the few that may hold a winner.

import { GROUP_SIZE, groupAddress } from "../codebook/layout";
import { Screen } from "./screen";
import { BATCH, considerStored, groupMinima, groupScores, Search } from "./search";
import { scoreCodewordGroups, scoreNodes } from "./simd-scores";

/** Bit i is set where score i is at most its limit; the limits come four to a vector. */
function lanesWithin(scores: usize, limit0: v128, limit1: v128, limit2: v128, limit3: v128): i32 {
  const low = i16x8.narrow_i32x4_s(i32x4.gt_s(v128.load(scores), limit0), i32x4.gt_s(v128.load(scores, 16), limit1));
  const high = i16x8.narrow_i32x4_s(
    i32x4.gt_s(v128.load(scores, 32), limit2),
    i32x4.gt_s(v128.load(scores, 48), limit3),
  );
  return i8x16.bitmask(i8x16.narrow_i16x8_s(low, high)) ^ 0xffff;
}

function lanesAtMost(scores: usize, limitQ28: i32): i32 {
  const limit = i32x4.splat(limitQ28);
  return lanesWithin(scores, limit, limit, limit, limit);
}

/**
 * `coneLimit` of four cones, were the best sine this. Every factor fits the low half of its lane, so `dot` multiplies.
 */
function coneLimits(screen: Screen, radii: usize, sineQ14: i32): v128 {
  const radius = v128.load16x4_u(radii);
  const halfSquare = i32x4.shr_u(i32x4.dot_i16x8_s(radius, radius), 15);
  const saved = i32x4.shr_u(i32x4.dot_i16x8_s(halfSquare, i32x4.splat(sineQ14)), 14);
  const root = i32x4.sub(i32x4.add(radius, i32x4.splat(sineQ14 + screen.marginQ14)), saved);
  return i32x4.add(i32x4.mul(root, root), i32x4.splat(screen.marginQ28));
}

/** Bit i is set where cone i of a node may hold a codeword with this sine or less. */
export function conesWithin(screen: Screen, scores: usize, radii: usize, sineQ14: i32): i32 {
  return lanesWithin(
    scores,
    coneLimits(screen, radii, sineQ14),
    coneLimits(screen, radii + 8, sineQ14),
    coneLimits(screen, radii + 16, sineQ14),
    coneLimits(screen, radii + 24, sineQ14),
  );
}

function lowestScore(search: Search, group: i32): i32 {
  return load<i32>(groupMinima(search) + 4 * group);
}

/** Stores the scores of one node's 16 centres, and returns the lane of the lowest. */
export function scoreCentresSimd(search: Search, node: usize, scores: usize): i32 {
  scoreNodes(search, node, 1, scores);
  return ctz(lanesAtMost(scores, lowestScore(search, 0)));
}

/** Hands those of a group's codewords that pass the screen to the exact metric, the most promising first. */
function considerSurvivors(search: Search, first: i32, group: i32): void {
  const scores = groupScores(search);
  scoreCodewordGroups(search, groupAddress(search.codebook, first), (<u64>1) << group);
  let pending = 0xffff;
  let next = lanesAtMost(scores, lowestScore(search, group));
  do {
    const lane = ctz(next);
    considerStored(search, (first + group) * GROUP_SIZE + lane);
    pending &= lanesAtMost(scores, search.screen.limitQ28) & ~(1 << lane);
    next = pending;
  } while (pending !== 0);
}

/** Those of a batch's `groups` whose lowest score is within the limit. */
function groupsWithinLimit(search: Search, groups: u64): u64 {
  let passing: u64 = 0;
  for (let at = 0; at !== BATCH && groups >> at !== 0; at += 16) {
    passing |= (<u64>lanesAtMost(groupMinima(search) + 4 * at, search.screen.limitQ28)) << at;
  }
  return passing & groups;
}

/** Searches the groups from number `first` on whose bits are set. Starting with the best, it seldom needs a second. */
export function searchGroupsSimd(search: Search, first: i32, groups: u64): void {
  const screen = search.screen;
  let group = scoreCodewordGroups(search, groupAddress(search.codebook, first), groups);
  // The ranking drops six bits, so another group may be that much lower.
  if (lowestScore(search, group) - BATCH > screen.limitQ28) return;
  do {
    if (lowestScore(search, group) <= screen.limitQ28) considerSurvivors(search, first, group);
    groups = groupsWithinLimit(search, groups & ~((<u64>1) << group));
    group = <i32>ctz(groups);
  } while (groups !== 0);
}

/** A mask of the first `count` groups of a batch, at least one, or of all of them. */
export function firstBits(count: i32): u64 {
  assert(count > 0);
  return u64.MAX_VALUE >> max(BATCH - count, 0);
}

export function scanGroupsSimd(search: Search, groups: i32): void {
  for (let first = 0; first < groups; first += BATCH) searchGroupsSimd(search, first, firstBits(groups - first));
}
