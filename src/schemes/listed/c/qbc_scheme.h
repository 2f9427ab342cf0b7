/* Private: how the self-test, the timer and Python use this export's codebook, which is a list. */
#ifndef QBC_SCHEME_H
#define QBC_SCHEME_H

#include "qbc_one_subband.h"

/* An index is fed back as one word, and Python shows it as a number. */
#define SCHEME_FEEDBACK_BYTES 4
#define SCHEME_FEEDS_BACK_INDEX 1

static inline int32_t scheme_decide(const uint32_t *input, uint32_t noise_q23, uint8_t *feedback,
                                    qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes) {
  const qbc_sample *channel = (const qbc_sample *)input;
  const int32_t code =
      qbc_decide(&qbc_exported_codebook, QBC_RX, channel, noise_q23, decision, workspace, workspace_bytes);
  if (code == QBC_OK) memcpy(feedback, &decision->index, SCHEME_FEEDBACK_BYTES);
  return code;
}

/* Finds the report for the subbands that were kept, with each one's codeword and mean error. */
static inline int32_t scheme_choose(const scheme_sums *sums, uint8_t *feedback, qbc_sample *codewords,
                                    uint32_t *errors_q30, uint32_t *workspace, size_t workspace_bytes) {
  qbc_choice choice;
  const int32_t code = qbc_subband_search(sums->subband, &qbc_exported_codebook, &choice, workspace, workspace_bytes);
  if (code != QBC_OK) return code;
  memcpy(feedback, &choice.index, SCHEME_FEEDBACK_BYTES);
  take_choice(&choice, codewords, errors_q30);
  return QBC_OK;
}

static inline int32_t scheme_decode(const uint8_t *feedback, qbc_sample *codewords, uint32_t *workspace,
                                    size_t workspace_bytes) {
  uint32_t index;
  (void)workspace, (void)workspace_bytes;
  memcpy(&index, feedback, sizeof index);
  return qbc_codeword(&qbc_exported_codebook, index, codewords);
}

#endif
