// Step 5 of a prediction: one subcarrier's history through the taps, to a channel in Q15.

import { mac, ONE_Q30, rescale, roundProduct, saturate16 } from "../../fixed/operators";
import { addressOf, Entries, Entry, Wides } from "../../fixed/views";
import { MAX_NOISE_Q23 } from "../../linear/basis";
import { narrowed, narrowInPlace, timesIm, timesRe } from "../../linear/entries";
import { copySamples, SAMPLE_BYTES, sampleIm, sampleRe, setSample } from "../../linear/vector";
import { Estimate, estimateAt, estimateBytes, isZero, overlap, samplesOf, storePhase } from "./history";
import { Predictor, TAP_BITS } from "./record";

/** Eight products of these with samples are within 2⁴⁵, which `narrow` takes down to 15 bits. */
const WEIGHT_BITS: i32 = 26;

/** A Q16 tap times a Q30 phase is under 2⁶⁰. This shift leaves 56 bits, which `narrow` takes down to `WEIGHT_BITS`. */
const WEIGHT_SHIFT: i32 = 4;

/**
 * The scratch has a weight for each tap, and then the weighted sum. Rotating the taps uses two wide values there first.
 */
export function applyScratchBytes(entries: i32, order: i32): i32 {
  return <i32>addressOf(changetype<Wides>(0).from(order).from(max(entries, 2)));
}

/** The estimate that tap i takes. */
function tapped(predictor: Predictor, history: usize, i: i32): Estimate {
  return estimateAt(history, predictor.entries, predictor.last - i);
}

/** Stores each tap, rotated to the last estimate's phase, on the scale 2^exponent. */
function rotateTaps(predictor: Predictor, history: usize, exponent: i32, out: Wides, scratch: Wides): void {
  const chainQ30 = narrowed(scratch)[0];
  const stepQ30 = narrowed(scratch)[1];
  const product = scratch[1];
  chainQ30.set(ONE_Q30, 0);
  for (let i = 0; i !== predictor.tapCount; i++) {
    const estimate = tapped(predictor, history, i);
    if (i !== 0 && !predictor.coherent) {
      overlap(estimate, tapped(predictor, history, i - 1), predictor.entries, product);
      storePhase(product, stepQ30);
      chainQ30.set(roundProduct(timesRe(chainQ30, stepQ30)), roundProduct(timesIm(chainQ30, stepQ30)));
    }
    const tapQ16 = changetype<Entry>(predictor.taps[i]);
    const shift = WEIGHT_SHIFT + exponent - estimate.exponent - predictor.taps[i].offset;
    out[i].set(rescale(timesRe(tapQ16, chainQ30), shift), rescale(timesIm(tapQ16, chainQ30), shift));
  }
}

/** Stores Σ weights[i]·(the estimate of tap i). */
function addEstimates(predictor: Predictor, history: usize, weights: Entries, out: Wides): void {
  const pitch = estimateBytes(predictor.entries);
  const end = weights.from(predictor.tapCount);
  const samples = samplesOf(tapped(predictor, history, 0));
  for (let m = 0; m !== predictor.entries; m++) {
    let real: i64 = 0;
    let imaginary: i64 = 0;
    for (let w = weights, h = samples + m * SAMPLE_BYTES; w !== end; w = w.from(1), h -= pitch) {
      real = mac(mac(real, w[0].re, sampleRe(h)), -w[0].im, sampleIm(h));
      imaginary = mac(mac(imaginary, w[0].re, sampleIm(h)), w[0].im, sampleRe(h));
    }
    out[m].set(real, imaginary);
  }
}

/**
 * Writes the samples and the exponent. False, with nothing written, if an estimate that it needs or the result is zero.
 */
function extrapolate(predictor: Predictor, history: usize, out: Estimate, scratch: Wides): bool {
  const entries = predictor.entries;
  let exponent = i32.MIN_VALUE;
  for (let i = 0; i !== predictor.tapCount; i++) {
    if (isZero(tapped(predictor, history, i), entries)) return false;
    exponent = max(exponent, tapped(predictor, history, i).exponent + predictor.taps[i].offset);
  }
  const weights = scratch;
  const sum = weights.from(predictor.tapCount);
  rotateTaps(predictor, history, exponent, weights, sum);
  const weightBits = narrowInPlace(weights, predictor.tapCount, WEIGHT_BITS);
  addEstimates(predictor, history, narrowed(weights), sum);
  const sumBits = narrowInPlace(sum, entries, 15);
  if (sumBits === 0) return false;
  const sumQ15 = narrowed(sum);
  for (let m = 0; m !== entries; m++) {
    setSample(samplesOf(out) + m * SAMPLE_BYTES, saturate16(sumQ15[m].re), saturate16(sumQ15[m].im));
  }
  // Each shift is undone, and so are the fraction bits of a tap and a phase.
  out.exponent = exponent + WEIGHT_SHIFT + (weightBits - WEIGHT_BITS) + (sumBits - 15) - (TAP_BITS + 30);
  return true;
}

/**
 * history   in: `times` estimates
 * out       out: the prediction, with the last estimate's σ on its own scale
 * scratch   `applyScratchBytes`
 */
export function predictSubcarrier(predictor: Predictor, history: usize, out: Estimate, scratch: usize): void {
  const last = tapped(predictor, history, 0);
  if (predictor.tapCount === 0 || !extrapolate(predictor, history, out, changetype<Wides>(scratch))) {
    out.exponent = last.exponent;
    copySamples(samplesOf(last), SAMPLE_BYTES, samplesOf(out), SAMPLE_BYTES, predictor.entries);
  }
  // 30 bits up take any σ to its limit.
  const noise = rescale(min(last.noiseQ23, MAX_NOISE_Q23), max(out.exponent - last.exponent, -30));
  out.noiseQ23 = last.noiseQ23 === 0 ? 0 : <u32>min<i64>(max<i64>(noise, 1), MAX_NOISE_Q23);
}
