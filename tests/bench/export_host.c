/* Times the C export on a host. Prints the nanoseconds of a decision in its best round, or with an argument of an
 * instant. */
#define _POSIX_C_SOURCE 199309L
#include <stdint.h>
#include <stdio.h>
#include <time.h>

#include "inputs.h"
#include "qbc.h"

enum { CHANNELS = sizeof channels / (4 * QBC_RX * QBC_TX), INSTANTS = 12 * 273 * 14 };
static uint32_t workspace[QBC_WORKSPACE_BYTES / 4];
static qbc_sample samples[QBC_RX * INSTANTS], combined[INSTANTS];
static qbc_decision decision;

static int32_t decide(const qbc_sample *channel) {
#ifdef QBC_STAGED_BITS
  uint8_t report[QBC_REPORT_BYTES];
  return qbc_staged_decide(&qbc_exported_codebook, QBC_WIDTH, QBC_RX, channel, 0, report, &decision, workspace,
                           sizeof workspace);
#else
  return qbc_decide(&qbc_exported_codebook, QBC_RX, channel, 0, &decision, workspace, sizeof workspace);
#endif
}

static double now_ns(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e9 + t.tv_nsec;
}

int main(int argc, char **argv) {
  const qbc_sample *all = (const qbc_sample *)channels;
  double best = 1e300;
  int32_t failed = decide(all);
  for (int i = 0; i < QBC_RX * INSTANTS; i++) samples[i] = all[i % CHANNELS];
  for (const double end = now_ns() + 1e8; now_ns() < end;) {
    const double start = now_ns();
    if (argc > 1)
      failed |= qbc_combine(decision.weights, QBC_RX, samples, INSTANTS, 2, combined);
    else
      for (int i = 0; i < CHANNELS; i++) failed |= decide(all + i * QBC_RX * QBC_TX);
    const double each = (now_ns() - start) / (argc > 1 ? INSTANTS : CHANNELS);
    if (each < best) best = each;
  }
  printf("%f\n", best);
  return failed != 0;
}
