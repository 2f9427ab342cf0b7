/* What the steps of the enhanced Type II search share. */
#ifndef QBC_REFERENCE_ETYPE2_H
#define QBC_REFERENCE_ETYPE2_H

#include "nr.h"

/* K0 is largest at combination 8 with 19 subbands. */
enum { MOST_KEPT = 45, MOST_CELLS = REF_MAX_SUBBANDS * 2 * REF_MAX_BEAMS };

/* Where a coefficient is in a grid. Column i is beam i mod L, on polarisation i / L. */
typedef struct {
  int tap, column;
} cell;

/* One try at the coefficients, for one shift. */
typedef struct {
  ref_grid now, before;
  int taps[REF_MAX_SUBBANDS]; /* The Mv that are kept, in rising order. */
  cell kept[MOST_KEPT];       /* The K0 that are kept, from the strongest down. */
  int k1[2];                  /* Each polarisation's reference amplitude. */
  uint8_t codes[REF_MAX_SUBBANDS][2 * REF_MAX_BEAMS];
} attempt;

static inline int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }
static inline int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }
static inline ref_entry plus(ref_entry a, ref_entry b) { return (ref_entry){a.re + b.re, a.im + b.im}; }
static inline ref_entry minus(ref_entry a, ref_entry b) { return (ref_entry){a.re - b.re, a.im - b.im}; }

/* share(a, b): part / whole in Q30, from 0 to 1. */
static inline int64_t share(int64_t part, int64_t whole) {
  if (whole == 0) return 0;
  const int cut = (int)larger(bits(whole) - 30, 0);
  const int64_t within_whole = smaller(larger(part, 0), whole);
  return shift_up(shift_down(within_whole, cut), 30) / shift_down(whole, cut);
}

/* The numbers of the `wanted` greatest values, from the greatest down. The first wins a tie. */
static inline void greatest(const int64_t *values, int count, int wanted, int *out) {
  char taken[MOST_CELLS] = {0};
  for (int k = 0; k < wanted; k++) {
    int best = -1;
    for (int i = 0; i < count; i++) {
      if (!taken[i] && (best < 0 || values[i] > values[best])) best = i;
    }
    taken[best] = 1;
    out[k] = best;
  }
}

static inline void sort_rising(int *numbers, int count) {
  for (int i = 1; i < count; i++) {
    const int next = numbers[i];
    int j = i;
    for (; j > 0 && numbers[j - 1] > next; j--) numbers[j] = numbers[j - 1];
    numbers[j] = next;
  }
}

/* Step 3, in etype2_taps.c. `forms` and `starts` are on the 2L beams. */
void ref_fit_taps(const ref_nr *nr, const ref_form *forms, const ref_grid *starts, attempt *a);

/* Step 4, in etype2_codes.c. Returns the cost. */
int64_t ref_choose_codes(const ref_nr *nr, const ref_form *forms, attempt *a);

#endif
