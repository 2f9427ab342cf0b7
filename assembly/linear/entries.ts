// The operators of vector.ts, on typed views. Those loops step addresses, which is quicker than indexing.

import { addressOf, Entries, Entry, Samples, Wides } from "../fixed/views";
import {
  clearWords,
  copyWords,
  energy,
  innerProduct,
  narrow,
  productIm,
  productRe,
  realProduct,
  scaleToUnit,
  storeUnitSamples,
} from "./vector";

export function energyOf(v: Entries, length: i32): i64 {
  return energy(addressOf(v), length);
}

/** Re ⟨a, b⟩, exactly. */
export function realInner(a: Entries, b: Entries, length: i32): i64 {
  return realProduct(addressOf(a), addressOf(b), length);
}

/** out = round(⟨a, b⟩, 30). */
export function storeInner(a: Entries, b: Entries, length: i32, out: Entry): void {
  innerProduct(addressOf(a), addressOf(b), length, addressOf(out));
}

/** The two parts of a·b, exactly. */
export function timesRe(a: Entry, b: Entry): i64 {
  return productRe(addressOf(a), addressOf(b));
}

export function timesIm(a: Entry, b: Entry): i64 {
  return productIm(addressOf(a), addressOf(b));
}

/** out = v/√energy, in Q30. */
export function storeUnit(v: Entries, length: i32, energyQ60: i64, outQ30: Entries): void {
  scaleToUnit(addressOf(v), length, energyQ60, addressOf(outQ30));
}

/** out = v/‖v‖, in Q15. v is overwritten. */
export function storeCodeword(v: Entries, length: i32, out: Samples): void {
  storeUnitSamples(addressOf(v), length, addressOf(out));
}

/** `narrow`, in place. The entries then lie where the wide values began. Returns the bits that those had. */
export function narrowInPlace(v: Wides, length: i32, bits: i32): i32 {
  return narrow(addressOf(v), length, bits, addressOf(v));
}

export function narrowed(v: Wides): Entries {
  return changetype<Entries>(v);
}

export function copyEntries(from: Entries, to: Entries, length: i32): void {
  copyWords(addressOf(from), addressOf(to), 2 * length);
}

export function clearEntries(v: Entries, length: i32): void {
  clearWords(addressOf(v), 2 * length);
}
