// One subcarrier's history: its estimates, oldest first, each with its own scale.

import { ONE_Q30 } from "../../fixed/operators";
import { addressOf, Entry, Wide } from "../../fixed/views";
import { energyOf, storeUnit } from "../../linear/entries";
import { narrow, SAMPLE_BYTES, sampleProduct, UNIT_INPUT_BITS } from "../../linear/vector";

/** Far past float64's range, and small enough that no sum of a few exponents wraps. */
export const MAX_EXPONENT: i32 = 4096;

/** The channel's samples follow it. */
@unmanaged
export class Estimate {
  /** Full scale stands for 2^exponent. */
  exponent: i32;
  noiseQ23: u32;
}

export function estimateBytes(entries: i32): i32 {
  return <i32>offsetof<Estimate>() + entries * SAMPLE_BYTES;
}

export function estimateAt(history: usize, entries: i32, time: i32): Estimate {
  return changetype<Estimate>(history + time * estimateBytes(entries));
}

export function samplesOf(estimate: Estimate): usize {
  return changetype<usize>(estimate) + offsetof<Estimate>();
}

export function isZero(estimate: Estimate, entries: i32): bool {
  for (let m = 0; m !== entries; m++) if (load<i32>(samplesOf(estimate) + m * SAMPLE_BYTES) !== 0) return false;
  return true;
}

/** Stores ⟨a, b⟩. */
export function overlap(a: Estimate, b: Estimate, entries: i32, out: Wide): void {
  sampleProduct(samplesOf(a), samplesOf(b), entries, addressOf(out));
}

/** Stores the phase of x, as an entry of unit size. Zero has the phase 1. */
export function storePhase(x: Wide, outQ30: Entry): void {
  if (narrow(addressOf(x), 1, UNIT_INPUT_BITS, addressOf(outQ30)) === 0) outQ30.set(ONE_Q30, 0);
  else storeUnit(outQ30.alone, 1, energyOf(outQ30.alone, 1), outQ30.alone);
}
