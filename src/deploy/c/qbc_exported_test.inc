/* Part of qbc_self_test.c: the exported codebook, at the export's own shape. */

int32_t qbc_self_test_decide(void) {
  static uint32_t start[SCHEME_INPUT_WORDS];
  const uint32_t *decided = qbc_codebook_decided;
  int right = 1;
  for (uint32_t first = 0; first < WORDS(qbc_codebook_noises); first += SCHEME_SUBBANDS) {
    const uint32_t *noises = qbc_codebook_noises + first;
    uint8_t feedback[4 * FEEDBACK_WORDS] = {0};
    qbc_decision decision = {0};
    right &= scheme_prepare(SAMPLES(qbc_codebook_channels) + first * CHANNEL_WORDS, noises, start, WORKSPACE) >= 0;
    right &= scheme_decide(start, *noises, feedback, &decision, WORKSPACE) >= 0;
    right &= matches_decided(&decided, feedback, &decision);
  }
  return !right;
}

/* All the channels, shared out over the subbands of one report. */
int32_t qbc_self_test_subbands(void) {
  static scheme_sums sums;
  static qbc_sample codewords[SCHEME_SUBBANDS * QBC_TX], decoded[SCHEME_SUBBANDS * QBC_TX];
  const uint32_t each = WORDS(qbc_codebook_noises) / SCHEME_SUBBANDS;
  const qbc_sample *channels = SAMPLES(qbc_codebook_channels);
  int right = qbc_subband_bytes(QBC_TX) == QBC_SUBBAND_BYTES;
  right &= qbc_subband_workspace_bytes(SAMPLE_TX, SAMPLE_RX) == SAMPLE_SUBBAND_WORKSPACE_BYTES;
  for (uint32_t t = 0; t < SCHEME_SUBBANDS; t++) {
    right &= qbc_subband_begin(sums.subband, sizeof sums.subband, QBC_TX) == QBC_OK;
    for (uint32_t i = t * each; i < (t + 1) * each; i++) {
      right &= qbc_subband_add(sums.subband, QBC_RX, channels + i * CHANNEL_WORDS, qbc_codebook_noises[i], WORKSPACE) ==
               QBC_OK;
    }
    right &= scheme_keep(&sums, (int)t) == QBC_OK;
  }

  uint8_t feedback[4 * FEEDBACK_WORDS] = {0};
  uint32_t errors_q30[SCHEME_SUBBANDS] = {0};
  const uint32_t *chosen = qbc_codebook_chosen;
  right &= scheme_choose(&sums, feedback, codewords, errors_q30, WORKSPACE) == QBC_OK;
  right &= scheme_decode(feedback, decoded, WORKSPACE) >= 0 && memcmp(decoded, codewords, sizeof decoded) == 0;
  right &= matches(&chosen, feedback, FEEDBACK_WORDS);
  right &= matches(&chosen, errors_q30, SCHEME_SUBBANDS);
  right &= matches(&chosen, codewords, WORDS(codewords));
  for (uint32_t i = 0; i < WORDS(qbc_codebook_noises); i++) {
    qbc_decision decision = {0};
    const qbc_sample *codeword = codewords + i / each * QBC_TX;
    const qbc_sample *channel = channels + i * CHANNEL_WORDS;
    right &= qbc_weights(codeword, QBC_TX, QBC_RX, channel, qbc_codebook_noises[i], &decision, WORKSPACE) == QBC_OK;
    right &= matches(&chosen, &decision, DECISION_WORDS(QBC_RX));
  }
  return !right;
}
