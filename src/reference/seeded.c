/* "Seeded codebooks" of docs/numerics.md. Unsigned arithmetic here wraps on purpose. */
#include "operators.h"

static uint32_t mix(uint32_t x) {
  x = (x ^ x >> 16) * UINT32_C(0x85ebca6b);
  x = (x ^ x >> 13) * UINT32_C(0xc2b2ae35);
  return x ^ x >> 16;
}

static uint32_t draw(uint32_t seed, uint32_t index, int counter) {
  const uint32_t key = mix(mix(seed) + (uint32_t)(counter + 1) * UINT32_C(0x9e3779b9));
  return mix(mix(index ^ key) + key);
}

/* sin(2 pi * turn / 2^32), in Q24. */
int64_t ref_sine(uint32_t turn) {
  const int64_t quarter = shift_up(1, 24);
  int64_t x = shift_down(turn >> 31 ? (int64_t)turn - shift_up(1, 32) : (int64_t)turn, 6);
  if (x > quarter) x = 2 * quarter - x;
  if (x < -quarter) x = -2 * quarter - x;
  const int64_t square = round_shift(x * x, 24);
  int64_t p = round_shift(-72694 * square, 24) + 1332681;
  p = round_shift(p * square, 24) - 10836281;
  p = round_shift(p * square, 24) + 26353500;
  return round_shift(p * x, 24);
}

void ref_seeded_codeword(uint32_t seed, uint32_t index, int tx, ref_sample *out) {
  /* The squared magnitudes are the gaps between sorted cuts. */
  uint32_t cut[REF_MAX_TX + 1] = {0};
  for (int m = 1; m < tx; m++) {
    const uint32_t next = draw(seed, index, 2 * (m - 1));
    int place = m;
    for (; cut[place - 1] > next; place--) cut[place] = cut[place - 1];
    cut[place] = next;
  }
  cut[tx] = UINT32_MAX;
  for (int m = 0; m < tx; m++) {
    const int64_t r = 2 * square_root(cut[m + 1] - cut[m]) + 1;
    const uint32_t turn = draw(seed, index, 2 * m + 1);
    out[m].re = saturate(round_shift(r * ref_sine(turn + ((uint32_t)1 << 30)), 26));
    out[m].im = saturate(round_shift(r * ref_sine(turn), 26));
  }
}
