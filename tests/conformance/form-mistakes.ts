// The same for the staged and the subband search.

import { edit, truncated, within } from "./mistakes.js";

const MEAN = "(ref_entry){(int32_t)(total.re / count), (int32_t)(total.im / count)}";
const BETTER = "return (int64_t)a.outside * b.energy < (int64_t)b.outside * a.energy;";

/** In the form, which both the staged and the subband search use. */
const FORM = [
  truncated("a form's entry", "inside = round_entry(overlap, 30)"),
  edit("the form is conjugated", "subband->sum[j][m].im -= inside.im;", "subband->sum[j][m].im += inside.im;"),
  edit("the form is mirrored without a conjugate", "conjugate(out->a[j][m]);", "out->a[j][m];"),
  edit("the form's 1 is an LSB short", "j == m ? ONE_Q30 : 0", "j == m ? ONE_Q30 - 1 : 0"),
  truncated("the form's image", "out[j] = round_entry(image, 30)"),
];

export const STAGED_MISTAKES = [
  ...FORM,
  edit("the steps fall by the rank, not by M − r", "d = out->tx - rank;", "d = rank;"),
  edit("the steps add up to 1", "shift_up(1, 31) - shift_up(1, 22)", "shift_up(1, 31) - 1"),
  edit("a step is rounded", "shift_up(1, 22)) / total);", "shift_up(1, 22)) / total + (s & 1));"),
  edit("no new run begins with stage 1", " || i == CHOICES) run.rank = 0;", ") run.rank = 0;"),
  edit("the vectors are truncated", "saturate(round_shift(v[m].re, 15))", "saturate(shift_down(v[m].re, 15))"),
  edit("a turn goes the other way", "x = (ref_entry){-x.im, x.re};", "x = (ref_entry){x.im, -x.re};"),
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
  edit("a survivor may be kept twice", "taken[best] = 1;", "taken[best] = place > 0;"),
];

export const SUBBAND_MISTAKES = [
  ...FORM,
  edit("null subcarriers are counted", "  if (q->rank == 0) return;\n  for (int j", "  for (int j"),
  edit("the count has 8 bits", "count = subband->count;", "count = subband->count & 255;"),
  edit("the sum has 32 bits", "total = subband->sum[j][m];", "total = wrapped(subband->sum[j][m], 32);"),
  edit("the sum has 38 bits", "total = subband->sum[j][m];", "total = wrapped(subband->sum[j][m], 38);"),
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
  edit("every block takes the first weights", "block = t % subcarriers / block_size;", "block = 0;"),
  edit(
    "the grid is taken subcarrier by subcarrier",
    "block = t % subcarriers / block_size;",
    "block = t / symbols / block_size;",
  ),
  edit("only the last block's saturations are counted", "parts += ref_combine(", "parts = ref_combine("),
];
