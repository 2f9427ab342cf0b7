/* "One decision" and "The data path" of docs/numerics.md, step by step. */
#include <string.h>

#include "operators.h"

/* The first row that is not zero, or rx if there is none. */
static int first_live_row(const ref_sample *channel, int tx, int rx) {
  for (int i = 0; i < rx * tx; i++) {
    if (channel[i].re != 0 || channel[i].im != 0) return i / tx;
  }
  return rx;
}

/* Steps 1.3 to 1.5: adds the aligned row `a` of antenna n, unless it depends on the rows before it. */
static void extend_basis(ref_basis *basis, int n, const ref_entry *a) {
  ref_span *q = &basis->q;
  const int rank = q->rank, columns = q->columns;
  ref_entry t[REF_MAX_COLUMNS];
  memcpy(t, a, sizeof t);
  residual(q, t);
  if (energy(t, columns) <= shift_down(energy(a, columns), 24)) return;

  /* Aligning magnifies the first pass's rounding, and a second pass removes it. */
  align(t, columns);
  residual(q, t);
  unit(t, columns, 30);
  memcpy(q->row[rank], t, sizeof t);
  q->rank = rank + 1;
  for (int k = 0; k <= rank; k++) basis->l[rank][k] = round_entry(inner(q->row[k], a, columns), 30);
  basis->l[rank][rank].im = 0;
  basis->antenna[rank] = n;
  basis->kept |= (uint32_t)1 << n;
}

void ref_build_basis(const ref_sample *channel, int tx, int rx, uint32_t noise_q23, ref_basis *out) {
  const uint32_t most = (uint32_t)1 << 29;
  const int32_t sigma = (int32_t)(noise_q23 > most ? most : noise_q23);
  memset(out, 0, sizeof *out);
  out->tx = tx;
  out->rx = rx;
  out->q.columns = sigma > 0 ? tx + rx : tx;
  /* Noise alone is no signal. */
  if (first_live_row(channel, tx, rx) == rx) return;

  for (int n = 0; n < rx; n++) {
    const ref_sample *h = channel + n * tx;
    ref_entry a[REF_MAX_COLUMNS] = {{0, 0}};
    for (int m = 0; m < tx; m++) a[m] = (ref_entry){(int32_t)h[m].re * 256, (int32_t)h[m].im * 256};
    a[tx + n].re = sigma;
    out->shift[n] = align(a, out->q.columns);
    extend_basis(out, n, a);
  }
}

void ref_search(const ref_basis *basis, const ref_sample *codebook, uint32_t size, ref_decision *out) {
  out->index = 0;
  out->metric_q60 = 0;
  if (basis->q.rank == 0) return;
  for (uint32_t i = 0; i < size; i++) {
    const int64_t candidate = metric(&basis->q, codebook + i * (uint32_t)basis->tx, basis->tx);
    /* Strictly less: the lowest index wins a tie. */
    if (i == 0 || candidate < out->metric_q60) {
      out->index = i;
      out->metric_q60 = candidate;
    }
  }
}

/* solve(k, t, b). The quotient has up to 47 bits, so it stays wide until all of x has been shifted. */
static void solve(const ref_basis *basis, ref_entry *x, int k, ref_wide t, int b) {
  const int64_t diagonal = basis->l[k][k].re;
  const ref_wide dividend = {shift_up(x[k].re, 30) - t.re, shift_up(x[k].im, 30) - t.im};
  /* C99 truncates toward zero, as the definition does. Python's // and a plain shift would not. */
  const ref_wide quotient = {dividend.re / diagonal, dividend.im / diagonal};
  const int over = vector_bits(&quotient, 1) - b;
  const int excess = over > 0 ? over : 0;
  for (int j = 0; j < basis->q.rank; j++) x[j] = round_entry((ref_wide){x[j].re, x[j].im}, excess);
  x[k] = round_entry(quotient, excess);
}

/* Steps 3.1 to 3.4. Returns 0 if the codeword is orthogonal to the channel. */
static int find_solution(const ref_basis *basis, const ref_sample *channel, const ref_sample *w, ref_entry *x) {
  const int rank = basis->q.rank, tx = basis->tx;
  ref_wide received[REF_MAX_RX];
  for (int k = 0; k < rank; k++) {
    const int n = basis->antenna[k];
    ref_wide hw = {0, 0};
    for (int m = 0; m < tx; m++) hw = add_product(hw, entry_of(channel[n * tx + m]), entry_of(w[m]));
    received[k] = (ref_wide){shift_up(hw.re, basis->shift[n]), shift_up(hw.im, basis->shift[n])};
  }
  if (vector_bits(received, rank) == 0) return 0;
  narrow(received, rank, 30, x);

  for (int k = 0; k < rank; k++) {
    ref_wide before = {0, 0};
    for (int j = 0; j < k; j++) before = add_product(before, basis->l[k][j], x[j]);
    solve(basis, x, k, before, 30);
  }
  /* A column of L can be longer than a row, so x gets one bit less here. */
  for (int k = rank - 1; k >= 0; k--) {
    ref_wide after = {0, 0};
    for (int j = k + 1; j < rank; j++) after = add_product(after, conjugate(basis->l[j][k]), x[j]);
    solve(basis, x, k, after, 29);
  }
  return 1;
}

/* Step 3.5. */
static void normalise_weights(const ref_basis *basis, const ref_entry *x, ref_sample *weights) {
  ref_wide g[REF_MAX_RX] = {{0, 0}};
  ref_entry gamma[REF_MAX_RX];
  for (int k = 0; k < basis->q.rank; k++) {
    const int n = basis->antenna[k];
    g[n] = (ref_wide){shift_up(x[k].re, basis->shift[n]), shift_up(x[k].im, basis->shift[n])};
  }
  narrow(g, basis->rx, 26, gamma);
  unit(gamma, basis->rx, 15);
  /* +1 saturates to 32767, and -1 stays -32768. */
  for (int n = 0; n < basis->rx; n++) weights[n] = (ref_sample){saturate(gamma[n].re), saturate(gamma[n].im)};
}

/* The sum of conj(weights[n]) * y[n], with y's samples `stride` apart. It needs 33 bits and a sign. */
static ref_wide weighted_sum(const ref_sample *weights, int rx, const ref_sample *y, int stride) {
  ref_wide sum = {0, 0};
  for (int n = 0; n < rx; n++) sum = add_product(sum, conjugate(entry_of(weights[n])), entry_of(y[n * stride]));
  return sum;
}

/* Step 4. The gain and the error belong to the rounded weights. */
static void measure(const ref_sample *channel, int tx, int rx, const ref_sample *w, ref_decision *out) {
  ref_wide h[REF_MAX_TX];
  for (int m = 0; m < tx; m++) h[m] = weighted_sum(out->weights, rx, channel + m, tx);
  const int had = vector_bits(h, tx);
  if (had == 0) return;

  ref_span direction;
  direction.rank = 1;
  direction.columns = tx;
  narrow(h, tx, 26, direction.row[0]);
  out->gain_q42 = round_shift(energy(direction.row[0], tx), 70 - 2 * had);
  unit(direction.row[0], tx, 30);
  const int64_t error = round_shift(metric(&direction, w, tx), 30);
  out->error_q30 = (int32_t)(error < ONE_Q30 ? error : ONE_Q30);
}

void ref_weights(const ref_basis *basis, const ref_sample *channel, const ref_sample *codeword, ref_decision *out) {
  const int tx = basis->tx, rx = basis->rx;
  memset(out->solution, 0, sizeof out->solution);
  memset(out->weights, 0, sizeof out->weights);
  out->gain_q42 = 0;
  out->error_q30 = ONE_Q30;
  if (basis->q.rank == 0) {
    out->status = REF_NO_SIGNAL;
    out->weights[0].re = 32767;
    return;
  }
  out->status = basis->q.rank == rx ? REF_OK : REF_RANK_DEFICIENT;
  if (find_solution(basis, channel, codeword, out->solution))
    normalise_weights(basis, out->solution, out->weights);
  else
    out->weights[first_live_row(channel, tx, rx)].re = 32767;
  measure(channel, tx, rx, codeword, out);
}

uint32_t ref_combine(const ref_sample *weights, int rx, const ref_sample *samples, uint32_t count, int headroom,
                     ref_sample *out) {
  uint32_t saturated = 0;
  for (uint32_t t = 0; t < count; t++) {
    const ref_wide total = weighted_sum(weights, rx, samples + t * (uint32_t)rx, 1);
    /* One rounding, after the whole sum and with the headroom. */
    const ref_entry y = round_entry(total, 15 + headroom);
    out[t] = (ref_sample){saturate(y.re), saturate(y.im)};
    saturated += (uint32_t)(out[t].re != y.re) + (uint32_t)(out[t].im != y.im);
  }
  return saturated;
}
