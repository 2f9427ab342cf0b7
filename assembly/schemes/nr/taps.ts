// Step 3 of the enhanced Type II search: descends on the sum of the errors, among grids that a report can hold.

import { bitLength, mac, roundProduct, roundShift, toWord } from "../../fixed/operators";
import {
  clearWords,
  copyWords,
  ENTRY_BYTES,
  energy,
  productIm,
  productRe,
  realProduct,
  setEntry,
} from "../../linear/vector";
import { storePhasor } from "./codebook";
import { applyTriangle, triangleBytes } from "./triangle";
import { at, GRID_BITS, gridBytes, listTaken, Part, share, takeGreatest, transform, Work, wordAt } from "./work";

const GRADIENT_STEPS: i32 = 12;

/** The energy of a Q22 entry is at most 2⁴⁵. After this shift, the 12 of a row add up to under 2³¹. */
const ENERGY_SHIFT: i32 = 18;

/**
 * Scales two grids, which follow each other, down until the first has 22 bits. A step ahead is then within
 * 2.5·2²² on up to 90 places, which keeps each subband's vector under 2³⁰.
 */
function limitLevel(work: Work, grid: usize): void {
  let magnitudes = 0;
  for (let i = 0; i !== gridBytes(work); i += 4) magnitudes |= abs(load<i32>(grid + i));
  const excess = bitLength(<u32>magnitudes) - GRID_BITS;
  for (let i = 0; excess > 0 && i !== 2 * gridBytes(work); i += 4)
    store<i32>(grid + i, toWord(roundShift(load<i32>(grid + i), excess)));
}

/** Keeps the M_v taps with the most energy, and the K0 strongest coefficients on them. The others become 0. */
function prune(work: Work, grid: usize, energies: usize): void {
  const columns = work.columns;
  const totals = at(work, Part.Words);
  limitLevel(work, grid);
  for (let f = 0, place = 0; f !== work.rows; f++) {
    let total = 0;
    for (let i = 0; i !== columns; i++, place++) {
      const own = max(toWord(roundShift(energy(grid + place * ENTRY_BYTES, 1), ENERGY_SHIFT)), 0);
      store<i32>(energies + 4 * place, own);
      total += own;
    }
    store<i32>(totals + 4 * f, max(total, 0));
  }
  for (let f = 0; f !== work.taps; f++) takeGreatest(totals, work.rows);
  listTaken(totals, work.rows, at(work, Part.Taps));
  for (let f = 0; f !== work.taps; f++)
    copyWords(energies + 4 * columns * wordAt(work, Part.Taps, f), energies + 4 * columns * f, columns);
  for (let k = 0; k !== work.kept; k++) {
    const found = <u32>takeGreatest(energies, work.taps * columns);
    store<i32>(
      at(work, Part.Kept) + 4 * k,
      wordAt(work, Part.Taps, found / <u32>columns) * columns + (found % <u32>columns),
    );
  }
  const spare = energies;
  copyWords(grid, spare, gridBytes(work) >> 2);
  clearWords(grid, gridBytes(work) >> 2);
  for (let k = 0; k !== work.kept; k++) {
    const offset = wordAt(work, Part.Kept, k) * ENTRY_BYTES;
    copyWords(spare + offset, grid + offset, 2);
  }
}

/** The subband's vector c, less its gradient: c − (B − error·I)·c, for its form B. */
function descend(work: Work, t: i32, c: usize): void {
  const columns = work.columns;
  const z = at(work, Part.Vectors);
  applyTriangle(at(work, Part.Forms) + t * triangleBytes(columns), columns, c, z);
  const error = share(realProduct(c, z, columns), energy(c, columns));
  for (let i = 0; i !== columns * ENTRY_BYTES; i += 4)
    store<i32>(c + i, load<i32>(c + i) - load<i32>(z + i) + roundProduct(mac(0, error, load<i32>(c + i))));
}

/** Leaves its result in the first of the three grids. The starts are delayed by `shift`/`shifts` of a tap. */
export function fitTaps(work: Work, shift: i32, shifts: i32): void {
  const bytes = gridBytes(work);
  const pitch = work.columns * ENTRY_BYTES;
  const taps = at(work, Part.Grids);
  const before = taps + bytes;
  const subbands = before + bytes;
  const turn = at(work, Part.Vectors);
  for (let t = 0; t !== work.rows; t++) {
    storePhasor(t * shift, shifts * work.rows, turn);
    for (let i = t * pitch; i !== (t + 1) * pitch; i += ENTRY_BYTES) {
      const s = at(work, Part.Starts) + i;
      setEntry(
        subbands + i,
        toWord(roundShift(productRe(s, turn), 60 - GRID_BITS)),
        toWord(roundShift(productIm(s, turn), 60 - GRID_BITS)),
      );
    }
  }
  transform(work, Part.ToTaps, subbands, taps);
  clearWords(before, bytes >> 2);
  prune(work, taps, subbands);
  copyWords(taps, before, bytes >> 2);
  for (let step = 0; step !== GRADIENT_STEPS; step++) {
    // With a momentum of ¾, the step is taken from a point that far ahead.
    for (let i = 0; i !== bytes; i += 4) {
      const now = load<i32>(taps + i);
      store<i32>(taps + i, now + ((3 * (now - load<i32>(before + i)) + 2) >> 2));
      store<i32>(before + i, now);
    }
    transform(work, Part.ToSubbands, taps, subbands);
    for (let t = 0; t !== work.rows; t++) descend(work, t, subbands + t * pitch);
    transform(work, Part.ToTaps, subbands, taps);
    prune(work, taps, subbands);
  }
}
