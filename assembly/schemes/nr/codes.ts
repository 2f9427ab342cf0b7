// Step 4 of the enhanced Type II search: gives each kept coefficient a code, and improves them one at a time.

import { bitLength, divideSigned, mac, rescale, roundProduct } from "../../fixed/operators";
import { addressOf, Entry } from "../../fixed/views";
import { energyOf, realInner, storeInner } from "../../linear/entries";
import { clearWords } from "../../linear/vector";
import {
  amplitudeQ22,
  codeOf,
  leastEnergyQ44,
  NOT_SENT,
  referenceAt,
  STRONGEST,
  setCode,
  TOP_AMPLITUDE,
  TOP_REFERENCE,
} from "./report";
import { columnToSubbands, shareQ30, tapsToSubbands } from "./steps";
import { applyRow, applyTriangle, upperAt } from "./triangle";
import { GRID_BITS, PSK_PHASES, Work } from "./work";

const SWEEPS: i32 = 2;

/** Twice the largest amplitude. A part that would be larger counts as this. */
const MOST_PART_Q22: i64 = 2 << GRID_BITS;

/** No subband's precoder may have less energy: 2⁻¹² of the strongest coefficient's. */
const FAINTEST_Q44: i64 = (<i64>1) << 32;

/** A subband's error counts as at least 2⁻¹⁶, so that no subband outweighs all the others. */
const ERROR_FLOOR_BITS: i32 = 16;

/** In Q25, the weights of 19 subbands add up within a word. */
const WEIGHT_BITS: i32 = 25;

function limited(partQ22: i64): i32 {
  return <i32>min(max(partQ22, -MOST_PART_Q22), MOST_PART_Q22);
}

function alongPhaseQ52(work: Work, xQ22: Entry, phase: i32): i64 {
  return realInner(work.pskQ30.from(phase), xQ22.alone, 1);
}

/** The first of the 16 phases along which x is largest. */
function nearestPhase(work: Work, xQ22: Entry): i32 {
  let best = 0;
  let mostQ52 = i64.MIN_VALUE;
  for (let phase = 0; phase !== PSK_PHASES; phase++) {
    const alongQ52 = alongPhaseQ52(work, xQ22, phase);
    if (alongQ52 <= mostQ52) continue;
    mostQ52 = alongQ52;
    best = phase;
  }
  return best;
}

/** Replaces a cell's value by the nearest that has a code. That may be 0, and the smaller wins a tie. */
function snap(work: Work, cell: i32): void {
  const phase = nearestPhase(work, work.tapsQ22[cell]);
  const sizeQ22 = roundProduct(alongPhaseQ52(work, work.tapsQ22[cell], phase));
  let code = NOT_SENT;
  for (let k2 = 0, leastQ22 = sizeQ22; k2 <= TOP_AMPLITUDE; k2++) {
    const distanceQ22 = abs(sizeQ22 - amplitudeQ22(referenceAt(work, cell), k2));
    if (distanceQ22 >= leastQ22) continue;
    leastQ22 = distanceQ22;
    code = codeOf(k2, phase);
  }
  setCode(work, cell, code);
}

/** Divides each kept coefficient by the strongest, whose energy is first cut down to 30 bits. */
function divideByStrongest(work: Work): void {
  const strongestQ22 = work.vectors[0];
  strongestQ22.set(work.keptEntry(0).re, work.keptEntry(0).im);
  const energyQ44 = energyOf(strongestQ22.alone, 1);
  const shift = max(bitLength(energyQ44) - 30, 0);
  const divisor = max(<i32>(energyQ44 >> shift), 1);
  for (let k = 0; k !== work.keptCount; k++) {
    const xQ22 = work.keptEntry(k);
    const realQ44 = realInner(strongestQ22.alone, xQ22.alone, 1);
    const imaginaryQ44 = mac(mac(0, strongestQ22.re, xQ22.im), -strongestQ22.im, xQ22.re);
    xQ22.re = limited(divideSigned(rescale(realQ44, shift - GRID_BITS), divisor));
    xQ22.im = limited(divideSigned(rescale(imaginaryQ44, shift - GRID_BITS), divisor));
  }
}

/** The strongest's polarisation has the top reference. The other's is the nearest to its own largest coefficient. */
function chooseReferences(work: Work): void {
  // For now only the first polarisation has a reference, which tells the two apart.
  work.references = TOP_REFERENCE;
  const isFirstStronger = referenceAt(work, work.kept[0]) !== 0;
  let largestQ22 = 0;
  for (let k = 0; k !== work.keptCount; k++) {
    if ((referenceAt(work, work.kept[k]) !== 0) === isFirstStronger) continue;
    const xQ22 = work.keptEntry(k);
    largestQ22 = max(largestQ22, roundProduct(alongPhaseQ52(work, xQ22, nearestPhase(work, xQ22))));
  }
  let k1 = 1;
  while (k1 !== TOP_REFERENCE && amplitudeQ22(k1 + 1, TOP_AMPLITUDE) + amplitudeQ22(k1, TOP_AMPLITUDE) < 2 * largestQ22)
    k1++;
  work.references = select(TOP_REFERENCE | (k1 << 8), k1 | (TOP_REFERENCE << 8), isFirstStronger);
}

/** The cost is a sum of logarithms, so a subband weighs 1 over what lies outside its span. */
function weighSubbands(work: Work): void {
  const imageQ22 = work.vectors;
  let leastQ44 = i64.MAX_VALUE;
  for (let t = 0; t !== work.rows; t++) {
    const precoderQ22 = work.rowOf(work.subbandsQ22, t);
    applyTriangle(work.formOf(t), work.columns, precoderQ22, imageQ22);
    const outsideQ44 = realInner(precoderQ22, imageQ22, work.columns);
    const wholeQ44 = energyOf(precoderQ22, work.columns);
    work.weighings[t].errorQ30 = shareQ30(outsideQ44, wholeQ44);
    work.outsidesQ44[t] = max(outsideQ44, 0) + (wholeQ44 >> ERROR_FLOOR_BITS) + 1;
    leastQ44 = min(leastQ44, work.outsidesQ44[t]);
  }
  for (let t = 0; t !== work.rows; t++) {
    work.weighings[t].weightQ25 = shareQ30(leastQ44, work.outsidesQ44[t]) >> (30 - WEIGHT_BITS);
  }
}

/** Moves one coefficient to the code nearest to the least of a parabola: Newton's step on the weighed errors. */
function improve(work: Work, cell: u32): void {
  const columns = work.columns;
  const tap = cell / <u32>columns;
  const column = cell % <u32>columns;
  const gradientQ22 = work.vectors[0];
  let slopeReQ47: i64 = 0;
  let slopeImQ47: i64 = 0;
  let curvatureQ25 = 0;
  for (let t = 0; t !== work.rows; t++) {
    const form = work.formOf(t);
    const precoderQ22 = work.rowOf(work.subbandsQ22, t);
    const errorQ30 = work.weighings[t].errorQ30;
    const weightQ25 = work.weighings[t].weightQ25;
    applyRow(form, columns, column, precoderQ22, gradientQ22);
    gradientQ22.re -= roundProduct(mac(0, errorQ30, precoderQ22[column].re));
    gradientQ22.im -= roundProduct(mac(0, errorQ30, precoderQ22[column].im));
    storeInner(work.toSubbandsQ30.from((tap * t) % <u32>work.rows), gradientQ22.alone, 1, gradientQ22);
    slopeReQ47 = mac(slopeReQ47, weightQ25, gradientQ22.re);
    slopeImQ47 = mac(slopeImQ47, weightQ25, gradientQ22.im);
    curvatureQ25 += roundProduct(mac(0, weightQ25, upperAt(form, columns, column, column).re));
  }
  const xQ22 = work.tapsQ22[cell];
  xQ22.re = limited(xQ22.re - divideSigned(slopeReQ47, max(curvatureQ25, 1)));
  xQ22.im = limited(xQ22.im - divideSigned(slopeImQ47, max(curvatureQ25, 1)));
  snap(work, cell);
  columnToSubbands(work, column);
}

/** The product of the errors, as an exponent above a mantissa of 30 bits. It orders as the sum of their logarithms. */
function costOf(work: Work): i64 {
  let exponent: i64 = 0;
  let mantissa: i64 = 1 << 29;
  for (let t = 0; t !== work.rows; t++) {
    mantissa *= max(work.weighings[t].errorQ30, 1);
    const shift = bitLength(mantissa) - 30;
    assert(shift >= 0);
    mantissa >>= shift;
    exponent += shift;
  }
  return (exponent << 30) + mantissa;
}

/** Codes the work's taps, and returns their cost. */
export function chooseCodes(work: Work): i64 {
  assert((work.cells & 3) === 0);
  clearWords(addressOf(work.codes), work.cells >> 2);
  divideByStrongest(work);
  chooseReferences(work);
  setCode(work, work.kept[0], STRONGEST);
  for (let k = 1; k < work.keptCount; k++) snap(work, work.kept[k]);
  tapsToSubbands(work);
  for (let sweep = 0; sweep !== SWEEPS; sweep++) {
    weighSubbands(work);
    for (let k = 1; k < work.keptCount; k++) improve(work, work.kept[k]);
  }
  // The strongest alone is 1 on every subband. The loop never ends early, so that the sizes alone bound its time.
  for (let k = work.keptCount - 1; k > 0; k--) {
    if (leastEnergyQ44(work) >= FAINTEST_Q44) continue;
    setCode(work, work.kept[k], NOT_SENT);
    columnToSubbands(work, <u32>work.kept[k] % <u32>work.columns);
  }
  weighSubbands(work);
  return costOf(work);
}
