/* "Prediction" of docs/numerics.md. */
#include <string.h>

#include "operators.h"

static const ref_entry ONE = {ONE_Q30, 0};

static ref_wide round_wide(ref_wide x, int n) { return (ref_wide){round_shift(x.re, n), round_shift(x.im, n)}; }
static int size_of(int64_t power) { return (bits(power) + 1) / 2; }

static ref_wide overlap_of(const ref_estimate *a, const ref_estimate *b, int entries) {
  ref_wide g = {0, 0};
  for (int m = 0; m < entries; m++) g = add_product(g, conjugate(entry_of(a->h[m])), entry_of(b->h[m]));
  return g;
}

/* The turn from one estimate to the next. */
static ref_entry turn_after(const ref_predictor *p, const ref_estimate *earlier) {
  const ref_wide g = overlap_of(earlier, earlier + 1, p->entries);
  ref_entry turn;
  if (p->coherent || (g.re == 0 && g.im == 0)) return ONE;
  narrow(&g, 1, 26, &turn);
  unit(&turn, 1, 30);
  return turn;
}

void ref_predictor_begin(ref_predictor *p, int entries, int count, int order, int coherent) {
  memset(p, 0, sizeof *p);
  p->entries = entries;
  p->times = count;
  p->order = order;
  p->coherent = coherent;
  for (int t = 0; t < count; t++) p->level[t] = -4096;
}

/* Step 1. */
void ref_predictor_add(ref_predictor *p, const ref_estimate *history) {
  int size[REF_MAX_TIMES], rise[REF_MAX_TIMES], gap[REF_MAX_TIMES];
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
      if (s < t) q = round_entry(times(conjugate(turn_after(p, history + s)), q), 30);
      const ref_entry term = round_entry(overlap_of(history + s, history + t, p->entries), size[s] + size[t] - 30);
      const ref_wide added = round_wide(times(term, q), 22 + gap[s] + gap[t]);
      *sum = (ref_wide){sum->re + added.re, sum->im + added.im};
    }
  }
}

typedef struct {
  int size[REF_MAX_TIMES];
  int64_t root[REF_MAX_TIMES], inverse[REF_MAX_TIMES];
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
    c->inverse[t] = shift_up(1, 59) / c->root[t];
    for (int s = t; s >= first && s >= t - p->order; s--) {
      const ref_entry scaled = round_entry(p->sum[s][t], c->size[s] + c->size[t] - 30);
      c->r[s][t] = times_real(scaled, round_shift(c->inverse[s] * c->inverse[t], 30), 32);
      if (s == t) c->r[s][t].re += 16;
      c->r[t][s] = conjugate(c->r[s][t]);
    }
  }
}

/* Step 3. */
static void burg(ref_predictor *p, int first, const correlations *c) {
  ref_entry *a = p->filter;
  a[0].re = 1 << 22;
  for (int m = 1; m <= p->order; m++) {
    ref_entry v[REF_MAX_ORDER + 1], y[REF_MAX_ORDER + 1], ratio[2];
    ref_wide da[REF_MAX_ORDER + 1] = {{0, 0}};
    for (int j = 0; j <= m; j++) {
      v[j] = conjugate(a[m - j]);
      for (int i = 0; i <= m; i++) {
        ref_entry d = {0, 0};
        for (int t = first + m; t <= p->last; t++) {
          const ref_entry forward = c->r[t - j][t - i], backward = c->r[t - m + i][t - m + j];
          d = (ref_entry){d.re + forward.re + backward.re, d.im + forward.im + backward.im};
        }
        da[j] = add_product(da[j], d, a[i]);
      }
    }
    narrow(da, m + 1, 30, y);
    const ref_wide across = inner(v, y, m + 1), both[2] = {{-across.re, -across.im}, {inner(a, y, m + 1).re, 0}};
    narrow(both, 2, 30, ratio);
    const int64_t below = ratio[1].re;
    if (below <= 0 || energy(ratio, 1) >= below * below) return;
    const ref_entry k = {(int32_t)(shift_up(ratio[0].re, 30) / below), (int32_t)(shift_up(ratio[0].im, 30) / below)};
    for (int i = 0; i <= m; i++) {
      const ref_entry change = round_entry(times(k, v[i]), 30);
      a[i] = (ref_entry){a[i].re + change.re, a[i].im + change.im};
    }
  }
}

/* Steps 2 to 4. */
void ref_predictor_fit(ref_predictor *p, int ahead) {
  correlations c;
  int last = p->times - 1;
  while (last >= 0 && p->sum[last][last].re == 0) last--;
  int first = last;
  while (first > 0 && p->sum[first - 1][first - 1].re != 0) first--;
  p->last = last < 0 ? p->times - 1 : last;
  if (last - first < p->order) return;
  p->taps = p->order;
  correlate_times(p, first, &c);
  burg(p, first, &c);

  ref_entry weight[REF_MAX_ORDER + 1] = {{1 << 16, 0}};
  for (int step = 0; step < ahead + p->times - 1 - last && step < 4; step++) {
    const ref_entry newest = weight[0];
    for (int i = 0; i < p->order; i++) {
      const ref_entry fed = round_entry(times(newest, p->filter[i + 1]), 22);
      weight[i] = (ref_entry){weight[i + 1].re - fed.re, weight[i + 1].im - fed.im};
    }
  }
  for (int i = 0; i < p->order; i++) {
    p->tap[i] = times_real(weight[i], round_shift(c.root[last] * c.inverse[last - i], 30), 29);
    p->offset[i] = c.size[last] + p->level[last] - c.size[last - i] - p->level[last - i];
  }
}

/* Changes nothing where an estimate that it needs, or the result, is zero. */
static void extrapolate(const ref_predictor *p, const ref_estimate *last, ref_estimate *out) {
  ref_wide turned[REF_MAX_ORDER], mixed[REF_MAX_ENTRIES] = {{0, 0}};
  ref_entry q = ONE, x[REF_MAX_ORDER], result[REF_MAX_ENTRIES];
  int top = INT32_MIN;
  for (int i = 0; i < p->taps; i++) {
    if (overlap_of(last - i, last - i, p->entries).re == 0) return;
    if (last[-i].exponent + p->offset[i] > top) top = last[-i].exponent + p->offset[i];
  }
  for (int i = 0; i < p->taps; i++) {
    if (i > 0) q = round_entry(times(q, turn_after(p, last - i)), 30);
    turned[i] = round_wide(times(p->tap[i], q), 4 + top - last[-i].exponent - p->offset[i]);
  }
  narrow(turned, p->taps, 26, x);
  for (int m = 0; m < p->entries; m++) {
    for (int i = 0; i < p->taps; i++) mixed[m] = add_product(mixed[m], x[i], entry_of(last[-i].h[m]));
  }
  if (vector_bits(mixed, p->entries) == 0) return;
  narrow(mixed, p->entries, 15, result);
  for (int m = 0; m < p->entries; m++) out->h[m] = (ref_sample){saturate(result[m].re), saturate(result[m].im)};
  out->exponent = top + vector_bits(turned, p->taps) + vector_bits(mixed, p->entries) - 83;
}

/* Step 5. */
void ref_predict(const ref_predictor *p, const ref_estimate *history, ref_estimate *out) {
  const ref_estimate *last = history + p->last;
  const int64_t limit = (int64_t)1 << 29;
  *out = *last;
  if (p->taps > 0) extrapolate(p, last, out);
  const int fall = out->exponent - last->exponent;
  /* 30 bits up take any sigma to its limit. */
  const int64_t sigma = round_shift(last->noise_q23 > limit ? limit : last->noise_q23, fall < -30 ? -30 : fall);
  if (last->noise_q23 != 0) out->noise_q23 = (uint32_t)(sigma < 1 ? 1 : sigma > limit ? limit : sigma);
}
