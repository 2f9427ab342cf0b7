/* Times the self-test's decisions on your own board. Leave this file out to save its memory. */
#include "qbc.h"
#include "qbc_answers.h"
#include "qbc_codebook_vectors.h"

qbc_timing qbc_time_decisions(uint32_t (*read_cycles)(void)) {
  static uint32_t workspace[QBC_SUBBAND_WORKSPACE_BYTES / 4];
  const uint32_t count = CODEBOOK_CASES, *answers = qbc_codebook_answers;
  qbc_timing timing = {0, 0, 0};
  uint64_t total = 0;
  /* What reading the counter takes is not the decision's. */
  const uint32_t before = read_cycles(), overhead = read_cycles() - before;
  for (uint32_t i = 0; i < count; i++) {
    uint8_t report[4 * REPORT_WORDS] = {0};
#ifdef QBC_NR_SUBBANDS
    static uint32_t forms[QBC_NR_SUBBANDS * QBC_FORM_BYTES / 4];
    make_forms(qbc_codebook_channels + i * QBC_NR_SUBBANDS * CHANNEL_WORDS, qbc_codebook_noises + i * QBC_NR_SUBBANDS, forms, workspace);
    const uint32_t start = read_cycles();
    const int32_t code = SEARCH(forms, report, workspace);
    const uint32_t elapsed = read_cycles() - start;
    const int is_right = matches(&answers, report, REPORT_WORDS);
    answers += PRECODER_WORDS;
#else
    qbc_sample channel[CHANNEL_WORDS];
    qbc_decision decision;
    memcpy(channel, qbc_codebook_channels + i * CHANNEL_WORDS, sizeof channel);
    const uint32_t start = read_cycles();
    const int32_t code = DECIDE(channel, qbc_codebook_noises[i], report, &decision, workspace);
    const uint32_t elapsed = read_cycles() - start;
    const int is_right = matches(&answers, report, REPORT_WORDS) && matches(&answers, &decision, DECISION_WORDS);
#endif
    if (code < 0 || !is_right) return (qbc_timing){0, 0, 0};
    const uint32_t cycles = elapsed > overhead ? elapsed - overhead : 0;
    total += cycles;
    if (cycles > timing.most) timing.most = cycles;
  }
  timing.decisions = count;
  timing.mean = (uint32_t)(total / count);
  return timing;
}
