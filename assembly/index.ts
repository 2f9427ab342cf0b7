// The ABI, as docs/abi.md describes it. The caller owns all memory; the kernel keeps no state.

export { qbc_batch_bytes, qbc_batch_load, qbc_batch_weights } from "./abi/batch";
export { qbc_check_codebook, qbc_codeword, qbc_seeded_codeword, qbc_store_codeword } from "./abi/codebooks";
export { qbc_combine, qbc_combine_grid } from "./abi/data-path";
export { qbc_decide, qbc_trace, qbc_workspace_bytes } from "./abi/flat";
export {
  qbc_form_bytes,
  qbc_form_error,
  qbc_nr_decode,
  qbc_nr_report_bytes,
  qbc_nr_search,
  qbc_nr_workspace_bytes,
  qbc_subband_form,
} from "./abi/nr";
export {
  qbc_predict,
  qbc_predictor_add,
  qbc_predictor_begin,
  qbc_predictor_bytes,
  qbc_predictor_fit,
  qbc_predictor_workspace_bytes,
} from "./abi/predictor";
export { qbc_quantize } from "./abi/quantize";
export {
  qbc_staged_decide,
  qbc_staged_decode,
  qbc_staged_workspace_bytes,
  qbc_staged16_decide,
  qbc_staged16_workspace_bytes,
} from "./abi/staged";
export {
  qbc_subband_add,
  qbc_subband_begin,
  qbc_subband_bytes,
  qbc_subband_search,
  qbc_subband_search_staged,
  qbc_subband_search_staged16,
  qbc_subband_workspace_bytes,
  qbc_weights,
  qbc_weights_workspace_bytes,
} from "./abi/subband";

export function qbc_abi_version(): i32 {
  return 1;
}
