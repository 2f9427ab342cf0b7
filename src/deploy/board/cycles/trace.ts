// Prices the code that ran, from the log of `qemu -d in_asm,exec,nochain`. That needs no plugin, and so no match
// between QEMU's version and ours. The log gives each block's extent once, and then a line each time that it runs.
//
// What is priced is each call of a function whose name begins with "measured", up to the return to its caller.

import { InputError } from "../../../input-error.js";
import type { Instruction } from "./disassembly.js";
import type { Path } from "./rounds.js";
import { addCycles, type Cycles, NO_CYCLES, priced, type Timing } from "./timings.js";

export interface MeasuredCall extends Cycles {
  instructions: number;
  /** Nominal cycles. */
  byFunction: Record<string, number>;
}

/** One way through a block: how it was entered, and which block came next. */
interface Passage {
  instructions: number;
  cycles: Cycles;
  owner: string;
}

/** The block's address is the second field, in QEMU 6 to 10. */
const EXECUTED = /^Trace \d+: \S+ \[[\da-f]+\/([\da-f]+)\//;
/** An instruction of a new block. A QEMU without a disassembler gives the first alone, and then the block's bytes. */
const TRANSLATED = /^0x([\da-f]+):|^OBJD-T: ([\da-f]+)/;

/** The board's code lies below this, so two addresses make one number. */
const ADDRESSES = 2 ** 22;

export class TraceReader {
  readonly calls: MeasuredCall[] = [];
  /** The way that each call took, where that was asked for. */
  readonly paths: Path[] = [];
  private readonly blockEnds = new Map<number, number>();
  private newBlock?: { start: number; end: number };
  /** The block in hand, and the instruction that ran into it without a branch. */
  private block = 0;
  private before?: Instruction;
  private call?: { caller?: string; counts: Map<Passage, number> };
  private readonly passages = new Map<number, Passage>();
  private readonly byEnd = new Map<number, Instruction>();

  constructor(
    readonly code: Map<number, Instruction>,
    private readonly timing: Timing,
    private readonly keepsPaths = false,
  ) {
    for (const instruction of code.values()) this.byEnd.set(instruction.address + instruction.bytes, instruction);
  }

  read(line: string): void {
    const executed = EXECUTED.exec(line);
    if (executed) this.enter(Number.parseInt(executed[1], 16));
    else this.noteTranslation(line);
  }

  private noteTranslation(line: string): void {
    if (line.startsWith("IN:")) this.newBlock = undefined;
    const [, hex, bytes] = TRANSLATED.exec(line) ?? [];
    if (hex === undefined && bytes === undefined) return;
    const at = hex === undefined ? (this.newBlock?.end ?? 0) : Number.parseInt(hex, 16);
    this.newBlock = { start: this.newBlock?.start ?? at, end: at + (bytes?.length ?? 0) / 2 };
    this.blockEnds.set(this.newBlock.start, this.newBlock.end + (bytes ? 0 : this.at(at).bytes));
  }

  private at(address: number): Instruction {
    const instruction = this.code.get(address);
    if (!instruction) throw new Error(`the program ran 0x${address.toString(16)}, which objdump does not list`);
    return instruction;
  }

  private enter(next: number): void {
    const { call, block } = this;
    const { owner } = this.at(next);
    if (call) {
      const key = 2 * (block * ADDRESSES + next) + Number(this.before !== undefined);
      const passage = this.passages.get(key) ?? this.priced(key, next);
      call.counts.set(passage, (call.counts.get(passage) ?? 0) + 1);
      this.paths.at(-1)?.starts.push(block);
      if (owner === call.caller) this.finish(call.counts);
    } else if (owner.startsWith("measured")) {
      this.call = { caller: this.at(block).owner, counts: new Map() };
      if (this.keepsPaths) this.paths.push({ starts: [], ends: this.blockEnds });
    }
    this.before = this.blockEnds.get(block) === next ? this.byEnd.get(next) : undefined;
    this.block = next;
  }

  private priced(key: number, next: number): Passage {
    const end = this.blockEnds.get(this.block);
    if (end === undefined) throw new InputError("this QEMU does not log its blocks with -d in_asm; use QEMU 6 to 10");
    const passage = { instructions: 0, cycles: NO_CYCLES, owner: this.at(this.block).owner };
    for (let address = this.block, before = this.before; address < end; passage.instructions++) {
      const instruction = this.at(address);
      address += instruction.bytes;
      // A branch that always goes refills the pipeline, even to the next address.
      const alwaysGoes = /^(bl|blx|bx)$/.test(instruction.name) && !instruction.isConditional;
      const target = address === end && (next !== end || alwaysGoes) ? this.at(next) : undefined;
      passage.cycles = addCycles(passage.cycles, priced(this.timing, instruction, before, target));
      before = instruction;
    }
    this.passages.set(key, passage);
    return passage;
  }

  private finish(counts: Map<Passage, number>): void {
    let cycles = NO_CYCLES;
    let instructions = 0;
    const byFunction: Record<string, number> = {};
    for (const [passage, count] of counts) {
      cycles = addCycles(cycles, passage.cycles, count);
      instructions += count * passage.instructions;
      byFunction[passage.owner] = (byFunction[passage.owner] ?? 0) + count * passage.cycles.nominal;
    }
    this.calls.push({ ...cycles, instructions, byFunction });
    this.call = undefined;
  }
}
