// The least few of many different words, in 128-bit vectors and without a branch on their values.

function lowestLane(v: v128): v128 {
  v = i32x4.min_u(v, v128.shuffle<i32>(v, v, 2, 3, 0, 1));
  return i32x4.min_u(v, v128.shuffle<i32>(v, v, 1, 0, 3, 2));
}

/** Stores the `kept` least of the keys before `end`, in rising order. The keys fill an even number of vectors. */
export function keepLeast(keys: usize, end: usize, kept: i32, out: usize): void {
  // Less the floor, the keys that are taken wrap round to the top.
  let floor = i32x4.splat(i32.MIN_VALUE);
  do {
    let even = i32x4.splat(-1);
    let odd = even;
    for (let at = keys; at !== end; at += 32) {
      even = i32x4.min_u(even, i32x4.sub(v128.load(at), floor));
      odd = i32x4.min_u(odd, i32x4.sub(v128.load(at, 16), floor));
    }
    const least = i32x4.add(lowestLane(i32x4.min_u(even, odd)), floor);
    v128.store32_lane(out, least, 0);
    floor = i32x4.add(least, i32x4.splat(1));
    out += 4;
  } while (--kept !== 0);
}

// At the default width a sorting network is a little quicker. It sorts each lane of eight vectors apart.

function lesser(a: v128, b: v128): v128 {
  return i32x4.min_s(a, b);
}

function greater(a: v128, b: v128): v128 {
  return i32x4.max_s(a, b);
}

/** Stores four vectors in rising order, in each lane. */
function storeSorted(out: usize, a: v128, b: v128, c: v128, d: v128): void {
  const lowFirst = lesser(a, b);
  const highFirst = greater(a, b);
  const lowLast = lesser(c, d);
  const highLast = greater(c, d);
  const second = greater(lowFirst, lowLast);
  const third = lesser(highFirst, highLast);
  v128.store(out, lesser(lowFirst, lowLast));
  v128.store(out, lesser(second, third), 16);
  v128.store(out, greater(second, third), 32);
  v128.store(out, greater(highFirst, highLast), 48);
}

/** The same for four that first rise and then fall. */
function storeBitonic(out: usize, a: v128, b: v128, c: v128, d: v128): void {
  v128.store(out, lesser(lesser(a, c), lesser(b, d)));
  v128.store(out, greater(lesser(a, c), lesser(b, d)), 16);
  v128.store(out, lesser(greater(a, c), greater(b, d)), 32);
  v128.store(out, greater(greater(a, c), greater(b, d)), 48);
}

/** Sorts eight that first rise and then fall. */
function storeEight(out: usize, a: v128, b: v128, c: v128, d: v128, e: v128, f: v128, g: v128, h: v128): void {
  storeBitonic(out, lesser(a, e), lesser(b, f), lesser(c, g), lesser(d, h));
  storeBitonic(out + 64, greater(a, e), greater(b, f), greater(c, g), greater(d, h));
}

function at(v: usize, i: i32): v128 {
  return v128.load(v + 16 * i);
}

function sortEight(v: usize): void {
  storeSorted(v, at(v, 0), at(v, 1), at(v, 2), at(v, 3));
  storeSorted(v + 64, at(v, 4), at(v, 5), at(v, 6), at(v, 7));
  storeEight(v, at(v, 0), at(v, 1), at(v, 2), at(v, 3), at(v, 7), at(v, 6), at(v, 5), at(v, 4));
}

/** Of two sorted eights, one met backwards, the lesser of each pair are the least eight. */
function leastOf(v: usize, other: usize, i: i32): v128 {
  return lesser(at(v, i), at(other, 7 - i));
}

/** The same where the other eight lie in the neighbouring lane, or with `far` in the one after. */
function leastAcross(v: usize, i: i32, far: bool): v128 {
  const other = at(v, 7 - i);
  return lesser(
    at(v, i),
    far ? v128.shuffle<i32>(other, other, 2, 3, 0, 1) : v128.shuffle<i32>(other, other, 1, 0, 3, 2),
  );
}

function mergeLanes(v: usize, far: bool): void {
  storeEight(
    v,
    leastAcross(v, 0, far),
    leastAcross(v, 1, far),
    leastAcross(v, 2, far),
    leastAcross(v, 3, far),
    leastAcross(v, 4, far),
    leastAcross(v, 5, far),
    leastAcross(v, 6, far),
    leastAcross(v, 7, far),
  );
}

/** `keepLeast` for 8 of 64 keys. It overwrites them. */
export function keepEight(keys: usize, out: usize): void {
  const rest = keys + 128;
  for (let half = keys; half <= rest; half += 128) sortEight(half);
  storeEight(
    keys,
    leastOf(keys, rest, 0),
    leastOf(keys, rest, 1),
    leastOf(keys, rest, 2),
    leastOf(keys, rest, 3),
    leastOf(keys, rest, 4),
    leastOf(keys, rest, 5),
    leastOf(keys, rest, 6),
    leastOf(keys, rest, 7),
  );
  inline.always(mergeLanes(keys, false));
  inline.always(mergeLanes(keys, true));
  for (let i = 0; i !== 8; i++) store<i32>(out + 4 * i, load<i32>(keys + 16 * i));
}
