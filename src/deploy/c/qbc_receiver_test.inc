/* Part of qbc_self_test.c: the calls that need no codebook. */

static int is_same(const void *actual, const void *expected, size_t bytes) {
  return memcmp(actual, expected, bytes) == 0;
}

/* Whether `actual` begins with all the words of a sample's array. */
#define HOLDS(actual, array) is_same(actual, array, sizeof array)

int32_t qbc_self_test_quantize(void) {
  const uint64_t power = (uint64_t)sample_quantize_power[1] << 32 | sample_quantize_power[0];
  qbc_sample channel[SAMPLE_ENTRIES] = {{0, 0}};
  uint32_t noise_q23 = 0;
  const int32_t exponent =
      qbc_quantize((const int32_t *)sample_quantize_estimates, SAMPLE_ENTRIES, power, channel, &noise_q23);
  return !(HOLDS(&exponent, sample_quantize_exponent) && HOLDS(channel, sample_quantize_channel) &&
           HOLDS(&noise_q23, sample_quantize_noise));
}

int32_t qbc_self_test_weights(void) {
  const uint32_t *records = sample_records;
  int right = 1;
  for (uint32_t i = 0; i < SAMPLE_ESTIMATES; i++) {
    qbc_decision decision = {0};
    const qbc_sample *channel = SAMPLES(sample_channels) + i * SAMPLE_ENTRIES;
    right &= qbc_weights(SAMPLES(sample_codeword), SAMPLE_TX, SAMPLE_RX, channel, sample_noises[i], &decision,
                         WORKSPACE) == QBC_OK;
    right &= matches(&records, &decision, DECISION_WORDS(SAMPLE_RX));
  }
  return !right;
}

int32_t qbc_self_test_mmse(void) {
  qbc_decision decision = {0};
  const int32_t code = qbc_mmse_weights(SAMPLE_STREAM, SAMPLE_TX, SAMPLE_RX, SAMPLES(sample_channels), sample_noises[0],
                                        &decision, WORKSPACE);
  return !(code == QBC_OK && HOLDS(&decision, sample_mmse));
}

int32_t qbc_self_test_batch(void) {
  static uint32_t batch[SAMPLE_BATCH_BYTES / 4];
  uint32_t subband[SAMPLE_SUBBAND_BYTES / 4] = {0};
  uint32_t form[SAMPLE_FORM_BYTES / 4] = {0};
  qbc_decision decisions[SAMPLE_ESTIMATES] = {{0}};
  const uint32_t *records = sample_records;
  int right = qbc_batch_bytes(SAMPLE_TX, SAMPLE_RX, SAMPLE_ESTIMATES) == SAMPLE_BATCH_BYTES;
  right &= qbc_subband_begin(subband, sizeof subband, SAMPLE_TX) == QBC_OK;
  right &= qbc_batch_load(batch, sizeof batch, SAMPLE_TX, SAMPLE_RX, SAMPLES(sample_channels), sample_noises,
                          SAMPLE_ESTIMATES, subband) == QBC_OK;
  right &= qbc_subband_form(subband, form, sizeof form) == QBC_OK && HOLDS(form, sample_form);
  right &= qbc_batch_weights(batch, sizeof batch, SAMPLES(sample_codeword), decisions) == QBC_OK;
  for (uint32_t i = 0; i < SAMPLE_ESTIMATES; i++) right &= matches(&records, decisions + i, DECISION_WORDS(SAMPLE_RX));
  return !right;
}

int32_t qbc_self_test_combine(void) {
  qbc_sample out[SAMPLE_SYMBOLS * SAMPLE_SUBCARRIERS] = {{0, 0}};
  const int32_t saturated =
      qbc_combine(SAMPLES(sample_grid_weights), SAMPLE_RX, SAMPLES(sample_grid_samples), WORDS(out), 0, out);
  return !(HOLDS(&saturated, sample_grid_block_saturated) && HOLDS(out, sample_grid_block_combined));
}

int32_t qbc_self_test_grid(void) {
  qbc_sample out[SAMPLE_SYMBOLS * SAMPLE_SUBCARRIERS] = {{0, 0}};
  const int32_t saturated = qbc_combine_grid(SAMPLES(sample_grid_weights), SAMPLE_RX, SAMPLES(sample_grid_samples),
                                             SAMPLE_SYMBOLS, SAMPLE_SUBCARRIERS, SAMPLE_BLOCK_SIZE, 0, out);
  return !(HOLDS(&saturated, sample_grid_saturated) && HOLDS(out, sample_grid_combined));
}

static int predicts(int coherent, const uint32_t *expected) {
  static uint32_t predictor[QBC_PREDICTOR_BYTES(SAMPLE_TIMES, SAMPLE_ORDER) / 4];
  static qbc_estimate out;
  const qbc_estimate *histories = (const qbc_estimate *)sample_predictor_histories;
  int right =
      qbc_predictor_begin(predictor, sizeof predictor, CHANNEL_WORDS, SAMPLE_TIMES, SAMPLE_ORDER, coherent) == QBC_OK;
  for (int f = 0; f < SAMPLE_CARRIER; f++)
    right &= qbc_predictor_add(predictor, histories + f * SAMPLE_TIMES, WORKSPACE) == QBC_OK;
  right &= qbc_predictor_fit(predictor, SAMPLE_AHEAD, WORKSPACE) == SAMPLE_ORDER;
  for (int f = 0; f < SAMPLE_CARRIER; f++) {
    right &= qbc_predict(predictor, histories + f * SAMPLE_TIMES, &out, WORKSPACE) == QBC_OK;
    right &= matches(&expected, &out, WORDS(out));
  }
  return right;
}

int32_t qbc_self_test_predictor(void) {
  int right = qbc_predictor_bytes(SAMPLE_TIMES, SAMPLE_ORDER) == SAMPLE_PREDICTOR_BYTES;
  right &= qbc_predictor_workspace_bytes(CHANNEL_WORDS, SAMPLE_TIMES, SAMPLE_ORDER) == SAMPLE_PREDICTOR_WORKSPACE_BYTES;
  return !(right && predicts(0, sample_predictor_aligned) && predicts(1, sample_predictor_coherent));
}
