// The screen: a cheap 16-bit estimate of a codeword's error, by which most codewords are ruled out
// before they meet the exact metric.
//
// Errors lie between a floor and a ceiling that depend on the channel. The screen works on
// (error − floor) / (ceiling − floor), which has the same winner and fills the range from 0 to 1 at any SNR.
// Its estimate of that is the score, and the root of the true value is the sine: sin θ, for plain QBC.
// A codeword whose score is above the limit cannot win.
//
// Each row a of a screen gives the power |Σ a[m]·w[m]|²: Q15 × Q15 → Q30 → Q14 → Q28. The rows either
// span the channel, and the score is 1 minus their powers; or they factor the form, and it is their sum.

import { divide, mac, roundShift, sqrt32, toWord } from "../../../fixed/operators";
import { NORM_TOLERANCE_Q30 } from "../../../linear/metric";
import { alignment, ENTRY_BYTES, im, inverseNorm, re, setSample } from "../../../linear/vector";

export const ONE_Q28: i32 = 1 << 28;

/** Above the sine of any codeword, and small enough to square. */
const ANY_SINE_Q14: i32 = 20000;

/**
 * The rows follow it. Each is a slot of 8 bytes with its first antenna, and then an entry for each antenna
 * from there on. An entry is the i16 values (re, −im, im, re): two pairs to multiply with (w.re, w.im).
 */
@unmanaged
export class Screen {
  tx: i32;
  rows: i32;
  /** 0 where the rows span the channel. Otherwise so many rows come first and hold most of the score. */
  leadRows: i32;
  /** Added to an exact metric, this gives at least the error less its floor. */
  offsetQ30: i32;
  /** The ceiling less the floor. */
  rangeQ30: i32;
  /** 1/√range is this times 2^gainShift. */
  gainQ29: i32;
  gainShift: i32;
  /** How far a score can be too high: by so much in its root, and by so much more in itself. */
  marginQ14: i32;
  marginQ28: i32;
  /** An upper bound on the best codeword's sine. */
  sineQ14: i32;
  limitQ28: i32;
  /** Where the next row goes. */
  end: usize;
}

export function screenBytes(rows: i32, entries: i32): i32 {
  return <i32>offsetof<Screen>() + (rows + entries) * ENTRY_BYTES;
}

export function firstRowOf(screen: Screen): usize {
  return changetype<usize>(screen) + offsetof<Screen>();
}

/** The highest score of a codeword with this sine. */
function limitFor(screen: Screen, sineQ14: i32): i32 {
  const rootQ14 = sineQ14 + screen.marginQ14;
  // A sine and a radius add up to under 2.3, so the square fits.
  assert(rootQ14 < 40000);
  return screen.marginQ28 + rootQ14 * rootQ14;
}

function setSine(screen: Screen, sineQ14: i32): void {
  screen.sineQ14 = sineQ14;
  screen.limitQ28 = limitFor(screen, sineQ14);
}

/** A screen with no rows yet. An exact metric may be up to `slackQ30` below the error that the rows describe. */
export function newScreen(address: usize, tx: i32, floorQ30: i32, ceilingQ30: i32, slackQ30: i32): Screen {
  const screen = changetype<Screen>(address);
  const rangeQ60 = (<i64>(ceilingQ30 - floorQ30)) << 30;
  const shift = alignment(rangeQ60);
  screen.tx = tx;
  screen.rows = 0;
  screen.offsetQ30 = slackQ30 - floorQ30;
  screen.rangeQ30 = ceilingQ30 - floorQ30;
  screen.gainQ29 = inverseNorm(rangeQ60 << (2 * shift));
  screen.gainShift = shift;
  screen.end = firstRowOf(screen);
  return screen;
}

/** Q30 × Q29 → Q15. No entry is above √range. Never −32768, so that no pair of products can wrap. */
function toCoefficient(screen: Screen, valueQ30: i32): i32 {
  const scaled = toWord(roundShift(mac(0, valueQ30 << screen.gainShift, screen.gainQ29), 44));
  return min(max(scaled, -32767), 32767);
}

/** Adds the entries of a Q30 row from antenna `first` on. */
export function appendRow(screen: Screen, row: usize, first: i32): void {
  let out = screen.end;
  store<i32>(out, first);
  out += ENTRY_BYTES;
  for (let m = first; m !== screen.tx; m++, out += ENTRY_BYTES) {
    const real = toCoefficient(screen, re(row + m * ENTRY_BYTES));
    const imaginary = toCoefficient(screen, im(row + m * ENTRY_BYTES));
    setSample(out, real, -imaginary);
    setSample(out + 4, imaginary, real);
  }
  screen.end = out;
  screen.rows++;
}

/** Sets the margins once all rows are in, and lets every codeword through. */
export function openScreen(screen: Screen, leadRows: i32): void {
  // How far the rows' Q14 amplitudes can be from the truth, in norm. In one row, rounding 64 coefficients
  // gives 2 LSB, clamping one gives ½, and truncating re and im gives √2: under 4 in all. Over the rows
  // that is 4·√rows ≤ rows + 4.
  const roundingQ14 = screen.rows + 4;
  screen.leadRows = leadRows;
  if (leadRows !== 0) {
    // 4 more for a codeword that is 2⁻¹² too long.
    screen.marginQ14 = roundingQ14 + 4;
    screen.marginQ28 = 0;
  } else {
    // A short codeword takes 2⁻¹¹ from the powers, and an amplitude of at most 1 that is e too small takes
    // 2e. One more LSB of e covers the cross term of the two.
    screen.marginQ14 = 0;
    screen.marginQ28 = (NORM_TOLERANCE_Q30 >> 2) + ((roundingQ14 + 1) << 15);
  }
  setSine(screen, ANY_SINE_Q14);
}

/** Lets through only codewords whose exact metric could be this or less. */
export function tightenScreen(screen: Screen, metricQ60: i64): void {
  const aboveFloorQ30 = (metricQ60 >> 30) + screen.offsetQ30;
  assert(aboveFloorQ30 >= 0);
  const shareQ28 = <u32>min<u64>(divide(aboveFloorQ30 << 28, screen.rangeQ30), ANY_SINE_Q14 * ANY_SINE_Q14);
  // One LSB lifts the floor of the root above the root; another covers the quotient's floor and the gain's 2⁻²⁸.
  setSine(screen, <i32>sqrt32(shareQ28) + 2);
}

/**
 * The highest score of the centre of a cone that may hold a winner. The sine is a norm that is at most 1
 * on unit vectors. So with s the best sine and r = sin ρ the radius, the centre's sine is at most
 * s·cos ρ + r ≤ s + r − s·r²/2. That grows with r while s·r < 1, and is over 1 beyond, so rounding r up
 * is safe. What is taken away is rounded down.
 */
export function coneLimit(screen: Screen, radiusQ14: i32): i32 {
  const savedQ14 = (((radiusQ14 * radiusQ14) >> 15) * screen.sineQ14) >> 14;
  return limitFor(screen, screen.sineQ14 + radiusQ14 - savedQ14);
}
