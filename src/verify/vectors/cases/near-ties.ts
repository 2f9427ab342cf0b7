// Pairs of inputs that differ by a hair and still get different answers. A rounding that is wrong by one LSB moves
// the boundary between the two answers, and so changes one of them. Ordinary inputs lie too far from any boundary.

/** Two neighbouring settings of a knob with different outcomes, if `low` and `high` have different ones. */
export function straddle(low: number, high: number, outcomeAt: (knob: number) => string): number[] {
  const atLow = outcomeAt(low);
  if (outcomeAt(high) === atLow) return [];
  let same = low;
  let other = high;
  while (other - same > 1) {
    const middle = Math.floor((same + other) / 2);
    if (outcomeAt(middle) === atLow) same = middle;
    else other = middle;
  }
  return [same, other];
}

/** The first `wanted` finds that are not empty, of at most `tries`. */
export function found<Item>(wanted: number, tries: number, find: (attempt: number) => Item[]): Item[] {
  const finds: Item[][] = [];
  for (let attempt = 0; attempt < tries && finds.length < wanted; attempt++) {
    const items = find(attempt);
    if (items.length > 0) finds.push(items);
  }
  return finds.flat();
}
