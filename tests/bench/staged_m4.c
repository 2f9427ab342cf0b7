/* staged_f32.c on a Cortex-M4 with an FPU. Its decisions take much the same time on any channel, so a few are enough.
 */
#include <time.h>

#include "board.h"
#include "staged_inputs.h"

#define CHANNELS 8
#define main host_main
#define clock_gettime(clock, time) ((time)->tv_sec = (time)->tv_nsec = 0)
#define CMPLXF(re, im) __builtin_complex((float)(re), (float)(im))
#define drand48 next_uniform
static double next_uniform(void);
#include "staged_f32.h"
#undef main

static double next_uniform(void) {
  static uint32_t state = 1;
  return (state = state * 1664525 + 1013904223) / 4294967296.0;
}

MEASURED static float measured_decision(int c) { return decide(channels[c], reports[c], weights[c]); }

__attribute__((noinline)) static void run(void) {
  prepare();
  for (unsigned i = 0; i < sizeof trials / sizeof *trials; i++) {
    const uint32_t start = BOARD_START();
    const float error = measured_decision((int)trials[i]);
    board_report("instructions", BOARD_INSTRUCTIONS_SINCE(start));
    board_report("error_ppm", (uint32_t)(1e6f * error));
  }
}

int main(void) {
  *(volatile uint32_t *)0xe000ed88 |= 0xf << 20; /* Turns the FPU on. */
  __asm__ volatile("dsb; isb");
  run();
  return 0;
}
