/* "NR reports" of docs/numerics.md: the search of enhanced Type II. Its largest values are static, to spare the stack. */
#include <string.h>

#include "nr.h"

enum { MOST_KEPT = 45, MOST_SPOTS = REF_MAX_SUBBANDS * MOST_COLUMNS };

static int64_t larger(int64_t a, int64_t b) { return a > b ? a : b; }
static int64_t smaller(int64_t a, int64_t b) { return a < b ? a : b; }
static ref_entry plus(ref_entry a, ref_entry b) { return (ref_entry){a.re + b.re, a.im + b.im}; }
static ref_entry minus(ref_entry a, ref_entry b) { return (ref_entry){a.re - b.re, a.im - b.im}; }
static int32_t limited(int64_t x) { return (int32_t)larger(smaller(x, 1 << 23), -(1 << 23)); }

static int64_t share(int64_t part, int64_t whole) {
  const int cut = (int)larger(bits(whole) - 30, 0);
  return whole == 0 ? 0 : shift_up(smaller(larger(part, 0), whole) >> cut, 30) / (whole >> cut);
}

/* The places of the `wanted` greatest values, from the greatest down. The first wins a tie. */
static void greatest(const int64_t *values, int count, int wanted, int *out) {
  char taken[MOST_SPOTS] = {0};
  for (int k = 0; k < wanted; k++) {
    out[k] = -1;
    for (int i = 0; i < count; i++) if (!taken[i] && (out[k] < 0 || values[i] > values[out[k]])) out[k] = i;
    taken[out[k]] = 1;
  }
}

static void sort_rising(int *places, int count) {
  for (int i = 1; i < count; i++) {
    for (int j = i, x = places[i]; j > 0 && places[j - 1] > x; j--) places[j] = places[j - 1], places[j - 1] = x;
  }
}

static void climb(const ref_form *form, ref_entry *s) {
  for (int step = 0; step < 12; step++) {
    ref_entry z[REF_MAX_TX];
    apply(form, s, z);
    for (int m = 0; m < form->tx; m++) z[m] = minus(s[m], z[m]);
    const int64_t held = round_shift(inner(s, z, form->tx).re, 30);
    for (int m = 0; m < form->tx; m++) z[m] = minus(z[m], times_real(s[m], held, 31));
    if (energy(z, form->tx) == 0) continue;
    unit(z, form->tx, 30);
    memcpy(s, z, (size_t)form->tx * sizeof *s);
  }
}

/* Step 1. */
static void find_starts(const ref_nr *nr, const ref_form *forms, ref_entry starts[][REF_MAX_TX]) {
  static ref_form mean;
  ref_entry common[REF_MAX_TX] = {{0, 0}};
  int port = 0;
  mean.tx = forms[0].tx;
  for (int j = 0; j < mean.tx; j++) {
    for (int m = 0; m < mean.tx; m++) {
      ref_wide all = {0, 0};
      for (int t = 0; t < nr->N3; t++) all = (ref_wide){all.re + forms[t].a[j][m].re, all.im + forms[t].a[j][m].im};
      mean.a[j][m] = (ref_entry){(int32_t)(all.re / nr->N3), (int32_t)(all.im / nr->N3)};
    }
    if (mean.a[j][j].re < mean.a[port][port].re) port = j;
  }
  common[port].re = ONE_Q30;
  climb(&mean, common);
  for (int t = 0; t < nr->N3; t++) {
    memcpy(starts[t], common, sizeof common);
    climb(forms + t, starts[t]);
  }
}

static void unit_beam(const ref_nr *nr, const uint8_t *q, int n, ref_entry *out) {
  for (int place = 0; place < nr->N1 * nr->N2; place++) out[place] = times_real(rotated_phasor(nr, q, n, place), 1, 6);
  unit(out, nr->N1 * nr->N2, 30);
}

/* Step 2: the rotation and the beams. */
static void choose_beams(const ref_nr *nr, ref_entry starts[][REF_MAX_TX], uint8_t *rotation, int *beams) {
  const int H = nr->N1 * nr->N2;
  int64_t best_worth = -1;
  for (int r = 0; r < nr->O1 * nr->O2; r++) {
    const uint8_t q[2] = {(uint8_t)(r / nr->O2), (uint8_t)(r % nr->O2)};
    int64_t holds[MOST_PLACES] = {0}, worth = 0;
    int chosen[MOST_COLUMNS / 2];
    for (int n = 0; n < H; n++) {
      ref_entry beam[MOST_PLACES];
      unit_beam(nr, q, n, beam);
      for (int half = 0; half < 2 * nr->N3; half++) {
        const ref_entry coordinate = round_entry(inner(beam, starts[half / 2] + half % 2 * H, H), 30);
        holds[n] += round_shift(energy(&coordinate, 1), 34);
      }
    }
    greatest(holds, H, nr->L, chosen);
    for (int i = 0; i < nr->L; i++) worth += holds[chosen[i]] * (H == nr->L ? holds[chosen[i]] : 1);
    if (worth <= best_worth) continue;
    best_worth = worth;
    memcpy(rotation, q, 2);
    memcpy(beams, chosen, (size_t)nr->L * sizeof *beams);
  }
  sort_rising(beams, nr->L);
}

/* One try at the coefficients. A spot is 2L times a tap, plus a column. */
typedef struct {
  grid now, before;
  int taps[REF_MAX_SUBBANDS], kept[MOST_KEPT], k1[2];
  uint8_t codes[MOST_SPOTS];
} attempt;

#define SPOT(rows, spot) (rows).at[(spot) / (2 * nr->L)][(spot) % (2 * nr->L)]
#define HALF_OF(spot) ((spot) % (2 * nr->L) / nr->L)

static void prune(const ref_nr *nr, attempt *a) {
  const int columns = 2 * nr->L, spots = nr->N3 * columns;
  int64_t powers[MOST_SPOTS], by_tap[REF_MAX_SUBBANDS] = {0}, on_taps[MOST_SPOTS];
  int peak = 22;
  for (int i = 0; i < spots; i++) peak = (int)larger(peak, larger(bits(SPOT(a->now, i).re), bits(SPOT(a->now, i).im)));
  for (int i = 0; i < spots; i++) {
    SPOT(a->now, i) = times_real(SPOT(a->now, i), 1, peak - 22);
    SPOT(a->before, i) = times_real(SPOT(a->before, i), 1, peak - 22);
    by_tap[i / columns] += powers[i] = round_shift(energy(&SPOT(a->now, i), 1), 18);
  }
  greatest(by_tap, nr->N3, nr->Mv, a->taps);
  sort_rising(a->taps, nr->Mv);
  for (int i = 0; i < nr->Mv * columns; i++) on_taps[i] = powers[a->taps[i / columns] * columns + i % columns];
  greatest(on_taps, nr->Mv * columns, nr->K0, a->kept);
  const grid whole = a->now;
  memset(&a->now, 0, sizeof a->now);
  for (int k = 0; k < nr->K0; k++) {
    a->kept[k] = a->taps[a->kept[k] / columns] * columns + a->kept[k] % columns;
    SPOT(a->now, a->kept[k]) = SPOT(whole, a->kept[k]);
  }
}

/* Step 3. */
static void fit_taps(const ref_nr *nr, const ref_form *forms, const grid *starts, attempt *a) {
  const int columns = 2 * nr->L;
  memset(a, 0, sizeof *a);
  a->now = transform(nr, starts, 1);
  prune(nr, a);
  a->before = a->now;
  for (int descent = 0; descent < 12; descent++) {
    grid ahead = a->now;
    for (int i = 0; i < nr->N3 * columns; i++) {
      SPOT(ahead, i) = plus(SPOT(ahead, i), times_real(minus(SPOT(ahead, i), SPOT(a->before, i)), 3, 2));
    }
    grid c = transform(nr, &ahead, 0);
    for (int t = 0; t < nr->N3; t++) {
      ref_entry bc[MOST_COLUMNS];
      apply(forms + t, c.at[t], bc);
      const int64_t rho = share(inner(c.at[t], bc, columns).re, energy(c.at[t], columns));
      for (int i = 0; i < columns; i++) c.at[t][i] = plus(minus(c.at[t][i], bc[i]), times_real(c.at[t][i], rho, 30));
    }
    a->before = a->now;
    a->now = transform(nr, &c, 1);
    prune(nr, a);
  }
}

/* The first phase along which x reaches farthest, and how far. */
static int64_t reach(ref_entry x, int *phase) {
  int64_t reaches[16];
  for (int p = 0; p < 16; p++) reaches[p] = times(conjugate(phasor(p, 16)), x).re;
  greatest(reaches, 16, 1, phase);
  return round_shift(reaches[*phase], 30);
}

static void set_code(const ref_nr *nr, attempt *a, int spot, int code) {
  a->codes[spot] = (uint8_t)code;
  SPOT(a->now, spot) = value_of(a->k1[HALF_OF(spot)], code);
}

static void snap(const ref_nr *nr, attempt *a, int spot, ref_entry x) {
  int phase, code = 0;
  const int64_t size = reach(x, &phase);
  int64_t below = 0;
  for (int k2 = 0; k2 < 8; k2++) {
    const int64_t level = amplitude(a->k1[HALF_OF(spot)], k2);
    if (2 * size > below + level) code = SENT | k2 << 4 | phase;
    below = level;
  }
  set_code(nr, a, spot, code);
}

/* Each subband's error and weight. Returns the least of their energies. */
static int64_t weigh(const ref_nr *nr, const ref_form *forms, const attempt *a, int64_t *errors, int64_t *weights) {
  const grid c = transform(nr, &a->now, 0);
  int64_t floored[REF_MAX_SUBBANDS], lowest = INT64_MAX, faintest = INT64_MAX;
  for (int t = 0; t < nr->N3; t++) {
    ref_entry bc[MOST_COLUMNS];
    apply(forms + t, c.at[t], bc);
    const int64_t outside = inner(c.at[t], bc, 2 * nr->L).re, whole = energy(c.at[t], 2 * nr->L);
    errors[t] = share(outside, whole);
    floored[t] = larger(outside, 0) + (whole >> 16) + 1;
    lowest = smaller(lowest, floored[t]);
    faintest = smaller(faintest, whole);
  }
  for (int t = 0; t < nr->N3; t++) weights[t] = share(lowest, floored[t]) >> 5;
  return faintest;
}

static void improve(const ref_nr *nr, const ref_form *forms, attempt *a, int spot, const int64_t *errors, const int64_t *weights) {
  const int tap = spot / (2 * nr->L), i = spot % (2 * nr->L);
  const grid c = transform(nr, &a->now, 0);
  ref_wide slope = {0, 0};
  int64_t curvature = 0;
  for (int t = 0; t < nr->N3; t++) {
    ref_entry bc[MOST_COLUMNS];
    apply(forms + t, c.at[t], bc);
    const ref_entry pull = round_entry(times(conjugate(phasor(tap * t, nr->N3)), minus(bc[i], times_real(c.at[t][i], errors[t], 30))), 30);
    slope = (ref_wide){slope.re + weights[t] * pull.re, slope.im + weights[t] * pull.im};
    curvature += round_shift(weights[t] * forms[t].a[i][i].re, 30);
  }
  curvature = larger(curvature, 1);
  const ref_entry old = SPOT(a->now, spot);
  snap(nr, a, spot, (ref_entry){limited(old.re - slope.re / curvature), limited(old.im - slope.im / curvature)});
}

/* Step 4. Returns the cost. */
static int64_t quantize(const ref_nr *nr, const ref_form *forms, attempt *a) {
  const ref_entry strongest = SPOT(a->now, a->kept[0]);
  const int drop = (int)larger(bits(energy(&strongest, 1)) - 30, 0), strong = HALF_OF(a->kept[0]);
  const int64_t divisor = larger(energy(&strongest, 1) >> drop, 1);
  int64_t largest = 0, errors[REF_MAX_SUBBANDS], weights[REF_MAX_SUBBANDS];
  ref_entry targets[MOST_KEPT];
  for (int k = 0, phase; k < nr->K0; k++) {
    const ref_wide x = times(conjugate(strongest), SPOT(a->now, a->kept[k]));
    targets[k] = (ref_entry){limited(round_shift(x.re, drop - 22) / divisor), limited(round_shift(x.im, drop - 22) / divisor)};
    if (HALF_OF(a->kept[k]) != strong) largest = larger(largest, reach(targets[k], &phase));
  }
  a->k1[strong] = 15;
  a->k1[!strong] = 1;
  for (int k1 = 2; k1 <= 15; k1++) if (2 * largest > amplitude(k1 - 1, 7) + amplitude(k1, 7)) a->k1[!strong] = k1;
  set_code(nr, a, a->kept[0], SENT | 7 << 4);
  for (int k = 1; k < nr->K0; k++) snap(nr, a, a->kept[k], targets[k]);

  for (int sweep = 0; sweep < 2; sweep++) {
    weigh(nr, forms, a, errors, weights);
    for (int k = 1; k < nr->K0; k++) improve(nr, forms, a, a->kept[k], errors, weights);
  }
  for (int k = nr->K0 - 1; weigh(nr, forms, a, errors, weights) < shift_up(1, 32); k--) set_code(nr, a, a->kept[k], 0);

  int64_t exponent = 0, mantissa = 1 << 29;
  for (int t = 0; t < nr->N3; t++) {
    mantissa *= larger(errors[t], 1);
    exponent += bits(mantissa) - 30;
    mantissa >>= bits(mantissa) - 30;
  }
  return shift_up(exponent, 30) + mantissa;
}

/* All of a report but its rotation. */
static void write_choice(const ref_nr *nr, const int *beams, const attempt *a, uint8_t *report) {
  const int columns = 2 * nr->L, first = a->kept[0] / columns;
  int n3[REF_MAX_SUBBANDS], i12 = 0, i16 = 0, i18 = 0;
  for (int f = 0; f < nr->Mv; f++) n3[f] = (a->taps[f] - first + nr->N3) % nr->N3;
  sort_rising(n3, nr->Mv);
  for (int i = 0; i < nr->L; i++) i12 += choose(nr->N1 * nr->N2 - 1 - beams[i], nr->L - i);
  for (int f = 1; f < nr->Mv; f++) i16 += choose(nr->N3 - 1 - n3[f], nr->Mv - f);
  for (int spot = first * columns; spot < a->kept[0]; spot++) i18 += a->codes[spot] != 0;
  const int fields[] = {i12 & 255, i12 >> 8, i16 & 255, i16 >> 8, i18, a->k1[0], a->k1[1]};
  for (int i = 2; i < CODES_AT; i++) report[i] = (uint8_t)fields[i - 2];
  for (int f = 0; f < nr->Mv; f++) memcpy(report + CODES_AT + f * columns, a->codes + (n3[f] + first) % nr->N3 * columns, (size_t)columns);
}

void ref_etype2_search(const ref_nr *nr, const ref_form *forms, int shifts, uint8_t *report) {
  static ref_form reduced[REF_MAX_SUBBANDS];
  static ref_entry starts[REF_MAX_SUBBANDS][REF_MAX_TX];
  const int H = nr->N1 * nr->N2, columns = 2 * nr->L;
  ref_entry basis[MOST_COLUMNS][REF_MAX_TX] = {{{0, 0}}};
  int beams[MOST_COLUMNS / 2];
  int64_t least_cost = INT64_MAX;
  find_starts(nr, forms, starts);
  choose_beams(nr, starts, report, beams);
  for (int i = 0; i < columns; i++) unit_beam(nr, report, beams[i % nr->L], basis[i] + i / nr->L * H);
  for (int t = 0; t < nr->N3; t++) {
    reduced[t].tx = columns;
    for (int j = 0; j < columns; j++) {
      ref_entry ab[REF_MAX_TX];
      apply(forms + t, basis[j], ab);
      for (int i = 0; i <= j; i++) {
        const ref_entry upper = round_entry(inner(basis[i], ab, 2 * H), 30);
        reduced[t].a[j][i] = conjugate(upper);
        reduced[t].a[i][j] = upper;
      }
    }
  }
  for (int delay = 0; delay < shifts; delay++) {
    grid delayed = {{{{0, 0}}}};
    attempt a;
    for (int spot = 0; spot < nr->N3 * columns; spot++) {
      const ref_entry on_beam = round_entry(inner(basis[spot % columns], starts[spot / columns], 2 * H), 30);
      SPOT(delayed, spot) = round_entry(times(on_beam, phasor(spot / columns * delay, shifts * nr->N3)), 38);
    }
    fit_taps(nr, reduced, &delayed, &a);
    const int64_t cost = quantize(nr, reduced, &a);
    if (cost >= least_cost) continue;
    least_cost = cost;
    write_choice(nr, beams, &a, report);
  }
}
