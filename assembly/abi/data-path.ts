// The calls that combine received samples.

import { combineSamples, MAX_HEADROOM } from "../combine";
import { SAMPLE_BYTES } from "../vector";
import { BAD_ADDRESS, BAD_SIZE, inMemory, MAX_RX, within } from "./arguments";

export function qbc_combine(weights: usize, rx: i32, samples: usize, count: u32, headroom: u32, out: usize): i32 {
  if (!within(rx, 1, MAX_RX) || headroom > MAX_HEADROOM) return BAD_SIZE;
  if (!inMemory(weights, rx, SAMPLE_BYTES) || !inMemory(samples, count, rx * SAMPLE_BYTES)) return BAD_ADDRESS;
  if (!inMemory(out, count, SAMPLE_BYTES)) return BAD_ADDRESS;
  return combineSamples(weights, rx, samples, count, headroom, out);
}
