// What the host benchmarks share. Contenders take turns and each keeps its best, so a busy machine slows them alike.

import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { grouped } from "../../build/lib/cli/views/text.js";
import { timeRounds } from "../../build/lib/deploy/profile/timing.js";
import { loadKernel, quantizeChannels } from "../../build/lib/index.js";
import { rayleighChannels } from "../../build/lib/mobile/channels.js";

export const simd = await loadKernel({ build: "simd" });

export function rayleigh(tx, rx, count, options = {}) {
  return quantizeChannels(rayleighChannels(tx, rx, count, 1).part(0, count), options);
}

/** A function that runs a native baseline once and gives its nanoseconds, or nothing where it cannot be built. */
export function native(source, march, macros) {
  if (march !== "native" && process.arch !== "x64") return undefined;
  mkdirSync("build/bench", { recursive: true });
  const program = `build/bench/${[source, march, ...Object.values(macros)].join("-")}`;
  const defines = Object.entries(macros).map(([name, value]) => `-D${name}=${value}`);
  execFileSync("cc", [
    "-O3",
    `-march=${march}`,
    "-ffast-math",
    ...defines,
    `tests/bench/${source}.c`,
    "-lm",
    "-o",
    program,
  ]);
  return () => {
    const output = execFileSync(program, { encoding: "utf8" });
    return output.startsWith("{") ? JSON.parse(output).nsPerDecision : Number.parseFloat(output);
  };
}

export const decisionTimer = (mobile, channels) => () => timeRounds(mobile, channels, 0.1)[0];

/** A function that gives the nanoseconds of the quickest of many calls of `run`. */
export const callTimer = (run) => () => {
  let best = Infinity;
  for (const end = performance.now() + 100; performance.now() < end; ) {
    const start = performance.now();
    run();
    best = Math.min(best, performance.now() - start);
  }
  return 1e6 * best;
};

/** For each record of timers, the record of their best times. */
export function race(rows, turns = 5) {
  const best = rows.map(() => ({}));
  for (let turn = 0; turn < turns; turn++) {
    for (const [i, timers] of rows.entries()) {
      for (const [name, time] of Object.entries(timers))
        if (time) best[i][name] = Math.min(best[i][name] ?? Infinity, time());
    }
  }
  return best;
}

export const fixed = (value, digits = 2) => (Number.isFinite(value) ? value.toFixed(digits) : "");
export const microseconds = (ns) => (ns < 1e5 ? (ns / 1000).toPrecision(3) : ns ? grouped(ns / 1000) : "");
