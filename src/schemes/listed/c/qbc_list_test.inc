/* Part of qbc_self_test.c: the calls for a list of codewords, on a small one. */

/* A codebook of one codeword, which is zero until it is stored. */
static int stores_codeword(const qbc_sample *codeword) {
  uint32_t words[SAMPLE_TX] = {0};
  const qbc_codebook lone = {SAMPLE_TX, 1, 0, words, NULL, 0};
  return qbc_check_codebook(&lone) == QBC_BAD_CODEWORD &&
         qbc_store_codeword(words, SAMPLE_TX, 1, 0, codeword) == QBC_OK && qbc_check_codebook(&lone) == QBC_OK;
}

int32_t qbc_self_test_list(void) {
  const qbc_codebook codebook = {SAMPLE_TX, SAMPLE_LIST_CODEWORDS, 0, sample_list_codewords, NULL, 0};
  const uint32_t count = WORDS(sample_list_noises);
  const uint32_t *decided = sample_list_decided;
  int right = qbc_workspace_bytes(SAMPLE_TX, SAMPLE_RX) == SAMPLE_LIST_WORKSPACE_BYTES;
  for (uint32_t i = 0; i < count; i++) {
    qbc_decision decision = {0};
    const qbc_sample *channel = SAMPLES(sample_list_channels) + i * SAMPLE_ENTRIES;
    right &= qbc_decide(&codebook, SAMPLE_RX, channel, sample_list_noises[i], &decision, WORKSPACE) == QBC_OK;
    right &= matches(&decided, &decision.index, 1);
    right &= matches(&decided, &decision, DECISION_WORDS(SAMPLE_RX));
  }

  uint32_t subband[SAMPLE_SUBBAND_BYTES / 4];
  qbc_choice choice = {0};
  qbc_sample codeword[SAMPLE_TX] = {{0, 0}};
  const uint32_t *chosen = sample_list_chosen;
  right &= fills_subband(subband, sample_list_channels, sample_list_noises, count);
  right &= qbc_subband_search(subband, &codebook, &choice, WORKSPACE) == QBC_OK;
  right &= qbc_codeword(&codebook, choice.index, codeword) == QBC_OK;
  right &= matches(&chosen, &choice.index, 1) && matches_choice(chosen, &choice, codeword);
  return !(right && stores_codeword(codeword));
}
