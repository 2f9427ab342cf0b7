// The same for the staged and the subband search, and for the grid.

import { edit, halves, narrowed, truncated, within } from "./mistakes.js";
import { halvesIn } from "./roundings.js";

const MEAN = "(ref_entry){(int32_t)(total.re / count), (int32_t)(total.im / count)}";
const BETTER = "return (int64_t)a.outside * b.energy < (int64_t)b.outside * a.energy;";

const TERM = "t[m] = round_entry((ref_wide){vector[m].re * step, vector[m].im * step}, 15);";
const KEPT = "offered < width ? offered : width;";
const OWN_O = "(int32_t)round_shift(inner(t, u, tx).re, 31)";
const OUTSIDE = "from[p].score.outside + term_outside + cross(u, turns, from[p].w, tx)";
const SCAN = "for (int c = 0; c < offered; c++) {";
const VECTOR = "saturate(round_shift(v[m].re, 15)), saturate(round_shift(v[m].im, 15))";
const CODEWORD = "saturate(w[m].re), saturate(w[m].im)";
const METRIC = "over_energy(value < 0 ? 0 : value, w, form->tx)";
const BLOCK = "block = t % subcarriers / block_size;";

/** In the form, which both the staged and the subband search use. */
const FORM = [
  truncated("a form's entry", "inside = round_entry(overlap, 30)"),
  edit("the form is conjugated", "subband->sum[j][m].im -= inside.im;", "subband->sum[j][m].im += inside.im;"),
  edit("the form is mirrored without a conjugate", "conjugate(out->a[j][m]);", "out->a[j][m];"),
  edit("the form's 1 is an LSB short", "j == m ? ONE_Q30 : 0", "j == m ? ONE_Q30 - 1 : 0"),
  truncated("the form's image", "out[j] = round_entry(image, 30)"),
  ...halves(
    "a form entry's",
    "inside = round_entry(overlap, 30)",
    (rule) => `inside = round_entry_${rule}(overlap, 30)`,
  ),
  ...halves("the image's", "out[j] = round_entry(image, 30)", (rule) => `out[j] = round_entry_${rule}(image, 30)`),
  edit("the form takes at most 4 rows", "k < q->rank; k++) overlap", "k < q->rank && k < 4; k++) overlap"),
  edit("the image takes at most 16 columns", "m < form->tx; m++) image", "m < form->tx && m < 16; m++) image"),
  edit(
    "the form's diagonal is limited to 0 or more",
    "(j == m ? ONE_Q30 : 0) - inside.re",
    "j == m && inside.re > ONE_Q30 ? 0 : (j == m ? ONE_Q30 : 0) - inside.re",
  ),
  edit(
    "the form's diagonal is limited to 30 bits",
    "(j == m ? ONE_Q30 : 0) - inside.re",
    "clip((j == m ? ONE_Q30 : 0) - inside.re, ONE_Q30 - 1)",
  ),
];

export const STAGED_MISTAKES = [
  ...FORM,
  edit("the steps fall by the rank, not by M − r", "d = out->tx - rank;", "d = rank;"),
  edit("the steps add up to 1", "shift_up(1, 31) - shift_up(1, 22)", "shift_up(1, 31) - 1"),
  edit("a step is rounded", "shift_up(1, 22)) / total);", "shift_up(1, 22)) / total + (s & 1));"),
  edit("no new run begins with stage 1", " || i == CHOICES) run.rank = 0;", ") run.rank = 0;"),
  edit("the vectors are truncated", "saturate(round_shift(v[m].re, 15))", "saturate(shift_down(v[m].re, 15))"),
  edit(
    "a turn goes the other way",
    "quarters--) x = (ref_entry){-x.im, x.re};",
    "quarters--) x = (ref_entry){x.im, -x.re};",
  ),
  edit("the phase is in a choice's high bits", "4 * stage + choice / 4]", "4 * stage + choice % 4]"),
  edit("stage 0 is turned too", "stage == 0 ? 0 : choice % 4;", "choice % 4;"),
  truncated("a term", "t[m] = round_entry((ref_wide){vector[m].re * step"),
  edit("stage 0 is in the low half of its byte", "stage % 2 == 0 ? 4 : 0", "stage % 2 == 0 ? 0 : 4"),
  edit("the codeword is normalised from 16 bits", "narrow(wide, tx, 26, w);", "narrow(wide, tx, 15, w);"),
  truncated("a cross term", "conjugate(round_entry(inner(v, w, tx), 30))"),
  edit("a cross term is not doubled", "round_entry(inner(v, w, tx), 30)", "round_entry(inner(v, w, tx), 31)"),
  edit(
    "a cross term is not conjugated",
    "conjugate(round_entry(inner(v, w, tx), 30))",
    "round_entry(inner(v, w, tx), 30)",
  ),
  edit(
    "a term's part outside is truncated",
    "round_shift(inner(t, u, tx).re, 31)",
    "shift_down(inner(t, u, tx).re, 31)",
  ),
  edit("a term's energy is truncated", "round_shift(energy(t, tx), 31)", "shift_down(energy(t, tx), 31)"),
  edit("a term's energy lacks its added unit", "energy(t, tx), 31) + 1;", "energy(t, tx), 31);"),
  edit(
    "a survivor's energy is computed again",
    "from[p].score.energy +",
    "(int32_t)round_shift(energy(from[p].w, tx), 31) + stage +",
  ),
  edit("candidates are ranked by the part outside alone", BETTER, "return a.outside < b.outside;"),
  edit(
    "candidates are ranked by a Q31 quotient",
    BETTER,
    "return shift_up(a.outside, 31) / a.energy < shift_up(b.outside, 31) / b.energy;",
  ),
  edit(
    "candidates are ranked by the products' high words",
    BETTER,
    "return (int64_t)a.outside * b.energy >> 32 < (int64_t)b.outside * a.energy >> 32;",
  ),
  within("the highest number wins a tie", BETTER, " < ", " <= "),
  edit(
    "one survivor too few is kept",
    "offered < width ? offered : width;",
    "offered < width ? offered : width - (width > 1);",
  ),
  edit("a survivor may be kept twice", "taken[best] = 1; next", "taken[best] = place > 0; next"),
  ...narrowed(
    "the report",
    "now[0].report, (size_t)(codebook->stages + 1) / 2);",
    (width) => `now[0].report, (size_t)clip((codebook->stages + 1) / 2, ${width / 8}));`,
    64,
    96,
    120,
  ),
  ...[16, 32, 63].map((most) =>
    edit(`at most ${most} survivors are kept`, KEPT, `clip(offered < width ? offered : width, ${most});`),
  ),
  edit("one survivor too many is kept", KEPT, "offered <= width ? offered : width + (width < 64);"),
  ...narrowed(
    "a candidate's number",
    "now[best / CHOICES];",
    (width) => `now[(best & ((1 << ${width}) - 1)) / CHOICES];`,
    8,
    9,
  ),
  edit("the rank has 4 bits", "d = out->tx - rank;", "d = out->tx - (rank & 15);"),
  edit(
    "a size is rounded",
    "size[s - 1] * (1156 * d * d - 714 * d + 147) /",
    "(size[s - 1] * (1156 * d * d - 714 * d + 147) + (1156 * d * d + 714 * d + 147) / 2) /",
  ),
  edit("a run has at most 8 vectors", "run.rank == tx ||", "run.rank == tx || run.rank == 8 ||"),
  edit("the vectors have no second pass", "    align(v, tx);\n    residual(&run, v);", ""),
  ...halves("a vector's", VECTOR, (rule) => VECTOR.replaceAll("round_shift", rule)),
  edit("a vector's +1 wraps", VECTOR, VECTOR.replaceAll("saturate", "(int16_t)")),
  ...halves("a term's", TERM, (rule) => TERM.replace("round_entry", `round_entry_${rule}`)),
  edit(
    "a term is turned before it is rounded",
    TERM,
    `{ const int k = quarters_of(stage, choice); const ref_entry v = times_j_to(entry_of(vector[m]), k);
       t[m] = times_j_to(round_entry((ref_wide){v.re * step, v.im * step}, 15), 4 - k); }`,
  ),
  edit("a term's own o is limited to 0 or more", OWN_O, `${OWN_O} < 0 ? 0 : ${OWN_O}`),
  edit("a candidate's o is limited to 0 or more", OUTSIDE, `${OUTSIDE} < 0 ? 0 : ${OUTSIDE}`),
  within("o is unsigned", BETTER, /\(int64_t\)/g, "(int64_t)(uint32_t)"),
  edit(
    "ties are broken by turn first",
    SCAN,
    "for (int i = 0; i < offered; i++) { const int c = stage ? (i & ~15) | (i & 3) << 2 | (i >> 2 & 3) : i;",
  ),
  edit(
    "ties are broken by choice first",
    SCAN,
    "for (int i = 0; i < offered; i++) { const int c = i % (offered / 16) * 16 + i / (offered / 16);",
  ),
  edit(
    "ties go to the larger energy",
    BETTER,
    "return (int64_t)a.outside * b.energy - (a.energy > b.energy) < (int64_t)b.outside * a.energy;",
  ),
  edit(
    "the survivors are kept from the worst up",
    "memcpy(now, next, (size_t)count * sizeof now[0]);",
    "for (int p = 0; p < count; p++) now[p] = next[stage + 1 < codebook->stages ? count - 1 - p : p];",
  ),
  edit("the sum is narrowed by truncation", "narrow(wide, tx, 26, w);", "narrow_floored(wide, tx, 26, w);"),
  edit("the sum is narrowed to 25 bits", "narrow(wide, tx, 26, w);", "narrow(wide, tx, 25, w);"),
  edit("a codeword's +1 wraps", CODEWORD, CODEWORD.replaceAll("saturate", "(int16_t)")),
];

/** In A·v, for a codeword's error alone. */
export const FORM_ERROR_MISTAKES = halvesIn(["subband.c"], ["apply(form, v"]);

export const SUBBAND_MISTAKES = [
  ...FORM,
  ...FORM_ERROR_MISTAKES,
  edit("null subcarriers are counted", "  if (q->rank == 0) return;\n  for (int j", "  for (int j"),
  edit("the count has 8 bits", "count = subband->count;", "count = subband->count & 255;"),
  edit("the count has 12 bits", "count = subband->count;", "count = subband->count & 4095;"),
  ...narrowed(
    "the sum",
    "total = subband->sum[j][m];",
    (width) => `total = wrapped(subband->sum[j][m], ${width});`,
    32,
    38,
    40,
    42,
  ),
  ...narrowed(
    "the sum's imaginary part",
    "(total.im / count)",
    (width) => `(wrap(total.im, ${width}) / count)`,
    32,
    40,
  ),
  edit("a subband's metric is not limited to 0 or more", METRIC, "over_energy(value, w, form->tx)"),
  edit("a subband's metric is taken by its magnitude", METRIC, "over_energy(value < 0 ? -value : value, w, form->tx)"),
  edit("a subband's error is not limited", "(mean < ONE_Q30 ? mean : ONE_Q30)", "mean"),
  edit("a subband's error is limited to 30 bits", "(mean < ONE_Q30 ? mean : ONE_Q30)", "clip(mean, ONE_Q30 - 1)"),
  ...narrowed("a subband's index", "best = number,", (width) => `best = number & ((1 << ${width}) - 1),`, 8, 10),
  edit("a subband's last codeword is left out", "number < size; number++", "number + 1 < size; number++"),
  edit("a subband with no signal has an error of 0", "codeword) : (int32_t)1 << 30)", "codeword) : 0)"),
  edit(
    "a subband with no signal has no staged codeword",
    "    ref_staged_decode(&staged, report, codeword);",
    "    ref_staged_decode(&staged, report, codeword);\n    if (!has_signal) codeword[0].re = 0;",
  ),
  edit(
    "the mean is floored",
    MEAN,
    "(ref_entry){(int32_t)floor_divide(total.re, count), (int32_t)floor_divide(total.im, count)}",
  ),
  edit(
    "the mean is rounded",
    MEAN,
    "(ref_entry){(int32_t)round_divide(total.re, count), (int32_t)round_divide(total.im, count)}",
  ),
  edit("the codeword is conjugated, as for a span", "w[m].im * (int32_t)32768}", "w[m].im * (int32_t)-32768}"),
  edit("a subband's metric is not divided by the energy", "over_energy(value < 0 ? 0 : value, w, form->tx)", "value"),
  edit("the highest index wins a subband's tie", "if (value < least)", "if (value <= least)"),
  edit("a subband's metrics are compared in Q30", "if (value < least)", "if (value >> 30 < least >> 30)"),
  edit(
    "the subband's error is truncated",
    "round_shift(form_metric(form, codeword), 30)",
    "shift_down(form_metric(form, codeword), 30)",
  ),
];

export const GRID_MISTAKES = [
  edit("every block takes the first weights", BLOCK, "block = 0;"),
  edit("the grid is taken subcarrier by subcarrier", BLOCK, "block = t / symbols / block_size;"),
  edit("only the last block's saturations are counted", "parts += ref_combine(", "parts = ref_combine("),
];

/** A subband set's grid has whole blocks, so only a grid set can catch these. */
export const LAYOUT_MISTAKES = [
  edit(
    "a short last block is merged with the one before",
    BLOCK,
    "block = clip(t % subcarriers / block_size, subcarriers < block_size ? 0 : subcarriers / block_size - 1);",
  ),
  edit(
    "the block counter runs on into the next symbol",
    BLOCK,
    "block = t / block_size % ((subcarriers - 1) / block_size + 1);",
  ),
  edit(
    "the count within a block runs on into the next symbol",
    BLOCK,
    "block = clip((t % subcarriers + (t - t % subcarriers) % block_size) / block_size, (subcarriers - 1) / block_size);",
  ),
  edit(
    "the short block is the first",
    BLOCK,
    "block = (t % subcarriers + (block_size - subcarriers % block_size) % block_size) / block_size;",
  ),
  edit(
    "the blocks are made equally long",
    BLOCK,
    "block = t % subcarriers * ((subcarriers - 1) / block_size + 1) / subcarriers;",
  ),
  edit("the block's number has 8 bits", BLOCK, "block = t % subcarriers / block_size & 255;"),
  edit(
    "the block's size has 8 bits",
    BLOCK,
    "block = clip(t % subcarriers / (block_size & 255), (subcarriers - 1) / block_size);",
  ),
  edit("the subcarrier's number has 12 bits", BLOCK, "block = (t % subcarriers & 4095) / block_size;"),
  edit("the count of symbols has 8 bits", "t < symbols * subcarriers; t++", "t < (symbols & 255) * subcarriers; t++"),
  edit("the count of saturations has 8 bits", "  return parts;", "  return parts & 255;"),
];

/** A search never meets these, so only a weights set can catch them. */
export const GIVEN_CODEWORD_MISTAKES = [
  edit(
    "no noise counts as the least where N is at least M",
    "  memset(out, 0, sizeof *out);\n  out->tx = tx;",
    "  if (!noise_q23 && rx >= tx) { ref_build_basis(channel, tx, rx, 4096, out); return; }\n  memset(out, 0, sizeof *out);\n  out->tx = tx;",
  ),
  edit(
    "a channel of one column has no signal",
    "if (first_live_row(channel, tx, rx) == rx) return;",
    "if (tx < 2 || first_live_row(channel, tx, rx) == rx) return;",
  ),
];
