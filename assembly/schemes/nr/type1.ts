// Type I: one beam for the carrier, and a co-phase for each subband. The search is exhaustive.
// A report is a byte for each of i₁,₁ and i₁,₂, and then one for each subband's i₂.
//
// A beam's phase between two places depends only on their distance, the lag. So a form's entries are first summed
// by lag, and each beam then meets up to 49 sums, not 1,024 entries.

import { mac, roundShift, toWord } from "../../fixed/operators";
import {
  clearWords,
  ENTRY_BYTES,
  im,
  productIm,
  productRe,
  re,
  SAMPLE_BYTES,
  setEntry,
  setWide,
  storeUnitSamples,
  WIDE_BYTES,
} from "../../linear/vector";
import {
  beamEntry,
  beamPhase,
  indexBits,
  NrCodebook,
  oversampling,
  panelPhases,
  placeCount,
  storePhasors,
} from "./codebook";
import { triangleBytes, upperAt } from "./triangle";

const CO_PHASES: i32 = 4;

/** Up to 32 entries make a lag's sum. In Q25 that fits a word. */
const LAG_SHIFT: i32 = 5;

/** What the subbands so far make of one beam. */
@unmanaged
class Tally {
  /** The sum of their least errors, times M, in Q30. */
  total: i64;
  /** Two bits for each subband. */
  coPhases: u64;
}

function rowBeams(codebook: NrCodebook): i32 {
  return codebook.N2 * oversampling(codebook.N2);
}

function columnBeams(codebook: NrCodebook): i32 {
  return codebook.N1 * oversampling(codebook.N1);
}

function lagBytes(codebook: NrCodebook): i32 {
  return (2 * codebook.N1 - 1) * (2 * codebook.N2 - 1) * 2 * WIDE_BYTES;
}

export function type1WorkspaceBytes(codebook: NrCodebook): i32 {
  const tallies = columnBeams(codebook) * rowBeams(codebook) * <i32>offsetof<Tally>();
  return panelPhases(codebook) * ENTRY_BYTES + lagBytes(codebook) + tallies;
}

export function type1Bits(codebook: NrCodebook): i32 {
  return indexBits(columnBeams(codebook)) + indexBits(rowBeams(codebook)) + 2 * codebook.N3;
}

function addEntry(sum: usize, form: usize, tx: i32, j: i32, m: i32): void {
  const entry = upperAt(form, tx, min(j, m), max(j, m));
  setWide(sum, load<i64>(sum) + re(entry), load<i64>(sum, 8) + select(im(entry), -im(entry), j <= m));
}

/** Stores two Q25 entries for each lag: its sum within the two polarisations, and that from the first to the second. */
function sumByLag(codebook: NrCodebook, form: usize, out: usize): void {
  const places = placeCount(codebook);
  const N2 = <u32>codebook.N2;
  clearWords(out, lagBytes(codebook) >> 2);
  for (let x: u32 = 0; x !== places; x++) {
    for (let y: u32 = 0; y !== places; y++) {
      const lag = (y / N2 - x / N2 + codebook.N1 - 1) * (2 * N2 - 1) + (y % N2) - (x % N2) + N2 - 1;
      const sum = out + lag * 2 * WIDE_BYTES;
      addEntry(sum, form, 2 * places, x, y);
      addEntry(sum, form, 2 * places, places + x, places + y);
      addEntry(sum + WIDE_BYTES, form, 2 * places, x, places + y);
    }
  }
  for (let i = 0; i !== lagBytes(codebook) >> 3; i++)
    store<i32>(out + 4 * i, toWord(roundShift(load<i64>(out + 8 * i), LAG_SHIFT)));
}

/** Adds subband t to the tally of beam (l, m). The sums' sizes add up to 2³² at most, so Q25 × Q30 stays under 2⁶³. */
function tallyBeam(codebook: NrCodebook, phasors: usize, sums: usize, l: i32, m: i32, t: i32, tally: Tally): void {
  let within: i64 = 0;
  let acrossRe: i64 = 0;
  let acrossIm: i64 = 0;
  for (let x1 = 1 - codebook.N1; x1 !== codebook.N1; x1++) {
    for (let x2 = 1 - codebook.N2; x2 !== codebook.N2; x2++, sums += 2 * ENTRY_BYTES) {
      const phasor = phasors + beamPhase(codebook, l, m, x1, x2) * ENTRY_BYTES;
      within = mac(mac(within, re(sums), re(phasor)), -im(sums), im(phasor));
      acrossRe += productRe(sums + ENTRY_BYTES, phasor);
      acrossIm += productIm(sums + ENTRY_BYTES, phasor);
    }
  }
  // The part across counts twice, so it is shifted by one bit less.
  let real = roundShift(acrossRe, 24);
  let imaginary = roundShift(acrossIm, 24);
  let least = real;
  let best: u64 = 0;
  for (let coPhase = 1; coPhase !== CO_PHASES; coPhase++) {
    const turned = -imaginary;
    imaginary = real;
    real = turned;
    if (real < least) {
      least = real;
      best = coPhase;
    }
  }
  tally.total += roundShift(within, 25) + least;
  tally.coPhases |= best << (2 * t);
}

export function searchType1(codebook: NrCodebook, forms: usize, report: usize, workspace: usize): void {
  const phasors = workspace;
  const sums = phasors + panelPhases(codebook) * ENTRY_BYTES;
  const tallies = sums + lagBytes(codebook);
  const rows = <u32>rowBeams(codebook);
  const beams = columnBeams(codebook) * rows;
  storePhasors(panelPhases(codebook), phasors);
  clearWords(tallies, (beams * <i32>offsetof<Tally>()) >> 2);
  for (let t = 0; t !== codebook.N3; t++, forms += triangleBytes(2 * placeCount(codebook))) {
    sumByLag(codebook, forms, sums);
    for (let beam: u32 = 0; beam !== beams; beam++)
      tallyBeam(
        codebook,
        phasors,
        sums,
        beam / rows,
        beam % rows,
        t,
        changetype<Tally>(tallies + beam * offsetof<Tally>()),
      );
  }
  let least = i64.MAX_VALUE;
  for (let beam: u32 = 0; beam !== beams; beam++) {
    const tally = changetype<Tally>(tallies + beam * offsetof<Tally>());
    if (tally.total >= least) continue;
    least = tally.total;
    store<u8>(report, beam / rows);
    store<u8>(report, beam % rows, 1);
    for (let t = 0; t !== codebook.N3; t++) store<u8>(report + t, <i32>(tally.coPhases >> (2 * t)) & 3, 2);
  }
}

/** Writes M samples for each subband. False, with nothing written, if an index is out of range. */
export function decodeType1(codebook: NrCodebook, report: usize, out: usize, workspace: usize): bool {
  const places = placeCount(codebook);
  const l = <i32>load<u8>(report);
  const m = <i32>load<u8>(report, 1);
  if (l >= columnBeams(codebook) || m >= rowBeams(codebook)) return false;
  for (let t = 0; t !== codebook.N3; t++) if (<i32>load<u8>(report + t, 2) >= CO_PHASES) return false;
  const phasors = workspace;
  const w = phasors + panelPhases(codebook) * ENTRY_BYTES;
  storePhasors(panelPhases(codebook), phasors);
  for (let t = 0; t !== codebook.N3; t++, out += 2 * places * SAMPLE_BYTES) {
    for (let place = 0; place !== places; place++) {
      // In Q24 a phasor is exact, and 32 of them have an energy that fits.
      const phasor = beamEntry(codebook, phasors, l, m, place);
      const second = w + (places + place) * ENTRY_BYTES;
      setEntry(w + place * ENTRY_BYTES, re(phasor) >> 6, im(phasor) >> 6);
      setEntry(second, re(phasor) >> 6, im(phasor) >> 6);
      for (let turns = load<u8>(report + t, 2) & 3; turns !== 0; turns--) setEntry(second, -im(second), re(second));
    }
    storeUnitSamples(w, 2 * places, out);
  }
  return true;
}
