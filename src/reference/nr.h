/* What the two NR searches and their decoder share. Clauses and tables are those of 3GPP TS 38.214. */
#ifndef QBC_REFERENCE_NR_H
#define QBC_REFERENCE_NR_H

#include "operators.h"

/* O1 and O2: the beams for each element along an axis (table 5.2.2.2.1-2). An axis of one element has one beam. */
enum { OVERSAMPLING = 4 };

/* A phasor is Q30, and its six lowest bits are zero. */
enum { PHASOR_SPARE_BITS = 6 };

/* The coefficients of enhanced Type II are Q22. */
enum { GRID_BITS = 22 };

/* k1 = 15 and k2 = 7 both stand for 1 (tables 5.2.2.2.5-2 and -3). A phase is one of 16 (5.2.2.2.5). */
enum { TOP_REFERENCE = 15, TOP_AMPLITUDE = 7, PSK_PHASES = 16 };

/* Where a report has the standard's indices. Those of two bytes have the low one first. */
enum { TYPE1_I11, TYPE1_I12, TYPE1_I2 };
enum { ETYPE2_Q1, ETYPE2_Q2, ETYPE2_I12, ETYPE2_I16 = 4, ETYPE2_I18 = 6, ETYPE2_I23, ETYPE2_CODES = 9 };

/* A coefficient's code is one byte: its bit of i17, then k2 from i24, and then its phase from i25. */
enum { NOT_SENT = 0, SENT = 0x80, AMPLITUDE_AT = 4 };

typedef struct {
  int q1, q2;
} rotation;

static inline int code_of(int k2, int phase) { return SENT | k2 << AMPLITUDE_AT | phase; }

/* The elements of one polarisation. Element N2 * x1 + x2 is in column x1 and row x2 of the panel. */
static inline int elements_of(const ref_nr *nr) { return nr->N1 * nr->N2; }

/* phasor(k, n): exp(2 pi j k / n), for any k. */
static inline ref_entry phasor(int k, int n) {
  const int wrapped = (k % n + n) % n;
  const uint32_t angle = (uint32_t)(shift_up(wrapped, 32) / n);
  const uint32_t right_angle = (uint32_t)1 << 30;
  const int64_t cosine_q24 = ref_sine(angle + right_angle);
  const int64_t sine_q24 = ref_sine(angle);
  return round_entry((ref_wide){cosine_q24, sine_q24}, -PHASOR_SPARE_BITS);
}

/* The entry of v(l, m) that lies x1 columns and x2 rows on (5.2.2.2.1). */
static inline ref_entry beam_phasor(const ref_nr *nr, int l, int m, int x1, int x2) {
  return phasor(x1 * l * nr->N2 + x2 * m * nr->N1, OVERSAMPLING * elements_of(nr));
}

/* One element's entry of beam n, among the orthogonal beams of a rotation (5.2.2.2.3). */
static inline ref_entry rotated_phasor(const ref_nr *nr, rotation q, int n, int element) {
  const int l = nr->O1 * (n % nr->N1) + q.q1;
  const int m = nr->O2 * (n / nr->N1) + q.q2;
  return beam_phasor(nr, l, m, element / nr->N2, element % nr->N2);
}

/* C(n, k) of table 5.2.2.2.5-4. It is 0 where n < k. */
static inline int choose(int n, int k) {
  int ways = n >= k;
  for (int i = 0; i < k; i++) ways = ways * (n - i) / (i + 1);
  return ways;
}

/* amplitude(k1, k2), in Q22. A step of k1 is a factor of 2^(1/4), and a step of k2 is two of those. */
static inline int64_t amplitude(int k1, int k2) {
  static const int64_t quarter_powers_q30[] = {1073741824, 902905651, 759250125, 638450708};
  const int quarters = TOP_REFERENCE - k1 + 2 * (TOP_AMPLITUDE - k2);
  return round_shift(quarter_powers_q30[quarters % 4], 30 - GRID_BITS + quarters / 4);
}

/* value(k1, k2, phase) of a code, in Q22. */
static inline ref_entry value_of(int k1, int code) {
  if (code == NOT_SENT) return (ref_entry){0, 0};
  const int k2 = code >> AMPLITUDE_AT & TOP_AMPLITUDE;
  return times_real(phasor(code % PSK_PHASES, PSK_PHASES), amplitude(k1, k2), 30);
}

/* Row a of the result is the sum of from[b] * table[a * b mod N3]. Each sum is rounded once. */
static inline ref_grid transform(const ref_nr *nr, const ref_grid *from, const ref_entry *table) {
  ref_grid to = {{{{0, 0}}}};
  for (int a = 0; a < nr->N3; a++) {
    for (int i = 0; i < 2 * nr->L; i++) {
      ref_wide series = {0, 0};
      for (int b = 0; b < nr->N3; b++) series = add_product(series, from->at[b][i], table[a * b % nr->N3]);
      to.at[a][i] = round_entry(series, 30);
    }
  }
  return to;
}

/* subbands(X): from delay taps to subbands, by the vectors y of 5.2.2.2.5. */
static inline ref_grid to_subbands(const ref_nr *nr, const ref_grid *taps) {
  ref_entry table[REF_MAX_SUBBANDS];
  for (int k = 0; k < nr->N3; k++) table[k] = phasor(k, nr->N3);
  return transform(nr, taps, table);
}

/* taps(C): the way back. */
static inline ref_grid to_taps(const ref_nr *nr, const ref_grid *subbands) {
  ref_entry table[REF_MAX_SUBBANDS];
  for (int k = 0; k < nr->N3; k++) {
    const ref_entry back = conjugate(phasor(k, nr->N3));
    table[k] = (ref_entry){back.re / nr->N3, back.im / nr->N3};
  }
  return transform(nr, subbands, table);
}

#endif
