/* Private to the self-test and the timer: how results are compared with known answers. */
#ifndef QBC_ANSWERS_H
#define QBC_ANSWERS_H

#include <string.h>

#include "qbc.h"
#include "qbc_scheme.h"

#define WORDS(array) ((uint32_t)(sizeof(array) / 4))
#define SAMPLES(words) ((const qbc_sample *)(words))

#define CHANNEL_WORDS (QBC_RX * QBC_TX)
#define FEEDBACK_WORDS ((SCHEME_FEEDBACK_BYTES + 3) / 4)

/* The part of a qbc_decision that is written. */
#define DECISION_WORDS(rx) (5 + (rx))

/* Whether the next `count` expected words are these. */
static inline int matches(const uint32_t **expected, const void *actual, uint32_t count) {
  *expected += count;
  return memcmp(*expected - count, actual, 4 * count) == 0;
}

/* A known answer of scheme_decide: what is fed back, and the decision if there is one. */
static inline int matches_decided(const uint32_t **expected, const uint8_t *feedback, const qbc_decision *decision) {
  const int is_fed_back = matches(expected, feedback, FEEDBACK_WORDS);
  return (!SCHEME_DECIDES_CHANNELS || matches(expected, decision, DECISION_WORDS(QBC_RX))) && is_fed_back;
}

#endif
