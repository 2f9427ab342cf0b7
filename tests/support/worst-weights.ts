// Searches for the channel whose weights are furthest from float64's, up to a condition number.

import { seededCodebook } from "../../src/index.js";
import { orthonormalBasis } from "../../src/math/matrix.js";
import { addScaled, conjugate, scaled } from "../../src/math/vector.js";
import { channelsOf, dequantize, quantizeChannels } from "../../src/mobile/channels.js";
import { weightsAt } from "../../src/mobile/decisions.js";
import { FloatComparison } from "../../src/verify/contract/float-comparison.js";

/**
 * Rounding errors come out along the weak modes, times the square of the condition number. They weigh most where
 * the true weights are smallest, which is for a codeword along the strong mode. And they are largest for rows whose
 * norm is just above a power of two, which aligning leaves at a half. Every channel here is of that kind.
 */
export function worstWeights(kernel, tx, rx, condition, batches, random) {
  let worst = { weightLsb: 0, condition };
  for (let batch = 0; batch < batches; batch++) {
    const codebook = seededCodebook(tx, 1, random.word());
    const strong = conjugate(codebook.codeword(0));
    const turn = (row, n, k) => scaled(row, Math.cos((2 * Math.PI * n * k) / rx), Math.sin((2 * Math.PI * n * k) / rx));
    const matrices = Array.from({ length: 1000 }, () => {
      const weak = orthonormalBasis([strong, ...random.gaussianMatrix(rx - 1, tx)]).slice(1);
      return Array.from({ length: rx }, (_, n) => {
        const row = weak.reduce((sum, v, k) => addScaled(sum, turn(v, n, k + 1), 1.005 / condition), strong.slice());
        return scaled(turn(row, random.uniform(), rx), 1.001);
      });
    });
    const channels = quantizeChannels(channelsOf(matrices));
    const decisions = kernel.mobile(codebook, { rx }).decide(channels);
    const comparison = new FloatComparison(codebook);
    for (const [i, status] of decisions.status.entries()) {
      const found = comparison.deviation(dequantize(channels, i).channel, 0, {
        index: 0,
        status,
        weights: weightsAt(decisions, i),
      });
      if (found.condition <= condition && found.weightLsb > worst.weightLsb) worst = found;
    }
  }
  return worst;
}
