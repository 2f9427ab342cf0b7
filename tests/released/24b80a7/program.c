/* A program against what release 24b80a7 added to qbc.h. It prints what it computes. */
#include <stdio.h>

#include "qbc.h"

static uint32_t workspace[QBC_SUBBAND_WORKSPACE_BYTES / 4], subband[QBC_SUBBAND_BYTES / 4];
static const int32_t estimates[12] = {98301, -3277, 6554, 294910, -16384, 131070, 3277, 0, -229380, 6554, 1, 2};

static void show(int32_t code, const void *result, size_t bytes) {
  printf("%d ", (int)code);
  for (size_t i = 0; i < bytes; i++) printf("%02x", ((const uint8_t *)result)[i]);
  printf("\n");
}

int main(void) {
  const qbc_staged_codebook *staged = &qbc_exported_codebook;
  const qbc_codebook seeded = {3, 20, 5, NULL, NULL, 0};
  qbc_sample channel[6], out[3];
  uint8_t report[QBC_REPORT_BYTES];
  uint32_t noise;
  qbc_decision d;
  qbc_choice choice;
  show(qbc_quantize(estimates, 6, 400000000u, channel, &noise), channel, sizeof channel);
  show(qbc_staged_decide(staged, QBC_WIDTH, QBC_RX, channel, noise, report, &d, workspace, sizeof workspace), &d, 28);
  show(qbc_staged_decode(staged, report, sizeof report, out), out, sizeof out);
  show(qbc_staged_decode(staged, report, 1, out), report, sizeof report);
  show(qbc_subband_begin(subband, sizeof subband, QBC_TX), "", 0);
  show(qbc_subband_add(subband, 2, channel, noise, workspace, sizeof workspace), "", 0);
  show(qbc_subband_add(subband, 1, channel, 0, workspace, sizeof workspace), "", 0);
  show(qbc_subband_search(subband, &seeded, &choice, workspace, sizeof workspace), &choice, 24);
  show(qbc_subband_search_staged(subband, staged, 2, report, &choice, workspace, sizeof workspace), &choice, 24);
  show(qbc_weights(choice.codeword, 3, 2, channel, noise, &d, workspace, sizeof workspace), &d, 28);
  show(qbc_combine_grid(channel, 2, channel, 1, 3, 2, 1, out), out, sizeof out);
  show(qbc_codeword(&seeded, 19, out), out, sizeof out);
  show(qbc_check_codebook(&seeded), "", 0);
  show(qbc_staged_workspace_bytes(staged, QBC_RX, QBC_WIDTH) == QBC_WORKSPACE_BYTES, "", 0);
  show(qbc_subband_bytes(3) == QBC_SUBBAND_BYTES && qbc_subband_workspace_bytes(3, 2) > 0, "", 0);
  printf("%s %d\n", QBC_CODEBOOK_NAME, QBC_STAGED_BITS);
  return 0;
}
