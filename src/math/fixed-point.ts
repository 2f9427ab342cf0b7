// The operators of docs/numerics.md, on integers that cannot overflow.

import {
  bitLength,
  conj,
  type Exact,
  energyOf,
  inner,
  mapParts,
  multiply,
  roundShift,
  saturate16,
  scale,
  squareRoot,
  subtract,
  sum,
  ZERO,
} from "./exact.js";

export const ONE_Q30 = 1n << 30n;

export function alignment(energy: bigint): number {
  return Math.max(60 - bitLength(energy), 0) >> 1;
}

export function align(v: Exact[]): Exact[] {
  const shift = alignment(energyOf(v));
  return v.map((x) => scale(x, shift));
}

export function unit(v: Exact[], fractionBits: number): Exact[] {
  const aligned = align(v);
  const reciprocal = (1n << 59n) / squareRoot(energyOf(aligned));
  return aligned.map((x) => mapParts(x, (part) => roundShift(part * reciprocal, 59 - fractionBits)));
}

export function peakBits(v: Exact[]): number {
  return Math.max(0, ...v.flatMap((x) => [bitLength(x.re), bitLength(x.im)]));
}

export function narrow(v: Exact[], bits: number): Exact[] {
  const shift = bits - peakBits(v);
  return v.map((x) => scale(x, shift));
}

export function residual(basis: Exact[][], v: Exact[]): Exact[] {
  const coordinates = basis.map((q) => scale(inner(q, v), -30));
  return v.map((x, m) => subtract(x, scale(sum(basis.map((q, k) => multiply(coordinates[k], q[m]))), -30)));
}

export function metric(basis: Exact[][], codeword: Exact[]): bigint {
  const left = energyOf(
    residual(
      basis,
      basis[0].map((_, m) => scale(conj(codeword[m] ?? ZERO), 15)),
    ),
  );
  return overEnergy(left, codeword);
}

export function overEnergy(valueQ60: bigint, codeword: Exact[]): bigint {
  const energy = energyOf(codeword);
  return valueQ60 - (valueQ60 / energy) * (energy - ONE_Q30);
}

/** v over its norm in Q15, where +1 saturates. The zero vector stands for the first axis. */
export function unitSamples(v: Exact[]): Exact[] {
  const direction = peakBits(v) === 0 ? v.with(0, { re: 1n, im: 0n }) : narrow(v, 26);
  return unit(direction, 15).map((x) => mapParts(x, saturate16));
}
