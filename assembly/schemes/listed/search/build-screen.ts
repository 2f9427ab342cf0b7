// Makes the screen for an objective: from its span, or from a Cholesky factor of its form.

import { ONE_Q30 } from "../../../fixed/operators";
import { Objective, rowOf, writeFormRow } from "../../../linear/objective";
import { ENTRY_BYTES, im, re, scaleToUnit, setEntry, stridedProduct } from "../../../linear/vector";
import { boundErrors, ErrorRange } from "./error-range";
import { appendRow, newScreen, openScreen, Screen, screenBytes } from "./screen";

/** After a pivot under 2⁻¹⁴, the slack has blunted the row, and later rows hold what it lost. */
const SMALL_PIVOT_Q30: i32 = 1 << 16;

/**
 * How far apart the exact metric, the form, its factor and the bounds on its eigenvalues can be, in LSB of Q30.
 * The floor lies this far below its bound, so every pivot is positive and no score claims too much.
 *
 *   17 + 15·(rows − 1)  the span's rows are not quite orthonormal; a form comes from spans of up to 8 rows
 *   13                  the exact metric's roundings
 *   1.5·M               the form's entries, rounded up to twice
 *   1.5·M + 8           the factor's entries, rounded twice, and the scale of its rows
 *   8                   the bounds
 */
function slackQ30(objective: Objective): i32 {
  return 32 + 15 * select(8, objective.rows, objective.isForm) + 3 * objective.tx;
}

/** A factor has fewer entries than the span from here on, and lets the scalar screen stop early. */
function factorPays(tx: i32, rows: i32): bool {
  return tx <= 2 * rows;
}

/** The most that `buildScreen` writes for an objective of up to so many rows. */
export function builtScreenBytes(tx: i32, rows: i32): i32 {
  return factorPays(tx, rows) ? screenBytes(tx, ((tx * (tx + 1)) >> 1) + 1) : screenBytes(rows, rows * tx);
}

export function screenScratchBytes(tx: i32, rows: i32): i32 {
  const order = select(tx, rows, factorPays(tx, rows));
  return <i32>offsetof<ErrorRange>() + order * order * ENTRY_BYTES;
}

/** Stores row j of the Cholesky factor of A − floor·I, which starts at antenna j. Returns its pivot. */
function factorRow(objective: Objective, floorQ30: i32, j: i32, factor: usize, product: usize): i32 {
  const tx = objective.tx;
  const pitch = tx * ENTRY_BYTES;
  const row = factor + j * pitch;
  const diagonal = row + j * ENTRY_BYTES;
  writeFormRow(objective, j, row);
  for (let m = j; j !== 0 && m !== tx; m++) {
    const entry = row + m * ENTRY_BYTES;
    stridedProduct(factor + j * ENTRY_BYTES, factor + m * ENTRY_BYTES, j, pitch, product);
    setEntry(entry, re(entry) - re(product), im(entry) - im(product));
  }
  // Only a subband that was overwritten can have a pivot under 1, and that must not trap.
  assert(re(diagonal) - floorQ30 > 0);
  const pivotQ30 = max(re(diagonal) - floorQ30, 1);
  setEntry(diagonal, pivotQ30, 0);
  // An entry of a definite matrix is at most the root of its row's pivot, so the row can be aligned as that is.
  scaleToUnit(diagonal, tx - j, (<i64>pivotQ30) << 30, diagonal);
  return pivotQ30;
}

function appendFactor(objective: Objective, floorQ30: i32, screen: Screen, scratch: usize): void {
  const tx = objective.tx;
  const pitch = tx * ENTRY_BYTES;
  const factor = scratch + ENTRY_BYTES;
  // Outside a span lie M − rank directions. Without noise the form has no others, and so no more rows.
  const leadRows = objective.isForm ? tx >> 1 : max(tx - objective.rows, 1);
  let rows = select(leadRows, tx, !objective.isForm && objective.columns === tx);
  for (let j = 0; j !== rows; j++) {
    if (factorRow(objective, floorQ30, j, factor, scratch) < SMALL_PIVOT_Q30) rows = tx;
  }
  // The shortest of the lead rows goes first: the scalar screen often needs no other.
  for (let j = leadRows - 1; j >= 0; j--) appendRow(screen, factor + j * pitch, j);
  // The vector screen needs two entries in a row, so the last row starts with a zero.
  if (rows === tx) setEntry(factor + tx * pitch - 2 * ENTRY_BYTES, 0, 0);
  for (let j = leadRows; j !== rows; j++) appendRow(screen, factor + j * pitch, min(j, tx - 2));
  openScreen(screen, leadRows);
}

/**
 * out       out: `builtScreenBytes`
 * scratch   `screenScratchBytes`
 */
export function buildScreen(objective: Objective, out: usize, scratch: usize): Screen {
  const range = changetype<ErrorRange>(scratch);
  boundErrors(objective, range, scratch + offsetof<ErrorRange>());
  const slack = slackQ30(objective);
  const floorQ30 = range.floorQ30 - slack;
  const factored = factorPays(objective.tx, objective.rows);
  // Outside a span the error is exactly 1, and the span's score counts down from there.
  const screen = newScreen(out, objective.tx, floorQ30, factored ? range.ceilingQ30 + slack : ONE_Q30, slack);
  if (factored) {
    appendFactor(objective, floorQ30, screen, scratch);
  } else {
    for (let k = 0; k !== objective.rows; k++) appendRow(screen, rowOf(objective, k), 0);
    openScreen(screen, 0);
  }
  return screen;
}
