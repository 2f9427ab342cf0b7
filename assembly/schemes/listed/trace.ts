// The intermediate values of the last decision, for comparison with a port, stage by stage.

import { Basis, factorRow, rowShift, spanOf } from "../../linear/basis";
import { rowOf } from "../../linear/objective";
import { matchIn, scratchIn } from "./decide";

export function traceBytes(tx: i32, rx: i32): i32 {
  return 4 * (rx + 1 + 2 * rx * (tx + rx) + 2 * rx * rx + 2 + 2 * rx);
}

/** Whether a decision of this basis's shape can have left it. Then every address below lies in its workspace. */
export function isTraceable(basis: Basis): bool {
  const span = spanOf(basis);
  return <u32>span.rows <= <u32>basis.rx && (span.columns === basis.tx || span.columns === basis.tx + basis.rx);
}

/** Copies `used` words and pads them with zeros to `total`. */
function append(out: usize, from: usize, used: i32, total: i32): usize {
  for (let i = 0; i !== total; i++, out += 4) store<i32>(out, i < used ? load<i32>(from + 4 * i) : 0);
  return out;
}

/** Row shifts, kept rows, basis, factor, metric and solution, as words. What was not computed is 0. */
export function writeTrace(basis: Basis, out: usize): void {
  const workspace = changetype<usize>(basis);
  const tx = basis.tx;
  const rx = basis.rx;
  const span = spanOf(basis);
  const rank = span.rows;
  for (let n = 0; n !== rx; n++, out += 4) store<i32>(out, rowShift(basis, n));
  out = append(out, workspace + offsetof<Basis>("keptRows"), 1, 1);
  for (let k = 0; k !== rx; k++)
    out = append(out, rowOf(span, k), select(2 * span.columns, 0, k < rank), 2 * (tx + rx));
  // The diagonal is real: its imaginary word is padding.
  for (let k = 0; k !== rx; k++) out = append(out, factorRow(basis, k), select(2 * k + 1, 0, k < rank), 2 * rx);
  out = append(out, changetype<usize>(matchIn(workspace, tx, rx)), 2, 2);
  append(out, scratchIn(workspace, tx, rx), 2 * rank, 2 * rx);
}
