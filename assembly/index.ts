// The ABI, as docs/abi.md describes it. The caller owns all memory; the kernel keeps no state.

export { qbc_check_codebook, qbc_seeded_codeword, qbc_store_codeword } from "./abi/codebooks";
export { qbc_combine } from "./abi/data-path";
export { qbc_decide, qbc_trace, qbc_workspace_bytes } from "./abi/flat";

export function qbc_abi_version(): i32 {
  return 1;
}
