/* Times the self-test's decisions on your own board. Leave this file out to save its memory. */
#include "qbc.h"
#include "qbc_answers.h"
#include "qbc_codebook_vectors.h"

qbc_timing qbc_time_decisions(uint32_t (*read_cycles)(void)) {
  static uint32_t workspace[QBC_SUBBAND_WORKSPACE_BYTES / 4], input[SCHEME_INPUT_WORDS];
  const uint32_t *decided = qbc_codebook_decided;
  qbc_timing timing = {0, 0, 0};
  uint64_t total = 0;
  /* What reading the counter takes is not the decision's. */
  const uint32_t before = read_cycles();
  const uint32_t overhead = read_cycles() - before;
  for (uint32_t first = 0; first < WORDS(qbc_codebook_noises); first += SCHEME_SUBBANDS) {
    const uint32_t *noises = qbc_codebook_noises + first;
    uint8_t feedback[4 * FEEDBACK_WORDS] = {0};
    qbc_decision decision;
    scheme_prepare(SAMPLES(qbc_codebook_channels) + first * CHANNEL_WORDS, noises, input, workspace, sizeof workspace);
    const uint32_t start = read_cycles();
    const int32_t code = scheme_decide(input, *noises, feedback, &decision, workspace, sizeof workspace);
    const uint32_t elapsed = read_cycles() - start;
    if (code < 0 || !matches_decided(&decided, feedback, &decision)) return (qbc_timing){0, 0, 0};
    const uint32_t cycles = elapsed > overhead ? elapsed - overhead : 0;
    total += cycles;
    if (cycles > timing.most) timing.most = cycles;
    timing.decisions++;
  }
  timing.mean = (uint32_t)(total / timing.decisions);
  return timing;
}
