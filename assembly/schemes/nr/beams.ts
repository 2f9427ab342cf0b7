// Steps 1 and 2 of the enhanced Type II search: a direction for each subband, and the beams that hold most of them.

import { divideSigned, mac, ONE_Q30, roundProduct, roundShift, toWord } from "../../fixed/operators";
import { Entries, partsOf } from "../../fixed/views";
import { clearEntries, copyEntries, energyOf, realInner, storeInner, storeUnit } from "../../linear/entries";
import { elementCount, OVERSAMPLING, oversampling, PHASOR_SPARE_BITS } from "./codebook";
import { rotatedPhasor } from "./report";
import { listTaken, takeGreatest } from "./steps";
import { applyTriangle, Triangle, triangleEntries, upperAt } from "./triangle";
import { Work } from "./work";

const POWER_STEPS: i32 = 12;

/** The 19 starts have an energy of 1 each, so in Q26 their sum fits a word. */
const HELD_BITS: i32 = 26;

/**
 * Moves the unit vector s towards the direction of least error, by power iteration on P = I − A. Taking away
 * half of sᴴPs centres P's eigenvalues, which doubles the pace. Where P takes s to zero, s stays.
 */
function iteratePower(form: Triangle, ports: i32, sQ30: Entries, nextQ30: Entries): void {
  const s = partsOf(sQ30);
  const next = partsOf(nextQ30);
  for (let step = 0; step !== POWER_STEPS; step++) {
    applyTriangle(form, ports, sQ30, nextQ30);
    for (let i = 0; i !== 2 * ports; i++) next[i] = s[i] - next[i];
    const heldQ30 = roundProduct(realInner(sQ30, nextQ30, ports));
    for (let i = 0; i !== 2 * ports; i++) next[i] -= toWord(roundShift(mac(0, heldQ30, s[i]), 31));
    const leftQ60 = energyOf(nextQ30, ports);
    // Only what is no form can pass the upper limit.
    if (leftQ60 > 0 && leftQ60 < (<i64>1) << 61) storeUnit(nextQ30, ports, leftQ60, sQ30);
  }
}

/** Every subband starts from the carrier's own direction, so that their phases agree. */
export function findStarts(work: Work, forms: Triangle): void {
  const ports = 2 * elementCount(work.codebook);
  const mean = work.meanForm;
  const commonQ30 = work.vectors;
  const nextQ30 = commonQ30.from(ports);
  for (let i = 0; i !== 2 * triangleEntries(ports); i++) {
    let sumQ30: i64 = 0;
    for (let t = 0; t !== work.rows; t++) sumQ30 += forms.after(t, ports).parts[i];
    mean.parts[i] = <i32>divideSigned(sumQ30, work.rows);
  }
  let port = 0;
  for (let j = 1; j !== ports; j++) if (upperAt(mean, ports, j, j).re < upperAt(mean, ports, port, port).re) port = j;
  clearEntries(commonQ30, ports);
  commonQ30[port].set(ONE_Q30, 0);
  iteratePower(mean, ports, commonQ30, nextQ30);
  for (let t = 0; t !== work.rows; t++) {
    const startQ30 = work.startsQ30.from(t * ports);
    copyEntries(commonQ30, startQ30, ports);
    iteratePower(forms.after(t, ports), ports, startQ30, nextQ30);
  }
}

/** Beam n of the work's rotation, over one polarisation, as a unit vector. */
function storeBeam(work: Work, n: i32, outQ30: Entries): void {
  const elements = elementCount(work.codebook);
  for (let element = 0; element !== elements; element++) {
    const phasor = rotatedPhasor(work, n, element);
    outQ30[element].set(phasor.re >> PHASOR_SPARE_BITS, phasor.im >> PHASOR_SPARE_BITS);
  }
  storeUnit(outQ30, elements, energyOf(outQ30, elements), outQ30);
}

/** Takes the L beams of the work's rotation that hold most of the starts, and returns their worth. */
function weighRotation(work: Work): i64 {
  const elements = elementCount(work.codebook);
  const beamQ30 = work.vectors;
  const coordinateQ30 = beamQ30[elements];
  const heldQ26 = work.heldQ26;
  // Taking a beam overwrites what it holds.
  const untakenQ26 = heldQ26.from(elements);
  for (let n = 0; n !== elements; n++) {
    storeBeam(work, n, beamQ30);
    let sumQ26 = 0;
    for (let half = 0; half !== 2 * work.rows; half++) {
      storeInner(beamQ30, work.startsQ30.from(half * elements), elements, coordinateQ30);
      sumQ26 += toWord(roundShift(energyOf(coordinateQ30.alone, 1), 60 - HELD_BITS));
    }
    heldQ26[n] = max(sumQ26, 0);
    untakenQ26[n] = max(sumQ26, 0);
  }
  // Where every beam is kept, every rotation holds all the energy. The squares then prefer the most concentrated.
  const keepsAll = 2 * elements === work.columns;
  let worth: i64 = 0;
  for (let i = 0; i !== work.columns >> 1; i++) {
    const takenQ26 = untakenQ26[takeGreatest(heldQ26, elements)];
    worth = mac(worth, takenQ26, select(takenQ26, 1, keepsAll));
  }
  return worth;
}

export function chooseBeams(work: Work): void {
  const rowRotations = oversampling(work.codebook.N2);
  let most: i64 = -1;
  let bestQ1 = 0;
  let bestQ2 = 0;
  for (work.q1 = 0; work.q1 !== OVERSAMPLING; work.q1++) {
    for (work.q2 = 0; work.q2 !== rowRotations; work.q2++) {
      const worth = weighRotation(work);
      if (worth <= most) continue;
      most = worth;
      bestQ1 = work.q1;
      bestQ2 = work.q2;
      listTaken(work.heldQ26, elementCount(work.codebook), work.beams);
    }
  }
  work.q1 = bestQ1;
  work.q2 = bestQ2;
}

/** Stores a vector's coordinates on the 2L beams. */
function project(work: Work, v: Entries, out: Entries): void {
  const elements = elementCount(work.codebook);
  const beams = work.columns >> 1;
  for (let polarisation = 0; polarisation !== 2; polarisation++) {
    for (let i = 0; i !== beams; i++) {
      const beamQ30 = work.beamVectorsQ30.from(i * elements);
      storeInner(beamQ30, v.from(polarisation * elements), elements, out[polarisation * beams + i]);
    }
  }
}

/** Takes the forms and the starts from the M ports to the 2L beams. */
export function reduceToBeams(work: Work, forms: Triangle): void {
  const elements = elementCount(work.codebook);
  const ports = 2 * elements;
  const columns = work.columns;
  const beams = columns >> 1;
  const columnQ30 = work.vectors;
  const imageQ30 = columnQ30.from(ports);
  // A column's beam is spent by the time that its image is projected.
  const coordinatesQ30 = columnQ30;
  for (let i = 0; i !== beams; i++) storeBeam(work, work.beams[i], work.beamVectorsQ30.from(i * elements));
  for (let t = 0; t !== work.rows; t++) {
    for (let j = 0; j !== columns; j++) {
      const polarisation = <i32>(j >= beams);
      const beamQ30 = work.beamVectorsQ30.from((j - polarisation * beams) * elements);
      clearEntries(columnQ30, ports);
      copyEntries(beamQ30, columnQ30.from(polarisation * elements), elements);
      applyTriangle(forms.after(t, ports), ports, columnQ30, imageQ30);
      project(work, imageQ30, coordinatesQ30);
      for (let i = 0; i <= j; i++)
        upperAt(work.formOf(t), columns, i, j).set(coordinatesQ30[i].re, coordinatesQ30[i].im);
    }
    project(work, work.startsQ30.from(t * ports), coordinatesQ30);
    copyEntries(coordinatesQ30, work.rowOf(work.startsQ30, t), columns);
  }
}
