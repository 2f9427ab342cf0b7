/* A program that decides the channels, carriers or subbands of profile_inputs.h, and reports what that took. */
#include "board.h"
#include "profile_inputs.h"
#include "qbc_answers.h"

/* All the RAM that a caller needs is static, so that the link map counts it. */
static uint8_t feedback[4 * FEEDBACK_WORDS];

#ifndef PROFILE_SUBBAND
#define NOISES 1

static uint32_t workspace[QBC_WORKSPACE_BYTES / 4], input[SCHEME_INPUT_WORDS];
static qbc_decision decision;

MEASURED static int32_t measured_decision(const uint32_t *noises) {
  return scheme_decide(input, *noises, feedback, &decision, workspace, sizeof workspace);
}

static int is_right(const uint32_t **answer) { return matches_decided(answer, feedback, &decision); }
#else
#define NOISES PROFILE_SUBBAND

static uint32_t workspace[QBC_SUBBAND_WORKSPACE_BYTES / 4], error_q30;
static scheme_sums sums;
static qbc_sample input[PROFILE_SUBBAND][CHANNEL_WORDS], codeword[QBC_TX];
static qbc_decision decisions[PROFILE_SUBBAND];

MEASURED static int32_t measured_decision(const uint32_t *noises) {
  int32_t code = qbc_subband_begin(sums.subband, sizeof sums.subband, QBC_TX);
  for (int f = 0; f < PROFILE_SUBBAND; f++) {
    code |= qbc_subband_add(sums.subband, QBC_RX, input[f], noises[f], workspace, sizeof workspace);
  }
  code |= scheme_choose(&sums, feedback, codeword, &error_q30, workspace, sizeof workspace);
  for (int f = 0; f < PROFILE_SUBBAND; f++) {
    code |= qbc_weights(codeword, QBC_TX, QBC_RX, input[f], noises[f], &decisions[f], workspace, sizeof workspace);
  }
  return code;
}

static int is_right(const uint32_t **answer) {
  int right = matches(answer, feedback, FEEDBACK_WORDS);
  right &= matches(answer, &error_q30, 1);
  right &= matches(answer, codeword, QBC_TX);
  for (int f = 0; f < PROFILE_SUBBAND; f++) right &= matches(answer, &decisions[f], DECISION_WORDS(QBC_RX));
  return right;
}
#endif

int main(void) {
  const uint32_t *answer = profile_answers;
  uint32_t mismatches = 0;
  for (uint32_t trial = 0; trial < WORDS(profile_noises) / NOISES; trial++) {
    memcpy(input, profile_inputs + trial * WORDS(input), sizeof input);
    const uint32_t start = BOARD_START();
    const int32_t code = measured_decision(profile_noises + trial * NOISES);
    board_report("instructions", BOARD_INSTRUCTIONS_SINCE(start));
    mismatches += !is_right(&answer) || code < 0;
  }
  board_report("mismatches", mismatches);
  board_report_memory();
  return 0;
}
