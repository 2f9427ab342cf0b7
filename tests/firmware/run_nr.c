/* Runs the exported C on an NR set's header, and prints how many cases pass. */
#include <stdio.h>
#include <string.h>

#include "qbc.h"
#include "set.h"

static uint32_t workspace[8192], subband[2200], forms[19 * 32 * 33];
static qbc_sample precoders[19 * 32];

static int differs(const uint32_t **expected, const void *actual, uint32_t words) {
  *expected += words;
  return memcmp(*expected - words, actual, 4 * words) != 0;
}

int main(void) {
  const uint32_t *channel = qbc_vector_channel, *noise = qbc_vector_noise, *given = qbc_vector_given,
                 *form = qbc_vector_form;
  const uint32_t *bytes = qbc_vector_report, *codeword = qbc_vector_codeword, *error = qbc_vector_subband_error,
                 *decoded = qbc_vector_decoded;
  unsigned passed = 0;
  for (const uint32_t *c = qbc_vector_cases; c != qbc_vector_cases + QBC_VECTORS_COUNT * QBC_CASE_WORDS;
       c += QBC_CASE_WORDS) {
    const qbc_nr_codebook nr = {c[QBC_CASE_N1], c[QBC_CASE_N2], c[QBC_CASE_SUBBANDS], c[QBC_CASE_COMBINATION]};
    const uint32_t tx = 2 * nr.n1 * nr.n2, rx = c[QBC_CASE_RX], pitch = tx * (tx + 1),
                   length = (uint32_t)qbc_nr_report_bytes(&nr);
    uint8_t report[90];
    int wrong = 0;
    for (uint32_t t = 0, f = 0; t < nr.subbands; t++) {
      wrong |= qbc_subband_begin(subband, sizeof subband, tx);
      for (; f < (t + 1) * c[QBC_CASE_SUBBAND] && f < c[QBC_CASE_ESTIMATES]; f++, channel += rx * tx) {
        wrong |= qbc_subband_add(subband, rx, (const qbc_sample *)channel, *noise++, workspace, sizeof workspace);
      }
      wrong |= qbc_subband_form(subband, forms + t * pitch, 4 * pitch);
    }
    wrong |= differs(&form, forms, nr.subbands * pitch);
    /* A report may start at any byte. */
    wrong |=
        qbc_nr_search(&nr, nr.combination ? c[QBC_CASE_SHIFTS] : 1, forms, report + 1, workspace, sizeof workspace) < 0;
    wrong |= qbc_nr_decode(&nr, report + 1, length, precoders, workspace, sizeof workspace) < 0;
    wrong |= differs(&codeword, precoders, nr.subbands * tx);
    for (uint32_t t = 0; t < nr.subbands; t++)
      wrong |= qbc_form_error(forms + t * pitch, tx, precoders + t * tx) != (int32_t)*error++;
    for (uint32_t i = 0; i < length; i++) wrong |= report[1 + i] != *bytes++, report[i] = (uint8_t)*given++;
    wrong |= qbc_nr_decode(&nr, report, length, precoders, workspace, sizeof workspace) < 0;
    passed += !(wrong | differs(&decoded, precoders, nr.subbands * tx));
  }
  printf("%u", passed);
  return 0;
}
