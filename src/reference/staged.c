/* "Staged codebooks" of docs/numerics.md. */
#include <string.h>

#include "staged.h"

enum { CHOICES = 16 };

static void build_steps(int rank, ref_staged *out) {
  const int64_t d = out->tx - rank;
  int64_t size[REF_MAX_STAGES] = {shift_up(100, 20), shift_up(70, 20)}, total = size[0] + size[1];
  for (int s = 2; s < out->stages; s++) {
    size[s] = size[s - 1] * (1156 * d * d - 714 * d + 147) / (1156 * d * d + 714 * d + 147);
    total += size[s];
  }
  for (int s = 0; s < out->stages; s++) out->step[s] = (int32_t)(size[s] * (shift_up(1, 31) - shift_up(1, 22)) / total);
}

void ref_staged_build(uint32_t seed, int tx, int bits, int rank, ref_staged *out) {
  ref_span run;
  out->tx = run.columns = tx;
  out->stages = bits / 4;
  build_steps(rank, out);
  run.rank = 0;
  for (int i = 0; i < bits + 12; i++) {
    /* Runs of tx vectors are orthonormal, and a new run begins with stage 1. */
    if (run.rank == tx || i == CHOICES) run.rank = 0;
    ref_sample *vector = out->vector[i];
    ref_entry *v = run.row[run.rank];
    ref_seeded_codeword(seed, (uint32_t)i, tx, vector);
    for (int m = 0; m < tx; m++) v[m] = round_entry((ref_wide){vector[m].re, vector[m].im}, -15);
    residual(&run, v);
    align(v, tx);
    residual(&run, v);
    unit(v, tx, 30);
    run.rank++;
    for (int m = 0; m < tx; m++)
      vector[m] = (ref_sample){saturate(round_shift(v[m].re, 15)), saturate(round_shift(v[m].im, 15))};
  }
}

/* The vector that a choice names, times its stage's step, in Q31. It is rounded before it is turned. */
static void scaled_vector(const ref_staged *codebook, int stage, int choice, ref_entry *t) {
  const ref_sample *vector = staged_vector(codebook, stage, choice);
  const int64_t step = codebook->step[stage];
  for (int m = 0; m < codebook->tx; m++) t[m] = round_entry((ref_wide){vector[m].re * step, vector[m].im * step}, 15);
}

static void add_term(const ref_staged *codebook, int stage, int choice, ref_entry *w) {
  ref_entry t[REF_MAX_TX];
  scaled_vector(codebook, stage, choice, t);
  for (int m = 0; m < codebook->tx; m++) {
    const ref_entry term = times_j_to(t[m], quarters_of(stage, choice));
    w[m] = (ref_entry){w[m].re + term.re, w[m].im + term.im};
  }
}

void ref_staged_decode(const ref_staged *codebook, const uint8_t *report, ref_sample *out) {
  const int tx = codebook->tx;
  ref_entry w[REF_MAX_TX] = {{0, 0}};
  ref_wide wide[REF_MAX_TX] = {{0, 0}};
  for (int s = 0; s < codebook->stages; s++) add_term(codebook, s, report[s / 2] >> nibble_shift(s) & 15, w);
  for (int m = 0; m < tx; m++) wide[m] = (ref_wide){w[m].re, w[m].im};
  if (vector_bits(wide, tx) == 0) wide[0].re = 1;
  narrow(wide, tx, 26, w);
  unit(w, tx, 15);
  for (int m = 0; m < tx; m++) out[m] = (ref_sample){saturate(w[m].re), saturate(w[m].im)};
}

/* w^H A w and |w|^2 of a partial sum w, in Q31. They are carried along, and never computed from w again. */
typedef struct {
  int32_t outside, energy;
} score;

typedef struct {
  score score;
  ref_entry w[REF_MAX_TX];
  uint8_t report[REF_MAX_STAGES / 2];
} survivor;

/* 2 Re <v * j^turns, w>, in Q31. The product is rounded before it is turned. */
static int32_t cross(const ref_entry *v, int turns, const ref_entry *w, int tx) {
  return times_j_to(conjugate(round_entry(inner(v, w, tx), 30)), turns).re;
}

/* Scores candidate 16 p + choice, for each survivor p and each choice. */
static void extend(const ref_staged *codebook, const ref_form *form, int stage, const survivor *from, int count,
                   score *out) {
  const int tx = codebook->tx;
  for (int choice = 0; choice < CHOICES; choice++) {
    ref_entry t[REF_MAX_TX], u[REF_MAX_TX];
    scaled_vector(codebook, stage, choice, t);
    apply(form, t, u);
    const int turns = quarters_of(stage, choice);
    const int32_t term_outside = (int32_t)round_shift(inner(t, u, tx).re, 31);
    const int32_t term_energy = (int32_t)round_shift(energy(t, tx), 31) + 1;
    for (int p = 0; p < count; p++) {
      out[CHOICES * p + choice].outside = from[p].score.outside + term_outside + cross(u, turns, from[p].w, tx);
      out[CHOICES * p + choice].energy = from[p].score.energy + term_energy + cross(t, turns, from[p].w, tx);
    }
  }
}

/* Whether a's error is strictly less than b's. Cross-multiplying compares the ratios exactly. */
static int is_better(score a, score b) { return (int64_t)a.outside * b.energy < (int64_t)b.outside * a.energy; }

void ref_staged_search(const ref_staged *codebook, const ref_form *form, int width, uint8_t *report) {
  survivor now[REF_MAX_WIDTH], next[REF_MAX_WIDTH];
  score candidates[CHOICES * REF_MAX_WIDTH];
  int count = 1;
  memset(now, 0, sizeof now[0]);
  for (int stage = 0; stage < codebook->stages; stage++) {
    const int offered = CHOICES * count;
    uint8_t taken[CHOICES * REF_MAX_WIDTH] = {0};
    extend(codebook, form, stage, now, count, candidates);
    count = offered < width ? offered : width;
    /* The survivors are kept best first, and the lowest number wins a tie. */
    for (int place = 0; place < count; place++) {
      int best = -1;
      for (int c = 0; c < offered; c++) {
        if (!taken[c] && (best < 0 || is_better(candidates[c], candidates[best]))) best = c;
      }
      taken[best] = 1;
      next[place] = now[best / CHOICES];
      next[place].score = candidates[best];
      next[place].report[stage / 2] |= (uint8_t)(best % CHOICES << nibble_shift(stage));
      add_term(codebook, stage, best % CHOICES, next[place].w);
    }
    memcpy(now, next, (size_t)count * sizeof now[0]);
  }
  memcpy(report, now[0].report, (size_t)(codebook->stages + 1) / 2);
}
