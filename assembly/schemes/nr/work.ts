// The workspace of enhanced Type II, and the steps that its search and its decoder share.
//
// A grid has a row for each subband, or for each delay tap, and a column for each of the 2L beams of both
// polarisations. Its entries are Q22.

import { bitLength, divide, divideSigned, mac, roundProduct } from "../../fixed/operators";
import { ENTRY_BYTES, im, re, setEntry } from "../../linear/vector";
import { beamCount, mostCoefficients, NrCodebook, panelPhases, placeCount, storePhasors, tapCount } from "./codebook";
import { triangleBytes } from "./triangle";

export const GRID_BITS: i32 = 22;
export const PSK_PHASES: i32 = 16;

export enum Part {
  /** Tables of phasors: across the panel, of the coefficients, from taps to subbands, and back. */
  Panel,
  Psk,
  ToSubbands,
  ToTaps,
  /** One row of a transform's matrix. */
  Row,
  /** A word for each beam that was chosen, and then for each tap, in rising order. */
  Beams,
  Taps,
  /** A word for each coefficient that is kept, the strongest first: its place in a grid. */
  Kept,
  /** For each subband, the direction to start from: first on the ports, and then on the beams. */
  Starts,
  /** For each subband, its form on the beams. The carrier's mean form lies here before those. */
  Forms,
  /** Two vectors of M entries, and two words for each subband or place. */
  Vectors,
  Words,
  /** Three grids. Before they are needed, the L beams lie here. */
  Grids,
  /** A byte for each place of a grid, as a report has them. */
  Codes,
  End,
}

/** The address of each part follows it. */
@unmanaged
export class Work {
  codebook: NrCodebook;
  /** N3, 2L, M_v and K0. */
  rows: i32;
  columns: i32;
  taps: i32;
  kept: i32;
  /** i₁,₁. */
  q1: i32;
  q2: i32;
  /** i₂,₃: a byte for each polarisation. */
  references: i32;
}

function partBytes(codebook: NrCodebook, part: Part): i32 {
  const rows = codebook.N3;
  const columns = 2 * beamCount(codebook);
  const tx = 2 * placeCount(codebook);
  if (part === Part.Panel) return panelPhases(codebook) * ENTRY_BYTES;
  if (part === Part.Psk) return PSK_PHASES * ENTRY_BYTES;
  if (part <= Part.Row) return rows * ENTRY_BYTES;
  if (part === Part.Beams) return 2 * columns;
  if (part === Part.Taps) return 4 * tapCount(codebook);
  if (part === Part.Kept) return 4 * mostCoefficients(codebook);
  if (part === Part.Starts) return rows * tx * ENTRY_BYTES;
  if (part === Part.Forms) return max(rows * triangleBytes(columns), triangleBytes(tx));
  if (part === Part.Vectors) return 2 * tx * ENTRY_BYTES;
  if (part === Part.Words) return 8 * max(rows, tx >> 1);
  return part === Part.Grids ? max(3 * rows, tx >> 2) * columns * ENTRY_BYTES : rows * columns;
}

const HEADER_BYTES: i32 = <i32>offsetof<Work>() + 4 * Part.End;

export function etype2WorkspaceBytes(codebook: NrCodebook): i32 {
  let bytes = HEADER_BYTES;
  for (let part = 0; part !== Part.End; part++) bytes += partBytes(codebook, part);
  return bytes;
}

export function at(work: Work, part: Part): usize {
  return load<usize>(changetype<usize>(work) + 4 * part, offsetof<Work>());
}

export function wordAt(work: Work, part: Part, i: i32): i32 {
  return load<i32>(at(work, part) + 4 * i);
}

export function gridBytes(work: Work): i32 {
  return work.rows * work.columns * ENTRY_BYTES;
}

/** Lays the workspace out, and fills its tables. */
export function beginWork(codebook: NrCodebook, workspace: usize): Work {
  const work = changetype<Work>(workspace);
  work.codebook = codebook;
  work.rows = codebook.N3;
  work.columns = 2 * beamCount(codebook);
  work.taps = tapCount(codebook);
  work.kept = mostCoefficients(codebook);
  for (let part = 0, address = workspace + HEADER_BYTES; part !== Part.End; address += partBytes(codebook, part++))
    store<usize>(workspace + 4 * part, address, offsetof<Work>());
  storePhasors(panelPhases(codebook), at(work, Part.Panel));
  storePhasors(PSK_PHASES, at(work, Part.Psk));
  storePhasors(work.rows, at(work, Part.ToSubbands));
  for (let k = 0; k !== work.rows; k++) {
    const y = at(work, Part.ToSubbands) + k * ENTRY_BYTES;
    setEntry(
      at(work, Part.ToTaps) + k * ENTRY_BYTES,
      <i32>divideSigned(re(y), work.rows),
      <i32>divideSigned(-im(y), work.rows),
    );
  }
  return work;
}

/** A discrete Fourier transform of `count` columns: to[a] = Σ from[b]·table[a·b mod N3]. Every result is under 2³¹. */
function transformSome(work: Work, table: Part, from: usize, to: usize, count: i32): void {
  const pitch = work.columns * ENTRY_BYTES;
  const tableBytes = work.rows * ENTRY_BYTES;
  const row = at(work, Part.Row);
  const end = row + tableBytes;
  for (let step = 0; step !== tableBytes; step += ENTRY_BYTES, to += pitch) {
    for (let y = row, k = 0; y !== end; y += ENTRY_BYTES, k += select(step, step - tableBytes, k + step < tableBytes))
      store<u64>(y, load<u64>(at(work, table) + k));
    for (let offset = 0; offset !== count * ENTRY_BYTES; offset += ENTRY_BYTES) {
      let real: i64 = 0;
      let imaginary: i64 = 0;
      for (let x = from + offset, y = row; y !== end; x += pitch, y += ENTRY_BYTES) {
        real = mac(mac(real, re(x), re(y)), -im(x), im(y));
        imaginary = mac(mac(imaginary, re(x), im(y)), im(x), re(y));
      }
      setEntry(to + offset, roundProduct(real), roundProduct(imaginary));
    }
  }
}

export function transform(work: Work, table: Part, from: usize, to: usize): void {
  transformSome(work, table, from, to, work.columns);
}

export function transformColumn(work: Work, table: Part, from: usize, to: usize, column: i32): void {
  transformSome(work, table, from + column * ENTRY_BYTES, to + column * ENTRY_BYTES, 1);
}

/** part/whole in Q30, limited to 0 … 1. Both are first cut down until the whole has 30 bits. */
export function share(part: i64, whole: i64): i32 {
  if (whole <= 0) return 0;
  const shift = max(bitLength(whole) - 30, 0);
  return <i32>divide((min(max(part, 0), whole) >> shift) << 30, <u32>(whole >> shift));
}

/** The place of the first of the greatest of some words, which then becomes −1. No other is below 0. */
export function takeGreatest(words: usize, count: i32): i32 {
  let best = 0;
  for (let i = 1, most = load<i32>(words); i !== count; i++) {
    if (load<i32>(words + 4 * i) <= most) continue;
    most = load<i32>(words + 4 * i);
    best = i;
  }
  store<i32>(words + 4 * best, -1);
  return best;
}

/** Lists the places of the words that were taken, in rising order. */
export function listTaken(words: usize, count: i32, out: usize): void {
  for (let i = 0; i !== count; i++) {
    if (load<i32>(words + 4 * i) >= 0) continue;
    store<i32>(out, i);
    out += 4;
  }
}
