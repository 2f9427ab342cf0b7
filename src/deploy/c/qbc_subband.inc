/* Part of qbc.c: the functions for a subband, and the weights for a given codeword. */

int32_t qbc_subband_bytes(uint32_t tx) { return (s32)kernel_qbc_subband_bytes(NULL, tx); }

int32_t qbc_subband_workspace_bytes(uint32_t tx, uint32_t rx) {
  return (s32)kernel_qbc_subband_workspace_bytes(NULL, tx, rx);
}

/* Checks that a workspace has the `needed` bytes, and that the call's input and output are clear of it. */
static int32_t check_buffers(const uint32_t *workspace, size_t workspace_bytes, s32 needed, const void *input,
                             u32 input_bytes, const void *output, u32 output_bytes) {
  if (needed < 0) return needed;
  if (workspace_bytes < (size_t)needed) return QBC_BAD_SIZE;
  const int clear_of_it =
      is_beside(workspace, (u32)needed, input, input_bytes) && is_beside(workspace, (u32)needed, output, output_bytes);
  return is_buffer(workspace) && clear_of_it ? QBC_OK : QBC_BAD_ADDRESS;
}

/* A subband begins with its number of transmit antennas. This is 0 for one that was never begun. */
static u32 length_of(const uint32_t *subband) {
  const s32 bytes = is_buffer(subband) ? qbc_subband_bytes(subband[0]) : 0;
  return bytes < 0 ? 0 : (u32)bytes;
}

int32_t qbc_subband_begin(uint32_t *subband, size_t subband_bytes, uint32_t tx) {
  const s32 needed = qbc_subband_bytes(tx);
  if (needed < 0 || subband_bytes < (size_t)needed) return QBC_BAD_SIZE;
  if (!is_buffer(subband)) return QBC_BAD_ADDRESS;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_subband_begin(&space, map(&space, OUTPUT, subband, 0, (u32)needed), tx);
}

int32_t qbc_subband_add(uint32_t *subband, uint32_t rx, const qbc_sample *channel, uint32_t noise_q23,
                        uint32_t *workspace, size_t workspace_bytes) {
  const u32 length = length_of(subband);
  if (length == 0) return QBC_BAD_ADDRESS;
  const u32 channel_bytes = 4 * rx * subband[0];
  const s32 needed = (s32)kernel_qbc_weights_workspace_bytes(NULL, subband[0], rx);
  const s32 problem = check_buffers(workspace, workspace_bytes, needed, channel, channel_bytes, subband, length);
  if (problem != QBC_OK) return problem;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_subband_add(
      &space, map(&space, OUTPUT, subband, length, length), rx, map(&space, INPUT, channel, channel_bytes, 0),
      map(&space, ARGUMENTS, &noise_q23, 4, 0), 1, map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}

int32_t qbc_subband_search(const uint32_t *subband, const qbc_codebook *codebook, qbc_choice *choice,
                           uint32_t *workspace, size_t workspace_bytes) {
  address_space space;
  arguments words;
  const u32 length = length_of(subband);
  s32 problem = length == 0 ? QBC_BAD_ADDRESS : describe(&space, codebook, &words);
  if (problem != QBC_OK) return problem;
  const s32 needed = qbc_subband_workspace_bytes(words.tx, 1);
  problem = check_buffers(workspace, workspace_bytes, needed, subband, length, choice, sizeof *choice);
  if (problem != QBC_OK) return problem;
  return (s32)kernel_qbc_subband_search(
      &space, map(&space, INPUT, subband, length, 0), map(&space, ARGUMENTS, &words, sizeof words, 0),
      map(&space, OUTPUT, choice, 0, sizeof *choice), map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}

int32_t qbc_subband_search_staged(const uint32_t *subband, const qbc_staged_codebook *codebook, uint32_t width,
                                  uint8_t *report, qbc_choice *choice, uint32_t *workspace, size_t workspace_bytes) {
  const u32 length = length_of(subband);
  if (length == 0) return QBC_BAD_ADDRESS;
  const s32 needed = qbc_staged_workspace_bytes(codebook, 1, width);
  const s32 problem = check_buffers(workspace, workspace_bytes, needed, subband, length, choice, sizeof *choice);
  if (problem != QBC_OK) return problem;
  const u32 report_bytes = report_length(codebook);
  if (!holds_report(workspace, (u32)needed, report, report_bytes)) return QBC_BAD_ADDRESS;
  address_space space;
  staged_arguments words;
  const u32 descriptor = describe_staged(&space, codebook, &words);
  return (s32)STAGED_SUBBAND_SEARCH(&space, map(&space, INPUT, subband, length, 0), descriptor, width,
                                    map(&space, EXTRA, report, report_bytes, report_bytes),
                                    map(&space, OUTPUT, choice, 0, sizeof *choice),
                                    map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}

int32_t qbc_weights(const qbc_sample *codeword, uint32_t tx, uint32_t rx, const qbc_sample *channel, uint32_t noise_q23,
                    qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes) {
  const s32 needed = (s32)kernel_qbc_weights_workspace_bytes(NULL, tx, rx);
  const s32 problem =
      check_buffers(workspace, workspace_bytes, needed, channel, 4 * rx * tx, decision, sizeof *decision);
  if (problem != QBC_OK) return problem;
  if (!is_beside(workspace, (u32)needed, codeword, 4 * tx)) return QBC_BAD_ADDRESS;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_weights(&space, map(&space, EXTRA, codeword, 4 * tx, 0), tx, rx,
                                 map(&space, INPUT, channel, 4 * rx * tx, 0), map(&space, ARGUMENTS, &noise_q23, 4, 0),
                                 1, map(&space, OUTPUT, decision, sizeof *decision, sizeof *decision),
                                 map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}

int32_t qbc_mmse_weights(uint32_t stream, uint32_t streams, uint32_t rx, const qbc_sample *precoded, uint32_t noise_q23,
                         qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes) {
  union {
    qbc_sample at[QBC_MAX_TX];
    u32 aligned;
  } codeword;
  if (stream >= streams || streams > QBC_MAX_TX) return QBC_BAD_SIZE;
  if (noise_q23 == 0) return QBC_NEEDS_NOISE;
  memset(&codeword, 0, sizeof codeword);
  codeword.at[stream].re = 32767;
  return qbc_weights(codeword.at, streams, rx, precoded, noise_q23, decision, workspace, workspace_bytes);
}
