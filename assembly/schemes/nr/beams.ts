// Steps 1 and 2 of the enhanced Type II search: a direction for each subband, and the beams that hold most of them.

import { divideSigned, mac, ONE_Q30, roundProduct, roundShift, toWord } from "../../fixed/operators";
import {
  clearWords,
  copyWords,
  ENTRY_BYTES,
  energy,
  im,
  innerProduct,
  re,
  realProduct,
  scaleToUnit,
  setEntry,
} from "../../linear/vector";
import { oversampling, placeCount } from "./codebook";
import { rotatedEntry } from "./report";
import { applyTriangle, triangleBytes, upperAt } from "./triangle";
import { at, listTaken, Part, takeGreatest, Work, wordAt } from "./work";

const POWER_STEPS: i32 = 12;

/**
 * Moves the unit vector s towards the direction of least error, by the power method on P = I − A. Taking away
 * half of sᴴPs centres P's eigenvalues, which doubles the pace. Where P takes s to zero, s stays.
 */
function climb(form: usize, tx: i32, s: usize, z: usize): void {
  const bytes = tx * ENTRY_BYTES;
  for (let step = 0; step !== POWER_STEPS; step++) {
    applyTriangle(form, tx, s, z);
    for (let i = 0; i !== bytes; i += 4) store<i32>(z + i, load<i32>(s + i) - load<i32>(z + i));
    const held = roundProduct(realProduct(s, z, tx));
    for (let i = 0; i !== bytes; i += 4)
      store<i32>(z + i, load<i32>(z + i) - toWord(roundShift(mac(0, held, load<i32>(s + i)), 31)));
    const left = energy(z, tx);
    // Only what is no form can pass the upper limit.
    if (left > 0 && left < (<i64>1) << 61) scaleToUnit(z, tx, left, s);
  }
}

/** Every subband starts from the carrier's own direction, so that their phases agree. */
export function findStarts(work: Work, forms: usize): void {
  const tx = 2 * placeCount(work.codebook);
  const pitch = triangleBytes(tx);
  const mean = at(work, Part.Forms);
  const common = at(work, Part.Vectors);
  const scratch = common + tx * ENTRY_BYTES;
  for (let i = 0; i !== pitch; i += 4) {
    let sum: i64 = 0;
    for (let t = 0; t !== work.rows; t++) sum += load<i32>(forms + t * pitch + i);
    store<i32>(mean + i, <i32>divideSigned(sum, work.rows));
  }
  let port = 0;
  for (let j = 1; j !== tx; j++) if (re(upperAt(mean, tx, j, j)) < re(upperAt(mean, tx, port, port))) port = j;
  clearWords(common, 2 * tx);
  setEntry(common + port * ENTRY_BYTES, ONE_Q30, 0);
  climb(mean, tx, common, scratch);
  for (let t = 0, s = at(work, Part.Starts); t !== work.rows; t++, s += tx * ENTRY_BYTES) {
    copyWords(common, s, 2 * tx);
    climb(forms + t * pitch, tx, s, scratch);
  }
}

/** Beam n of the work's rotation, over one polarisation, as a unit vector. In Q24 its phasors are exact. */
function storeBeam(work: Work, n: i32, out: usize): void {
  const places = placeCount(work.codebook);
  for (let place = 0; place !== places; place++) {
    const phasor = rotatedEntry(work, n, place);
    setEntry(out + place * ENTRY_BYTES, re(phasor) >> 6, im(phasor) >> 6);
  }
  scaleToUnit(out, places, energy(out, places), out);
}

/** Takes the L beams of the work's rotation that hold most of the starts, and returns their worth. */
function weighRotation(work: Work): i64 {
  const places = placeCount(work.codebook);
  const beam = at(work, Part.Vectors);
  const coordinate = beam + places * ENTRY_BYTES;
  const held = at(work, Part.Words);
  const copy = held + 4 * places;
  for (let n = 0; n !== places; n++) {
    storeBeam(work, n, beam);
    // The 19 starts have an energy of 1 each, so in Q26 their sum fits a word.
    let sum = 0;
    for (let half = 0; half !== 2 * work.rows; half++) {
      innerProduct(beam, at(work, Part.Starts) + half * places * ENTRY_BYTES, places, coordinate);
      sum += toWord(roundShift(energy(coordinate, 1), 34));
    }
    store<i32>(held + 4 * n, max(sum, 0));
  }
  copyWords(held, copy, places);
  // Where every beam is kept, every rotation holds all the energy. The squares then prefer the most concentrated.
  const keepsAll = 2 * places === work.columns;
  let worth: i64 = 0;
  for (let i = 0; i !== work.columns >> 1; i++) {
    const taken = load<i32>(copy + 4 * takeGreatest(held, places));
    worth = mac(worth, taken, select(taken, 1, keepsAll));
  }
  return worth;
}

export function chooseBeams(work: Work): void {
  const rows = oversampling(work.codebook.N2);
  let most: i64 = -1;
  let best = 0;
  for (work.q1 = 0; work.q1 !== 4; work.q1++) {
    for (work.q2 = 0; work.q2 !== rows; work.q2++) {
      const worth = weighRotation(work);
      if (worth <= most) continue;
      most = worth;
      best = 4 * work.q1 + work.q2;
      listTaken(at(work, Part.Words), placeCount(work.codebook), at(work, Part.Beams));
    }
  }
  work.q1 = best >> 2;
  work.q2 = best & 3;
}

/** Stores a vector's coordinates on the 2L beams. */
function project(work: Work, beams: usize, v: usize, out: usize): void {
  const places = placeCount(work.codebook);
  const pitch = places * ENTRY_BYTES;
  for (let polarisation = 0; polarisation !== 2; polarisation++) {
    for (let i = 0; i !== work.columns >> 1; i++, out += ENTRY_BYTES)
      innerProduct(beams + i * pitch, v + polarisation * pitch, places, out);
  }
}

/** Takes the forms and the starts from the M ports to the 2L beams. */
export function reduceToBeams(work: Work, forms: usize): void {
  const places = placeCount(work.codebook);
  const pitch = places * ENTRY_BYTES;
  const columns = work.columns;
  const beams = at(work, Part.Grids);
  const v = at(work, Part.Vectors);
  const image = v + 2 * pitch;
  for (let i = 0; i !== columns >> 1; i++) storeBeam(work, wordAt(work, Part.Beams, i), beams + i * pitch);
  for (let t = 0; t !== work.rows; t++, forms += triangleBytes(2 * places)) {
    const reduced = at(work, Part.Forms) + t * triangleBytes(columns);
    for (let j = 0; j !== columns; j++) {
      const isSecond = 2 * j >= columns;
      clearWords(v, 4 * places);
      copyWords(beams + select(j - (columns >> 1), j, isSecond) * pitch, v + select(pitch, 0, isSecond), 2 * places);
      applyTriangle(forms, 2 * places, v, image);
      project(work, beams, image, v);
      for (let i = 0; i <= j; i++) copyWords(v + i * ENTRY_BYTES, upperAt(reduced, columns, i, j), 2);
    }
    project(work, beams, at(work, Part.Starts) + 2 * t * pitch, v);
    copyWords(v, at(work, Part.Starts) + t * columns * ENTRY_BYTES, 2 * columns);
  }
}
