// From a receiver's 32-bit channel estimates to Q15, and from its noise power to σ on the same scale.

import { bitLength, rescaleToWord, saturate16 } from "../fixed/operators";
import { MAX_NOISE_Q23 } from "../linear/basis";

/** The least e for which every part lies from −2^e up to just under 2^e. */
export function exponentOf(parts: usize, count: i32): i32 {
  let magnitudes = 0;
  for (let i = 0; i < count; i++) {
    const part = load<i32>(parts + 4 * i);
    magnitudes |= part ^ (part >> 31);
  }
  return bitLength(magnitudes);
}

/** Only a part that rounds to +1 saturates. */
export function writeQ15(parts: usize, count: i32, exponent: i32, out: usize): void {
  for (let i = 0; i < count; i++) {
    store<i16>(out + 2 * i, saturate16(rescaleToWord(load<i32>(parts + 4 * i), exponent - 15)));
  }
}

/** ⌊√value⌋, limited to 2³¹ − 1. */
function floorRoot(value: u64): u32 {
  let root: u32 = 0;
  for (let bit: u32 = 1 << 30; bit !== 0; bit >>= 1) {
    const tried = root | bit;
    if (<u64>tried * tried <= value) root = tried;
  }
  return root;
}

/** √power × 2^(23 − exponent), rounded. It is at least 1 unless the power is 0, since a σ of 0 means plain QBC. */
export function noiseAmplitudeQ23(power: u64, exponent: i32): u32 {
  if (power === 0) return 0;
  // Flooring twice the root, and then halving it upward, rounds the root.
  const up = 2 * (24 - exponent);
  if (up > <i32>clz(power)) return MAX_NOISE_Q23;
  const twice = floorRoot(up >= 0 ? power << up : power >> -up);
  return min(max<u32>((twice + 1) >> 1, 1), MAX_NOISE_Q23);
}
