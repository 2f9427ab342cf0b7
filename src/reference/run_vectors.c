/*
 * Runs the reference port on a vector set, and writes every stage as the set does.
 *
 *   cc -O2 *.c -o port && mkdir -p outputs && ./port vectors outputs && qbc vectors check vectors outputs
 *
 * This file alone is for a host: it uses stdio and the heap. It trusts the set.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "qbc_reference.h"

enum { TX, RX, CODEWORDS, CODEBOOK_AT, SEEDED, SEED, NOISE, HEADROOM, INSTANTS, FLAT_CASE_WORDS };

/* A staged or a subband set has these in place of NOISE and INSTANTS, and its samples are a grid. Only those of 16 bits
 * have PRECISION. */
enum { ESTIMATES = NOISE, BITS = INSTANTS, RANK, WIDTH, PRECISION, FORM_CASE_WORDS };
enum { SYMBOLS = 2, BLOCK_SIZE = 5, REPORT_BYTES = 16 };

static const char *set_folder, *output_folder;

static void *or_exit(void *made, const char *what) {
  if (made) return made;
  perror(what);
  exit(2);
}

/* The open file of a signal: an input of the set, or a stage to write. */
static FILE *file_of(const char *signal, const char *folder, const char *mode) {
  static struct {
    const char *signal;
    FILE *file;
  } open[32];
  int i = 0;
  while (open[i].signal && strcmp(open[i].signal, signal) != 0) i++;
  if (!open[i].signal) {
    char path[4096];
    snprintf(path, sizeof path, "%s/%s.hex", folder, signal);
    open[i].signal = signal;
    open[i].file = or_exit(fopen(path, mode), path);
  }
  return open[i].file;
}

/* Returns 0 at the end of the signal. */
static int get(const char *signal, uint32_t *word) {
  unsigned long value = 0;
  const int found = fscanf(file_of(signal, set_folder, "r"), "%lx", &value) == 1;
  *word = (uint32_t)value;
  return found;
}

static int get_words(const char *signal, uint32_t *words, int count) {
  int found = 1;
  for (int i = 0; i < count; i++) found &= get(signal, words + i);
  return found;
}

static int16_t signed_half(uint32_t half) { return (int16_t)((int32_t)(half ^ 0x8000) - 0x8000); }

static int32_t signed_word(uint32_t word) { return (int32_t)((int64_t)(word ^ 0x80000000u) - 0x80000000); }

/* Up to `count` samples, in memory that the caller frees. */
static ref_sample *get_samples(const char *signal, uint32_t count) {
  ref_sample *samples = NULL;
  uint32_t word;
  for (uint32_t i = 0, room = 0; i < count && get(signal, &word); i++) {
    if (i == room) samples = or_exit(realloc(samples, (room = 2 * room + 64) * sizeof *samples), signal);
    samples[i] = (ref_sample){signed_half(word & 0xffff), signed_half(word >> 16)};
  }
  return samples;
}

static void put(const char *stage, int64_t word) {
  fprintf(file_of(stage, output_folder, "w"), "%08lx\n", (unsigned long)(uint32_t)word);
}

static void put_wide(const char *stage, int64_t value) {
  put(stage, value);
  put(stage, (int64_t)((uint64_t)value >> 32));
}

static void put_entries(const char *stage, const ref_entry *v, int count) {
  for (int i = 0; i < count; i++) put(stage, v[i].re), put(stage, v[i].im);
}

static void put_samples(const char *stage, const ref_sample *v, uint32_t count) {
  for (uint32_t i = 0; i < count; i++) put(stage, (uint32_t)(uint16_t)v[i].im << 16 | (uint16_t)v[i].re);
}

static void put_basis(const ref_basis *basis) {
  put("kept", basis->kept);
  for (int n = 0; n < basis->rx; n++) {
    put("shifts", basis->shift[n]);
    put_entries("basis", basis->q.row[n], basis->tx + basis->rx);
    put_entries("factor", basis->l[n], basis->rx);
  }
}

static void put_reception(const ref_decision *decision, uint32_t rx) {
  put("status", decision->status);
  put_samples("weights", decision->weights, rx);
  put_wide("gain", decision->gain_q42);
  put("error", decision->error_q30);
}

/* Combines the case's samples. */
static void combine(const ref_sample *weights, uint32_t rx, uint32_t symbols, uint32_t subcarriers, uint32_t block_size,
                    uint32_t headroom) {
  const uint32_t instants = symbols * subcarriers;
  ref_sample *samples = get_samples("samples", rx * instants);
  ref_sample *combined = or_exit(malloc((instants + 1) * sizeof *combined), "combined");
  put("saturated",
      ref_combine_grid(weights, (int)rx, samples, symbols, subcarriers, block_size, (int)headroom, combined));
  put_samples("combined", combined, instants);
  free(samples);
  free(combined);
}

static void run_flat_case(const uint32_t *fields, const ref_sample *codebook) {
  ref_sample *channel = get_samples("channel", fields[RX] * fields[TX]);
  ref_basis basis;
  ref_decision decision;
  ref_build_basis(channel, (int)fields[TX], (int)fields[RX], fields[NOISE], &basis);
  ref_search(&basis, codebook, fields[CODEWORDS], &decision);
  ref_weights(&basis, channel, codebook + decision.index * fields[TX], &decision);
  put_basis(&basis);
  put("index", decision.index);
  put_wide("metric", decision.metric_q60);
  put_entries("solution", decision.solution, basis.rx);
  put_reception(&decision, fields[RX]);
  combine(decision.weights, fields[RX], 1, fields[INSTANTS], fields[INSTANTS], fields[HEADROOM]);
  free(channel);
}

/* Chooses for a subband, by either kind of codebook, and writes the choice. */
static void choose_codeword(const uint32_t *fields, const ref_subband *subband, const ref_sample *codebook,
                            ref_sample *codeword) {
  static ref_form form, narrow_form;
  static ref_staged staged;
  uint8_t report[REPORT_BYTES] = {0};
  uint32_t index = 0;
  const int has_signal = ref_subband_form(subband, &form);
  if (fields[BITS] > 0) {
    ref_staged_build(fields[SEED], form.tx, (int)fields[BITS], (int)fields[RANK], &staged);
    if (has_signal)
      (fields[PRECISION] == 16 ? ref_staged16_search : ref_staged_search)(&staged, &form, (int)fields[WIDTH], report);
    ref_staged_decode(&staged, report, codeword);
  } else {
    if (has_signal) index = ref_subband_search(&form, codebook, fields[CODEWORDS]);
    memcpy(codeword, codebook + index * fields[TX], fields[TX] * sizeof *codeword);
  }
  for (int j = 0; j < form.tx; j++) put_entries("form", form.a[j], form.tx);
  ref_narrow_form(&form, &narrow_form);
  for (int j = 0; j < form.tx && fields[PRECISION] == 16; j++) put_entries("narrow_form", narrow_form.a[j], form.tx);
  put("index", index);
  for (const uint8_t *b = report; b < report + REPORT_BYTES; b += 4)
    put("report", (int64_t)b[0] << 24 | b[1] << 16 | b[2] << 8 | b[3]);
  put_samples("codeword", codeword, fields[TX]);
  put("subband_error", has_signal ? ref_subband_error(&form, codeword) : (int32_t)1 << 30);
}

static void run_form_case(const uint32_t *fields, const ref_sample *codebook) {
  static ref_subband subband;
  const uint32_t count = fields[ESTIMATES], rx = fields[RX], entries = rx * fields[TX];
  ref_sample *channels = get_samples("channel", count * entries), codeword[REF_MAX_TX];
  ref_sample *weights = or_exit(malloc(count * rx * sizeof *weights), "weights");
  uint32_t *noises = or_exit(malloc(count * sizeof *noises), "noise");
  ref_basis basis;
  get_words("noise", noises, (int)count);
  ref_subband_begin(&subband, (int)fields[TX]);
  for (uint32_t f = 0; f < count; f++) {
    ref_build_basis(channels + f * entries, subband.tx, (int)rx, noises[f], &basis);
    ref_subband_add(&subband, &basis);
  }
  choose_codeword(fields, &subband, codebook, codeword);
  for (uint32_t f = 0; f < count; f++) {
    ref_decision decision;
    ref_build_basis(channels + f * entries, subband.tx, (int)rx, noises[f], &basis);
    ref_weights(&basis, channels + f * entries, codeword, &decision);
    put_reception(&decision, rx);
    memcpy(weights + f * rx, decision.weights, rx * sizeof *weights);
  }
  combine(weights, rx, SYMBOLS, count * BLOCK_SIZE, BLOCK_SIZE, fields[HEADROOM]);
  free(channels);
  free(weights);
  free(noises);
}

static void run_weights_case(uint32_t tx, uint32_t rx, uint32_t estimates) {
  ref_sample *codeword = get_samples("codeword", tx);
  for (uint32_t f = 0, noise; f < estimates && get("noise", &noise); f++) {
    ref_sample *channel = get_samples("channel", rx * tx);
    ref_basis basis;
    ref_decision decision;
    ref_build_basis(channel, (int)tx, (int)rx, noise, &basis);
    ref_weights(&basis, channel, codeword, &decision);
    put_reception(&decision, rx);
    free(channel);
  }
  free(codeword);
}

static void run_grid_case(uint32_t rx, uint32_t symbols, uint32_t subcarriers, uint32_t block_size, uint32_t headroom) {
  ref_sample *weights = get_samples("weights", rx * ((subcarriers - 1) / block_size + 1));
  combine(weights, rx, symbols, subcarriers, block_size, headroom);
  free(weights);
}

static void run_predictor_case(int entries, int count, uint32_t subcarriers, int order, int ahead, int coherent) {
  static ref_predictor p;
  ref_estimate *histories = or_exit(calloc(subcarriers * (uint32_t)count, sizeof *histories), "history"), out;
  ref_predictor_begin(&p, entries, count, order, coherent);
  for (ref_estimate *e = histories; e < histories + subcarriers * (uint32_t)count; e++) {
    uint32_t head[2];
    get_words("history", head, 2);
    ref_sample *h = get_samples("history", (uint32_t)entries);
    e->exponent = signed_half(head[0] & 0xffff);
    e->noise_q23 = head[1];
    memcpy(e->h, h, (size_t)entries * sizeof *h);
    free(h);
  }
  for (uint32_t f = 0; f < subcarriers; f++) ref_predictor_add(&p, histories + f * (uint32_t)count);
  for (int t = 0; t < count; t++) put("levels", p.level[t]);
  for (int lag = 0; lag <= order; lag++) {
    for (int s = 0; s + lag < count; s++)
      put_wide("sums", p.sum[s][s + lag].re), put_wide("sums", p.sum[s][s + lag].im);
  }
  ref_predictor_fit(&p, ahead);
  put_entries("filter", p.filter, order + 1);
  for (int i = 0; i < order; i++) put_entries("taps", p.tap + i, 1), put("taps", p.offset[i]);
  for (uint32_t f = 0; f < subcarriers; f++) {
    ref_predict(&p, histories + f * (uint32_t)count, &out);
    put("exponent", out.exponent);
    put("predicted_noise", out.noise_q23);
    put_samples("prediction", out.h, (uint32_t)entries);
  }
  free(histories);
}

static void run_quantize_case(uint32_t count, uint64_t noise_power) {
  ref_entry estimates[REF_MAX_ENTRIES];
  ref_sample channel[REF_MAX_ENTRIES];
  uint32_t noise_q23;
  for (uint32_t i = 0; i < count; i++) {
    uint32_t parts[2];
    get_words("estimates", parts, 2);
    estimates[i] = (ref_entry){signed_word(parts[0]), signed_word(parts[1])};
  }
  put("exponent", ref_quantize(estimates, (int)count, noise_power, channel, &noise_q23));
  put_samples("channel", channel, count);
  put("noise", noise_q23);
}

static void put_triangle(const char *stage, const ref_form *form) {
  for (int j = 0; j < form->tx; j++) put_entries(stage, form->a[j] + j, form->tx - j);
}

static void search_type1(const ref_nr *nr, const ref_form *forms, uint8_t *report) {
  static ref_type1_stages stages;
  ref_type1_trace(nr, forms, report, &stages);
  for (int beam = 0; beam < nr->N1 * nr->O1 * nr->N2 * nr->O2; beam++)
    put_wide("beam_metric", stages.beam_metric[beam]);
}

static void search_etype2(const ref_nr *nr, const ref_form *forms, int shifts, uint8_t *report) {
  static ref_etype2_stages stages;
  ref_etype2_trace(nr, forms, shifts, report, &stages);
  for (int t = 0; t < nr->N3; t++) put_entries("start", stages.start[t], forms[t].tx);
  for (int r = 0; r < nr->O1 * nr->O2; r++) put_wide("worth", stages.worth[r]);
  for (int t = 0; t < nr->N3; t++) put_triangle("beam_form", stages.beam_form + t);
  for (int shift = 0; shift < shifts; shift++) {
    for (int f = 0; f < nr->N3; f++) put_entries("fitted", stages.fitted[shift].at[f], 2 * nr->L);
    put_wide("cost", stages.cost[shift]);
  }
}

static void run_nr_case(ref_nr nr, int shifts, int rx, uint32_t estimates, uint32_t each) {
  static ref_subband subband;
  static ref_form forms[REF_MAX_SUBBANDS];
  const int tx = 2 * nr.N1 * nr.N2;
  ref_sample codewords[REF_MAX_SUBBANDS * REF_MAX_TX];
  uint8_t report[REF_MAX_REPORT_BYTES];
  uint32_t word;
  for (int t = 0; t < nr.N3; t++) {
    ref_subband_begin(&subband, tx);
    for (uint32_t f = 0; f < each && estimates > 0 && get("noise", &word); f++, estimates--) {
      ref_sample *channel = get_samples("channel", (uint32_t)(rx * tx));
      ref_basis basis;
      ref_build_basis(channel, tx, rx, word, &basis);
      ref_subband_add(&subband, &basis);
      free(channel);
    }
    const int is_empty = !ref_subband_form(&subband, forms + t);
    for (int j = 0; j < tx && is_empty; j++) forms[t].a[j][j].re = (int32_t)1 << 30;
    put_triangle("form", forms + t);
  }
  if (nr.L == 0) {
    search_type1(&nr, forms, report);
  } else {
    search_etype2(&nr, forms, shifts, report);
  }
  for (int i = 0; i < nr.report_bytes; i++) put("report", report[i]);
  ref_nr_decode(&nr, report, codewords);
  put_samples("codeword", codewords, (uint32_t)(nr.N3 * tx));
  for (int t = 0; t < nr.N3; t++) put("subband_error", ref_subband_error(forms + t, codewords + t * tx));
  for (int i = 0; i < nr.report_bytes && get("given", &word); i++) report[i] = (uint8_t)word;
  ref_nr_decode(&nr, report, codewords);
  put_samples("decoded", codewords, (uint32_t)(nr.N3 * tx));
}

/* A set's files tell its kind. */
static int has(const char *signal) {
  char path[4096];
  snprintf(path, sizeof path, "%s/%s.hex", set_folder, signal);
  FILE *file = fopen(path, "r");
  if (file) fclose(file);
  return file != NULL;
}

/* A port that generates its codebook must get the set's. */
static void check_generator(const uint32_t *fields, const ref_sample *codebook) {
  for (uint32_t i = 0; i < fields[CODEWORDS]; i++) {
    ref_sample codeword[REF_MAX_TX];
    ref_seeded_codeword(fields[SEED], i, (int)fields[TX], codeword);
    if (memcmp(codeword, codebook + i * fields[TX], fields[TX] * sizeof *codeword) == 0) continue;
    fprintf(stderr, "seeded codeword %lu is not the set's\n", (unsigned long)i);
    exit(1);
  }
}

static void run_codebook_cases(int words) {
  ref_sample *codebooks = get_samples("codebook", UINT32_MAX);
  uint32_t fields[FORM_CASE_WORDS] = {0}, checked = UINT32_MAX;
  while (get_words("cases", fields, words)) {
    const ref_sample *codebook = codebooks + fields[CODEBOOK_AT];
    if (fields[SEEDED] && checked != fields[CODEBOOK_AT]) check_generator(fields, codebook);
    checked = fields[CODEBOOK_AT];
    (words == FLAT_CASE_WORDS ? run_flat_case : run_form_case)(fields, codebook);
  }
  free(codebooks);
}

/* Each kind reads the words of a case as docs/conformance.md lists them. */
static void run_cases(void) {
  uint32_t f[8];
  if (has("codebook")) {
    run_codebook_cases(has("narrow_form") ? FORM_CASE_WORDS : has("noise") ? PRECISION : FLAT_CASE_WORDS);
  } else if (has("given")) {
    while (get_words("cases", f, 8)) {
      run_nr_case(ref_nr_codebook((int)f[0], (int)f[1], (int)f[2], (int)f[3]), (int)f[4], (int)f[5], f[6], f[7]);
    }
  } else if (has("history")) {
    while (get_words("cases", f, 7)) {
      run_predictor_case((int)(f[0] * f[1]), (int)f[2], f[3], (int)f[4], (int)f[5], (int)f[6]);
    }
  } else if (has("estimates")) {
    while (get_words("cases", f, 4)) run_quantize_case(f[0] * f[1], (uint64_t)f[3] << 32 | f[2]);
  } else if (has("codeword")) {
    while (get_words("cases", f, 3)) run_weights_case(f[0], f[1], f[2]);
  } else {
    while (get_words("cases", f, 5)) run_grid_case(f[0], f[1], f[2], f[3], f[4]);
  }
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: %s SET OUTPUTS\n", argv[0]);
    return 2;
  }
  set_folder = argv[1];
  output_folder = argv[2];
  run_cases();
  return fflush(NULL) == 0 ? 0 : 2;
}
