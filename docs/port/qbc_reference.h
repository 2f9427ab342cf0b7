/*
 * The reference port: docs/numerics.md in plain C99, to read, to step through and to port from.
 * It gives the kernel's bits, but searches every codeword and takes no short cut, so it is slow.
 * It has no heap, no recursion and no floating point, and it does not check its arguments.
 */
#ifndef QBC_REFERENCE_H
#define QBC_REFERENCE_H

#include <stdint.h>

enum { REF_MAX_TX = 32, REF_MAX_RX = 8, REF_MAX_COLUMNS = REF_MAX_TX + REF_MAX_RX };
enum { REF_OK, REF_RANK_DEFICIENT, REF_NO_SIGNAL };

/* Complex numbers of three widths. */
typedef struct { int16_t re, im; } ref_sample;
typedef struct { int32_t re, im; } ref_entry;
typedef struct { int64_t re, im; } ref_wide;

/* Orthonormal rows in Q30. */
typedef struct {
  int rank, columns;
  ref_entry row[REF_MAX_RX][REF_MAX_COLUMNS];
} ref_span;

/* The rows of [H | sigma I], each shifted left, as L * Q. */
typedef struct {
  int tx, rx;
  int shift[REF_MAX_RX];   /* For each antenna. */
  int antenna[REF_MAX_RX]; /* For each row that was kept. */
  uint32_t kept;
  ref_span q;
  ref_entry l[REF_MAX_RX][REF_MAX_RX];
} ref_basis;

typedef struct {
  uint32_t index, status;
  int64_t metric_q60;
  ref_entry solution[REF_MAX_RX];
  ref_sample weights[REF_MAX_RX];
  int64_t gain_q42;
  int32_t error_q30;
} ref_decision;

/* Step 1. `channel` is rx rows of tx samples. `noise_q23` is sigma, or 0 for plain QBC. */
void ref_build_basis(const ref_sample *channel, int tx, int rx, uint32_t noise_q23, ref_basis *out);

/* Step 2. `codebook` is `size` codewords of tx samples, one after the other. Sets the index and the metric. */
void ref_search(const ref_basis *basis, const ref_sample *codebook, uint32_t size, ref_decision *out);

/* Steps 3 and 4, for any codeword of tx samples. Sets all but the index and the metric. */
void ref_weights(const ref_basis *basis, const ref_sample *channel, const ref_sample *codeword, ref_decision *out);

/* The data path. `samples` is `count` instants of rx samples. Returns how many parts saturated. */
uint32_t ref_combine(const ref_sample *weights, int rx, const ref_sample *samples, uint32_t count, int headroom,
                     ref_sample *out);

/* Writes the tx samples of one codeword of a seeded codebook. */
void ref_seeded_codeword(uint32_t seed, uint32_t index, int tx, ref_sample *out);

#endif
