// The call that brings a receiver's estimates to the kernel's formats.

import { exponentOf, noiseAmplitudeQ23, writeQ15 } from "../channel/quantize";
import { SAMPLE_BYTES } from "../linear/vector";
import { BAD_ADDRESS, BAD_SIZE, inMemory, MAX_RX, MAX_TX } from "./arguments";

const ESTIMATE_BYTES: u32 = 8;

export function qbc_quantize(
  estimates: usize,
  count: u32,
  noisePowerLow: u32,
  noisePowerHigh: u32,
  channel: usize,
  noise: usize,
): i32 {
  if (count > <u32>(MAX_RX * MAX_TX)) return BAD_SIZE;
  if (!inMemory(estimates, count, ESTIMATE_BYTES)) return BAD_ADDRESS;
  if (!inMemory(channel, count, SAMPLE_BYTES) || !inMemory(noise, 1, 4)) return BAD_ADDRESS;
  const exponent = exponentOf(estimates, 2 * count);
  writeQ15(estimates, 2 * count, exponent, channel);
  store<u32>(noise, noiseAmplitudeQ23(((<u64>noisePowerHigh) << 32) | noisePowerLow, exponent));
  return exponent;
}
