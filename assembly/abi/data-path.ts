// The calls that combine received samples.

import { SAMPLE_BYTES } from "../linear/vector";
import { combineSamples, MAX_HEADROOM } from "../receiver/combine/combine";
import { BAD_ADDRESS, BAD_SIZE, inMemory, MAX_RX, within } from "./arguments";

export function qbc_combine_grid(
  weights: usize,
  rx: i32,
  samples: usize,
  symbols: u32,
  subcarriers: u32,
  blockSize: u32,
  headroom: u32,
  out: usize,
): i32 {
  const instants = <u64>symbols * subcarriers;
  if (!within(rx, 1, MAX_RX) || headroom > MAX_HEADROOM || blockSize === 0) return BAD_SIZE;
  const pitch = rx * SAMPLE_BYTES;
  const blocks = subcarriers === 0 ? 1 : (subcarriers - 1) / blockSize + 1;
  if (instants > u32.MAX_VALUE || !inMemory(weights, blocks, pitch)) return BAD_ADDRESS;
  if (!inMemory(samples, <u32>instants, pitch) || !inMemory(out, <u32>instants, SAMPLE_BYTES)) return BAD_ADDRESS;
  let saturated = 0;
  // Block by block, so that each block's weights are prepared once for all the symbols.
  for (let left = subcarriers; left !== 0; weights += pitch) {
    const count = min(left, blockSize);
    saturated += combineSamples(weights, rx, samples, count, symbols, subcarriers, headroom, out);
    samples += count * pitch;
    out += count * SAMPLE_BYTES;
    left -= count;
  }
  return saturated;
}

export function qbc_combine(weights: usize, rx: i32, samples: usize, count: u32, headroom: u32, out: usize): i32 {
  return qbc_combine_grid(weights, rx, samples, 1, count, u32.MAX_VALUE, headroom, out);
}
