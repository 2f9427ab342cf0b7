// The raw WebAssembly interface of docs/abi.md, and a bump allocator over an instance's memory.

import { InputError, messageOf } from "../input-error.js";

export const ABI_VERSION = 1;
export const PAGE_BYTES = 65536;
export const BAD_CODEWORD = -3;

export const Status = { ok: 0, rankDeficient: 1, noSignal: 2 } as const;

export interface Region {
  address: number;
  bytes: number;
}

export const NOWHERE: Region = { address: 0, bytes: 0 };

/** The types here name nothing of `WebAssembly`, which a project without the DOM's types lacks. */
export interface KernelExports extends Record<`qbc_${string}`, (...args: number[]) => number> {
  memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
}

/** What every whole module with ABI 1 has. */
const FIRST_CALLS = [
  "abi_version",
  "workspace_bytes",
  "seeded_codeword",
  "store_codeword",
  "decide",
  "combine",
  "trace",
];

/** The kernel answered with an error code. The harness checks its arguments first, so the kernel is at fault. */
export class KernelError extends Error {
  override name = "KernelError";
}

export function checkCode(code: number, call: string): number {
  if (code < 0) throw new KernelError(`${call} returned the error code ${code}`);
  return code;
}

export class KernelInstance {
  readonly exports: KernelExports;
  /** Where the module's own memory ends and ours begins. */
  private readonly base: number;
  private top: number;

  /** `foreign` modules may keep data or a stack in their first pages, so those are left alone. */
  constructor(module: object, foreign = false, imports: object = {}) {
    let exports: WebAssembly.Exports;
    try {
      exports = new WebAssembly.Instance(module, imports as WebAssembly.Imports).exports;
    } catch (error) {
      if (error instanceof RangeError) {
        throw new InputError(
          "there is no address space for the kernel's memory, of which the engine reserves about 10 GB as a guard; lift the limit (ulimit -v), or run node with --disable-wasm-trap-handler",
        );
      }
      throw new InputError(`the module cannot start without imports (${messageOf(error)}); build it with none`);
    }
    const missing = ["memory", ...FIRST_CALLS.map((name) => `qbc_${name}`)].filter((name) => !(name in exports));
    if (missing.length > 0)
      throw new InputError(`the module does not have the QBC ABI: it lacks ${missing.join(", ")}`);
    this.exports = exports as unknown as KernelExports;
    const version = this.exports.qbc_abi_version();
    if (version !== ABI_VERSION)
      throw new InputError(`the module has ABI version ${version}; this library needs ${ABI_VERSION}`);
    // Address 0 means "none" in the ABI.
    this.base = Math.max(16, foreign ? this.exports.memory.buffer.byteLength : 0);
    this.top = this.base;
  }

  /** Calls a function whose arguments are known to be good. A module with ABI 1 may lack the later ones. */
  call(name: `qbc_${string}`, ...args: number[]): number {
    const exported = this.exports[name];
    if (!exported) throw new InputError(`the module lacks ${name}, which this needs; use a later build of it`);
    return checkCode(exported(...args), name);
  }

  /** Everything allocated so far is free again. */
  reset(): void {
    this.top = this.base;
  }

  allocate(bytes: number, alignment = 16): number {
    const address = Math.ceil(this.top / alignment) * alignment;
    this.top = address + bytes;
    const lacking = this.top - this.exports.memory.buffer.byteLength;
    if (lacking > 0) this.exports.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    return address;
  }

  /** Copies words into new memory. */
  place(words: Uint32Array): Region {
    const address = this.allocate(words.byteLength);
    this.words(address, words.length).set(words);
    return { address, bytes: words.byteLength };
  }

  // Views die when memory grows, so these make new ones.

  bytes(address: number, count: number): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer, address, count);
  }

  halves(address: number, count: number): Int16Array {
    return new Int16Array(this.exports.memory.buffer, address, count);
  }

  words(address: number, count: number): Uint32Array {
    return new Uint32Array(this.exports.memory.buffer, address, count);
  }
}
