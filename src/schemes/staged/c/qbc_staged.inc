/* Part of qbc.c: the functions for a staged codebook. */

/* An export has one of the two searches. The compiler drops the other. */
#ifndef QBC_PRECISION
#define QBC_PRECISION 32
#endif
#define STAGED_CALL(name) (QBC_PRECISION == 16 ? kernel_qbc_staged16_##name : kernel_qbc_staged_##name)
#define STAGED_SUBBAND_SEARCH \
  (QBC_PRECISION == 16 ? kernel_qbc_subband_search_staged16 : kernel_qbc_subband_search_staged)

/* The kernel's descriptor of a staged codebook, and one noise amplitude. */
typedef struct {
  u32 tx, bits, table, noise_q23;
} staged_arguments;

/* Maps the table and the descriptor. Returns the descriptor's address, or 0 for a codebook with no table. */
static u32 describe_staged(address_space *space, const qbc_staged_codebook *codebook, staged_arguments *words) {
  if (!codebook || !is_buffer(codebook->table)) return 0;
  clear(space);
  words->tx = codebook->tx;
  words->bits = codebook->bits;
  words->table = map(space, CODEWORDS, codebook->table, codebook->bits + 4 * (codebook->bits + 12) * codebook->tx, 0);
  return map(space, ARGUMENTS, words, sizeof *words, 0);
}

static u32 report_length(const qbc_staged_codebook *codebook) { return (codebook->bits + 7) / 8; }

/* A report is bytes, so it may start anywhere. */
static int holds_report(const void *workspace, u32 workspace_bytes, const uint8_t *report, u32 bytes) {
  const uintptr_t a = (uintptr_t)workspace, b = (uintptr_t)report;
  return report != NULL && b - a >= workspace_bytes && a - b >= bytes;
}

int32_t qbc_staged_workspace_bytes(const qbc_staged_codebook *codebook, uint32_t rx, uint32_t width) {
  address_space space;
  staged_arguments words;
  const u32 descriptor = describe_staged(&space, codebook, &words);
  return descriptor ? (s32)STAGED_CALL(workspace_bytes)(&space, descriptor, rx, width) : QBC_BAD_ADDRESS;
}

int32_t qbc_staged_decide(const qbc_staged_codebook *codebook, uint32_t width, uint32_t rx, const qbc_sample *channel,
                          uint32_t noise_q23, uint8_t *report, qbc_decision *decision, uint32_t *workspace,
                          size_t workspace_bytes) {
  const s32 needed = qbc_staged_workspace_bytes(codebook, rx, width);
  if (needed < 0) return needed;
  if (workspace_bytes < (size_t)needed) return QBC_BAD_SIZE;
  const u32 channel_bytes = 4 * rx * codebook->tx, length = report_length(codebook);
  if (!is_buffer(workspace) || !is_beside(workspace, (u32)needed, channel, channel_bytes) ||
      !is_beside(workspace, (u32)needed, decision, sizeof *decision) ||
      !holds_report(workspace, (u32)needed, report, length)) {
    return QBC_BAD_ADDRESS;
  }
  address_space space;
  staged_arguments words;
  const u32 descriptor = describe_staged(&space, codebook, &words);
  words.noise_q23 = noise_q23;
  return (s32)STAGED_CALL(decide)(&space, descriptor, width, rx, map(&space, INPUT, channel, channel_bytes, 0),
                                  descriptor + (u32)offsetof(staged_arguments, noise_q23), 1,
                                  map(&space, EXTRA, report, length, length),
                                  map(&space, OUTPUT, decision, sizeof *decision, sizeof *decision),
                                  map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}

int32_t qbc_staged_decode(const qbc_staged_codebook *codebook, const uint8_t *report, size_t report_bytes,
                          qbc_sample *out) {
  address_space space;
  staged_arguments words;
  u32 scratch[4 * QBC_MAX_TX];
  const u32 descriptor = describe_staged(&space, codebook, &words);
  if (!descriptor || !report || !is_buffer(out)) return QBC_BAD_ADDRESS;
  if (report_bytes != report_length(codebook)) return QBC_BAD_REPORT;
  return (s32)kernel_qbc_staged_decode(&space, descriptor, map(&space, INPUT, report, (u32)report_bytes, 0),
                                       (u32)report_bytes, map(&space, OUTPUT, out, 0, 4 * words.tx),
                                       map(&space, WORKSPACE, scratch, sizeof scratch, sizeof scratch));
}
