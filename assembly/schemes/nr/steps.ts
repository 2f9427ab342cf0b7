// What several steps of enhanced Type II need: the transform between taps and subbands, a ratio, and a selection.

import { bitLength, divide, mac, roundProduct } from "../../fixed/operators";
import { addressOf, Entries, Words } from "../../fixed/views";
import { ENTRY_BYTES, im, re } from "../../linear/vector";
import { Work } from "./work";

/**
 * A discrete Fourier transform of `count` columns: to[a] = Σ from[b]·table[a·b mod N3]. Every result is under 2³¹.
 * Its inner loop steps addresses, for speed.
 */
function transformColumns(work: Work, tableQ30: Entries, from: Entries, to: Entries, count: i32): void {
  const rows = work.rows;
  const pitch = work.columns * ENTRY_BYTES;
  const first = addressOf(work.transformRowQ30);
  const end = addressOf(work.transformRowQ30[rows]);
  for (let a = 0; a !== rows; a++, to = work.rowOf(to, 1)) {
    for (let y = first, k = 0; y !== end; y += ENTRY_BYTES, k += select(a, a - rows, k + a < rows)) {
      store<u64>(y, load<u64>(addressOf(tableQ30[k])));
    }
    for (let column = 0; column !== count; column++) {
      let real: i64 = 0;
      let imaginary: i64 = 0;
      for (let x = addressOf(from[column]), y = first; y !== end; x += pitch, y += ENTRY_BYTES) {
        real = mac(mac(real, re(x), re(y)), -im(x), im(y));
        imaginary = mac(mac(imaginary, re(x), im(y)), im(x), re(y));
      }
      to[column].set(roundProduct(real), roundProduct(imaginary));
    }
  }
}

export function tapsToSubbands(work: Work): void {
  transformColumns(work, work.toSubbandsQ30, work.tapsQ22, work.subbandsQ22, work.columns);
}

/** The same where only one column has changed. */
export function columnToSubbands(work: Work, column: i32): void {
  transformColumns(work, work.toSubbandsQ30, work.tapsQ22.from(column), work.subbandsQ22.from(column), 1);
}

export function subbandsToTaps(work: Work): void {
  transformColumns(work, work.toTapsQ30, work.subbandsQ22, work.tapsQ22, work.columns);
}

/** part/whole in Q30, limited to 0 … 1. Both are first cut down until the whole has 30 bits. */
export function shareQ30(part: i64, whole: i64): i32 {
  if (whole <= 0) return 0;
  const shift = max(bitLength(whole) - 30, 0);
  return <i32>divide((min(max(part, 0), whole) >> shift) << 30, <u32>(whole >> shift));
}

const TAKEN: i32 = -1;

/** The number of the first of the greatest of some values, which is then marked as taken. None is below 0 before. */
export function takeGreatest(values: Words, count: i32): i32 {
  let best = 0;
  for (let i = 1, most = values[0]; i !== count; i++) {
    if (values[i] <= most) continue;
    most = values[i];
    best = i;
  }
  assert(values[best] !== TAKEN);
  values[best] = TAKEN;
  return best;
}

/** Lists the numbers of the values that were taken, in rising order. */
export function listTaken(values: Words, count: i32, out: Words): void {
  for (let i = 0, listed = 0; i !== count; i++) if (values[i] === TAKEN) out[listed++] = i;
}
