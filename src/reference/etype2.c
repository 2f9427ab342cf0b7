/*
 * "Enhanced Type II" of docs/numerics.md: a report of TS 38.214 5.2.2.2.5, for one layer. The standard fixes what a
 * report means. How to find a good one is ours:
 *
 *   1. a start for each subband: the direction with the least error there
 *   2. the rotation and the L beams that hold most of those starts
 *   3. the Mv delay taps and the K0 coefficients on them, in etype2_taps.c
 *   4. each coefficient's amplitude and phase, in etype2_codes.c
 */
#include "etype2.h"

#include <string.h>

enum { POWER_STEPS = 12 };

/* What a beam holds is Q26, so that its sum over 19 subbands fits a word. */
enum { HELD_BITS = 26 };

/* Moves s towards the direction of least error, by power iteration on I - A. Taking half of h off doubles the pace. */
static void power_iteration(const ref_form *form, ref_entry *s) {
  for (int step = 0; step < POWER_STEPS; step++) {
    ref_entry z[REF_MAX_TX];
    apply(form, s, z);
    for (int m = 0; m < form->tx; m++) z[m] = minus(s[m], z[m]);
    const int64_t h = round_shift(inner(s, z, form->tx).re, 30);
    for (int m = 0; m < form->tx; m++) z[m] = minus(z[m], times_real(s[m], h, 31));
    if (energy(z, form->tx) == 0) continue;
    unit(z, form->tx, 30);
    memcpy(s, z, (size_t)form->tx * sizeof *s);
  }
}

static void mean_form(const ref_nr *nr, const ref_form *forms, ref_form *mean) {
  mean->tx = forms[0].tx;
  for (int j = 0; j < mean->tx; j++) {
    for (int m = 0; m < mean->tx; m++) {
      ref_wide all = {0, 0};
      for (int t = 0; t < nr->N3; t++) all = (ref_wide){all.re + forms[t].a[j][m].re, all.im + forms[t].a[j][m].im};
      mean->a[j][m] = (ref_entry){(int32_t)(all.re / nr->N3), (int32_t)(all.im / nr->N3)};
    }
  }
}

/* Step 1. Every subband starts from the carrier's own direction, so that their phases agree. */
static void find_starts(const ref_nr *nr, const ref_form *forms, ref_etype2_stages *stages) {
  static ref_form mean;
  mean_form(nr, forms, &mean);
  int port = 0;
  for (int j = 1; j < mean.tx; j++) {
    if (mean.a[j][j].re < mean.a[port][port].re) port = j;
  }
  ref_entry common[REF_MAX_TX] = {{0, 0}};
  common[port].re = ONE_Q30;
  power_iteration(&mean, common);
  for (int t = 0; t < nr->N3; t++) {
    memcpy(stages->start[t], common, sizeof common);
    power_iteration(forms + t, stages->start[t]);
  }
}

/* Beam n of a rotation, over one polarisation. */
static void unit_beam(const ref_nr *nr, rotation q, int n, ref_entry *out) {
  for (int element = 0; element < elements_of(nr); element++) {
    out[element] = times_real(rotated_phasor(nr, q, n, element), 1, PHASOR_SPARE_BITS);
  }
  unit(out, elements_of(nr), 30);
}

/* The energy of all the starts that lies along a beam, on either polarisation. */
static int64_t held_by(const ref_nr *nr, const ref_entry *beam, const ref_etype2_stages *stages) {
  const int H = elements_of(nr);
  int64_t held = 0;
  for (int t = 0; t < nr->N3; t++) {
    for (int polarisation = 0; polarisation < 2; polarisation++) {
      const ref_entry coordinate = round_entry(inner(beam, stages->start[t] + polarisation * H, H), 30);
      held += round_shift(energy(&coordinate, 1), 60 - HELD_BITS);
    }
  }
  return held;
}

/* Finds a rotation's L best beams, and returns their worth. */
static int64_t weigh_rotation(const ref_nr *nr, rotation q, const ref_etype2_stages *stages, int *beams) {
  int64_t holds[REF_MAX_TX / 2] = {0};
  for (int n = 0; n < elements_of(nr); n++) {
    ref_entry beam[REF_MAX_TX / 2];
    unit_beam(nr, q, n, beam);
    holds[n] = held_by(nr, beam, stages);
  }
  greatest(holds, elements_of(nr), nr->L, beams);
  /* Where every beam is kept, every rotation holds all the energy. The squares then prefer the most concentrated. */
  const int keeps_all = elements_of(nr) == nr->L;
  int64_t worth = 0;
  for (int i = 0; i < nr->L; i++) worth += keeps_all ? holds[beams[i]] * holds[beams[i]] : holds[beams[i]];
  return worth;
}

/* Step 2: the rotation, which is i11, and the beams that i12 will name. */
static rotation choose_beams(const ref_nr *nr, ref_etype2_stages *stages, int *beams) {
  rotation best = {0, 0};
  int64_t most_worth = -1;
  for (int r = 0; r < nr->O1 * nr->O2; r++) {
    const rotation q = {r / nr->O2, r % nr->O2};
    int own[REF_MAX_BEAMS];
    stages->worth[r] = weigh_rotation(nr, q, stages, own);
    if (stages->worth[r] <= most_worth) continue;
    most_worth = stages->worth[r];
    best = q;
    memcpy(beams, own, (size_t)nr->L * sizeof *beams);
  }
  sort_rising(beams, nr->L);
  return best;
}

/* The 2L beams, each over all the ports. */
typedef struct {
  ref_entry column[2 * REF_MAX_BEAMS][REF_MAX_TX];
} beam_basis;

/* A subband's quadratic form on the beams. Only the upper triangle is computed. */
static void reduce_form(const ref_nr *nr, const beam_basis *basis, const ref_form *form, ref_form *out) {
  out->tx = 2 * nr->L;
  for (int j = 0; j < out->tx; j++) {
    ref_entry mapped[REF_MAX_TX];
    apply(form, basis->column[j], mapped);
    for (int i = 0; i <= j; i++) {
      const ref_entry upper = round_entry(inner(basis->column[i], mapped, form->tx), 30);
      out->a[j][i] = conjugate(upper);
      out->a[i][j] = upper;
    }
  }
}

/* The starts on the beams, in Q22, delayed by shift / shifts of one tap. */
static ref_grid delayed_starts(const ref_nr *nr, const beam_basis *basis, const ref_etype2_stages *stages, int shift,
                               int shifts) {
  ref_grid delayed = {{{{0, 0}}}};
  for (int t = 0; t < nr->N3; t++) {
    const ref_entry delay = phasor(t * shift, shifts * nr->N3);
    for (int i = 0; i < 2 * nr->L; i++) {
      const ref_entry on_beam = round_entry(inner(basis->column[i], stages->start[t], 2 * elements_of(nr)), 30);
      delayed.at[t][i] = round_entry(times(on_beam, delay), 60 - GRID_BITS);
    }
  }
  return delayed;
}

/* The combinatorial index of k things among n, which are given in rising order (5.2.2.2.3 and 5.2.2.2.5). */
static void write_subset(const int *chosen, int n, int k, uint8_t *index_bytes) {
  int index = 0;
  for (int i = 0; i < k; i++) index += choose(n - 1 - chosen[i], k - i);
  index_bytes[0] = (uint8_t)(index % 256);
  index_bytes[1] = (uint8_t)(index / 256);
}

/* The standard counts taps from the strongest coefficient's. That only rotates each subband's phase. */
static void write_coefficients(const ref_nr *nr, const attempt *a, uint8_t *report) {
  const cell strongest = a->kept[0];
  const int columns = 2 * nr->L;
  int n3[REF_MAX_SUBBANDS];
  for (int f = 0; f < nr->Mv; f++) n3[f] = (a->taps[f] - strongest.tap + nr->N3) % nr->N3;
  sort_rising(n3, nr->Mv);
  write_subset(n3 + 1, nr->N3, nr->Mv - 1, report + ETYPE2_I16);

  int i18 = 0;
  for (int i = 0; i < strongest.column; i++) i18 += a->codes[strongest.tap][i] != NOT_SENT;
  report[ETYPE2_I18] = (uint8_t)i18;
  report[ETYPE2_I23] = (uint8_t)a->k1[0];
  report[ETYPE2_I23 + 1] = (uint8_t)a->k1[1];
  for (int f = 0; f < nr->Mv; f++) {
    memcpy(report + ETYPE2_CODES + f * columns, a->codes[(n3[f] + strongest.tap) % nr->N3], (size_t)columns);
  }
}

void ref_etype2_trace(const ref_nr *nr, const ref_form *forms, int shifts, uint8_t *report, ref_etype2_stages *stages) {
  int beams[REF_MAX_BEAMS];
  find_starts(nr, forms, stages);
  const rotation q = choose_beams(nr, stages, beams);
  report[ETYPE2_Q1] = (uint8_t)q.q1;
  report[ETYPE2_Q2] = (uint8_t)q.q2;
  write_subset(beams, elements_of(nr), nr->L, report + ETYPE2_I12);

  beam_basis basis = {{{{0, 0}}}};
  for (int i = 0; i < 2 * nr->L; i++) unit_beam(nr, q, beams[i % nr->L], basis.column[i] + i / nr->L * elements_of(nr));
  for (int t = 0; t < nr->N3; t++) reduce_form(nr, &basis, forms + t, stages->beam_form + t);

  /* The taps lie on a grid of delays, and a channel's delays need not. So it tries several shifts of that grid. */
  int64_t least_cost = INT64_MAX;
  for (int shift = 0; shift < shifts; shift++) {
    const ref_grid starts = delayed_starts(nr, &basis, stages, shift, shifts);
    attempt a;
    ref_fit_taps(nr, stages->beam_form, &starts, &a);
    stages->fitted[shift] = a.now;
    stages->cost[shift] = ref_choose_codes(nr, stages->beam_form, &a);
    if (stages->cost[shift] >= least_cost) continue;
    least_cost = stages->cost[shift];
    write_coefficients(nr, &a, report);
  }
}
