// Adds counters to a module, so that it counts each instruction that it executes.

import binaryen from "binaryen";
import { STAGE_FUNCTIONS } from "./kernel.js";

const OPERATION_CLASSES = ["multiply", "divide", "add", "logic", "load", "store", "branch", "local"] as const;
type OperationClass = (typeof OPERATION_CLASSES)[number];
type Operations = Record<OperationClass, number>;

const CLASS_PATTERNS: [OperationClass, RegExp][] = [
  ["local", /^(local\.|global\.|drop|nop)|\.const/],
  ["branch", /^(br|if|else|return|call|unreachable)/],
  ["load", /\.load/],
  ["store", /\.store/],
  ["multiply", /mul|\.dot/],
  ["divide", /\.(div|rem)_/],
  ["add", /\.(add|sub)/],
];

/** These only mark places, and are not executed. */
const STRUCTURE = /^(block|loop|end)$/;

export interface Hooks {
  /** Functions, by index, around whose calls `enter` and `leave` run. */
  watched: number[];
  /** A function with an i64 result that `replace` may change. */
  replaced?: number;
  /** A function whose last argument, an i64, passes through `observe`. */
  observed?: number;
}

const IMPORTS = `(import "hooks" "enter" (func $enter (param i32)))
(import "hooks" "leave" (func $leave (param i32)))
(import "hooks" "replace" (func $replace (param i64) (result i64)))
(import "hooks" "observe" (func $observe (param i64) (result i64)))`;

function noOperations(): Operations {
  return Object.fromEntries(OPERATION_CLASSES.map((name) => [name, 0])) as Operations;
}

function increment(counter: string, count: number): string {
  return `global.get $${counter} i64.const ${count} i64.add global.set $${counter}`;
}

function rewrite(lines: string[], functions: string[], { watched, replaced, observed }: Hooks): string[] {
  const out: string[] = [];
  let pending = noOperations();
  // A straight run is counted in one go, just before the instruction that ends it.
  const flush = (): void => {
    for (const name of OPERATION_CLASSES) if (pending[name] > 0) out.push(increment(name, pending[name]));
    pending = noOperations();
  };
  for (const line of lines) {
    const [opcode, operand] = line.split(" ");
    if (line.startsWith("(") || line === ")" || line === "") {
      flush();
      out.push(line);
      continue;
    }
    const operationClass = CLASS_PATTERNS.find(([, pattern]) => pattern.test(opcode))?.[0] ?? "logic";
    if (!STRUCTURE.test(opcode)) pending[operationClass]++;
    if (STRUCTURE.test(opcode) || operationClass === "branch") flush();
    const callee = opcode === "call" ? functions.indexOf(operand) : -1;
    if (callee >= 0) out.push(increment(`calls${callee}`, 1));
    if (callee >= 0 && callee === observed) out.push("call $observe");
    out.push(
      watched.includes(callee) ? `i32.const ${callee} call $enter ${line} i32.const ${callee} call $leave` : line,
    );
    if (callee === replaced) out.push("call $replace");
  }
  return out;
}

/**
 * The module, which must have no imports, with an exported i64 counter for each class and for each function's calls.
 */
export function instrument(bytes: Uint8Array, hooks: Hooks): Uint8Array {
  const original = binaryen.readBinary(bytes);
  const lines = original
    .emitStackIR()
    .split("\n")
    .map((line) => line.trim());
  original.dispose();

  const functions = lines.filter((line) => line.startsWith("(func ")).map((line) => line.split(" ")[1]);
  const counters = [...OPERATION_CLASSES, ...functions.map((_, i) => `calls${i}`)];
  const globals = counters.map((name) => `(global $${name} (export "count.${name}") (mut i64) (i64.const 0))`);
  const [opening, ...rest] = rewrite(lines, functions, hooks);
  const counting = binaryen.parseText([opening, IMPORTS, ...globals, ...rest].join("\n"));
  try {
    counting.setFeatures(binaryen.Features.SIMD128 | binaryen.Features.MutableGlobals);
    return counting.emitBinary();
  } finally {
    counting.dispose();
  }
}

/** The kernel as src/deploy/profile/operations.ts runs it. `names` are its functions, in order. */
export function countingKernel(bytes: Uint8Array, names: string[]): Uint8Array {
  const [replaced, observed] = ["exactMetric", "searchGroupsSimd"].map((name) => names.indexOf(name));
  return instrument(bytes, { watched: STAGE_FUNCTIONS.map((name) => names.indexOf(name)), replaced, observed });
}
