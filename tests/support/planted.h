/* What planted mistakes are written with. It follows the reference port's operators. */
#ifndef PLANTED_H
#define PLANTED_H

#include "operators.h"

/* Other ways to round x by n bits. */
static inline int64_t floored(int64_t x, int n) { return n <= 0 ? round_shift(x, n) : shift_down(x, n > 62 ? 62 : n); }
static inline int64_t away(int64_t x, int n) { return x < 0 ? -round_shift(-x, n) : round_shift(x, n); }
static inline int64_t downward(int64_t x, int n) { return -round_shift(-x, n); }
static inline int64_t toward_zero(int64_t x, int n) { return x < 0 ? -floored(-x, n) : floored(x, n); }
static inline int64_t nearest(int64_t x, int n) { return round_shift(x, n); }
static inline int64_t to_even(int64_t x, int n) {
  if (n <= 0 || n > 62) return round_shift(x, n);
  return shift_down(x + shift_up(1, n - 1) - 1 + (shift_down(x, n) & 1), n);
}

/* Each operator that rounds, by each of those rules: round_entry_away, narrow_floored, and so on. */
#define OPERATORS_BY(rule)                                                                                            \
  static inline int64_t round_shift_##rule(int64_t x, int n) { return rule(x, n); }                                   \
  static inline int64_t shift_down_##rule(int64_t x, int n) { return rule(x, n); }                                    \
  static inline ref_wide round_wide_##rule(ref_wide x, int n) { return (ref_wide){rule(x.re, n), rule(x.im, n)}; }    \
  static inline ref_entry round_entry_##rule(ref_wide x, int n) { return (ref_entry){rule(x.re, n), rule(x.im, n)}; } \
  static inline ref_entry times_real_##rule(ref_entry x, int64_t y, int n) {                                          \
    return round_entry_##rule((ref_wide){x.re * y, x.im * y}, n);                                                     \
  }                                                                                                                   \
  static inline void narrow_##rule(const ref_wide *v, int length, int b, ref_entry *out) {                            \
    const int excess = vector_bits(v, length) - b;                                                                    \
    for (int m = 0; m < length; m++) out[m] = round_entry_##rule(v[m], excess);                                       \
  }                                                                                                                   \
  static inline void unit_##rule(ref_entry *v, int length, int f) {                                                   \
    align(v, length);                                                                                                 \
    const int64_t reciprocal = shift_up(1, 59) / square_root(energy(v, length));                                      \
    for (int m = 0; m < length; m++) v[m] = times_real_##rule(v[m], reciprocal, 59 - f);                              \
  }                                                                                                                   \
  static inline void apply_##rule(const ref_form *form, const ref_entry *v, ref_entry *out) {                         \
    for (int j = 0; j < form->tx; j++) {                                                                              \
      ref_wide image = {0, 0};                                                                                        \
      for (int m = 0; m < form->tx; m++) image = add_product(image, form->a[j][m], v[m]);                             \
      out[j] = round_entry_##rule(image, 30);                                                                         \
    }                                                                                                                 \
  }

OPERATORS_BY(floored)
OPERATORS_BY(away)
OPERATORS_BY(downward)
OPERATORS_BY(to_even)
OPERATORS_BY(nearest)

/* What a register of so many bits, with its sign, makes of x. */
static inline int64_t wrap(int64_t x, int width) { return (int64_t)((uint64_t)x << (64 - width)) >> (64 - width); }
static inline ref_wide wrapped(ref_wide x, int width) { return (ref_wide){wrap(x.re, width), wrap(x.im, width)}; }

/* The same at one end alone: the upper one for a sign of 1, and the lower one for -1. */
static inline int64_t wrap_end(int64_t x, int width, int sign) { return (x < 0) == (sign < 0) ? wrap(x, width) : x; }
static inline ref_wide wrapped_end(ref_wide x, int width, int sign) {
  return (ref_wide){wrap_end(x.re, width, sign), wrap_end(x.im, width, sign)};
}

static inline int64_t clip(int64_t x, int64_t most) { return x > most ? most : x < -most - 1 ? -most - 1 : x; }
static inline int64_t floor_divide(int64_t a, int64_t b) { return a / b - (a % b < 0); }
static inline int64_t round_divide(int64_t a, int64_t b) { return floor_divide(a + b / 2, b); }

#endif
