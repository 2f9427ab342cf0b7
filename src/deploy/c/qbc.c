/* The functions of qbc.h: each maps its buffers, and calls the kernel. */
#include "qbc.h"

#include "qbc_operators.h"

/* Where the target has 128-bit vectors, the kernel's SIMD build is used. -DQBC_SIMD=0 keeps to plain C99. */
#ifndef QBC_SIMD
#if defined(__GNUC__) && ((defined(__x86_64__) && defined(__SSE4_1__)) || (defined(__aarch64__) && defined(__ARM_NEON)))
#define QBC_SIMD 1
#else
#define QBC_SIMD 0
#endif
#endif

#if QBC_SIMD
#include "qbc_simd.h"

#include "qbc_kernel_simd.inc"
#else
#include "qbc_kernel.inc"
#endif

/* The words that the kernel takes by address: its codebook descriptor, and one noise amplitude. */
typedef struct {
  u32 tx, size, seed, codewords, index, noise_q23;
} arguments;

const char *qbc_error_name(int32_t code) {
  static const char names[][sizeof "QBC_BAD_CODEWORD"] = {"QBC_OK",           "QBC_BAD_SIZE",    "QBC_BAD_ADDRESS",
                                                          "QBC_BAD_CODEWORD", "QBC_BAD_TREE",    "QBC_NEEDS_NOISE",
                                                          "QBC_BAD_REPORT",   "QBC_BAD_SEQUENCE"};
  return code < QBC_BAD_SEQUENCE ? "QBC_UNKNOWN" : names[code < 0 ? -code : 0];
}

static int is_buffer(const void *start) { return start != NULL && (uintptr_t)start % 4 == 0; }

static int fits(u32 count, u32 item_bytes) { return (u64)count * item_bytes < 1u << OFFSET_BITS; }

/* The kernel refuses a buffer that overlaps the workspace, but cannot see that through `map`. */
static int is_beside(const void *workspace, u32 workspace_bytes, const void *start, u32 bytes) {
  const uintptr_t a = (uintptr_t)workspace, b = (uintptr_t)start;
  return is_buffer(start) && b - a >= workspace_bytes && a - b >= bytes;
}

/* Maps a codebook's arrays, and describes it in `words`. */
static int32_t describe(address_space *space, const qbc_codebook *codebook, arguments *words) {
  if (!codebook || (uintptr_t)codebook->codewords % 4 != 0 || (uintptr_t)codebook->index % 4 != 0)
    return QBC_BAD_ADDRESS;
  if (codebook->codewords && !fits(codebook->size, 4 * codebook->tx)) return QBC_BAD_SIZE;
  clear(space);
  words->tx = codebook->tx;
  words->size = codebook->size;
  words->seed = codebook->seed;
  words->codewords = map(space, CODEWORDS, codebook->codewords, 4 * codebook->tx * codebook->size, 0);
  words->index = map(space, INDEX, codebook->index, codebook->index_bytes, 0);
  return QBC_OK;
}

/* The bytes of the tree over a codebook, as docs/abi.md lays it out. */
static u32 tree_bytes(const qbc_codebook *codebook) {
  u32 nodes = 0, cones = codebook->size / 16;
  do nodes += cones = (cones + 15) / 16;
  while (cones > 1);
  return (3 * codebook->size + 15) / 16 * 16 + nodes * 32 * (2 * codebook->tx + 1);
}

int32_t qbc_check_codebook(const qbc_codebook *codebook) {
  address_space space;
  arguments words;
  const s32 problem = describe(&space, codebook, &words);
  if (problem != QBC_OK) return problem;
  if (codebook->index && codebook->index_bytes < tree_bytes(codebook)) return QBC_BAD_TREE;
  return (s32)kernel_qbc_check_codebook(&space, map(&space, ARGUMENTS, &words, sizeof words, 0));
}

int32_t qbc_workspace_bytes(uint32_t tx, uint32_t rx) { return (s32)kernel_qbc_workspace_bytes(NULL, tx, rx); }

int32_t qbc_decide(const qbc_codebook *codebook, uint32_t rx, const qbc_sample *channel, uint32_t noise_q23,
                   qbc_decision *decision, uint32_t *workspace, size_t workspace_bytes) {
  address_space space;
  arguments words;
  const s32 problem = describe(&space, codebook, &words);
  if (problem != QBC_OK) return problem;
  const s32 needed = qbc_workspace_bytes(words.tx, rx);
  if (needed < 0 || workspace_bytes < (size_t)needed) return QBC_BAD_SIZE;
  if (!is_buffer(workspace) || !is_beside(workspace, (u32)needed, channel, 4 * rx * words.tx) ||
      !is_beside(workspace, (u32)needed, decision, sizeof *decision)) {
    return QBC_BAD_ADDRESS;
  }
  words.noise_q23 = noise_q23;
  const u32 descriptor = map(&space, ARGUMENTS, &words, sizeof words, 0);
  return (s32)kernel_qbc_decide(&space, descriptor, rx, map(&space, INPUT, channel, 4 * rx * words.tx, 0),
                                descriptor + (u32)offsetof(arguments, noise_q23), 1,
                                map(&space, OUTPUT, decision, sizeof *decision, sizeof *decision),
                                map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}

int32_t qbc_combine(const qbc_sample *weights, uint32_t rx, const qbc_sample *samples, uint32_t count,
                    uint32_t headroom, qbc_sample *out) {
  if (!is_buffer(weights) || !is_buffer(samples) || !is_buffer(out)) return QBC_BAD_ADDRESS;
  if (!fits(count, 4 * rx)) return QBC_BAD_SIZE;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_combine(&space, map(&space, EXTRA, weights, 4 * rx, 0), rx,
                                 map(&space, INPUT, samples, 4 * rx * count, 0), count, headroom,
                                 map(&space, OUTPUT, out, 0, 4 * count));
}

int32_t qbc_combine_grid(const qbc_sample *weights, uint32_t rx, const qbc_sample *samples, uint32_t symbols,
                         uint32_t subcarriers, uint32_t block_size, uint32_t headroom, qbc_sample *out) {
  if (!is_buffer(weights) || !is_buffer(samples) || !is_buffer(out)) return QBC_BAD_ADDRESS;
  const u32 count = symbols * subcarriers;
  if (block_size == 0 || !fits(symbols, subcarriers) || !fits(count, 4 * rx) || !fits(subcarriers, 4 * rx)) {
    return QBC_BAD_SIZE;
  }
  if (count != 0 && !is_beside(samples, 4 * rx * count, out, 4 * count)) return QBC_BAD_ADDRESS;
  const u32 blocks = (subcarriers - 1) / block_size + 1;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_combine_grid(&space, map(&space, EXTRA, weights, 4 * rx * blocks, 0), rx,
                                      map(&space, INPUT, samples, 4 * rx * count, 0), symbols, subcarriers, block_size,
                                      headroom, map(&space, OUTPUT, out, 0, 4 * count));
}

int32_t qbc_codeword(const qbc_codebook *codebook, uint32_t index, qbc_sample *out) {
  address_space space;
  arguments words;
  const s32 problem = describe(&space, codebook, &words);
  if (problem != QBC_OK) return problem;
  if (!is_buffer(out)) return QBC_BAD_ADDRESS;
  return (s32)kernel_qbc_codeword(&space, map(&space, ARGUMENTS, &words, sizeof words, 0), index,
                                  map(&space, OUTPUT, out, 4 * words.tx, 4 * words.tx));
}

int32_t qbc_seeded_codeword(uint32_t seed, uint32_t index, uint32_t tx, qbc_sample *out) {
  if (!is_buffer(out)) return QBC_BAD_ADDRESS;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_seeded_codeword(&space, seed, index, tx, map(&space, OUTPUT, out, 4 * tx, 4 * tx));
}

int32_t qbc_store_codeword(uint32_t *storage, uint32_t tx, uint32_t size, uint32_t index, const qbc_sample *codeword) {
  if (!is_buffer(storage) || !is_buffer(codeword)) return QBC_BAD_ADDRESS;
  if (!fits(size, 4 * tx)) return QBC_BAD_SIZE;
  address_space space;
  clear(&space);
  const arguments words = {tx, size, 0, map(&space, CODEWORDS, storage, 0, 4 * tx * size), 0, 0};
  return (s32)kernel_qbc_store_codeword(&space, map(&space, ARGUMENTS, &words, sizeof words, 0), index,
                                        map(&space, INPUT, codeword, 4 * tx, 0));
}

int32_t qbc_trace(const uint32_t *workspace, size_t workspace_bytes, uint32_t *out, size_t out_words) {
  if (!is_buffer(workspace) || !is_buffer(out)) return QBC_BAD_ADDRESS;
  if (workspace_bytes < (size_t)qbc_workspace_bytes(2, 1)) return QBC_BAD_SIZE;
  /* A workspace begins with the shape of its last decision. */
  const u32 tx = workspace[0], rx = workspace[1];
  const s32 used = qbc_workspace_bytes(tx, rx);
  if (used < 0 || workspace_bytes < (size_t)used || out_words < QBC_TRACE_WORDS(tx, rx)) return QBC_BAD_SIZE;
  address_space space;
  clear(&space);
  const s32 bytes = (s32)kernel_qbc_trace(&space, map(&space, WORKSPACE, workspace, (u32)used, 0),
                                          map(&space, OUTPUT, out, 0, 4 * QBC_TRACE_WORDS(tx, rx)));
  return bytes < 0 ? bytes : bytes / 4;
}

#include "qbc_staged.inc"
#include "qbc_subband.inc"
#include "qbc_batch.inc"
#include "qbc_predictor.inc"
#include "qbc_nr.inc"
