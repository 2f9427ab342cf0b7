import { checkObject, InputError, messageOf } from "../input-error.js";
import { KernelInstance } from "../kernel/abi.js";
import type { AnyCodebook, SearchOptions } from "../schemes/codebooks.js";
import type { LoadOptions } from "../schemes/scheme.js";
import { EMBEDDED_KERNELS } from "./embedded-kernels.js";
import type { FixedPointOfdmMobile } from "./mobile.js";
import type { Predictor, PredictorOptions } from "./predictor/predictor.js";
import { wasmPredictor } from "./predictor/wasm.js";
import { type MobileOptions, WasmMobile } from "./wasm-mobile.js";

export const BUILDS = ["simd", "scalar"] as const;

/** "scalar" is strict WebAssembly 1.0. */
export type Build = (typeof BUILDS)[number];

export interface KernelOptions {
  /** By default "simd" where the engine has it. */
  build?: Build;
  /**
   * A `WebAssembly.Module` or its bytes, to run instead: for runtimes that cannot compile from bytes, or for a port.
   */
  module?: object;
}

export interface Kernel {
  /** "custom" where a module was given. */
  readonly build: Build | "custom";
  /** A mobile with an instance and a copy of the codebook of its own. */
  mobile<C extends AnyCodebook>(codebook: C, options: MobileOptions): FixedPointOfdmMobile<C>;
  /** A predictor with an instance of its own. */
  predictor(options?: PredictorOptions): Predictor;
}

/** What the harness itself uses of a kernel. */
export interface HarnessKernel extends Kernel {
  instantiate(): KernelInstance;
  mobile<C extends AnyCodebook>(codebook: C, options: SearchOptions & LoadOptions): WasmMobile<C>;
}

export function kernelBytes(build: Build): Uint8Array<ArrayBuffer> {
  if (!BUILDS.includes(build)) throw new InputError(`the build must be one of ${BUILDS.join(", ")}, not ${build}`);
  const text = atob(EMBEDDED_KERNELS[build]);
  // Uint8Array.from would iterate the string, which slows the start of every command.
  return new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
}

async function compile(source: object): Promise<WebAssembly.Module> {
  if (source instanceof WebAssembly.Module) return source;
  return WebAssembly.compile(source as BufferSource).catch((error: unknown) => {
    throw new InputError(`not a WebAssembly module that this engine can run: ${messageOf(error)}`);
  });
}

export async function loadHarnessKernel(options: KernelOptions = {}): Promise<HarnessKernel> {
  checkObject("the options", options, '{ build: "scalar" }');
  const chooseBuild = (): Build => options.build ?? (WebAssembly.validate(kernelBytes("simd")) ? "simd" : "scalar");
  const build = options.module ? "custom" : chooseBuild();
  const module = await compile(options.module ?? kernelBytes(build as Build));
  const instantiate = (): KernelInstance => new KernelInstance(module, build === "custom");
  return {
    build,
    instantiate,
    mobile: (codebook, mobileOptions) => new WasmMobile(instantiate(), codebook, mobileOptions),
    predictor: (predictorOptions) => wasmPredictor(instantiate(), predictorOptions),
  };
}

/** Compiles the kernel, which the library carries within it. */
export const loadKernel: (options?: KernelOptions) => Promise<Kernel> = loadHarnessKernel;
