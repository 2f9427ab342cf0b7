/* Native float32 staged QBC: the speed baseline for the beam search. It is what a DSP
 * engineer would write for a big CPU: sizes fixed at compile time, tables in planes, a survivor in each lane.
 *
 *   cc -O3 -march=native -ffast-math -DM=6 -DN=2 -DB=40 staged_f32.c -lm && ./a.out
 *
 * Prints the best of seven rounds in nanoseconds per decision (basis, form, search, report, weights),
 * and the mean quantization error as a check that the work was done. -DWIDTH=4, 8 (the default) or 16
 * is the number of survivors; it is quickest where they fill one vector.
 */
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#ifndef WIDTH
#define WIDTH 8
#endif
_Static_assert(WIDTH == 4 || WIDTH == 8 || WIDTH == 16, "the survivors must fill a vector");

#ifndef CHANNELS
#define CHANNELS 16384
#endif

/* Stage 0 has 16 vectors, and each later stage 4 directions. */
enum { STAGES = B / 4, VECTORS = B + 12, BLOCKS = (VECTORS + WIDTH - 1) / WIDTH };
enum { RANK = N < M / 2 ? N : M / 2, CANDIDATES = 16 * WIDTH };

typedef float complex cf;
typedef float floats __attribute__((vector_size(4 * WIDTH)));
typedef unsigned words __attribute__((vector_size(4 * WIDTH)));
typedef union {
  floats block[BLOCKS];
  float at[BLOCKS * WIDTH + WIDTH];
} plane;
typedef union {
  floats choice[16];
  float at[CANDIDATES];
} candidates;

static plane term_re[M], term_im[M], term_energy;
static cf channels[CHANNELS][N][M];
cf weights[CHANNELS][N];
unsigned char reports[CHANNELS][STAGES];

static cf gaussian(void) { return sqrt(-log(1 - drand48())) * cexp(2 * M_PI * I * drand48()); }

static float normalize(cf *v, int length) {
  float power = 0;
  for (int i = 0; i < length; i++) power += crealf(v[i] * conjf(v[i]));
  float scale = 1 / sqrtf(power);
  for (int i = 0; i < length; i++) v[i] *= scale;
  return power * scale;
}

/* The numbers of the `keep` smallest ratios, from the best down. A key is a ratio's bits with the number in
 * the lowest of them, so each is one vectorised minimum: subtracting wraps those already taken to the top. */
static inline words best_of(const floats *outside, const floats *energy, int rows, int keep) {
  union {
    words row[16];
    unsigned at[CANDIDATES];
  } keys;
  words lane, best = {0};
  for (int k = 0; k < WIDTH; k++) lane[k] = k;
  for (int c = 0; c < rows; c++)
    keys.row[c] = ((words)(outside[c] / energy[c]) & 0x7fffffff & -CANDIDATES) | (lane + c * WIDTH);
  unsigned floor = 0;
  for (int k = 0; k < keep; k++) {
    unsigned least = -1;
    for (int i = 0; i < rows * WIDTH; i++) least = keys.at[i] - floor < least ? keys.at[i] - floor : least;
    floor += least + 1;
    best = (words)(lane == k) & (floor - 1) | best;
  }
  return best % CANDIDATES;
}

/* Writes the report and the unit codeword for the form A, and returns its error. */
static float search(cf a[M][M], unsigned char report[STAGES], cf w[M]) {
  plane image_re[M], image_im[M], term_outside;
  for (int b = 0; b < BLOCKS; b++) {
    floats outside = {0};
    for (int j = 0; j < M; j++) {
      floats re = {0}, im = {0};
      for (int m = 0; m < M; m++) {
        re += crealf(a[j][m]) * term_re[m].block[b] - cimagf(a[j][m]) * term_im[m].block[b];
        im += crealf(a[j][m]) * term_im[m].block[b] + cimagf(a[j][m]) * term_re[m].block[b];
      }
      image_re[j].block[b] = re;
      image_im[j].block[b] = im;
      outside += term_re[j].block[b] * re + term_im[j].block[b] * im;
    }
    term_outside.block[b] = outside;
  }

  words history[STAGES];
  floats sum_re[M], sum_im[M], outside, energy;
  history[0] = best_of(term_outside.block, term_energy.block, 16 / WIDTH, WIDTH);
  for (int k = 0; k < WIDTH; k++) {
    int v = history[0][k];
    for (int m = 0; m < M; m++) sum_re[m][k] = term_re[m].at[v], sum_im[m][k] = term_im[m].at[v];
    outside[k] = term_outside.at[v];
    energy[k] = term_energy.at[v];
  }

  for (int stage = 1; stage < STAGES; stage++) {
    candidates o, e;
    int first = 12 + 4 * stage;
    for (int d = 0; d < 4; d++) {
      int v = first + d;
      floats o_re = {0}, o_im = {0}, e_re = {0}, e_im = {0};
      for (int m = 0; m < M; m++) {
        o_re += image_re[m].at[v] * sum_re[m] + image_im[m].at[v] * sum_im[m];
        o_im += image_re[m].at[v] * sum_im[m] - image_im[m].at[v] * sum_re[m];
        e_re += term_re[m].at[v] * sum_re[m] + term_im[m].at[v] * sum_im[m];
        e_im += term_re[m].at[v] * sum_im[m] - term_im[m].at[v] * sum_re[m];
      }
      floats o_mid = outside + term_outside.at[v], e_mid = energy + term_energy.at[v];
      o.choice[4 * d + 0] = o_mid + 2 * o_re, e.choice[4 * d + 0] = e_mid + 2 * e_re;
      o.choice[4 * d + 1] = o_mid + 2 * o_im, e.choice[4 * d + 1] = e_mid + 2 * e_im;
      o.choice[4 * d + 2] = o_mid - 2 * o_re, e.choice[4 * d + 2] = e_mid - 2 * e_re;
      o.choice[4 * d + 3] = o_mid - 2 * o_im, e.choice[4 * d + 3] = e_mid - 2 * e_im;
    }
    words best = history[stage] = best_of(o.choice, e.choice, 16, stage == STAGES - 1 ? 1 : WIDTH);
    words parent = best % WIDTH, turn = best / WIDTH % 4, direction = best / WIDTH / 4;
    floats cosine = __builtin_shuffle((floats){1, 0, -1, 0}, turn),
           sine = __builtin_shuffle((floats){0, 1, 0, -1}, turn);
    for (int k = 0; k < WIDTH; k++) outside[k] = o.at[best[k]], energy[k] = e.at[best[k]];
    for (int m = 0; m < M; m++) {
      floats re, im;
      __builtin_memcpy(&re, &term_re[m].at[first], sizeof re);
      __builtin_memcpy(&im, &term_im[m].at[first], sizeof im);
      re = __builtin_shuffle(re, direction), im = __builtin_shuffle(im, direction);
      sum_re[m] = __builtin_shuffle(sum_re[m], parent) + re * cosine - im * sine;
      sum_im[m] = __builtin_shuffle(sum_im[m], parent) + im * cosine + re * sine;
    }
  }

  int place = 0;
  for (int stage = STAGES - 1; stage > 0; stage--) {
    report[stage] = history[stage][place] / WIDTH;
    place = history[stage][place] % WIDTH;
  }
  report[0] = history[0][place];
  for (int m = 0; m < M; m++) w[m] = CMPLXF(sum_re[m][0], sum_im[m][0]);
  normalize(w, M);
  return outside[0] / energy[0];
}

static float decide(cf h[N][M], unsigned char report[STAGES], cf gamma[N]) {
  cf q[N][M], r[N][N], a[M][M], w[M];
  for (int n = 0; n < N; n++) {
    for (int m = 0; m < M; m++) q[n][m] = h[n][m];
    for (int k = 0; k < n; k++) {
      r[k][n] = 0;
      for (int m = 0; m < M; m++) r[k][n] += conjf(q[k][m]) * q[n][m];
      for (int m = 0; m < M; m++) q[n][m] -= r[k][n] * q[k][m];
    }
    r[n][n] = normalize(q[n], M);
  }
  for (int j = 0; j < M; j++)
    for (int m = 0; m < M; m++) {
      a[j][m] = j == m;
      for (int n = 0; n < N; n++) a[j][m] -= q[n][j] * conjf(q[n][m]);
    }
  float error = search(a, report, w);
  for (int n = N - 1; n >= 0; n--) {
    cf sum = 0;
    for (int m = 0; m < M; m++) sum += conjf(q[n][m]) * w[m];
    for (int k = n + 1; k < N; k++) sum -= r[n][k] * gamma[k];
    gamma[n] = sum / crealf(r[n][n]);
  }
  normalize(gamma, N);
  return error;
}

/* Random vectors, orthonormal in runs of M, each times its stage's step; and the channels. */
static void prepare(void) {
  cf run[M][M];
  for (int v = 0, count = 0; v < VECTORS; v++, count++) {
    if (count == M || v == 16) count = 0;
    cf *u = run[count];
    for (int m = 0; m < M; m++) u[m] = gaussian();
    for (int k = 0; k < count; k++) {
      cf along = 0;
      for (int m = 0; m < M; m++) along += conjf(run[k][m]) * u[m];
      for (int m = 0; m < M; m++) u[m] -= along * run[k][m];
    }
    normalize(u, M);
    float step = v < 16 ? 1 : 0.7 * exp2(-1.8 * (v / 4 - 4) / (M - RANK));
    for (int m = 0; m < M; m++) term_re[m].at[v] = step * crealf(u[m]), term_im[m].at[v] = step * cimagf(u[m]);
    term_energy.at[v] = step * step;
  }
  for (int c = 0; c < CHANNELS; c++)
    for (int n = 0; n < N; n++)
      for (int m = 0; m < M; m++) channels[c][n][m] = gaussian();
}

static double now_ns(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e9 + t.tv_nsec;
}

int main(void) {
  prepare();
  double fastest = 1e300, error = 0;
  for (int round = 0; round < 7; round++) {
    double start = now_ns();
    error = 0;
    for (int c = 0; c < CHANNELS; c++) error += decide(channels[c], reports[c], weights[c]);
    fastest = fmin(fastest, (now_ns() - start) / CHANNELS);
  }
  printf("{\"nsPerDecision\": %.1f, \"meanError\": %.5g, \"lanes\": %d}\n", fastest, error / CHANNELS, WIDTH);
}
