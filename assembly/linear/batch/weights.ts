// Steps 3 and 4 for a batch, from the factors that it kept.

import { ONE_Q30, roundProduct, widen } from "../../fixed/operators";
import { gather } from "../../receiver/combine/lanes";
import { computeWeights, Decision, decisionBytes, Status, setGain, weightsOf } from "../../receiver/decision";
import { substituteBack, substituteForward } from "../../receiver/weights";
import { Basis, rowShift, spanOf } from "../basis";
import { codewordEnergy, overEnergy } from "../metric";
import { ENTRY_BYTES, im, re, SAMPLE_BYTES, sampleIm, sampleRe, setEntry, setSample, UNIT_INPUT_BITS } from "../vector";
import {
  LANES,
  narrowQuads,
  QUAD_BYTES,
  quadIm,
  quadRe,
  removeSpans,
  setQuad,
  setQuadOfSamples,
  shiftWide,
  storeEnergies,
  wideIn,
  wideProducts,
} from "./quads";
import { Batch, channelOf, recordBytes, recordOf, scratchOf } from "./record";
import { scaleToUnits, scaleToUnitsIn } from "./units";

/** The scratch of four estimates. After it come N·M quads of their channels, and M of conj(w). */
@unmanaged
class Four {
  tx: i32;
  rx: i32;
  /** The first record, and the bytes from one to the next. */
  records: usize;
  pitch: i32;
  channels: usize;
  codeword: usize;
  /** N wide quads, which become the weights; and M, which become the effective channels. */
  weights: usize;
  effective: usize;
  /** Four wide values, and a wide quad. */
  shifts: usize;
  energies: usize;
}

/** The one layout. It returns the end, and with `isWritten` gives `four` the address of each part. */
function layOut(four: Four, tx: i32, rx: i32, isWritten: bool): usize {
  const channels = changetype<usize>(four) + 2 * QUAD_BYTES;
  const codeword = channels + rx * tx * QUAD_BYTES;
  const weights = codeword + tx * QUAD_BYTES;
  const effective = weights + 2 * rx * QUAD_BYTES;
  const shifts = effective + 2 * max(tx, rx) * QUAD_BYTES;
  const energies = shifts + QUAD_BYTES;
  if (isWritten) {
    four.channels = channels;
    four.codeword = codeword;
    four.weights = weights;
    four.effective = effective;
    four.shifts = shifts;
    four.energies = energies;
  }
  return energies + 2 * QUAD_BYTES;
}

export function weightsScratchBytes(tx: i32, rx: i32): i32 {
  return <i32>inline.always(layOut(changetype<Four>(0), tx, rx, false));
}

function newFour(batch: Batch, codeword: usize): Four {
  const tx = batch.tx;
  const rx = batch.rx;
  const four = changetype<Four>(scratchOf(batch));
  four.tx = tx;
  four.rx = rx;
  four.pitch = recordBytes(tx, rx);
  inline.always(layOut(four, tx, rx, true));
  for (let at = four.codeword; at !== four.weights; at += QUAD_BYTES, codeword += SAMPLE_BYTES)
    setQuad(at, i32x4.splat(sampleRe(codeword)), i32x4.splat(-sampleIm(codeword)));
  return four;
}

function basisIn(four: Four, lane: i32): Basis {
  return changetype<Basis>(four.records + lane * four.pitch);
}

/** D H w, narrowed. False if one is zero. */
function correlate(four: Four): bool {
  const tx = four.tx;
  for (let n = 0, out = four.weights; n !== four.rx; n++, out += 2 * QUAD_BYTES) {
    wideProducts(four.codeword, QUAD_BYTES, four.channels + n * tx * QUAD_BYTES, QUAD_BYTES, tx, out);
    for (let lane = 0; lane !== LANES; lane++) store<i64>(four.shifts + 8 * lane, rowShift(basisIn(four, lane), n));
    shiftWide(out, four.shifts);
  }
  return narrowQuads(four.weights, four.rx, 30, four.shifts);
}

/** The substitutions divide, which no vector does. Each is done for all four in turn, so that their waits overlap. */
function solve(four: Four): void {
  const rx = four.rx;
  const bytes = rx * ENTRY_BYTES;
  const solutions = four.effective;
  const quads = four.weights;
  for (let lane = 0; lane !== LANES; lane++) {
    for (let n = 0, part = quads + 4 * lane; n !== rx; n++, part += QUAD_BYTES)
      setEntry(solutions + lane * bytes + n * ENTRY_BYTES, load<i32>(part), load<i32>(part, 16));
  }
  for (let lane = 0; lane !== LANES; lane++) substituteForward(basisIn(four, lane), solutions + lane * bytes);
  for (let lane = 0; lane !== LANES; lane++) substituteBack(basisIn(four, lane), solutions + lane * bytes);
  for (let lane = 0, x = solutions; lane !== LANES; lane++) {
    for (let n = 0, part = quads + 8 * lane; n !== rx; n++, part += 2 * QUAD_BYTES, x += ENTRY_BYTES) {
      const shift = rowShift(basisIn(four, lane), n);
      store<i64>(part, widen(re(x), shift));
      store<i64>(part, widen(im(x), shift), QUAD_BYTES);
    }
  }
}

/** Brings the solutions to unit norm in Q15, and writes them to the decisions. */
function storeWeights(four: Four, decisions: usize): void {
  const rx = four.rx;
  narrowQuads(four.weights, rx, UNIT_INPUT_BITS, four.shifts);
  storeEnergies(four.weights, rx, four.energies);
  const weights = four.weights;
  const energies = four.energies;
  inline.always(scaleToUnitsIn(15, weights, rx, energies, weights));
  for (let n = 0, quad = four.weights; n !== rx; n++, quad += QUAD_BYTES) {
    setQuad(quad, i32x4.min_s(quadRe(quad), i32x4.splat(32767)), i32x4.min_s(quadIm(quad), i32x4.splat(32767)));
    for (let lane = 0; lane !== LANES; lane++) {
      const weight = weightsOf(decisionIn(four, decisions, lane)) + n * SAMPLE_BYTES;
      setSample(weight, load<i32>(quad + 4 * lane), load<i32>(quad + 4 * lane, 16));
    }
  }
}

function decisionIn(four: Four, decisions: usize, lane: i32): Decision {
  return changetype<Decision>(decisions + lane * decisionBytes(four.rx));
}

/** As `measureEffectiveChannel`. False if one is zero. */
function measure(four: Four, normQ30: i32, decisions: usize): bool {
  const tx = four.tx;
  const direction = four.effective;
  const energies = four.energies;
  for (let at = 0; at !== tx * QUAD_BYTES; at += QUAD_BYTES)
    wideProducts(four.weights, QUAD_BYTES, four.channels + at, tx * QUAD_BYTES, four.rx, direction + 2 * at);
  if (!narrowQuads(direction, tx, UNIT_INPUT_BITS, four.shifts)) return false;
  storeEnergies(direction, tx, energies);
  for (let lane = 0; lane !== LANES; lane++)
    setGain(
      decisionIn(four, decisions, lane),
      wideIn(energies, lane),
      UNIT_INPUT_BITS + 31 - <i32>wideIn(four.shifts, lane),
    );
  scaleToUnits(direction, tx, energies, direction);
  const v = direction + tx * QUAD_BYTES;
  for (let at = 0; at !== tx * QUAD_BYTES; at += 16) v128.store(v + at, i32x4.shl(v128.load(four.codeword + at), 15));
  removeSpans(direction, 1, tx, tx, v, v, four.shifts, energies);
  for (let lane = 0; lane !== LANES; lane++) {
    const out = decisionIn(four, decisions, lane);
    out.index = 0;
    out.status = Status.Ok;
    out.errorQ30 = min(roundProduct(overEnergy(wideIn(energies, lane), normQ30)), ONE_Q30);
  }
  return true;
}

/** As `computeWeights`, for four estimates of full rank. False, and unfinished, for any others. */
function weighFour(batch: Batch, first: i32, codeword: usize, normQ30: i32, decisions: usize): bool {
  const four = newFour(batch, codeword);
  four.records = changetype<usize>(recordOf(batch, first));
  for (let lane = 0; lane !== LANES; lane++) if (spanOf(basisIn(four, lane)).rows !== four.rx) return false;
  for (
    let at = four.channels, from = channelOf(batch, first);
    at !== four.codeword;
    at += QUAD_BYTES, from += SAMPLE_BYTES
  )
    setQuadOfSamples(at, gather(from, four.pitch), 0);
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
