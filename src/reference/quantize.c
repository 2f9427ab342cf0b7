/* "Quantizing" of docs/numerics.md: from a receiver's 32-bit estimates to a Q15 channel and its sigma. */
#include "operators.h"

/* The least e for which x lies from -2^e up to just under 2^e. */
static int exponent_for(int64_t x) { return bits(x < 0 ? -x - 1 : x); }

/* The root of the power, times 2^(23 - exponent), rounded with halves upward. */
static uint32_t sigma_q23(uint64_t power, int exponent) {
  const int64_t most_sigma = (int64_t)1 << 29;
  /* Flooring twice the root, and then halving it upward, rounds the root. */
  const int up = 2 * (24 - exponent);
  if (up >= 0 && power >= (uint64_t)1 << (60 - up)) return (uint32_t)most_sigma;
  const int64_t twice = square_root((int64_t)(up >= 0 ? power << up : power >> -up));
  const int64_t rounded = round_shift(twice, 1);
  /* A sigma of 0 would mean plain QBC. */
  return (uint32_t)(rounded < 1 ? 1 : rounded > most_sigma ? most_sigma : rounded);
}

int ref_quantize(const ref_entry *estimates, int count, uint64_t noise_power, ref_sample *channel,
                 uint32_t *noise_q23) {
  int exponent = 0;
  for (int i = 0; i < count; i++) {
    if (exponent_for(estimates[i].re) > exponent) exponent = exponent_for(estimates[i].re);
    if (exponent_for(estimates[i].im) > exponent) exponent = exponent_for(estimates[i].im);
  }
  for (int i = 0; i < count; i++) {
    const ref_entry q15 = round_entry((ref_wide){estimates[i].re, estimates[i].im}, exponent - 15);
    /* Only a value that rounds to +1 saturates. */
    channel[i] = (ref_sample){saturate(q15.re), saturate(q15.im)};
  }
  *noise_q23 = noise_power == 0 ? 0 : sigma_q23(noise_power, exponent);
  return exponent;
}
