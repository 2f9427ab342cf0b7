// Step 3 of the enhanced Type II search: descends on the sum of the errors, among grids that a report can hold.

import { bitLength, mac, roundProduct, roundShift, toWord } from "../../fixed/operators";
import { addressOf, partsOf } from "../../fixed/views";
import { clearEntries, copyEntries, energyOf, realInner, timesIm, timesRe } from "../../linear/entries";
import { copyWords } from "../../linear/vector";
import { storePhasor } from "./codebook";
import { listTaken, shareQ30, subbandsToTaps, takeGreatest, tapsToSubbands } from "./steps";
import { applyTriangle } from "./triangle";
import { GRID_BITS, Work } from "./work";

const GRADIENT_STEPS: i32 = 12;

/** The energy of a Q22 entry is at most 2⁴⁵. In Q26, the 12 of a row add up to under 2³¹. */
const POWER_BITS: i32 = 26;

/**
 * Scales the taps down until they have 22 bits, and those of the step before alike. A step ahead is then within
 * 2.5·2²² on up to 90 cells, which keeps each subband's vector under 2³⁰.
 */
function limitLevel(work: Work): void {
  assert(work.earlierTapsQ22 === work.tapsQ22.from(work.cells));
  const partsQ22 = partsOf(work.tapsQ22);
  const count = 2 * work.cells;
  let magnitudes = 0;
  for (let i = 0; i !== count; i++) magnitudes |= abs(partsQ22[i]);
  const excess = bitLength(<u32>magnitudes) - GRID_BITS;
  for (let i = 0; excess > 0 && i !== 2 * count; i++) partsQ22[i] = toWord(roundShift(partsQ22[i], excess));
}

function keepTaps(work: Work): void {
  const tapsQ22 = work.tapsQ22;
  const cellPowersQ26 = work.cellPowersQ26;
  for (let tap = 0, cell = 0; tap !== work.rows; tap++) {
    let totalQ26 = 0;
    for (const end = cell + work.columns; cell !== end; cell++) {
      const powerQ26 = max(toWord(roundShift(energyOf(tapsQ22.from(cell), 1), 2 * GRID_BITS - POWER_BITS)), 0);
      cellPowersQ26[cell] = powerQ26;
      totalQ26 += powerQ26;
    }
    work.tapPowersQ26[tap] = max(totalQ26, 0);
  }
  for (let f = 0; f !== work.tapCount; f++) takeGreatest(work.tapPowersQ26, work.rows);
  listTaken(work.tapPowersQ26, work.rows, work.taps);
}

/** The kept taps' powers first move up to be side by side, so that the search for each cell is short. */
function keepCells(work: Work): void {
  const columns = <u32>work.columns;
  const powersQ26 = work.cellPowersQ26;
  for (let f = 0; f !== work.tapCount; f++) {
    copyWords(addressOf(powersQ26.from(columns * work.taps[f])), addressOf(powersQ26.from(columns * f)), columns);
  }
  for (let k = 0; k !== work.keptCount; k++) {
    const found = <u32>takeGreatest(powersQ26, work.tapCount * columns);
    work.kept[k] = work.taps[found / columns] * columns + (found % columns);
  }
}

/** Keeps the M_v taps with the most power, and the K0 strongest coefficients on them. The others become 0. */
function prune(work: Work): void {
  limitLevel(work);
  keepTaps(work);
  keepCells(work);
  copyEntries(work.tapsQ22, work.unprunedQ22, work.cells);
  clearEntries(work.tapsQ22, work.cells);
  for (let k = 0; k !== work.keptCount; k++) {
    const keptQ22 = work.unprunedQ22[work.kept[k]];
    work.keptEntry(k).set(keptQ22.re, keptQ22.im);
  }
}

/** Takes the gradient off subband t's vector c: c − (B − error·I)·c, for its form B. */
function descend(work: Work, t: i32): void {
  const columns = work.columns;
  const precoderQ22 = work.rowOf(work.subbandsQ22, t);
  const imageQ22 = work.vectors;
  applyTriangle(work.formOf(t), columns, precoderQ22, imageQ22);
  const errorQ30 = shareQ30(realInner(precoderQ22, imageQ22, columns), energyOf(precoderQ22, columns));
  const c = partsOf(precoderQ22);
  for (let i = 0; i !== 2 * columns; i++) c[i] += roundProduct(mac(0, errorQ30, c[i])) - partsOf(imageQ22)[i];
}

/** The starts, delayed by `shift`/`shifts` of a tap. */
function startSubbands(work: Work, shift: i32, shifts: i32): void {
  const delayQ30 = work.vectors[0];
  for (let t = 0, cell = 0; t !== work.rows; t++) {
    storePhasor(t * shift, shifts * work.rows, delayQ30);
    for (const end = cell + work.columns; cell !== end; cell++) {
      const startQ30 = work.startsQ30[cell];
      const realQ22 = toWord(roundShift(timesRe(startQ30, delayQ30), 60 - GRID_BITS));
      work.subbandsQ22[cell].set(realQ22, toWord(roundShift(timesIm(startQ30, delayQ30), 60 - GRID_BITS)));
    }
  }
}

/** With a momentum of ¾, each step is taken from a point that far ahead. */
function addMomentum(work: Work): void {
  const nowQ22 = partsOf(work.tapsQ22);
  const earlierQ22 = partsOf(work.earlierTapsQ22);
  for (let i = 0, count = 2 * work.cells; i !== count; i++) {
    const partQ22 = nowQ22[i];
    nowQ22[i] = partQ22 + ((3 * (partQ22 - earlierQ22[i]) + 2) >> 2);
    earlierQ22[i] = partQ22;
  }
}

/** Leaves its result in the work's taps. */
export function fitTaps(work: Work, shift: i32, shifts: i32): void {
  startSubbands(work, shift, shifts);
  subbandsToTaps(work);
  clearEntries(work.earlierTapsQ22, work.cells);
  prune(work);
  copyEntries(work.tapsQ22, work.earlierTapsQ22, work.cells);
  for (let step = 0; step !== GRADIENT_STEPS; step++) {
    addMomentum(work);
    tapsToSubbands(work);
    for (let t = 0; t !== work.rows; t++) descend(work, t);
    subbandsToTaps(work);
    prune(work);
  }
}
