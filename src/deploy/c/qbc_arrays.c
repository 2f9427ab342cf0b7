/* The loops over whole arrays that qbc.py calls. Firmware does not need this file. It trusts its sizes: qbc.py checks
 * them. */
#include <string.h>

#include "qbc.h"
#include "qbc_scheme.h"

enum { SUBBANDS = SCHEME_SUBBANDS, FEEDBACK_BYTES = SCHEME_FEEDBACK_BYTES };
enum { ENTRIES = QBC_RX * QBC_TX, MOST_TIMES = 16, MOST_ORDER = 8 };

/* The caller provides it, so that threads can call at once. */
typedef struct {
  uint32_t work[QBC_LARGER(QBC_LARGER(QBC_WORKSPACE_BYTES, QBC_SUBBAND_WORKSPACE_BYTES),
                           QBC_PREDICTOR_WORKSPACE_BYTES(MOST_TIMES, MOST_ORDER)) /
                4];
  scheme_sums sums;
  uint32_t predictor[QBC_PREDICTOR_BYTES(MOST_TIMES, MOST_ORDER) / 4];
  qbc_sample codewords[SUBBANDS][QBC_TX];
} qbc_scratch;

#define WORK scratch->work, sizeof scratch->work
#define OR_RETURN(call)          \
  do {                           \
    const int32_t code = (call); \
    if (code < 0) return code;   \
  } while (0)

/* M, N, a report's bytes or 0 for an index, the subbands of a carrier's report or 0, and the scratch's bytes. */
const char *qbc_arrays_describe(uint32_t sizes[5]) {
  sizes[0] = QBC_TX;
  sizes[1] = QBC_RX;
  sizes[2] = SCHEME_FEEDS_BACK_INDEX ? 0 : FEEDBACK_BYTES;
  sizes[3] = SCHEME_DECIDES_CHANNELS ? 0 : SUBBANDS;
  sizes[4] = sizeof(qbc_scratch);
  return QBC_EXPORT_ID;
}

/* Writes SUBBANDS codewords for each index or report. `done` counts those that were legal. */
int32_t qbc_arrays_decode(const uint8_t *feedback, size_t count, qbc_sample *out, size_t *done, qbc_scratch *scratch) {
  for (*done = 0; *done < count; ++*done, feedback += FEEDBACK_BYTES, out += SUBBANDS * QBC_TX) {
    OR_RETURN(scheme_decode(feedback, out, WORK));
  }
  return QBC_OK;
}

#if SCHEME_DECIDES_CHANNELS
int32_t qbc_arrays_decide(const qbc_sample *channels, const uint32_t *noises, size_t count, uint8_t *feedback,
                          qbc_decision *decisions, qbc_scratch *scratch) {
  for (size_t i = 0; i < count; i++, channels += ENTRIES, feedback += FEEDBACK_BYTES) {
    OR_RETURN(scheme_decide((const uint32_t *)channels, noises[i], feedback, decisions + i, WORK));
  }
  return QBC_OK;
}
#endif

/* Subband s has the channels from `starts[s]` up to `starts[s + 1]`. One report covers SUBBANDS of them. */
int32_t qbc_arrays_decide_subbands(const qbc_sample *channels, const uint32_t *noises, const size_t *starts,
                                   size_t reports, uint8_t *feedback, uint32_t *errors, qbc_decision *decisions,
                                   qbc_scratch *scratch) {
  for (; reports > 0; reports--, starts += SUBBANDS, feedback += FEEDBACK_BYTES, errors += SUBBANDS) {
    for (int s = 0; s < SUBBANDS; s++) {
      OR_RETURN(qbc_subband_begin(scratch->sums.subband, sizeof scratch->sums.subband, QBC_TX));
      for (size_t i = starts[s]; i < starts[s + 1]; i++) {
        OR_RETURN(qbc_subband_add(scratch->sums.subband, QBC_RX, channels + i * ENTRIES, noises[i], WORK));
      }
      OR_RETURN(scheme_keep(&scratch->sums, s));
    }
    OR_RETURN(scheme_choose(&scratch->sums, feedback, &scratch->codewords[0][0], errors, WORK));
    for (int s = 0; s < SUBBANDS; s++) {
      for (size_t i = starts[s]; i < starts[s + 1]; i++) {
        OR_RETURN(
            qbc_weights(scratch->codewords[s], QBC_TX, QBC_RX, channels + i * ENTRIES, noises[i], decisions + i, WORK));
      }
    }
  }
  return QBC_OK;
}

/* Both arrays are (series, subcarrier, time). Entry t of `out` is made from the last `history` estimates up to t. */
int32_t qbc_arrays_predict(const qbc_estimate *estimates, size_t series, size_t subcarriers, size_t times, size_t order,
                           size_t history, size_t ahead, size_t coherent, qbc_estimate *out, qbc_scratch *scratch) {
  uint32_t *const predictor = scratch->predictor;
  for (; series > 0; series--, estimates += subcarriers * times, out += subcarriers * times) {
    for (size_t t = 0; t < times; t++) {
      const size_t known = t + 1 < history ? t + 1 : history;
      const qbc_estimate *const oldest = estimates + t + 1 - known;
      OR_RETURN(qbc_predictor_begin(predictor, sizeof scratch->predictor, ENTRIES, (uint32_t)known, (uint32_t)order,
                                    coherent != 0));
      for (size_t f = 0; f < subcarriers; f++) OR_RETURN(qbc_predictor_add(predictor, oldest + f * times, WORK));
      OR_RETURN(qbc_predictor_fit(predictor, (uint32_t)ahead, WORK));
      for (size_t f = 0; f < subcarriers; f++)
        OR_RETURN(qbc_predict(predictor, oldest + f * times, out + f * times + t, WORK));
    }
  }
  return QBC_OK;
}

/* As qbc_combine_grid, with the one type of integer that qbc.py passes. */
int32_t qbc_arrays_combine(const qbc_sample *weights, size_t rx, const qbc_sample *samples, size_t symbols,
                           size_t subcarriers, size_t block_size, size_t headroom, qbc_sample *out) {
  return qbc_combine_grid(weights, (uint32_t)rx, samples, (uint32_t)symbols, (uint32_t)subcarriers,
                          (uint32_t)block_size, (uint32_t)headroom, out);
}
