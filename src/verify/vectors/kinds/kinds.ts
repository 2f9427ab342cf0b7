// The list of the kinds of vector set. A new one is a file beside this, and an entry here.

import { FLAT_SET } from "../../../schemes/listed/vectors/kind.js";
import { NR_SET } from "../../../schemes/nr/vectors/kind.js";
import { STAGED_SET, STAGED16_SET, SUBBAND_SET, SUBBAND16_SET } from "../../../schemes/staged/vectors/kinds.js";
import type { Kind } from "../pipeline.js";
import { GRID_SET } from "./grid.js";
import { PREDICTOR_SET } from "./predictor.js";
import { QUANTIZE_SET } from "./quantize.js";
import { WEIGHTS_SET } from "./weights.js";

export const KINDS: Record<string, Kind> = {
  flat: FLAT_SET,
  staged: STAGED_SET,
  subband: SUBBAND_SET,
  staged16: STAGED16_SET,
  subband16: SUBBAND16_SET,
  weights: WEIGHTS_SET,
  grid: GRID_SET,
  predictor: PREDICTOR_SET,
  nr: NR_SET,
  quantize: QUANTIZE_SET,
};
