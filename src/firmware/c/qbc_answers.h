/*
 * Private to the self-test: runs the exported codebook, whichever kind it is, and compares with known answers.
 * An answer starts with four words for a staged report, and goes on with the records that the calls write.
 */
#ifndef QBC_ANSWERS_H
#define QBC_ANSWERS_H

#include <string.h>

#include "qbc.h"

#define CHANNEL_WORDS (QBC_RX * QBC_TX)
#define DECISION_WORDS (5 + QBC_RX)
#define CHOICE_WORDS (3 + QBC_TX)

#ifdef QBC_NR_SUBBANDS
/* An answer is then a carrier's report, padded to whole words, and its precoders. */
#define REPORT_WORDS ((QBC_REPORT_BYTES + 3) / 4)
#define PRECODER_WORDS (QBC_NR_SUBBANDS * QBC_TX)

/* Makes the forms from one estimate for each subband. Returns 0 if every call succeeds. */
static inline int32_t make_forms(const uint32_t *channels, const uint32_t *noises, uint32_t *forms, uint32_t *workspace) {
  static uint32_t subband[QBC_SUBBAND_BYTES / 4];
  int32_t failed = 0;
  for (int t = 0; t < QBC_NR_SUBBANDS; t++, channels += CHANNEL_WORDS, forms += QBC_FORM_BYTES / 4) {
    failed |= qbc_subband_begin(subband, sizeof subband, QBC_TX);
    failed |= qbc_subband_add(subband, QBC_RX, (const qbc_sample *)channels, noises[t], workspace, QBC_SUBBAND_WORKSPACE_BYTES);
    failed |= qbc_subband_form(subband, forms, QBC_FORM_BYTES);
  }
  return failed;
}

#define SEARCH(forms, report, workspace) \
  qbc_nr_search(&qbc_exported_codebook, QBC_NR_SHIFTS, forms, report, workspace, sizeof workspace)
#elif defined(QBC_STAGED_BITS)
#define REPORT_WORDS 4
#define DECIDE(channel, noise_q23, report, decision, workspace) \
  qbc_staged_decide(&qbc_exported_codebook, QBC_WIDTH, QBC_RX, channel, noise_q23, report, decision, workspace, sizeof workspace)
#define SEARCH(subband, report, choice, workspace) \
  qbc_subband_search_staged(subband, &qbc_exported_codebook, QBC_WIDTH, report, choice, workspace, sizeof workspace)
#define LOOK_UP(report, choice, out) qbc_staged_decode(&qbc_exported_codebook, report, QBC_REPORT_BYTES, out)
#else
#define REPORT_WORDS 4
#define DECIDE(channel, noise_q23, report, decision, workspace) \
  qbc_decide(&qbc_exported_codebook, QBC_RX, channel, noise_q23, decision, workspace, sizeof workspace)
#define SEARCH(subband, report, choice, workspace) \
  qbc_subband_search(subband, &qbc_exported_codebook, choice, workspace, sizeof workspace)
#define LOOK_UP(report, choice, out) qbc_codeword(&qbc_exported_codebook, (choice)->index, out)
#endif

#ifdef QBC_NR_SUBBANDS
#define CODEBOOK_CASES (int32_t)(sizeof qbc_codebook_noises / 4 / QBC_NR_SUBBANDS)
#else
#define CODEBOOK_CASES (int32_t)(sizeof qbc_codebook_noises / 4)
#endif

/* Whether the next `count` expected words are these. */
static inline int matches(const uint32_t **expected, const void *actual, uint32_t count) {
  *expected += count;
  return memcmp(*expected - count, actual, 4 * count) == 0;
}

#endif
