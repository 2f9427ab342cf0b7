// Complex integers of any size, for the bit-true model. Nothing here can overflow.

export interface Exact {
  re: bigint;
  im: bigint;
}

export const ZERO: Exact = { re: 0n, im: 0n };

export function fromSamples(samples: Int16Array | Int32Array): Exact[] {
  const entries: Exact[] = [];
  for (let i = 0; i < samples.length; i += 2) entries.push({ re: BigInt(samples[i]), im: BigInt(samples[i + 1]) });
  return entries;
}

/** Saturated, and interleaved re, im. */
export function toSamples(v: Exact[]): Int16Array {
  const samples = new Int16Array(2 * v.length);
  for (const [m, { re, im }] of v.entries()) samples.set([Number(saturate16(re)), Number(saturate16(im))], 2 * m);
  return samples;
}

/** Vectors of so many entries, one after the other. */
export function* splitSamples(samples: Int16Array, entries: number): Generator<Exact[]> {
  for (let at = 0; at < samples.length; at += 2 * entries) yield fromSamples(samples.subarray(at, at + 2 * entries));
}

export function mapParts({ re, im }: Exact, change: (part: bigint) => bigint): Exact {
  return { re: change(re), im: change(im) };
}

export function conj({ re, im }: Exact): Exact {
  return { re, im: -im };
}

export function subtract(a: Exact, b: Exact): Exact {
  return { re: a.re - b.re, im: a.im - b.im };
}

export function multiply(a: Exact, b: Exact): Exact {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function sum(terms: Exact[]): Exact {
  let re = 0n;
  let im = 0n;
  for (const term of terms) {
    re += term.re;
    im += term.im;
  }
  return { re, im };
}

/** Σ conj(a[m])·b[m]. */
export function inner(a: Exact[], b: Exact[]): Exact {
  return sum(a.map((x, m) => multiply(conj(x), b[m])));
}

export function energyOf(v: Exact[]): bigint {
  return v.reduce((total, { re, im }) => total + re * re + im * im, 0n);
}

/** value / 2^bits to nearest, halves toward +∞. Exact where `bits` is negative. */
export function roundShift(value: bigint, bits: number): bigint {
  return bits > 0 ? ((value >> BigInt(bits - 1)) + 1n) >> 1n : value << BigInt(-bits);
}

/** x × 2^bits, rounded. */
export function scale({ re, im }: Exact, bits: number): Exact {
  return { re: roundShift(re, -bits), im: roundShift(im, -bits) };
}

/** x·factor / 2^bits, rounded. */
export function timesReal(x: Exact, factor: bigint, bits: number): Exact {
  return mapParts(x, (part) => roundShift(part * factor, bits));
}

/** x·j^turns. */
export function turned(x: Exact, turns: number): Exact {
  return turns === 0 ? x : turned({ re: -x.im, im: x.re }, turns - 1);
}

export function saturate16(value: bigint): bigint {
  if (value > 32767n) return 32767n;
  return value < -32768n ? -32768n : value;
}

/** The number of bits in |value|. */
export function bitLength(value: bigint): number {
  return value === 0n ? 0 : (value < 0n ? -value : value).toString(2).length;
}

/** ⌊√value⌋: the nearest double, stepped until it is right. */
export function squareRoot(value: bigint): bigint {
  let root = BigInt(Math.floor(Math.sqrt(Number(value))));
  while (root * root > value) root--;
  while ((root + 1n) ** 2n <= value) root++;
  return root;
}
