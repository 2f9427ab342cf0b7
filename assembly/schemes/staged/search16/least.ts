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

// At the default width a sorting network is quicker.
// It sorts each lane of eight vectors apart, and keeps them in registers.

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

/**
 * The lesser of an even lane of a and the odd lane after it in b.
 * Two sorted lists, one met backwards, give their least half so.
 */
function across(a: v128, b: v128): v128 {
  return lesser(v128.shuffle<i32>(a, a, 0, 2, 0, 2), v128.shuffle<i32>(b, b, 1, 3, 1, 3));
}

/**
 * `keepLeast` for 8 of 64 keys, which it overwrites. Each round sorts eight vectors that first rise and then fall.
 * Rounds 0 and 1 sort the two halves of the keys, round 2 merges those, and rounds 3 and 4 merge the lanes.
 */
export function keepEight(keys: usize, out: usize): void {
  for (let v = keys; v !== keys + 256; v += 64)
    storeSorted(v, v128.load(v), v128.load(v, 16), v128.load(v, 32), v128.load(v, 48));
  let v0 = v128.load(keys);
  let v1 = v128.load(keys, 16);
  let v2 = v128.load(keys, 32);
  let v3 = v128.load(keys, 48);
  let v4 = v128.load(keys, 112);
  let v5 = v128.load(keys, 96);
  let v6 = v128.load(keys, 80);
  let v7 = v128.load(keys, 64);
  for (let round = 0; round !== 5; round++) {
    const a = lesser(lesser(v0, v4), lesser(v2, v6));
    const b = lesser(lesser(v1, v5), lesser(v3, v7));
    const c = greater(lesser(v0, v4), lesser(v2, v6));
    const d = greater(lesser(v1, v5), lesser(v3, v7));
    const e = lesser(greater(v0, v4), greater(v2, v6));
    const f = lesser(greater(v1, v5), greater(v3, v7));
    const g = greater(greater(v0, v4), greater(v2, v6));
    const h = greater(greater(v1, v5), greater(v3, v7));
    const s0 = lesser(a, b);
    const s1 = greater(a, b);
    const s2 = lesser(c, d);
    const s3 = greater(c, d);
    const s4 = lesser(e, f);
    const s5 = greater(e, f);
    const s6 = lesser(g, h);
    const s7 = greater(g, h);
    if (round === 0) {
      v128.store(keys, s0);
      v128.store(keys, s1, 16);
      v128.store(keys, s2, 32);
      v128.store(keys, s3, 48);
      v128.store(keys, s4, 64);
      v128.store(keys, s5, 80);
      v128.store(keys, s6, 96);
      v128.store(keys, s7, 112);
      v0 = v128.load(keys, 128);
      v1 = v128.load(keys, 144);
      v2 = v128.load(keys, 160);
      v3 = v128.load(keys, 176);
      v4 = v128.load(keys, 240);
      v5 = v128.load(keys, 224);
      v6 = v128.load(keys, 208);
      v7 = v128.load(keys, 192);
    } else if (round === 1) {
      v0 = lesser(s7, v128.load(keys));
      v1 = lesser(s6, v128.load(keys, 16));
      v2 = lesser(s5, v128.load(keys, 32));
      v3 = lesser(s4, v128.load(keys, 48));
      v4 = lesser(s3, v128.load(keys, 64));
      v5 = lesser(s2, v128.load(keys, 80));
      v6 = lesser(s1, v128.load(keys, 96));
      v7 = lesser(s0, v128.load(keys, 112));
    } else if (round < 4) {
      v0 = across(s0, s7);
      v1 = across(s1, s6);
      v2 = across(s2, s5);
      v3 = across(s3, s4);
      v4 = across(s4, s3);
      v5 = across(s5, s2);
      v6 = across(s6, s1);
      v7 = across(s7, s0);
    } else {
      v128.store32_lane(out, s0, 0);
      v128.store32_lane(out, s1, 0, 4);
      v128.store32_lane(out, s2, 0, 8);
      v128.store32_lane(out, s3, 0, 12);
      v128.store32_lane(out, s4, 0, 16);
      v128.store32_lane(out, s5, 0, 20);
      v128.store32_lane(out, s6, 0, 24);
      v128.store32_lane(out, s7, 0, 28);
    }
  }
}
