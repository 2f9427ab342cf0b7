// A program's instructions, from the text of `objdump -d`.

export interface Instruction {
  address: number;
  /** 2 or 4. */
  bytes: number;
  /** The mnemonic, without a condition or a width: `ldr` for `ldrne.w`, and `b` for `bne.n`. */
  name: string;
  operands: string;
  /** The function that holds it. */
  owner: string;
  /** Whether it lies in an IT block, and so may be skipped. */
  isConditional: boolean;
  /** Whether it is a branch with a condition of its own. */
  hasCondition: boolean;
}

const LABEL = /^[\da-f]+ <(.+)>:$/;
const LINE = /^ *([\da-f]+):\t([\da-f ]+)\t([\w.]+)\s*([^;@<]*)/;
const CONDITIONAL_BRANCH = /^b(eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)$/;

export function disassembled(text: string): Map<number, Instruction> {
  const code = new Map<number, Instruction>();
  let owner = "";
  let leftInBlock = 0;
  for (const line of text.split(/\r?\n/)) {
    owner = LABEL.exec(line)?.[1] ?? owner;
    const [, hex, encoding, mnemonic, operands] = LINE.exec(line) ?? [];
    if (!mnemonic) continue;
    const isConditional = leftInBlock-- > 0;
    let name = mnemonic.split(".")[0].slice(0, isConditional ? -2 : undefined);
    const hasCondition = CONDITIONAL_BRANCH.test(name) || /^cbn?z$/.test(name);
    if (CONDITIONAL_BRANCH.test(name)) name = "b";
    // An IT instruction has a letter for each instruction that it governs.
    if (/^it[te]{0,3}$/.test(name)) [name, leftInBlock] = ["it", name.length - 1];
    const address = Number.parseInt(hex, 16);
    const bytes = encoding.replaceAll(" ", "").length / 2;
    code.set(address, { address, bytes, name, operands: operands.trim(), owner, isConditional, hasCondition });
  }
  return code;
}

export function registersIn(text: string): string[] {
  return text.match(/\b(r\d+|sb|sl|fp|ip|sp|lr|pc)\b/g) ?? [];
}

/** The words that a multiple load or store moves. */
export function listedWords({ operands }: Instruction): number {
  const items = /\{(.*)\}/.exec(operands)?.[1].split(",") ?? [];
  return items.reduce((words, item) => {
    const [first, last = first] = item.match(/\d+/g)?.map(Number) ?? [0];
    return words + (last - first + 1) * (item.trim().startsWith("d") ? 2 : 1);
  }, 0);
}
