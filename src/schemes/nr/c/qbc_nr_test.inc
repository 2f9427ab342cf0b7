/* Part of qbc_self_test.c: the calls for an NR report, on a small carrier for each type. */

enum { NR_SAMPLE_ESTIMATES = 2, NR_SAMPLE_MOST_SUBBANDS = SAMPLE_ETYPE2_NR_SUBBANDS };

typedef struct {
  qbc_nr_codebook codebook;
  uint32_t shifts;
  int32_t report_bytes, workspace_bytes;
  const uint32_t *channels, *noises, *chosen;
} nr_sample;

static int reports_carrier(const nr_sample *sample) {
  const qbc_nr_codebook *codebook = &sample->codebook;
  uint32_t forms[NR_SAMPLE_MOST_SUBBANDS][SAMPLE_FORM_BYTES / 4] = {{0}};
  int right = qbc_nr_report_bytes(codebook) == sample->report_bytes;
  right &= qbc_nr_workspace_bytes(codebook) == sample->workspace_bytes;
  right &= qbc_form_bytes(SAMPLE_TX) == SAMPLE_FORM_BYTES;
  for (uint32_t t = 0; t < codebook->subbands; t++) {
    uint32_t subband[SAMPLE_SUBBAND_BYTES / 4];
    const uint32_t first = t * NR_SAMPLE_ESTIMATES;
    right &=
        fills_subband(subband, sample->channels + first * SAMPLE_ENTRIES, sample->noises + first, NR_SAMPLE_ESTIMATES);
    right &= qbc_subband_form(subband, forms[t], sizeof forms[t]) == QBC_OK;
  }

  uint8_t report[SAMPLE_ETYPE2_REPORT_BYTES + 3] = {0};
  qbc_sample precoders[NR_SAMPLE_MOST_SUBBANDS * SAMPLE_TX] = {{0, 0}};
  const uint32_t *chosen = sample->chosen;
  const int32_t bits = qbc_nr_search(codebook, sample->shifts, &forms[0][0], report, WORKSPACE);
  right &= bits > 0 && qbc_nr_decode(codebook, report, (size_t)sample->report_bytes, precoders, WORKSPACE) == bits;
  right &= matches(&chosen, report, ((uint32_t)sample->report_bytes + 3) / 4);
  for (uint32_t t = 0; t < codebook->subbands; t++) {
    const int32_t error_q30 = qbc_form_error(forms[t], SAMPLE_TX, precoders + t * SAMPLE_TX);
    right &= matches(&chosen, &error_q30, 1);
  }
  return right && matches(&chosen, precoders, codebook->subbands * SAMPLE_TX);
}

int32_t qbc_self_test_nr(void) {
  const nr_sample type1 = {{2, 1, SAMPLE_TYPE1_NR_SUBBANDS, 0},
                           SAMPLE_TYPE1_NR_SHIFTS,
                           SAMPLE_TYPE1_REPORT_BYTES,
                           SAMPLE_TYPE1_WORKSPACE_BYTES,
                           sample_type1_channels,
                           sample_type1_noises,
                           sample_type1_chosen};
  const nr_sample etype2 = {{2, 1, SAMPLE_ETYPE2_NR_SUBBANDS, 2},
                            SAMPLE_ETYPE2_NR_SHIFTS,
                            SAMPLE_ETYPE2_REPORT_BYTES,
                            SAMPLE_ETYPE2_WORKSPACE_BYTES,
                            sample_etype2_channels,
                            sample_etype2_noises,
                            sample_etype2_chosen};
  return !(reports_carrier(&type1) && reports_carrier(&etype2));
}
