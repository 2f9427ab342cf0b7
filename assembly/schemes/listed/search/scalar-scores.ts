// Scores in WebAssembly 1.0: one codeword at a time, stopping as soon as it is ruled out.
// A row of norm 1 at most, times a unit codeword, is at most 2³⁰ (1 + ε) in Q30, so 32-bit sums cannot overflow.

import { addPair } from "../../../fixed/pairs";
import { ENTRY_BYTES, SAMPLE_BYTES } from "../../../linear/vector";
import { GROUP_SIZE, GROUP_STRIDE } from "../codebook/layout";
import { firstRowOf, ONE_Q28, Screen } from "./screen";

/** Q30 → Q14, truncated as the vector screen does, and squared to Q28. */
function squareQ28(amplitudeQ30: i32): i32 {
  const amplitudeQ14 = amplitudeQ30 >> 16;
  return amplitudeQ14 * amplitudeQ14;
}

/** The codeword's score, or a part of it that is above `limitQ28` already. */
export function scoreCodeword(screen: Screen, codeword: usize, stride: i32, limitQ28: i32): i32 {
  // The powers of a span's rows lower the score, so no part of them rules a codeword out.
  const enoughQ28 = select(limitQ28, i32.MAX_VALUE, screen.leadRows);
  const end = codeword + screen.tx * stride;
  let entry = firstRowOf(screen);
  let sumQ28 = 0;
  do {
    let real = 0;
    let imaginary = 0;
    let w = codeword + load<i32>(entry) * stride;
    do {
      entry += ENTRY_BYTES;
      real = addPair(real, load<i32>(entry), load<i32>(w));
      imaginary = addPair(imaginary, load<i32>(entry, 4), load<i32>(w));
      w += stride;
    } while (w !== end);
    entry += ENTRY_BYTES;
    sumQ28 += squareQ28(real) + squareQ28(imaginary);
  } while (sumQ28 <= enoughQ28 && entry !== screen.end);
  return select(sumQ28, ONE_Q28 - sumQ28, screen.leadRows);
}

export function passesScreen(screen: Screen, codeword: usize, stride: i32): bool {
  return scoreCodeword(screen, codeword, stride, screen.limitQ28) <= screen.limitQ28;
}

/**
 * M = 4 with two lead rows, the commonest shape, has its loops written out. The short row has antennas 1
 * to 3, and the full row all four. Where there are more rows, these two give a lower bound on the score.
 */
export function isFourByTwo(screen: Screen): bool {
  return screen.tx === 4 && screen.leadRows === 2;
}

const SHORT_ROW: i32 = ENTRY_BYTES;
const FULL_ROW: i32 = 5 * ENTRY_BYTES;

/** sum + one part of an amplitude over antennas 1 to 3, whose coefficients begin at `part`. */
function addThree(sum: i32, part: usize, w: usize): i32 {
  sum = addPair(sum, load<i32>(part), load<i32>(w, GROUP_STRIDE));
  sum = addPair(sum, load<i32>(part, ENTRY_BYTES), load<i32>(w, 2 * GROUP_STRIDE));
  return addPair(sum, load<i32>(part, 2 * ENTRY_BYTES), load<i32>(w, 3 * GROUP_STRIDE));
}

function fullRowQ28(rows: usize, w: usize): i32 {
  const real = addThree(addPair(0, load<i32>(rows, FULL_ROW), load<i32>(w)), rows + FULL_ROW + 8, w);
  const imaginary = addThree(addPair(0, load<i32>(rows, FULL_ROW + 4), load<i32>(w)), rows + FULL_ROW + 12, w);
  return squareQ28(real) + squareQ28(imaginary);
}

/** The first codeword of a group from `w` on that the lead rows let through, or `end`. */
export function nextOfFourByTwo(screen: Screen, w: usize, end: usize): usize {
  const rows = firstRowOf(screen);
  const limitQ28 = screen.limitQ28;
  // The short row's real part rules out two in three. It is loaded by hand, or a C compiler would load it for each.
  const a1 = load<i32>(rows, SHORT_ROW);
  const a2 = load<i32>(rows, SHORT_ROW + ENTRY_BYTES);
  const a3 = load<i32>(rows, SHORT_ROW + 2 * ENTRY_BYTES);
  for (; w !== end; w += SAMPLE_BYTES) {
    const real = addPair(addPair(0, a1, load<i32>(w, GROUP_STRIDE)), a2, load<i32>(w, 2 * GROUP_STRIDE));
    let sumQ28 = squareQ28(addPair(real, a3, load<i32>(w, 3 * GROUP_STRIDE)));
    if (sumQ28 > limitQ28) continue;
    sumQ28 += squareQ28(inline.always(addThree(0, rows + SHORT_ROW + 4, w)));
    if (sumQ28 <= limitQ28 && sumQ28 + inline.always(fullRowQ28(rows, w)) <= limitQ28) break;
  }
  return w;
}

/** Stores the scores of a group's first `count` centres, or lower bounds on them. Returns the lane of the lowest. */
export function scoreCentresScalar(screen: Screen, w: usize, count: i32, scores: usize): i32 {
  const fourByTwo = isFourByTwo(screen);
  const rows = firstRowOf(screen);
  let lowest = i32.MAX_VALUE;
  for (let lane = 0; lane !== count; lane++, w += SAMPLE_BYTES) {
    const score = fourByTwo
      ? squareQ28(addThree(0, rows + SHORT_ROW, w)) +
        squareQ28(addThree(0, rows + SHORT_ROW + 4, w)) +
        fullRowQ28(rows, w)
      : scoreCodeword(screen, w, GROUP_STRIDE, i32.MAX_VALUE);
    store<i32>(scores + 4 * lane, score);
    lowest = min(lowest, (score & -GROUP_SIZE) | lane);
  }
  return lowest & (GROUP_SIZE - 1);
}
