// How many rounds each loop of a program can make, from the paths that some calls took.

import type { Instruction } from "./disassembly.js";
import { Flow, isComputedJump, type Loop, type Routine, type Step } from "./flow.js";

/** The blocks that one call ran, in order. A block is a run of instructions that is entered at its first. */
export interface Path {
  starts: number[];
  /** From a block's first address to the one after its last. */
  ends: Map<number, number>;
}

/** A run of a loop lasts from when it is entered until it is left. */
interface Runs {
  count: number;
  rounds: number;
  longest: number;
}

/** Code as it is reached by one chain of calls. The same loop may be long on one chain, and short on another. */
export class Context {
  readonly runs = new Map<Loop, Runs>();
  /** By the step that calls them. */
  readonly callees = new Map<Step, Context>();
  /**
   * The first round of each outermost loop that repeats, and its later ones, are contexts of their own. A staged
   * search needs that: its first stage has many vectors and one survivor, and its later ones the reverse.
   */
  readonly phases = new Map<Loop, { first: Context; later: Context }>();

  constructor(readonly isInPhase: boolean) {}
}

/** A function that is running. */
interface Frame {
  routine: Routine;
  context: Context;
  /** Present while a loop with phases runs. */
  phase?: { loop: Loop; context: Context };
  last?: Step;
  /** The rounds so far of each loop that is running. */
  counts: Map<Loop, number>;
}

function computedTargets(code: Map<number, Instruction>, paths: Path[]): Map<number, Set<number>> {
  const jumps = [...code.values()].filter(isComputedJump);
  const jumpEndingAt = new Map(jumps.map(({ address, bytes }) => [address + bytes, address]));
  const targets = new Map(jumps.map(({ address }) => [address, new Set<number>()]));
  for (const { starts, ends } of paths) {
    for (let i = 1; i < starts.length; i++) {
      const jump = jumpEndingAt.get(ends.get(starts[i - 1]) ?? 0);
      if (jump !== undefined) targets.get(jump)?.add(starts[i]);
    }
  }
  return targets;
}

export class Rounds {
  readonly flow: Flow;
  readonly routine: Routine;
  readonly context = new Context(false);
  /** The most that each loop made in any context. */
  private readonly anywhere = new Map<Loop, number>();

  /** The paths are calls of one function. */
  constructor(code: Map<number, Instruction>, paths: Path[]) {
    this.flow = new Flow(code, computedTargets(code, paths));
    this.routine = this.flow.routineAt(paths[0].starts[0]);
    // The first pass only finds which loops repeat.
    for (const context of [new Context(true), this.context]) for (const path of paths) this.follow(path, context);
  }

  /** A loop that always made as many rounds in a context makes so many there. Any other may be as long as anywhere. */
  most(loop: Loop, context?: Context): number {
    const runs = context?.runs.get(loop);
    return runs && runs.rounds === runs.count * runs.longest ? runs.longest : (this.anywhere.get(loop) ?? 0);
  }

  private follow({ starts, ends }: Path, context: Context): void {
    const frames: Frame[] = [{ routine: this.routine, context, counts: new Map() }];
    for (const start of starts) {
      this.moveTo(frames, start);
      const frame = frames[frames.length - 1];
      for (let address = start, end = ends.get(start) ?? start; address < end; ) {
        const step = frame.routine.stepAt.get(address);
        if (!step) throw new Error(`the program ran 0x${address.toString(16)}, to which its code shows no way`);
        if (frame.phase && !frame.phase.loop.steps.has(step)) frame.phase = undefined;
        if (step.heads) this.beginRound(frame, step.heads);
        frame.last = step;
        address += step.instruction.bytes;
      }
    }
  }

  /** Enters or leaves a function, if that is how the last step led to `address`. */
  private moveTo(frames: Frame[], address: number): void {
    const { context, phase, last } = frames[frames.length - 1];
    if (last?.edges.some(({ callee }) => callee === address)) {
      const { callees, isInPhase } = phase?.context ?? context;
      const callee = callees.get(last) ?? new Context(isInPhase);
      callees.set(last, callee);
      frames.push({ routine: this.flow.routineAt(address), context: callee, counts: new Map() });
    } else if (last && !last.edges.some(({ to }) => to?.instruction.address === address)) frames.pop();
  }

  private beginRound(frame: Frame, loop: Loop): void {
    const { last, counts, phase } = frame;
    const count = last && loop.steps.has(last) ? (counts.get(loop) ?? 0) + 1 : 1;
    counts.set(loop, count);
    const context = phase && phase.loop !== loop ? phase.context : frame.context;
    const mostAnywhere = this.anywhere.get(loop) ?? 0;
    if (count > mostAnywhere) this.anywhere.set(loop, count);
    const runs = context.runs.get(loop) ?? { count: 0, rounds: 0, longest: 0 };
    context.runs.set(loop, runs);
    runs.count += Number(count === 1);
    runs.rounds++;
    runs.longest = Math.max(runs.longest, count);
    if (context.isInPhase || mostAnywhere < 2) return;
    const phases = context.phases.get(loop) ?? { first: new Context(true), later: new Context(true) };
    context.phases.set(loop, phases);
    frame.phase = { loop, context: count === 1 ? phases.first : phases.later };
  }
}
