/* Part of qbc_self_test.c: the conformance vectors of qbc_vectors.h, stage by stage. */

static uint32_t storage[QBC_VECTORS_MAX_CODEBOOK_WORDS];
static uint32_t trace[QBC_TRACE_WORDS(QBC_VECTORS_MAX_TX, QBC_VECTORS_MAX_RX)];
static qbc_sample input[QBC_LARGER(MOST_TX, QBC_VECTORS_MAX_INSTANTS) * MOST_RX];
static qbc_sample combined[QBC_VECTORS_MAX_INSTANTS];

/* Where the case in hand begins in each array. */
typedef struct {
  const uint32_t *channel, *samples, *shifts, *kept, *basis, *factor, *status, *index, *metric, *solution, *weights,
      *gain, *error, *combined, *saturated;
} cursors;

static const qbc_sample *take_samples(const uint32_t **words, uint32_t count) {
  memcpy(input, *words, 4 * count);
  *words += count;
  return input;
}

static int trace_matches(cursors *at, uint32_t tx, uint32_t rx) {
  const uint32_t **const stages[] = {&at->shifts, &at->kept, &at->basis, &at->factor, &at->metric, &at->solution};
  const uint32_t lengths[] = {rx, 1, 2 * rx * (tx + rx), 2 * rx * rx, 2, 2 * rx};
  if (qbc_trace(WORKSPACE, trace, WORDS(trace)) < 0) return 0;
  for (uint32_t stage = 0, word = 0; stage < WORDS(lengths); word += lengths[stage++]) {
    if (!matches(stages[stage], trace + word, lengths[stage])) return 0;
  }
  return 1;
}

static int case_passes(const uint32_t *fields, const qbc_codebook *codebook, cursors *at) {
  const uint32_t tx = fields[QBC_CASE_TX], rx = fields[QBC_CASE_RX], instants = fields[QBC_CASE_INSTANTS];
  qbc_decision decision = {0};
  if (qbc_decide(codebook, rx, take_samples(&at->channel, rx * tx), fields[QBC_CASE_NOISE_Q23], &decision, workspace,
                 sizeof workspace) != QBC_OK) {
    return 0;
  }
  const uint32_t gain[] = {decision.gain_q42_low, decision.gain_q42_high};
  const int32_t saturated = qbc_combine(decision.weights, rx, take_samples(&at->samples, rx * instants), instants,
                                        fields[QBC_CASE_HEADROOM], combined);
  return trace_matches(at, tx, rx) && matches(&at->status, &decision.status, 1) &&
         matches(&at->index, &decision.index, 1) && matches(&at->weights, decision.weights, rx) &&
         matches(&at->gain, gain, 2) && matches(&at->error, &decision.error_q30, 1) &&
         matches(&at->combined, combined, instants) && matches(&at->saturated, &saturated, 1);
}

/* Stores the case's codebook, and checks the generator against it where it is seeded. */
static int codebook_stores(const uint32_t *fields) {
  const uint32_t tx = fields[QBC_CASE_TX], size = fields[QBC_CASE_CODEWORDS];
  const uint32_t *codewords = qbc_vector_codebook + fields[QBC_CASE_CODEBOOK_AT];
  for (uint32_t i = 0; i < size; i++) {
    if (fields[QBC_CASE_SEEDED]) {
      memset(input, 0, 4 * tx);
      if (qbc_seeded_codeword(fields[QBC_CASE_SEED], i, tx, input) != QBC_OK) return 0;
      if (memcmp(input, codewords, 4 * tx) != 0) return 0;
    }
    if (qbc_store_codeword(storage, tx, size, i, take_samples(&codewords, tx)) != QBC_OK) return 0;
  }
  return 1;
}

int32_t qbc_self_test_vectors(void) {
  cursors at = {qbc_vector_channel, qbc_vector_samples, qbc_vector_shifts, qbc_vector_kept,     qbc_vector_basis,
                qbc_vector_factor,  qbc_vector_status,  qbc_vector_index,  qbc_vector_metric,   qbc_vector_solution,
                qbc_vector_weights, qbc_vector_gain,    qbc_vector_error,  qbc_vector_combined, qbc_vector_saturated};
  for (int32_t i = 0; i < QBC_VECTORS_COUNT; i++) {
    const uint32_t *fields = qbc_vector_cases + i * QBC_CASE_WORDS;
    qbc_codebook codebook = {fields[QBC_CASE_TX], fields[QBC_CASE_CODEWORDS], fields[QBC_CASE_SEED], NULL, NULL, 0};
    cursors again = at;
    if (fields[QBC_CASE_SEEDED] && !case_passes(fields, &codebook, &again)) return 1 + i;
    codebook.codewords = storage;
    if (!codebook_stores(fields) || !case_passes(fields, &codebook, &at)) return 1 + i;
  }
  return 0;
}
