// Sorts a codebook into a 16-way tree of cones. The clustering only affects speed. What keeps the
// search exact is that each radius is measured afterwards, from the Q15 centre to the Q15 codewords.

import { toQ15 } from "../math/q15.js";
import { normalised, type Vector } from "../math/vector.js";
import { Lines } from "./lines.js";

export const GROUP_SIZE = 16;

export interface Cone {
  centreQ15: Int16Array;
  /** At least 2¹⁴ times the sine of the angle between the centre and any codeword in the cone. */
  radiusQ14: number;
}

export interface ConeTree {
  /** The original index of the codeword at each position. Those that fill no group stay last. */
  order: Uint32Array;
  /** From the root's cones down to those of single groups. */
  levels: Cone[][];
}

/** Poles are fitted to about this many lines of a larger range, and centres to four times as many. */
const POLE_SAMPLE = 1024;
const POLE_ROUNDS = 3;
const CENTRE_ROUNDS = 12;
const TRADE_ROUNDS = 3;
/** A codebook of more lines than this gets one round of trading, so that its index builds in seconds. */
const THOROUGH_SIZE = 2 ** 18;
/** Trading across nodes widens their cones. Up to this size a search enters nearly all of them anyway. */
const ONE_RANGE_SIZE = 1024;

/** A range larger than one node's is worth more rounds: there are few, and every search meets their cones. */
function effort(first: number, end: number): number {
  return end - first > GROUP_SIZE * GROUP_SIZE ? 3 : 1;
}

function principalDirection(lines: Lines, first: number, end: number, step: number): Vector {
  return lines.pullTowardMean(lines.pullTowardMean(lines.at(first), first, end, step), first, end, step);
}

/** Balanced two-means: moves the lines that lean most toward one pole before `middle`. */
function bisect(lines: Lines, first: number, middle: number, end: number): void {
  const step = Math.ceil((end - first) / POLE_SAMPLE);
  let left = lines.at(lines.farthest(lines.at(first), first, end, step).position);
  let right = lines.at(lines.farthest(left, first, end, step).position);
  for (let round = 0; round < POLE_ROUNDS * effort(first, end); round++)
    [left, right] = lines.refinePoles(left, right, first, end, step);
  lines.partition(left, right, first, middle, end);
}

/**
 * Bisection leaves groups with corners. This swaps lines between the groups of a range wherever that
 * lowers the sum of sin⁸ of their angles to the groups' centres: a power that outliers dominate.
 */
function trade(lines: Lines, first: number, end: number): void {
  const groups = (end - first) / GROUP_SIZE;
  const costs = new Float32Array((end - first) * groups);
  for (let group = 0, start = first; group < groups; group++, start += GROUP_SIZE) {
    const centre = principalDirection(lines, start, start + GROUP_SIZE, 1);
    for (let p = first; p < end; p++) {
      const square = (1 - lines.power(centre, p)) ** 2;
      costs[(p - first) * groups + group] = square * square;
    }
  }
  const rowAt = Uint32Array.from({ length: end - first }, (_, i) => i * groups);
  for (let a = 0; a < rowAt.length; a++) {
    const home = Math.floor(a / GROUP_SIZE);
    let partner = a;
    let mostSaved = 0;
    for (let group = 0; group < groups; group++) {
      const savedByA = costs[rowAt[a] + home] - costs[rowAt[a] + group];
      for (let b = group * GROUP_SIZE; savedByA > 0 && b < (group + 1) * GROUP_SIZE; b++) {
        const saved = savedByA + costs[rowAt[b] + group] - costs[rowAt[b] + home];
        if (saved > mostSaved) {
          mostSaved = saved;
          partner = b;
        }
      }
    }
    lines.swap(first + a, first + partner);
    [rowAt[a], rowAt[partner]] = [rowAt[partner], rowAt[a]];
  }
}

/** Sorts a range so that each run of `span` lines is compact, and likewise within each run. */
function cluster(lines: Lines, first: number, end: number, span: number, onReach: (end: number) => void): void {
  const runs = Math.ceil((end - first) / span);
  if (runs === 1) {
    if (span > GROUP_SIZE) cluster(lines, first, end, span / GROUP_SIZE, onReach);
    else onReach(end);
    return;
  }
  const middle = first + span * Math.ceil(runs / 2);
  bisect(lines, first, middle, end);
  cluster(lines, first, middle, span, onReach);
  cluster(lines, middle, end, span, onReach);
}

/** A narrow cone about a range: its principal direction, then pulled toward whichever line is farthest. */
function enclose(lines: Lines, first: number, end: number): Cone {
  const step = Math.ceil((end - first) / (4 * POLE_SAMPLE));
  let centre = principalDirection(lines, first, end, step);
  let best = { centre, power: -1 };
  for (let round = 0; round < CENTRE_ROUNDS * effort(first, end); round++) {
    const { position, power } = lines.farthest(centre, first, end, step);
    if (power > best.power) best = { centre, power };
    centre = lines.pullToward(centre, position, 1 / (round + 8));
  }
  const centreQ15 = new Int16Array(best.centre.map(toQ15));
  const { power } = lines.farthest(normalised(new Float64Array(centreQ15)), first, end, 1);
  // Near zero, float64 gives the sine to 2⁻²⁵. The added unit covers that.
  return { centreQ15, radiusQ14: Math.ceil(2 ** 14 * Math.sqrt(Math.max(0, 1 - power))) + 1 };
}

/** `samples` holds Q15 codewords one after the other, at least one group of them. */
export function buildConeTree(samples: Int16Array, tx: number, onProgress?: (share: number) => void): ConeTree {
  const lines = new Lines(samples, tx);
  const grouped = lines.order.length - (lines.order.length % GROUP_SIZE);
  let span = GROUP_SIZE;
  while (span * GROUP_SIZE < grouped) span *= GROUP_SIZE;
  // Clustering takes about 60 % of the time, trading 10 %, and enclosing the smallest cones most of the rest.
  cluster(lines, 0, grouped, span, (end) => onProgress?.((0.6 * end) / grouped));
  const range = grouped <= ONE_RANGE_SIZE ? grouped : GROUP_SIZE * GROUP_SIZE;
  const rounds = grouped <= THOROUGH_SIZE ? TRADE_ROUNDS : 1;
  for (let first = 0; first < grouped; first += range) {
    onProgress?.(0.6 + (0.1 * first) / grouped);
    for (let round = 0; round < rounds; round++) trade(lines, first, Math.min(first + range, grouped));
  }

  const levels: Cone[][] = [];
  for (; span >= GROUP_SIZE; span /= GROUP_SIZE) {
    const cones: Cone[] = [];
    for (let first = 0; first < grouped; first += span) {
      if (span === GROUP_SIZE) onProgress?.(0.8 + (0.2 * first) / grouped);
      cones.push(enclose(lines, first, Math.min(first + span, grouped)));
    }
    levels.push(cones);
  }
  return { order: lines.order, levels };
}
