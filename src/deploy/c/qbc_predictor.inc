/* Part of qbc.c: the functions that predict a channel. */

int32_t qbc_predictor_bytes(uint32_t times, uint32_t order) {
  return (s32)kernel_qbc_predictor_bytes(NULL, times, order);
}

int32_t qbc_predictor_workspace_bytes(uint32_t entries, uint32_t times, uint32_t order) {
  return (s32)kernel_qbc_predictor_workspace_bytes(NULL, entries, times, order);
}

int32_t qbc_predictor_begin(uint32_t *predictor, size_t predictor_bytes, uint32_t entries, uint32_t times,
                            uint32_t order, int coherent) {
  const s32 needed = qbc_predictor_bytes(times, order);
  if (needed < 0 || predictor_bytes < (size_t)needed) return QBC_BAD_SIZE;
  if (!is_buffer(predictor)) return QBC_BAD_ADDRESS;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_predictor_begin(&space, map(&space, EXTRA, predictor, (u32)needed, (u32)needed), entries,
                                         times, order, coherent != 0);
}

/* The kernel's addresses for one call, and the sizes of what it holds there. */
typedef struct {
  u32 predictor, history, workspace, predictor_bytes, estimate_bytes, history_bytes, workspace_bytes;
} predictor_call;

/* A predictor begins with its entries, times and order. `history` is NULL where the call has none. */
static int32_t describe_predictor(address_space *space, const uint32_t *predictor, const qbc_estimate *history,
                                  uint32_t *workspace, size_t workspace_bytes, predictor_call *call) {
  const s32 needed =
      is_buffer(predictor) ? qbc_predictor_workspace_bytes(predictor[0], predictor[1], predictor[2]) : -1;
  if (needed < 0) return QBC_BAD_ADDRESS;
  const u32 length = call->predictor_bytes = (u32)qbc_predictor_bytes(predictor[1], predictor[2]);
  call->estimate_bytes = 8 + 4 * predictor[0];
  call->history_bytes = predictor[1] * call->estimate_bytes;
  call->workspace_bytes = (u32)needed;
  const s32 problem = check_buffers(workspace, workspace_bytes, needed, predictor, length, predictor, length);
  if (problem != QBC_OK) return problem;
  if (history && (!is_beside(workspace, (u32)needed, history, call->history_bytes) ||
                  !is_beside(predictor, length, history, call->history_bytes))) {
    return QBC_BAD_ADDRESS;
  }
  clear(space);
  call->predictor = map(space, EXTRA, predictor, length, length);
  call->history = map(space, INPUT, history, call->history_bytes, 0);
  call->workspace = map(space, WORKSPACE, workspace, (u32)needed, (u32)needed);
  return QBC_OK;
}

int32_t qbc_predictor_add(uint32_t *predictor, const qbc_estimate *history, uint32_t *workspace,
                          size_t workspace_bytes) {
  address_space space;
  predictor_call call;
  const s32 problem =
      history ? describe_predictor(&space, predictor, history, workspace, workspace_bytes, &call) : QBC_BAD_ADDRESS;
  return problem != QBC_OK ? problem
                           : (s32)kernel_qbc_predictor_add(&space, call.predictor, call.history, 1, call.workspace);
}

int32_t qbc_predictor_fit(uint32_t *predictor, uint32_t ahead, uint32_t *workspace, size_t workspace_bytes) {
  address_space space;
  predictor_call call;
  const s32 problem = describe_predictor(&space, predictor, NULL, workspace, workspace_bytes, &call);
  return problem != QBC_OK ? problem : (s32)kernel_qbc_predictor_fit(&space, call.predictor, ahead, call.workspace);
}

int32_t qbc_predict(const uint32_t *predictor, const qbc_estimate *history, qbc_estimate *out, uint32_t *workspace,
                    size_t workspace_bytes) {
  address_space space;
  predictor_call call;
  const s32 problem =
      history ? describe_predictor(&space, predictor, history, workspace, workspace_bytes, &call) : QBC_BAD_ADDRESS;
  if (problem != QBC_OK) return problem;
  if (!is_beside(workspace, call.workspace_bytes, out, call.estimate_bytes) ||
      !is_beside(predictor, call.predictor_bytes, out, call.estimate_bytes) ||
      !is_beside(history, call.history_bytes, out, call.estimate_bytes)) {
    return QBC_BAD_ADDRESS;
  }
  return (s32)kernel_qbc_predict(&space, call.predictor, call.history, 1,
                                 map(&space, OUTPUT, out, call.estimate_bytes, call.estimate_bytes), call.workspace);
}
