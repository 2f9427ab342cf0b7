// Steps 3 and 4 for a batch, from the factors that it kept.

import { ONE_Q30, roundProduct, widen } from "../../fixed/operators";
import { addressOf, Entries } from "../../fixed/views";
import { gather } from "../../receiver/combine/lanes";
import { computeWeights, Decision, decisionBytes, Status, setGain, weightsOf } from "../../receiver/decision";
import { substituteBack, substituteForward } from "../../receiver/weights";
import { Basis, rowShift, spanOf } from "../basis";
import { codewordEnergy, overEnergy } from "../metric";
import { SAMPLE_BYTES, sampleIm, sampleRe, setSample, UNIT_INPUT_BITS } from "../vector";
import { narrowQuads, removeSpans, setQuadOfSamples, shiftWide, storeEnergies, wideProducts } from "./quads";
import { Batch, channelOf, recordBytes, recordOf, scratchOf } from "./record";
import { scaleToUnits, scaleToUnitsIn } from "./units";
import { FourLongs, LANES, narrowed, QUAD_BYTES, Quads, WideQuad, WideQuads } from "./views";

/** The scratch of four estimates. After it come N·M quads of their channels, and M of conj(w). */
@unmanaged
class Four {
  tx: i32;
  rx: i32;
  /** The first record, and the bytes from one to the next. */
  records: usize;
  pitch: i32;
  channels: Quads;
  codeword: Quads;
  /** N of them. */
  weights: WideQuads;
  /** M of them. */
  effective: WideQuads;
  shifts: FourLongs;
  sum: WideQuad;

  /** N entries for each lane. They lie over the effective channels, which are made later. */
  @inline get solutions(): Entries {
    return changetype<Entries>(this.effective);
  }
}

/** The one layout. It returns the end, and with `isWritten` gives the `Four` at `start` the address of each part. */
function layOut(start: usize, tx: i32, rx: i32, isWritten: bool): usize {
  const channels = start + 2 * QUAD_BYTES;
  const codeword = channels + rx * tx * QUAD_BYTES;
  const weights = codeword + tx * QUAD_BYTES;
  const effective = weights + 2 * rx * QUAD_BYTES;
  const shifts = effective + 2 * max(tx, rx) * QUAD_BYTES;
  const sum = shifts + QUAD_BYTES;
  // A build without vectors needs the size too, and may not name their types.
  if (ASC_FEATURE_SIMD && isWritten) {
    const four = changetype<Four>(start);
    four.channels = changetype<Quads>(channels);
    four.codeword = changetype<Quads>(codeword);
    four.weights = changetype<WideQuads>(weights);
    four.effective = changetype<WideQuads>(effective);
    four.shifts = changetype<FourLongs>(shifts);
    four.sum = changetype<WideQuad>(sum);
  }
  return sum + 2 * QUAD_BYTES;
}

export function weightsScratchBytes(tx: i32, rx: i32): i32 {
  return <i32>inline.always(layOut(0, tx, rx, false));
}

function newFour(batch: Batch, codeword: usize): Four {
  const tx = batch.tx;
  const rx = batch.rx;
  const four = changetype<Four>(scratchOf(batch));
  four.tx = tx;
  four.rx = rx;
  four.pitch = recordBytes(tx, rx);
  inline.always(layOut(addressOf(four), tx, rx, true));
  for (let out = four.codeword, end = out.from(tx); out !== end; out = out.from(1), codeword += SAMPLE_BYTES)
    out[0].set(i32x4.splat(sampleRe(codeword)), i32x4.splat(-sampleIm(codeword)));
  return four;
}

function basisIn(four: Four, lane: i32): Basis {
  return changetype<Basis>(four.records + lane * four.pitch);
}

/** D H w, narrowed. False if one is zero. */
function correlate(four: Four): bool {
  const tx = four.tx;
  const shifts = four.shifts;
  for (let n = 0; n !== four.rx; n++) {
    const out = four.weights[n];
    wideProducts(four.codeword, 1, four.channels.from(n * tx), 1, tx, out);
    for (let lane = 0; lane !== LANES; lane++) shifts.setAt(lane, rowShift(basisIn(four, lane), n));
    shiftWide(out, shifts);
  }
  return narrowQuads(four.weights, four.rx, 30, four.shifts);
}

/** The substitutions divide, which no vector does. Each is done for all four in turn, so that their waits overlap. */
function solve(four: Four): void {
  const rx = four.rx;
  const solutions = four.solutions;
  const weights = four.weights;
  const given = narrowed(weights);
  for (let lane = 0, x = solutions; lane !== LANES; lane++) {
    for (let n = 0; n !== rx; n++, x = x.from(1)) x[0].set(given[n].reAt(lane), given[n].imAt(lane));
  }
  for (let lane = 0; lane !== LANES; lane++) substituteForward(basisIn(four, lane), addressOf(solutions[lane * rx]));
  for (let lane = 0; lane !== LANES; lane++) substituteBack(basisIn(four, lane), addressOf(solutions[lane * rx]));
  for (let lane = 0, x = solutions; lane !== LANES; lane++) {
    const basis = basisIn(four, lane);
    for (let n = 0; n !== rx; n++, x = x.from(1)) {
      const shift = rowShift(basis, n);
      weights[n].re.setAt(lane, widen(x[0].re, shift));
      weights[n].im.setAt(lane, widen(x[0].im, shift));
    }
  }
}

/** Brings the solutions to unit norm in Q15, and writes them to the decisions. */
function storeWeights(four: Four, decisions: usize): void {
  const rx = four.rx;
  narrowQuads(four.weights, rx, UNIT_INPUT_BITS, four.shifts);
  const weights = narrowed(four.weights);
  const energies = four.sum.re;
  storeEnergies(weights, rx, energies);
  inline.always(scaleToUnitsIn(15, weights, rx, energies, weights));
  for (let n = 0; n !== rx; n++) {
    const quadQ15 = weights[n];
    quadQ15.set(i32x4.min_s(quadQ15.re, i32x4.splat(32767)), i32x4.min_s(quadQ15.im, i32x4.splat(32767)));
    for (let lane = 0; lane !== LANES; lane++) {
      const weight = weightsOf(decisionIn(four, decisions, lane)) + n * SAMPLE_BYTES;
      setSample(weight, quadQ15.reAt(lane), quadQ15.imAt(lane));
    }
  }
}

function decisionIn(four: Four, decisions: usize, lane: i32): Decision {
  return changetype<Decision>(decisions + lane * decisionBytes(four.rx));
}

/** As `measureEffectiveChannel`. False if one is zero. */
function measure(four: Four, normQ30: i32, decisions: usize): bool {
  const tx = four.tx;
  const energies = four.sum.re;
  for (let m = 0; m !== tx; m++)
    wideProducts(narrowed(four.weights), 1, four.channels.from(m), tx, four.rx, four.effective[m]);
  if (!narrowQuads(four.effective, tx, UNIT_INPUT_BITS, four.shifts)) return false;
  const direction = narrowed(four.effective);
  storeEnergies(direction, tx, energies);
  for (let lane = 0; lane !== LANES; lane++)
    setGain(decisionIn(four, decisions, lane), energies.at(lane), UNIT_INPUT_BITS + 31 - <i32>four.shifts.at(lane));
  scaleToUnits(direction, tx, energies, direction);
  // Narrowing freed the second half of the effective channels' room, and the shifts are no longer needed.
  const codewordQ30 = direction.from(tx);
  const coordinate = changetype<Quads>(four.shifts);
  const codewordQ15 = four.codeword;
  for (let m = 0; m !== tx; m++) codewordQ30[m].set(i32x4.shl(codewordQ15[m].re, 15), i32x4.shl(codewordQ15[m].im, 15));
  removeSpans(direction, 1, tx, tx, codewordQ30, codewordQ30, coordinate, four.sum);
  for (let lane = 0; lane !== LANES; lane++) {
    const out = decisionIn(four, decisions, lane);
    out.index = 0;
    out.status = Status.Ok;
    out.errorQ30 = min(roundProduct(overEnergy(energies.at(lane), normQ30)), ONE_Q30);
  }
  return true;
}

/** As `computeWeights`, for four estimates of full rank. False, and unfinished, for any others. */
function weighFour(batch: Batch, first: i32, codeword: usize, normQ30: i32, decisions: usize): bool {
  const four = newFour(batch, codeword);
  four.records = changetype<usize>(recordOf(batch, first));
  for (let lane = 0; lane !== LANES; lane++) if (spanOf(basisIn(four, lane)).rows !== four.rx) return false;
  const pitch = four.pitch;
  let samples = channelOf(batch, first);
  for (let out = four.channels, end = four.codeword; out !== end; out = out.from(1), samples += SAMPLE_BYTES)
    setQuadOfSamples(out[0], gather(samples, pitch), 0);
  if (!correlate(four)) return false;
  solve(four);
  storeWeights(four, decisions);
  return measure(four, normQ30, decisions);
}

/** Writes a decision for each estimate, for a codeword of unit norm. */
export function weighBatch(batch: Batch, codeword: usize, decisions: usize): void {
  const count = batch.count;
  const bytes = decisionBytes(batch.rx);
  const normQ30 = codewordEnergy(codeword, SAMPLE_BYTES, batch.tx);
  for (let i = 0; i !== count; ) {
    if (ASC_FEATURE_SIMD && count - i >= LANES && weighFour(batch, i, codeword, normQ30, decisions + i * bytes)) {
      i += LANES;
      continue;
    }
    for (const end = min(i + LANES, count); i !== end; i++) {
      const out = changetype<Decision>(decisions + i * bytes);
      out.index = 0;
      computeWeights(recordOf(batch, i), channelOf(batch, i), codeword, out, scratchOf(batch));
    }
  }
}
