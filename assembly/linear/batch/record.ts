// A batch holds many channel estimates with their factors, from a subband's search until their weights.

import { addLanes } from "../../receiver/combine/lanes";

import { Basis, factorBytes } from "../basis";
import { SAMPLE_BYTES } from "../vector";

/** A record for each estimate follows it: the first `factorBytes` of its basis, and its channel. Scratch comes last. */
@unmanaged
export class Batch {
  /** The sum of every later word, up to the scratch. The records hold sizes, so one that changed must not be used. */
  checksum: i32;
  tx: i32;
  rx: i32;
  count: i32;
}

export function recordBytes(tx: i32, rx: i32): i32 {
  return factorBytes(rx) + rx * tx * SAMPLE_BYTES;
}

/** Where the scratch begins, in a batch at address 0. */
export function recordsEnd(tx: i32, rx: i32, count: i32): i32 {
  return <i32>offsetof<Batch>() + count * recordBytes(tx, rx);
}

export function recordOf(batch: Batch, i: i32): Basis {
  return changetype<Basis>(changetype<usize>(batch) + offsetof<Batch>() + i * recordBytes(batch.tx, batch.rx));
}

export function channelOf(batch: Batch, i: i32): usize {
  return changetype<usize>(recordOf(batch, i)) + factorBytes(batch.rx);
}

export function scratchOf(batch: Batch): usize {
  return changetype<usize>(recordOf(batch, batch.count));
}

export function checksumOf(batch: Batch): i32 {
  let sum = 0;
  let at = changetype<usize>(batch) + offsetof<Batch>("tx");
  const end = scratchOf(batch);
  if (ASC_FEATURE_SIMD) {
    let sums = i32x4.splat(0);
    for (; end - at >= 16; at += 16) sums = i32x4.add(sums, v128.load(at));
    sum = addLanes(sums);
  }
  for (; at !== end; at += 4) sum += load<i32>(at);
  return sum;
}
