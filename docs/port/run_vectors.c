/*
 * Runs the reference port on a vector set, and writes every stage as the set does.
 *
 *   cc -O2 *.c -o port && mkdir -p outputs && ./port vectors outputs && qbc vectors check vectors outputs
 *
 * This file alone is for a host: it uses stdio and the heap. It trusts the set.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "qbc_reference.h"

enum { TX, RX, CODEWORDS, CODEBOOK_AT, SEEDED, SEED, NOISE, HEADROOM, INSTANTS, CASE_WORDS };

static const char *set_folder, *output_folder;

static void *or_exit(void *made, const char *what) {
  if (made) return made;
  perror(what);
  exit(2);
}

/* The open file of a signal: an input of the set, or a stage to write. */
static FILE *file_of(const char *signal, const char *folder, const char *mode) {
  static struct { const char *signal; FILE *file; } open[32];
  int i = 0;
  while (open[i].signal && strcmp(open[i].signal, signal) != 0) i++;
  if (!open[i].signal) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.hex", folder, signal);
    open[i].signal = signal;
    open[i].file = or_exit(fopen(path, mode), path);
  }
  return open[i].file;
}

/* Returns 0 at the end of the signal. */
static int get(const char *signal, uint32_t *word) {
  unsigned long value = 0;
  const int found = fscanf(file_of(signal, set_folder, "r"), "%lx", &value) == 1;
  *word = (uint32_t)value;
  return found;
}

static int get_words(const char *signal, uint32_t *words, int count) {
  int found = 1;
  for (int i = 0; i < count; i++) found &= get(signal, words + i);
  return found;
}

static int16_t signed_half(uint32_t half) { return (int16_t)((int32_t)(half ^ 0x8000) - 0x8000); }

/* Up to `count` samples, in memory that the caller frees. */
static ref_sample *get_samples(const char *signal, uint32_t count) {
  ref_sample *samples = NULL;
  uint32_t word;
  for (uint32_t i = 0, room = 0; i < count && get(signal, &word); i++) {
    if (i == room) samples = or_exit(realloc(samples, (room = 2 * room + 64) * sizeof *samples), signal);
    samples[i] = (ref_sample){signed_half(word & 0xffff), signed_half(word >> 16)};
  }
  return samples;
}

static void put(const char *stage, int64_t word) {
  fprintf(file_of(stage, output_folder, "w"), "%08lx\n", (unsigned long)(uint32_t)word);
}

static void put_wide(const char *stage, int64_t value) {
  put(stage, value);
  put(stage, (int64_t)((uint64_t)value >> 32));
}

static void put_entries(const char *stage, const ref_entry *v, int count) {
  for (int i = 0; i < count; i++) put(stage, v[i].re), put(stage, v[i].im);
}

static void put_samples(const char *stage, const ref_sample *v, uint32_t count) {
  for (uint32_t i = 0; i < count; i++) put(stage, (uint32_t)(uint16_t)v[i].im << 16 | (uint16_t)v[i].re);
}

static void put_basis(const ref_basis *basis) {
  put("kept", basis->kept);
  for (int n = 0; n < basis->rx; n++) {
    put("shifts", basis->shift[n]);
    put_entries("basis", basis->q.row[n], basis->tx + basis->rx);
    put_entries("factor", basis->l[n], basis->rx);
  }
}

/* The weights for a codeword, and the case's samples combined with them. */
static void receive(const uint32_t *fields, const ref_basis *basis, const ref_sample *channel, const ref_sample *codeword) {
  const uint32_t instants = fields[INSTANTS];
  ref_decision decision;
  ref_weights(basis, channel, codeword, &decision);
  put("status", decision.status);
  put_entries("solution", decision.solution, basis->rx);
  put_samples("weights", decision.weights, fields[RX]);
  put_wide("gain", decision.gain_q42);
  put("error", decision.error_q30);

  ref_sample *samples = get_samples("samples", fields[RX] * instants);
  ref_sample *combined = or_exit(malloc((instants + 1) * sizeof *combined), "combined");
  put("saturated", ref_combine(decision.weights, basis->rx, samples, instants, (int)fields[HEADROOM], combined));
  put_samples("combined", combined, instants);
  free(samples);
  free(combined);
}

static void run_flat_case(const uint32_t *fields, const ref_sample *codebook) {
  const int tx = (int)fields[TX];
  ref_sample *channel = get_samples("channel", fields[RX] * fields[TX]);
  ref_basis basis;
  ref_decision found;
  ref_build_basis(channel, tx, (int)fields[RX], fields[NOISE], &basis);
  put_basis(&basis);
  ref_search(&basis, codebook, fields[CODEWORDS], &found);
  put("index", found.index);
  put_wide("metric", found.metric_q60);
  receive(fields, &basis, channel, codebook + found.index * fields[TX]);
  free(channel);
}

/* A port that generates its codebook must get the set's. */
static void check_generator(const uint32_t *fields, const ref_sample *codebook) {
  for (uint32_t i = 0; i < fields[CODEWORDS]; i++) {
    ref_sample codeword[REF_MAX_TX];
    ref_seeded_codeword(fields[SEED], i, (int)fields[TX], codeword);
    if (memcmp(codeword, codebook + i * fields[TX], fields[TX] * sizeof *codeword) == 0) continue;
    fprintf(stderr, "seeded codeword %lu is not the set's\n", (unsigned long)i);
    exit(1);
  }
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: %s SET OUTPUTS\n", argv[0]);
    return 2;
  }
  set_folder = argv[1];
  output_folder = argv[2];
  ref_sample *codebooks = get_samples("codebook", UINT32_MAX);
  uint32_t fields[CASE_WORDS], checked = UINT32_MAX;
  while (get_words("cases", fields, CASE_WORDS)) {
    const ref_sample *codebook = codebooks + fields[CODEBOOK_AT];
    if (fields[SEEDED] && checked != fields[CODEBOOK_AT]) check_generator(fields, codebook);
    checked = fields[CODEBOOK_AT];
    run_flat_case(fields, codebook);
  }
  free(codebooks);
  return fflush(NULL) == 0 ? 0 : 2;
}
