/* The operators of docs/numerics.md. Nothing here relies on how C shifts a negative number. */
#ifndef QBC_REFERENCE_OPERATORS_H
#define QBC_REFERENCE_OPERATORS_H

#include "qbc_reference.h"

#define ONE_Q30 ((int32_t)1 << 30)

/* x * 2^n, for 0 <= n <= 62 and a result that fits. */
static inline int64_t shift_up(int64_t x, int n) { return x * ((int64_t)1 << n); }

/* floor(x / 2^n), for 0 <= n <= 62. */
static inline int64_t shift_down(int64_t x, int n) { return x < 0 ? ~(~x >> n) : x >> n; }

/* round(x, n): to nearest, halves upward. For n <= 0 it shifts up, exactly. */
static inline int64_t round_shift(int64_t x, int n) {
  if (n <= 0) return shift_up(x, -n);
  /* What is shifted this far is under 2^61. A processor would shift by n modulo 64. */
  if (n > 62) return 0;
  return shift_down(x + shift_up(1, n - 1), n);
}

static inline int16_t saturate(int64_t x) { return (int16_t)(x > 32767 ? 32767 : x < -32768 ? -32768 : x); }

/* bits(x): the number of bits in |x|. So -4 has 3, although it fits 3 bits with its sign. */
static inline int bits(int64_t x) {
  int count = 0;
  for (int64_t magnitude = x < 0 ? -x : x; magnitude != 0; magnitude >>= 1) count++;
  return count;
}

/* The most bits of any part. */
static inline int vector_bits(const ref_wide *v, int length) {
  int most = 0;
  for (int m = 0; m < length; m++) {
    if (bits(v[m].re) > most) most = bits(v[m].re);
    if (bits(v[m].im) > most) most = bits(v[m].im);
  }
  return most;
}

/* floor(sqrt(x)) for 0 <= x < 2^62, a bit at a time. */
static inline int64_t square_root(int64_t x) {
  int64_t root = 0;
  for (int64_t bit = (int64_t)1 << 30; bit != 0; bit >>= 1) {
    if ((root + bit) * (root + bit) <= x) root += bit;
  }
  return root;
}

static inline ref_entry entry_of(ref_sample x) { return (ref_entry){x.re, x.im}; }
static inline ref_entry conjugate(ref_entry x) { return (ref_entry){x.re, -x.im}; }

/* round(x, n) of both parts, for results that fit 32 bits. */
static inline ref_entry round_entry(ref_wide x, int n) {
  return (ref_entry){(int32_t)round_shift(x.re, n), (int32_t)round_shift(x.im, n)};
}

/* round(x, n) of both parts, for any results. */
static inline ref_wide round_wide(ref_wide x, int n) { return (ref_wide){round_shift(x.re, n), round_shift(x.im, n)}; }

/* x * j^quarters: a phase rotation by so many right angles. */
static inline ref_entry times_j_to(ref_entry x, int quarters) {
  for (; quarters > 0; quarters--) x = (ref_entry){-x.im, x.re};
  return x;
}

/* sum + a * b, exactly. Each product is widened before it is formed. */
static inline ref_wide add_product(ref_wide sum, ref_entry a, ref_entry b) {
  sum.re += (int64_t)a.re * b.re - (int64_t)a.im * b.im;
  sum.im += (int64_t)a.re * b.im + (int64_t)a.im * b.re;
  return sum;
}

static inline ref_wide times(ref_entry a, ref_entry b) { return add_product((ref_wide){0, 0}, a, b); }

/* round(x * y, n), for a real y. */
static inline ref_entry times_real(ref_entry x, int64_t y, int n) {
  return round_entry((ref_wide){x.re * y, x.im * y}, n);
}

/* <a, b>: the sum of conj(a[m]) * b[m]. */
static inline ref_wide inner(const ref_entry *a, const ref_entry *b, int length) {
  ref_wide sum = {0, 0};
  for (int m = 0; m < length; m++) sum = add_product(sum, conjugate(a[m]), b[m]);
  return sum;
}

static inline int64_t energy(const ref_entry *v, int length) { return inner(v, v, length).re; }

/* align(v), in place: brings its Q60 energy to at least 1/4. Returns shift(v), or 0 for the zero vector. */
static inline int align(ref_entry *v, int length) {
  const int had = bits(energy(v, length));
  const int shift = had == 0 || had > 60 ? 0 : (60 - had) / 2;
  for (int m = 0; m < length; m++) v[m] = round_entry((ref_wide){v[m].re, v[m].im}, -shift);
  return shift;
}

/* unit(v, f), in place: v over its norm, with f fraction bits. v is not zero. */
static inline void unit(ref_entry *v, int length, int f) {
  align(v, length);
  const int64_t norm = square_root(energy(v, length));
  const int64_t reciprocal = shift_up(1, 59) / norm;
  for (int m = 0; m < length; m++) v[m] = round_entry((ref_wide){v[m].re * reciprocal, v[m].im * reciprocal}, 59 - f);
}

/* narrow(v, b): one shift, up or down, that gives the largest part b bits. Rounding may carry it to 2^b. */
static inline void narrow(const ref_wide *v, int length, int b, ref_entry *out) {
  const int excess = vector_bits(v, length) - b;
  for (int m = 0; m < length; m++) out[m] = round_entry(v[m], excess);
}

/* residual(Q, v), in place. All coordinates come from the same v, and each entry's sum is rounded once. */
static inline void residual(const ref_span *q, ref_entry *v) {
  ref_entry c[REF_MAX_TX];
  for (int k = 0; k < q->rank; k++) c[k] = round_entry(inner(q->row[k], v, q->columns), 30);
  for (int m = 0; m < q->columns; m++) {
    ref_wide along = {0, 0};
    for (int k = 0; k < q->rank; k++) along = add_product(along, c[k], q->row[k][m]);
    const ref_entry taken = round_entry(along, 30);
    v[m] = (ref_entry){v[m].re - taken.re, v[m].im - taken.im};
  }
}

/* apply(A, v): A times v, each entry rounded once. */
static inline void apply(const ref_form *form, const ref_entry *v, ref_entry *out) {
  for (int j = 0; j < form->tx; j++) {
    ref_wide image = {0, 0};
    for (int m = 0; m < form->tx; m++) image = add_product(image, form->a[j][m], v[m]);
    out[j] = round_entry(image, 30);
  }
}

/* e over the energy p of the codeword, in Q60. p is within 2^19 of 2^30, so this needs no wider division. */
static inline int64_t over_energy(int64_t e, const ref_sample *w, int tx) {
  int64_t p = 0;
  for (int m = 0; m < tx; m++) p += (int64_t)w[m].re * w[m].re + (int64_t)w[m].im * w[m].im;
  return e - e / p * (p - ONE_Q30);
}

/* metric(Q, w): sin^2 of the angle between the codeword and the span, in Q60. */
static inline int64_t metric(const ref_span *q, const ref_sample *w, int tx) {
  ref_entry v[REF_MAX_COLUMNS] = {{0, 0}};
  /* Widen, then negate: 16 bits cannot hold +32768. */
  for (int m = 0; m < tx; m++) v[m] = (ref_entry){(int32_t)w[m].re * 32768, -(int32_t)w[m].im * 32768};
  residual(q, v);
  return over_energy(energy(v, q->columns), w, tx);
}

#endif
