// Decides every channel of a source, a part at a time.

import type { AnyCodebook } from "../codebook/feedback.js";
import { type ChannelSource, type QuantizeOptions, quantizedParts } from "./channels.js";
import { type AnyDecisions, allocateDecisions, feedbackOf } from "./decisions.js";
import type { OfdmMobile } from "./mobile.js";

export interface BatchOptions extends QuantizeOptions {
  /** With it, each carrier of the source is cut into subbands. */
  subband?: number;
  onProgress?(share: number): void;
}

export function decideAll(
  mobile: OfdmMobile<AnyCodebook>,
  codebook: AnyCodebook,
  source: ChannelSource,
  { subband, onProgress, ...noise }: BatchOptions,
): AnyDecisions & { subbandError?: Float64Array; limitedNoises: number } {
  const { count, rx, subcarriers = 1 } = source;
  const choicesBefore = (channel: number): number =>
    subband ? (channel / subcarriers) * Math.ceil(subcarriers / subband) : channel;
  const all = allocateDecisions(codebook, count, rx, choicesBefore(count));
  const subbandError = subband ? new Float64Array(choicesBefore(count)) : undefined;
  const choiceLength = feedbackOf(all).length / choicesBefore(count);
  let limitedNoises = 0;
  for (const { first, quantized } of quantizedParts(source, noise)) {
    const subbands = subband ? mobile.decideSubbands(quantized, { subband, subcarriers }) : undefined;
    const part = subbands ?? mobile.decide(quantized);
    feedbackOf(all).set(feedbackOf(part), choiceLength * choicesBefore(first));
    if (subbands) subbandError?.set(subbands.subbandError, choicesBefore(first));
    for (const field of ["error", "gain", "status"] as const) all[field].set(part[field], first);
    all.weights.set(part.weights, 2 * rx * first);
    limitedNoises += quantized.limitedNoises ?? 0;
    onProgress?.(first / count);
  }
  return { ...all, subbandError, limitedNoises };
}
