// Step 1 for a batch: each estimate's basis is built once. It goes into the subband, and its factor into the batch.

import { addToSubband, Subband, sumsOf } from "../../channel/subband";
import { ONE_Q30 } from "../../fixed/operators";
import { Entries, Wides } from "../../fixed/views";
import { gather } from "../../receiver/combine/lanes";
import { Basis, basisBytes, buildBasis, DEPENDENT_BITS, factorBytes, factorRow, MAX_NOISE_Q23, spanOf } from "../basis";
import { newObjective } from "../objective";
import { copyWords, SAMPLE_BYTES } from "../vector";
import { realProducts, removeSpans, roundProducts, setQuadOfSamples, storeEnergies, wideProducts } from "./quads";
import { Batch, channelOf, checksumOf, recordBytes, recordOf, scratchOf } from "./record";
import { alignQuads, scaleToUnits } from "./units";
import { FourLongs, LANES, QUAD_BYTES, Quads, WideQuad } from "./views";

/** Row n of [H | σI] in Q23, for four estimates whose channels lie `pitch` bytes apart. False if a row of H is zero. */
function loadRows(samples: usize, pitch: i32, tx: i32, columns: i32, n: i32, noises: v128, out: Quads): bool {
  const zero = i32x4.splat(0);
  let bits = zero;
  for (let m = 0; m !== tx; m++) {
    const four = gather(samples + m * SAMPLE_BYTES, pitch);
    setQuadOfSamples(out[m], four, 8);
    bits = v128.or(bits, four);
  }
  for (let m = tx; m !== columns; m++) out[m].set(m === tx + n ? noises : zero, zero);
  return i8x16.bitmask(i32x4.eq(bits, zero)) === 0;
}

/**
 * Notes row n of L and its shift in four records. `factor` has the row's conjugate, and then the row's power of two.
 */
function keepRows(records: usize, recordPitch: i32, n: i32, factor: Quads): void {
  for (let lane = 0; lane !== LANES; lane++, records += recordPitch) {
    const basis = changetype<Basis>(records);
    const row = changetype<Entries>(factorRow(basis, n));
    for (let k = 0; k <= n; k++) row[k].set(factor[k].reAt(lane), -factor[k].imAt(lane));
    const shift = 31 - clz(factor[n + 1].reAt(lane));
    store<u8>(changetype<usize>(basis) + n, shift, offsetof<Basis>("shifts"));
  }
}

/** Whether each estimate has more than 2⁻²⁴ of its row's energy left. */
function keepsAll(left: FourLongs, whole: FourLongs): bool {
  let kept = 1;
  for (let lane = 0; lane !== LANES; lane++) kept &= <i32>(left.at(lane) > whole.at(lane) >> DEPENDENT_BITS);
  return kept !== 0;
}

// The scratch has N rows of the span and one more, a row of the factor and its shift, N spare quads, and two energies.

function factorAfter(span: usize, rx: i32, columns: i32): usize {
  return span + (rx + 1) * columns * QUAD_BYTES;
}

function spareAfter(factor: usize, rx: i32): usize {
  return factor + (rx + 1) * QUAD_BYTES;
}

function energiesAfter(spare: usize, rx: i32): usize {
  return spare + rx * QUAD_BYTES;
}

/** The second energy has room for a wide quad. */
export function loadScratchBytes(tx: i32, rx: i32): i32 {
  return <i32>energiesAfter(spareAfter(factorAfter(0, rx, tx + rx), rx), rx) + 3 * QUAD_BYTES;
}

/**
 * As `buildBasis`, for four estimates. Their spans begin the scratch.
 * False, and unfinished, if a row is zero or dependent.
 */
function buildBases(batch: Batch, first: i32, columns: i32, noises: v128): bool {
  const tx = batch.tx;
  const rx = batch.rx;
  const records = changetype<usize>(recordOf(batch, first));
  const recordPitch = recordBytes(tx, rx);
  const factorAt = factorAfter(scratchOf(batch), rx, columns);
  const spareAt = spareAfter(factorAt, rx);
  const span = changetype<Quads>(scratchOf(batch));
  const row = span.from(rx * columns);
  const factor = changetype<Quads>(factorAt);
  const spare = changetype<Quads>(spareAt);
  const whole = changetype<FourLongs>(energiesAfter(spareAt, rx));
  const sum = changetype<WideQuad>(energiesAfter(spareAt, rx) + QUAD_BYTES);
  const left = sum.re;
  const zero = i32x4.splat(0);
  for (let n = 0; n !== rx; n++) {
    const unit = span.from(n * columns);
    const samples = records + factorBytes(rx) + n * tx * SAMPLE_BYTES;
    if (!loadRows(samples, recordPitch, tx, columns, n, noises, row)) return false;
    // Past its own noise column, a row is zero, and so are all those before it.
    const length = min(columns, tx + n + 1);
    for (let m = length; m !== columns; m++) unit[m].set(zero, zero);
    storeEnergies(row, length, whole);
    factor[n + 1].re = alignQuads(row, length, whole);
    if (n === 0) scaleToUnits(row, length, whole, unit);
    else {
      // The row shares no noise column with those before it. What is left of it shares all but its own.
      removeSpans(span, n, columns, tx, row, unit, factor, sum);
      if (!keepsAll(left, whole)) return false;
      alignQuads(unit, length, left);
      removeSpans(span, n, columns, min(columns, tx + n), unit, unit, spare, sum);
      scaleToUnits(unit, length, left, unit);
    }
    realProducts(unit, row, 1, length, sum.re);
    factor[n].set(roundProducts(sum.re), zero);
    keepRows(records, recordPitch, n, factor);
  }
  for (let lane = 0; lane !== LANES; lane++) {
    const basis = changetype<Basis>(records + lane * recordPitch);
    basis.tx = tx;
    basis.rx = rx;
    basis.keptRows = (1 << rx) - 1;
    basis.liveRow = 0;
    newObjective(changetype<usize>(spanOf(basis)), tx, rx, columns, false);
  }
  return true;
}

/** The sum of four Q30 values, which may not fit a word. */
function addWide(parts: v128): i64 {
  const sums = i64x2.add(i64x2.extend_low_i32x4_s(parts), i64x2.extend_high_i32x4_s(parts));
  return i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1);
}

/** As `addToSubband`, for four spans of `rows` x `columns` quads. A wide quad of scratch follows them. */
function addForms(subband: Subband, span: Quads, rows: i32, columns: i32): void {
  const product = changetype<WideQuad>(span.from(rows * columns));
  const tx = subband.tx;
  let sumsQ30 = changetype<Wides>(sumsOf(subband));
  for (let j = 0; j !== tx; j++) {
    realProducts(span.from(j), span.from(j), columns, rows, product.re);
    sumsQ30[0].re += <i64>LANES * ONE_Q30 - addWide(roundProducts(product.re));
    sumsQ30 = sumsQ30.from(1);
    for (let k = j + 1; k !== tx; k++, sumsQ30 = sumsQ30.from(1)) {
      inline.always(wideProducts(span.from(j), columns, span.from(k), columns, rows, product));
      const sum = sumsQ30[0];
      sum.set(sum.re - addWide(roundProducts(product.re)), sum.im - addWide(roundProducts(product.im)));
    }
  }
  subband.count += LANES;
}

function loadFour(batch: Batch, first: i32, noises: usize, subband: Subband | null): bool {
  // A noise column of zeros changes no bit, so estimates with and without noise can share a vector.
  const sigmas = noises ? i32x4.min_u(v128.load(noises + 4 * first), i32x4.splat(MAX_NOISE_Q23)) : i32x4.splat(0);
  const columns = batch.tx + select(batch.rx, 0, noises);
  if (!buildBases(batch, first, columns, sigmas)) return false;
  if (subband) addForms(subband, changetype<Quads>(scratchOf(batch)), batch.rx, columns);
  return true;
}

function loadOne(batch: Batch, i: i32, noises: usize, subband: Subband | null): void {
  const tx = batch.tx;
  const rx = batch.rx;
  const whole = scratchOf(batch);
  const scratch = whole + basisBytes(tx, rx);
  const basis = buildBasis(channelOf(batch, i), tx, rx, noises ? load<u32>(noises + 4 * i) : 0, whole, scratch);
  copyWords(whole, changetype<usize>(recordOf(batch, i)), factorBytes(rx) >> 2);
  if (subband) addToSubband(subband, spanOf(basis), scratch);
}

/** Fills a batch whose shape and count are set. `noises` may be 0. */
export function loadBatch(batch: Batch, channels: usize, noises: usize, subband: Subband | null): void {
  const words = batch.rx * batch.tx;
  const count = batch.count;
  const pitch = recordBytes(batch.tx, batch.rx);
  for (let i = 0, out = channelOf(batch, 0); i !== count; i++, out += pitch, channels += 4 * words) {
    let at = 0;
    if (ASC_FEATURE_SIMD) for (; at + 16 <= 4 * words; at += 16) v128.store(out + at, v128.load(channels + at));
    for (; at !== 4 * words; at += 4) store<i32>(out + at, load<i32>(channels + at));
  }
  for (let i = 0; i !== count; ) {
    if (ASC_FEATURE_SIMD && count - i >= LANES && loadFour(batch, i, noises, subband)) i += LANES;
    else for (const end = min(i + LANES, count); i !== end; i++) loadOne(batch, i, noises, subband);
  }
  batch.checksum = checksumOf(batch);
}
