// A mobile's results as the words of a set's stages. Every kind lays them out alike.

import { packSamples, Q15_ONE, unpackSamples } from "../../../math/q15.js";
import type { Combined } from "../../../mobile/data-path.js";
import type { Receptions } from "../../../mobile/decisions.js";
import type { Words } from "../pipeline.js";

export const RECEPTION_STAGES = ["status", "weights", "gain", "error"];

export function receptionWords({ status, weights, gain, error }: Receptions): Words {
  return {
    status: Uint32Array.from(status),
    weights: packSamples(Int16Array.from(weights, (part) => part * Q15_ONE)),
    gain: Uint32Array.from([...gain].flatMap((each) => [(each * 2 ** 42) % 2 ** 32, each * 2 ** 10])),
    error: Uint32Array.from(error, (each) => each * 2 ** 30),
  };
}

export function receptionLengths(rx: number, count: number): Record<string, number> {
  return { status: count, weights: rx * count, gain: 2 * count, error: count };
}

export function combinedWords({ samples, saturated }: Combined): Words {
  return { combined: packSamples(samples), saturated: Uint32Array.of(saturated) };
}

export function weightsOf(words: Uint32Array): Float64Array {
  return Float64Array.from(unpackSamples(words), (part) => part / Q15_ONE);
}
