/* "NR reports" of docs/numerics.md: the sizes, and both decoders. Clauses and tables are those of 3GPP TS 38.214. */
#include "nr.h"

/* Table 5.2.2.2.5-1, for rank 1. Row 0 stands for Type I. */
static const struct {
  int L, p_quarters, beta_quarters;
} COMBINATIONS[] = {{0, 0, 0}, {2, 1, 1}, {2, 1, 2}, {4, 1, 1}, {4, 1, 2}, {4, 1, 3}, {4, 2, 2}, {6, 1, 2}, {6, 1, 3}};

static int quarters_rounded_up(int quarters) { return (quarters + 3) / 4; }

ref_nr ref_nr_codebook(int N1, int N2, int N3, int combination) {
  ref_nr nr;
  nr.N1 = N1;
  nr.N2 = N2;
  nr.N3 = N3;
  nr.O1 = N1 > 1 ? OVERSAMPLING : 1;
  nr.O2 = N2 > 1 ? OVERSAMPLING : 1;
  nr.L = COMBINATIONS[combination].L;
  nr.Mv = quarters_rounded_up(COMBINATIONS[combination].p_quarters * N3);
  nr.K0 = quarters_rounded_up(COMBINATIONS[combination].beta_quarters * 2 * nr.L * nr.Mv);
  nr.report_bytes = nr.L == 0 ? TYPE1_I2 + N3 : ETYPE2_CODES + 2 * nr.L * nr.Mv;
  return nr;
}

/* Scales a precoder to unit norm, and writes its samples. */
static void write_precoder(ref_entry *precoder, int ports, ref_sample *out) {
  unit(precoder, ports, 15);
  for (int port = 0; port < ports; port++) {
    out[port] = (ref_sample){saturate(precoder[port].re), saturate(precoder[port].im)};
  }
}

/* Table 5.2.2.2.1-5, codebook mode 1: one beam on both polarisations, and the co-phase j^i2 between them. */
static void decode_type1(const ref_nr *nr, const uint8_t *report, ref_sample *out) {
  const int H = elements_of(nr);
  for (int t = 0; t < nr->N3; t++) {
    ref_entry precoder[REF_MAX_TX];
    for (int element = 0; element < H; element++) {
      const ref_entry x = beam_phasor(nr, report[TYPE1_I11], report[TYPE1_I12], element / nr->N2, element % nr->N2);
      precoder[element] = times_real(x, 1, PHASOR_SPARE_BITS);
      precoder[H + element] = times_j_to(precoder[element], report[TYPE1_I2 + t]);
    }
    write_precoder(precoder, 2 * H, out + 2 * H * t);
  }
}

/* The k of n things that a combinatorial index stands for, in rising order (5.2.2.2.3 and 5.2.2.2.5). */
static void read_subset(const uint8_t *index_bytes, int n, int k, int *out) {
  int index = index_bytes[0] + 256 * index_bytes[1];
  for (int x = 0; k > 0; x++) {
    if (index < choose(n - 1 - x, k)) continue;
    index -= choose(n - 1 - x, k);
    *out++ = x;
    k--;
  }
}

/* Each code's value, at its tap and column. Tap 0 is always among the taps, and i16 names the others. */
static ref_grid read_coefficients(const ref_nr *nr, const uint8_t *report) {
  ref_grid values = {{{{0, 0}}}};
  int later_taps[REF_MAX_SUBBANDS];
  read_subset(report + ETYPE2_I16, nr->N3 - 1, nr->Mv - 1, later_taps);
  for (int f = 0; f < nr->Mv; f++) {
    const int tap = f == 0 ? 0 : later_taps[f - 1] + 1;
    for (int i = 0; i < 2 * nr->L; i++) {
      values.at[tap][i] = value_of(report[ETYPE2_I23 + i / nr->L], report[ETYPE2_CODES + 2 * nr->L * f + i]);
    }
  }
  return values;
}

/* Table 5.2.2.2.5-5, for one layer: on each polarisation, a weighted sum of the L beams. */
static void decode_etype2(const ref_nr *nr, const uint8_t *report, ref_sample *out) {
  const int H = elements_of(nr);
  const rotation q = {report[ETYPE2_Q1], report[ETYPE2_Q2]};
  const ref_grid values = read_coefficients(nr, report);
  const ref_grid weights = to_subbands(nr, &values);
  int beams[REF_MAX_BEAMS];
  read_subset(report + ETYPE2_I12, H, nr->L, beams);
  for (int t = 0; t < nr->N3; t++) {
    ref_entry precoder[REF_MAX_TX];
    for (int port = 0; port < 2 * H; port++) {
      const ref_entry *own = weights.at[t] + port / H * nr->L;
      ref_wide beamed = {0, 0};
      for (int i = 0; i < nr->L; i++) beamed = add_product(beamed, own[i], rotated_phasor(nr, q, beams[i], port % H));
      precoder[port] = round_entry(beamed, 30);
    }
    write_precoder(precoder, 2 * H, out + 2 * H * t);
  }
}

void ref_nr_decode(const ref_nr *nr, const uint8_t *report, ref_sample *out) {
  if (nr->L == 0) {
    decode_type1(nr, report, out);
  } else {
    decode_etype2(nr, report, out);
  }
}

void ref_type1_search(const ref_nr *nr, const ref_form *forms, uint8_t *report) {
  static ref_type1_stages unused;
  ref_type1_trace(nr, forms, report, &unused);
}

void ref_etype2_search(const ref_nr *nr, const ref_form *forms, int shifts, uint8_t *report) {
  static ref_etype2_stages unused;
  ref_etype2_trace(nr, forms, shifts, report, &unused);
}
