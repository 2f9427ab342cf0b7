/* Step 4 of "Enhanced Type II" in docs/numerics.md: gives each kept coefficient a code, and improves them in turn. */
#include "etype2.h"

enum { SWEEPS = 2 };

/* Twice the largest amplitude, in Q22. A part that would be larger counts as this. */
enum { MOST_PART = 2 << GRID_BITS };

/* A subband's error counts as at least 2^-16, so that no subband outweighs all the others. */
enum { ERROR_FLOOR_SHIFT = 16 };

/* A weight is Q25, so that 19 of them add up within a word. */
enum { WEIGHT_SHIFT = 5 };

/* No subband's precoder may have under 2^-12 of the strongest coefficient's energy, which is 2^44. */
enum { FAINTEST_BITS = 2 * GRID_BITS - 12 };

typedef struct {
  int64_t error_q30[REF_MAX_SUBBANDS];
  int64_t weight_q25[REF_MAX_SUBBANDS];
} weighing;

static int32_t limited(int64_t x) { return (int32_t)larger(smaller(x, MOST_PART), -MOST_PART); }

static int polarisation_of(const ref_nr *nr, cell c) { return c.column / nr->L; }

/* The size of x along the first of the 16 phases on which it is largest. */
static int64_t size_along_phase(ref_entry x, int *phase) {
  int64_t sizes[PSK_PHASES];
  for (int p = 0; p < PSK_PHASES; p++) sizes[p] = times(conjugate(phasor(p, PSK_PHASES)), x).re;
  greatest(sizes, PSK_PHASES, 1, phase);
  return round_shift(sizes[*phase], 30);
}

static void set_code(const ref_nr *nr, attempt *a, cell c, int code) {
  a->codes[c.tap][c.column] = (uint8_t)code;
  a->now.at[c.tap][c.column] = value_of(a->k1[polarisation_of(nr, c)], code);
}

/* Gives a cell the code that is nearest to x. That may be none, and the smaller amplitude wins a tie. */
static void snap(const ref_nr *nr, attempt *a, cell c, ref_entry x) {
  int phase;
  const int64_t size = size_along_phase(x, &phase);
  int code = NOT_SENT;
  int64_t below = 0;
  for (int k2 = 0; k2 <= TOP_AMPLITUDE; k2++) {
    const int64_t level = amplitude(a->k1[polarisation_of(nr, c)], k2);
    if (2 * size > below + level) code = code_of(k2, phase);
    below = level;
  }
  set_code(nr, a, c, code);
}

/* Step 4.1: each kept coefficient over the strongest, whose energy is first cut down to 30 bits. */
static void divide_by_strongest(const ref_nr *nr, const attempt *a, ref_entry *targets) {
  const ref_entry strongest = a->now.at[a->kept[0].tap][a->kept[0].column];
  const int drop = (int)larger(bits(energy(&strongest, 1)) - 30, 0);
  const int64_t divisor = larger(shift_down(energy(&strongest, 1), drop), 1);
  for (int k = 0; k < nr->K0; k++) {
    const ref_wide product = times(conjugate(strongest), a->now.at[a->kept[k].tap][a->kept[k].column]);
    const ref_wide dividend = round_wide(product, drop - GRID_BITS);
    targets[k] = (ref_entry){limited(dividend.re / divisor), limited(dividend.im / divisor)};
  }
}

/* Step 4.2: i23. The strongest's polarisation has the top reference, and the other the nearest to its largest size. */
static void choose_references(const ref_nr *nr, attempt *a, const ref_entry *targets) {
  const int strong = polarisation_of(nr, a->kept[0]);
  int64_t largest = 0;
  for (int k = 0; k < nr->K0; k++) {
    int phase;
    if (polarisation_of(nr, a->kept[k]) != strong) largest = larger(largest, size_along_phase(targets[k], &phase));
  }
  a->k1[strong] = TOP_REFERENCE;
  a->k1[!strong] = 1;
  for (int k1 = 2; k1 <= TOP_REFERENCE; k1++) {
    if (2 * largest > amplitude(k1 - 1, TOP_AMPLITUDE) + amplitude(k1, TOP_AMPLITUDE)) a->k1[!strong] = k1;
  }
}

/* The cost is a sum of logarithms, so a subband weighs 1 over what lies outside its subspace. */
static weighing weigh(const ref_nr *nr, const ref_form *forms, const attempt *a) {
  const ref_grid c = to_subbands(nr, &a->now);
  weighing found;
  int64_t floored[REF_MAX_SUBBANDS];
  int64_t lowest = INT64_MAX;
  for (int t = 0; t < nr->N3; t++) {
    ref_entry z[2 * REF_MAX_BEAMS];
    apply(forms + t, c.at[t], z);
    const int64_t outside = inner(c.at[t], z, 2 * nr->L).re;
    const int64_t whole = energy(c.at[t], 2 * nr->L);
    found.error_q30[t] = share(outside, whole);
    floored[t] = larger(outside, 0) + shift_down(whole, ERROR_FLOOR_SHIFT) + 1;
    lowest = smaller(lowest, floored[t]);
  }
  for (int t = 0; t < nr->N3; t++) found.weight_q25[t] = shift_down(share(lowest, floored[t]), WEIGHT_SHIFT);
  return found;
}

/* Step 4.4: moves one coefficient by Newton's step on the weighed errors, and snaps it again. */
static void improve(const ref_nr *nr, const ref_form *forms, attempt *a, cell own, const weighing *weighed) {
  const int i = own.column;
  const ref_grid c = to_subbands(nr, &a->now);
  ref_wide slope = {0, 0};
  int64_t curvature = 0;
  for (int t = 0; t < nr->N3; t++) {
    ref_entry z[2 * REF_MAX_BEAMS];
    apply(forms + t, c.at[t], z);
    const ref_entry gradient = minus(z[i], times_real(c.at[t][i], weighed->error_q30[t], 30));
    const ref_entry on_tap = round_entry(times(conjugate(phasor(own.tap * t, nr->N3)), gradient), 30);
    const int64_t weight = weighed->weight_q25[t];
    slope = (ref_wide){slope.re + weight * on_tap.re, slope.im + weight * on_tap.im};
    curvature += round_shift(weight * forms[t].a[i][i].re, 30);
  }
  curvature = larger(curvature, 1);
  const ref_wide newton = {slope.re / curvature, slope.im / curvature};
  const ref_entry old = a->now.at[own.tap][i];
  snap(nr, a, own, (ref_entry){limited(old.re - newton.re), limited(old.im - newton.im)});
}

/* Whether the taps all but cancel on some subband. */
static int is_faint(const ref_nr *nr, const attempt *a) {
  const ref_grid c = to_subbands(nr, &a->now);
  for (int t = 0; t < nr->N3; t++) {
    if (energy(c.at[t], 2 * nr->L) < shift_up(1, FAINTEST_BITS)) return 1;
  }
  return 0;
}

/* Step 4.6: the product of the errors, as an exponent above a mantissa. It orders as the sum of their logarithms. */
static int64_t cost_of(const ref_nr *nr, const weighing *weighed) {
  int64_t exponent = 0;
  int64_t mantissa = ONE_Q30 / 2;
  for (int t = 0; t < nr->N3; t++) {
    const int64_t product = mantissa * larger(weighed->error_q30[t], 1);
    const int surplus = bits(product) - 30;
    exponent += surplus;
    mantissa = shift_down(product, surplus);
  }
  return shift_up(exponent, 30) + mantissa;
}

int64_t ref_choose_codes(const ref_nr *nr, const ref_form *forms, attempt *a) {
  ref_entry targets[MOST_KEPT];
  divide_by_strongest(nr, a, targets);
  choose_references(nr, a, targets);
  set_code(nr, a, a->kept[0], code_of(TOP_AMPLITUDE, 0));
  for (int k = 1; k < nr->K0; k++) snap(nr, a, a->kept[k], targets[k]);

  for (int sweep = 0; sweep < SWEEPS; sweep++) {
    const weighing weighed = weigh(nr, forms, a);
    for (int k = 1; k < nr->K0; k++) improve(nr, forms, a, a->kept[k], &weighed);
  }
  /* The strongest alone is 1 on every subband, so this ends. */
  for (int k = nr->K0 - 1; is_faint(nr, a); k--) set_code(nr, a, a->kept[k], NOT_SENT);

  const weighing last = weigh(nr, forms, a);
  return cost_of(nr, &last);
}
