/*
 * The yardstick: the exhaustive Q15 search for M = 4, N = 2, as one would write it for a Cortex-M4.
 * It finds the largest |Q^H w|^2 with SMLAD and SMLSDX. Only the search is counted: the host hands it
 * the basis, rounded from float64, and it computes no weights, error or gain.
 */
#include <arm_acle.h>

#include "board.h"
#include "yardstick_inputs.h"

enum { TX = 4, CODEWORDS = sizeof codewords / (4 * TX), BLOCK = 64 };

typedef volatile uint64_t __attribute__((may_alias)) word_pair;

/* Adds |q^H w|^2 in Q28. */
static inline int32_t add_power(int32_t sum, const int32_t q[TX], const uint32_t *w) {
  /* As 64-bit words, so that each pair is one LDRD. */
  const uint64_t low = ((const word_pair *)w)[0], high = ((const word_pair *)w)[1];
  const int32_t w0 = (int32_t)low, w1 = (int32_t)(low >> 32), w2 = (int32_t)high, w3 = (int32_t)(high >> 32);
  int32_t re = __smuad(q[0], w0), im = __smusdx(q[0], w0);
  re = __smlad(q[1], w1, re), im = __smlsdx(q[1], w1, im);
  re = __smlad(q[2], w2, re), im = __smlsdx(q[2], w2, im);
  re = __smlad(q[3], w3, re), im = __smlsdx(q[3], w3, im);
  return sum + (re >> 16) * (re >> 16) + (im >> 16) * (im >> 16);
}

/* Eight coefficients do not fit the registers, so each block of codewords meets one row at a time. */
__attribute__((noinline)) static void first_row(const uint32_t *row, const uint32_t *w, int32_t *power) {
  const int32_t q[TX] = {row[0], row[1], row[2], row[3]};
#pragma GCC unroll 64
  for (int i = 0; i < BLOCK; i++) power[i] = add_power(0, q, w + TX * i);
}

typedef struct {
  int32_t power;
  const uint32_t *codeword;
} match;

__attribute__((noinline)) static void second_row(const uint32_t *row, const uint32_t *w, const int32_t *power,
                                                 volatile match *best) {
  const int32_t q[TX] = {row[0], row[1], row[2], row[3]};
  int32_t highest = best->power;
#pragma GCC unroll 64
  for (int i = 0; i < BLOCK; i++) {
    const int32_t sum = add_power(power[i], q, w + TX * i);
    if (__builtin_expect(sum > highest, 0)) best->power = highest = sum, best->codeword = w + TX * i;
  }
}

MEASURED static uint32_t measured_search(const uint32_t *basis) {
  int32_t power[BLOCK];
  match best = {-1, codewords};
  for (const uint32_t *w = codewords; w != codewords + TX * CODEWORDS; w += TX * BLOCK) {
    first_row(basis, w, power);
    second_row(basis + TX, w, power, &best);
  }
  return (uint32_t)(best.codeword - codewords) / TX;
}

int main(void) {
  for (uint32_t i = 0; i < sizeof bases / (4 * 2 * TX); i++) {
    const uint32_t start = BOARD_START();
    const uint32_t index = measured_search(bases + 2 * TX * i);
    board_report("instructions", BOARD_INSTRUCTIONS_SINCE(start));
    board_report("index", index);
  }
  return 0;
}
