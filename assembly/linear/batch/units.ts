// Brings four vectors to unit norm at once, with the bits of `scaleToUnit`.

import { ONE_Q30 } from "../../fixed/operators";
import { alignment } from "../vector";
import { shiftedDown } from "./quads";
import { FourLongs, Quads } from "./views";

function lanesOf(a: i32, b: i32, c: i32, d: i32): v128 {
  return i32x4.replace_lane(i32x4.replace_lane(i32x4.replace_lane(i32x4.splat(a), 1, b), 2, c), 3, d);
}

/** Aligns an energy that is not 0, and returns the power of two that aligns its vector. */
function alignEnergy(energies: FourLongs, lane: i32): i32 {
  const shift = alignment(energies.at(lane));
  energies.setAt(lane, energies.at(lane) << (2 * shift));
  return 1 << shift;
}

function alignEnergies(energies: FourLongs): v128 {
  return lanesOf(
    alignEnergy(energies, 0),
    alignEnergy(energies, 1),
    alignEnergy(energies, 2),
    alignEnergy(energies, 3),
  );
}

/** Aligns v and its energies. Returns the factors. */
export function alignQuads(v: Quads, length: i32, energies: FourLongs): v128 {
  const factors = alignEnergies(energies);
  for (const end = v.from(length); v !== end; v = v.from(1))
    v[0].set(i32x4.mul(v[0].re, factors), i32x4.mul(v[0].im, factors));
  return factors;
}

/** round(parts · inverses, 59 − fractionBits). Past 32 bits, the rest of the shift is done on words. */
function timesInverses(parts: v128, inversesQ29: v128, fractionBits: i32): v128 {
  const shift = 59 - fractionBits;
  const half = i64x2.splat((<i64>1) << (shift - 1));
  const low = i64x2.add(i64x2.extmul_low_i32x4_s(parts, inversesQ29), half);
  const high = i64x2.add(i64x2.extmul_high_i32x4_s(parts, inversesQ29), half);
  return shift <= 32
    ? shiftedDown(low, high, shift)
    : i32x4.shr_s(v128.shuffle<i32>(low, high, 1, 3, 5, 7), shift - 32);
}

/**
 * ⌊(wide − a·b) / 2^bits⌋, for four wide values.
 * With 32 bits and a rest under 2³², that is −1 if a·b is too large, or 0.
 */
function restOf(low: v128, high: v128, a: v128, b: v128, bits: i32): v128 {
  const restLow = i64x2.sub(low, i64x2.extmul_low_i32x4_s(a, b));
  return shiftedDown(restLow, i64x2.sub(high, i64x2.extmul_high_i32x4_s(a, b)), bits);
}

/**
 * 1/√x in Q29, within 4·10⁻⁶ of it, for ¼ ≤ x < 2. A fitted cubic in x/2 is within 3.2 %, and two Newton steps follow.
 */
function nearInverseRoots(xQ30: v128): v128 {
  const halfQ15 = i32x4.shr_s(xQ30, 16);
  let y = i32x4.splat(-30401);
  y = i32x4.add(i32x4.shr_s(i32x4.mul(y, halfQ15), 15), i32x4.splat(68251));
  y = i32x4.add(i32x4.shr_s(i32x4.mul(y, halfQ15), 15), i32x4.splat(-53834));
  y = i32x4.shl(i32x4.add(i32x4.shr_s(i32x4.mul(y, halfQ15), 15), i32x4.splat(21596)), 16);
  for (let step = 0; step !== 2; step++) {
    const missQ30 = i32x4.sub(i32x4.splat(ONE_Q30), timesInverses(timesInverses(xQ30, y, 30), y, 30));
    y = i32x4.add(y, timesInverses(missQ30, y, 28));
  }
  return y;
}

/**
 * `inverseNorm` of four aligned energies, with no division, since vectors have none.
 * The root and its reciprocal each start under 5,000 units off.
 * A Newton step on the exact rest leaves under 0.1 of one, and is rounded to nearest.
 * That is the floor or one more, so one correction is enough.
 */
export function inverseNorms(low: v128, high: v128): v128 {
  const xQ30 = shiftedDown(low, high, 30);
  const y = nearInverseRoots(xQ30);
  let root = timesInverses(xQ30, y, 30);
  root = i32x4.add(root, timesInverses(restOf(low, high, root, root, 16), y, 15));
  root = i32x4.add(root, restOf(low, high, root, root, 32));
  const one = i64x2.splat((<i64>1) << 59);
  const inverse = i32x4.add(y, timesInverses(restOf(one, one, y, root, 16), y, 16));
  return i32x4.add(inverse, restOf(one, one, inverse, root, 32));
}

export function scaleToUnits(v: Quads, length: i32, energies: FourLongs, out: Quads): void {
  inline.always(scaleToUnitsIn(30, v, length, energies, out));
}

/** Stores v/√energy. */
export function scaleToUnitsIn(fractionBits: i32, v: Quads, length: i32, energies: FourLongs, out: Quads): void {
  const factors = alignEnergies(energies);
  const inversesQ29 = inverseNorms(energies.low, energies.high);
  for (const end = v.from(length); v !== end; v = v.from(1), out = out.from(1)) {
    const real = timesInverses(i32x4.mul(v[0].re, factors), inversesQ29, fractionBits);
    out[0].set(real, timesInverses(i32x4.mul(v[0].im, factors), inversesQ29, fractionBits));
  }
}
