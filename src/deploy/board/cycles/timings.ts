// What each instruction costs with no wait states. The figures are those of the instruction set summaries in Arm's
// technical reference manuals for the Cortex-M4 and the Cortex-M0+. docs/cycles.md has them as a table.

import { InputError } from "../../../input-error.js";
import { type Instruction, listedWords, registersIn } from "./disassembly.js";

export interface Cycles {
  low: number;
  nominal: number;
  high: number;
}

/** `before` ran just before it with no branch between. `target` is where it branched to, if it did. */
export type Timing = (instruction: Instruction, before?: Instruction, target?: Instruction) => Cycles | undefined;

const cycles = (low: number, nominal = low, high = nominal): Cycles => ({ low, nominal, high });

export function addCycles(a: Cycles, b: Cycles, times = 1): Cycles {
  return cycles(a.low + times * b.low, a.nominal + times * b.nominal, a.high + times * b.high);
}

export const NO_CYCLES = cycles(0);

/** An instruction that the table lacks is an error, never a guess. */
export function priced(timing: Timing, instruction: Instruction, before?: Instruction, target?: Instruction): Cycles {
  const cost = timing(instruction, before, target);
  if (cost) return cost;
  const { name, operands, owner } = instruction;
  throw new InputError(`the table of cycles lacks "${name} ${operands}", which ${owner} has; try GCC 12`);
}

const oneOf = (patterns: string): RegExp => new RegExp(`^(${patterns.trim().split(/\s+/).join("|")})$`);

const LOAD = oneOf("ldr(s?[bh])?");
const STORE = oneOf("str[bh]?");
const MULTIPLE = oneOf("(ldm|stm)(ia|db)? push pop");
const BRANCH = oneOf("b bl bx blx cbn?z");
const SIMPLE_ON_BOTH = oneOf(`
  (adc|add|and|asr|bic|eor|lsl|lsr|mov|mul|mvn|neg|orr|ror|rsb|sbc|sub)s? adr cmn cmp tst nop rev(16|sh)? [su]xt[bh]`);
const SIMPLE_ON_M4 = oneOf(`
  (orn|rrx)s? addw subw mov[tw] teq bf[ci] [su]bfx clz rbit [su]sat(16)? [su]xta?(b|h|b16) pkh(bt|tb) sel
  [su](mull|mlal) umaal sm(ul|la|lal)[bt][bt] sm(ul|la)w[bt] sm(ua|us|la|ls|lal|lsl)dx? smm(ul|la|ls)r?
  qd?(add|sub) (s|q|sh|u|uq|uh)(add16|sub16|add8|sub8|asx|sax)`);
const WRITES_NOTHING = oneOf("cmn cmp tst teq it nop str[bhd]? stm(ia|db)? push b bx cbn?z tb[bh]");
const WRITES_TWO = oneOf("ldrd [su](mull|mlal) umaal smlal[bt][bt] sml[as]ldx?");

/** The registers that get its result. A base that is written back is not among them. */
function results({ name, operands }: Instruction): string[] {
  if (WRITES_NOTHING.test(name)) return [];
  if (MULTIPLE.test(name)) return registersIn(operands.slice(operands.indexOf("{")));
  return registersIn(operands).slice(0, WRITES_TWO.test(name) ? 2 : 1);
}

/** A single load or store. It may overlap a load before it, and it waits for an address that was just computed. */
function transferOnM4({ name, operands }: Instruction, before?: Instruction): Cycles {
  const address = registersIn(operands.slice(operands.indexOf("[")));
  const depends = before !== undefined && results(before).some((register) => address.includes(register));
  const followsLoad = before !== undefined && LOAD.test(before.name);
  const waits = Number(depends && !/^ldr|^ldm|^pop/.test(before.name));
  if (STORE.test(name)) return cycles(1, 1 + Number(address.length > 1 && !followsLoad) + waits, 2 + waits);
  const overlaps = followsLoad && !depends;
  const wroteBack = /!|\], /.test(before?.operands ?? "");
  return cycles(overlaps ? 1 : 2, (overlaps && !wroteBack ? 1 : 2) + waits, (address[0] === "pc" ? 3 : 2) + waits);
}

/** The FPU, which only the float baseline uses. A result that the next instruction needs can take a cycle more. */
function floatOnM4(instruction: Instruction, before?: Instruction): Cycles | undefined {
  const { name, operands } = instruction;
  const words = /^d/.test(operands) ? 2 : 1;
  if (/^v(abs|neg|cmpe?|mrs|msr)$/.test(name)) return cycles(1);
  if (name === "vmov") return cycles(registersIn(operands).length === 2 ? 2 : 1);
  if (/^v(add|sub|n?mul|cvt)$/.test(name)) return cycles(1, 1, 2);
  if (/^v(n?ml|fn?m)[as]$/.test(name)) return cycles(3, 3, 4);
  if (/^v(div|sqrt)$/.test(name)) return cycles(14, 14, 15);
  if (/^v(push|pop|(ld|st)m(ia|db))$/.test(name)) return cycles(1 + listedWords(instruction));
  const overlaps = /^v?ldr$/.test(before?.name ?? "");
  return /^v(ld|st)r$/.test(name) ? cycles(words, words + Number(!overlaps), words + 1) : undefined;
}

function issueOnM4(instruction: Instruction, before?: Instruction): Cycles | undefined {
  const { name } = instruction;
  if (SIMPLE_ON_BOTH.test(name) || SIMPLE_ON_M4.test(name) || BRANCH.test(name)) return cycles(1);
  if (LOAD.test(name) || STORE.test(name)) return transferOnM4(instruction, before);
  if (MULTIPLE.test(name)) return cycles(1 + listedWords(instruction));
  if (name === "ldrd" || name === "strd") return cycles(3);
  if (name === "mla" || name === "mls") return cycles(1, 1, 2);
  if (name === "sdiv" || name === "udiv") return cycles(2, 7, 12);
  if (name === "tbb" || name === "tbh") return cycles(2, 4);
  // IT can fold onto a 16-bit instruction before it.
  if (name === "it") return before?.bytes === 2 ? cycles(0, 0, 1) : cycles(1);
  return floatOnM4(instruction, before);
}

export const CORTEX_M4: Timing = (instruction, before, target) => {
  const own = issueOnM4(instruction, before);
  if (own && !target && instruction.isConditional) return { ...own, low: Math.min(own.low, 1) };
  if (!own || !target) return own;
  // The pipeline refills. That takes longer where the target comes late, or straddles two fetches.
  const isDirect = /^(b|bl|cbn?z)$/.test(instruction.name);
  const straddles = target.bytes === 4 && target.address % 4 !== 0;
  return addCycles(own, cycles(1, (isDirect ? 1 : 2) + Number(straddles), 3));
};

/** With the single-cycle multiplier. */
export const CORTEX_M0_PLUS: Timing = (instruction, _, target) => {
  const { name, bytes } = instruction;
  if (name === "bl") return cycles(3);
  if (bytes !== 2) return undefined;
  // The manual gives a POP that returns 3 + n, and leaves open whether n counts PC.
  if (name === "pop" && target) return cycles(2 + listedWords(instruction), 3 + listedWords(instruction));
  if (MULTIPLE.test(name)) return cycles(1 + listedWords(instruction));
  if (LOAD.test(name) || STORE.test(name)) return cycles(2);
  return SIMPLE_ON_BOTH.test(name) || BRANCH.test(name) ? cycles(target ? 2 : 1) : undefined;
};
