/* "NR reports" of docs/numerics.md: the sizes, the search of Type I, and both decoders. */
#include "nr.h"

ref_nr ref_nr_codebook(int N1, int N2, int N3, int combination) {
  /* L, and p and beta in quarters. */
  static const int table[9][3] = {{0, 0, 0}, {2, 1, 1}, {2, 1, 2}, {4, 1, 1}, {4, 1, 2}, {4, 1, 3}, {4, 2, 2}, {6, 1, 2}, {6, 1, 3}};
  const int L = table[combination][0], Mv = (table[combination][1] * N3 + 3) / 4;
  const int K0 = (table[combination][2] * 2 * L * Mv + 3) / 4;
  return (ref_nr){N1, N2, N3, N1 > 1 ? 4 : 1, N2 > 1 ? 4 : 1, L, Mv, K0, L ? CODES_AT + 2 * L * Mv : 2 + N3};
}

/* A form's sums by lag, within the polarisations and across them. Lag (0, 0) is at [N1 - 1][N2 - 1]. */
typedef struct { ref_wide within[31][7], across[31][7]; } lag_sums;

static void add_entry(ref_wide *to, ref_entry x) { *to = (ref_wide){to->re + x.re, to->im + x.im}; }

static lag_sums sums_by_lag(const ref_nr *nr, const ref_form *form) {
  const int H = nr->N1 * nr->N2;
  lag_sums sums = {{{{0, 0}}}, {{{0, 0}}}};
  for (int x = 0; x < H; x++) {
    for (int y = 0; y < H; y++) {
      const int d1 = y / nr->N2 - x / nr->N2 + nr->N1 - 1, d2 = y % nr->N2 - x % nr->N2 + nr->N2 - 1;
      add_entry(&sums.within[d1][d2], form->a[x][y]);
      add_entry(&sums.within[d1][d2], form->a[H + x][H + y]);
      add_entry(&sums.across[d1][d2], form->a[x][H + y]);
    }
  }
  return sums;
}

/* The least metric of beam (l, m) on one subband, and the first co-phase that has it. */
static int64_t best_co_phase(const ref_nr *nr, const lag_sums *sums, int l, int m, uint8_t *co_phase) {
  ref_wide s0 = {0, 0}, s1 = {0, 0};
  for (int d1 = 0; d1 < 2 * nr->N1 - 1; d1++) {
    for (int d2 = 0; d2 < 2 * nr->N2 - 1; d2++) {
      const ref_entry step = beam_phasor(nr, l, m, d1 - nr->N1 + 1, d2 - nr->N2 + 1);
      s0 = add_product(s0, round_entry(sums->within[d1][d2], 5), step);
      s1 = add_product(s1, round_entry(sums->across[d1][d2], 5), step);
    }
  }
  const int64_t re = round_shift(s1.re, 24), im = round_shift(s1.im, 24), turned[4] = {re, -im, -re, im};
  *co_phase = 0;
  for (uint8_t n = 1; n < 4; n++) if (turned[n] < turned[*co_phase]) *co_phase = n;
  return round_shift(s0.re, 25) + turned[*co_phase];
}

void ref_type1_search(const ref_nr *nr, const ref_form *forms, uint8_t *report) {
  static lag_sums sums[REF_MAX_SUBBANDS];
  int64_t least_total = INT64_MAX;
  for (int t = 0; t < nr->N3; t++) sums[t] = sums_by_lag(nr, forms + t);
  for (int l = 0; l < nr->N1 * nr->O1; l++) {
    for (int m = 0; m < nr->N2 * nr->O2; m++) {
      uint8_t own[2 + REF_MAX_SUBBANDS] = {(uint8_t)l, (uint8_t)m};
      int64_t beam_total = 0;
      for (int t = 0; t < nr->N3; t++) beam_total += best_co_phase(nr, sums + t, l, m, own + 2 + t);
      if (beam_total >= least_total) continue;
      least_total = beam_total;
      for (int i = 0; i < nr->report_bytes; i++) report[i] = own[i];
    }
  }
}

/* The k of n things that an index stands for, in rising order. */
static void read_subset(int index, int n, int k, int *out) {
  for (int x = 0; k > 0; x++) {
    if (index < choose(n - 1 - x, k)) continue;
    index -= choose(n - 1 - x, k--);
    *out++ = x;
  }
}

void ref_nr_decode(const ref_nr *nr, const uint8_t *report, ref_sample *out) {
  const int H = nr->N1 * nr->N2, L = nr->L;
  int beams[MOST_COLUMNS / 2], later_taps[REF_MAX_SUBBANDS];
  grid taps = {{{{0, 0}}}};
  if (L > 0) {
    read_subset(report[2] + 256 * report[3], H, L, beams);
    read_subset(report[4] + 256 * report[5], nr->N3 - 1, nr->Mv - 1, later_taps);
  }
  for (int f = 0; f < nr->Mv; f++) {
    for (int i = 0; i < 2 * L; i++) {
      taps.at[f == 0 ? 0 : later_taps[f - 1] + 1][i] = value_of(report[7 + i / L], report[CODES_AT + 2 * L * f + i]);
    }
  }
  const grid c = transform(nr, &taps, 0);
  for (int t = 0; t < nr->N3; t++) {
    ref_entry precoder[REF_MAX_TX];
    for (int port = 0; port < 2 * H; port++) {
      const int place = port % H, second = port / H;
      ref_wide beamed = {0, 0};
      for (int i = 0; i < L; i++) beamed = add_product(beamed, c.at[t][second * L + i], rotated_phasor(nr, report, beams[i], place));
      ref_entry x = round_entry(beamed, 30);
      if (L == 0) x = times_real(beam_phasor(nr, report[0], report[1], place / nr->N2, place % nr->N2), 1, 6);
      for (int n = 0; L == 0 && second && n < report[2 + t]; n++) x = (ref_entry){-x.im, x.re};
      precoder[port] = x;
    }
    unit(precoder, 2 * H, 15);
    for (int port = 0; port < 2 * H; port++) *out++ = (ref_sample){saturate(precoder[port].re), saturate(precoder[port].im)};
  }
}
