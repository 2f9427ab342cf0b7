/* Private: how the self-test, the timer and Python use this export's codebook, which is staged. */
#ifndef QBC_SCHEME_H
#define QBC_SCHEME_H

#include "qbc_one_subband.h"

#define SCHEME_FEEDBACK_BYTES QBC_REPORT_BYTES
#define SCHEME_FEEDS_BACK_INDEX 0

static inline int32_t scheme_decide(const uint32_t *input, uint32_t noise_q23, uint8_t *feedback,
                                    qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes) {
  const qbc_sample *channel = (const qbc_sample *)input;
  return qbc_staged_decide(&qbc_exported_codebook, QBC_WIDTH, QBC_RX, channel, noise_q23, feedback, decision, workspace,
                           workspace_bytes);
}

/* Finds the report for the subbands that were kept, with each one's codeword and mean error. */
static inline int32_t scheme_choose(const scheme_sums *sums, uint8_t *feedback, qbc_sample *codewords,
                                    uint32_t *errors_q30, uint32_t *workspace, size_t workspace_bytes) {
  qbc_choice choice;
  const int32_t code = qbc_subband_search_staged(sums->subband, &qbc_exported_codebook, QBC_WIDTH, feedback, &choice,
                                                 workspace, workspace_bytes);
  if (code == QBC_OK) take_choice(&choice, codewords, errors_q30);
  return code;
}

static inline int32_t scheme_decode(const uint8_t *feedback, qbc_sample *codewords, uint32_t *workspace,
                                    size_t workspace_bytes) {
  (void)workspace, (void)workspace_bytes;
  return qbc_staged_decode(&qbc_exported_codebook, feedback, SCHEME_FEEDBACK_BYTES, codewords);
}

#endif
