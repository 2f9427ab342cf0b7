// A staged codebook. A codeword is a sum of terms, one from each stage, and then normalised.
// Four bits choose a stage's term, and a report lists those choices: stage 0 in the high half of byte 0.

import {
  clearWords,
  ENTRY_BYTES,
  im,
  narrow,
  re,
  SAMPLE_BYTES,
  sampleIm,
  sampleRe,
  setEntry,
  setWide,
  storeUnitSamples,
  swapParts,
  UNIT_INPUT_BITS,
  WIDE_BYTES,
} from "../../linear/vector";

export const MIN_BITS: u32 = 8;
export const MAX_BITS: u32 = 128;

/** Each stage offers this many terms. */
export const CHOICES: i32 = 16;

/** The caller's description of a staged codebook: three words. */
@unmanaged
export class StagedCodebook {
  tx: i32;
  bits: i32;
  /** A Q31 step for each stage; then unit vectors of M samples, 16 for stage 0 and 4 for each later stage. */
  table: usize;
}

export function stageCount(codebook: StagedCodebook): i32 {
  return codebook.bits >> 2;
}

export function reportBytes(codebook: StagedCodebook): i32 {
  return (codebook.bits + 7) >> 3;
}

export function tableWords(codebook: StagedCodebook): i32 {
  return stageCount(codebook) + (codebook.bits + 12) * codebook.tx;
}

/** After stage 0, the two low bits of a choice turn its vector by 1, j, −1 or −j. This many bits do so. */
export function phaseBits(stage: i32): i32 {
  return select(2, 0, stage);
}

/** sample × step, rounded: Q15 × Q31 → Q31. With the step in two parts, both products fit a word. */
function timesStep(sample: i32, stepQ31: i32): i32 {
  return sample * (stepQ31 >> 15) + ((sample * (stepQ31 & 0x7fff) + 0x4000) >> 15);
}

/** The same for the four parts of two samples. */
function timesStepSimd(parts: v128, stepQ31: i32): v128 {
  const low = i32x4.add(i32x4.mul(parts, i32x4.splat(stepQ31 & 0x7fff)), i32x4.splat(0x4000));
  return i32x4.add(i32x4.mul(parts, i32x4.splat(stepQ31 >> 15)), i32x4.shr_s(low, 15));
}

/** The address of the M samples that a choice turns. */
export function vectorOf(codebook: StagedCodebook, stage: i32, choice: i32): usize {
  const number = select(12 + 4 * stage, 0, stage) + (choice >> phaseBits(stage));
  return codebook.table + 4 * stageCount(codebook) + number * codebook.tx * SAMPLE_BYTES;
}

export function stepOf(codebook: StagedCodebook, stage: i32): i32 {
  return load<i32>(codebook.table + 4 * stage);
}

/** Stores the term that `choice` names, before its turn: M entries in Q31. */
export function storeTerm(codebook: StagedCodebook, stage: i32, choice: i32, out: usize): void {
  const stepQ31 = stepOf(codebook, stage);
  let v = vectorOf(codebook, stage, choice);
  const end = v + codebook.tx * SAMPLE_BYTES;
  if (ASC_FEATURE_SIMD) {
    for (; v + SAMPLE_BYTES < end; v += 2 * SAMPLE_BYTES, out += 2 * ENTRY_BYTES)
      v128.store(out, timesStepSimd(v128.load16x4_s(v), stepQ31));
  }
  for (; v !== end; v += SAMPLE_BYTES, out += ENTRY_BYTES)
    setEntry(out, timesStep(sampleRe(v), stepQ31), timesStep(sampleIm(v), stepQ31));
}

/**
 * out = sum + the term that `choice` names; both are M entries in Q31. The steps add up to less
 * than 1, so no sum of terms overflows.
 */
export function addTerm(codebook: StagedCodebook, stage: i32, choice: i32, sum: usize, out: usize): void {
  const stepQ31 = stepOf(codebook, stage);
  const phase = select(choice, 0, stage);
  // A turn by j or −j swaps a sample's two halves.
  const reAt = 2 * (phase & 1);
  const reSign = 1 - ((phase + 1) & 2);
  const imSign = 1 - (phase & 2);
  let v = vectorOf(codebook, stage, choice);
  const end = v + codebook.tx * SAMPLE_BYTES;
  if (ASC_FEATURE_SIMD) {
    const signs = v128.shuffle<i32>(i32x4.splat(reSign), i32x4.splat(imSign), 0, 4, 0, 4);
    for (; v + SAMPLE_BYTES < end; v += 2 * SAMPLE_BYTES, sum += 2 * ENTRY_BYTES, out += 2 * ENTRY_BYTES) {
      const parts = timesStepSimd(v128.load16x4_s(v), stepQ31);
      const turned = v128.bitselect(swapParts(parts), parts, i32x4.splat(-(phase & 1)));
      v128.store(out, i32x4.add(v128.load(sum), i32x4.mul(turned, signs)));
    }
    if (v === end) return;
  }
  do {
    const real = timesStep(load<i16>(v + reAt), stepQ31);
    const imaginary = timesStep(load<i16>(v + (reAt ^ 2)), stepQ31);
    setEntry(out, re(sum) + reSign * real, im(sum) + imSign * imaginary);
    v += SAMPLE_BYTES;
    sum += ENTRY_BYTES;
    out += ENTRY_BYTES;
  } while (v !== end);
}

export function decodeScratchBytes(tx: i32): i32 {
  return tx * WIDE_BYTES;
}

/**
 * report    in: `reportBytes`
 * out       out: M samples
 * scratch   `decodeScratchBytes`
 */
export function decodeReport(codebook: StagedCodebook, report: usize, out: usize, scratch: usize): void {
  const tx = codebook.tx;
  // The sum lies in the upper half of the scratch, so that widening it overwrites only what it has read.
  const sum = scratch + tx * ENTRY_BYTES;
  clearWords(sum, 2 * tx);
  for (let stage = 0; stage !== stageCount(codebook); stage++) {
    addTerm(codebook, stage, (<i32>load<u8>(report + (stage >> 1)) >> (4 - 4 * (stage & 1))) & 15, sum, sum);
  }
  normaliseSum(sum, tx, out, scratch);
}

/** From a sum of terms to its codeword. `scratch` holds M wide entries. */
export function normaliseSum(sum: usize, tx: i32, out: usize, scratch: usize): void {
  for (let m = 0; m !== tx; m++)
    setWide(scratch + m * WIDE_BYTES, re(sum + m * ENTRY_BYTES), im(sum + m * ENTRY_BYTES));
  // Terms that cancel have no direction, and stand for the first axis.
  if (narrow(scratch, tx, UNIT_INPUT_BITS, scratch) === 0) setEntry(scratch, 1, 0);
  storeUnitSamples(scratch, tx, out);
}
