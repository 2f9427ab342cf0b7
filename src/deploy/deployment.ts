// What is deployed: a shape, and a codebook as the kernel holds it.

import type { Region } from "../kernel/abi.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import type { MobileOptions, WasmMobile } from "../mobile/wasm-mobile.js";
import type { AnyCodebook } from "../schemes/codebooks.js";
import type { Scheme } from "../schemes/scheme.js";

export interface Deployment {
  kernel: HarnessKernel;
  scheme: Scheme;
  codebook: AnyCodebook;
  rx: number;
  storage: string;
  workspaceBytes: number;
  /** The codewords, or a staged codebook's table. Empty where the storage has no such part. */
  codewords: Uint32Array;
  tree: Uint32Array;
  mobile: WasmMobile<AnyCodebook>;
}

export function deploy(kernel: HarnessKernel, codebook: AnyCodebook, options: MobileOptions): Deployment {
  const mobile = kernel.mobile(codebook, options);
  const { loaded, workspace } = mobile;
  const wordsOf = ({ address, bytes }: Region): Uint32Array => mobile.kernel.words(address, bytes / 4).slice();
  return {
    kernel,
    scheme: mobile.scheme,
    codebook,
    rx: options.rx,
    storage: loaded.storage,
    workspaceBytes: workspace.bytes,
    codewords: wordsOf(loaded.codewords),
    tree: wordsOf(loaded.tree),
    mobile,
  };
}

/** The bytes of a subband, and of one workspace that serves every call. */
export function subbandSizes({ codebook, rx, workspaceBytes, mobile }: Deployment): {
  subbandBytes: number;
  subbandWorkspaceBytes: number;
} {
  return {
    subbandBytes: mobile.kernel.call("qbc_subband_bytes", codebook.tx),
    subbandWorkspaceBytes: Math.max(workspaceBytes, mobile.kernel.call("qbc_subband_workspace_bytes", codebook.tx, rx)),
  };
}
