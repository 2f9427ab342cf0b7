/* Step 3 of "Enhanced Type II" in docs/numerics.md: descends on the errors, among grids that a report can hold. */
#include <string.h>

#include "etype2.h"

enum { GRADIENT_STEPS = 12 };

/* Each step starts 3/4 of the last step further on. */
enum { MOMENTUM_QUARTERS = 3 };

/* The energy of a Q22 entry is at most 2^45. After this shift, the 12 of a row add up to under 2^31. */
enum { POWER_SHIFT = 18 };

/* Scales both grids down alike, until the newer one has 22 bits. */
static void limit_level(const ref_nr *nr, attempt *a) {
  int64_t peak = GRID_BITS;
  for (int f = 0; f < nr->N3; f++) {
    for (int i = 0; i < 2 * nr->L; i++) peak = larger(peak, larger(bits(a->now.at[f][i].re), bits(a->now.at[f][i].im)));
  }
  const int excess = (int)peak - GRID_BITS;
  for (int f = 0; f < nr->N3; f++) {
    for (int i = 0; i < 2 * nr->L; i++) {
      a->now.at[f][i] = times_real(a->now.at[f][i], 1, excess);
      a->before.at[f][i] = times_real(a->before.at[f][i], 1, excess);
    }
  }
}

static int64_t power_of(ref_entry x) { return round_shift(energy(&x, 1), POWER_SHIFT); }

static void keep_taps(const ref_nr *nr, attempt *a) {
  int64_t by_tap[REF_MAX_SUBBANDS] = {0};
  for (int f = 0; f < nr->N3; f++) {
    for (int i = 0; i < 2 * nr->L; i++) by_tap[f] += power_of(a->now.at[f][i]);
  }
  greatest(by_tap, nr->N3, nr->Mv, a->taps);
  sort_rising(a->taps, nr->Mv);
}

static void keep_coefficients(const ref_nr *nr, attempt *a) {
  const int columns = 2 * nr->L;
  cell cells[MOST_CELLS];
  int64_t powers[MOST_CELLS];
  for (int n = 0; n < nr->Mv * columns; n++) {
    cells[n] = (cell){a->taps[n / columns], n % columns};
    powers[n] = power_of(a->now.at[cells[n].tap][cells[n].column]);
  }
  int strongest_first[MOST_KEPT];
  greatest(powers, nr->Mv * columns, nr->K0, strongest_first);

  const ref_grid whole = a->now;
  memset(&a->now, 0, sizeof a->now);
  for (int k = 0; k < nr->K0; k++) {
    const cell c = cells[strongest_first[k]];
    a->kept[k] = c;
    a->now.at[c.tap][c.column] = whole.at[c.tap][c.column];
  }
}

/* Keeps the Mv taps of most power, and the K0 strongest coefficients on them. The others become 0. */
static void prune(const ref_nr *nr, attempt *a) {
  limit_level(nr, a);
  keep_taps(nr, a);
  keep_coefficients(nr, a);
}

static ref_grid with_momentum(const ref_nr *nr, const attempt *a) {
  ref_grid ahead = a->now;
  for (int f = 0; f < nr->N3; f++) {
    for (int i = 0; i < 2 * nr->L; i++) {
      const ref_entry last_step = minus(a->now.at[f][i], a->before.at[f][i]);
      ahead.at[f][i] = plus(a->now.at[f][i], times_real(last_step, MOMENTUM_QUARTERS, 2));
    }
  }
  return ahead;
}

/* One subband's vector c, less its gradient: c - (B - error * I) c. */
static void descend(const ref_form *form, ref_entry *c) {
  ref_entry z[2 * REF_MAX_BEAMS];
  apply(form, c, z);
  const int64_t error_q30 = share(inner(c, z, form->tx).re, energy(c, form->tx));
  for (int i = 0; i < form->tx; i++) c[i] = plus(minus(c[i], z[i]), times_real(c[i], error_q30, 30));
}

void ref_fit_taps(const ref_nr *nr, const ref_form *forms, const ref_grid *starts, attempt *a) {
  memset(a, 0, sizeof *a);
  a->now = to_taps(nr, starts);
  prune(nr, a);
  a->before = a->now;
  for (int descent = 0; descent < GRADIENT_STEPS; descent++) {
    const ref_grid ahead = with_momentum(nr, a);
    ref_grid subbands = to_subbands(nr, &ahead);
    for (int t = 0; t < nr->N3; t++) descend(forms + t, subbands.at[t]);
    a->before = a->now;
    a->now = to_taps(nr, &subbands);
    prune(nr, a);
  }
}
