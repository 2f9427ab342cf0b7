// Random vector quantization: codeword i as a function of (seed, i) alone.
// On the complex unit sphere the squared magnitudes are the gaps between M − 1 uniform cuts of
// [0, 1], and the phases are uniform. Drawing those needs no logarithm and no normalisation.

import { mac, roundShift, saturate16, sqrt32, toWord } from "../../../fixed/operators";
import { SAMPLE_BYTES, setSample } from "../../../linear/vector";

const GOLDEN_RATIO_Q32: u32 = 0x9e3779b9;

/** MurmurHash3's 32-bit finaliser. The products wrap on purpose. */
export function mix(x: u32): u32 {
  x = (x ^ (x >> 16)) * 0x85ebca6b;
  x = (x ^ (x >> 13)) * 0xc2b2ae35;
  return x ^ (x >> 16);
}

/** The codeword's uniform word number `counter`. */
function draw(mixedSeed: u32, index: u32, counter: u32): u32 {
  const key = mix(mixedSeed + (counter + 1) * GOLDEN_RATIO_Q32);
  return mix(mix(index ^ key) + key);
}

function multiplyQ24(a: i32, b: i32): i32 {
  return toWord(roundShift(mac(0, a, b), 24));
}

/** sin(2π · turn/2³²) in Q24, within 10⁻⁶: an odd polynomial on the half turn about zero. */
export function sineQ24(turn: u32): i32 {
  const quarters = <i32>turn >> 6;
  const x = max(min(quarters, (1 << 25) - quarters), -(1 << 25) - quarters);
  const square = multiplyQ24(x, x);
  let sum = multiplyQ24(-72694, square) + 1332681;
  sum = multiplyQ24(sum, square) - 10836281;
  sum = multiplyQ24(sum, square) + 26353500;
  return multiplyQ24(sum, x);
}

/** Q17 × Q24 → Q41 → Q15. Only +1 saturates. */
function component(magnitudeQ17: i32, turn: u32): i32 {
  return saturate16(toWord(roundShift(mac(0, magnitudeQ17, sineQ24(turn)), 26)));
}

/** Writes M Q15 samples to `out`, which holds the sorted cuts until each is replaced by its sample. */
export function generateCodeword(seed: u32, index: u32, tx: i32, out: usize): void {
  const mixedSeed = mix(seed);
  for (let m = 0; m !== tx; m++) {
    let cut = select(draw(mixedSeed, index, 2 * m), u32.MAX_VALUE, m !== tx - 1);
    for (let k = 0; k !== m; k++) {
      const other = load<u32>(out + k * SAMPLE_BYTES);
      store<u32>(out + k * SAMPLE_BYTES, min(cut, other));
      cut = max(cut, other);
    }
    store<u32>(out + m * SAMPLE_BYTES, cut);
  }
  let previousCut: u32 = 0;
  for (let m = 0; m !== tx; m++, out += SAMPLE_BYTES) {
    const cut = load<u32>(out);
    // The added half unit cancels the bias of the floor.
    const magnitudeQ17 = <i32>(2 * sqrt32(cut - previousCut) + 1);
    const turn = draw(mixedSeed, index, 2 * m + 1);
    setSample(out, component(magnitudeQ17, turn + (1 << 30)), component(magnitudeQ17, turn));
    previousCut = cut;
  }
}
