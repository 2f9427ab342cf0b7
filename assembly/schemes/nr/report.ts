// An enhanced Type II report: its bytes, and what they mean (TS 38.214 5.2.2.2.5).

import { mac, roundProduct, roundShift, toWord } from "../../fixed/operators";
import { Bytes, Entry, Samples, Words } from "../../fixed/views";
import { clearEntries, energyOf, storeCodeword, timesIm, timesRe } from "../../linear/entries";
import {
  beamCount,
  beamPhasor,
  elementCount,
  indexBits,
  NrCodebook,
  OVERSAMPLING,
  oversampling,
  tapCount,
} from "./codebook";
import { tapsToSubbands } from "./steps";
import { beginWork, GRID_BITS, PSK_PHASES, Work } from "./work";

/** Where its fields are. i₁,₂ and i₁,₆ have two bytes, the low one first. */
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

/** k1 = 15 and k2 = 7 both stand for 1. */
export const TOP_REFERENCE: i32 = 15;
export const TOP_AMPLITUDE: i32 = 7;

/** A code has its bit of i₁,₇ at the top, then three bits of i₂,₄, and four of i₂,₅. */
const SENT_AT: i32 = 7;
const AMPLITUDE_AT: i32 = 4;
const SENT: i32 = 1 << SENT_AT;
export const NOT_SENT: i32 = 0;
export const STRONGEST: i32 = SENT | (TOP_AMPLITUDE << AMPLITUDE_AT);

/** Taps that cancel leave only the phasors' errors, which are far below this energy of 2⁻³⁰. */
const CANCELLED_Q44: i64 = 1 << 14;

export function codeOf(k2: i32, phase: i32): i32 {
  return SENT | (k2 << AMPLITUDE_AT) | phase;
}

export function etype2ReportBytes(codebook: NrCodebook): i32 {
  return Field.Codes + 2 * beamCount(codebook) * tapCount(codebook);
}

/** 2^((k1 − 15)/4)·2^((k2 − 7)/2). The constants are 2^(−n/4). */
export function amplitudeQ22(k1: i32, k2: i32): i32 {
  const quarters = TOP_REFERENCE - k1 + 2 * (TOP_AMPLITUDE - k2);
  assert(quarters >= 0);
  const isOdd = quarters & 1;
  const mantissaQ30 = quarters & 2 ? select(638450708, 759250125, isOdd) : select(902905651, 1 << 30, isOdd);
  return toWord(roundShift(mantissaQ30, 30 - GRID_BITS + (quarters >> 2)));
}

/** k1 of the polarisation that a cell lies in. */
export function referenceAt(work: Work, cell: u32): i32 {
  const isSecond = 2 * <i32>(cell % <u32>work.columns) >= work.columns;
  return (work.references >> select(8, 0, isSecond)) & 255;
}

/** Stores a code, and its value among the taps. */
export function setCode(work: Work, cell: i32, code: i32): void {
  assert(<u32>cell < <u32>work.cells);
  const sizeQ22 = code === NOT_SENT ? 0 : amplitudeQ22(referenceAt(work, cell), (code >> AMPLITUDE_AT) & TOP_AMPLITUDE);
  const phasorQ30 = work.pskQ30[code & (PSK_PHASES - 1)];
  work.codes[cell] = <u8>code;
  work.tapsQ22[cell].set(roundProduct(mac(0, sizeQ22, phasorQ30.re)), roundProduct(mac(0, sizeQ22, phasorQ30.im)));
}

/** That of the faintest subband's precoder. */
export function leastEnergyQ44(work: Work): i64 {
  let leastQ44 = i64.MAX_VALUE;
  for (let t = 0; t !== work.rows; t++)
    leastQ44 = min(leastQ44, energyOf(work.rowOf(work.subbandsQ22, t), work.columns));
  return leastQ44;
}

/** The binomial coefficient, which is 0 for n < k. */
function choose(n: i32, k: i32): i32 {
  let result: u32 = 1;
  for (let i = 0; i !== k; i++) result = (result * max(n - i, 0)) / <u32>(i + 1);
  return result;
}

/** Lists the k of n things that an index stands for, each plus `first`. False if it stands for none. */
function readSubset(index: i32, n: i32, k: i32, first: i32, out: Words): bool {
  if (index >= choose(n, k)) return false;
  for (let x = 0, listed = 0; k !== 0; x++) {
    if (index < choose(n - 1 - x, k)) continue;
    index -= choose(n - 1 - x, k--);
    out[listed++] = first + x;
  }
  return true;
}

/** A report may start at any byte. */
function loadPair(bytes: Bytes): i32 {
  return <i32>bytes[0] | ((<i32>bytes[1]) << 8);
}

function storePair(bytes: Bytes, value: i32): void {
  bytes[0] = <u8>value;
  bytes[1] = <u8>(value >> 8);
}

function sentAmong(codes: Bytes, count: i32): i32 {
  let sent = 0;
  for (let i = 0; i !== count; i++) sent += <i32>codes[i] >> SENT_AT;
  return sent;
}

/** Its size in CSI part 2 (TS 38.212 6.3.2.1.2). */
export function etype2Bits(codebook: NrCodebook, report: Bytes): i32 {
  const bitmap = etype2ReportBytes(codebook) - Field.Codes;
  const sent = sentAmong(report.from(Field.Codes), bitmap);
  const rotation = indexBits(OVERSAMPLING * oversampling(codebook.N2));
  const beams = indexBits(choose(elementCount(codebook), beamCount(codebook)));
  const taps = indexBits(choose(codebook.N3 - 1, tapCount(codebook) - 1));
  // Which is the strongest, the weaker polarisation's reference, and the codes of all but the strongest.
  const coefficients = indexBits(sent) + indexBits(TOP_REFERENCE) + SENT_AT * (sent - 1);
  return rotation + beams + taps + bitmap + coefficients;
}

/** The standard counts taps from the strongest coefficient's. That only rotates each subband's phase. */
export function writeReport(work: Work, report: Bytes): void {
  const columns = work.columns;
  const strongestTap = <i32>(<u32>work.kept[0] / <u32>columns);
  const strongestColumn = work.kept[0] - strongestTap * columns;
  const beams = columns >> 1;
  let i12 = 0;
  for (let i = 0; i !== beams; i++) i12 += choose(elementCount(work.codebook) - 1 - work.beams[i], beams - i);
  // These two counts look at every tap and column, so that their time does not depend on the report.
  let first = 0;
  for (let f = 0; f !== work.tapCount; f++) first += <i32>(work.taps[f] < strongestTap);
  let i18 = 0;
  for (let i = 0; i !== columns; i++) {
    i18 += (<i32>work.codes[strongestTap * columns + i] >> SENT_AT) & <i32>(i < strongestColumn);
  }
  let i16 = 0;
  for (let f = 0; f !== work.tapCount; f++) {
    const tap = work.taps[<u32>(first + f) % <u32>work.tapCount];
    const n3 = <u32>(tap - strongestTap + work.rows) % <u32>work.rows;
    if (f !== 0) i16 += choose(work.rows - 1 - n3, work.tapCount - f);
    for (let i = 0; i !== columns; i++) report[Field.Codes + f * columns + i] = work.codes[tap * columns + i];
  }
  storePair(report.from(Field.Q1), work.q1 | (work.q2 << 8));
  storePair(report.from(Field.I12), i12);
  storePair(report.from(Field.I16), i16);
  report[Field.I18] = <u8>i18;
  storePair(report.from(Field.I23), work.references);
}

/** Reads the rotation, the beams, the taps and the references. False if one is out of range. */
function readIndices(work: Work, report: Bytes): bool {
  const codebook = work.codebook;
  work.q1 = report[Field.Q1];
  work.q2 = report[Field.Q2];
  work.references = loadPair(report.from(Field.I23));
  work.taps[0] = 0;
  return (
    work.q1 < OVERSAMPLING &&
    work.q2 < oversampling(codebook.N2) &&
    <u32>(referenceAt(work, 0) - 1) < <u32>TOP_REFERENCE &&
    <u32>(referenceAt(work, work.columns - 1) - 1) < <u32>TOP_REFERENCE &&
    readSubset(loadPair(report.from(Field.I12)), elementCount(codebook), work.columns >> 1, 0, work.beams) &&
    readSubset(loadPair(report.from(Field.I16)), work.rows - 1, work.tapCount - 1, 1, work.taps.from(1))
  );
}

/** Fills the taps. False if the codes break a rule. */
function readCodes(work: Work, report: Bytes): bool {
  const codes = report.from(Field.Codes);
  let hasStrongest = false;
  clearEntries(work.tapsQ22, work.cells);
  for (let f = 0; f !== work.tapCount; f++) {
    for (let i = 0; i !== work.columns; i++) {
      const code = <i32>codes[f * work.columns + i];
      if (code !== NOT_SENT && code < SENT) return false;
      setCode(work, work.taps[f] * work.columns + i, code);
      if (f === 0 && code === STRONGEST && sentAmong(codes, i) === report[Field.I18]) {
        hasStrongest = referenceAt(work, i) === TOP_REFERENCE;
      }
    }
  }
  return hasStrongest && sentAmong(codes, work.tapCount * work.columns) <= work.keptCount;
}

/** The Q30 phasor that beam n has at an element, under the work's rotation. */
export function rotatedPhasor(work: Work, n: u32, element: i32): Entry {
  const codebook = work.codebook;
  const l = OVERSAMPLING * (n % <u32>codebook.N1) + work.q1;
  const m = oversampling(codebook.N2) * (n / <u32>codebook.N1) + work.q2;
  return beamPhasor(codebook, work.panelQ30, l, m, element);
}

/**
 * Writes M samples for each subband. False, with nothing written, if the report is illegal or is zero on a subband.
 * At most 45 coefficients are sent, so a precoder's energy is under 2⁵⁹ before it is normalised.
 */
export function decodeEtype2(codebook: NrCodebook, report: Bytes, out: Samples, workspace: usize): bool {
  const work = beginWork(codebook, workspace);
  if (!readIndices(work, report) || !readCodes(work, report)) return false;
  tapsToSubbands(work);
  if (leastEnergyQ44(work) < CANCELLED_Q44) return false;
  const elements = elementCount(codebook);
  const beams = work.columns >> 1;
  const precoderQ22 = work.vectors;
  for (let t = 0; t !== work.rows; t++) {
    for (let polarisation = 0; polarisation !== 2; polarisation++) {
      const weightsQ22 = work.rowOf(work.subbandsQ22, t).from(polarisation * beams);
      for (let element = 0; element !== elements; element++) {
        let realQ52: i64 = 0;
        let imaginaryQ52: i64 = 0;
        for (let i = 0; i !== beams; i++) {
          const phasorQ30 = rotatedPhasor(work, work.beams[i], element);
          realQ52 += timesRe(weightsQ22[i], phasorQ30);
          imaginaryQ52 += timesIm(weightsQ22[i], phasorQ30);
        }
        precoderQ22[polarisation * elements + element].set(roundProduct(realQ52), roundProduct(imaginaryQ52));
      }
    }
    storeCodeword(precoderQ22, 2 * elements, out.from(2 * elements * t));
  }
  return true;
}
