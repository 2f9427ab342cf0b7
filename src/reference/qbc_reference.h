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
typedef struct {
  int16_t re, im;
} ref_sample;
typedef struct {
  int32_t re, im;
} ref_entry;
typedef struct {
  int64_t re, im;
} ref_wide;

/* Orthonormal rows in Q30. A channel gives up to 8, and a staged codebook is made from up to 32. */
typedef struct {
  int rank, columns;
  ref_entry row[REF_MAX_TX][REF_MAX_COLUMNS];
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

/* Brings `count` estimates to Q15, and a noise power to sigma on the same scale. Returns the exponent. */
int ref_quantize(const ref_entry *estimates, int count, uint64_t noise_power, ref_sample *channel, uint32_t *noise_q23);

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

/* sine(turn) of the seeded codebooks, in Q24. */
int64_t ref_sine(uint32_t turn);

/* The matrix A of a channel or a subband, in Q30: a codeword's error is w^H A w. */
typedef struct {
  int tx;
  ref_entry a[REF_MAX_TX][REF_MAX_TX];
} ref_form;

/* The sum of the forms of a subband's channels. */
typedef struct {
  int tx;
  uint32_t count;
  ref_wide sum[REF_MAX_TX][REF_MAX_TX];
} ref_subband;

void ref_subband_begin(ref_subband *subband, int tx);
void ref_subband_add(ref_subband *subband, const ref_basis *basis);

/* The mean form. One channel's form is that of a subband of one. Returns 0, and zeros, if no channel had signal. */
int ref_subband_form(const ref_subband *subband, ref_form *out);

/* The index of the best of `size` codewords for a form, and a codeword's mean error in Q30. */
uint32_t ref_subband_search(const ref_form *form, const ref_sample *codebook, uint32_t size);
int32_t ref_subband_error(const ref_form *form, const ref_sample *codeword);

/*
 * The data path for `symbols` symbols of `subcarriers` instants. Each `block_size` subcarriers have rx weights of
 * their own. Returns how many parts saturated.
 */
uint32_t ref_combine_grid(const ref_sample *weights, int rx, const ref_sample *samples, uint32_t symbols,
                          uint32_t subcarriers, uint32_t block_size, int headroom, ref_sample *out);

enum { REF_MAX_STAGES = 32, REF_MAX_WIDTH = 64 };

typedef struct {
  int tx, stages;
  int32_t step[REF_MAX_STAGES];
  ref_sample vector[12 + 4 * REF_MAX_STAGES][REF_MAX_TX];
} ref_staged;

/* Makes a staged codebook from its seed. */
void ref_staged_build(uint32_t seed, int tx, int bits, int rank, ref_staged *out);

/* Writes the (bits + 7) / 8 bytes of the report for a form. At the largest sizes it takes 60 KiB of stack. */
void ref_staged_search(const ref_staged *codebook, const ref_form *form, int width, uint8_t *report);

/* The same in 16 bits, with 90 KiB of stack. It works on the narrow form, whose row j is the form's column j, in Q14.
 */
void ref_narrow_form(const ref_form *form, ref_form *out);
void ref_staged16_search(const ref_staged *codebook, const ref_form *form, int width, uint8_t *report);

/* Writes the tx samples of a report's codeword. */
void ref_staged_decode(const ref_staged *codebook, const uint8_t *report, ref_sample *out);

enum { REF_MAX_SUBBANDS = 19, REF_MAX_BEAMS = 6, REF_MAX_SHIFTS = 16, REF_MAX_REPORT_BYTES = 89 };

/* An NR codebook, with the standard's symbols. L is 0 for Type I. */
typedef struct {
  int N1, N2, N3, O1, O2, L, Mv, K0, report_bytes;
} ref_nr;

ref_nr ref_nr_codebook(int N1, int N2, int N3, int combination);

/* Each writes the report for N3 forms. A subband with no signal has the identity for its form. */
void ref_type1_search(const ref_nr *nr, const ref_form *forms, uint8_t *report);
void ref_etype2_search(const ref_nr *nr, const ref_form *forms, int shifts, uint8_t *report);

/* A row for each subband or delay tap, and a column for each of the L beams on each polarisation. */
typedef struct {
  ref_entry at[REF_MAX_SUBBANDS][2 * REF_MAX_BEAMS];
} ref_grid;

/* What each search works out on its way. These are the intermediate stages of an NR vector set. */
typedef struct {
  int64_t beam_metric[16 * REF_MAX_TX / 2];
} ref_type1_stages;

typedef struct {
  ref_entry start[REF_MAX_SUBBANDS][REF_MAX_TX];
  int64_t worth[16];
  ref_form beam_form[REF_MAX_SUBBANDS];
  ref_grid fitted[REF_MAX_SHIFTS];
  int64_t cost[REF_MAX_SHIFTS];
} ref_etype2_stages;

/* The same searches, which show those stages too. */
void ref_type1_trace(const ref_nr *nr, const ref_form *forms, uint8_t *report, ref_type1_stages *stages);
void ref_etype2_trace(const ref_nr *nr, const ref_form *forms, int shifts, uint8_t *report, ref_etype2_stages *stages);

/* Writes 2 * N1 * N2 samples for each subband, for a legal report of either codebook. */
void ref_nr_decode(const ref_nr *nr, const uint8_t *report, ref_sample *out);

enum { REF_MAX_ENTRIES = REF_MAX_TX * REF_MAX_RX, REF_MAX_TIMES = 16, REF_MAX_ORDER = 8 };

/* One channel matrix, on its own scale. */
typedef struct {
  int32_t exponent;
  uint32_t noise_q23;
  ref_sample h[REF_MAX_ENTRIES];
} ref_estimate;

typedef struct {
  int entries, times, order, coherent, last, taps;
  int level[REF_MAX_TIMES], offset[REF_MAX_ORDER];
  ref_wide sum[REF_MAX_TIMES][REF_MAX_TIMES];
  ref_entry filter[REF_MAX_ORDER + 1], tap[REF_MAX_ORDER];
} ref_predictor;

/* Begin, add each subcarrier's history of `count` estimates, fit once, and then predict each subcarrier. */
void ref_predictor_begin(ref_predictor *p, int entries, int count, int order, int coherent);
void ref_predictor_add(ref_predictor *p, const ref_estimate *history);
void ref_predictor_fit(ref_predictor *p, int ahead);
void ref_predict(const ref_predictor *p, const ref_estimate *history, ref_estimate *out);

#endif
