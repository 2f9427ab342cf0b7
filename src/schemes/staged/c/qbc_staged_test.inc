/* Part of qbc_self_test.c: the calls for a staged codebook, on a small one. */

int32_t qbc_self_test_staged(void) {
  const qbc_staged_codebook codebook = {SAMPLE_TX, SAMPLE_STAGED_STAGED_BITS, sample_staged_codewords};
  const uint32_t width = SAMPLE_STAGED_WIDTH;
  const uint32_t count = WORDS(sample_staged_noises);
  const uint32_t *decided = sample_staged_decided;
  uint8_t report[4] = {0};
  int right = qbc_staged_workspace_bytes(&codebook, SAMPLE_RX, width) == SAMPLE_STAGED_WORKSPACE_BYTES;
  for (uint32_t i = 0; i < count; i++) {
    qbc_decision decision = {0};
    const qbc_sample *channel = SAMPLES(sample_staged_channels) + i * SAMPLE_ENTRIES;
    const uint32_t noise_q23 = sample_staged_noises[i];
    right &= qbc_staged_decide(&codebook, width, SAMPLE_RX, channel, noise_q23, report, &decision, WORKSPACE) == QBC_OK;
    right &= matches(&decided, report, 1);
    right &= matches(&decided, &decision, DECISION_WORDS(SAMPLE_RX));
  }

  uint32_t subband[SAMPLE_SUBBAND_BYTES / 4];
  qbc_choice choice = {0};
  qbc_sample codeword[SAMPLE_TX] = {{0, 0}};
  const uint32_t *chosen = sample_staged_chosen;
  right &= fills_subband(subband, sample_staged_channels, sample_staged_noises, count);
  right &= qbc_subband_search_staged(subband, &codebook, width, report, &choice, WORKSPACE) == QBC_OK;
  right &= qbc_staged_decode(&codebook, report, SAMPLE_STAGED_REPORT_BYTES, codeword) == QBC_OK;
  return !(right && matches(&chosen, report, 1) && matches_choice(chosen, &choice, codeword));
}
