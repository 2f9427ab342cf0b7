/* "Subbands" of docs/numerics.md, and the data path for a grid. */
#include <string.h>

#include "operators.h"

void ref_subband_begin(ref_subband *subband, int tx) {
  memset(subband, 0, sizeof *subband);
  subband->tx = tx;
}

void ref_subband_add(ref_subband *subband, const ref_basis *basis) {
  const ref_span *q = &basis->q;
  /* A null subcarrier is not counted. */
  if (q->rank == 0) return;
  for (int j = 0; j < subband->tx; j++) {
    for (int m = j; m < subband->tx; m++) {
      ref_wide overlap = {0, 0};
      for (int k = 0; k < q->rank; k++) overlap = add_product(overlap, conjugate(q->row[k][j]), q->row[k][m]);
      const ref_entry inside = round_entry(overlap, 30);
      subband->sum[j][m].re += (j == m ? ONE_Q30 : 0) - inside.re;
      subband->sum[j][m].im -= inside.im;
    }
  }
  subband->count++;
}

int ref_subband_form(const ref_subband *subband, ref_form *out) {
  const int64_t count = subband->count;
  memset(out, 0, sizeof *out);
  out->tx = subband->tx;
  if (count == 0) return 0;
  for (int j = 0; j < out->tx; j++) {
    for (int m = j; m < out->tx; m++) {
      const ref_wide total = subband->sum[j][m];
      out->a[j][m] = (ref_entry){(int32_t)(total.re / count), (int32_t)(total.im / count)};
      /* Mirrored, not computed: halves round upward, so a computed entry could differ. */
      out->a[m][j] = conjugate(out->a[j][m]);
    }
  }
  return 1;
}

/* metric(A, w), in Q60. */
static int64_t form_metric(const ref_form *form, const ref_sample *w) {
  ref_entry v[REF_MAX_TX] = {{0, 0}}, image[REF_MAX_TX];
  for (int m = 0; m < form->tx; m++) v[m] = (ref_entry){w[m].re * (int32_t)32768, w[m].im * (int32_t)32768};
  apply(form, v, image);
  const int64_t value = inner(v, image, form->tx).re;
  return over_energy(value < 0 ? 0 : value, w, form->tx);
}

uint32_t ref_subband_search(const ref_form *form, const ref_sample *codebook, uint32_t size) {
  uint32_t best = 0;
  int64_t least = form_metric(form, codebook);
  for (uint32_t number = 1; number < size; number++) {
    const int64_t value = form_metric(form, codebook + number * (uint32_t)form->tx);
    if (value < least) best = number, least = value;
  }
  return best;
}

int32_t ref_subband_error(const ref_form *form, const ref_sample *codeword) {
  const int64_t mean = round_shift(form_metric(form, codeword), 30);
  return (int32_t)(mean < ONE_Q30 ? mean : ONE_Q30);
}

uint32_t ref_combine_grid(const ref_sample *weights, int rx, const ref_sample *samples, uint32_t symbols,
                          uint32_t subcarriers, uint32_t block_size, int headroom, ref_sample *out) {
  uint32_t parts = 0;
  for (uint32_t t = 0; t < symbols * subcarriers; t++) {
    const uint32_t block = t % subcarriers / block_size;
    parts += ref_combine(weights + block * (uint32_t)rx, rx, samples + t * (uint32_t)rx, 1, headroom, out + t);
  }
  return parts;
}
