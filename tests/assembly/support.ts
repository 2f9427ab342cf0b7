import { Basis, basisBytes, buildBasis } from "../../assembly/linear/basis";
import { setSample } from "../../assembly/linear/vector";

export function zeroed(bytes: i32): usize {
  const address = heap.alloc(bytes);
  memory.fill(address, 0, bytes);
  return address;
}

/** Enough for any step. */
export const scratch = zeroed(16384);
const basisAddress = zeroed(basisBytes(32, 8));

/** It lasts until the next call. */
export function basisOf(channel: usize, tx: i32, rx: i32, noiseQ23: u32 = 0): Basis {
  return buildBasis(channel, tx, rx, noiseQ23, basisAddress, scratch);
}

/** Q15 samples from interleaved re, im. */
export function samplesOf(parts: i32[]): usize {
  const address = zeroed(2 * parts.length);
  for (let i = 0; i < parts.length; i += 2) setSample(address + 2 * i, parts[i], parts[i + 1]);
  return address;
}

let state: u64 = 1;

/** A fixed stream (xorshift64), so that every run meets the same values. */
export function nextWord(): u64 {
  state ^= state << 13;
  state ^= state >> 7;
  state ^= state << 17;
  return state;
}

/** Uniform on (−1, 1). */
export function nextSigned(): f64 {
  return <f64>(<i64>nextWord()) / <f64>i64.MAX_VALUE;
}
