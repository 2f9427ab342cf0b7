/*
 * Checks every call of qbc.h against known answers. Each part is a function of its own, so that a firmware can test
 * only the calls that it links. Any flat qbc_vectors.h from `qbc vectors write` can take the place of the one here.
 */
#include <string.h>

#include "qbc.h"
#include "qbc_answers.h"
#include "qbc_codebook_vectors.h"
#include "qbc_samples.h"
#include "qbc_vectors.h"

/* A build may leave qbc_quantize.c out, and then links this copy. Where it has that file, its code is what is tested.
 */
#ifdef __GNUC__
#pragma weak qbc_quantize
#include "qbc_quantize.c"
#endif

#define MOST_TX QBC_LARGER(QBC_VECTORS_MAX_TX, QBC_TX)
#define MOST_RX QBC_LARGER(QBC_VECTORS_MAX_RX, QBC_RX)

/* The vectors may have other shapes than the export. This is above the workspace of any of them. */
#define VECTORS_WORKSPACE_BYTES (1024 + 24 * (MOST_RX + 2) * (MOST_TX + MOST_RX))
#define SAMPLES_WORKSPACE_BYTES \
  QBC_LARGER(QBC_LARGER(SAMPLE_MOST_WORKSPACE_BYTES, SAMPLE_SUBBAND_WORKSPACE_BYTES), SAMPLE_PREDICTOR_WORKSPACE_BYTES)

static uint32_t
    workspace[QBC_LARGER(QBC_LARGER(VECTORS_WORKSPACE_BYTES, SAMPLES_WORKSPACE_BYTES), QBC_SUBBAND_WORKSPACE_BYTES) /
              4];
#define WORKSPACE workspace, sizeof workspace

enum { SAMPLE_ENTRIES = SAMPLE_RX * SAMPLE_TX };

/* Begins a sample's subband, in memory that holds something else, and adds `count` channels to it. */
static int fills_subband(uint32_t *subband, const uint32_t *channels, const uint32_t *noises, uint32_t count) {
  memset(subband, 0xff, SAMPLE_SUBBAND_BYTES);
  int right = qbc_subband_begin(subband, SAMPLE_SUBBAND_BYTES, SAMPLE_TX) == QBC_OK;
  for (uint32_t i = 0; i < count; i++) {
    right &=
        qbc_subband_add(subband, SAMPLE_RX, SAMPLES(channels) + i * SAMPLE_ENTRIES, noises[i], WORKSPACE) == QBC_OK;
  }
  return right;
}

/* Whether a search's error and codeword are the expected ones, and the decoder gave that codeword too. */
static int matches_choice(const uint32_t *expected, const qbc_choice *choice, const qbc_sample *decoded) {
  return choice->status == QBC_STATUS_OK && matches(&expected, &choice->error_q30, 1) &&
         memcmp(decoded, expected, 4 * SAMPLE_TX) == 0 && matches(&expected, choice->codeword, SAMPLE_TX);
}

#include "qbc_vectors_test.inc"
#include "qbc_exported_test.inc"
#include "qbc_receiver_test.inc"
#include "qbc_list_test.inc"
#include "qbc_staged_test.inc"
#include "qbc_nr_test.inc"

static int32_t test_error_names(void) {
  return memcmp(qbc_error_name(QBC_BAD_CODEWORD), "QBC_BAD_CODEWORD", sizeof "QBC_BAD_CODEWORD") != 0;
}

int32_t qbc_self_test(void) {
  int32_t (*const parts[])(void) = {
      qbc_self_test_decide, qbc_self_test_subbands, qbc_self_test_quantize, qbc_self_test_weights,   qbc_self_test_mmse,
      qbc_self_test_batch,  qbc_self_test_combine,  qbc_self_test_grid,     qbc_self_test_predictor, qbc_self_test_list,
      qbc_self_test_staged, qbc_self_test_nr,       test_error_names};
  const int32_t vector = qbc_self_test_vectors();
  if (vector != 0) return vector;
  for (uint32_t part = 0; part < sizeof parts / sizeof *parts; part++) {
    if (parts[part]() != 0) return 1 + QBC_VECTORS_COUNT + (int32_t)part;
  }
  return 0;
}
