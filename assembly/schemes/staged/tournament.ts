// Picks the best few of a stage's candidates, in a time that does not depend on their values.
//
// A candidate is two words: its energy outside the span, and its whole energy. Its error is their ratio.
// The tournament is a binary tree of u16 candidate numbers: node i holds the better of nodes 2i and 2i + 1.
// Its leaves are not stored: the lowest nodes each hold the better of two neighbours.

import { mac } from "../../fixed/operators";
import { ENTRY_BYTES, setEntry } from "../../linear/vector";

/** The least power of two that is at least `count`, which is over 1. */
export function leafCount(count: i32): i32 {
  return 2 << (31 - clz(count - 1));
}

/** For so many leaves: the candidates, and then the tree. */
export function tournamentBytes(leaves: i32): i32 {
  return leaves * (ENTRY_BYTES + 2);
}

/** 1/0 is worse than any real candidate. */
function retire(candidates: usize, number: i32): void {
  setEntry(candidates + number * ENTRY_BYTES, 1, 0);
}

/** The ratios are compared by cross-multiplying, so no division rounds them. */
function isBetter(a: usize, b: usize): bool {
  return mac(0, load<i32>(a), load<i32>(b, 4)) < mac(0, load<i32>(b), load<i32>(a, 4));
}

/** The left child has the lower number, and wins a tie. */
function play(candidates: usize, tree: usize, node: i32): void {
  const left = <i32>load<u16>(tree + 4 * node);
  const right = <i32>load<u16>(tree + 4 * node, 2);
  const rightWins = inline.always(isBetter(candidates + right * ENTRY_BYTES, candidates + left * ENTRY_BYTES));
  store<u16>(tree + 2 * node, select(right, left, rightWins));
}

/** Plays every round among the first `count` candidates. */
export function playAll(candidates: usize, count: i32): void {
  const leaves = leafCount(count);
  const tree = candidates + leaves * ENTRY_BYTES;
  for (let number = count; number !== leaves; number++) retire(candidates, number);
  for (let number = 0, pair = candidates; pair !== tree; number += 2, pair += 2 * ENTRY_BYTES) {
    store<u16>(tree + leaves + number, number + <i32>inline.always(isBetter(pair + ENTRY_BYTES, pair)));
  }
  for (let node = (leaves >> 1) - 1; node !== 0; node--) inline.always(play(candidates, tree, node));
}

/** The number of the best candidate that is left. Only a codebook that overflows could elect a retired one. */
export function winnerOf(candidates: usize, count: i32): i32 {
  return min(<i32>load<u16>(candidates + leafCount(count) * ENTRY_BYTES, 2), count - 1);
}

/** Takes the winner out, and replays the rounds that it was in. */
export function removeWinner(candidates: usize, count: i32, winner: i32): void {
  const leaves = leafCount(count);
  retire(candidates, winner);
  const first = winner & ~1;
  const pair = candidates + first * ENTRY_BYTES;
  store<u16>(candidates + leaves * (ENTRY_BYTES + 1) + first, first + <i32>isBetter(pair + ENTRY_BYTES, pair));
  for (let node = (leaves + winner) >> 2; node !== 0; node >>= 1) {
    inline.always(play(candidates, candidates + leaves * ENTRY_BYTES, node));
  }
}
