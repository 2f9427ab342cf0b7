// Spreads scenarios over a worker pool. The split into tasks is fixed, so threads cannot change a result.

import { availableParallelism } from "node:os";
import { Tinypool } from "tinypool";
import { type Estimate, estimateOf, mergeTally, total } from "../math/statistics.js";
import { MEASURES, type Measure } from "./downlink.js";
import { checkScenario, estimatedSeconds } from "./feasibility.js";
import { blockCount, type Scenario } from "./scenario.js";
import { emptyTallies, runTask, type Tallies, type Task } from "./trials.js";

export type Point = { scenario: Scenario; sumRate: Estimate } & Partial<Record<Measure, Estimate>>;

export interface RunOptions {
  /** By default one for each core. 0 runs in this thread. */
  threads?: number;
  /** Stops the run, which then gives the points that are finished. */
  signal?: AbortSignal;
  onProgress?(share: number): void;
}

const TASK_SECONDS = 0.1;
const MAX_TASKS = 256;

/** Starting the workers takes about this long. */
const POOL_SECONDS = 0.2;

function tasksOf(scenario: Scenario): Task[] {
  const blocks = blockCount(scenario);
  const perTask = Math.ceil(blocks / Math.min(MAX_TASKS, Math.ceil(estimatedSeconds(scenario) / TASK_SECONDS)));
  return Array.from({ length: Math.ceil(blocks / perTask) }, (_, i) => ({
    scenario,
    firstBlock: i * perTask,
    endBlock: Math.min(blocks, (i + 1) * perTask),
  }));
}

function pointOf(scenario: Scenario, parts: Tallies[]): Point {
  const tallies = emptyTallies();
  const point: Point = { scenario, sumRate: { mean: 0, stdError: 0 } };
  for (const measure of MEASURES) {
    for (const part of parts) mergeTally(tallies[measure], part[measure]);
    if (tallies[measure].blocks > 1) point[measure] = estimateOf(tallies[measure]);
  }
  return point;
}

/** A point for each scenario, in their order; undefined for those that an abort cut short. */
export async function simulate(scenarios: Scenario[], options: RunOptions = {}): Promise<(Point | undefined)[]> {
  scenarios.forEach(checkScenario);
  const { signal, onProgress } = options;
  const seconds = total(scenarios.map(estimatedSeconds));
  const threads = options.threads ?? (seconds > POOL_SECONDS ? availableParallelism() : 0);
  const filename = new URL("./trials.js", import.meta.url).href;
  const pool =
    threads > 0 ? new Tinypool({ filename, name: runTask.name, minThreads: threads, maxThreads: threads }) : undefined;
  const aborted = new Promise<undefined>((resolve) => signal?.addEventListener("abort", () => resolve(undefined)));

  const points: (Point | undefined)[] = scenarios.map(() => undefined);
  let secondsDone = 0;
  const queue = (function* (): Generator<() => Promise<void>> {
    for (const [i, scenario] of scenarios.entries()) {
      const tasks = tasksOf(scenario);
      const parts: Tallies[] = [];
      let pending = tasks.length;
      for (const [t, task] of tasks.entries()) {
        yield async () => {
          parts[t] = pool ? await pool.run(task) : runTask(task);
          if (--pending === 0) points[i] = pointOf(scenario, parts);
          secondsDone += estimatedSeconds(scenario) / tasks.length;
          onProgress?.(secondsDone / seconds);
        };
      }
    }
  })();
  const drain = async (): Promise<void> => {
    for (let job = queue.next(); !job.done && !signal?.aborted; job = queue.next()) await job.value();
  };

  try {
    // Two tasks a thread, so that none waits for its next.
    await Promise.race([Promise.all(Array.from({ length: Math.max(1, 2 * threads) }, drain)), aborted]);
    return [...points];
  } finally {
    await pool?.destroy();
  }
}
