// One subcarrier's history: its estimates, oldest first, each with its own scale.

import { ONE_Q30 } from "../../fixed/operators";
import {
  energy,
  narrow,
  SAMPLE_BYTES,
  sampleProduct,
  scaleToUnit,
  setEntry,
  UNIT_INPUT_BITS,
} from "../../linear/vector";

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

/** Stores ⟨a, b⟩ as a wide entry. */
export function overlap(a: Estimate, b: Estimate, entries: i32, out: usize): void {
  sampleProduct(samplesOf(a), samplesOf(b), entries, out);
}

/** Stores the phase of a wide entry, as a Q30 entry of unit size. Zero has the phase 1. */
export function storePhase(wide: usize, out: usize): void {
  if (narrow(wide, 1, UNIT_INPUT_BITS, out) === 0) setEntry(out, ONE_Q30, 0);
  else scaleToUnit(out, 1, energy(out, 1), out);
}
