/* Quantization-based combining in fixed point. C99, no heap, no static RAM, and re-entrant. */
#ifndef QBC_H
#define QBC_H

#include <stddef.h>
#include <stdint.h>

#include "qbc_config.h"

#ifdef __cplusplus
extern "C" {
#endif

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
  uint32_t index;     /* To feed back. */
  uint32_t status;    /* A QBC_STATUS_ value. */
  uint32_t error_q30; /* sin^2 of the angle between the effective channel and the codeword. */
  uint32_t gain_q42_low, gain_q42_high; /* The effective channel's squared norm. */
  qbc_sample weights[QBC_MAX_RX];       /* The first rx are written. */
} qbc_decision;

/* The codebook of this export. It is constant, so it stays in flash. */
extern const qbc_codebook qbc_exported_codebook;

/*
 * Call this once for a codebook that you did not link in yourself. It checks that every codeword has unit norm,
 * and that the tree belongs to them. A decision takes both on trust.
 */
int32_t qbc_check_codebook(const qbc_codebook *codebook);

/* QBC_WORKSPACE_BYTES is this for QBC_TX and QBC_RX. */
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

/* Writes the tx samples of one codeword of a seeded codebook. */
int32_t qbc_seeded_codeword(uint32_t seed, uint32_t index, uint32_t tx, qbc_sample *out);

/* Builds a codebook at run time: puts a unit codeword into `storage`, which holds tx * size words. */
int32_t qbc_store_codeword(uint32_t *storage, uint32_t tx, uint32_t size, uint32_t index, const qbc_sample *codeword);

/* The intermediate values of the workspace's last decision. Returns the number of words written. */
#define QBC_TRACE_WORDS(tx, rx) (3 + (rx) * (3 + 2 * (tx) + 4 * (rx)))
int32_t qbc_trace(const uint32_t *workspace, size_t workspace_bytes, uint32_t *out, size_t out_words);

/* In qbc_self_test.c: 0 if every vector passes, or else 1 plus the number of the first that fails. */
int32_t qbc_self_test(void);

#ifdef __cplusplus
}
#endif

#endif
