// The counters and hooks that the build adds to a copy of each module, in tools/instrument.ts.

/** "local" is reading or writing a local, or a constant: what a register machine mostly gets free. */
export const OPERATION_CLASSES = ["multiply", "divide", "add", "logic", "load", "store", "branch", "local"] as const;
export type OperationClass = (typeof OPERATION_CLASSES)[number];
export type Operations = Record<OperationClass, number>;

export interface HookImports {
  enter(functionIndex: number): void;
  leave(functionIndex: number): void;
  replace(result: bigint): bigint;
  observe(argument: bigint): bigint;
}

/** Reads one of an instrumented instance's counters and sets it back to zero. */
export function takeCount(exports: object, counter: OperationClass | `calls${number}`): number {
  const global = (exports as Record<string, WebAssembly.Global>)[`count.${counter}`];
  const count = Number(global.value);
  global.value = 0n;
  return count;
}
