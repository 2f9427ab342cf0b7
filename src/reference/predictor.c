/*
 * "Prediction" of docs/numerics.md. It fits one short filter over time by Burg's method, from the correlations
 * between the estimates of a history, and runs that filter ahead.
 */
#include <string.h>

#include "operators.h"

enum { FIRST_LEVEL = -4096, MOST_STEPS_AHEAD = 4 };

/* The fraction bits of a sum, of a correlation, of the filter and of a tap. */
enum { SUM_BITS = 38, CORRELATION_BITS = 26, FILTER_BITS = 22, TAP_BITS = 16 };

/* An inverse of a Q30 root is Q29. */
enum { INVERSE_BITS = 29 };

/* 2^-22, on each time's own correlation. It gives a still, noiseless channel an answer. */
enum { LOADING = 1 << (CORRELATION_BITS - 22) };

/* A tap loses these bits as it is rotated, and is then narrowed so that 8 products with samples add up in 46. */
enum { TAP_GUARD_BITS = 4, MIXING_BITS = 26 };

/* What the formats and the two narrowings of step 5 add up to. */
enum { EXPONENT_BIAS = TAP_BITS + 30 - TAP_GUARD_BITS + MIXING_BITS + 15 };

enum { MOST_NOISE_Q23 = 1 << 29 };

static const ref_entry ONE = {ONE_Q30, 0};

/* size(x): the bits of its root. */
static int size_of(int64_t power) { return (bits(power) + 1) / 2; }

static ref_wide overlap_of(const ref_estimate *a, const ref_estimate *b, int entries) {
  ref_wide g = {0, 0};
  for (int m = 0; m < entries; m++) g = add_product(g, conjugate(entry_of(a->h[m])), entry_of(b->h[m]));
  return g;
}

/* The phase rotation from one estimate to the next. A coherent predictor trusts the phases, and undoes none. */
static ref_entry rotation_after(const ref_predictor *p, const ref_estimate *earlier) {
  const ref_wide g = overlap_of(earlier, earlier + 1, p->entries);
  if (p->coherent || (g.re == 0 && g.im == 0)) return ONE;
  ref_entry phase;
  narrow(&g, 1, 26, &phase);
  unit(&phase, 1, 30);
  return phase;
}

void ref_predictor_begin(ref_predictor *p, int entries, int count, int order, int coherent) {
  memset(p, 0, sizeof *p);
  p->entries = entries;
  p->times = count;
  p->order = order;
  p->coherent = coherent;
  for (int t = 0; t < count; t++) p->level[t] = FIRST_LEVEL;
}

/* Step 1. Each time's sums are on the level of its loudest subcarrier so far. */
void ref_predictor_add(ref_predictor *p, const ref_estimate *history) {
  int size[REF_MAX_TIMES];
  int rise[REF_MAX_TIMES];
  int gap[REF_MAX_TIMES];
  for (int t = 0; t < p->times; t++) {
    size[t] = size_of(overlap_of(history + t, history + t, p->entries).re);
    const int own = size[t] == 0 ? p->level[t] : history[t].exponent + size[t];
    rise[t] = own > p->level[t] ? own - p->level[t] : 0;
    p->level[t] += rise[t];
    gap[t] = p->level[t] - own;
  }
  for (int t = 0; t < p->times; t++) {
    ref_entry q = ONE;
    for (int s = t; s >= 0 && s >= t - p->order; s--) {
      ref_wide *sum = &p->sum[s][t];
      *sum = s == t ? round_wide(*sum, 2 * rise[t]) : round_wide(round_wide(*sum, rise[s]), rise[t]);
      if (s < t) q = round_entry(times(conjugate(rotation_after(p, history + s)), q), 30);
      const ref_entry term = round_entry(overlap_of(history + s, history + t, p->entries), size[s] + size[t] - 30);
      const ref_wide added = round_wide(times(term, q), 60 - SUM_BITS + gap[s] + gap[t]);
      *sum = (ref_wide){sum->re + added.re, sum->im + added.im};
    }
  }
}

typedef struct {
  int size[REF_MAX_TIMES];
  int64_t root[REF_MAX_TIMES];
  int64_t inverse[REF_MAX_TIMES];
  ref_entry r[REF_MAX_TIMES][REF_MAX_TIMES];
} correlations;

/* Step 2, for the run of times from `first` to the last. */
static void correlate_times(const ref_predictor *p, int first, correlations *c) {
  int most = INT32_MIN;
  for (int t = first; t <= p->last; t++) {
    c->size[t] = size_of(p->sum[t][t].re);
    if (c->size[t] + p->level[t] > most) most = c->size[t] + p->level[t];
  }
  for (int t = first; t <= p->last; t++) {
    if (p->coherent) c->size[t] = most - p->level[t];
    c->root[t] = p->coherent ? ONE_Q30 : square_root(round_shift(p->sum[t][t].re, 2 * c->size[t] - 60));
    c->inverse[t] = shift_up(1, 30 + INVERSE_BITS) / c->root[t];
    for (int s = t; s >= first && s >= t - p->order; s--) {
      const ref_entry scaled = round_entry(p->sum[s][t], c->size[s] + c->size[t] - 30);
      const int64_t both_inverses = round_shift(c->inverse[s] * c->inverse[t], 30);
      c->r[s][t] = times_real(scaled, both_inverses, 2 * INVERSE_BITS - CORRELATION_BITS);
      if (s == t) c->r[s][t].re += LOADING;
      c->r[t][s] = conjugate(c->r[s][t]);
    }
  }
}

/* D[j][i] at order m: the forward and the backward errors' correlations, over the run. */
static ref_entry error_correlation(const ref_predictor *p, int first, const correlations *c, int m, int j, int i) {
  ref_entry d = {0, 0};
  for (int t = first + m; t <= p->last; t++) {
    const ref_entry forward = c->r[t - j][t - i];
    const ref_entry backward = c->r[t - m + i][t - m + j];
    d = (ref_entry){d.re + forward.re + backward.re, d.im + forward.im + backward.im};
  }
  return d;
}

/* Step 3. Each order adds k times the reversed filter, where k is the reflection coefficient. */
static void burg(ref_predictor *p, int first, const correlations *c) {
  ref_entry *a = p->filter;
  a[0].re = 1 << FILTER_BITS;
  for (int m = 1; m <= p->order; m++) {
    ref_entry v[REF_MAX_ORDER + 1];
    ref_wide da[REF_MAX_ORDER + 1] = {{0, 0}};
    for (int j = 0; j <= m; j++) {
      v[j] = conjugate(a[m - j]);
      for (int i = 0; i <= m; i++) da[j] = add_product(da[j], error_correlation(p, first, c, m, j, i), a[i]);
    }
    ref_entry y[REF_MAX_ORDER + 1];
    narrow(da, m + 1, 30, y);
    const ref_wide across = inner(v, y, m + 1);
    const ref_wide both[2] = {{-across.re, -across.im}, {inner(a, y, m + 1).re, 0}};
    ref_entry ratio[2];
    narrow(both, 2, 30, ratio);
    const int64_t below = ratio[1].re;
    /* A k of size 1 or more would make the filter unstable. */
    if (below <= 0 || energy(ratio, 1) >= below * below) return;
    const ref_entry k = {(int32_t)(shift_up(ratio[0].re, 30) / below), (int32_t)(shift_up(ratio[0].im, 30) / below)};
    for (int i = 0; i <= m; i++) {
      const ref_entry change = round_entry(times(k, v[i]), 30);
      a[i] = (ref_entry){a[i].re + change.re, a[i].im + change.im};
    }
  }
}

/* Step 4: runs the filter ahead, and puts each estimate's own norm back. */
static void find_taps(ref_predictor *p, int ahead, const correlations *c) {
  const int last = p->last;
  const int missed = p->times - 1 - last;
  ref_entry weight[REF_MAX_ORDER + 1] = {{1 << TAP_BITS, 0}};
  for (int step = 0; step < ahead + missed && step < MOST_STEPS_AHEAD; step++) {
    const ref_entry newest = weight[0];
    for (int i = 0; i < p->order; i++) {
      const ref_entry fed = round_entry(times(newest, p->filter[i + 1]), FILTER_BITS);
      weight[i] = (ref_entry){weight[i + 1].re - fed.re, weight[i + 1].im - fed.im};
    }
  }
  for (int i = 0; i < p->order; i++) {
    const int64_t norm_ratio = round_shift(c->root[last] * c->inverse[last - i], 30);
    p->tap[i] = times_real(weight[i], norm_ratio, INVERSE_BITS);
    p->offset[i] = c->size[last] + p->level[last] - c->size[last - i] - p->level[last - i];
  }
}

/* Steps 2 to 4, on the latest run of times that have signal. */
void ref_predictor_fit(ref_predictor *p, int ahead) {
  int last = p->times - 1;
  while (last >= 0 && p->sum[last][last].re == 0) last--;
  int first = last;
  while (first > 0 && p->sum[first - 1][first - 1].re != 0) first--;
  p->last = last < 0 ? p->times - 1 : last;
  if (last - first < p->order) return;

  correlations c;
  p->taps = p->order;
  correlate_times(p, first, &c);
  burg(p, first, &c);
  find_taps(p, ahead, &c);
}

/* Changes nothing where an estimate that it needs, or the result, is zero. */
static void extrapolate(const ref_predictor *p, const ref_estimate *last, ref_estimate *out) {
  int top = INT32_MIN;
  for (int i = 0; i < p->taps; i++) {
    if (overlap_of(last - i, last - i, p->entries).re == 0) return;
    if (last[-i].exponent + p->offset[i] > top) top = last[-i].exponent + p->offset[i];
  }
  ref_wide rotated[REF_MAX_ORDER];
  ref_entry q = ONE;
  for (int i = 0; i < p->taps; i++) {
    if (i > 0) q = round_entry(times(q, rotation_after(p, last - i)), 30);
    const int below_top = top - last[-i].exponent - p->offset[i];
    rotated[i] = round_wide(times(p->tap[i], q), TAP_GUARD_BITS + below_top);
  }
  ref_entry x[REF_MAX_ORDER];
  narrow(rotated, p->taps, MIXING_BITS, x);

  ref_wide mixed[REF_MAX_ENTRIES] = {{0, 0}};
  for (int m = 0; m < p->entries; m++) {
    for (int i = 0; i < p->taps; i++) mixed[m] = add_product(mixed[m], x[i], entry_of(last[-i].h[m]));
  }
  if (vector_bits(mixed, p->entries) == 0) return;
  ref_entry result[REF_MAX_ENTRIES];
  narrow(mixed, p->entries, 15, result);
  for (int m = 0; m < p->entries; m++) out->h[m] = (ref_sample){saturate(result[m].re), saturate(result[m].im)};
  out->exponent = top + vector_bits(rotated, p->taps) + vector_bits(mixed, p->entries) - EXPONENT_BIAS;
}

/* Step 5. */
void ref_predict(const ref_predictor *p, const ref_estimate *history, ref_estimate *out) {
  const ref_estimate *last = history + p->last;
  const int64_t limit = MOST_NOISE_Q23;
  *out = *last;
  if (p->taps > 0) extrapolate(p, last, out);
  const int fall = out->exponent - last->exponent;
  /* 30 bits up take any sigma to its limit. */
  const int64_t sigma = round_shift(last->noise_q23 > limit ? limit : last->noise_q23, fall < -30 ? -30 : fall);
  if (last->noise_q23 != 0) out->noise_q23 = (uint32_t)(sigma < 1 ? 1 : sigma > limit ? limit : sigma);
}
