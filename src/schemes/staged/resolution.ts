// Whether the 16-bit search is fine enough for a codebook.

import { fewestVectors } from "../../codebook/search.js";
import { quantizationError } from "../../math/closed-forms.js";
import { innerWithEach, orthonormalBasis } from "../../math/matrix.js";
import { Random } from "../../math/random.js";
import { meanOf } from "../../math/statistics.js";
import { energy } from "../../math/vector.js";
import type { StagedCodebook } from "./codebook.js";
import { stagedSearch } from "./float-search.js";

/** Down to this mean error, the 16-bit search's is at most 1.12 times the 32-bit one's. */
export const LEAST_ERROR_AT_16 = 2e-4;

export function allowedErrorAt16(floatError: number): number {
  return 1.12 * Math.max(floatError, LEAST_ERROR_AT_16);
}

const TRIALS = 300;

/** Says so where the codebook's mean error, on Rayleigh channels with N antennas, is below what 16 bits resolve. */
export function resolutionWarning(codebook: StagedCodebook, width: number, rx: number): string | undefined {
  const { tx, bits, name } = codebook;
  const rank = Math.min(rx, tx - 1);
  // A staged codebook's error is above a random one's, so most need no measuring.
  if (quantizationError({ tx, rx: rank }, bits) > LEAST_ERROR_AT_16) return undefined;
  const find = stagedSearch(codebook, width);
  const random = new Random(1);
  const { mean } = meanOf(
    Float64Array.from({ length: TRIALS }, () => {
      const basis = orthonormalBasis(random.gaussianMatrix(rank, tx));
      return 1 - energy(innerWithEach(basis, codebook.codeword(find(fewestVectors(basis, tx)))));
    }),
  );
  if (mean > LEAST_ERROR_AT_16) return undefined;
  return `${name} has a mean error of about ${mean.toExponential(0)}, and 16 bits resolve errors only down to ${LEAST_ERROR_AT_16.toExponential(0)}; use --precision 32, or fewer bits`;
}
