// A vector set in memory: cases, and for each the 32-bit words of every stage.

import type { Codebook } from "../codebook/codebook.js";
import { Q15_ONE } from "../math/q15.js";
import { bitTrueModel } from "../mobile/bit-true.js";
import { DECISION_STAGES, type TraceableMobile } from "../mobile/mobile.js";
import { type Case, channelOf } from "./cases.js";

/** In the order in which they are computed. */
export const STAGES = [...DECISION_STAGES, "combined", "saturated"] as const;
export type Stage = (typeof STAGES)[number];

/** What every port must give. The other stages are there to find a fault by. */
export const OUTPUT_STAGES: Stage[] = ["status", "index", "weights", "gain", "error", "combined", "saturated"];

export type CaseWords = Record<Stage, Uint32Array>;

/** A set of any kind. */
export interface SetOf<AnyCase> {
  cases: AnyCase[];
  expected: Record<string, Uint32Array>[];
}

export interface VectorSet extends SetOf<Case> {
  expected: CaseWords[];
  /** The edges that no case reaches. Absent from a set that was not searched for them. */
  notExercised?: string[];
}

/** A complex Q15 value is one word, with the real part in its low half. */
export function packSamples(samples: Int16Array): Uint32Array {
  return new Uint32Array(samples.slice().buffer);
}

export function unpackSamples(words: Uint32Array): Int16Array {
  return new Int16Array(words.slice().buffer);
}

export function weightsOf(words: Uint32Array): Float64Array {
  return Float64Array.from(unpackSamples(words), (part) => part / Q15_ONE);
}

export function stageLengths({ rx, codebook: { tx }, samples }: Case): Record<Stage, number> {
  const [basis, factor, combined] = [2 * rx * (tx + rx), 2 * rx * rx, samples.length / (2 * rx)];
  return {
    shifts: rx,
    kept: 1,
    basis,
    factor,
    status: 1,
    index: 1,
    metric: 2,
    solution: 2 * rx,
    weights: rx,
    gain: 2,
    error: 1,
    combined,
    saturated: 1,
  };
}

export function runCase(mobile: TraceableMobile, testCase: Case): CaseWords {
  const decision = mobile.trace(channelOf(testCase));
  const { samples, saturated } = mobile.combine(weightsOf(decision.weights), testCase.samples, testCase.headroom);
  return { ...decision, combined: packSamples(samples), saturated: Uint32Array.of(saturated) };
}

/** Makes one thing for each codebook, however many cases share it. */
export function perCodebook<Made>(make: (codebook: Codebook) => Made): (testCase: Case) => Made {
  const made = new Map<Codebook, Made>();
  return ({ codebook }) => {
    const thing = made.get(codebook) ?? make(codebook);
    made.set(codebook, thing);
    return thing;
  };
}

/** The expected words come from the bit-true model, never from the kernel. */
export function modelledSet(cases: Case[], onProgress?: (share: number) => void): VectorSet {
  const modelFor = perCodebook(bitTrueModel);
  const expected = cases.map((testCase, i) => {
    onProgress?.(i / cases.length);
    return runCase(modelFor(testCase), testCase);
  });
  return { cases, expected };
}
