// Decides every channel of a source, a part at a time.

import type { AnyCodebook } from "../schemes/codebooks.js";
import { type ChannelSource, type QuantizeOptions, quantizedParts } from "./channels.js";
import { type AnyDecisions, allocateDecisions, feedbackOf } from "./decisions.js";
import type { WasmMobile } from "./wasm-mobile.js";

export interface BatchOptions extends QuantizeOptions {
  /** With it, each carrier of the source is cut into subbands. */
  subband?: number;
  onProgress?(share: number): void;
}

export function decideAll(
  mobile: WasmMobile<AnyCodebook>,
  source: ChannelSource,
  { subband, onProgress, ...noise }: BatchOptions,
): AnyDecisions & { subbandError?: Float64Array; limitedNoises: number } {
  const { count, rx, subcarriers = 1 } = source;
  const subbandsBefore = (channel: number): number =>
    subband ? (channel / subcarriers) * Math.ceil(subcarriers / subband) : channel;
  const all = allocateDecisions(mobile.scheme, count, rx, subbandsBefore(count) / mobile.scheme.grid.subbandsPerReport);
  const subbandError = subband ? new Float64Array(subbandsBefore(count)) : undefined;
  let limitedNoises = 0;
  for (const { first, quantized } of quantizedParts(source, noise)) {
    const subbands = subband ? mobile.decideSubbands(quantized, { subband, subcarriers }) : undefined;
    const part = subbands ?? mobile.decide(quantized);
    feedbackOf(all).set(feedbackOf(part), (feedbackOf(all).length * subbandsBefore(first)) / subbandsBefore(count));
    if (subbands) subbandError?.set(subbands.subbandError, subbandsBefore(first));
    for (const field of ["error", "gain", "status"] as const) all[field].set(part[field], first);
    all.weights.set(part.weights, 2 * rx * first);
    limitedNoises += quantized.limitedNoises ?? 0;
    onProgress?.(first / count);
  }
  return { ...all, subbandError, limitedNoises };
}
