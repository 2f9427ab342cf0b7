/*
 * "Type I" of docs/numerics.md: tries every beam of TS 38.214 5.2.2.2.1, with its best co-phase on each subband.
 * A beam's phase from one element to another depends only on how far apart they are, their lag. So the entries of
 * a subband's quadratic form are first summed by lag.
 */
#include <string.h>

#include "nr.h"

/* A panel has up to 16 columns or 4 rows, and a lag runs either way. */
enum { MOST_COLUMN_LAGS = 31, MOST_ROW_LAGS = 7 };

/* A lag's sum has up to 32 terms. Five bits less make it a Q25 word. */
enum { LAG_SHIFT = 5, LAG_BITS = 30 - LAG_SHIFT };

enum { CO_PHASES = 4 };

/* Within the two polarisations, and across them. Lag (0, 0) is at [N1 - 1][N2 - 1]. */
typedef struct {
  ref_wide within[MOST_COLUMN_LAGS][MOST_ROW_LAGS];
  ref_wide across[MOST_COLUMN_LAGS][MOST_ROW_LAGS];
} lag_sums;

static void add_entry(ref_wide *to, ref_entry x) { *to = (ref_wide){to->re + x.re, to->im + x.im}; }

/* Step 1. */
static void sum_by_lag(const ref_nr *nr, const ref_form *form, lag_sums *sums) {
  const int H = elements_of(nr);
  memset(sums, 0, sizeof *sums);
  for (int x = 0; x < H; x++) {
    for (int y = 0; y < H; y++) {
      const int d1 = y / nr->N2 - x / nr->N2 + nr->N1 - 1;
      const int d2 = y % nr->N2 - x % nr->N2 + nr->N2 - 1;
      add_entry(&sums->within[d1][d2], form->a[x][y]);
      add_entry(&sums->within[d1][d2], form->a[H + x][H + y]);
      add_entry(&sums->across[d1][d2], form->a[x][H + y]);
    }
  }
}

/* Steps 2 and 3: the least metric of beam (l, m) on one subband, and the first co-phase that has it. */
static int64_t best_co_phase(const ref_nr *nr, const lag_sums *sums, int l, int m, uint8_t *co_phase) {
  ref_wide within = {0, 0};
  ref_wide across = {0, 0};
  for (int d1 = 0; d1 < 2 * nr->N1 - 1; d1++) {
    for (int d2 = 0; d2 < 2 * nr->N2 - 1; d2++) {
      const ref_entry step = beam_phasor(nr, l, m, d1 - nr->N1 + 1, d2 - nr->N2 + 1);
      within = add_product(within, round_entry(sums->within[d1][d2], LAG_SHIFT), step);
      across = add_product(across, round_entry(sums->across[d1][d2], LAG_SHIFT), step);
    }
  }
  const int64_t w = round_shift(within.re, LAG_BITS);
  /* The part across counts twice, once for each of the form's two corners. */
  const ref_wide c = round_wide(across, LAG_BITS - 1);
  const int64_t metrics[CO_PHASES] = {w + c.re, w - c.im, w - c.re, w + c.im};
  *co_phase = 0;
  for (uint8_t n = 1; n < CO_PHASES; n++) {
    if (metrics[n] < metrics[*co_phase]) *co_phase = n;
  }
  return metrics[*co_phase];
}

/* Step 4. */
void ref_type1_trace(const ref_nr *nr, const ref_form *forms, uint8_t *report, ref_type1_stages *stages) {
  static lag_sums sums[REF_MAX_SUBBANDS];
  int64_t least_total = INT64_MAX;
  for (int t = 0; t < nr->N3; t++) sum_by_lag(nr, forms + t, sums + t);
  for (int beam = 0; beam < nr->N1 * nr->O1 * nr->N2 * nr->O2; beam++) {
    const int l = beam / (nr->N2 * nr->O2);
    const int m = beam % (nr->N2 * nr->O2);
    uint8_t co_phases[REF_MAX_SUBBANDS];
    int64_t beam_total = 0;
    for (int t = 0; t < nr->N3; t++) beam_total += best_co_phase(nr, sums + t, l, m, co_phases + t);
    stages->beam_metric[beam] = beam_total;
    if (beam_total >= least_total) continue;
    least_total = beam_total;
    report[TYPE1_I11] = (uint8_t)l;
    report[TYPE1_I12] = (uint8_t)m;
    memcpy(report + TYPE1_I2, co_phases, (size_t)nr->N3);
  }
}
