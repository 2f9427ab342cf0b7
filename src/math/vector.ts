/** A complex vector as interleaved re, im. */
export type Vector = Float64Array;

export interface Complex {
  re: number;
  im: number;
}

const SLAB_BYTES = 2 ** 15;
let slab = new ArrayBuffer(0);
let slabUsed = 0;

/**
 * A zero vector. V8 takes ten times longer to allocate a typed array of over 64 bytes, so those are
 * cut from a slab, and never reused. What the library hands out must have a buffer of its own.
 */
export function zeros(entries: number): Vector {
  const bytes = 16 * entries;
  if (bytes <= 64 || bytes > SLAB_BYTES) return new Float64Array(2 * entries);
  if (slabUsed + bytes > slab.byteLength) {
    slab = new ArrayBuffer(SLAB_BYTES);
    slabUsed = 0;
  }
  slabUsed += bytes;
  return new Float64Array(slab, slabUsed - bytes, 2 * entries);
}

export function copyOf(v: Vector): Vector {
  return padded(v, v.length / 2);
}

/** Σ conj(a[m])·b[m]. */
export function inner(a: Vector, b: Vector): Complex {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] + a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] - a[i + 1] * b[i];
  }
  return { re, im };
}

/** |aᴴb|². */
export function innerPower(a: Vector, b: Vector): number {
  const { re, im } = inner(a, b);
  return re * re + im * im;
}

/** ‖v‖². */
export function energy(v: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < v.length; i++) sum += v[i] * v[i];
  return sum;
}

/** target += (re + j·im)·v. */
export function addScaled(target: Vector, v: Vector, re: number, im = 0): Vector {
  for (let i = 0; i < v.length; i += 2) {
    target[i] += re * v[i] - im * v[i + 1];
    target[i + 1] += re * v[i + 1] + im * v[i];
  }
  return target;
}

export function scaled(v: Vector, re: number, im = 0): Vector {
  return addScaled(zeros(v.length / 2), v, re, im);
}

export function normalised(v: Vector): Vector {
  return normalise(copyOf(v));
}

/** Scales v, in place, to this norm. */
export function normalise(v: Vector, norm = 1): Vector {
  const scale = norm / Math.sqrt(energy(v));
  for (let i = 0; i < v.length; i++) v[i] *= scale;
  return v;
}

export function conjugate(v: Vector): Vector {
  const result = copyOf(v);
  for (let i = 1; i < v.length; i += 2) result[i] = -v[i];
  return result;
}

export function unitVector(length: number, axis: number): Vector {
  const v = zeros(length);
  v[2 * axis] = 1;
  return v;
}

/** v followed by zeros, `length` entries in all. */
export function padded(v: Vector, length: number): Vector {
  const result = zeros(length);
  for (let i = 0; i < v.length; i++) result[i] = v[i];
  return result;
}

/** Vectors of one length, one after the other. */
export function joined(parts: Vector[]): Vector {
  const whole = zeros((parts.length * parts[0].length) / 2);
  for (const [i, part] of parts.entries()) whole.set(part, i * part.length);
  return whole;
}

/** sin² of the angle between two vectors; 1 if either is zero. */
export function sineSquared(a: Vector, b: Vector): number {
  const energyA = energy(a);
  const energyB = energy(b);
  if (energyA === 0 || energyB === 0) return 1;
  // Dividing first keeps a fourth power from leaving float64's range, for vectors near 1e100 or 1e-100.
  const { re, im } = inner(a, b);
  return Math.max(0, 1 - (re / energyA) * (re / energyB) - (im / energyA) * (im / energyB));
}
