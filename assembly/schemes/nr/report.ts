// An enhanced Type II report: its bytes, and what they mean.

import { mac, roundProduct, roundShift, toWord } from "../../fixed/operators";
import {
  clearWords,
  ENTRY_BYTES,
  energy,
  im,
  productIm,
  productRe,
  re,
  SAMPLE_BYTES,
  setEntry,
  storeUnitSamples,
} from "../../linear/vector";
import { beamCount, beamEntry, indexBits, NrCodebook, oversampling, placeCount, tapCount } from "./codebook";
import { at, beginWork, GRID_BITS, gridBytes, Part, transform, Work, wordAt } from "./work";

/** The places of its fields. i₁,₂ and i₁,₆ have two bytes, the low one first. */
enum Field {
  Q1 = 0,
  Q2 = 1,
  I12 = 2,
  I16 = 4,
  I18 = 6,
  I23 = 7,
  /** A code for each tap and column. */
  Codes = 9,
}

/** A code has its bit of i₁,₇ at the top, then three bits of i₂,₄, and four of i₂,₅. It is 0 if that bit is clear. */
export const SENT: i32 = 0x80;
export const STRONGEST: i32 = SENT | (7 << 4);
export const TOP_REFERENCE: i32 = 15;

/** Taps that cancel leave only the phasors' errors, which are far below this energy: 2⁻³⁰, in Q44. */
const CANCELLED_Q44: i64 = 1 << 14;

export function etype2ReportBytes(codebook: NrCodebook): i32 {
  return Field.Codes + 2 * beamCount(codebook) * tapCount(codebook);
}

/** 2^((k1 − 15)/4)·2^((k2 − 7)/2) in Q22. The constants are 2^(−n/4) in Q30. */
export function amplitude(k1: i32, k2: i32): i32 {
  const quarters = TOP_REFERENCE - k1 + 2 * (7 - k2);
  const mantissa = quarters & 2 ? select(638450708, 759250125, quarters & 1) : select(902905651, 1 << 30, quarters & 1);
  return toWord(roundShift(mantissa, 30 - GRID_BITS + (quarters >> 2)));
}

/** k1 of the polarisation that a place of a grid lies in. */
export function referenceAt(work: Work, place: u32): i32 {
  return (work.references >> select(8, 0, 2 * <i32>(place % <u32>work.columns) >= work.columns)) & 255;
}

/** Stores a code, and its value in a grid of taps. */
export function setCode(work: Work, grid: usize, place: i32, code: i32): void {
  const size = code === 0 ? 0 : amplitude(referenceAt(work, place), (code >> 4) & 7);
  const phasor = at(work, Part.Psk) + (code & 15) * ENTRY_BYTES;
  store<u8>(at(work, Part.Codes) + place, code);
  setEntry(grid + place * ENTRY_BYTES, roundProduct(mac(0, size, re(phasor))), roundProduct(mac(0, size, im(phasor))));
}

/** The least energy of a row of a grid of subbands, in Q44. */
export function leastEnergy(work: Work, grid: usize): i64 {
  let least = i64.MAX_VALUE;
  for (let t = 0; t !== work.rows; t++) least = min(least, energy(grid + t * work.columns * ENTRY_BYTES, work.columns));
  return least;
}

/** The binomial coefficient, which is 0 for n < k. */
function choose(n: i32, k: i32): i32 {
  let result: u32 = 1;
  for (let i = 0; i !== k; i++) result = (result * max(n - i, 0)) / <u32>(i + 1);
  return result;
}

/** Lists the k of n things that an index stands for, each plus `first`. False if it stands for none. */
function readSubset(index: i32, n: i32, k: i32, first: i32, out: usize): bool {
  if (index >= choose(n, k)) return false;
  for (let x = 0; k !== 0; x++) {
    if (index < choose(n - 1 - x, k)) continue;
    index -= choose(n - 1 - x, k--);
    store<i32>(out, first + x);
    out += 4;
  }
  return true;
}

/** A report may start at any byte. */
function loadPair(address: usize): i32 {
  return <i32>load<u8>(address) | ((<i32>load<u8>(address, 1)) << 8);
}

function storePair(address: usize, value: i32): void {
  store<u8>(address, value);
  store<u8>(address, value >> 8, 1);
}

function sentAmong(codes: usize, count: i32): i32 {
  let sent = 0;
  for (let i = 0; i !== count; i++) sent += <i32>load<u8>(codes + i) >> 7;
  return sent;
}

/** Its size in CSI part 2 (TS 38.212 6.3.2.1.2). */
export function etype2Bits(codebook: NrCodebook, report: usize): i32 {
  const codes = etype2ReportBytes(codebook) - Field.Codes;
  const sent = sentAmong(report + Field.Codes, codes);
  const beams = indexBits(4 * oversampling(codebook.N2)) + indexBits(choose(placeCount(codebook), beamCount(codebook)));
  return (
    beams + indexBits(choose(codebook.N3 - 1, tapCount(codebook) - 1)) + codes + indexBits(sent) + 4 + 7 * (sent - 1)
  );
}

/** The standard counts taps from the strongest coefficient's. That only turns each subband's phase. */
export function writeReport(work: Work, report: usize): void {
  const columns = <u32>work.columns;
  const strongest = <u32>wordAt(work, Part.Kept, 0);
  const beams = <i32>columns >> 1;
  let i12 = 0;
  for (let i = 0; i !== beams; i++)
    i12 += choose(placeCount(work.codebook) - 1 - wordAt(work, Part.Beams, i), beams - i);
  // These two counts look at every tap and column, so that their time does not depend on the report.
  let first = 0;
  for (let f = 0; f !== work.taps; f++) first += <i32>(<u32>wordAt(work, Part.Taps, f) < strongest / columns);
  const strongestRow = at(work, Part.Codes) + strongest - (strongest % columns);
  let i18 = 0;
  for (let i: u32 = 0; i !== columns; i++)
    i18 += <i32>(load<u8>(strongestRow + i) >> 7) & <i32>(i < strongest % columns);
  let i16 = 0;
  for (let f = 0; f !== work.taps; f++) {
    const tap = wordAt(work, Part.Taps, <u32>(first + f) % <u32>work.taps);
    const n3 = <u32>(tap - strongest / columns + work.rows) % <u32>work.rows;
    if (f !== 0) i16 += choose(work.rows - 1 - n3, work.taps - f);
    for (let i: u32 = 0; i !== columns; i++)
      store<u8>(report + Field.Codes + f * columns + i, load<u8>(at(work, Part.Codes) + tap * columns + i));
  }
  storePair(report + Field.Q1, work.q1 | (work.q2 << 8));
  storePair(report + Field.I12, i12);
  storePair(report + Field.I16, i16);
  store<u8>(report + Field.I18, i18);
  storePair(report + Field.I23, work.references);
}

/** Reads the rotation, the beams, the taps and the references. False if one is out of range. */
function readIndices(work: Work, report: usize): bool {
  const codebook = work.codebook;
  work.q1 = load<u8>(report + Field.Q1);
  work.q2 = load<u8>(report + Field.Q2);
  work.references = loadPair(report + Field.I23);
  store<i32>(at(work, Part.Taps), 0);
  return (
    work.q1 < 4 &&
    work.q2 < oversampling(codebook.N2) &&
    <u32>(referenceAt(work, 0) - 1) < <u32>TOP_REFERENCE &&
    <u32>(referenceAt(work, work.columns - 1) - 1) < <u32>TOP_REFERENCE &&
    readSubset(loadPair(report + Field.I12), placeCount(codebook), work.columns >> 1, 0, at(work, Part.Beams)) &&
    readSubset(loadPair(report + Field.I16), work.rows - 1, work.taps - 1, 1, at(work, Part.Taps) + 4)
  );
}

/** Fills a grid of taps. False if the codes break a rule. */
function readCodes(work: Work, report: usize, grid: usize): bool {
  const codes = report + Field.Codes;
  let hasStrongest = false;
  clearWords(grid, gridBytes(work) >> 2);
  for (let f = 0, next = codes; f !== work.taps; f++) {
    for (let i = 0; i !== work.columns; i++) {
      const code = <i32>load<u8>(next++);
      if (code !== 0 && code < SENT) return false;
      setCode(work, grid, wordAt(work, Part.Taps, f) * work.columns + i, code);
      if (f === 0 && code === STRONGEST && sentAmong(codes, i) === load<u8>(report + Field.I18))
        hasStrongest = referenceAt(work, i) === TOP_REFERENCE;
    }
  }
  return hasStrongest && sentAmong(codes, work.taps * work.columns) <= work.kept;
}

/** The address of the phasor that beam n has at a place, under the work's rotation. */
export function rotatedEntry(work: Work, n: u32, place: i32): usize {
  const codebook = work.codebook;
  const m = oversampling(codebook.N2) * (n / <u32>codebook.N1) + work.q2;
  return beamEntry(codebook, at(work, Part.Panel), 4 * (n % <u32>codebook.N1) + work.q1, m, place);
}

/**
 * Writes M samples for each subband. False, with nothing written, if the report is illegal or is zero on a subband.
 * At most 45 coefficients are sent, so a precoder's energy is under 2⁵⁹ before it is normalised.
 */
export function decodeEtype2(codebook: NrCodebook, report: usize, out: usize, workspace: usize): bool {
  const work = beginWork(codebook, workspace);
  const taps = at(work, Part.Grids);
  let c = taps + gridBytes(work);
  if (!readIndices(work, report) || !readCodes(work, report, taps)) return false;
  transform(work, Part.ToSubbands, taps, c);
  if (leastEnergy(work, c) < CANCELLED_Q44) return false;
  const places = placeCount(codebook);
  const beams = work.columns >> 1;
  for (let t = 0; t !== work.rows; t++, out += 2 * places * SAMPLE_BYTES) {
    let w = at(work, Part.Vectors);
    for (let polarisation = 0; polarisation !== 2; polarisation++, c += beams * ENTRY_BYTES) {
      for (let place = 0; place !== places; place++, w += ENTRY_BYTES) {
        let real: i64 = 0;
        let imaginary: i64 = 0;
        for (let i = 0; i !== beams; i++) {
          const phasor = rotatedEntry(work, wordAt(work, Part.Beams, i), place);
          real += productRe(c + i * ENTRY_BYTES, phasor);
          imaginary += productIm(c + i * ENTRY_BYTES, phasor);
        }
        setEntry(w, roundProduct(real), roundProduct(imaginary));
      }
    }
    storeUnitSamples(at(work, Part.Vectors), 2 * places, out);
  }
  return true;
}
