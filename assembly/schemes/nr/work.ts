// The workspace of enhanced Type II, which its search and its decoder share.
//
// A grid has a row for each subband, or for each delay tap, and a column for each of the 2L beams of both
// polarisations. Its entries are Q22. A cell is the number of an entry of a grid, row by row.

import { divideSigned } from "../../fixed/operators";
import { addressOf, Bytes, Entries, Entry, Longs, Records, Words } from "../../fixed/views";
import { beamCount, elementCount, mostCoefficients, NrCodebook, panelPhases, storePhasors, tapCount } from "./codebook";
import { Triangle, triangleEntries } from "./triangle";

export const GRID_BITS: i32 = 22;
export const PSK_PHASES: i32 = 16;

/** What a subband counts for, while codes are improved. */
@unmanaged
export class Weighing {
  errorQ30: i32;
  weightQ25: i32;
}

@unmanaged
export class Work {
  codebook: NrCodebook;
  /** N3, 2L, M_v and K0. */
  rows: i32;
  columns: i32;
  tapCount: i32;
  keptCount: i32;
  /** i₁,₁. */
  q1: i32;
  q2: i32;
  /** i₂,₃: a byte for each polarisation. */
  references: i32;

  /** Tables of phasors: across the panel, of the coefficients, from taps to subbands, and back. */
  panelQ30: Entries;
  pskQ30: Entries;
  toSubbandsQ30: Entries;
  toTapsQ30: Entries;
  /** One row of a transform's matrix. */
  transformRowQ30: Entries;
  /** The beams and the taps that were chosen, in rising order, and the kept cells from the strongest down. */
  beams: Words;
  taps: Words;
  kept: Words;
  /** For each subband, the direction to start from: first on the ports, and then on the beams. */
  startsQ30: Entries;
  /** For each subband, its form on the beams. */
  beamForms: Triangle;
  /** Two vectors of M entries, which each step names for itself. */
  vectors: Entries;
  weighings: Records<Weighing>;
  /** Three grids: the taps, the taps of the step before, and the subbands. */
  tapsQ22: Entries;
  earlierTapsQ22: Entries;
  subbandsQ22: Entries;
  /** A byte for each cell, as a report has them. */
  codes: Bytes;

  // Each of these lies over a part that is not in use at that time.

  /** Step 1: the carrier's mean form. */
  @inline get meanForm(): Triangle {
    return this.beamForms;
  }

  /** Step 2: what each beam holds, twice. */
  @inline get heldQ26(): Words {
    return changetype<Words>(this.weighings);
  }

  /** Step 2: the L beams, each over one polarisation. */
  @inline get beamVectorsQ30(): Entries {
    return this.tapsQ22;
  }

  /** Step 3, in pruning: the power of each tap and of each cell, and then the taps as they were. */
  @inline get tapPowersQ26(): Words {
    return changetype<Words>(this.weighings);
  }

  @inline get cellPowersQ26(): Words {
    return changetype<Words>(this.subbandsQ22);
  }

  @inline get unprunedQ22(): Entries {
    return this.subbandsQ22;
  }

  /** Step 4: what lies outside each subband's span. */
  @inline get outsidesQ44(): Longs {
    return changetype<Longs>(this.earlierTapsQ22);
  }

  @inline get cells(): i32 {
    return this.rows * this.columns;
  }

  @inline formOf(subband: i32): Triangle {
    return this.beamForms.after(subband, this.columns);
  }

  @inline rowOf(grid: Entries, row: i32): Entries {
    return grid.from(row * this.columns);
  }

  @inline keptEntry(k: i32): Entry {
    return this.tapsQ22[this.kept[k]];
  }
}

/** The one layout. It returns the workspace's end, and with `isWritten` gives `work` the address of each part. */
function layOut(codebook: NrCodebook, work: Work, isWritten: bool): usize {
  const rows = codebook.N3;
  const columns = 2 * beamCount(codebook);
  const elements = elementCount(codebook);
  const ports = 2 * elements;

  const panel = changetype<Entries>(addressOf(work) + offsetof<Work>());
  const psk = panel.from(panelPhases(codebook));
  const toSubbands = psk.from(PSK_PHASES);
  const toTaps = toSubbands.from(rows);
  const transformRow = toTaps.from(rows);
  const beams = changetype<Words>(transformRow.from(rows));
  const taps = beams.from(beamCount(codebook));
  const kept = taps.from(tapCount(codebook));
  const starts = changetype<Entries>(kept.from(mostCoefficients(codebook)));
  const forms = starts.from(rows * ports);
  const vectors = forms.from(max(rows * triangleEntries(columns), triangleEntries(ports)));
  const weighings = changetype<Records<Weighing>>(vectors.from(2 * ports));
  const grids = changetype<Entries>(weighings.from(max(rows, elements)));
  const codes = changetype<Bytes>(grids.from(max(3 * rows, elements >> 1) * columns));
  if (isWritten) {
    work.panelQ30 = panel;
    work.pskQ30 = psk;
    work.toSubbandsQ30 = toSubbands;
    work.toTapsQ30 = toTaps;
    work.transformRowQ30 = transformRow;
    work.beams = beams;
    work.taps = taps;
    work.kept = kept;
    work.startsQ30 = starts;
    work.beamForms = changetype<Triangle>(forms);
    work.vectors = vectors;
    work.weighings = weighings;
    work.tapsQ22 = grids;
    work.earlierTapsQ22 = grids.from(rows * columns);
    work.subbandsQ22 = grids.from(2 * rows * columns);
    work.codes = codes;
  }
  return addressOf(codes.from(rows * columns));
}

export function etype2WorkspaceBytes(codebook: NrCodebook): i32 {
  return <i32>layOut(codebook, changetype<Work>(0), false);
}

/** Lays the workspace out, and fills its tables. */
export function beginWork(codebook: NrCodebook, workspace: usize): Work {
  const work = changetype<Work>(workspace);
  const rows = codebook.N3;
  work.codebook = codebook;
  work.rows = rows;
  work.columns = 2 * beamCount(codebook);
  work.tapCount = tapCount(codebook);
  work.keptCount = mostCoefficients(codebook);
  layOut(codebook, work, true);
  storePhasors(panelPhases(codebook), work.panelQ30);
  storePhasors(PSK_PHASES, work.pskQ30);
  storePhasors(rows, work.toSubbandsQ30);
  for (let k = 0; k !== rows; k++) {
    const forward = work.toSubbandsQ30[k];
    work.toTapsQ30[k].set(<i32>divideSigned(forward.re, rows), <i32>divideSigned(-forward.im, rows));
  }
  return work;
}
