/* What the two NR searches and their decoder share. */
#ifndef QBC_REFERENCE_NR_H
#define QBC_REFERENCE_NR_H

#include "operators.h"

enum { MOST_PLACES = 16, MOST_COLUMNS = 12, CODES_AT = 9, SENT = 0x80 };

/* A row for each subband or tap, and a column for each of the 2L beams. */
typedef struct { ref_entry at[REF_MAX_SUBBANDS][MOST_COLUMNS]; } grid;

/* phasor(k, n), for any k above -1000 n. */
static inline ref_entry phasor(int k, int n) {
  const uint32_t turn = (uint32_t)(shift_up((k + 1000 * n) % n, 32) / n);
  return (ref_entry){(int32_t)(64 * ref_sine(turn + ((uint32_t)1 << 30))), (int32_t)(64 * ref_sine(turn))};
}

/* That of beam (l, m), x1 columns and x2 rows on. */
static inline ref_entry beam_phasor(const ref_nr *nr, int l, int m, int x1, int x2) {
  return phasor(x1 * l * nr->N2 + x2 * m * nr->N1, 4 * nr->N1 * nr->N2);
}

/* That of beam n under the rotation q, at a place. */
static inline ref_entry rotated_phasor(const ref_nr *nr, const uint8_t *q, int n, int place) {
  return beam_phasor(nr, nr->O1 * (n % nr->N1) + q[0], nr->O2 * (n / nr->N1) + q[1], place / nr->N2, place % nr->N2);
}

static inline int choose(int n, int k) {
  int ways = n >= k;
  for (int i = 0; i < k; i++) ways = ways * (n - i) / (i + 1);
  return ways;
}

static inline int64_t amplitude(int k1, int k2) {
  static const int64_t quarter_powers[] = {1073741824, 902905651, 759250125, 638450708};
  const int quarters = 15 - k1 + 2 * (7 - k2);
  return round_shift(quarter_powers[quarters % 4], 8 + quarters / 4);
}

static inline ref_entry value_of(int k1, int code) {
  return times_real(phasor(code & 15, 16), code == 0 ? 0 : amplitude(k1, code >> 4 & 7), 30);
}

/* From taps to subbands, or back. */
static inline grid transform(const ref_nr *nr, const grid *from, int is_back) {
  grid to = {{{{0, 0}}}};
  ref_entry table[REF_MAX_SUBBANDS];
  for (int k = 0; k < nr->N3; k++) {
    const ref_entry y = phasor(k, nr->N3);
    table[k] = is_back ? (ref_entry){y.re / nr->N3, -y.im / nr->N3} : y;
  }
  for (int a = 0; a < nr->N3; a++) {
    for (int i = 0; i < 2 * nr->L; i++) {
      ref_wide series = {0, 0};
      for (int b = 0; b < nr->N3; b++) series = add_product(series, from->at[b][i], table[a * b % nr->N3]);
      to.at[a][i] = round_entry(series, 30);
    }
  }
  return to;
}

#endif
