// What some trials cost on the board. Every trial's instructions are counted. Tracing is far slower, so only some
// trials are traced, and their cycles for each instruction give the mean of all.

import { InputError } from "../../../input-error.js";
import type { FolderFiles } from "../../../io/writers/folder.js";
import { total } from "../../../math/statistics.js";
import type { Linker, Reports } from "../qemu.js";
import { addCycles, type Cycles, NO_CYCLES } from "./timings.js";
import type { MeasuredCall } from "./trace.js";

/** Trials that each make one measured call, and report its `instructions`. */
export interface Trials {
  count: number;
  /** A program that runs the trials with these numbers. */
  program(numbers: number[]): FolderFiles;
}

export interface Measurement {
  reports: Reports;
  meanInstructions: number;
  mostInstructions: number;
  mean: Cycles;
  /** The slowest of the traced trials, which include the one with the most instructions. */
  most: Cycles;
  /** The nominal mean, from the dearest function down. */
  byFunction: Record<string, number>;
  tracedTrials: number;
}

/** Tracing so many instructions takes about two seconds. */
export const USUAL_TRACE = 12e6;

/** The timer also counts the call itself, and the loading of its arguments. */
const CALL_INSTRUCTIONS = 16;

export async function countInstructions(link: Linker, { count, program }: Trials): Promise<Reports> {
  return (await link(program([...Array(count).keys()]))).run();
}

/** Traces the first trials, up to `budget` instructions, and the one with the most. `counted` saves a run. */
export async function measureTrials(
  link: Linker,
  trials: Trials,
  budget = USUAL_TRACE,
  counted?: Reports,
): Promise<Measurement> {
  const reports = counted ?? (await countInstructions(link, trials));
  const counts = reports.instructions;
  const meanInstructions = total(counts) / counts.length;
  const mostInstructions = Math.max(...counts);
  const first = [...counts.keys()].slice(0, Math.floor(budget / meanInstructions));
  const numbers = [...new Set([...first, counts.indexOf(mostInstructions)])];
  const calls = await (await link(trials.program(numbers))).trace();
  const isWhole = (call: MeasuredCall, i: number): boolean =>
    Math.abs(call.instructions - counts[numbers[i]]) <= CALL_INSTRUCTIONS;
  if (calls.length !== numbers.length || !calls.every(isWhole))
    throw new InputError(
      "this QEMU's log of blocks does not add up to its own count of instructions; use QEMU 6 to 10",
    );

  const typical = calls.slice(0, Math.max(1, first.length));
  const share = meanInstructions / total(typical.map((_, i) => counts[numbers[i]]));
  const byFunction: Record<string, number> = {};
  for (const [name, cycles] of typical.flatMap((call) => Object.entries(call.byFunction))) {
    // The compiler names a function's specialised copies with a suffix.
    const plain = name.replace(/^kernel_|\..*/g, "");
    byFunction[plain] = (byFunction[plain] ?? 0) + share * cycles;
  }
  const { low, nominal, high } = calls.reduce((most, call) => (call.nominal > most.nominal ? call : most));
  return {
    reports,
    meanInstructions,
    mostInstructions,
    mean: typical.reduce<Cycles>((sum, call) => addCycles(sum, call, share), NO_CYCLES),
    most: { low, nominal, high },
    byFunction: Object.fromEntries(Object.entries(byFunction).sort((a, b) => b[1] - a[1])),
    tracedTrials: calls.length,
  };
}
