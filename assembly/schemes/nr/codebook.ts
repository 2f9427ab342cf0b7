// The rank-1 codebooks of TS 38.214: Type I single panel (5.2.2.2.1, mode 1) and enhanced Type II (5.2.2.2.5, R = 1).

import { divide } from "../../fixed/operators";
import { Entries, Entry } from "../../fixed/views";
import { sineQ24 } from "../listed/codebook/seeded";

export const MAX_SUBBANDS: u32 = 19;

/** O1 and O2: the beams for each element along an axis (table 5.2.2.2.1-2). */
export const OVERSAMPLING: i32 = 4;

/** A phasor is Q30, and its lowest bits are zero. */
export const PHASOR_SPARE_BITS: i32 = 6;

/** The caller's description of a codebook: four words. */
@unmanaged
export class NrCodebook {
  /** The panel's columns and rows. Each element has two ports, one of each polarisation. */
  N1: i32;
  N2: i32;
  /** The subbands of one report. */
  N3: i32;
  /** paramCombination, or 0 for Type I. */
  combination: i32;
}

export function elementCount(codebook: NrCodebook): i32 {
  return codebook.N1 * codebook.N2;
}

/** An axis of one element has one beam. */
export function oversampling(elements: i32): i32 {
  return select(OVERSAMPLING, 1, elements > 1);
}

/** L, M_v and K0 of table 5.2.2.2.5-1. */
export function beamCount(codebook: NrCodebook): i32 {
  return codebook.combination <= 2 ? 2 : codebook.combination <= 6 ? 4 : 6;
}

export function tapCount(codebook: NrCodebook): i32 {
  const quarters = codebook.combination === 6 ? 2 : 1;
  return (quarters * codebook.N3 + 3) >> 2;
}

export function mostCoefficients(codebook: NrCodebook): i32 {
  const c = codebook.combination;
  const quarters = c === 1 || c === 3 ? 1 : c === 5 || c === 8 ? 3 : 2;
  return (quarters * 2 * beamCount(codebook) * tapCount(codebook) + 3) >> 2;
}

/** The standard's panels are those of 1, 2, 4, 6, 8, 12 or 16 elements that are no taller than they are wide. */
export function isAllowed(codebook: NrCodebook): bool {
  const elements = elementCount(codebook);
  const combination = <u32>codebook.combination;
  const isPanel = <u32>codebook.N1 <= 16 && <u32>codebook.N2 <= <u32>codebook.N1 && elements !== 0;
  if (!isPanel || elements > 16 || (elements > 1 && (elements & select(3, 1, elements > 8)) !== 0)) return false;
  if (<u32>codebook.N3 > MAX_SUBBANDS || codebook.N3 < select(3, 1, combination)) return false;
  return combination <= <u32>(elements === 1 ? 0 : elements === 2 ? 2 : elements < 16 ? 6 : 8);
}

/** The bits that tell `count` things apart. */
export function indexBits(count: i32): i32 {
  return 32 - clz(count - 1);
}

/** Stores exp(j2π·k/n) in Q30, within 10⁻⁶. */
export function storePhasor(k: u32, n: u32, outQ30: Entry): void {
  const angle = <u32>divide((<u64>k) << 32, n);
  outQ30.set(sineQ24(angle + (1 << 30)) << PHASOR_SPARE_BITS, sineQ24(angle) << PHASOR_SPARE_BITS);
}

/** The same for each k from 0 to n − 1. */
export function storePhasors(n: i32, outQ30: Entries): void {
  for (let k = 0; k !== n; k++) storePhasor(k, n, outQ30[k]);
}

/** Every phase across a panel is a whole number of these parts of a circle. */
export function panelPhases(codebook: NrCodebook): i32 {
  return OVERSAMPLING * elementCount(codebook);
}

/** That number for beam (l, m) of the oversampled grid, from one element to that x1 columns and x2 rows on. */
export function beamPhase(codebook: NrCodebook, l: i32, m: i32, x1: i32, x2: i32): i32 {
  const phases = panelPhases(codebook);
  return <u32>((x1 + phases) * l * codebook.N2 + (x2 + phases) * m * codebook.N1) % <u32>phases;
}

/** Its phasor at an element, in a table of `panelPhases`. Element N2·x1 + x2 is column x1 and row x2. */
export function beamPhasor(codebook: NrCodebook, phasorsQ30: Entries, l: i32, m: i32, element: u32): Entry {
  return phasorsQ30[beamPhase(codebook, l, m, element / <u32>codebook.N2, element % <u32>codebook.N2)];
}
