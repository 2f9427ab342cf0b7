/* A program against what release 9a8ca41 added to qbc.h. It prints what it computes. */
#include <stdio.h>

#include "qbc.h"

enum { TIMES = 6, ORDER = 2, ENTRIES = QBC_RX * QBC_TX };

static uint32_t workspace[QBC_SUBBAND_WORKSPACE_BYTES / 4], subband[QBC_SUBBAND_BYTES / 4];
static uint32_t forms[QBC_NR_SUBBANDS][QBC_FORM_BYTES / 4], batch[QBC_BATCH_BYTES(1) / 4];
static uint32_t predictor[QBC_PREDICTOR_BYTES(TIMES, ORDER) / 4];
static uint32_t scratch[QBC_PREDICTOR_WORKSPACE_BYTES(TIMES, ORDER) / 4];
static qbc_estimate history[TIMES], out;

static void show(int32_t code, const void *result, size_t bytes) {
  printf("%d %s ", (int)code, qbc_error_name(code));
  for (size_t i = 0; i < bytes; i++) printf("%02x", ((const uint8_t *)result)[i]);
  printf("\n");
}

int main(void) {
  const qbc_nr_codebook *etype2 = &qbc_exported_codebook;
  const qbc_nr_codebook type1 = {2, 1, QBC_NR_SUBBANDS, 0};
  qbc_sample precoders[QBC_NR_SUBBANDS][QBC_TX];
  uint8_t report[QBC_REPORT_BYTES];
  qbc_decision d;
  for (int t = 0; t < TIMES; t++) {
    int32_t estimates[2 * ENTRIES];
    for (int i = 0; i < 2 * ENTRIES; i++) estimates[i] = 1000 * ((i * i + 3 * i * t) % 29 - 14) + 17 * t;
    history[t].exponent = qbc_quantize(estimates, ENTRIES, 4000000, history[t].channel, &history[t].noise_q23);
  }
  for (int t = 0; t < QBC_NR_SUBBANDS; t++) {
    qbc_subband_begin(subband, sizeof subband, QBC_TX);
    qbc_batch_load(batch, sizeof batch, QBC_TX, QBC_RX, history[t].channel, &history[t].noise_q23, 1, subband);
    show(qbc_subband_form(subband, forms[t], sizeof forms[t]), forms[t], sizeof forms[t]);
  }
  show(qbc_nr_search(&type1, 1, forms[0], report, workspace, sizeof workspace), report, QBC_TYPE1_I2 + 4);
  show(qbc_nr_search(etype2, QBC_NR_SHIFTS, forms[0], report, workspace, sizeof workspace), report, sizeof report);
  show(qbc_nr_decode(etype2, report, sizeof report, precoders[0], workspace, sizeof workspace), precoders,
       sizeof precoders);
  show(qbc_form_error(forms[1], QBC_TX, precoders[1]), report + QBC_ETYPE2_CODES, 1);
  show(qbc_batch_weights(batch, sizeof batch, precoders[3], &d), &d, 28);
  show(qbc_mmse_weights(1, QBC_TX, QBC_RX, history[0].channel, 9000, &d, workspace, sizeof workspace), &d, 28);
  show(qbc_predictor_begin(predictor, sizeof predictor, ENTRIES, TIMES, ORDER, 0), "", 0);
  show(qbc_predict(predictor, history, &out, scratch, sizeof scratch), "", 0);
  show(qbc_predictor_add(predictor, history, scratch, sizeof scratch), "", 0);
  show(qbc_predictor_fit(predictor, 1, scratch, sizeof scratch), "", 0);
  show(qbc_predict(predictor, history, &out, scratch, sizeof scratch), &out, sizeof out);
  show(qbc_nr_report_bytes(etype2) == QBC_REPORT_BYTES && qbc_nr_workspace_bytes(etype2) == QBC_WORKSPACE_BYTES, "", 0);
  show(qbc_form_bytes(QBC_TX) == QBC_FORM_BYTES && qbc_batch_bytes(QBC_TX, QBC_RX, 1) == QBC_BATCH_BYTES(1), "", 0);
  show(qbc_predictor_bytes(TIMES, ORDER) == sizeof predictor && QBC_VERSION_NUMBER >= 100, "", 0);
  printf("%s\n", QBC_CODEBOOK_NAME);
  return 0;
}
