// The same for the predictor.

import { edit, halves, narrowed, truncated, within } from "./mistakes.js";

const OVERLAP = "g = add_product(g, conjugate(entry_of(a->h[m])), entry_of(b->h[m]));";
const RESCALED = "*sum = s == t ? round_wide(*sum, 2 * rise[t]) : round_wide(round_wide(*sum, rise[s]), rise[t]);";
const ADDED = "round_wide(times(term, q), 22 + gap[s] + gap[t])";
const TERM = "term = round_entry(overlap_of(history + s, history + t, p->entries), size[s] + size[t] - 30)";
const STEPS = "step < ahead + p->times - 1 - last && step < 4;";
const TURNED = "round_wide(times(p->tap[i], q), 4 + top - last[-i].exponent - p->offset[i])";
const DIVIDED = "{(int32_t)(shift_up(ratio[0].re, 30) / below), (int32_t)(shift_up(ratio[0].im, 30) / below)}";
const SIGMA = "(sigma < 1 ? 1 : sigma > limit ? limit : sigma)";
const FALL = "round_shift(last->noise_q23 > limit ? limit : last->noise_q23, fall < -30 ? -30 : fall)";
const RESULT = "narrow(mixed, p->entries, 15, result);";
const floored = (name, line) => within(`${name} is truncated`, line, "narrow", "floor_narrow");

export const PREDICTOR_MISTAKES = [
  ...narrowed("an inner product", OVERLAP, (width) => `g = wrapped(${OVERLAP.slice(4, -1)}, ${width});`, 32, 40),
  within(
    "an inner product is conjugated",
    OVERLAP,
    "conjugate(entry_of(a->h[m])), entry_of(b->h[m])",
    "entry_of(a->h[m]), conjugate(entry_of(b->h[m]))",
  ),
  edit("an inner product takes 128 entries", "m < entries; m++) g", "m < entries && m < 128; m++) g"),
  edit("a size is rounded down", "(bits(power) + 1) / 2", "bits(power) / 2"),
  edit("a coherent predictor turns its estimates", "p->coherent || (g.re == 0 && g.im == 0)", "g.re == 0 && g.im == 0"),
  edit("an imaginary inner product has no phase", "(g.re == 0 && g.im == 0)", "g.re == 0"),
  edit(
    "a zero inner product has the turn 0",
    "if (p->coherent || (g.re == 0 && g.im == 0)) return ONE;",
    "if (p->coherent) return ONE; if (g.re == 0 && g.im == 0) return (ref_entry){0, 0};",
  ),
  edit("a turn is worked out in 16 bits", "narrow(&g, 1, 26, &turn);", "narrow(&g, 1, 15, &turn);"),
  floored("a turn's input", "narrow(&g, 1, 26, &turn);"),
  edit("the levels start at 0", "p->level[t] = -4096;", "p->level[t] = 0;"),
  edit(
    "a zero estimate raises its level",
    "size[t] == 0 ? p->level[t] : history[t].exponent + size[t]",
    "history[t].exponent + size[t]",
  ),
  edit("the level leaves out the size", "history[t].exponent + size[t];", "history[t].exponent;"),
  edit("an exponent has 8 bits", "history[t].exponent + size[t];", "(int8_t)history[t].exponent + size[t];"),
  edit("the sums are not rescaled", RESCALED, ""),
  within("a diagonal sum is rescaled once", RESCALED, "2 * rise[t]", "rise[t]"),
  within("a sum is rescaled for its later time alone", RESCALED, "round_wide(*sum, rise[s])", "*sum"),
  within("a rise is taken modulo 64", RESCALED, "2 * rise[t]", "2 * rise[t] % 64"),
  within("a gap is taken modulo 64", ADDED, "22 + gap[s] + gap[t]", "(22 + gap[s] + gap[t]) % 64"),
  within("the earlier time's gap is left out", ADDED, "gap[s] + ", ""),
  ...narrowed("a sum", "sum->re + added.re, sum->im", (width) => `wrap(sum->re + added.re, ${width}), sum->im`, 40, 44),
  truncated("a term", TERM),
  truncated("a chain of turns", "q = round_entry(times(conjugate(turn_after(p, history + s)), q), 30)"),
  edit("only one turn is applied", "turn_after(p, history + s)), q)", "turn_after(p, history + s)), ONE)"),
  edit("a coherent predictor takes the last time's norm", "if (c->size[t] + p->level[t] > most) most", "most"),
  edit("a coherent predictor scales each time", "if (p->coherent) c->size[t] = most - p->level[t];", ""),
  truncated("a scaled sum", "scaled = round_entry(p->sum[s][t], c->size[s] + c->size[t] - 30)"),
  edit(
    "the product of two inverses is truncated",
    "round_shift(c->inverse[s] * c->inverse[t], 30)",
    "shift_down(c->inverse[s] * c->inverse[t], 30)",
  ),
  edit("an inverse is rounded", "shift_up(1, 59) / c->root[t]", "round_divide(shift_up(1, 59), c->root[t])"),
  truncated("a product with a real number", "return round_entry((ref_wide){x.re * y, x.im * y}, n);"),
  ...halves(
    "a real product's",
    "return round_entry((ref_wide){x.re * y, x.im * y}, n);",
    (rule) => `const ref_wide z = {x.re * y, x.im * y}; return BY(${rule}, z, n);`,
  ),
  edit("there is no loading", "c->r[s][t].re += 16;", ";"),
  edit("the loading is an LSB short", "c->r[s][t].re += 16;", "c->r[s][t].re += 15;"),
  edit("the correlations are mirrored without a conjugate", "conjugate(c->r[s][t]);", "c->r[s][t];"),
  edit("only forward errors count", "backward = c->r[t - m + i][t - m + j];", "backward = forward;"),
  edit(
    "each order leaves out a time",
    "t = first + m; t <= p->last; t++) {\n          const",
    "t = first + p->order; t <= p->last; t++) {\n          const",
  ),
  edit("D has 31 bits", "d.re + forward.re + backward.re,", "(int32_t)wrap(d.re + forward.re + backward.re, 31),"),
  floored("D·a", "narrow(da, m + 1, 30, y);"),
  floored("the ratio for k", "narrow(both, 2, 30, ratio);"),
  edit(
    "k is floored",
    DIVIDED,
    "{(int32_t)floor_divide(shift_up(ratio[0].re, 30), below), (int32_t)floor_divide(shift_up(ratio[0].im, 30), below)}",
  ),
  edit(
    "k has 15 bits",
    DIVIDED,
    "{(int32_t)(shift_up(ratio[0].re, 15) / below) * 32768, (int32_t)(shift_up(ratio[0].im, 15) / below) * 32768}",
  ),
  truncated("the filter's change", "change = round_entry(times(k, v[i]), 30)"),
  edit("the filter is mirrored without a conjugate", "v[j] = conjugate(a[m - j]);", "v[j] = a[m - j];"),
  edit(
    "the order is at most 7",
    "m <= p->order; m++) {\n    ref_entry v",
    "m <= p->order && m < 8; m++) {\n    ref_entry v",
  ),
  edit(
    "a dropped last estimate is used",
    "while (last >= 0 && p->sum[last][last].re == 0) last--;",
    "if (p->sum[last][last].re == 0) last = -1;",
  ),
  edit("the run starts one time late", "while (first > 0 && p->sum", "while (first > 1 && p->sum"),
  edit("the run must be one time longer", "last - first < p->order", "last - first <= p->order"),
  edit("the run may be one time shorter", "last - first < p->order", "last < 0 || last - first < p->order - 1"),
  edit("with no signal the oldest estimate is given", "last < 0 ? p->times - 1 : last", "last < 0 ? 0 : last"),
  within("dropped estimates add no step", STEPS, " + p->times - 1 - last", ""),
  within("the steps have no limit", STEPS, " && step < 4", ""),
  within("the steps are at most 3", STEPS, "step < 4", "step < 3"),
  truncated("a step ahead", "fed = round_entry(times(newest, p->filter[i + 1]), 22)"),
  edit("a weight has 22 bits", "{weight[i + 1].re - fed.re,", "{(int32_t)wrap(weight[i + 1].re - fed.re, 22),"),
  edit("the ratio of two norms is left out", "round_shift(c.root[last] * c.inverse[last - i], 30)", "1 << 29"),
  edit(
    "an offset has 8 bits",
    "p->offset[i] = c.size[last] + p->level[last] - c.size[last - i] - p->level[last - i];",
    "p->offset[i] = (int8_t)(c.size[last] + p->level[last] - c.size[last - i] - p->level[last - i]);",
  ),
  edit(
    "a hole in a subcarrier is predicted through",
    "if (overlap_of(last - i, last - i, p->entries).re == 0) return;",
    "",
  ),
  edit("the scale is the last estimate's", "if (last[-i].exponent + p->offset[i] > top) top", "if (i == 0) top"),
  edit("a tap takes only one turn", "times(q, turn_after(p, last - i))", "times(ONE, turn_after(p, last - i))"),
  truncated("a tap's turn", "q = round_entry(times(q, turn_after(p, last - i)), 30)"),
  within(
    "a tap's shift is taken modulo 64",
    TURNED,
    "4 + top - last[-i].exponent - p->offset[i]",
    "(4 + top - last[-i].exponent - p->offset[i]) % 64",
  ),
  floored("a turned tap", "narrow(turned, p->taps, 26, x);"),
  edit("a prediction of zero is given", "if (vector_bits(mixed, p->entries) == 0) return;", ""),
  floored("the prediction", RESULT),
  ...halves(
    "the prediction's",
    RESULT,
    (rule) =>
      `for (int m = 0; m < p->entries; m++) result[m] = BY(${rule}, mixed[m], vector_bits(mixed, p->entries) - 15);`,
  ),
  edit(
    "the prediction's +1 wraps",
    "saturate(result[m].re), saturate(result[m].im)",
    "(int16_t)result[m].re, (int16_t)result[m].im",
  ),
  within("σ may fall to 0", SIGMA, "sigma < 1 ? 1 : ", ""),
  within("σ may rise past its limit", SIGMA, "sigma > limit ? limit : ", ""),
  within("σ is not limited first", FALL, "last->noise_q23 > limit ? limit : ", ""),
  within("σ is truncated", FALL, "round_shift(", "(fall > 0 && fall < 63 ? shift_down : round_shift)("),
  ...halves("σ's", FALL, (rule) => FALL.replace("round_shift", rule)).slice(1),
  edit("a σ of 0 becomes 1", "if (last->noise_q23 != 0) out", "out"),
  edit("σ keeps its old scale", "fall = out->exponent - last->exponent;", "fall = 0;"),
];
