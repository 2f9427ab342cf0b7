/* A program that predicts the carriers of profile_inputs.h, and reports what that took. */
#include <string.h>

#include "board.h"
#include "profile_inputs.h"
#include "qbc.h"

/* All the RAM that a caller needs is static, so that the link map counts it. */
static uint32_t predictor[QBC_PREDICTOR_BYTES(TIMES, ORDER) / 4];
static uint32_t workspace[QBC_PREDICTOR_WORKSPACE_BYTES(TIMES, ORDER) / 4];
static qbc_estimate histories[SUBCARRIERS][TIMES], predictions[SUBCARRIERS];

MEASURED static int32_t measured_prediction(void) {
  int32_t code = qbc_predictor_begin(predictor, sizeof predictor, QBC_RX * QBC_TX, TIMES, ORDER, COHERENT);
  for (int f = 0; f < SUBCARRIERS; f++) code |= qbc_predictor_add(predictor, histories[f], workspace, sizeof workspace);
  code |= qbc_predictor_fit(predictor, AHEAD, workspace, sizeof workspace) < 0;
  for (int f = 0; f < SUBCARRIERS; f++) {
    code |= qbc_predict(predictor, histories[f], &predictions[f], workspace, sizeof workspace);
  }
  return code;
}

int main(void) {
  uint32_t mismatches = 0;
  for (uint32_t i = 0; i < sizeof profile_answers / sizeof predictions; i++) {
    memcpy(histories, profile_histories + i * (sizeof histories / 4), sizeof histories);
    const uint32_t start = BOARD_START();
    const int32_t code = measured_prediction();
    board_report("instructions", BOARD_INSTRUCTIONS_SINCE(start));
    mismatches +=
        code != QBC_OK || memcmp(predictions, profile_answers + i * (sizeof predictions / 4), sizeof predictions);
  }
  board_report("mismatches", mismatches);
  board_report_memory();
  return 0;
}
