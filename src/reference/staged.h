/* What the two staged searches and the decoder share: the meaning of a choice. */
#ifndef QBC_REFERENCE_STAGED_H
#define QBC_REFERENCE_STAGED_H

#include "operators.h"

static inline const ref_sample *staged_vector(const ref_staged *codebook, int stage, int choice) {
  return codebook->vector[stage == 0 ? choice : 12 + 4 * stage + choice / 4];
}

static inline int quarters_of(int stage, int choice) { return stage == 0 ? 0 : choice % 4; }

/* Stage 0 is the high half of byte 0. */
static inline int nibble_shift(int stage) { return stage % 2 == 0 ? 4 : 0; }

#endif
