// The staged codebook that holds a rate gap: found by measuring the kernel's mean error, which has no closed form.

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
import { feedbackBits, gapBoundAtError, type Link } from "../theory/closed-forms.js";

export interface StagedPlan {
  codebook: string;
  bits: number;
  rank: number;
  width: number;
  codebookBytes: number;
  workspaceBytes: number;
  meanError: number;
  /** The paper's bound at that error and two standard errors more. */
  gapBound: number;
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
      const measure = (width: number): StagedPlan => {
        const mobile = kernel.mobile(codebook, { rx, width });
        const { mean, stdError } = meanOf(mobile.decide(channels).error);
        const bytes = { codebookBytes: stagedTable(codebook).byteLength, workspaceBytes: mobile.workspace.bytes };
        return {
          codebook: `staged:${bits}`,
          bits,
          rank: rx,
          width,
          ...bytes,
          meanError: mean,
          gapBound: gapBoundAtError(link, mean + 2 * stdError),
        };
      };
      if (measure(widths[widths.length - 1]).gapBound <= gap)
        return widths.map(measure).find(({ gapBound }) => gapBound <= gap);
    }
  }
  return undefined;
}
