// The kernel's own quantizer, for a receiver's 32-bit estimates.

import type { KernelInstance } from "../kernel/abi.js";
import type { Quantized, RawEstimate } from "../model/quantize.js";

export function halvesOf(value: bigint): [low: number, high: number] {
  return [Number(BigInt.asUintN(32, value)), Number(BigInt.asUintN(32, value >> 32n))];
}

export function quantizeOn(kernel: KernelInstance, { parts, noisePower }: RawEstimate): Quantized {
  const count = parts.length / 2;
  const estimates = kernel.place(Uint32Array.from(parts)).address;
  const channel = kernel.allocate(4 * count);
  const noise = kernel.allocate(4);
  const exponent = kernel.call("qbc_quantize", estimates, count, ...halvesOf(noisePower), channel, noise);
  return { exponent, channel: kernel.halves(channel, 2 * count).slice(), noiseQ23: kernel.words(noise, 1)[0] };
}
