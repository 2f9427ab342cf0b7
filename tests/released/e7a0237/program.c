/* A program against every function of the qbc.h of release e7a0237. It prints what it computes. */
#include <stdio.h>

#include "qbc.h"

static uint32_t workspace[QBC_WORKSPACE_BYTES / 4], storage[3 * 20], trace[QBC_TRACE_WORDS(3, 2)];
static const qbc_sample channel[6] = {{9830, -3277}, {6554, 29491}, {-16384, 13107}, {3277, 0}, {-22938, 6554}, {1, 2}};

static void decide(const qbc_codebook *codebook, uint32_t noise_q23) {
  qbc_decision d;
  qbc_sample out[3];
  printf("%d", (int)qbc_decide(codebook, QBC_RX, channel, noise_q23, &d, workspace, sizeof workspace));
  printf(" %u %u %u %u %u", d.index, d.status, d.error_q30, d.gain_q42_low, d.gain_q42_high);
  printf(" %d", (int)qbc_combine(d.weights, 2, channel, 3, 0, out));
  printf(" %d %d", out[2].re, out[2].im);
  const int32_t words = qbc_trace(workspace, sizeof workspace, trace, sizeof trace / 4);
  for (int32_t i = 0; i < words; i++) printf(" %x", trace[i]);
  printf("\n");
}

int main(void) {
  const qbc_codebook stored = {3, 20, 0, storage, NULL, 0}, generated = {3, 20, 5, NULL, NULL, 0};
  for (uint32_t i = 0; i < 20; i++) {
    qbc_sample codeword[3];
    if (qbc_seeded_codeword(5, i, 3, codeword) != QBC_OK || qbc_store_codeword(storage, 3, 20, i, codeword)) return 1;
  }
  decide(&qbc_exported_codebook, 0);
  decide(&stored, 1 << 21);
  decide(&generated, 0);
  printf("%s %d %d\n", QBC_CODEBOOK_NAME, QBC_CODEWORDS, qbc_workspace_bytes(QBC_TX, QBC_RX) == QBC_WORKSPACE_BYTES);
  return 0;
}
