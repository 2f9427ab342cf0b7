// The library. It runs in Node, browsers and edge runtimes; docs/library.md describes it.

export { type Feedback, type Schedule, type Scheduler, schedule, subbandFeedback } from "./access-point/scheduling.js";
export { type Beamforming, sinr, sumRate, zeroForce } from "./access-point/zero-forcing.js";
export { type Codebook, givenCodebook } from "./codebook/codebook.js";
export { seededCodebook } from "./codebook/seeded.js";
export { lteCodebook, type NrCodebook, nrCodebook } from "./codebook/standard.js";
export { InputError } from "./input-error.js";
export {
  type Antennas,
  approximateQuantizationError,
  blockDiagonalizationOffset,
  feedbackBits,
  type Link,
  leastRateGap,
  quantizationError,
  rateGapBound,
  savedBits,
} from "./math/closed-forms.js";
export { bitTrueMobile } from "./mobile/bit-true.js";
export { type Channels, type Q15Channels, type QuantizeOptions, quantizeChannels } from "./mobile/channels.js";
export type { Combined, GridOptions } from "./mobile/data-path.js";
export {
  type Decisions,
  type Receptions,
  STATUS_NAMES,
  type StagedDecisions,
  type SubbandDecisions,
} from "./mobile/decisions.js";
export { effectiveChannel, floatMobile } from "./mobile/float-reference.js";
export { type Build, type Kernel, type KernelOptions, loadKernel } from "./mobile/kernel.js";
export type { FixedPointMobile, FixedPointOfdmMobile, Mobile, OfdmMobile } from "./mobile/mobile.js";
export { mrcMobile } from "./mobile/mrc-mobile.js";
export { bitTruePredictor } from "./mobile/predictor/bit-true.js";
export { floatPredictor } from "./mobile/predictor/float.js";
export type { Predictor, PredictorOptions } from "./mobile/predictor/predictor.js";
export type { SubbandOptions } from "./mobile/subbands.js";
export type { MobileOptions } from "./mobile/wasm-mobile.js";
export type { SearchOptions } from "./schemes/codebooks.js";
export { type NrCarrierCodebook, nrCarrierCodebook } from "./schemes/nr/carrier-codebook.js";
export type { NrOptions } from "./schemes/nr/codebook.js";
export type { Etype2Pmi, Type1Pmi } from "./schemes/nr/pmi.js";
export type { Storage } from "./schemes/scheme.js";
export { type StagedCodebook, type StagedOptions, stagedCodebook } from "./schemes/staged/codebook.js";
export { isStagedCodebook } from "./schemes/staged/scheme.js";
