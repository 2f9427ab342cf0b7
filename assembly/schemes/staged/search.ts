// Step 2 for a staged codebook. It keeps the `width` partial sums with the smallest error, the survivors;
// extends each by the next stage's 16 terms; and keeps the best `width` of those candidates again.
// Every loop count follows from M, N, B and the width.

import { mac, roundShift, toWord } from "../../fixed/operators";
import { applyForm, formOf, Objective, objectiveBytes } from "../../linear/objective";
import { clearWords, ENTRY_BYTES, im, innerProduct, re, setEntry } from "../../linear/vector";
import { codewordOf, Match } from "../listed/match";
import {
  addTerm,
  CHOICES,
  decodeReport,
  normaliseSum,
  phaseBits,
  StagedCodebook,
  stageCount,
  storeTerm,
} from "./codebook";
import { clearReport, historyBytes, writeReport } from "./report";
import { leafCount, playAll, removeWinner, tournamentBytes, winnerOf } from "./tournament";

export const MAX_WIDTH: u32 = 64;

/** A partial sum w. Its M entries follow it. All are in Q31. */
@unmanaged
class Survivor {
  /** wᴴAw. */
  outside: i32;
  /** ‖w‖². */
  energy: i32;
}

function survivorBytes(tx: i32): i32 {
  return <i32>offsetof<Survivor>() + tx * ENTRY_BYTES;
}

function sumOf(survivor: usize): usize {
  return survivor + offsetof<Survivor>();
}

/** A term t, then A·t, and then the two products of those with a survivor. M spare entries keep the released size. */
function termBytes(tx: i32): i32 {
  return (3 * tx + 2) * ENTRY_BYTES;
}

export function stagedSearchBytes(codebook: StagedCodebook, width: i32): i32 {
  const tx = codebook.tx;
  const lists = 2 * width * survivorBytes(tx) + tournamentBytes(leafCount(CHOICES * width));
  return objectiveBytes(tx, tx) + termBytes(tx) + historyBytes(codebook, width) + lists;
}

/**
 * Writes candidate 16·p + choice for each of the `count` survivors p and each choice.
 * With t the term, ‖w + t‖² = ‖w‖² + ‖t‖² + 2 Re⟨t, w⟩, and likewise through A. Turning t by j turns ⟨t, w⟩
 * by −j, so one product serves four choices. Q31 × Q31 → Q62, and a shift of 30 doubles it into Q31.
 */
function extend(
  codebook: StagedCodebook,
  stage: i32,
  form: Objective,
  survivors: usize,
  count: i32,
  out: usize,
  term: usize,
): void {
  const tx = codebook.tx;
  const image = term + tx * ENTRY_BYTES;
  const products = image + tx * ENTRY_BYTES;
  const end = survivors + count * survivorBytes(tx);
  for (let choice = 0; choice !== CHOICES; choice += 1 << phaseBits(stage)) {
    storeTerm(codebook, stage, choice, term);
    applyForm(form, term, image);
    let outsideQ62: i64 = 0;
    let energyQ62: i64 = 0;
    for (let t = term, u = image; t !== image; t += ENTRY_BYTES, u += ENTRY_BYTES) {
      outsideQ62 = mac(mac(outsideQ62, re(t), re(u)), im(t), im(u));
      energyQ62 = mac(mac(energyQ62, re(t), re(t)), im(t), im(t));
    }
    const termOutside = toWord(roundShift(outsideQ62, 31));
    // The added unit outweighs the stage's two roundings, so an energy is never 0 or less.
    const termEnergy = toWord(roundShift(energyQ62, 31)) + 1;
    let candidate = out + choice * ENTRY_BYTES;
    if (stage === 0) setEntry(candidate, termOutside, termEnergy);
    for (let at = survivors; stage !== 0 && at !== end; at += survivorBytes(tx), candidate += CHOICES * ENTRY_BYTES) {
      innerProduct(image, sumOf(at), tx, products);
      innerProduct(term, sumOf(at), tx, products + ENTRY_BYTES);
      const outside = changetype<Survivor>(at).outside + termOutside;
      const energy = changetype<Survivor>(at).energy + termEnergy;
      const outsideRe = re(products);
      const outsideIm = im(products);
      const energyRe = re(products + ENTRY_BYTES);
      const energyIm = im(products + ENTRY_BYTES);
      setEntry(candidate, outside + outsideRe, energy + energyRe);
      setEntry(candidate + ENTRY_BYTES, outside + outsideIm, energy + energyIm);
      setEntry(candidate + 2 * ENTRY_BYTES, outside - outsideRe, energy - energyRe);
      setEntry(candidate + 3 * ENTRY_BYTES, outside - outsideIm, energy - energyIm);
    }
  }
}

/** Writes the report, and returns the address of its sum of terms. */
function findReport(objective: Objective, codebook: StagedCodebook, width: i32, report: usize, scratch: usize): usize {
  const tx = codebook.tx;
  const form = formOf(objective, scratch);
  const term = scratch + objectiveBytes(tx, tx);
  const history = term + termBytes(tx);
  let survivors = history + historyBytes(codebook, width);
  let next = survivors + width * survivorBytes(tx);
  const candidates = next + width * survivorBytes(tx);
  const lastStage = stageCount(codebook) - 1;
  // The search starts from one survivor: the empty sum.
  clearWords(sumOf(survivors), 2 * tx);
  for (let stage = 0, count = 1; stage <= lastStage; stage++) {
    const offered = CHOICES * count;
    extend(codebook, stage, form, survivors, count, candidates, term);
    playAll(candidates, offered);
    count = select(1, min(width, offered), stage === lastStage);
    for (let place = 0, out = next; place !== count; place++, out += survivorBytes(tx)) {
      const winner = winnerOf(candidates, offered);
      store<u16>(history + 2 * (stage * width + place), winner);
      store<u64>(out, load<u64>(candidates + winner * ENTRY_BYTES));
      addTerm(codebook, stage, winner & 15, sumOf(survivors + (winner >> 4) * survivorBytes(tx)), sumOf(out));
      if (place !== count - 1) removeWinner(candidates, offered, winner);
    }
    const spent = survivors;
    survivors = next;
    next = spent;
  }
  writeReport(codebook, history, width, 0, report);
  return sumOf(survivors);
}

/**
 * An objective with no rows stands for no signal, and gets the report of zeros.
 *
 * report    out: `reportBytes`
 * out       out: the report's codeword, with an index and a metric of 0
 * scratch   `stagedSearchBytes`; it begins with room for a form, where the objective may lie
 */
export function searchStaged(
  objective: Objective,
  codebook: StagedCodebook,
  width: i32,
  report: usize,
  out: Match,
  scratch: usize,
): void {
  const spare = scratch + objectiveBytes(codebook.tx, codebook.tx);
  out.index = 0;
  out.metricQ60 = 0;
  if (objective.rows !== 0) {
    normaliseSum(findReport(objective, codebook, width, report, scratch), codebook.tx, codewordOf(out), spare);
    return;
  }
  clearReport(codebook, report);
  decodeReport(codebook, report, codewordOf(out), spare);
}
