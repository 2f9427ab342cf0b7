// Every way that control can go through a compiled function, and the loops that those ways form.

import type { Instruction } from "./disassembly.js";

export interface Edge {
  /** Absent for a return. */
  to?: Step;
  /** Whether it is a branch, and not the way on to the next instruction. */
  isTaken: boolean;
  /** The address of a function that runs on the way. */
  callee?: number;
}

/** One instruction. It has no edge if the program cannot go on from there, as from a trap. */
export interface Step {
  instruction: Instruction;
  edges: Edge[];
  sources: { step: Step; edge: Edge }[];
  /** The loop of which each visit here begins a round. */
  heads?: Loop;
}

/** Steps that can all reach each other. */
export interface Loop extends Region {
  /** Those by which it can be entered. A compiler may give a loop several. */
  entries: Step[];
}

export interface Region {
  steps: Set<Step>;
  /** Its inner loops, and the steps that are in none of them. Each leads only to those before it, or to an entry. */
  parts: (Step | Loop)[];
}

export interface Routine extends Region {
  entry: Step;
  stepAt: Map<number, Step>;
}

export function isLoop(part: Step | Loop): part is Loop {
  return "entries" in part;
}

function isReturn({ name, operands }: Instruction): boolean {
  if (name === "bx") return operands === "lr";
  if (name === "ldr") return operands.startsWith("pc, [sp]");
  return /^(pop|ldm)/.test(name) && /\bpc\}/.test(operands);
}

/** A jump through a table. The kernel has those only for choices among sizes. */
export function isComputedJump(instruction: Instruction): boolean {
  const { name, operands } = instruction;
  return !isReturn(instruction) && (/^(tb[bh]|bx)$/.test(name) || operands.startsWith("pc,"));
}

/** A trap, or data that follows a call which does not return. */
function isDeadEnd({ name }: Instruction): boolean {
  return name === "udf" || name === "bkpt" || name === "";
}

/** Each step's group of those that it can reach and be reached from, by Kosaraju's method. Later groups come first. */
function components(steps: Set<Step>, follows: (to: Step) => boolean): Step[][] {
  const finished: Step[] = [];
  const seen = new Set<Step>();
  for (const start of steps) {
    if (seen.has(start)) continue;
    seen.add(start);
    // A function can be longer than the engine's stack is deep, so the path is a list.
    for (const path = [start]; path.length > 0; ) {
      const next = path[path.length - 1].edges.find(({ to }) => to && follows(to) && !seen.has(to))?.to;
      if (next) {
        seen.add(next);
        path.push(next);
      } else finished.push(...path.splice(-1));
    }
  }
  const groups: Step[][] = [];
  for (const start of finished.reverse()) {
    if (!seen.delete(start)) continue;
    const group = [start];
    for (const member of group) {
      if (!follows(member)) continue;
      for (const { step } of member.sources) if (seen.delete(step)) group.push(step);
    }
    groups.push(group);
  }
  return groups.reverse();
}

/** With the ways back to `entries` cut, what still forms a circle is an inner loop. */
function partsOf(steps: Set<Step>, entries: Step[], start: Step): Region["parts"] {
  const follows = (to: Step): boolean => steps.has(to) && !entries.includes(to);
  return components(steps, follows).map((group) => {
    const [first] = group;
    if (group.length === 1 && !(follows(first) && first.edges.some(({ to }) => to === first))) return first;
    const members = new Set(group);
    const own = group.filter((step) => step === start || step.sources.some((source) => !members.has(source.step)));
    const loop: Loop = { steps: members, entries: own, parts: partsOf(members, own, start) };
    for (const step of own) step.heads = loop;
    return loop;
  });
}

/** A program's functions, each worked out when it is first asked for. */
export class Flow {
  private readonly routines = new Map<number, Routine>();

  /** `computedTargets` has, for each computed jump, where it was seen to go. */
  constructor(
    private readonly code: Map<number, Instruction>,
    private readonly computedTargets: Map<number, Set<number>>,
  ) {}

  routineAt(address: number): Routine {
    const routine = this.routines.get(address) ?? this.build(address);
    this.routines.set(address, routine);
    return routine;
  }

  /** Where an instruction can lead: an address, or none for a return. */
  private exitsOf(instruction: Instruction): (Omit<Edge, "to"> & { address?: number })[] {
    const { address, bytes, name, operands, owner, isConditional, hasCondition } = instruction;
    if (isDeadEnd(instruction)) return [];
    const onward = { address: address + bytes, isTaken: false };
    const orOnward = isConditional || hasCondition ? [onward] : [];
    if (isReturn(instruction)) return [{ isTaken: true }, ...orOnward];
    if (isComputedJump(instruction))
      return [...(this.computedTargets.get(address) ?? [])].map((target) => ({ address: target, isTaken: true }));
    if (name === "blx") throw new Error(`${owner} calls through a register, which no bound can follow`);
    if (!/^(b|bl|cbn?z)$/.test(name)) return [onward];
    const target = Number.parseInt(operands.split(",").at(-1) ?? "", 16);
    // A Cortex-M0+ has no long jump, and uses BL within a function instead.
    const isCall = name === "bl" && this.code.get(target)?.owner !== owner;
    return [isCall ? { ...onward, isTaken: true, callee: target } : { address: target, isTaken: true }, ...orOnward];
  }

  /** A jump into another function makes that a part of this one. */
  private build(start: number): Routine {
    const stepAt = new Map<number, Step>();
    const visit = (address: number): Step => {
      const instruction = this.code.get(address) ?? { ...(this.code.get(start) as Instruction), address, name: "" };
      const step = stepAt.get(address) ?? { instruction, edges: [], sources: [] };
      stepAt.set(address, step);
      return step;
    };
    const entry = visit(start);
    for (const step of stepAt.values()) {
      step.edges = this.exitsOf(step.instruction).map(({ address, ...edge }) => ({
        ...edge,
        to: address === undefined ? undefined : visit(address),
      }));
      for (const edge of step.edges) edge.to?.sources.push({ step, edge });
    }
    const steps = new Set(stepAt.values());
    return { entry, stepAt, steps, parts: partsOf(steps, [], entry) };
  }
}
