/* A program that decides the channels or subbands of profile_inputs.h, and reports what that took. */
#include "board.h"
#include "profile_inputs.h"
#include "qbc_answers.h"

/* All the RAM that a caller needs is static, so that the link map counts it. */
static uint8_t report[4 * REPORT_WORDS];

#ifdef QBC_NR_SUBBANDS
/* A trial's input is then a carrier's forms. */
#define CHANNELS 1

static uint32_t workspace[QBC_WORKSPACE_BYTES / 4], channels[QBC_NR_SUBBANDS * QBC_FORM_BYTES / 4];

MEASURED static int32_t measured_decision(const uint32_t *noises) {
  (void)noises;
  return SEARCH(channels, report, workspace) < 0;
}

static int is_right(const uint32_t **answer) {
  *answer += PRECODER_WORDS;
  return 1;
}
#elif !defined(PROFILE_SUBBAND)
#define CHANNELS 1

static uint32_t workspace[QBC_WORKSPACE_BYTES / 4];
static qbc_sample channels[1][CHANNEL_WORDS];
static qbc_decision decision;

MEASURED static int32_t measured_decision(const uint32_t *noises) {
  return DECIDE(channels[0], *noises, report, &decision, workspace);
}

static int is_right(const uint32_t **answer) { return matches(answer, &decision, DECISION_WORDS); }
#else
#define CHANNELS PROFILE_SUBBAND

static uint32_t workspace[QBC_SUBBAND_WORKSPACE_BYTES / 4], subband[QBC_SUBBAND_BYTES / 4];
static qbc_sample channels[CHANNELS][CHANNEL_WORDS];
static qbc_decision decisions[CHANNELS];
static qbc_choice choice;

MEASURED static int32_t measured_decision(const uint32_t *noises) {
  int32_t code = qbc_subband_begin(subband, sizeof subband, QBC_TX);
  for (int f = 0; f < CHANNELS; f++) {
    code |= qbc_subband_add(subband, QBC_RX, channels[f], noises[f], workspace, sizeof workspace);
  }
  code |= SEARCH(subband, report, &choice, workspace);
  for (int f = 0; f < CHANNELS; f++) {
    code |= qbc_weights(choice.codeword, QBC_TX, QBC_RX, channels[f], noises[f], &decisions[f], workspace,
                        sizeof workspace);
  }
  return code;
}

static int is_right(const uint32_t **answer) {
  int right = matches(answer, &choice, CHOICE_WORDS);
  for (int f = 0; f < CHANNELS; f++) right &= matches(answer, &decisions[f], DECISION_WORDS);
  return right;
}
#endif

int main(void) {
  const uint32_t *answer = profile_answers;
  uint32_t mismatches = 0;
  for (uint32_t i = 0; i < sizeof profile_noises / 4; i += CHANNELS) {
    memcpy(channels, profile_channels + i / CHANNELS * (sizeof channels / 4), sizeof channels);
    const uint32_t start = BOARD_START();
    const int32_t code = measured_decision(profile_noises + i);
    board_report("instructions", BOARD_INSTRUCTIONS_SINCE(start));
    const int right_report = matches(&answer, report, REPORT_WORDS);
    mismatches += !is_right(&answer) || !right_report || code != QBC_OK;
  }
  board_report("mismatches", mismatches);
  board_report_memory();
  return 0;
}
