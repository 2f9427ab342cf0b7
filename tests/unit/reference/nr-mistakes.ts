// The same for the NR reports.

import { edit, within } from "./mistakes.js";
import { everyRounding, halvesIn } from "./roundings.js";

const FILES = ["nr.h", "nr.c", "type1.c", "etype2.h", "etype2.c", "etype2_taps.c", "etype2_codes.c"];

/** A phasor's six lowest bits are zero, and the product with the strongest coefficient is only ever shifted up. */
const EXACT = [
  "round_wide(product, drop",
  "round_entry((ref_wide){cosine_q24",
  "times_real(x, 1, PHASOR",
  "times_real(rotated_phasor",
];

/** This floor moves a weight by a part in 2²⁸ at most. Rounding it changed no report in 52,000 near ties. */
const UNSEEN = ["shift_down(whole, ERROR_FLOOR_SHIFT"];

/** These drop few bits, so they often meet exactly a half. */
const SHORT_ROUNDINGS = [
  "round_entry(sums->within",
  "round_entry(sums->across",
  "times_real(last_step",
  "times_real(a->now",
  "times_real(a->before",
];

const BEAM = "phasor(x1 * l * nr->N2 + x2 * m * nr->N1, OVERSAMPLING * elements_of(nr))";
const ROTATED = "const int l = nr->O1 * (n % nr->N1) + q.q1; const int m = nr->O2 * (n / nr->N1) + q.q2;";
const WRAPPED = "const int wrapped = (k % n + n) % n;";
const ANGLE = "(uint32_t)(shift_up(wrapped, 32) / n)";
const BACK = "{back.re / nr->N3, back.im / nr->N3}";
const SERIES = "series = add_product(series, from->at[b][i], table[a * b % nr->N3]);";
const BEAMED = "beamed = add_product(beamed, own[i], rotated_phasor(nr, q, beams[i], port % H));";

/** `sum = add_product(sum, …);` with the sum rounded by so many bits after each product. */
const eachProduct = (name, line, bits) => {
  const [sum] = line.split(" ");
  const rounded = `${sum} = round_wide(round_wide(${sum}, ${bits}), -${bits});`;
  return edit(`${name} is rounded for each product`, line, `{ ${line} ${rounded} }`);
};

/** Both other ways to divide the parts of `{a / n, b / n}`. */
const quotients = (name, pair) =>
  Object.entries({ floor_divide: "floored", round_divide: "rounded" }).map(([divide, how]) =>
    edit(`${name} is ${how}`, pair, pair.replace(/([\w.]+) \/ ([\w>-]+)/g, `${divide}($1, $2)`)),
  );

const SHARED = [
  within("a beam is conjugated", BEAM, "x1 * l", "-x1 * l"),
  within("a panel's rows are left out", BEAM, " + x2 * m * nr->N1", ""),
  edit(
    "beams are numbered along the rows first",
    ROTATED,
    "const int l = nr->O1 * (n / nr->N2) + q.q1, m = nr->O2 * (n % nr->N2) + q.q2;",
  ),
  edit(
    "ports are numbered along the columns first",
    "l, m, element / nr->N2, element % nr->N2",
    "l, m, element % nr->N1, element / nr->N1",
  ),
  within("q2 is left out", ROTATED, " + q.q2", ""),
  edit("a phasor has 15 bits", "sine_q24 = ref_sine(angle);", "sine_q24 = 512 * round_shift(ref_sine(angle), 9);"),
  edit("a phasor's angle has 16 bits", ANGLE, "(uint32_t)(shift_up(wrapped, 16) / n) << 16"),
  edit("a phasor of negative k is a conjugate", WRAPPED, `if (k < 0) return conjugate(phasor(-k, n)); ${WRAPPED}`),
  edit("the differential steps are quarters", "2 * (TOP_AMPLITUDE - k2)", "TOP_AMPLITUDE - k2"),
  edit("the delays turn the other way", "table[k] = phasor(k, nr->N3);", "table[k] = phasor(-k, nr->N3);"),
  edit("the way back takes negative k", "back = conjugate(phasor(k, nr->N3));", "back = phasor(-k, nr->N3);"),
  ...quotients("a phasor over N3", BACK),
  eachProduct("a transform", SERIES, 30),
  eachProduct("a precoder's sum", BEAMED, 30),
  edit("M_v is rounded down", "p_quarters * N3);", "p_quarters * N3 - 2);"),

  edit("combination 7 has the β of 8", "{6, 1, 2}", "{6, 1, 3}"),
  edit("rows are never oversampled", "N2 > 1 ? OVERSAMPLING : 1", "1"),
  edit("an index is read as one byte", "index_bytes[0] + 256 * index_bytes[1]", "index_bytes[0]"),
  edit("both polarisations are decoded with one reference", "report[ETYPE2_I23 + i / nr->L]", "report[ETYPE2_I23]"),
  edit("an empty subband has the form zero", "j < tx && is_empty;", "0;"),
];

const ORDER = "const int l = beam / (nr->N2 * nr->O2); const int m = beam % (nr->N2 * nr->O2);";
const LAG = "{to->re + x.re, to->im + x.im}";

const TYPE1 = [
  edit("the second polarisation is left out", "add_entry(&sums->within[d1][d2], form->a[H + x][H + y]);", ""),
  edit("the part across is transposed", "form->a[x][H + y]);", "form->a[H + x][y]);"),
  within("a lag's sum has 32 bits", LAG, "to->re + x.re", "wrap(to->re + x.re, 32)"),
  edit("a lag's terms are rounded one by one", LAG, "{to->re + 32 * nearest(x.re, 5), to->im + 32 * nearest(x.im, 5)}"),
  edit("the part across counts once", "across, LAG_BITS - 1)", "across, LAG_BITS)"),
  edit(
    "the part across is rounded, and then doubled",
    "round_wide(across, LAG_BITS - 1)",
    "round_wide(round_wide(across, LAG_BITS), -1)",
  ),
  eachProduct(
    "a metric's part within",
    "within = add_product(within, round_entry(sums->within[d1][d2], LAG_SHIFT), step);",
    25,
  ),
  eachProduct(
    "a metric's part across",
    "across = add_product(across, round_entry(sums->across[d1][d2], LAG_SHIFT), step);",
    24,
  ),
  edit(
    "a metric is rounded once",
    "{w + c.re, w - c.im, w - c.re, w + c.im}",
    `{nearest(within.re + 2 * across.re, 25), nearest(within.re - 2 * across.im, 25),
      nearest(within.re - 2 * across.re, 25), nearest(within.re + 2 * across.im, 25)}`,
  ),
  edit("the co-phases turn the other way", "w - c.im, w - c.re, w + c.im", "w + c.im, w - c.re, w - c.im"),
  edit("the last co-phase wins a tie", "metrics[n] < metrics[*co_phase]", "metrics[n] <= metrics[*co_phase]"),
  edit(
    "the real co-phases are tried first",
    "for (uint8_t n = 1; n < CO_PHASES; n++) {",
    "for (int i = 0; i < 3; i++) { const int n = (int[]){2, 1, 3}[i];",
  ),
  edit("the last beam wins a tie", "beam_total >= least_total", "beam_total > least_total"),
  edit(
    "beams are tried in the order of m",
    ORDER,
    "const int l = beam % (nr->N1 * nr->O1), m = beam / (nr->N1 * nr->O1);",
  ),
  edit("the total has 32 bits", "if (beam_total >=", "if ((beam_total = wrap(beam_total, 32)) >="),
  edit("the total takes 16 subbands", "beam_total += best_co_phase(", "beam_total += (t < 16) * best_co_phase("),
];

const FIRST_WINS = "values[i] > values[best]";
const MEAN = "{(int32_t)(all.re / nr->N3), (int32_t)(all.im / nr->N3)}";

/** One call of greatest(), in which the last of equal values wins. */
const lastWins = (what, call) => {
  const [, values, count, wanted, out] = /^greatest\((.*), (.*), (.*), (.*)\);$/.exec(call);
  const reversed = `{ int64_t back[MOST_CELLS];
    for (int r = 0; r < ${count}; r++) back[r] = ${values}[${count} - 1 - r];
    greatest(back, ${count}, ${wanted}, ${out});
    for (int r = 0; r < ${wanted}; r++) (${out})[r] = ${count} - 1 - (${out})[r]; }`;
  return edit(`the last of equal ${what} wins`, call, reversed);
};

const STARTS_AND_BEAMS = [
  within("the last of equal values wins", FIRST_WINS, ">", ">="),
  edit("there are 11 power steps", "POWER_STEPS = 12", "POWER_STEPS = 11"),
  edit("the power steps are not centred", "times_real(s[m], h, 31)", "times_real(s[m], 0, 31)"),
  edit("h is halved before its product", "times_real(s[m], h, 31)", "times_real(s[m], h >> 1, 30)"),
  edit("the start is the first port", "if (mean.a[j][j].re < mean.a[port][port].re) port = j;", ""),
  edit(
    "the last port wins a tie",
    "mean.a[j][j].re < mean.a[port][port].re",
    "mean.a[j][j].re <= mean.a[port][port].re",
  ),
  ...quotients("the mean form", MEAN),
  edit("the mean form's sum has 32 bits", "all.re + forms[t].a[j][m].re,", "wrap(all.re + forms[t].a[j][m].re, 32),"),
  edit(
    "each subband starts from the one before",
    "memcpy(stages->start[t], common,",
    "memcpy(stages->start[t], t ? stages->start[t - 1] : common,",
  ),
  edit("beams are chosen on one polarisation", "polarisation < 2;", "polarisation < 1;"),
  edit("rotations that keep every beam are not squared", "keeps_all = elements_of(nr) == nr->L;", "keeps_all = 0;"),
  edit("every rotation's worth is squared", "keeps_all = elements_of(nr) == nr->L;", "keeps_all = 1;"),
  lastWins("beams", "greatest(holds, elements_of(nr), nr->L, beams);"),
  edit("the last rotation wins a tie", "stages->worth[r] <= most_worth", "stages->worth[r] < most_worth"),
  edit("rotations are tried in the order of q2", "{r / nr->O2, r % nr->O2}", "{r % nr->O1, r / nr->O1}"),
  edit("the beams are not sorted", "sort_rising(beams, nr->L);", ""),
  edit(
    "a form on the beams is transposed",
    "out->a[j][i] = conjugate(upper); out->a[i][j] = upper;",
    "out->a[i][j] = conjugate(upper); out->a[j][i] = upper;",
  ),
  edit(
    "a form on the beams is computed whole",
    "for (int i = 0; i <= j; i++) { const ref_entry upper = round_entry(inner(basis->column[i], mapped, form->tx), 30); out->a[j][i] = conjugate(upper);",
    "for (int i = 0; i < out->tx; i++) { const ref_entry upper = round_entry(inner(basis->column[i], mapped, form->tx), 30);",
  ),
];

const CELL = "(cell){a->taps[n / columns], n % columns}";

const TAPS = [
  edit("the shifts go the other way", "phasor(t * shift,", "phasor(-t * shift,"),
  edit(
    "there are at most 4 shifts",
    "shift < shifts; shift++) { const ref_grid",
    "shift < shifts && shift < 4; shift++) { const ref_grid",
  ),
  edit("the last shift wins a tie", "stages->cost[shift] >= least_cost", "stages->cost[shift] > least_cost"),
  edit("the grid before keeps its level", "a->before.at[f][i] = times_real(a->before.at[f][i], 1, excess);", ""),
  lastWins("taps", "greatest(by_tap, nr->N3, nr->Mv, a->taps);"),
  lastWins("coefficients", "greatest(powers, nr->Mv * columns, nr->K0, strongest_first);"),
  edit(
    "a tap's power is rounded after its sum",
    "by_tap[f] += power_of(a->now.at[f][i]);",
    "by_tap[f] = nearest(energy(a->now.at[f], i + 1), 18);",
  ),
  edit("the taps are not sorted", "sort_rising(a->taps, nr->Mv);", ""),
  edit("equal coefficients are taken by column first", CELL, "(cell){a->taps[n % nr->Mv], n / nr->Mv}"),
  edit("there are 11 gradient steps", "GRADIENT_STEPS = 12", "GRADIENT_STEPS = 11"),
  edit("the momentum is a half", "MOMENTUM_QUARTERS = 3", "MOMENTUM_QUARTERS = 2"),
  edit("the first step has momentum", "prune(nr, a); a->before = a->now;", "prune(nr, a);"),
  edit("the gradient leaves out the error", "times_real(c[i], error_q30, 30)", "times_real(c[i], 0, 30)"),
  edit(
    "a share is rounded",
    "shift_up(shift_down(within_whole, cut), 30) / shift_down(whole, cut)",
    "round_divide(shift_up(shift_down(within_whole, cut), 30), shift_down(whole, cut))",
  ),
];

const CODES = [
  ...quotients("a coefficient over the strongest", "{limited(dividend.re / divisor), limited(dividend.im / divisor)}"),
  ...quotients("Newton's step", "{slope.re / curvature, slope.im / curvature}"),

  edit("no coefficient is left out", "int code = NOT_SENT;", "int code = code_of(0, phase);"),
  edit("a size is the magnitude", "return round_shift(sizes[*phase], 30);", "return square_root(energy(&x, 1));"),
  edit(
    "amplitudes are split at their geometric mean",
    "2 * size > below + level",
    "(k2 ? size * size > below * level : 2 * size > level)",
  ),
  edit("the larger amplitude wins a tie", "2 * size > below + level", "2 * size >= below + level"),
  edit("the larger reference wins a tie", "2 * largest > amplitude", "2 * largest >= amplitude"),
  edit("the weaker reference is rounded up", "+ amplitude(k1, TOP_AMPLITUDE))", "+ amplitude(k1 - 1, TOP_AMPLITUDE))"),
  edit("the weaker reference may be 0", "a->k1[!strong] = 1;", "a->k1[!strong] = largest > 0;"),
  edit("there is one sweep", "SWEEPS = 2", "SWEEPS = 1"),
  edit(
    "the weights are those of the first sweep",
    "const weighing weighed = weigh(nr, forms, a);",
    "static weighing weighed; if (!sweep) weighed = weigh(nr, forms, a);",
  ),
  edit(
    "a sweep goes from the weakest up",
    "improve(nr, forms, a, a->kept[k],",
    "improve(nr, forms, a, a->kept[nr->K0 - k],",
  ),
  edit("the subbands weigh alike", "shift_down(share(lowest, floored[t]), WEIGHT_SHIFT)", "1 << 25"),
  edit("a weight has no floor", "+ shift_down(whole, ERROR_FLOOR_SHIFT) + 1", "+ 1"),
  edit("a precoder may be faint", "< shift_up(1, FAINTEST_BITS)", "< 0"),
  edit(
    "the cost is a sum of the errors",
    "return shift_up(exponent, 30) + mantissa;",
    "int64_t all = 0; for (int t = 0; t < nr->N3; t++) all += weighed->error_q30[t]; return all;",
  ),
  edit("the cost has no mantissa", "shift_up(exponent, 30) + mantissa", "exponent"),
  edit(
    "taps are not counted from the strongest",
    "strongest = a->kept[0];",
    "strongest = {a->taps[0], a->kept[0].column};",
  ),
  edit("i18 counts clear bits too", "i18 += a->codes[strongest.tap][i] != NOT_SENT;", "i18++;"),
  edit("an index is written as one byte", "(uint8_t)(index / 256)", "0"),
];

export const NR_MISTAKES = [
  ...everyRounding(FILES, [...EXACT, ...UNSEEN]),
  ...halvesIn(FILES, SHORT_ROUNDINGS),

  ...SHARED,
  ...TYPE1,
  ...STARTS_AND_BEAMS,
  ...TAPS,
  ...CODES,
];
