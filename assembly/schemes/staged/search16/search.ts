// Step 2 for a staged codebook, in 16 bits. It goes as the 32-bit search does, but gives each candidate one word, its
// key, and keeps the least keys. docs/numerics.md defines it, and shows that nothing overflows.

import { divideSigned, mac, roundShift, shiftWord, toWord } from "../../../fixed/operators";
import { Numbers } from "../../../fixed/views";
import { Objective, objectiveBytes, rowOf, upperFormOf } from "../../../linear/objective";
import {
  alignment,
  clearWords,
  ENTRY_BYTES,
  im,
  inverseNorm,
  re,
  SAMPLE_BYTES,
  setSample,
} from "../../../linear/vector";
import { codewordOf, Match } from "../../listed/match";
import { CHOICES, decodeReport, phaseBits, StagedCodebook, stageCount, stepOf, vectorOf } from "../codebook";
import { clearReport, historyBytes, writeReport } from "../report";
import { Beam, beamBytes, newBeam, OFFERS, slotOf, sumBytes, timesQ15 } from "./beam";
import { addTurned, findBest, rescore } from "./scalar";
import { addTurnedSimd, findBestSimd, rescoreSimd, storeDirections, storeTurnedForm } from "./simd";

/** −63/64. The scaled form has a norm of 1 and 23 LSB at most, so that of A − ρI stays under 2, and fits Q14. */
const LOWEST_LEVEL_Q14: i32 = -16128;

export function staged16SearchBytes(codebook: StagedCodebook, width: i32): i32 {
  return objectiveBytes(codebook.tx, codebook.tx) + historyBytes(codebook, width) + beamBytes(codebook.tx, width);
}

/** Takes the mean eigenvalue off the form and scales it to a Frobenius norm of 1. Neither changes the winner. */
function storeNarrowForm(objective: Objective, scratch: usize, out: usize): void {
  const form = upperFormOf(objective, scratch);
  const tx = form.tx;
  let traceQ28: i64 = 0;
  for (let j = 0; j !== tx; j++) traceQ28 += re(rowOf(form, j) + j * ENTRY_BYTES) >> 2;
  const meanQ28 = <i32>divideSigned(traceQ28, tx);
  // In Q28 and with the mean off, the energy is at most M/4 · 2⁵⁶.
  let onDiagonal: i64 = 0;
  let beside: i64 = 0;
  for (let j = 0; j !== tx; j++) {
    const diagonal = rowOf(form, j) + j * ENTRY_BYTES;
    onDiagonal = mac(onDiagonal, (re(diagonal) >> 2) - meanQ28, (re(diagonal) >> 2) - meanQ28);
    for (let at = diagonal + ENTRY_BYTES, end = rowOf(form, j + 1); at !== end; at += ENTRY_BYTES)
      beside = mac(mac(beside, re(at) >> 2, re(at) >> 2), im(at) >> 2, im(at) >> 2);
  }
  const total = max(onDiagonal + 2 * beside, 1);
  const shift = alignment(total);
  const inverseQ29 = inverseNorm(total << (2 * shift));
  for (let j = 0; j !== tx; j++) {
    const diagonal = rowOf(form, j) + j * ENTRY_BYTES;
    let along = out + j * (tx + 1) * SAMPLE_BYTES;
    let down = along;
    setSample(along, toQ14((re(diagonal) >> 2) - meanQ28, shift, inverseQ29), 0);
    for (let at = diagonal + ENTRY_BYTES, end = rowOf(form, j + 1); at !== end; at += ENTRY_BYTES) {
      const real = toQ14(re(at) >> 2, shift, inverseQ29);
      const imaginary = toQ14(im(at) >> 2, shift, inverseQ29);
      along += SAMPLE_BYTES;
      down += tx * SAMPLE_BYTES;
      setSample(along, real, imaginary);
      setSample(down, real, -imaginary);
    }
  }
}

function toQ14(part: i32, shift: i32, inverseQ29: i32): i32 {
  return toWord(roundShift(mac(0, shiftWord(part, shift), inverseQ29), 45));
}

/** Moves ρ to the best survivor's error, and puts the scores on the stage's scales. Returns the new ρ. */
function moveLevel(beam: Beam, levelQ14: i32, lastStepQ15: i32): i32 {
  const tx = beam.tx;
  const energyQ30 = beam.energiesQ30[0];
  const errorQ14 = (2 * timesQ15(beam.scores[0], lastStepQ15)) / max(energyQ30 >> 15, 1);
  const move = min(max(errorQ14, LOWEST_LEVEL_Q14 - levelQ14), -levelQ14);
  const bytes = tx * tx * SAMPLE_BYTES;
  for (let at = beam.form, end = at + bytes; at < end; at += (tx + 1) * SAMPLE_BYTES) {
    const diagonal = load<i16>(at) - move;
    setSample(at, diagonal, 0);
    if (ASC_FEATURE_SIMD) setSample(at + bytes, 0, diagonal);
  }
  const referenceQ30 = energyQ30 + beam.stepQ15 * beam.stepQ15;
  beam.energyShift = max(18 - clz(referenceQ30), 1);
  beam.reference = referenceQ30 >> beam.energyShift;
  if (ASC_FEATURE_SIMD) rescoreSimd(beam, lastStepQ15, move);
  else rescore(beam, lastStepQ15, move);
  return levelQ14 + move;
}

/** Makes the `kept` best candidates the survivors, and notes their numbers in `history`. */
function advance(beam: Beam, stage: i32, directions: usize, kept: i32, history: Numbers<u16>, pitch: i32): void {
  const sums = beam.sums;
  let out = beam.nextSums;
  beam.sums = out;
  beam.nextSums = sums;
  beam.count = kept;
  const tx = beam.tx;
  const best = beam.best;
  const mask = beam.numberMask;
  const valuesQ29 = beam.valuesQ29;
  const scores = beam.scores;
  const energiesQ30 = beam.energiesQ30;
  const stepQ15 = beam.stepQ15;
  const table = beam.spare;
  const turnMask = select(3, 0, stage);
  const turnBits = phaseBits(stage);
  for (let p = 0; p !== kept; p++, out += pitch) {
    const number = best[p] & mask;
    history[p] = <u16>number;
    scores[p] = valuesQ29[select(slotOf(number), number, stage)];
    const sum = sums + (number >> 4) * pitch;
    energiesQ30[p] = ASC_FEATURE_SIMD
      ? inline.always(addTurnedSimd(sum, table, pitch, number & 15, number & turnMask, out))
      : addTurned(sum, directions + ((number & 15) >> turnBits) * pitch, tx, stepQ15, number & turnMask, out);
  }
}

/** The place of the first survivor with the least value/e. The ratios are compared by cross-multiplying. */
function leastRatio(beam: Beam): i32 {
  let best = 0;
  for (let p = 1; p !== beam.count; p++) {
    const own = mac(0, beam.scores[p], beam.energiesQ30[best]);
    best = select(p, best, own < mac(0, beam.scores[best], beam.energiesQ30[p]));
  }
  return best;
}

function findReport(objective: Objective, codebook: StagedCodebook, width: i32, report: usize, scratch: usize): void {
  const tx = codebook.tx;
  const history = scratch + objectiveBytes(tx, tx);
  const beam = newBeam(history + historyBytes(codebook, width), tx, width);
  storeNarrowForm(objective, scratch, beam.form);
  if (ASC_FEATURE_SIMD) storeTurnedForm(beam);
  // The search starts from one survivor: the empty sum.
  clearWords(beam.sums, sumBytes(tx) >> 2);
  for (let stage = 0, levelQ14 = 0; stage !== stageCount(codebook); stage++) {
    const lastStepQ15 = beam.stepQ15;
    // Only a table that was overwritten has a step outside these limits, and that must not trap.
    beam.stepQ15 = min(max(((stepOf(codebook, stage) >> 15) + 1) >> 1, 1), 32767);
    const directions = vectorOf(codebook, stage, 0);
    const kept = min(width, select(OFFERS * beam.count, CHOICES, stage));
    if (stage !== 0) levelQ14 = moveLevel(beam, levelQ14, lastStepQ15);
    if (ASC_FEATURE_SIMD) findBestSimd(beam, stage, directions, kept);
    else findBest(beam, stage, directions, kept);
    if (ASC_FEATURE_SIMD) storeDirections(beam, stage, directions);
    const numbers = changetype<Numbers<u16>>(history).from(stage * width);
    // Up to 8 antennas, a constant size leaves the vector steps no inner loop.
    if (ASC_FEATURE_SIMD && tx <= 4) inline.always(advance(beam, stage, directions, kept, numbers, 16));
    else if (ASC_FEATURE_SIMD && tx <= 8) inline.always(advance(beam, stage, directions, kept, numbers, 32));
    else advance(beam, stage, directions, kept, numbers, sumBytes(tx));
  }
  writeReport(codebook, history, width, leastRatio(beam), report);
}

/** As `searchStaged`, with `staged16SearchBytes` of scratch. */
export function searchStaged16(
  objective: Objective,
  codebook: StagedCodebook,
  width: i32,
  report: usize,
  out: Match,
  scratch: usize,
): void {
  out.index = 0;
  out.metricQ60 = 0;
  if (objective.rows !== 0) findReport(objective, codebook, width, report, scratch);
  else clearReport(codebook, report);
  decodeReport(codebook, report, codewordOf(out), scratch + objectiveBytes(codebook.tx, codebook.tx));
}
