// Step 4, and the record that a caller gets: the weights for a codeword, and the error and gain that they really give.

import { ONE_Q30, roundProduct, roundShift } from "../fixed/operators";
import { addCrossWide, addPairWide } from "../fixed/pairs";
import { Basis, hasSignal, spanOf } from "../linear/basis";
import { exactMetric, metricScratchBytes } from "../linear/metric";
import { newObjective, objectiveBytes, rowOf } from "../linear/objective";
import {
  ENTRY_BYTES,
  energy,
  narrow,
  SAMPLE_BYTES,
  scaleToUnit,
  setWide,
  UNIT_INPUT_BITS,
  WIDE_BYTES,
} from "../linear/vector";
import { selectAntenna, solveWeights, weightsScratchBytes } from "./weights";

export enum Status {
  Ok,
  RankDeficient,
  NoSignal,
}

/** Five words, followed by N weights. */
@unmanaged
export class Decision {
  index: i32;
  status: Status;
  errorQ30: i32;
  gainQ42Low: u32;
  gainQ42High: u32;
}

export function decisionBytes(rx: i32): i32 {
  return <i32>offsetof<Decision>() + rx * SAMPLE_BYTES;
}

export function weightsOf(decision: Decision): usize {
  return changetype<usize>(decision) + offsetof<Decision>();
}

/** The effective channel γᴴH, as M wide entries. Q15 × Q15 → Q30; unit weights keep each part within 2³² (1 + ε). */
function combineRows(weights: usize, channel: usize, tx: i32, rx: i32, out: usize): void {
  const rowBytes = tx * SAMPLE_BYTES;
  const lastWeight = weights + rx * SAMPLE_BYTES;
  const end = channel + rowBytes;
  do {
    let real: i64 = 0;
    let imaginary: i64 = 0;
    let w = weights;
    let h = channel;
    do {
      real = addPairWide(real, load<i32>(w), load<i32>(h));
      imaginary = addCrossWide(imaginary, load<i32>(w), load<i32>(h));
      w += SAMPLE_BYTES;
      h += rowBytes;
    } while (w !== lastWeight);
    setWide(out, real, imaginary);
    channel += SAMPLE_BYTES;
    out += WIDE_BYTES;
  } while (channel !== end);
}

/**
 * From the energy of the narrowed effective channel, which had `bits` bits.
 * It is at most ‖H‖² ≤ 2⁹ (1 + ε): under 2⁵² in Q42.
 */
export function setGain(out: Decision, narrowEnergy: i64, bits: i32): void {
  // With 1 to 33 bits the shift is 68 down to 4. The energy is at most 2⁵⁸, so any shift from 60 on gives 0.
  const gainQ42 = roundShift(narrowEnergy, min(70 - 2 * bits, 60));
  out.gainQ42Low = <u32>gainQ42;
  out.gainQ42High = <u32>(gainQ42 >> 32);
}

function measureEffectiveChannel(basis: Basis, channel: usize, codeword: usize, out: Decision, scratch: usize): void {
  const tx = basis.tx;
  const span = newObjective(scratch, tx, 1, tx, false);
  const direction = rowOf(span, 0);
  combineRows(weightsOf(out), channel, tx, basis.rx, direction);
  const bits = narrow(direction, tx, UNIT_INPUT_BITS, direction);
  if (bits === 0) return;
  const narrowEnergy = energy(direction, tx);
  setGain(out, narrowEnergy, bits);
  scaleToUnit(direction, tx, narrowEnergy, direction);
  out.errorQ30 = min(roundProduct(exactMetric(span, codeword, SAMPLE_BYTES, rowOf(span, 1))), ONE_Q30);
}

export function decisionScratchBytes(tx: i32, rx: i32): i32 {
  return rx * ENTRY_BYTES + max(weightsScratchBytes(rx), objectiveBytes(1, tx) + metricScratchBytes(1, tx));
}

/**
 * Fills in all of a decision but its index.
 *
 * basis     in: that of `channel`
 * channel   in: N x M samples
 * codeword  in: M samples of unit norm; not read where the channel has no signal
 * scratch   `decisionScratchBytes`; the solution is left at its start, for the trace
 */
export function computeWeights(basis: Basis, channel: usize, codeword: usize, out: Decision, scratch: usize): void {
  const rx = basis.rx;
  out.errorQ30 = ONE_Q30;
  out.gainQ42Low = 0;
  out.gainQ42High = 0;
  if (!hasSignal(basis)) {
    out.status = Status.NoSignal;
    selectAntenna(rx, 0, weightsOf(out));
    return;
  }
  out.status = select(Status.Ok, Status.RankDeficient, spanOf(basis).rows === rx);
  const rest = scratch + rx * ENTRY_BYTES;
  solveWeights(basis, channel, codeword, scratch, weightsOf(out), rest);
  measureEffectiveChannel(basis, channel, codeword, out, rest);
}
