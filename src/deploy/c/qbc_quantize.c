/* From a receiver's 32-bit channel estimates to the kernel's inputs. The library's quantizeChannels gives the same. */
#include "qbc.h"

#define MOST_NOISE_Q23 (UINT32_C(1) << 29)

static uint32_t floor_root(uint64_t value) {
  uint32_t root = 0;
  for (uint32_t bit = UINT32_C(1) << 31; bit != 0; bit >>= 1) {
    if ((uint64_t)(root | bit) * (root | bit) <= value) root |= bit;
  }
  return root;
}

/* The root of the power, times 2^(23 - exponent) and rounded. It is at least 1, since 0 would mean plain QBC. */
static uint32_t scaled_noise(uint64_t power, int exponent) {
  const int shift = 2 * (24 - exponent);
  if (shift >= 0 && power >> (60 - shift) != 0) return MOST_NOISE_Q23;
  const uint32_t twice = floor_root(shift >= 0 ? power << shift : power >> -shift);
  return twice >= 2 * MOST_NOISE_Q23 ? MOST_NOISE_Q23 : twice == 0 ? 1 : (twice + 1) / 2;
}

/* To nearest, halves upward. Only a value that rounds to +1 saturates. */
static int16_t to_q15(int32_t value, int exponent) {
  const int64_t rounded = ((int64_t)value * 65536 + ((int64_t)1 << exponent)) >> (exponent + 1);
  return (int16_t)(rounded > 32767 ? 32767 : rounded);
}

int32_t qbc_quantize(const int32_t *estimates, uint32_t count, uint64_t noise_power, qbc_sample *channel,
                     uint32_t *noise_q23) {
  if (!estimates || !channel || !noise_q23) return QBC_BAD_ADDRESS;
  if (count > QBC_MAX_RX * QBC_MAX_TX) return QBC_BAD_SIZE;
  /* The least exponent with every part from -2^exponent up to just under 2^exponent. */
  int32_t magnitudes = 0;
  int exponent = 0;
  for (uint32_t i = 0; i < 2 * count; i++) magnitudes |= estimates[i] < 0 ? ~estimates[i] : estimates[i];
  while (exponent < 31 && magnitudes >> exponent != 0) exponent++;
  for (uint32_t i = 0; i < count; i++) {
    channel[i].re = to_q15(estimates[2 * i], exponent);
    channel[i].im = to_q15(estimates[2 * i + 1], exponent);
  }
  *noise_q23 = noise_power == 0 ? 0 : scaled_noise(noise_power, exponent);
  return exponent;
}
