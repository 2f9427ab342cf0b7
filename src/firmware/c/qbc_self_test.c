/*
 * Runs the conformance vectors, stage by stage, and then the exported codebook and a prediction. Any
 * qbc_vectors.h from `qbc vectors write` can take the place of the one here. Leave this file out to save its memory.
 */
#include <string.h>

#include "qbc.h"
#include "qbc_answers.h"
#include "qbc_codebook_vectors.h"
#include "qbc_vectors.h"

#define MOST_TX QBC_LARGER(QBC_VECTORS_MAX_TX, QBC_TX)
#define MOST_RX QBC_LARGER(QBC_VECTORS_MAX_RX, QBC_RX)
/* The vectors may have other shapes than the export. This is above the workspace of any of them. */
#define WORKSPACE_BOUND (1024 + 24 * (MOST_RX + 2) * (MOST_TX + MOST_RX))
#define WORDS(array) (sizeof(array) / 4)

static uint32_t workspace[QBC_LARGER(WORKSPACE_BOUND, QBC_SUBBAND_WORKSPACE_BYTES) / 4];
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
  if (qbc_trace(workspace, sizeof workspace, trace, WORDS(trace)) < 0) return 0;
  for (uint32_t stage = 0, word = 0; stage < WORDS(lengths); word += lengths[stage++]) {
    if (!matches(stages[stage], trace + word, lengths[stage])) return 0;
  }
  return 1;
}

static int case_passes(const uint32_t *fields, const qbc_codebook *codebook, cursors *at) {
  const uint32_t tx = fields[QBC_CASE_TX], rx = fields[QBC_CASE_RX], instants = fields[QBC_CASE_INSTANTS];
  qbc_decision decision;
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
      if (qbc_seeded_codeword(fields[QBC_CASE_SEED], i, tx, input) != QBC_OK) return 0;
      if (memcmp(input, codewords, 4 * tx) != 0) return 0;
    }
    if (qbc_store_codeword(storage, tx, size, i, take_samples(&codewords, tx)) != QBC_OK) return 0;
  }
  return 1;
}

#ifdef QBC_NR_SUBBANDS
/* The number of the first carrier whose report or precoders are wrong; or their count, plus 1. */
static int32_t first_failure(void) {
  static uint32_t forms[QBC_NR_SUBBANDS * QBC_FORM_BYTES / 4];
  static qbc_sample precoders[PRECODER_WORDS];
  const uint32_t *answers = qbc_codebook_answers;
  for (int32_t i = 0; i < CODEBOOK_CASES; i++) {
    uint8_t report[4 * REPORT_WORDS] = {0};
    const uint32_t first = (uint32_t)i * QBC_NR_SUBBANDS;
    if (make_forms(qbc_codebook_channels + first * CHANNEL_WORDS, qbc_codebook_noises + first, forms, workspace) != 0 ||
        SEARCH(forms, report, workspace) < 0 ||
        qbc_nr_decode(&qbc_exported_codebook, report, QBC_REPORT_BYTES, precoders, workspace, sizeof workspace) < 0 ||
        !matches(&answers, report, REPORT_WORDS) || !matches(&answers, precoders, PRECODER_WORDS)) {
      return i;
    }
  }
  return CODEBOOK_CASES + 1;
}
#else
/* All the channels of the exported codebook's vectors as one subband, and the access point's lookup of its choice. */
static int subband_passes(void) {
  static uint32_t subband[QBC_SUBBAND_BYTES / 4];
  const uint32_t *channels = qbc_codebook_channels, *answer = qbc_subband_answers;
  uint8_t report[4 * REPORT_WORDS] = {0};
  qbc_choice choice;
  int32_t failed = qbc_subband_begin(subband, sizeof subband, QBC_TX);
  for (uint32_t i = 0; i < WORDS(qbc_codebook_noises); i++) {
    failed |= qbc_subband_add(subband, QBC_RX, take_samples(&channels, CHANNEL_WORDS), qbc_codebook_noises[i],
                              workspace, sizeof workspace);
  }
  if (failed || SEARCH(subband, report, &choice, workspace) || LOOK_UP(report, &choice, input)) return 0;
  if (memcmp(input, choice.codeword, 4 * QBC_TX) != 0) return 0;
  if (!matches(&answer, report, REPORT_WORDS) || !matches(&answer, &choice, CHOICE_WORDS)) return 0;
  channels = qbc_codebook_channels;
  for (uint32_t i = 0; i < WORDS(qbc_codebook_noises); i++) {
    qbc_decision decision;
    failed = qbc_weights(choice.codeword, QBC_TX, QBC_RX, take_samples(&channels, CHANNEL_WORDS),
                         qbc_codebook_noises[i], &decision, workspace, sizeof workspace);
    if (failed || !matches(&answer, &decision, DECISION_WORDS)) return 0;
  }
  return 1;
}

/* The number of the first channel that is decided wrongly; their count if the subband is; or that plus 1. */
static int32_t first_failure(void) {
  const uint32_t *channels = qbc_codebook_channels, *answers = qbc_codebook_answers;
  for (int32_t i = 0; i < CODEBOOK_CASES; i++) {
    uint8_t report[4 * REPORT_WORDS] = {0};
    qbc_decision decision;
    if (DECIDE(take_samples(&channels, CHANNEL_WORDS), qbc_codebook_noises[i], report, &decision, workspace) != QBC_OK ||
        !matches(&answers, report, REPORT_WORDS) || !matches(&answers, &decision, DECISION_WORDS)) {
      return i;
    }
  }
  return CODEBOOK_CASES + subband_passes();
}
#endif

/* The answer starts with the times, the order and how far ahead. Each subcarrier's history and prediction follow. */
static int prediction_passes(void) {
  static uint32_t predictor[QBC_PREDICTOR_BYTES(8, 4) / 4];
  static qbc_estimate out;
  const uint32_t times = qbc_prediction_answers[0], pitch = (times + 1) * WORDS(out);
  const uint32_t *const first = qbc_prediction_answers + 3, *const end = first + WORDS(qbc_prediction_answers) - 3;
  int32_t failed = qbc_predictor_begin(predictor, sizeof predictor, CHANNEL_WORDS, times, qbc_prediction_answers[1], 0);
  for (const uint32_t *history = first; history != end; history += pitch) {
    failed |= qbc_predictor_add(predictor, (const qbc_estimate *)history, workspace, sizeof workspace);
  }
  failed |= qbc_predictor_fit(predictor, qbc_prediction_answers[2], workspace, sizeof workspace) <= 0;
  for (const uint32_t *history = first; history != end; history += pitch) {
    failed |= qbc_predict(predictor, (const qbc_estimate *)history, &out, workspace, sizeof workspace);
    failed |= memcmp(&out, history + times * WORDS(out), sizeof out) != 0;
  }
  return !failed;
}

int32_t qbc_self_test(void) {
  cursors at = {qbc_vector_channel, qbc_vector_samples,  qbc_vector_shifts,  qbc_vector_kept,  qbc_vector_basis,
                qbc_vector_factor,  qbc_vector_status,   qbc_vector_index,   qbc_vector_metric, qbc_vector_solution,
                qbc_vector_weights, qbc_vector_gain,     qbc_vector_error,   qbc_vector_combined, qbc_vector_saturated};
  for (int32_t i = 0; i < QBC_VECTORS_COUNT; i++) {
    const uint32_t *fields = qbc_vector_cases + i * QBC_CASE_WORDS;
    qbc_codebook codebook = {fields[QBC_CASE_TX], fields[QBC_CASE_CODEWORDS], fields[QBC_CASE_SEED], NULL, NULL, 0};
    cursors again = at;
    if (fields[QBC_CASE_SEEDED] && !case_passes(fields, &codebook, &again)) return 1 + i;
    codebook.codewords = storage;
    if (!codebook_stores(fields) || !case_passes(fields, &codebook, &at)) return 1 + i;
  }
  const int32_t failure = first_failure();
  return failure > CODEBOOK_CASES && prediction_passes() ? 0 : 1 + QBC_VECTORS_COUNT + failure;
}
