/*
 * Private to the self-test: runs the exported codebook, whichever kind it is, and compares with known answers.
 * An answer starts with four words for a staged report, and goes on with the records that the calls write.
 */
#ifndef QBC_ANSWERS_H
#define QBC_ANSWERS_H

#include <string.h>

#include "qbc.h"

#define REPORT_WORDS 4
#define CHANNEL_WORDS (QBC_RX * QBC_TX)
#define DECISION_WORDS (5 + QBC_RX)
#define CHOICE_WORDS (3 + QBC_TX)

#ifdef QBC_STAGED_BITS
#define DECIDE(channel, noise_q23, report, decision, workspace) \
  qbc_staged_decide(&qbc_exported_codebook, QBC_WIDTH, QBC_RX, channel, noise_q23, report, decision, workspace, sizeof workspace)
#define SEARCH(subband, report, choice, workspace) \
  qbc_subband_search_staged(subband, &qbc_exported_codebook, QBC_WIDTH, report, choice, workspace, sizeof workspace)
#define LOOK_UP(report, choice, out) qbc_staged_decode(&qbc_exported_codebook, report, QBC_REPORT_BYTES, out)
#else
#define DECIDE(channel, noise_q23, report, decision, workspace) \
  qbc_decide(&qbc_exported_codebook, QBC_RX, channel, noise_q23, decision, workspace, sizeof workspace)
#define SEARCH(subband, report, choice, workspace) \
  qbc_subband_search(subband, &qbc_exported_codebook, choice, workspace, sizeof workspace)
#define LOOK_UP(report, choice, out) qbc_codeword(&qbc_exported_codebook, (choice)->index, out)
#endif

/* Whether the next `count` expected words are these. */
static inline int matches(const uint32_t **expected, const void *actual, uint32_t count) {
  *expected += count;
  return memcmp(*expected - count, actual, 4 * count) == 0;
}

#endif
