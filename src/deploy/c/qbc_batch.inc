/* Part of qbc.c: the functions for a batch of estimates. */

int32_t qbc_batch_bytes(uint32_t tx, uint32_t rx, uint32_t count) {
  return (s32)kernel_qbc_batch_bytes(NULL, tx, rx, count);
}

int32_t qbc_batch_load(uint32_t *batch, size_t batch_bytes, uint32_t tx, uint32_t rx, const qbc_sample *channels,
                       const uint32_t *noises_q23, uint32_t count, uint32_t *subband) {
  const s32 needed = qbc_batch_bytes(tx, rx, count);
  const u32 length = length_of(subband), channel_bytes = 4 * rx * tx * count;
  const s32 problem = check_buffers(batch, batch_bytes, needed, channels, channel_bytes, channels, channel_bytes);
  if (problem != QBC_OK) return problem;
  if (noises_q23 && !is_beside(batch, (u32)needed, noises_q23, 4 * count)) return QBC_BAD_ADDRESS;
  if (subband && (length == 0 || !is_beside(batch, (u32)needed, subband, length))) return QBC_BAD_ADDRESS;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_batch_load(&space, map(&space, WORKSPACE, batch, (u32)needed, (u32)needed), tx, rx,
                                    map(&space, INPUT, channels, channel_bytes, 0),
                                    map(&space, ARGUMENTS, noises_q23, 4 * count, 0), count,
                                    map(&space, OUTPUT, subband, length, length));
}

int32_t qbc_batch_weights(uint32_t *batch, size_t batch_bytes, const qbc_sample *codeword, qbc_decision *decisions) {
  if (!is_buffer(batch)) return QBC_BAD_ADDRESS;
  if (batch_bytes < 16) return QBC_BAD_SIZE;
  /* A batch begins with a checksum and its sizes. */
  const u32 tx = batch[1], rx = batch[2], count = batch[3], bytes = count * (u32)sizeof *decisions;
  const s32 needed = qbc_batch_bytes(tx, rx, count);
  if (needed < 0) return QBC_BAD_SEQUENCE;
  s32 problem = check_buffers(batch, batch_bytes, needed, codeword, 4 * tx, decisions, bytes);
  if (problem != QBC_OK) return problem;
  address_space space;
  clear(&space);
  problem = (s32)kernel_qbc_batch_weights(&space, map(&space, WORKSPACE, batch, (u32)needed, (u32)needed),
                                          map(&space, EXTRA, codeword, 4 * tx, 0),
                                          map(&space, OUTPUT, decisions, bytes, bytes));
  /* The kernel's records hold rx weights each, and a qbc_decision has room for eight. */
  u8 *const out = (u8 *)decisions;
  for (u32 i = count; problem == QBC_OK && rx != QBC_MAX_RX && i-- > 1;) {
    for (u32 word = 5 + rx; word-- > 0;)
      memcpy(out + i * sizeof *decisions + 4 * word, out + 4 * (i * (5 + rx) + word), 4);
  }
  return problem;
}
