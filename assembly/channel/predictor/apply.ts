// Step 5 of a prediction: one subcarrier's history through the taps, to a channel in Q15.

import { mac, ONE_Q30, rescale, roundProduct, saturate16 } from "../../fixed/operators";
import { MAX_NOISE_Q23 } from "../../linear/basis";
import {
  copySamples,
  ENTRY_BYTES,
  im,
  narrow,
  productIm,
  productRe,
  re,
  SAMPLE_BYTES,
  sampleIm,
  sampleRe,
  setEntry,
  setSample,
  setWide,
  WIDE_BYTES,
} from "../../linear/vector";
import { Estimate, estimateAt, estimateBytes, isZero, overlap, samplesOf, storePhase } from "./history";
import { Predictor, tapAt } from "./record";

/** Eight products of these with samples are within 2⁴⁵, which `narrow` takes down to 15 bits. */
const WEIGHT_BITS: i32 = 26;

/** A Q16 tap times a Q30 turn is under 2⁶⁰. This shift leaves 56 bits, which `narrow` takes down to `WEIGHT_BITS`. */
const WEIGHT_SHIFT: i32 = 4;

export function applyScratchBytes(entries: i32, order: i32): i32 {
  return (order + max(entries, 2)) * WIDE_BYTES;
}

/** The estimate that tap i takes. */
function tapped(predictor: Predictor, history: usize, i: i32): Estimate {
  return estimateAt(history, predictor.entries, predictor.last - i);
}

/** Stores each tap, turned to the last estimate's phase, as a wide entry on the scale 2^exponent. */
function turnTaps(predictor: Predictor, history: usize, exponent: i32, out: usize, scratch: usize): void {
  const turn = scratch;
  const step = turn + ENTRY_BYTES;
  const product = step + ENTRY_BYTES;
  setEntry(turn, ONE_Q30, 0);
  for (let i = 0; i !== predictor.taps; i++, out += WIDE_BYTES) {
    const estimate = tapped(predictor, history, i);
    if (i !== 0 && !predictor.coherent) {
      overlap(estimate, tapped(predictor, history, i - 1), predictor.entries, product);
      storePhase(product, step);
      setEntry(turn, roundProduct(productRe(turn, step)), roundProduct(productIm(turn, step)));
    }
    const tap = changetype<usize>(tapAt(predictor, i));
    const shift = WEIGHT_SHIFT + exponent - estimate.exponent - tapAt(predictor, i).offset;
    setWide(out, rescale(productRe(tap, turn), shift), rescale(productIm(tap, turn), shift));
  }
}

/** Stores Σ weights[i]·(the estimate of tap i), as wide entries. */
function addEstimates(predictor: Predictor, history: usize, weights: usize, out: usize): void {
  const pitch = estimateBytes(predictor.entries);
  const end = weights + predictor.taps * ENTRY_BYTES;
  const samples = samplesOf(tapped(predictor, history, 0));
  for (let m = 0; m !== predictor.entries; m++, out += WIDE_BYTES) {
    let real: i64 = 0;
    let imaginary: i64 = 0;
    for (let w = weights, h = samples + m * SAMPLE_BYTES; w !== end; w += ENTRY_BYTES, h -= pitch) {
      real = mac(mac(real, re(w), sampleRe(h)), -im(w), sampleIm(h));
      imaginary = mac(mac(imaginary, re(w), sampleIm(h)), im(w), sampleRe(h));
    }
    setWide(out, real, imaginary);
  }
}

/** Writes the samples and the exponent. False, with nothing written, if an estimate that it needs or the result is zero. */
function extrapolate(predictor: Predictor, history: usize, out: Estimate, scratch: usize): bool {
  const entries = predictor.entries;
  let exponent = i32.MIN_VALUE;
  for (let i = 0; i !== predictor.taps; i++) {
    if (isZero(tapped(predictor, history, i), entries)) return false;
    exponent = max(exponent, tapped(predictor, history, i).exponent + tapAt(predictor, i).offset);
  }
  const weights = scratch;
  const sum = weights + predictor.taps * WIDE_BYTES;
  turnTaps(predictor, history, exponent, weights, sum);
  const weightBits = narrow(weights, predictor.taps, WEIGHT_BITS, weights);
  addEstimates(predictor, history, weights, sum);
  const sumBits = narrow(sum, entries, 15, sum);
  if (sumBits === 0) return false;
  for (let m = 0, x = sum; m !== entries; m++, x += ENTRY_BYTES)
    setSample(samplesOf(out) + m * SAMPLE_BYTES, saturate16(re(x)), saturate16(im(x)));
  // Each shift is undone, and so are the 16 + 30 fraction bits of a tap and a turn.
  out.exponent = exponent + WEIGHT_SHIFT + (weightBits - WEIGHT_BITS) + (sumBits - 15) - 46;
  return true;
}

/**
 * history   in: `times` estimates
 * out       out: the prediction, with the last estimate's σ on its own scale
 * scratch   `applyScratchBytes`
 */
export function predictSubcarrier(predictor: Predictor, history: usize, out: Estimate, scratch: usize): void {
  const last = tapped(predictor, history, 0);
  if (predictor.taps === 0 || !extrapolate(predictor, history, out, scratch)) {
    out.exponent = last.exponent;
    copySamples(samplesOf(last), SAMPLE_BYTES, samplesOf(out), SAMPLE_BYTES, predictor.entries);
  }
  // 30 bits up take any σ to its limit.
  const noise = rescale(min(last.noiseQ23, MAX_NOISE_Q23), max(out.exponent - last.exponent, -30));
  out.noiseQ23 = last.noiseQ23 === 0 ? 0 : <u32>min<i64>(max<i64>(noise, 1), MAX_NOISE_Q23);
}
