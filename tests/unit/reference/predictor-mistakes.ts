// The same for the predictor, and for quantizing.

import { edit, halves, narrowed, within } from "./mistakes.js";
import { everyRounding, halvesIn } from "./roundings.js";

const FILES = ["predictor.c"];

const OVERLAP = "g = add_product(g, conjugate(entry_of(a->h[m])), entry_of(b->h[m]));";
const RESCALED = "*sum = s == t ? round_wide(*sum, 2 * rise[t]) : round_wide(round_wide(*sum, rise[s]), rise[t]);";
const ADDED = "round_wide(times(term, q), 60 - SUM_BITS + gap[s] + gap[t])";
const CHAIN = "if (s < t) q = round_entry(times(conjugate(rotation_after(p, history + s)), q), 30);";
const STEPS = "step < ahead + missed && step < MOST_STEPS_AHEAD;";
const DIVIDED = "{(int32_t)(shift_up(ratio[0].re, 30) / below), (int32_t)(shift_up(ratio[0].im, 30) / below)}";
const SIGMA = "(sigma < 1 ? 1 : sigma > limit ? limit : sigma)";
const FALL = "round_shift(last->noise_q23 > limit ? limit : last->noise_q23, fall < -30 ? -30 : fall)";
const dividedBy = (divide) =>
  `{${divide}(shift_up(ratio[0].re, 30), below), ${divide}(shift_up(ratio[0].im, 30), below)}`;

const SUMS = [
  ...narrowed("an inner product", OVERLAP, (width) => `{ ${OVERLAP} if (a != b) g = wrapped(g, ${width}); }`, 32, 40),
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
    "a zero inner product has the rotation 0",
    "if (p->coherent || (g.re == 0 && g.im == 0)) return ONE;",
    "if (p->coherent) return ONE; if (g.re == 0 && g.im == 0) return (ref_entry){0, 0};",
  ),
  edit("a rotation is worked out in 16 bits", "narrow(&g, 1, 26, &phase);", "narrow(&g, 1, 15, &phase);"),
  edit("the levels start at 0", "p->level[t] = FIRST_LEVEL;", "p->level[t] = 0;"),
  edit(
    "a zero estimate raises its level",
    "size[t] == 0 ? p->level[t] : history[t].exponent + size[t]",
    "history[t].exponent + size[t]",
  ),
  edit("the level leaves out the size", "history[t].exponent + size[t];", "history[t].exponent;"),
  edit("an exponent has 8 bits", "history[t].exponent + size[t];", "(int8_t)history[t].exponent + size[t];"),
  edit("the sums are not rescaled", RESCALED, ""),
  edit("a sum is rescaled in one rounding", RESCALED, "*sum = round_wide(*sum, rise[s] + rise[t]);"),
  edit(
    "a diagonal sum is rescaled in two roundings",
    RESCALED,
    "*sum = round_wide(round_wide(*sum, rise[s]), rise[t]);",
  ),
  within("a sum is rescaled for its later time first", RESCALED, "rise[s]), rise[t])", "rise[t]), rise[s])"),
  within("a diagonal sum is rescaled once", RESCALED, "2 * rise[t]", "rise[t]"),
  within("a sum is rescaled for its later time alone", RESCALED, "round_wide(*sum, rise[s])", "*sum"),
  within("a rise is taken modulo 64", RESCALED, "2 * rise[t]", "2 * rise[t] % 64"),
  edit("a gap is taken modulo 64", ADDED, "round_wide(times(term, q), (22 + gap[s] + gap[t]) % 64)"),
  edit("a gap is a second rounding", ADDED, "round_wide(round_wide(times(term, q), 22), gap[s] + gap[t])"),
  within("the earlier time's gap is left out", ADDED, "gap[s] + ", ""),
  ...narrowed(
    "a sum",
    "sum->re + added.re, sum->im",
    (width) => `clip(sum->re + added.re, shift_up(1, ${width - 1}) - 1), sum->im`,
    40,
    44,
  ),
  within("only one rotation is applied", CHAIN, ")), q)", ")), ONE)"),
  edit(
    "the rotations are chained from the earliest",
    CHAIN,
    "q = ONE; for (int i = s; i < t; i++) q = round_entry(times(conjugate(rotation_after(p, history + i)), q), 30);",
  ),
  edit(
    "the subcarriers are added from the last",
    "ref_predictor_add(&p, histories + f *",
    "ref_predictor_add(&p, histories + (subcarriers - 1 - f) *",
  ),
];

const FIT = [
  edit("a coherent predictor takes the last time's norm", "if (c->size[t] + p->level[t] > most) most", "most"),
  edit("a coherent predictor scales each time", "if (p->coherent) c->size[t] = most - p->level[t];", ""),
  edit(
    "an inverse is rounded",
    "shift_up(1, 30 + INVERSE_BITS) / c->root[t]",
    "round_divide(shift_up(1, 59), c->root[t])",
  ),
  edit(
    "the inverses are applied one by one",
    "times_real(scaled, both_inverses, 2 * INVERSE_BITS - CORRELATION_BITS)",
    "times_real(times_real(scaled, c->inverse[s], 30), c->inverse[t], 32)",
  ),
  edit("there is no loading", "c->r[s][t].re += LOADING;", ";"),
  edit("the loading is an LSB short", "c->r[s][t].re += LOADING;", "c->r[s][t].re += LOADING - 1;"),
  edit("the correlations are mirrored without a conjugate", "conjugate(c->r[s][t]);", "c->r[s][t];"),
  edit("only forward errors count", "backward = c->r[t - m + i][t - m + j];", "backward = forward;"),
  edit("each order leaves out a time", "t = first + m;", "t = first + p->order;"),
  edit("D has 31 bits", "d.re + forward.re + backward.re,", "(int32_t)wrap(d.re + forward.re + backward.re, 31),"),
  edit("k is floored", DIVIDED, dividedBy("floor_divide")),
  edit("k is rounded", DIVIDED, dividedBy("round_divide")),
  edit(
    "k has 15 bits",
    DIVIDED,
    "{shift_up(ratio[0].re, 15) / below * 32768, shift_up(ratio[0].im, 15) / below * 32768}",
  ),
  edit("the filter is mirrored without a conjugate", "v[j] = conjugate(a[m - j]);", "v[j] = a[m - j];"),
  edit("the order is at most 7", "m = 1; m <= p->order;", "m = 1; m <= p->order && m < 8;"),
  edit(
    "a dropped last estimate is used",
    "while (last >= 0 && p->sum[last][last].re == 0) last--;",
    "if (p->sum[last][last].re == 0) last = -1;",
  ),
  edit("the run starts one time late", "while (first > 0 && p->sum", "while (first > 1 && p->sum"),
  edit("the run must be one time longer", "last - first < p->order", "last - first <= p->order"),
  edit("the run may be one time shorter", "last - first < p->order", "last < 0 || last - first < p->order - 1"),
  edit("with no signal the oldest estimate is given", "last < 0 ? p->times - 1 : last", "last < 0 ? 0 : last"),
  within("dropped estimates add no step", STEPS, " + missed", ""),
  within("the steps have no limit", STEPS, " && step < MOST_STEPS_AHEAD", ""),
  within("the steps are at most 3", STEPS, "MOST_STEPS_AHEAD", "3"),
  edit("a weight has 22 bits", "{weight[i + 1].re - fed.re,", "{(int32_t)wrap(weight[i + 1].re - fed.re, 22),"),
  edit("the ratio of two norms is left out", "round_shift(c->root[last] * c->inverse[last - i], 30)", "1 << 29"),
  edit(
    "an offset has 8 bits",
    "c->size[last] + p->level[last] - c->size[last - i] - p->level[last - i];",
    "(int8_t)(c->size[last] + p->level[last] - c->size[last - i] - p->level[last - i]);",
  ),
];

const PREDICTION = [
  edit(
    "a hole in a subcarrier is predicted through",
    "if (overlap_of(last - i, last - i, p->entries).re == 0) return;",
    "",
  ),
  edit("the scale is the last estimate's", "if (last[-i].exponent + p->offset[i] > top) top", "if (i == 0) top"),
  edit(
    "a tap takes only one rotation",
    "times(q, rotation_after(p, last - i))",
    "times(ONE, rotation_after(p, last - i))",
  ),
  edit("a tap's shift is taken modulo 64", "TAP_GUARD_BITS + below_top", "(TAP_GUARD_BITS + below_top) % 64"),
  edit("a prediction of zero is given", "if (vector_bits(mixed, p->entries) == 0) return;", ""),
  edit(
    "the prediction's +1 wraps",
    "saturate(result[m].re), saturate(result[m].im)",
    "(int16_t)result[m].re, (int16_t)result[m].im",
  ),
  within("σ may fall to 0", SIGMA, "sigma < 1 ? 1 : ", ""),
  within("σ may rise past its limit", SIGMA, "sigma > limit ? limit : ", ""),
  within("σ is not limited first", FALL, "last->noise_q23 > limit ? limit : ", ""),
  // σ is never negative, so "away from zero" is no mistake.
  ...halves("σ's", FALL, (rule) => FALL.replace("round_shift", rule)).slice(1),
  edit("a σ of 0 becomes 1", "if (last->noise_q23 != 0) out", "out"),
  edit("σ keeps its old scale", "fall = out->exponent - last->exponent;", "fall = 0;"),
];

/** These often meet exactly a half. */
const SHORT_ROUNDINGS = [
  "round_wide(round_wide(*sum",
  "round_wide(*sum, rise[s]",
  "round_entry(overlap_of",
  "round_entry(p->sum",
  "narrow(&g",
  "narrow(mixed",
];

export const PREDICTOR_MISTAKES = [
  // A sum is under 2^60, so its root's argument is only ever shifted up.
  ...everyRounding(FILES, ["round_shift(p->sum[t][t].re"]),
  ...halvesIn(FILES, SHORT_ROUNDINGS),
  ...SUMS,
  ...FIT,
  ...PREDICTION,
];

const LIMITED = "rounded < 1 ? 1 : rounded > most_sigma ? most_sigma : rounded";

export const QUANTIZE_MISTAKES = [
  ...everyRounding(["quantize.c"]),
  ...halvesIn(["quantize.c"], ["round_entry"]),
  ...halvesIn(["quantize.c"], ["round_shift"], ["to_even", "downward"]),
  edit("a negative power of two takes a bit more", "bits(x < 0 ? -x - 1 : x)", "bits(x)"),
  edit("the exponent looks at real parts alone", "if (exponent_for(estimates[i].im) > exponent)", "if (0)"),
  edit("the exponent looks at imaginary parts alone", "if (exponent_for(estimates[i].re) > exponent)", "if (0)"),
  edit("the exponent is at least 15", "int exponent = 0;", "int exponent = 15;"),
  edit(
    "the exponent looks at 255 estimates",
    "i < count; i++) { if (exponent_for",
    "i < count && i < 255; i++) { if (exponent_for",
  ),
  edit(
    "the half is added in 32 bits",
    "round_entry((ref_wide){estimates[i].re, estimates[i].im}, exponent - 15)",
    `round_entry_floored(wrapped((ref_wide){estimates[i].re + (shift_up(1, exponent) >> 16),
      estimates[i].im + (shift_up(1, exponent) >> 16)}, 32), exponent - 15)`,
  ),
  edit("a real +1 wraps", "saturate(q15.re)", "(int16_t)q15.re"),
  edit("an imaginary +1 wraps", "saturate(q15.im)", "(int16_t)q15.im"),
  edit("the noise power has 32 bits", "sigma_q23(noise_power,", "sigma_q23((uint32_t)noise_power,"),
  edit("the noise power is signed", "power >> -up", "((int64_t)power < 0 ? 0 : power >> -up)"),
  edit(
    "the root is taken before the shift",
    "square_root((int64_t)(up >= 0 ? power << up : power >> -up))",
    "(up >= 0 ? square_root(power) << up / 2 : square_root(power >> -up))",
  ),
  edit(
    "a large noise power overflows its shift",
    "if (up >= 0 && power >= (uint64_t)1 << (60 - up)) return (uint32_t)most_sigma;",
    "",
  ),
  within("σ may be 0", LIMITED, "rounded < 1 ? 1 : ", ""),
  within("σ may pass its limit", LIMITED, "rounded > most_sigma ? most_sigma : ", ""),
  edit("no noise gives a σ of 1", "noise_power == 0 ? 0 :", ""),
];
