/* Private: how the self-test, the timer and Python use this export's codebook, which is for an NR report. */
#ifndef QBC_SCHEME_H
#define QBC_SCHEME_H

#include "qbc.h"

#define SCHEME_FEEDBACK_BYTES QBC_REPORT_BYTES
#define SCHEME_FEEDS_BACK_INDEX 0

/* The subbands that one report covers. */
#define SCHEME_SUBBANDS QBC_NR_SUBBANDS

/* scheme_decide starts from each subband's quadratic form, and writes only the report. */
#define SCHEME_DECIDES_CHANNELS 0
#define SCHEME_INPUT_WORDS (QBC_NR_SUBBANDS * QBC_FORM_BYTES / 4)

/* What a search needs of the subbands that were added. One record of sums serves each in turn. */
typedef struct {
  uint32_t subband[QBC_SUBBAND_BYTES / 4];
  uint32_t forms[QBC_NR_SUBBANDS][QBC_FORM_BYTES / 4];
} scheme_sums;

/* Makes what scheme_decide starts from, out of one channel for each subband. */
static inline int32_t scheme_prepare(const qbc_sample *channels, const uint32_t *noises, uint32_t *input,
                                     uint32_t *workspace, size_t workspace_bytes) {
  static uint32_t subband[QBC_SUBBAND_BYTES / 4];
  int32_t code = QBC_OK;
  for (int t = 0; t < QBC_NR_SUBBANDS; t++) {
    code |= qbc_subband_begin(subband, sizeof subband, QBC_TX);
    code |= qbc_subband_add(subband, QBC_RX, channels + t * QBC_RX * QBC_TX, noises[t], workspace, workspace_bytes);
    code |= qbc_subband_form(subband, input + t * (QBC_FORM_BYTES / 4), QBC_FORM_BYTES);
  }
  return code;
}

static inline int32_t scheme_decide(const uint32_t *input, uint32_t noise_q23, uint8_t *feedback,
                                    qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes) {
  (void)noise_q23, (void)decision;
  return qbc_nr_search(&qbc_exported_codebook, QBC_NR_SHIFTS, input, feedback, workspace, workspace_bytes);
}

/* Called once all the estimates of subband t are in sums->subband. */
static inline int32_t scheme_keep(scheme_sums *sums, int t) {
  return qbc_subband_form(sums->subband, sums->forms[t], QBC_FORM_BYTES);
}

static inline int32_t scheme_decode(const uint8_t *feedback, qbc_sample *codewords, uint32_t *workspace,
                                    size_t workspace_bytes) {
  return qbc_nr_decode(&qbc_exported_codebook, feedback, SCHEME_FEEDBACK_BYTES, codewords, workspace, workspace_bytes);
}

/* Finds the report for the subbands that were kept, with each one's precoder and mean error. */
static inline int32_t scheme_choose(const scheme_sums *sums, uint8_t *feedback, qbc_sample *codewords,
                                    uint32_t *errors_q30, uint32_t *workspace, size_t workspace_bytes) {
  int32_t code = scheme_decide(&sums->forms[0][0], 0, feedback, NULL, workspace, workspace_bytes);
  if (code >= 0) code = scheme_decode(feedback, codewords, workspace, workspace_bytes);
  for (int t = 0; t < QBC_NR_SUBBANDS && code >= 0; t++) {
    code = qbc_form_error(sums->forms[t], QBC_TX, codewords + t * QBC_TX);
    errors_q30[t] = (uint32_t)code;
  }
  return code < 0 ? code : QBC_OK;
}

#endif
