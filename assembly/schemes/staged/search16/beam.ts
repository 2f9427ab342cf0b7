// The state of the 16-bit staged search, which its scalar and vector steps share.
//
// A survivor is a partial sum W, its energy e = ‖W‖², and its excess f = Wᴴ(A − ρI)W. The level ρ follows the best
// survivor's error, so f/e is small. A rough 1/e, the weight, is then enough to rank candidates by their errors.

import { Words } from "../../../fixed/views";
import { ENTRY_BYTES, SAMPLE_BYTES } from "../../../linear/vector";
import { CHOICES } from "../codebook";

/** A survivor offers two turns of each of four directions. */
export const OFFERS: i32 = 8;

/** Up to this stage a term is so large that a weight must count what it adds to its survivor's energy. */
export const LAST_LARGE_STAGE: i32 = 2;

/** 7/4 of the largest reference. With no more room than this, a weight fits 15 bits. */
export const MAX_ROOM: i32 = 28672;

/** The vector steps keep three vectors for each antenna, and for one more of zeros. */
export const PLANE_BYTES: i32 = 48;

/** Its tables follow it, in the order of their addresses. */
@unmanaged
export class Beam {
  tx: i32;
  /** How many survivors there are. */
  count: i32;
  /**
   * A key is a candidate's weighted excess, with its number in these low bits: 16 times its survivor, plus its choice.
   */
  numberMask: i32;
  stepQ15: i32;
  /** The reference is the best survivor's energy and the step's, shifted down by so much to 14 bits. */
  energyShift: i32;
  reference: i32;
  /** The columns of A − ρI: M x M samples in Q14. The vector steps keep the same times j after them. */
  form: usize;
  /** M samples for each survivor, in Q15 and `sumBytes` apart; and room for the next stage's. */
  sums: usize;
  nextSums: usize;
  /** A word for each survivor: its value. The vector steps put its base here: f over twice the new step. */
  scores: Words;
  /** Likewise e. */
  energiesQ30: Words;
  /** The least keys, in rising order. A word before them is less than any key. */
  best: Words;
  /** Each candidate's value, which is its excess over twice the step. It lies at its `slotOf`. */
  valuesQ29: Words;
  spare: usize;

  // While a stage's keys are made, each of these lies over a table that is not in use.

  /** Each survivor's room. */
  @inline get rooms(): Words {
    return this.energiesQ30;
  }

  /** The vector steps' weight of each survivor. */
  @inline get weights(): Words {
    return this.best;
  }
}

function keyBytes(width: i32): i32 {
  return 4 * OFFERS * max(width, 2);
}

/** So many words, and as many more as fill a vector. */
function paddedBytes(words: i32): i32 {
  return (4 * words + 15) & ~15;
}

export function sumBytes(tx: i32): i32 {
  return ASC_FEATURE_SIMD ? paddedBytes(tx) : tx * SAMPLE_BYTES;
}

/** The one layout. It returns the beam's end, and with `isWritten` gives `beam` the address of each table. */
function layOut(beam: Beam, tx: i32, width: i32, isWritten: bool): usize {
  const form = changetype<usize>(beam) + offsetof<Beam>();
  const sums = form + tx * tx * ENTRY_BYTES;
  const nextSums = sums + width * paddedBytes(tx);
  const scores = nextSums + width * paddedBytes(tx);
  const energies = scores + paddedBytes(width);
  const best = energies + paddedBytes(width) + 4;
  const values = best + paddedBytes(width);
  const spare = values + 4 * CHOICES * width;
  if (isWritten) {
    beam.form = form;
    beam.sums = sums;
    beam.nextSums = nextSums;
    beam.scores = changetype<Words>(scores);
    beam.energiesQ30 = changetype<Words>(energies);
    beam.best = changetype<Words>(best);
    beam.valuesQ29 = changetype<Words>(values);
    beam.spare = spare;
  }
  // The vector steps need the most spare room: their planes and a stage's keys, or else 16 directions and 4 steps.
  return spare + max((tx + 1) * PLANE_BYTES + keyBytes(width), 16 * paddedBytes(tx) + 16);
}

export function beamBytes(tx: i32, width: i32): i32 {
  return <i32>inline.always(layOut(changetype<Beam>(0), tx, width, false));
}

export function newBeam(address: usize, tx: i32, width: i32): Beam {
  const beam = changetype<Beam>(address);
  beam.tx = tx;
  beam.count = 1;
  beam.numberMask = -1 >>> clz(16 * width - 1);
  inline.always(layOut(beam, tx, width, true));
  beam.best[-1] = i32.MIN_VALUE;
  return beam;
}

/** The vector steps store a survivor's four directions with a real turn, and then those with an imaginary one. */
export function slotOf(number: i32): i32 {
  return ASC_FEATURE_SIMD ? (number & ~15) | ((number & 1) << 2) | ((number >> 2) & 3) : number & ~2;
}

/** ⌊value · factor / 2¹⁵⌋, for |factor| ≤ 2¹⁵. With the value in two parts, both products fit a word. */
export function timesQ15(value: i32, factor: i32): i32 {
  assert(abs(factor) <= 32768);
  return (value >> 15) * factor + (((value & 0x7fff) * factor) >> 15);
}

/** An excess is limited to this. Its base then stays within 1.5, and so every value within a word. */
export function excessLimit(stepQ15: i32): i32 {
  return (3 * stepQ15) << 14;
}

/** The left shift that gives a step 15 bits. */
export function stepShift(stepQ15: i32): i32 {
  return clz(stepQ15) - 17;
}

/** Half the reciprocal of the step so shifted. One LSB less keeps it under 1. */
export function stepInverseQ15(stepQ15: i32): i32 {
  return <u32>((1 << 29) - 1) / <u32>(stepQ15 << stepShift(stepQ15));
}

/** The room is 7/4 of the reference, less a candidate's energy. The weight is a parabola in it that is near 1/e. */
export function weightOf(beam: Beam, room: i32): i32 {
  room = min(max(room, 0), MAX_ROOM);
  return (beam.reference * beam.reference + 2 * room * room) >> 16;
}
