/* Private: the part of qbc_scheme.h that the schemes share whose report is for one channel or one subband. */
#ifndef QBC_ONE_SUBBAND_H
#define QBC_ONE_SUBBAND_H

#include <string.h>

#include "qbc.h"

/* The subbands that one report covers. */
#define SCHEME_SUBBANDS 1

/* Whether scheme_decide starts from one channel, and writes a decision. */
#define SCHEME_DECIDES_CHANNELS 1
#define SCHEME_INPUT_WORDS (QBC_RX * QBC_TX)

/* What a search needs of the subbands that were added. */
typedef struct {
  uint32_t subband[QBC_SUBBAND_BYTES / 4];
} scheme_sums;

/* Makes what scheme_decide starts from, out of one channel for each subband. */
static inline int32_t scheme_prepare(const qbc_sample *channels, const uint32_t *noises, uint32_t *input,
                                     uint32_t *workspace, size_t workspace_bytes) {
  (void)noises, (void)workspace, (void)workspace_bytes;
  memcpy(input, channels, 4 * SCHEME_INPUT_WORDS);
  return QBC_OK;
}

/* Called once all the estimates of subband t are in sums->subband. */
static inline int32_t scheme_keep(scheme_sums *sums, int t) {
  (void)sums, (void)t;
  return QBC_OK;
}

static inline void take_choice(const qbc_choice *choice, qbc_sample *codeword, uint32_t *error_q30) {
  memcpy(codeword, choice->codeword, QBC_TX * sizeof *codeword);
  *error_q30 = choice->error_q30;
}

#endif
