// Step 4 of the enhanced Type II search: gives each kept coefficient a code, and improves them one at a time.

import { bitLength, divideSigned, mac, rescale, roundProduct } from "../../fixed/operators";
import {
  clearWords,
  copyWords,
  ENTRY_BYTES,
  energy,
  im,
  innerProduct,
  re,
  realProduct,
  setEntry,
} from "../../linear/vector";
import { amplitude, leastEnergy, referenceAt, SENT, STRONGEST, setCode, TOP_REFERENCE } from "./report";
import { applyRow, applyTriangle, triangleBytes, upperAt } from "./triangle";
import { at, GRID_BITS, gridBytes, Part, PSK_PHASES, share, transform, transformColumn, Work, wordAt } from "./work";

const SWEEPS: i32 = 2;

/** Twice the largest amplitude, in Q22. A part that would be larger counts as this. */
const MOST_PART: i32 = 2 << GRID_BITS;

/** No subband's precoder may have less energy: 2⁻¹² of the strongest coefficient's, in Q44. */
const FAINTEST_Q44: i64 = (<i64>1) << 32;

function setLimited(entry: usize, real: i64, imaginary: i64): void {
  setEntry(
    entry,
    <i32>min<i64>(max<i64>(real, -MOST_PART), MOST_PART),
    <i32>min<i64>(max<i64>(imaginary, -MOST_PART), MOST_PART),
  );
}

/** The first of the 16 phases along which x reaches farthest. */
function nearestPhase(work: Work, x: usize): i32 {
  const psk = at(work, Part.Psk);
  let best = 0;
  let most = i64.MIN_VALUE;
  for (let phase = 0; phase !== PSK_PHASES; phase++) {
    const along = realProduct(psk + phase * ENTRY_BYTES, x, 1);
    if (along <= most) continue;
    most = along;
    best = phase;
  }
  return best;
}

function reach(work: Work, x: usize, phase: i32): i32 {
  return roundProduct(realProduct(at(work, Part.Psk) + phase * ENTRY_BYTES, x, 1));
}

/** Replaces a grid's entry by the nearest value that has a code. That may be 0, and the smaller wins a tie. */
function snap(work: Work, grid: usize, place: i32): void {
  const phase = nearestPhase(work, grid + place * ENTRY_BYTES);
  const size = reach(work, grid + place * ENTRY_BYTES, phase);
  let code = 0;
  for (let k2 = 0, least = size; k2 !== 8; k2++) {
    const distance = abs(size - amplitude(referenceAt(work, place), k2));
    if (distance >= least) continue;
    least = distance;
    code = SENT | (k2 << 4) | phase;
  }
  setCode(work, grid, place, code);
}

/** Divides each kept coefficient by the strongest, whose energy is first cut down to 30 bits. */
function divideByStrongest(work: Work, grid: usize): void {
  const strongest = at(work, Part.Vectors);
  copyWords(grid + wordAt(work, Part.Kept, 0) * ENTRY_BYTES, strongest, 2);
  const shift = max(bitLength(energy(strongest, 1)) - 30, 0);
  const divisor = max(<i32>(energy(strongest, 1) >> shift), 1);
  for (let k = 0; k !== work.kept; k++) {
    const x = grid + wordAt(work, Part.Kept, k) * ENTRY_BYTES;
    const imaginary = mac(mac(0, re(strongest), im(x)), -im(strongest), re(x));
    const real = divideSigned(rescale(realProduct(strongest, x, 1), shift - GRID_BITS), divisor);
    setLimited(x, real, divideSigned(rescale(imaginary, shift - GRID_BITS), divisor));
  }
}

/** The strongest's polarisation has the top reference. The other's is the nearest to its own largest coefficient. */
function chooseReferences(work: Work, grid: usize): void {
  work.references = TOP_REFERENCE;
  const isFirstStronger = referenceAt(work, wordAt(work, Part.Kept, 0)) !== 0;
  let largest = 0;
  for (let k = 0; k !== work.kept; k++) {
    const x = grid + wordAt(work, Part.Kept, k) * ENTRY_BYTES;
    if ((referenceAt(work, wordAt(work, Part.Kept, k)) !== 0) !== isFirstStronger)
      largest = max(largest, reach(work, x, nearestPhase(work, x)));
  }
  let k1 = 1;
  while (k1 !== TOP_REFERENCE && amplitude(k1 + 1, 7) - largest < largest - amplitude(k1, 7)) k1++;
  work.references = select(TOP_REFERENCE | (k1 << 8), k1 | (TOP_REFERENCE << 8), isFirstStronger);
}

/**
 * Stores each subband's error in Q30, and beside it its weight in Q25. The logarithm weighs a subband by 1 over
 * what lies outside its span. The floor under that, 2⁻¹⁶ of its energy, keeps one subband from outweighing all.
 */
function weighSubbands(work: Work, subbands: usize): void {
  const columns = work.columns;
  const z = at(work, Part.Vectors);
  const outsides = subbands - gridBytes(work);
  let least = i64.MAX_VALUE;
  for (let t = 0, c = subbands; t !== work.rows; t++, c += columns * ENTRY_BYTES) {
    applyTriangle(at(work, Part.Forms) + t * triangleBytes(columns), columns, c, z);
    const outside = realProduct(c, z, columns);
    const floored = max(outside, 0) + (energy(c, columns) >> 16) + 1;
    store<i32>(at(work, Part.Words) + 8 * t, share(outside, energy(c, columns)));
    store<i64>(outsides + 8 * t, floored);
    least = min(least, floored);
  }
  for (let t = 0; t !== work.rows; t++)
    store<i32>(at(work, Part.Words) + 8 * t, share(least, load<i64>(outsides + 8 * t)) >> 5, 4);
}

/** Moves one coefficient to the code nearest to the least of a parabola: Newton's step on the weighed errors. */
function improve(work: Work, grid: usize, subbands: usize, place: u32): void {
  const columns = work.columns;
  const column = place % <u32>columns;
  const g = at(work, Part.Vectors);
  let slopeRe: i64 = 0;
  let slopeIm: i64 = 0;
  let curvature = 0;
  for (let t = 0; t !== work.rows; t++) {
    const form = at(work, Part.Forms) + t * triangleBytes(columns);
    const c = subbands + t * columns * ENTRY_BYTES;
    const own = c + column * ENTRY_BYTES;
    const error = wordAt(work, Part.Words, 2 * t);
    const weight = wordAt(work, Part.Words, 2 * t + 1);
    applyRow(form, columns, column, c, g);
    setEntry(g, re(g) - roundProduct(mac(0, error, re(own))), im(g) - roundProduct(mac(0, error, im(own))));
    innerProduct(at(work, Part.ToSubbands) + (((place / <u32>columns) * t) % <u32>work.rows) * ENTRY_BYTES, g, 1, g);
    slopeRe = mac(slopeRe, weight, re(g));
    slopeIm = mac(slopeIm, weight, im(g));
    curvature += roundProduct(mac(0, weight, re(upperAt(form, columns, column, column))));
  }
  const x = grid + place * ENTRY_BYTES;
  setLimited(x, re(x) - divideSigned(slopeRe, max(curvature, 1)), im(x) - divideSigned(slopeIm, max(curvature, 1)));
  snap(work, grid, place);
  transformColumn(work, Part.ToSubbands, grid, subbands, column);
}

/** The product of the errors, as an exponent above a mantissa of 30 bits. It orders as the sum of their logarithms. */
function costOf(work: Work): i64 {
  let exponent: i64 = 0;
  let mantissa: i64 = 1 << 29;
  for (let t = 0; t !== work.rows; t++) {
    mantissa *= max(wordAt(work, Part.Words, 2 * t), 1);
    const shift = bitLength(mantissa) - 30;
    mantissa >>= shift;
    exponent += shift;
  }
  return (exponent << 30) + mantissa;
}

/** Codes the first of the three grids, and returns its cost. */
export function quantize(work: Work): i64 {
  const grid = at(work, Part.Grids);
  const subbands = grid + 2 * gridBytes(work);
  clearWords(at(work, Part.Codes), (work.rows * work.columns) >> 2);
  divideByStrongest(work, grid);
  chooseReferences(work, grid);
  setCode(work, grid, wordAt(work, Part.Kept, 0), STRONGEST);
  for (let k = 1; k < work.kept; k++) snap(work, grid, wordAt(work, Part.Kept, k));
  transform(work, Part.ToSubbands, grid, subbands);
  for (let sweep = 0; sweep !== SWEEPS; sweep++) {
    weighSubbands(work, subbands);
    for (let k = 1; k < work.kept; k++) improve(work, grid, subbands, wordAt(work, Part.Kept, k));
  }
  // The strongest alone is 1 on every subband. The loop never ends early, so that the sizes alone bound its time.
  for (let k = work.kept - 1; k > 0; k--) {
    if (leastEnergy(work, subbands) >= FAINTEST_Q44) continue;
    setCode(work, grid, wordAt(work, Part.Kept, k), 0);
    transformColumn(work, Part.ToSubbands, grid, subbands, <u32>wordAt(work, Part.Kept, k) % <u32>work.columns);
  }
  weighSubbands(work, subbands);
  return costOf(work);
}
