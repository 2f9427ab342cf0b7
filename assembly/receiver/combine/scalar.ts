// The data path in WebAssembly 1.0: out = γᴴy / 2^headroom, rounded once and saturated.
// Q15 × Q15 → Q30. A sum of N ≤ 8 products is within 2³⁴, whatever the weights.

import { saturate16 } from "../../fixed/operators";
import { addCrossWide, addPairWide } from "../../fixed/pairs";
import { SAMPLE_BYTES } from "../../linear/vector";

/** Two antennas, the commonest number, are written out. */
function combineInstants(weights: usize, rx: i32, y: usize, count: u32, headroom: i32, out: usize): i32 {
  const half = <i64>((<u32>0x4000) << headroom);
  const end = out + count * SAMPLE_BYTES;
  let saturated = 0;
  for (; out !== end; out += SAMPLE_BYTES, y += rx * SAMPLE_BYTES) {
    let real = addPairWide(half, load<i32>(weights), load<i32>(y));
    let imaginary = addCrossWide(half, load<i32>(weights), load<i32>(y));
    if (rx === 2) {
      real = addPairWide(real, load<i32>(weights, 4), load<i32>(y, 4));
      imaginary = addCrossWide(imaginary, load<i32>(weights, 4), load<i32>(y, 4));
    } else {
      for (let at = (rx - 1) * SAMPLE_BYTES; at !== 0; at -= SAMPLE_BYTES) {
        real = addPairWide(real, load<i32>(weights + at), load<i32>(y + at));
        imaginary = addCrossWide(imaginary, load<i32>(weights + at), load<i32>(y + at));
      }
    }
    const wideRe = <i32>(real >> 15) >> headroom;
    const wideIm = <i32>(imaginary >> 15) >> headroom;
    const outRe = saturate16(wideRe);
    const outIm = saturate16(wideIm);
    store<i16>(out, outRe);
    store<i16>(out, outIm, 2);
    if (((outRe ^ wideRe) | (outIm ^ wideIm)) !== 0) saturated += <i32>(outRe !== wideRe) + <i32>(outIm !== wideIm);
  }
  return saturated;
}

/** Combines `count` instants, and returns how many parts saturated. */
export function combineScalar(weights: usize, rx: i32, samples: usize, count: u32, headroom: i32, out: usize): i32 {
  if (rx === 2) return inline.always(combineInstants(weights, 2, samples, count, headroom, out));
  return inline.always(combineInstants(weights, rx, samples, count, headroom, out));
}
