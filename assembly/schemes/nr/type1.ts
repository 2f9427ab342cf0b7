// Type I: one beam for the carrier, and a co-phase for each subband. The search is exhaustive.
//
// A beam's phase between two elements depends only on their distance, the lag. So a form's entries are first summed
// by lag, and each beam then meets up to 49 sums, not 1,024 entries.

import { mac, roundShift, toWord } from "../../fixed/operators";
import { addressOf, Bytes, Entries, Longs, partsOf, Records, Samples, Wide, Wides } from "../../fixed/views";
import { clearEntries, narrowed, storeCodeword, timesIm, timesRe } from "../../linear/entries";
import {
  beamPhase,
  beamPhasor,
  elementCount,
  indexBits,
  NrCodebook,
  oversampling,
  PHASOR_SPARE_BITS,
  panelPhases,
  storePhasors,
} from "./codebook";
import { Triangle, upperAt } from "./triangle";

/** Where a report has its indices, a byte each. There is an i₂ for each subband. */
enum Field {
  I11 = 0,
  I12 = 1,
  I2 = 2,
}

const CO_PHASES: i32 = 4;

/** Up to 32 entries make a lag's sum. In Q25 that fits a word. */
const LAG_BITS: i32 = 25;

/** What the subbands so far make of one beam. */
@unmanaged
class Tally {
  /** The sum of their least errors, times M. */
  totalQ30: i64;
  /** Two bits for each subband. */
  coPhases: u64;
}

function rowBeams(codebook: NrCodebook): i32 {
  return codebook.N2 * oversampling(codebook.N2);
}

function columnBeams(codebook: NrCodebook): i32 {
  return codebook.N1 * oversampling(codebook.N1);
}

/** Each lag has two: within the two polarisations, and from the first to the second. */
function sumCount(codebook: NrCodebook): i32 {
  return 2 * (2 * codebook.N1 - 1) * (2 * codebook.N2 - 1);
}

// The workspace has the panel's phasors, the lags' sums, and the tallies. The decoder's precoder lies over the sums.

function sumsIn(codebook: NrCodebook, phasorsQ30: Entries): Wides {
  return changetype<Wides>(phasorsQ30.from(panelPhases(codebook)));
}

function talliesIn(codebook: NrCodebook, phasorsQ30: Entries): Records<Tally> {
  return changetype<Records<Tally>>(sumsIn(codebook, phasorsQ30).from(sumCount(codebook)));
}

export function type1WorkspaceBytes(codebook: NrCodebook): i32 {
  return <i32>addressOf(talliesIn(codebook, changetype<Entries>(0)).from(columnBeams(codebook) * rowBeams(codebook)));
}

export function type1ReportBytes(codebook: NrCodebook): i32 {
  return Field.I2 + codebook.N3;
}

export function type1Bits(codebook: NrCodebook): i32 {
  return indexBits(columnBeams(codebook)) + indexBits(rowBeams(codebook)) + 2 * codebook.N3;
}

function addEntry(sumQ30: Wide, form: Triangle, ports: i32, j: i32, m: i32): void {
  const entryQ30 = upperAt(form, ports, min(j, m), max(j, m));
  sumQ30.re += entryQ30.re;
  sumQ30.im += select(entryQ30.im, -entryQ30.im, j <= m);
}

/** Returns the sums as Q25 entries, in the same memory. */
function sumByLag(codebook: NrCodebook, form: Triangle, sumsQ30: Wides): Entries {
  const elements = elementCount(codebook);
  const N2 = <u32>codebook.N2;
  const sumsQ25 = narrowed(sumsQ30);
  clearEntries(sumsQ25, 2 * sumCount(codebook));
  for (let x: u32 = 0; x !== elements; x++) {
    for (let y: u32 = 0; y !== elements; y++) {
      const lag = (y / N2 - x / N2 + codebook.N1 - 1) * (2 * N2 - 1) + (y % N2) - (x % N2) + N2 - 1;
      addEntry(sumsQ30[2 * lag], form, 2 * elements, x, y);
      addEntry(sumsQ30[2 * lag], form, 2 * elements, elements + x, elements + y);
      addEntry(sumsQ30[2 * lag + 1], form, 2 * elements, x, elements + y);
    }
  }
  const partsQ30 = changetype<Longs>(sumsQ30);
  for (let i = 0; i !== 2 * sumCount(codebook); i++)
    partsOf(sumsQ25)[i] = toWord(roundShift(partsQ30[i], 30 - LAG_BITS));
  return sumsQ25;
}

/** Adds subband t to the tally of beam (l, m). The sums' sizes add up to 2³² at most, so Q25 × Q30 stays under 2⁶³. */
function tallyBeam(
  codebook: NrCodebook,
  phasorsQ30: Entries,
  sumsQ25: Entries,
  l: i32,
  m: i32,
  t: i32,
  tally: Tally,
): void {
  let withinQ55: i64 = 0;
  let acrossReQ55: i64 = 0;
  let acrossImQ55: i64 = 0;
  for (let x1 = 1 - codebook.N1; x1 !== codebook.N1; x1++) {
    for (let x2 = 1 - codebook.N2; x2 !== codebook.N2; x2++, sumsQ25 = sumsQ25.from(2)) {
      const phasorQ30 = phasorsQ30[beamPhase(codebook, l, m, x1, x2)];
      withinQ55 = mac(mac(withinQ55, sumsQ25[0].re, phasorQ30.re), -sumsQ25[0].im, phasorQ30.im);
      acrossReQ55 += timesRe(sumsQ25[1], phasorQ30);
      acrossImQ55 += timesIm(sumsQ25[1], phasorQ30);
    }
  }
  // The part across counts twice, so it is shifted by one bit less.
  let realQ30 = roundShift(acrossReQ55, LAG_BITS - 1);
  let imaginaryQ30 = roundShift(acrossImQ55, LAG_BITS - 1);
  let leastQ30 = realQ30;
  let best: u64 = 0;
  for (let coPhase = 1; coPhase !== CO_PHASES; coPhase++) {
    const rotatedQ30 = -imaginaryQ30;
    imaginaryQ30 = realQ30;
    realQ30 = rotatedQ30;
    if (realQ30 < leastQ30) {
      leastQ30 = realQ30;
      best = coPhase;
    }
  }
  tally.totalQ30 += roundShift(withinQ55, LAG_BITS) + leastQ30;
  tally.coPhases |= best << (2 * t);
}

export function searchType1(codebook: NrCodebook, forms: Triangle, report: Bytes, workspace: usize): void {
  const phasorsQ30 = changetype<Entries>(workspace);
  const tallies = talliesIn(codebook, phasorsQ30);
  const rows = <u32>rowBeams(codebook);
  const beams = columnBeams(codebook) * rows;
  storePhasors(panelPhases(codebook), phasorsQ30);
  for (let beam: u32 = 0; beam !== beams; beam++) {
    tallies[beam].totalQ30 = 0;
    tallies[beam].coPhases = 0;
  }
  for (let t = 0; t !== codebook.N3; t++) {
    const sumsQ25 = sumByLag(codebook, forms.after(t, 2 * elementCount(codebook)), sumsIn(codebook, phasorsQ30));
    for (let beam: u32 = 0; beam !== beams; beam++) {
      tallyBeam(codebook, phasorsQ30, sumsQ25, beam / rows, beam % rows, t, tallies[beam]);
    }
  }
  let leastQ30 = i64.MAX_VALUE;
  for (let beam: u32 = 0; beam !== beams; beam++) {
    const tally = tallies[beam];
    if (tally.totalQ30 >= leastQ30) continue;
    leastQ30 = tally.totalQ30;
    report[Field.I11] = <u8>(beam / rows);
    report[Field.I12] = <u8>(beam % rows);
    for (let t = 0; t !== codebook.N3; t++) report[Field.I2 + t] = <u8>(tally.coPhases >> (2 * t)) & 3;
  }
}

/** Writes M samples for each subband. False, with nothing written, if an index is out of range. */
export function decodeType1(codebook: NrCodebook, report: Bytes, out: Samples, workspace: usize): bool {
  const elements = elementCount(codebook);
  const l = <i32>report[Field.I11];
  const m = <i32>report[Field.I12];
  if (l >= columnBeams(codebook) || m >= rowBeams(codebook)) return false;
  for (let t = 0; t !== codebook.N3; t++) if (<i32>report[Field.I2 + t] >= CO_PHASES) return false;
  const phasorsQ30 = changetype<Entries>(workspace);
  // In Q24 a phasor is exact, and 32 of them have an energy that fits.
  const precoderQ24 = narrowed(sumsIn(codebook, phasorsQ30));
  storePhasors(panelPhases(codebook), phasorsQ30);
  for (let t = 0; t !== codebook.N3; t++) {
    for (let element = 0; element !== elements; element++) {
      const phasorQ30 = beamPhasor(codebook, phasorsQ30, l, m, element);
      const first = precoderQ24[element];
      const second = precoderQ24[elements + element];
      first.set(phasorQ30.re >> PHASOR_SPARE_BITS, phasorQ30.im >> PHASOR_SPARE_BITS);
      second.set(first.re, first.im);
      for (let quarters = report[Field.I2 + t] & 3; quarters !== 0; quarters--) second.set(-second.im, second.re);
    }
    storeCodeword(precoderQ24, 2 * elements, out.from(2 * elements * t));
  }
  return true;
}
