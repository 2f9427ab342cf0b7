// The screen's scores in 128-bit vectors: groups of 16 codewords, without a branch on the data.

import { ENTRY_BYTES } from "../../../linear/vector";
import { GROUP_STRIDE } from "../codebook/layout";
import { nodeBytes } from "../codebook/tree";
import { firstRowOf, ONE_Q28 } from "./screen";
import { BATCH, groupMinima, groupScores, SCORE_BYTES, Search } from "./search";

function dot(samples: v128, coefficients: v128): v128 {
  return i32x4.dot_i16x8_s(samples, coefficients);
}

/** re² + im² of four Q30 amplitudes, from their upper halves: Q14 × Q14 → Q28. */
function powerQ28(real: v128, imaginary: v128): v128 {
  const pairs = v128.shuffle<i16>(i32x4.shr_u(real, 16), imaginary, 0, 9, 2, 11, 4, 13, 6, 15);
  return dot(pairs, pairs);
}

/** Stores a group's lowest score, and returns it with the group in its six low bits. */
function rank(minima: usize, group: i32, low: v128): v128 {
  low = i32x4.min_s(low, v128.shuffle<i32>(low, low, 2, 3, 0, 1));
  low = i32x4.min_s(low, v128.shuffle<i32>(low, low, 1, 0, 3, 2));
  v128.store32_lane(minima + 4 * group, low, 0);
  return v128.or(i32x4.shl(i32x4.shr_s(low, 6), 6), i32x4.splat(group));
}

/** Any shape: each coefficient is loaded once for 16 codewords. */
function scoreAnyShape(search: Search, first: usize, pitch: i32, groups: u64, scores: usize, scorePitch: i32): i32 {
  const screen = search.screen;
  const groupBytes = screen.tx * GROUP_STRIDE;
  const minima = groupMinima(search);
  let lowest = i32x4.splat(i32.MAX_VALUE);
  do {
    const group = <i32>ctz(groups);
    const start = first + group * pitch;
    const end = start + groupBytes;
    let entry = firstRowOf(screen);
    let sum0 = i32x4.splat(0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    do {
      let w = start + load<i32>(entry) * GROUP_STRIDE;
      entry += ENTRY_BYTES;
      let forRe = v128.load32_splat(entry);
      let forIm = v128.load32_splat(entry, 4);
      let re0 = dot(v128.load(w), forRe);
      let im0 = dot(v128.load(w), forIm);
      let re1 = dot(v128.load(w, 16), forRe);
      let im1 = dot(v128.load(w, 16), forIm);
      let re2 = dot(v128.load(w, 32), forRe);
      let im2 = dot(v128.load(w, 32), forIm);
      let re3 = dot(v128.load(w, 48), forRe);
      let im3 = dot(v128.load(w, 48), forIm);
      entry += ENTRY_BYTES;
      w += GROUP_STRIDE;
      // Every row has at least two entries.
      do {
        forRe = v128.load32_splat(entry);
        forIm = v128.load32_splat(entry, 4);
        re0 = i32x4.add(re0, dot(v128.load(w), forRe));
        im0 = i32x4.add(im0, dot(v128.load(w), forIm));
        re1 = i32x4.add(re1, dot(v128.load(w, 16), forRe));
        im1 = i32x4.add(im1, dot(v128.load(w, 16), forIm));
        re2 = i32x4.add(re2, dot(v128.load(w, 32), forRe));
        im2 = i32x4.add(im2, dot(v128.load(w, 32), forIm));
        re3 = i32x4.add(re3, dot(v128.load(w, 48), forRe));
        im3 = i32x4.add(im3, dot(v128.load(w, 48), forIm));
        entry += ENTRY_BYTES;
        w += GROUP_STRIDE;
      } while (w !== end);
      sum0 = i32x4.add(sum0, powerQ28(re0, im0));
      sum1 = i32x4.add(sum1, powerQ28(re1, im1));
      sum2 = i32x4.add(sum2, powerQ28(re2, im2));
      sum3 = i32x4.add(sum3, powerQ28(re3, im3));
    } while (entry !== screen.end);
    if (screen.leadRows === 0) {
      const one = i32x4.splat(ONE_Q28);
      sum0 = i32x4.sub(one, sum0);
      sum1 = i32x4.sub(one, sum1);
      sum2 = i32x4.sub(one, sum2);
      sum3 = i32x4.sub(one, sum3);
    }
    v128.store(scores, sum0);
    v128.store(scores, sum1, 16);
    v128.store(scores, sum2, 32);
    v128.store(scores, sum3, 48);
    lowest = i32x4.min_s(lowest, rank(minima, group, i32x4.min_s(i32x4.min_s(sum0, sum1), i32x4.min_s(sum2, sum3))));
    scores += scorePitch;
    groups &= groups - 1;
  } while (groups !== 0);
  return i32x4.extract_lane(lowest, 0);
}

/** Σ over antennas 1 to 3 of four codewords' samples times their coefficients. */
function dotThree(w: usize, a1: v128, a2: v128, a3: v128): v128 {
  return i32x4.add(
    i32x4.add(dot(v128.load(w, GROUP_STRIDE), a1), dot(v128.load(w, 2 * GROUP_STRIDE), a2)),
    dot(v128.load(w, 3 * GROUP_STRIDE), a3),
  );
}

/**
 * M = 4 with a factor of one or two rows, whose coefficients are loaded once a call. Four codewords
 * an iteration: unrolled further, V8 hoists every load and spills.
 */
function scoreFourAntennas(
  search: Search,
  first: usize,
  pitch: i32,
  groups: u64,
  scores: usize,
  scorePitch: i32,
  twoRows: bool,
): i32 {
  const short = firstRowOf(search.screen) + ENTRY_BYTES;
  const full = short + select(4 * ENTRY_BYTES, 0, twoRows);
  const re0 = v128.load32_splat(full);
  const im0 = v128.load32_splat(full, 4);
  const re1 = v128.load32_splat(full, 8);
  const im1 = v128.load32_splat(full, 12);
  const re2 = v128.load32_splat(full, 16);
  const im2 = v128.load32_splat(full, 20);
  const re3 = v128.load32_splat(full, 24);
  const im3 = v128.load32_splat(full, 28);
  const shortRe1 = v128.load32_splat(short);
  const shortIm1 = v128.load32_splat(short, 4);
  const shortRe2 = v128.load32_splat(short, 8);
  const shortIm2 = v128.load32_splat(short, 12);
  const shortRe3 = v128.load32_splat(short, 16);
  const shortIm3 = v128.load32_splat(short, 20);
  const minima = groupMinima(search);
  let lowest = i32x4.splat(i32.MAX_VALUE);
  do {
    const group = <i32>ctz(groups);
    let w = first + group * pitch;
    let out = scores;
    let low = i32x4.splat(i32.MAX_VALUE);
    do {
      const w0 = v128.load(w);
      let score = powerQ28(
        i32x4.add(dot(w0, re0), inline.always(dotThree(w, re1, re2, re3))),
        i32x4.add(dot(w0, im0), inline.always(dotThree(w, im1, im2, im3))),
      );
      if (twoRows) {
        const real = inline.always(dotThree(w, shortRe1, shortRe2, shortRe3));
        score = i32x4.add(score, powerQ28(real, inline.always(dotThree(w, shortIm1, shortIm2, shortIm3))));
      }
      v128.store(out, score);
      low = i32x4.min_s(low, score);
      w += 16;
      out += 16;
    } while (out !== scores + SCORE_BYTES);
    lowest = i32x4.min_s(lowest, rank(minima, group, low));
    scores += scorePitch;
    groups &= groups - 1;
  } while (groups !== 0);
  return i32x4.extract_lane(lowest, 0);
}

/**
 * Scores those groups of a batch whose bits are set, at least one. They lie `pitch` bytes apart from address
 * `first` on, and their scores go `scorePitch` bytes apart. The lowest score of each goes to the table of
 * minima. Returns the most promising group.
 */
function scoreGroups(search: Search, first: usize, pitch: i32, groups: u64, scores: usize, scorePitch: i32): i32 {
  const screen = search.screen;
  const rows = select(screen.rows, 0, screen.tx === 4 && screen.rows === screen.leadRows);
  let lowest: i32;
  if (rows === 2) lowest = inline.always(scoreFourAntennas(search, first, pitch, groups, scores, scorePitch, true));
  else if (rows === 1)
    lowest = inline.always(scoreFourAntennas(search, first, pitch, groups, scores, scorePitch, false));
  else lowest = scoreAnyShape(search, first, pitch, groups, scores, scorePitch);
  return lowest & (BATCH - 1);
}

/** `scoreGroups` for codewords. Only the scores of the last group are kept, in `groupScores`. */
export function scoreCodewordGroups(search: Search, first: usize, groups: u64): i32 {
  return scoreGroups(search, first, search.screen.tx * GROUP_STRIDE, groups, groupScores(search), 0);
}

/** `scoreGroups` for the centres of up to four nodes that follow each other. All their scores are kept. */
export function scoreNodes(search: Search, first: usize, count: i32, scores: usize): void {
  scoreGroups(search, first, nodeBytes(search.codebook), (1 << count) - 1, scores, SCORE_BYTES);
}
