import { checkNumber, checkNumbers, checkObject, InputError } from "../input-error.js";
import { DEPENDENT_SHARE, type Matrix, removeSpan, residual } from "../math/matrix.js";
import { addScaled, energy, inner, innerPower, normalise, normalised, scaled, type Vector } from "../math/vector.js";

/** The pseudo-inverse of the matrix with rows wₖᴴ, grown a row at a time. */
export class PseudoInverse {
  private readonly basis: Matrix = [];
  /** wⱼᴴ·columns[k] is 1 for j = k, and 0 otherwise. */
  private readonly columns: Matrix = [];

  /** 1/[(WWᴴ)⁻¹]ₖₖ for each row, were w added as the last. Undefined if w depends on the rows so far. */
  fitsWith(w: Vector): number[] | undefined {
    const left = energy(residual(this.basis, w));
    if (left <= DEPENDENT_SHARE * energy(w)) return undefined;
    return [...this.columns.map((v) => 1 / (energy(v) + innerPower(w, v) / left)), left];
  }

  /** False, with nothing changed, if w depends on the rows so far. */
  add(w: Vector): boolean {
    const left = residual(this.basis, w);
    if (energy(left) <= DEPENDENT_SHARE * energy(w)) return false;
    const column = scaled(left, 1 / energy(removeSpan(this.basis, left)));
    for (const v of this.columns) {
      const { re, im } = inner(w, v);
      addScaled(v, column, -re, -im);
    }
    this.columns.push(column);
    this.basis.push(normalise(left));
    return true;
  }

  beams(): Matrix {
    return this.columns.map(normalised);
  }
}

export interface Beamforming {
  /** The mobiles that get a beam. */
  served: number[];
  /** The mobiles whose codewords depend on those of the mobiles before them. */
  leftOut: number[];
  /** A unit vector for each served mobile, orthogonal to the other served mobiles' codewords. */
  beams: Float64Array[];
}

/** Complex vectors of one length, each given as interleaved re, im. `what` names one of them. */
export function checkVectors(what: string, vectors: Matrix, length?: number): void {
  checkObject(`the ${what}s`, Array.isArray(vectors) ? vectors : undefined, "[Float64Array, …]");
  for (const [k, v] of vectors.entries()) {
    if (typeof v === "number")
      throw new InputError(`${what} ${k} is the number ${v}, not a vector; look an index up with codebook.codeword`);
    checkNumbers(`${what} ${k}`, v, length ?? vectors[0]?.length);
    if (v.length === 0 || v.length % 2 !== 0) throw new InputError(`${what} ${k} must hold pairs of re, im`);
  }
}

/** `zeroForce`, for callers whose vectors are known to be good. */
export function zeroForcingBeams(codewords: Matrix): Beamforming {
  const inverse = new PseudoInverse();
  const served: number[] = [];
  const leftOut: number[] = [];
  for (let k = 0; k < codewords.length; k++) (inverse.add(codewords[k]) ? served : leftOut).push(k);
  return { served, leftOut, beams: inverse.beams() };
}

/** Zero-forcing beams from each mobile's codeword, given as interleaved re, im. */
export function zeroForce(codewords: Float64Array[]): Beamforming {
  checkVectors("codeword", codewords);
  const { served, leftOut, beams } = zeroForcingBeams(codewords);
  return { served, leftOut, beams: beams.map((beam) => beam.slice()) };
}

/**
 * Each served mobile's SINR in unit noise. `effective[k]` is the `effectiveChannel` of the mobile of
 * `beams[k]`. `power` is one for each beam, or a total to be shared equally.
 */
export function sinr(effective: Float64Array[], beams: Float64Array[], power: number | number[]): number[] {
  checkVectors("beam", beams);
  checkVectors("effective channel", effective, beams[0]?.length);
  const powers = typeof power === "number" ? beams.map(() => power / beams.length) : power;
  if (effective.length !== beams.length || powers?.length !== beams.length) {
    throw new InputError(
      `${beams.length} beams need as many effective channels and powers; pass those of the served mobiles`,
    );
  }
  for (const each of powers) checkNumber("a power", each, 0, Number.MAX_VALUE);
  return sinrsOf(effective, beams, powers);
}

/** `sinr`, for callers whose arguments are known to be good. */
export function sinrsOf(effective: Matrix, beams: Matrix, powers: number[]): number[] {
  return effective.map((g, k) => {
    let interference = 0;
    for (let j = 0; j < beams.length; j++) if (j !== k) interference += powers[j] * innerPower(g, beams[j]);
    return (powers[k] * innerPower(g, beams[k])) / (1 + interference);
  });
}

/** Σ log₂(1 + SINR), in bit/s/Hz. */
export function sumRate(sinrs: number[]): number {
  checkObject("the SINRs", sinrs, "[3.1, 12]");
  let sum = 0;
  for (const value of sinrs) {
    if (!(value >= 0)) throw new InputError(`an SINR is a ratio of powers, not ${value}; convert it from dB`);
    sum += Math.log2(1 + value);
  }
  return sum;
}
