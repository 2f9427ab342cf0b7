/* Part of qbc.c: the functions for an NR report. */

int32_t qbc_form_bytes(uint32_t tx) { return (s32)kernel_qbc_form_bytes(NULL, tx); }

int32_t qbc_subband_form(const uint32_t *subband, uint32_t *form, size_t form_bytes) {
  const u32 length = length_of(subband);
  if (length == 0) return QBC_BAD_ADDRESS;
  const s32 needed = qbc_form_bytes(subband[0]),
            problem = check_buffers(form, form_bytes, needed, subband, length, subband, length);
  if (problem != QBC_OK) return problem;
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_subband_form(&space, map(&space, INPUT, subband, length, 0),
                                      map(&space, OUTPUT, form, 0, (u32)needed));
}

int32_t qbc_form_error(const uint32_t *form, uint32_t tx, const qbc_sample *codeword) {
  const s32 bytes = qbc_form_bytes(tx);
  if (bytes < 0) return bytes;
  if (!is_buffer(form) || !is_buffer(codeword)) return QBC_BAD_ADDRESS;
  u32 scratch[4 * QBC_MAX_TX];
  address_space space;
  clear(&space);
  return (s32)kernel_qbc_form_error(&space, map(&space, INPUT, form, (u32)bytes, 0), tx,
                                    map(&space, EXTRA, codeword, 4 * tx, 0),
                                    map(&space, WORKSPACE, scratch, sizeof scratch, sizeof scratch));
}

/* Starts an address space with the codebook, which is the kernel's descriptor as it is. */
static u32 describe_nr(address_space *space, const qbc_nr_codebook *codebook) {
  clear(space);
  return map(space, ARGUMENTS, codebook, sizeof *codebook, 0);
}

int32_t qbc_nr_report_bytes(const qbc_nr_codebook *codebook) {
  address_space space;
  return is_buffer(codebook) ? (s32)kernel_qbc_nr_report_bytes(&space, describe_nr(&space, codebook)) : QBC_BAD_ADDRESS;
}

int32_t qbc_nr_workspace_bytes(const qbc_nr_codebook *codebook) {
  address_space space;
  return is_buffer(codebook) ? (s32)kernel_qbc_nr_workspace_bytes(&space, describe_nr(&space, codebook))
                             : QBC_BAD_ADDRESS;
}

/* Checks that the codebook, the report, the workspace and a buffer of `bytes` lie clear of each other. */
static int32_t check_carrier(const qbc_nr_codebook *codebook, const uint8_t *report, const void *buffer, u32 bytes,
                             const uint32_t *workspace, size_t workspace_bytes, s32 needed) {
  const s32 problem = check_buffers(workspace, workspace_bytes, needed, buffer, bytes, codebook, sizeof *codebook);
  if (problem != QBC_OK) return problem;
  const u32 length = (u32)qbc_nr_report_bytes(codebook);
  const int is_clear =
      holds_report(workspace, (u32)needed, report, length) && holds_report(buffer, bytes, report, length) &&
      holds_report(codebook, sizeof *codebook, report, length) && is_beside(codebook, sizeof *codebook, buffer, bytes);
  return is_clear ? QBC_OK : QBC_BAD_ADDRESS;
}

int32_t qbc_nr_search(const qbc_nr_codebook *codebook, uint32_t shifts, const uint32_t *forms, uint8_t *report,
                      uint32_t *workspace, size_t workspace_bytes) {
  const s32 needed = qbc_nr_workspace_bytes(codebook);
  if (needed < 0) return needed;
  const u32 bytes = codebook->subbands * (u32)qbc_form_bytes(2 * codebook->n1 * codebook->n2),
            length = (u32)qbc_nr_report_bytes(codebook);
  const s32 problem = check_carrier(codebook, report, forms, bytes, workspace, workspace_bytes, needed);
  if (problem != QBC_OK) return problem;
  address_space space;
  const u32 descriptor = describe_nr(&space, codebook);
  return (s32)kernel_qbc_nr_search(&space, descriptor, shifts, map(&space, INPUT, forms, bytes, 0),
                                   map(&space, EXTRA, report, length, length),
                                   map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}

int32_t qbc_nr_decode(const qbc_nr_codebook *codebook, const uint8_t *report, size_t report_bytes, qbc_sample *out,
                      uint32_t *workspace, size_t workspace_bytes) {
  const s32 needed = qbc_nr_workspace_bytes(codebook);
  if (needed < 0) return needed;
  if (report_bytes != (size_t)qbc_nr_report_bytes(codebook)) return QBC_BAD_REPORT;
  const u32 bytes = codebook->subbands * 8 * codebook->n1 * codebook->n2;
  const s32 problem = check_carrier(codebook, report, out, bytes, workspace, workspace_bytes, needed);
  if (problem != QBC_OK) return problem;
  address_space space;
  const u32 descriptor = describe_nr(&space, codebook);
  return (s32)kernel_qbc_nr_decode(&space, descriptor, map(&space, INPUT, report, (u32)report_bytes, 0),
                                   (u32)report_bytes, map(&space, OUTPUT, out, 0, bytes),
                                   map(&space, WORKSPACE, workspace, (u32)needed, (u32)needed));
}
