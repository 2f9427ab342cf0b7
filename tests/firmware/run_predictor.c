/* Runs the exported C on a predictor set's header, and prints how many cases pass. */
#include <stdio.h>
#include <string.h>

#include "qbc.h"
#include "set.h"

int main(void) {
  static uint32_t predictor[QBC_PREDICTOR_BYTES(16, 8) / 4], workspace[1100], out[2 + 256];
  const uint32_t *history = qbc_vector_history, *prediction = qbc_vector_prediction;
  uint32_t passed = 0, done = 0;
  for (uint32_t order = 1; order <= 8; order++) {
    for (uint32_t times = order + 1; times <= 16; times++) {
      if (qbc_predictor_bytes(times, order) != (int32_t)QBC_PREDICTOR_BYTES(times, order)) return 1;
      if (qbc_predictor_workspace_bytes(QBC_RX * QBC_TX, times, order) !=
          (int32_t)QBC_PREDICTOR_WORKSPACE_BYTES(times, order))
        return 1;
    }
  }
  for (const uint32_t *c = qbc_vector_cases; c != qbc_vector_cases + QBC_VECTORS_COUNT * QBC_CASE_WORDS;
       c += QBC_CASE_WORDS) {
    const uint32_t entries = c[QBC_CASE_TX] * c[QBC_CASE_RX], pitch = c[QBC_CASE_TIMES] * (2 + entries);
    int wrong = qbc_predictor_begin(predictor, sizeof predictor, entries, c[QBC_CASE_TIMES], c[QBC_CASE_ORDER],
                                    (int)c[QBC_CASE_COHERENT]);
    for (uint32_t f = 0; f < c[QBC_CASE_SUBCARRIERS]; f++) {
      wrong |= qbc_predictor_add(predictor, (const qbc_estimate *)(history + f * pitch), workspace, sizeof workspace);
    }
    wrong |= qbc_predictor_fit(predictor, c[QBC_CASE_AHEAD], workspace, sizeof workspace) < 0;
    for (uint32_t f = 0; f < c[QBC_CASE_SUBCARRIERS]; f++, done++, history += pitch, prediction += entries) {
      wrong |= qbc_predict(predictor, (const qbc_estimate *)history, (qbc_estimate *)out, workspace, sizeof workspace);
      wrong |= out[0] != qbc_vector_exponent[done] || out[1] != qbc_vector_predicted_noise[done];
      wrong |= memcmp(out + 2, prediction, 4 * entries);
    }
    passed += !wrong;
  }
  printf("%u", (unsigned)passed);
  return 0;
}
