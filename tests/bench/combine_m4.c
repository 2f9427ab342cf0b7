/* The data path on a Cortex-M4, beside the loop that one would write by hand for a fixed N and headroom. */
#include <arm_acle.h>
#include <string.h>

#include "board.h"
#include "qbc.h"

enum { INSTANTS = 1200, HEADROOM = 2 };

static uint32_t samples[INSTANTS * QBC_RX], weights[QBC_RX], by_hand[INSTANTS], by_kernel[INSTANTS];

/* Like the kernel it rounds, saturates, and counts the parts that saturated. */
MEASURED static int32_t measured_by_hand(void) {
  uint32_t w[QBC_RX];
  int32_t saturated = 0;
  memcpy(w, weights, sizeof w);
  for (int t = 0; t < INSTANTS; t++) {
    int64_t re = 0x4000 << HEADROOM, im = re;
#pragma GCC unroll 8
    for (int n = 0; n < QBC_RX; n++) {
      re = __smlald(w[n], samples[t * QBC_RX + n], re);
      im = __smlsldx(w[n], samples[t * QBC_RX + n], im);
    }
    const int32_t wide_re = (int32_t)(re >> (15 + HEADROOM)), wide_im = (int32_t)(im >> (15 + HEADROOM));
    const int32_t out_re = __ssat(wide_re, 16), out_im = __ssat(wide_im, 16);
    by_hand[t] = (uint16_t)out_re | (uint32_t)out_im << 16;
    if (__builtin_expect(out_re != wide_re, 0)) __asm__ volatile("adds %0, #1" : "+r"(saturated) : : "cc");
    if (__builtin_expect(out_im != wide_im, 0)) __asm__ volatile("adds %0, #1" : "+r"(saturated) : : "cc");
  }
  return saturated;
}

MEASURED static int32_t measured_kernel(void) {
  return qbc_combine((const qbc_sample *)weights, QBC_RX, (const qbc_sample *)samples, INSTANTS, HEADROOM,
                     (qbc_sample *)by_kernel);
}

int main(void) {
  for (uint32_t i = 0, x = 1; i < INSTANTS * QBC_RX; i++) samples[i] = x = x * 1664525 + 1013904223;
  for (int n = 0; n < QBC_RX; n++) weights[n] = 0xe4571b32 + 0x01230321 * n;
  const int32_t expected = measured_by_hand(), saturated = measured_kernel();
  board_report("instants", INSTANTS);
  return saturated != expected || memcmp(by_hand, by_kernel, sizeof by_hand) != 0;
}
