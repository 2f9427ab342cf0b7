// An upper bound on a function's cycles: its dearest path, with every branch free to go either way, and every loop
// making its most rounds each time. docs/cycles.md says why the rounds that were seen are the most.

import type { Instruction } from "./disassembly.js";
import { type Edge, isLoop, type Loop, type Region, type Routine, type Step } from "./flow.js";
import type { Context, Rounds } from "./rounds.js";
import { type Cycles, priced, type Timing } from "./timings.js";

export interface Bound extends Cycles {
  instructions: number;
}

/** The cost of a path that leads nowhere: into a trap, or through a loop that serves another shape or codebook. */
const IMPOSSIBLE = Number.NEGATIVE_INFINITY;

/** Where a return goes is not known here, so it takes the dearest target: a wide instruction astride two words. */
const DEAREST_TARGET = { address: 2, bytes: 4 } as Instruction;

/** A Cortex-M0+ divides in the compiler's library, which finds 8 bits of the quotient in each pass of its loop. */
const DIVISION = /^__(u?divsi3|aeabi_u?idiv)/;
const DIVISION_PASSES = 4;

type Price = (step: Step, edge: Edge) => number;

function priceIn(count: keyof Cycles, timing: Timing): Price {
  return ({ instruction, sources }, { to, isTaken, callee }) => {
    const known = callee === undefined ? to?.instruction : undefined;
    const target = isTaken ? (known ?? DEAREST_TARGET) : undefined;
    const befores = sources.map(({ step, edge }) => (edge.isTaken ? undefined : step.instruction));
    const costs = (befores.length > 0 ? befores : [undefined]).map((before) =>
      priced(timing, instruction, before, target),
    );
    return Math.max(...costs.map((cost) => cost[count]));
  };
}

class DearestPath {
  /** For the functions that were never seen on some chain of calls. */
  private readonly unseen = new Map<Routine, number>();

  constructor(
    private readonly rounds: Rounds,
    private readonly price: Price,
  ) {}

  ofRoutine(routine: Routine, context?: Context): number {
    const known = context ? undefined : this.unseen.get(routine);
    if (known !== undefined) return known;
    const cost = this.across(routine, [], this.costsOf(routine, context), ({ to }) => !to).get(routine.entry);
    if (!context) this.unseen.set(routine, cost ?? IMPOSSIBLE);
    return cost ?? IMPOSSIBLE;
  }

  private mostRounds(loop: Loop, context?: Context): number {
    const seen = this.rounds.most(loop, context);
    const isDivision = DIVISION.test(loop.entries[0].instruction.owner);
    return isDivision ? Math.max(seen, DIVISION_PASSES * loop.entries.length) : seen;
  }

  /** For each part of a region, the edges that leave it, and what it costs up to the end of each. */
  private costsOf({ parts }: Region, context?: Context): [Edge, number][][] {
    return parts.map((part) => (isLoop(part) ? this.exitsOfLoop(part, context) : this.exitsOfStep(part, context)));
  }

  private exitsOfStep(step: Step, context?: Context): [Edge, number][] {
    return step.edges.map((edge) => {
      const callee = edge.callee === undefined ? undefined : this.rounds.flow.routineAt(edge.callee);
      return [edge, this.price(step, edge) + (callee ? this.ofRoutine(callee, context?.callees.get(step)) : 0)];
    });
  }

  private exitsOfLoop(loop: Loop, context?: Context): [Edge, number][] {
    const rounds = this.mostRounds(loop, context);
    if (rounds === 0) return [];
    const phases = context?.phases.get(loop);
    const first = this.oneRound(loop, phases?.first ?? context);
    if (rounds === 1) return first.exits;
    const later = phases ? this.oneRound(loop, phases.later) : first;
    const beforeLast = first.again + (rounds - 2) * Math.max(later.again, 0);
    return [...first.exits, ...later.exits.map(([exit, cost]): [Edge, number] => [exit, beforeLast + cost])];
  }

  /** The dearest round that leads to another, and the dearest that leaves by each exit. */
  private oneRound(loop: Loop, context?: Context): { again: number; exits: [Edge, number][] } {
    const costs = this.costsOf(loop, context);
    const dearestTo = (isGoal: (edge: Edge) => boolean): number => {
      const from = this.across(loop, loop.entries, costs, isGoal);
      return Math.max(...loop.entries.map((entry) => from.get(entry) ?? IMPOSSIBLE));
    };
    const exits = new Set(costs.flat().flatMap(([edge]) => (edge.to && loop.steps.has(edge.to) ? [] : [edge])));
    return {
      again: dearestTo(({ to }) => to?.heads === loop),
      exits: [...exits].map((exit) => [exit, dearestTo((edge) => edge === exit)]),
    };
  }

  /** The dearest way from each step of a region to the end of a goal, without passing one of `entries`. */
  private across(
    { parts }: Region,
    entries: Step[],
    costs: [Edge, number][][],
    isGoal: (edge: Edge) => boolean,
  ): Map<Step, number> {
    const from = new Map<Step, number>();
    const after = (edge: Edge): number => {
      if (isGoal(edge)) return 0;
      return edge.to && !entries.includes(edge.to) ? (from.get(edge.to) ?? IMPOSSIBLE) : IMPOSSIBLE;
    };
    for (const [i, part] of parts.entries()) {
      const dearest = Math.max(...costs[i].map(([edge, cost]) => cost + after(edge)));
      for (const step of isLoop(part) ? part.entries : [part]) from.set(step, dearest);
    }
    return from;
  }
}

export function boundOf(rounds: Rounds, timing: Timing): Bound {
  const by = (price: Price): number => new DearestPath(rounds, price).ofRoutine(rounds.routine, rounds.context);
  return {
    low: by(priceIn("low", timing)),
    nominal: by(priceIn("nominal", timing)),
    high: by(priceIn("high", timing)),
    instructions: by(() => 1),
  };
}
