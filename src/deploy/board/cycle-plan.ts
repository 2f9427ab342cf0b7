// The codebook and the search with the best sum rate whose decision fits a budget of cycles. Each candidate's cycles
// are measured on the emulated core, and its rate on the kernel.

import type { Link } from "../../math/closed-forms.js";
import { UNKNOWN } from "../../math/curves.js";
import type { Estimate } from "../../math/statistics.js";
import type { Q15Channels } from "../../mobile/channels.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import type { AnyCodebook, SearchOptions } from "../../schemes/codebooks.js";
import type { Scheme } from "../../schemes/scheme.js";
import { familyOfName } from "../../schemes/schemes.js";
import {
  defaultRank,
  MIN_STAGED_BITS,
  mostStagedBits,
  STAGE_BITS,
  stagedCodebook,
} from "../../schemes/staged/codebook.js";
import { resolutionWarning } from "../../schemes/staged/resolution.js";
import { seriesOf } from "../../simulation/request.js";
import { simulate } from "../../simulation/runner.js";
import type { Deployment } from "../deployment.js";
import { deploy } from "../deployment.js";
import { decisionTrials, kernelFiles } from "./board-profile.js";
import type { Measurement } from "./cycles/measure.js";
import { countInstructions, measureTrials } from "./cycles/measure.js";
import type { Core, Linker } from "./qemu.js";
import { withLibrary } from "./qemu.js";

export interface CycleBudget {
  core: Core;
  /** For the nominal cycles of the slowest trial, with bounds checks off. */
  maxCycles: number;
}

export interface CycleChoice extends SearchOptions {
  codebook: string;
  mostCycles: number;
  cyclesPerDecision: number;
  sumRate: Estimate;
}

/** Codebooks of one kind, from the cheapest up. */
interface Ladder {
  names: string[];
  options: SearchOptions;
}

const WIDTHS = [1, 2, 4, 8, 16, 32, 64];

/** A longer list takes more flash than a small core has, and a staged codebook beats it. */
const MOST_LISTED_BITS = 12;

const RATE_TRIALS = 3000;

/** The 16-bit search is the quicker, so the 32-bit one is tried only on the codebooks that are too fine for it. */
function laddersOf({ tx, rx }: Link, precision: number): Ladder[] {
  const stages = (mostStagedBits(tx, defaultRank(tx, rx)) - MIN_STAGED_BITS) / STAGE_BITS + 1;
  const sizes = Array.from({ length: stages }, (_, i) => MIN_STAGED_BITS + STAGE_BITS * i);
  const staged = WIDTHS.map((width) => {
    const tooFine = sizes.find((bits) => resolutionWarning(stagedCodebook({ tx, rx, bits }), width, rx)) ?? Infinity;
    const own = sizes.filter((bits) => (bits < tooFine ? 16 : 32) === precision);
    return { names: own.map((bits) => `staged:${bits}`), options: { width, precision } };
  });
  const listed = { names: Array.from({ length: MOST_LISTED_BITS }, (_, i) => `rvq:${i + 1}`), options: {} };
  return precision === 16 ? staged : [listed, ...staged];
}

/** The largest codebook of each ladder that fits, from the best rate down. `channelsFor` gives a scheme's trials. */
export async function planCycles(
  kernel: HarnessKernel,
  link: Link,
  { core, maxCycles }: CycleBudget,
  channelsFor: (scheme: Scheme) => Q15Channels,
): Promise<CycleChoice[]> {
  const { tx, rx } = link;
  const deployed = (name: string, options: SearchOptions): Deployment =>
    deploy(kernel, familyOfName(name)?.open(name, { tx, rx, subbands: 1 }) as AnyCodebook, { rx, ...options });

  async function costIfItFits(linker: Linker, deployment: Deployment): Promise<Measurement | undefined> {
    const trials = decisionTrials(deployment, channelsFor(deployment.scheme), { boundsChecks: false });
    const counted = await countInstructions(linker, trials);
    // No decision takes fewer cycles than instructions, so these need no trace.
    if (Math.max(...counted.instructions) > maxCycles) return undefined;
    const cost = await measureTrials(linker, trials, 0, counted);
    return cost.most.nominal <= maxCycles ? cost : undefined;
  }

  async function climb(linker: Linker, { names, options }: Ladder): Promise<CycleChoice[]> {
    let best: { name: string; deployment: Deployment; cost: Measurement } | undefined;
    for (let low = 0, high = names.length; low < high; ) {
      const middle = (low + high) >> 1;
      const deployment = deployed(names[middle], options);
      const cost = await costIfItFits(linker, deployment);
      if (cost) [best, low] = [{ name: names[middle], deployment, cost }, middle + 1];
      else high = middle;
    }
    if (!best) return [];
    const { name, deployment, cost } = best;
    const [{ scenarios }] = seriesOf({
      ...link,
      ...options,
      codebook: deployment.codebook,
      engine: "wasm",
      trials: RATE_TRIALS,
    });
    const [{ sumRate } = { sumRate: UNKNOWN }] = await simulate(scenarios, { threads: 0 });
    return [
      { codebook: name, ...options, mostCycles: cost.most.nominal, cyclesPerDecision: cost.mean.nominal, sumRate },
    ];
  }

  // A library is compiled for one precision.
  const choices = await Promise.all(
    [32, 16].map((precision) =>
      withLibrary(kernelFiles(deployed(`staged:${MIN_STAGED_BITS}`, { precision }), false), { core }, (linker) =>
        Promise.all(laddersOf(link, precision).map((ladder) => climb(linker, ladder))),
      ),
    ),
  );
  return choices.flat(2).sort((a, b) => b.sumRate.mean - a.sumRate.mean);
}
