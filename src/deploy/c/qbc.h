/* Quantization-based combining in fixed point. C99, no heap, no static RAM, and re-entrant. */
#ifndef QBC_H
#define QBC_H

#include <limits.h>
#include <stddef.h>
#include <stdint.h>

#include "qbc_config.h"

#if INT_MAX < 0x7fffffff
#error "qbc needs an int of at least 32 bits"
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The release of qbc-wasm that wrote this export. The number is 10000 * major + 100 * minor + patch. */
#define QBC_VERSION "0.1.0"
#define QBC_VERSION_NUMBER 100

#define QBC_MAX_TX 32
#define QBC_MAX_RX 8

#ifdef __GNUC__
#define QBC_WORD_ALIGNED __attribute__((aligned(4)))
#else
#define QBC_WORD_ALIGNED
#endif

/* A complex Q15 value. An array of them must start on a 4-byte boundary. */
typedef struct QBC_WORD_ALIGNED {
  int16_t re, im;
} qbc_sample;

/* A call returns QBC_OK or a count, or one of the negative codes. */
enum { QBC_OK = 0, QBC_BAD_SIZE = -1, QBC_BAD_ADDRESS = -2, QBC_BAD_CODEWORD = -3 };
enum {
  QBC_BAD_TREE = -4,   /* The codebook's tree does not belong to its codewords. */
  QBC_NEEDS_NOISE = -5 /* Plain QBC has nothing to choose by where rx >= tx; give noise_q23. */
};
enum { QBC_BAD_REPORT = -6 };   /* The report is not as long as the codebook's, or is illegal. */
enum { QBC_BAD_SEQUENCE = -7 }; /* A predictor or a batch is not ready for this call, or was overwritten. */

/* The name of a call's result, such as "QBC_BAD_SIZE". A count is "QBC_OK", and any other code "QBC_UNKNOWN". */
const char *qbc_error_name(int32_t code);

enum { QBC_STATUS_OK, QBC_STATUS_RANK_DEFICIENT, QBC_STATUS_NO_SIGNAL };

typedef struct {
  uint32_t tx;
  uint32_t size;
  uint32_t seed;         /* Read only where `codewords` is NULL. */
  const void *codewords; /* 4 * tx * size bytes in the kernel's order, or NULL to generate them. */
  const void *index;     /* The tree from `qbc export`, or NULL. */
  uint32_t index_bytes;
} qbc_codebook;

typedef struct {
  uint32_t index;                       /* To feed back. */
  uint32_t status;                      /* A QBC_STATUS_ value. */
  uint32_t error_q30;                   /* sin^2 of the angle between the effective channel and the codeword. */
  uint32_t gain_q42_low, gain_q42_high; /* The effective channel's squared norm. */
  qbc_sample weights[QBC_MAX_RX];       /* The first rx are written. */
} qbc_decision;

/* A staged codebook has 2^bits codewords, which are built from a small table. A mobile feeds back a report. */
typedef struct {
  uint32_t tx;
  uint32_t bits;
  const void *table;
} qbc_staged_codebook;

/* NR's Type I, or its enhanced Type II. One report covers all the subbands. You may fill one in at run time. */
typedef struct {
  uint32_t n1, n2;      /* The panel, of 2 * n1 * n2 ports. */
  uint32_t subbands;    /* N3, up to 19. */
  uint32_t combination; /* paramCombination, or 0 for Type I. */
} qbc_nr_codebook;

/* What a subband's search finds. */
typedef struct {
  uint32_t index;                  /* To feed back; 0 with a staged codebook. */
  uint32_t status;                 /* QBC_STATUS_NO_SIGNAL if no estimate had signal. */
  uint32_t error_q30;              /* The mean of the estimates' errors. */
  qbc_sample codeword[QBC_MAX_TX]; /* The first tx are written. */
} qbc_choice;

/* The codebook of this export, of one of the three types above. It is constant, so it stays in flash. */
extern const QBC_CODEBOOK_TYPE qbc_exported_codebook;

/*
 * In qbc_quantize.c. Brings a channel's `count` complex 32-bit estimates, as pairs of re, im, to Q15, and its
 * noise to the same scale. `noise_power` is sigma^2 in the estimates' own units, or 0 for plain QBC.
 * Returns the exponent e: full scale stands for 2^e, so a gain is in units of 4^e.
 */
int32_t qbc_quantize(const int32_t *estimates, uint32_t count, uint64_t noise_power, qbc_sample *channel,
                     uint32_t *noise_q23);

/*
 * Call this once for a codebook that you did not link in yourself. It checks that every codeword has unit norm,
 * and that the tree belongs to them. A decision takes both on trust.
 */
int32_t qbc_check_codebook(const qbc_codebook *codebook);

/* QBC_WORKSPACE_BYTES is this for QBC_TX and QBC_RX, unless the export is staged. */
int32_t qbc_workspace_bytes(uint32_t tx, uint32_t rx);

/*
 * Decides one channel: rx rows of tx samples, y = H x. `noise_q23` is 0 for plain QBC, or sigma in
 * units of 2^-23 of full scale for maximum-SINR combining. The workspace keeps nothing between calls.
 */
int32_t qbc_decide(const qbc_codebook *codebook, uint32_t rx, const qbc_sample *channel, uint32_t noise_q23,
                   qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes);

/*
 * out[t] = sum of conj(weights[n]) * samples[t * rx + n], over 2^headroom. Returns how many real or
 * imaginary parts saturated; none does where 4^headroom > 2 * rx.
 */
int32_t qbc_combine(const qbc_sample *weights, uint32_t rx, const qbc_sample *samples, uint32_t count,
                    uint32_t headroom, qbc_sample *out);

/*
 * The same for a slot of `symbols` x `subcarriers` instants. Each block of `block_size` subcarriers has rx
 * weights of its own. `out` must not overlap `samples`.
 */
int32_t qbc_combine_grid(const qbc_sample *weights, uint32_t rx, const qbc_sample *samples, uint32_t symbols,
                         uint32_t subcarriers, uint32_t block_size, uint32_t headroom, qbc_sample *out);

/* QBC_WORKSPACE_BYTES is this for a staged export. */
int32_t qbc_staged_workspace_bytes(const qbc_staged_codebook *codebook, uint32_t rx, uint32_t width);

/* As qbc_decide. The search keeps `width` partial sums, from 1 to 64, and writes a report of (bits + 7) / 8 bytes.
   Its words have QBC_PRECISION bits, here and in qbc_subband_search_staged. */
int32_t qbc_staged_decide(const qbc_staged_codebook *codebook, uint32_t width, uint32_t rx, const qbc_sample *channel,
                          uint32_t noise_q23, uint8_t *report, qbc_decision *decision, uint32_t *workspace,
                          size_t workspace_bytes);

/* For the access point: each writes the tx samples of the codeword that a mobile fed back. */
int32_t qbc_codeword(const qbc_codebook *codebook, uint32_t index, qbc_sample *out);
int32_t qbc_staged_decode(const qbc_staged_codebook *codebook, const uint8_t *report, size_t report_bytes,
                          qbc_sample *out);

/*
 * One codeword for many channel estimates: begin a subband, add each estimate, and search once.
 * QBC_SUBBAND_BYTES and QBC_SUBBAND_WORKSPACE_BYTES are enough for every call of this export.
 */
int32_t qbc_subband_bytes(uint32_t tx);
int32_t qbc_subband_workspace_bytes(uint32_t tx, uint32_t rx);
int32_t qbc_subband_begin(uint32_t *subband, size_t subband_bytes, uint32_t tx);
int32_t qbc_subband_add(uint32_t *subband, uint32_t rx, const qbc_sample *channel, uint32_t noise_q23,
                        uint32_t *workspace, size_t workspace_bytes);
int32_t qbc_subband_search(const uint32_t *subband, const qbc_codebook *codebook, qbc_choice *choice,
                           uint32_t *workspace, size_t workspace_bytes);
int32_t qbc_subband_search_staged(const uint32_t *subband, const qbc_staged_codebook *codebook, uint32_t width,
                                  uint8_t *report, qbc_choice *choice, uint32_t *workspace, size_t workspace_bytes);

/* A channel's weights, error and gain for a given unit codeword; the decision's index is 0. The workspace is a
 * subband's. */
int32_t qbc_weights(const qbc_sample *codeword, uint32_t tx, uint32_t rx, const qbc_sample *channel, uint32_t noise_q23,
                    qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes);

/*
 * MMSE weights for one stream, counted from 0. `precoded` is the channel with the beams applied: rx rows, with a
 * column for each of up to QBC_TX streams. `noise_q23` must be above 0. The workspace is a subband's.
 */
int32_t qbc_mmse_weights(uint32_t stream, uint32_t streams, uint32_t rx, const qbc_sample *precoded, uint32_t noise_q23,
                         qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes);

/*
 * A batch does the work of qbc_subband_add and qbc_weights for `count` estimates, with the same bits and sooner.
 * Loading adds them to `subband`, unless that is NULL, and keeps what their weights will need. `noises_q23` may be
 * NULL. qbc_batch_weights then writes `count` decisions. QBC_BATCH_BYTES(count) is enough for this export's channels.
 */
int32_t qbc_batch_bytes(uint32_t tx, uint32_t rx, uint32_t count);
int32_t qbc_batch_load(uint32_t *batch, size_t batch_bytes, uint32_t tx, uint32_t rx, const qbc_sample *channels,
                       const uint32_t *noises_q23, uint32_t count, uint32_t *subband);
int32_t qbc_batch_weights(uint32_t *batch, size_t batch_bytes, const qbc_sample *codeword, qbc_decision *decisions);

/* An NR report is chosen from a form for each subband: what is left of it once its estimates are added. */
#define QBC_FORM_BYTES (4 * QBC_TX * (QBC_TX + 1))
int32_t qbc_form_bytes(uint32_t tx);
int32_t qbc_subband_form(const uint32_t *subband, uint32_t *form, size_t form_bytes);

/* Returns a unit codeword's mean error on that subband, in Q30. */
int32_t qbc_form_error(const uint32_t *form, uint32_t tx, const qbc_sample *codeword);

/* QBC_REPORT_BYTES and QBC_WORKSPACE_BYTES are these for an NR export. */
int32_t qbc_nr_report_bytes(const qbc_nr_codebook *codebook);
int32_t qbc_nr_workspace_bytes(const qbc_nr_codebook *codebook);

/*
 * Writes the report for the forms, which follow each other. Enhanced Type II tries `shifts` delays, from 1 to 16.
 * The decoder writes a precoder for each subband. Both return the bits of the report's indices, which are CSI part 2.
 */
int32_t qbc_nr_search(const qbc_nr_codebook *codebook, uint32_t shifts, const uint32_t *forms, uint8_t *report,
                      uint32_t *workspace, size_t workspace_bytes);
int32_t qbc_nr_decode(const qbc_nr_codebook *codebook, const uint8_t *report, size_t report_bytes, qbc_sample *out,
                      uint32_t *workspace, size_t workspace_bytes);

/* Where a report has the standard's indices. Those of two bytes have the low one first. */
enum { QBC_TYPE1_I11, QBC_TYPE1_I12, QBC_TYPE1_I2 /* One for each subband. */ };
enum {
  QBC_ETYPE2_Q1,
  QBC_ETYPE2_Q2,
  QBC_ETYPE2_I12,
  QBC_ETYPE2_I16 = 4,
  QBC_ETYPE2_I18 = 6,
  QBC_ETYPE2_I23,
  QBC_ETYPE2_CODES = 9 /* 2L for each tap: i17 in bit 7, i24 in bits 4 to 6, and i25 in bits 0 to 3. */
};

/* One channel estimate, as qbc_quantize gives it. One that was missed is all zero. */
typedef struct {
  int32_t exponent;
  uint32_t noise_q23;
  qbc_sample channel[QBC_RX * QBC_TX];
} qbc_estimate;

/* These are enough for this export's channels, where `times` is more than `order`. */
#define QBC_PREDICTOR_BYTES(times, order) \
  (28 + 4 * (times) + 12 * (order) + 8 * ((order) + 1) * (2 * (times) - (order)))
#define QBC_PREDICTOR_WORKSPACE_BYTES(times, order)                                           \
  QBC_LARGER(QBC_LARGER(32 + 16 * (times), 12 * (times) + 8 * ((order) + 1) * ((order) + 4)), \
             16 * ((order) + QBC_RX * QBC_TX))
#define QBC_LARGER(a, b) ((a) > (b) ? (a) : (b))
int32_t qbc_predictor_bytes(uint32_t times, uint32_t order);
int32_t qbc_predictor_workspace_bytes(uint32_t entries, uint32_t times, uint32_t order);

/*
 * A prediction for a carrier: begin, add each subcarrier's history, fit once, and then predict each subcarrier.
 * A history is `times` estimates, up to 16, one period apart and oldest first. `entries` is the samples in each:
 * QBC_RX * QBC_TX for a qbc_estimate. `order` is from 1 to 8, and `ahead` from 1 to 4 periods.
 * The fit returns the order, or 0 where the history is too short and each prediction will be the last estimate.
 */
int32_t qbc_predictor_begin(uint32_t *predictor, size_t predictor_bytes, uint32_t entries, uint32_t times,
                            uint32_t order, int coherent);
int32_t qbc_predictor_add(uint32_t *predictor, const qbc_estimate *history, uint32_t *workspace,
                          size_t workspace_bytes);
int32_t qbc_predictor_fit(uint32_t *predictor, uint32_t ahead, uint32_t *workspace, size_t workspace_bytes);
int32_t qbc_predict(const uint32_t *predictor, const qbc_estimate *history, qbc_estimate *out, uint32_t *workspace,
                    size_t workspace_bytes);

/* Writes the tx samples of one codeword of a seeded codebook. */
int32_t qbc_seeded_codeword(uint32_t seed, uint32_t index, uint32_t tx, qbc_sample *out);

/* Builds a codebook at run time: puts a unit codeword into `storage`, which holds tx * size words. */
int32_t qbc_store_codeword(uint32_t *storage, uint32_t tx, uint32_t size, uint32_t index, const qbc_sample *codeword);

/* The intermediate values of the workspace's last decision. Returns the number of words written. */
#define QBC_TRACE_WORDS(tx, rx) (3 + (rx) * (3 + 2 * (tx) + 4 * (rx)))
int32_t qbc_trace(const uint32_t *workspace, size_t workspace_bytes, uint32_t *out, size_t out_words);

/*
 * In qbc_self_test.c: checks every call above. Returns 0 if all are right, or else 1 plus the number of the first test
 * that fails. The vectors of qbc_vectors.h come first, and then the other parts below, in order. It is not re-entrant.
 */
int32_t qbc_self_test(void);

/* Its parts, for a firmware that links only some calls. Each returns 0 if these calls are right: */
int32_t qbc_self_test_vectors(void);   /* decide, trace, combine, seeded_codeword, store_codeword */
int32_t qbc_self_test_decide(void);    /* The exported codebook's search, for one channel or one carrier. */
int32_t qbc_self_test_subbands(void);  /* Its search for subbands, its decoder, and weights. */
int32_t qbc_self_test_quantize(void);  /* quantize */
int32_t qbc_self_test_weights(void);   /* weights */
int32_t qbc_self_test_mmse(void);      /* mmse_weights */
int32_t qbc_self_test_batch(void);     /* batch_load, batch_weights */
int32_t qbc_self_test_combine(void);   /* combine */
int32_t qbc_self_test_grid(void);      /* combine_grid */
int32_t qbc_self_test_predictor(void); /* The calls of a prediction, in both modes. */
int32_t qbc_self_test_list(void);      /* These three have all the calls of one type of codebook, */
int32_t qbc_self_test_staged(void);    /* on a small one of their own. */
int32_t qbc_self_test_nr(void);

typedef struct {
  uint32_t decisions; /* How many were timed; 0 if one came out wrong. */
  uint32_t mean, most;
} qbc_timing;

/*
 * In qbc_timing.c: the cycles of the self-test's decisions with the exported codebook, on this board.
 * `read_cycles` gives a count that goes up, and may wrap at 2^32.
 */
qbc_timing qbc_time_decisions(uint32_t (*read_cycles)(void));

#ifdef __cplusplus
}
#endif

#endif
