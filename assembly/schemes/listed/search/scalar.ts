// The scan of one group in WebAssembly 1.0.

import { SAMPLE_BYTES } from "../../../linear/vector";
import { GROUP_SIZE, GROUP_STRIDE, groupAddress } from "../codebook/layout";
import { isFourByTwo, nextOfFourByTwo, passesScreen } from "./scalar-scores";
import { considerStored, Search } from "./search";

export function scanGroupScalar(search: Search, group: i32): void {
  const screen = search.screen;
  const start = groupAddress(search.codebook, group);
  const end = start + GROUP_STRIDE;
  const fourByTwo = isFourByTwo(screen);
  let w = start;
  do {
    if (fourByTwo) w = nextOfFourByTwo(screen, w, end);
    if (w === end) break;
    if ((fourByTwo && screen.rows === 2) || passesScreen(screen, w, GROUP_STRIDE)) {
      considerStored(search, group * GROUP_SIZE + <i32>((w - start) >> 2));
    }
    w += SAMPLE_BYTES;
  } while (w !== end);
}
