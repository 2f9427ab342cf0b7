/* Runs a staged or a subband vector set through qbc.h. Prints the number of cases that pass. */
#include <stdio.h>

#include "qbc_answers.h"
#include "forms.h"

static uint32_t workspace[32768], subband[4096], twin[4096], storage[8192];
static uint32_t batch[1 << 18];
static qbc_decision batched[4200];
static qbc_sample weights[8192], combined[42000];
static const uint32_t *channel = qbc_vector_channel, *noise = qbc_vector_noise, *samples = qbc_vector_samples,
                      *report = qbc_vector_report, *codeword = qbc_vector_codeword, *status = qbc_vector_status,
                      *weight = qbc_vector_weights, *gain = qbc_vector_gain, *error = qbc_vector_error,
                      *output = qbc_vector_combined, *saturated = qbc_vector_saturated;

#define SAMPLES(words) ((const qbc_sample *)(words))
#if QBC_PRECISION == 16
#define INDEX(number) 0
#else
#define INDEX(number) qbc_vector_index[number]
#endif
#define WORKSPACE workspace, sizeof workspace

static int passes(const uint32_t *fields, int number) {
  const uint32_t tx = fields[QBC_CASE_TX], rx = fields[QBC_CASE_RX], count = fields[QBC_CASE_ESTIMATES];
  const uint32_t *table = qbc_vector_codebook + fields[QBC_CASE_CODEBOOK_AT], width = fields[QBC_CASE_WIDTH];
  const qbc_staged_codebook staged = {tx, fields[QBC_CASE_BITS], table};
  uint8_t bytes[16] = {0};
  qbc_choice choice;
  qbc_decision decision;
  int32_t code = 0;
  int right = 1;
#ifdef SUBBANDS
  const qbc_codebook listed = {tx, fields[QBC_CASE_CODEWORDS], 0, storage, NULL, 0};
  code |= qbc_subband_begin(subband, sizeof subband, tx);
  for (uint32_t f = 0; f < count; f++)
    code |= qbc_subband_add(subband, rx, SAMPLES(channel + f * rx * tx), noise[f], WORKSPACE);
  for (uint32_t i = 0; i < listed.size; i++)
    code |= qbc_store_codeword(storage, tx, listed.size, i, SAMPLES(table + i * tx));
  code |= staged.bits ? qbc_subband_search_staged(subband, &staged, width, bytes, &choice, WORKSPACE)
                      : qbc_subband_search(subband, &listed, &choice, WORKSPACE);
  right = choice.index == INDEX(number) && choice.error_q30 == qbc_vector_subband_error[number];
  code |= qbc_subband_begin(twin, sizeof twin, tx);
  code |= qbc_batch_load(batch, sizeof batch, tx, rx, SAMPLES(channel), noise, count, twin);
  code |= qbc_batch_weights(batch, sizeof batch, choice.codeword, batched);
  right &= memcmp(twin, subband, (size_t)qbc_subband_bytes(tx)) == 0;
#else
  (void)number, (void)subband, (void)storage, (void)twin, (void)batch, (void)batched;
  code |= qbc_staged_decide(&staged, width, rx, SAMPLES(channel), *noise, bytes, &decision, WORKSPACE);
  code |= qbc_staged_decode(&staged, bytes, (staged.bits + 7) / 8, choice.codeword);
#endif
  for (int i = 0; i < 16; i++) right &= bytes[i] == (uint8_t)(report[i / 4] >> (24 - 8 * (i % 4)));
  report += 4;
  right &= matches(&codeword, choice.codeword, tx);
  for (uint32_t f = 0; f < count; f++, channel += rx * tx, noise++) {
#ifdef SUBBANDS
    code |= qbc_weights(choice.codeword, tx, rx, SAMPLES(channel), *noise, &decision, WORKSPACE);
    right &= memcmp(&decision, batched + f, 20 + 4 * rx) == 0;
#endif
    const uint32_t halves[] = {decision.gain_q42_low, decision.gain_q42_high};
    right &= matches(&status, &decision.status, 1) & matches(&weight, decision.weights, rx) &
             matches(&gain, halves, 2) & matches(&error, &decision.error_q30, 1);
    memcpy(weights + f * rx, decision.weights, 4 * rx);
  }
  const int32_t clipped =
      qbc_combine_grid(weights, rx, SAMPLES(samples), 2, 5 * count, 5, fields[QBC_CASE_HEADROOM], combined);
  samples += 10 * count * rx;
  return matches(&output, combined, 10 * count) & matches(&saturated, &clipped, 1) & right & (code == QBC_OK);
}

int main(void) {
  int passed = 0;
  for (int i = 0; i < QBC_VECTORS_COUNT; i++) passed += passes(qbc_vector_cases + i * QBC_CASE_WORDS, i);
  printf("%d", passed);
  return 0;
}
