// The staged codebook that holds a rate gap: found by measuring the kernel's mean error, which has no closed form.

import { feedbackBits, gapBoundAtError, type Link } from "../math/closed-forms.js";
import { meanOf } from "../math/statistics.js";
import { quantizeChannels, rayleighChannels } from "../mobile/channels.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import {
  MIN_STAGED_BITS,
  mostStagedBits,
  STAGE_BITS,
  stagedCodebook,
  stagedTable,
} from "../schemes/staged/codebook.js";
import { LEAST_ERROR_AT_16 } from "../schemes/staged/resolution.js";

interface Measured {
  workspaceBytes: number;
  meanError: number;
  /** The paper's bound at that error and two standard errors more. */
  gapBound: number;
}

/** Its own measurements are those of the 32-bit search, which always holds the gap. */
export interface StagedPlan extends Measured {
  codebook: string;
  bits: number;
  rank: number;
  width: number;
  codebookBytes: number;
  /** 16 where that quicker search holds the gap too. `at16` then has its measurements. */
  precision: number;
  at16?: Measured;
}

const TRIALS = 3000;

/** A microcontroller would sooner send four bits more than search wider than the first of these. */
const WIDTH_CLASSES = [
  [1, 2, 4, 8, 16],
  [32, 64],
];

/** The fewest bits, and then the least width. Undefined where no staged codebook is enough. */
export function planStaged(kernel: HarnessKernel, link: Link, gap: number): StagedPlan | undefined {
  const { tx, rx } = link;
  const channels = quantizeChannels(rayleighChannels(tx, rx, TRIALS, 1).part(0, TRIALS));
  const least = Math.max(MIN_STAGED_BITS, STAGE_BITS * Math.floor(feedbackBits(link, gap) / STAGE_BITS));
  for (const widths of WIDTH_CLASSES) {
    for (let bits = least; bits <= mostStagedBits(tx, rx); bits += STAGE_BITS) {
      const codebook = stagedCodebook({ tx, bits, rank: rx });
      const measure = (width: number, precision = 32): Measured => {
        const mobile = kernel.mobile(codebook, { rx, width, precision });
        const { mean, stdError } = meanOf(mobile.decide(channels).error);
        const gapBound = gapBoundAtError(link, mean + 2 * stdError);
        return { workspaceBytes: mobile.workspace.bytes, meanError: mean, gapBound };
      };
      const holds = (width: number): boolean => measure(width).gapBound <= gap;
      const width = holds(widths[widths.length - 1]) && widths.find(holds);
      if (!width) continue;
      const at16 = measure(width, 16);
      return {
        codebook: `staged:${bits}`,
        bits,
        rank: rx,
        width,
        codebookBytes: stagedTable(codebook).byteLength,
        ...measure(width),
        ...(at16.gapBound <= gap && at16.meanError > LEAST_ERROR_AT_16 ? { precision: 16, at16 } : { precision: 32 }),
      };
    }
  }
  return undefined;
}
