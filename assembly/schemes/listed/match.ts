// What a search finds.

import { SAMPLE_BYTES } from "../../linear/vector";

/** The codeword's M samples follow it. */
@unmanaged
export class Match {
  metricQ60: i64;
  index: i32;
}

const HEADER_BYTES: i32 = 16;

/** A multiple of 8, so that what follows is aligned as the match is. */
export function matchBytes(tx: i32): i32 {
  return (HEADER_BYTES + tx * SAMPLE_BYTES + 7) & ~7;
}

export function codewordOf(match: Match): usize {
  return changetype<usize>(match) + HEADER_BYTES;
}
