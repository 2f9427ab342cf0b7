// Mistakes that a C or RTL engineer could make, one at a time, as edits of the reference port in src/reference/.
// They follow docs/numerics.md from top to bottom. `needs` names the edges without which a set cannot catch one.

const TIE = "two codewords that tie exactly";
const ROWS = "rows that are all but dependent";
const SKIPPED = "a dropped row before a kept one";
const ORTHOGONAL = "a codeword orthogonal to the channel";
const WIDE_SUM = "a combined sample whose sum needs 33 bits";

const WIDER_SUM = "a combined sample whose sum is well past 32 bits";

export const edit = (name, right, wrong, ...needs) => ({ name, right, wrong, needs });
/** The same line, with one part of it replaced. */
export const within = (name, line, right, wrong, ...needs) => edit(name, line, line.replace(right, wrong), ...needs);
export const truncated = (name, line, ...needs) =>
  within(`${name} is truncated`, line, "round_entry", "round_entry_floored", ...needs);
/** One mistake for each other way to round an exact half. `by` gives the wrong text for a rule. */
export const halves = (name, right, by) =>
  Object.entries({ away: "away from zero", to_even: "to even", downward: "down" }).map(([rule, way]) =>
    edit(`${name} halves go ${way}`, right, by(rule)),
  );
export const narrowed = (name, right, wrong, ...widths) =>
  widths.map((width) => edit(`${name} has ${width} bits`, right, wrong(width)));

const ROUND = "return shift_down(x + shift_up(1, n - 1), n);";
const UNIT = "v[m] = round_entry((ref_wide){v[m].re * reciprocal, v[m].im * reciprocal}, 59 - f);";
const QUOTIENT = "{dividend.re / diagonal, dividend.im / diagonal}";
const DROP = "if (energy(t, columns) <= shift_down(energy(a, columns), 24)) return;";
const SIGMA = "(int32_t)(noise_q23 > most ? most : noise_q23)";
const BEATS = "candidate < out->metric_q60";
const RECEIVED = "(ref_wide){shift_up(hw.re, basis->shift[n]), shift_up(hw.im, basis->shift[n])}";
const G = "(ref_wide){shift_up(x[k].re, basis->shift[n]), shift_up(x[k].im, basis->shift[n])}";
const WEIGHT = "(ref_sample){saturate(gamma[n].re), saturate(gamma[n].im)}";
const H = "weighted_sum(out->weights, rx, channel + m, tx)";
const GAIN = "round_shift(energy(direction.row[0], tx), 70 - 2 * had)";
const TOTAL = "weighted_sum(weights, rx, samples + t * (uint32_t)rx, 1)";
const OUTPUT = "round_entry(total, 15 + headroom)";
const COUNT = "(uint32_t)(out[t].re != y.re) + (uint32_t)(out[t].im != y.im)";
const SAMPLE = "(ref_sample){saturate(y.re), saturate(y.im)}";

const OPERATORS = [
  edit("every rounding truncates", ROUND, "return shift_down(x, n);"),
  edit("every rounding truncates toward zero", ROUND, "return x / shift_up(1, n);"),
  edit("halves go away from zero", ROUND, "return shift_down(x + shift_up(1, n - 1) - (x < 0), n);"),
  edit("halves go down", ROUND, "return shift_down(x + shift_up(1, n - 1) - 1, n);"),
  edit("halves go to even", ROUND, "return shift_down(x + shift_up(1, n - 1) - 1 + (shift_down(x, n) & 1), n);"),
  edit("the half is a 32-bit shift", ROUND, "return shift_down(x + (int32_t)(1u << ((n - 1) & 31)), n);"),
  edit("a negative count shifts nothing", "if (n <= 0) return shift_up(x, -n);", "if (n <= 0) return x;"),
  edit(
    "a shift count wraps at 64",
    "if (n > 62) return 0;",
    "if (n > 62) return round_shift(x, n - 64);",
    "a gain shifted by 64 bits or more",
  ),
  edit("saturation stops at -32767", "x < -32768 ? -32768 : x", "x < -32767 ? -32767 : x"),
  edit(
    "bits() counts a negative number in two's complement",
    "x < 0 ? -x : x; magnitude",
    "x < 0 ? ~x : x; magnitude",
    "an effective channel whose largest part is exactly -2^29",
  ),
  edit(
    "bits() of a vector looks at real parts alone",
    "if (bits(v[m].im) > most) most = bits(v[m].im);",
    "if (most == 0) most = bits(v[m].im);",
  ),
  edit("the root is rounded to nearest", "  return root;", "  return root + (x - root * root > root);"),
  edit("the root lacks its last bit", "bit != 0; bit >>= 1", "bit != 1; bit >>= 1"),
  edit("the root of a square is one short", "(root + bit) * (root + bit) <= x", "(root + bit) * (root + bit) < x"),
  edit(
    "the inner product conjugates the other side",
    "add_product(sum, conjugate(a[m]), b[m])",
    "add_product(sum, a[m], conjugate(b[m]))",
  ),
  edit(
    "the inner product rounds each term",
    "sum = add_product(sum, conjugate(a[m]), b[m]);",
    "{ sum = add_product(sum, conjugate(a[m]), b[m]); if (a != b) sum = (ref_wide){shift_up(round_shift(sum.re, 30), 30), shift_up(round_shift(sum.im, 30), 30)}; }",
  ),
  edit("alignment rounds its half up", "(60 - had) / 2", "(61 - had) / 2"),
  edit("alignment stops a bit short", "(60 - had) / 2", "(59 - had) / 2"),
  edit("unit() does not align", "  align(v, length);\n", ""),
  edit("the reciprocal is rounded", "shift_up(1, 59) / norm", "round_divide(shift_up(1, 59), norm)"),
  edit("the reciprocal has a bit less", "shift_up(1, 59) / norm", "shift_up(1, 58) / norm * 2"),
  edit(
    "unit() divides instead",
    UNIT,
    "v[m] = (ref_entry){(int32_t)round_divide(shift_up(v[m].re, f), norm), (int32_t)round_divide(shift_up(v[m].im, f), norm)};",
  ),
  truncated("unit()", UNIT),
  within("unit() is truncated in Q30 alone", UNIT, "round_entry", "(f == 30 ? round_entry_floored : round_entry)"),
  within("unit() is truncated in Q15 alone", UNIT, "round_entry", "(f == 15 ? round_entry_floored : round_entry)"),
  edit(
    "narrow() never shifts up",
    "vector_bits(v, length) - b;\n  for",
    "vector_bits(v, length) > b ? vector_bits(v, length) - b : 0;\n  for",
  ),
  edit(
    "narrow() takes halves away from zero",
    "out[m] = round_entry(v[m], excess)",
    "out[m] = round_entry_away(v[m], excess)",
  ),
  edit(
    "narrow() takes halves to even",
    "out[m] = round_entry(v[m], excess)",
    "out[m] = round_entry_to_even(v[m], excess)",
  ),
  truncated("a coordinate", "c[k] = round_entry(inner(q->row[k], v, q->columns), 30)"),
  edit(
    "a coordinate's halves go away from zero",
    "c[k] = round_entry(inner(q->row[k], v, q->columns), 30)",
    "c[k] = round_entry_away(inner(q->row[k], v, q->columns), 30)",
    "a coordinate of exactly a half that decides the index",
  ),
  truncated("the projection", "taken = round_entry(along, 30)"),
  edit(
    "the projection rounds each row's share",
    "along = add_product(along, c[k], q->row[k][m]);",
    "{ const ref_entry e = round_entry(add_product((ref_wide){0, 0}, c[k], q->row[k][m]), 30); along.re += shift_up(e.re, 30); along.im += shift_up(e.im, 30); }",
    ROWS,
  ),
  edit(
    "the residual takes one row at a time",
    "  ref_entry c[REF_MAX_TX];",
    "  ref_entry c[REF_MAX_TX];\n  if (q->rank > 1) { for (int k = 0; k < q->rank; k++) { ref_span one; one.rank = 1; one.columns = q->columns; for (int m = 0; m < q->columns; m++) one.row[0][m] = q->row[k][m]; residual(&one, v); } return; }",
    ROWS,
  ),
  edit("the metric is not divided by the codeword's energy", "return e - e / p * (p - ONE_Q30);", "return e + 0 * p;"),
  edit("the metric is a Q30 quotient", "return e - e / p * (p - ONE_Q30);", "return shift_up(e / p, 30);"),
  edit("the metric divides by a shift", "return e - e / p * (p - ONE_Q30);", "return e - (e >> 30) * (p - ONE_Q30);"),
  edit("the codeword is not conjugated", "-(int32_t)w[m].im * 32768", "(int32_t)w[m].im * 32768"),
  edit(
    "the codeword is negated in 16 bits",
    "-(int32_t)w[m].im * 32768",
    "(int16_t)-w[m].im * 32768",
    "a codeword with an entry of -j",
  ),
  edit(
    "the metric leaves out the noise columns",
    "over_energy(energy(v, q->columns), w, tx)",
    "over_energy(energy(v, tx), w, tx)",
  ),
];

const BASIS = [
  edit("noise alone counts as signal", "if (first_live_row(channel, tx, rx) == rx) return;", ""),
  edit("a row with no real part counts as zero", "channel[i].re != 0 || channel[i].im != 0", "channel[i].re != 0"),
  edit("no signal gives zero weights", "out->weights[0].re = 32767;", ""),
  edit(
    "no signal gives an error of 0",
    "out->status = REF_NO_SIGNAL;",
    "out->status = REF_NO_SIGNAL; out->error_q30 = 0;",
  ),
  edit("no signal counts as rank-deficient", "out->status = REF_NO_SIGNAL;", "out->status = REF_RANK_DEFICIENT;"),
  edit("sigma is not limited", SIGMA, "(int32_t)(noise_q23 > 2 * most ? 2 * most : noise_q23)"),
  edit(
    "sigma is signed",
    SIGMA,
    "(int32_t)((int32_t)noise_q23 > (int32_t)most ? most : (int32_t)noise_q23 < 0 ? 0 : noise_q23)",
  ),
  edit("sigma is masked, not limited", SIGMA, "(int32_t)(noise_q23 & (most - 1))"),
  edit("sigma is limited to 29 bits", SIGMA, "(int32_t)(noise_q23 >= most ? most - 1 : noise_q23)"),
  edit("sigma is cut to Q15", "a[tx + n].re = sigma;", "a[tx + n].re = sigma >> 8 << 8;"),
  edit("every row's sigma is in one column", "a[tx + n].re = sigma;", "a[tx].re = sigma;", ROWS),
  edit("rows are not aligned", "out->shift[n] = align(a, out->q.columns);", ""),
  within(
    "a row at the threshold is kept",
    DROP,
    "<= shift_down(energy(a, columns), 24)",
    "< shift_down(energy(a, columns), 24) || energy(t, columns) == 0",
    "a row that is just dropped, exactly at the threshold",
  ),
  within("the threshold is 2^-23", DROP, "24", "23", ROWS),
  within("the threshold is 2^-25", DROP, "24", "25", ROWS),
  within("the threshold is not relative to the row", DROP, "energy(a, columns)", "shift_up(1, 60)", ROWS),
  edit("only a zero residual drops a row", DROP, "if (energy(t, columns) == 0) return;", ROWS),
  edit("there is no second pass", "  align(t, columns);\n  residual(q, t);", "", ROWS),
  edit("the second pass is not aligned", "  align(t, columns);\n", "", ROWS),
  truncated("the factor", "basis->l[rank][k] = round_entry(", ROWS),
  edit("the factor is conjugated", "inner(q->row[k], a, columns)", "inner(a, q->row[k], columns)", ROWS),
  edit(
    "the diagonal is the residual's norm",
    "basis->l[rank][rank].im = 0;",
    "{ ref_span before = *q; before.rank = rank; memcpy(t, a, sizeof t); residual(&before, t); basis->l[rank][rank] = (ref_entry){(int32_t)square_root(energy(t, columns)), 0}; }",
    ROWS,
  ),
  edit("kept rows are taken for the first rows", "basis->antenna[rank] = n;", "basis->antenna[rank] = rank;", SKIPPED),
  edit("a dropped row is not reported", "basis->q.rank == rx ? REF_OK : REF_RANK_DEFICIENT", "REF_OK", ROWS),
];

const SEARCH = [
  edit("the highest index wins a tie", BEATS, "candidate <= out->metric_q60", TIE),
  edit("metrics are compared in Q30", BEATS, "candidate >> 30 < out->metric_q60 >> 30"),
  edit("metrics are compared in Q45", BEATS, "candidate >> 15 < out->metric_q60 >> 15"),
  edit(
    "the best starts at 1, not at the first codeword",
    `i == 0 || ${BEATS}`,
    "candidate < (i == 0 ? out->metric_q60 = shift_up(1, 60) : out->metric_q60)",
  ),
  edit("the last codeword is left out", "i < size; i++", "i == 0 || i + 1 < size; i++"),
];

const WEIGHTS = [
  edit(
    "Hw conjugates the channel",
    "hw, entry_of(channel[n * tx + m])",
    "hw, conjugate(entry_of(channel[n * tx + m]))",
  ),
  edit("Hw is summed in 32 bits", "received[k] = ", "hw = wrapped(hw, 32);\n    received[k] = "),
  edit("x is held in 32 bits", RECEIVED, `wrapped(${RECEIVED}, 32)`),
  edit("x is held in 37 bits", RECEIVED, `wrapped(${RECEIVED}, 37)`),
  edit(
    "Hw is rounded to Q15",
    "received[k] = ",
    "hw = (ref_wide){round_shift(hw.re, 15), round_shift(hw.im, 15)};\n    received[k] = ",
  ),
  edit(
    "x takes the shift of row k",
    RECEIVED,
    RECEIVED.replaceAll("[n]", "[k]"),
    "two kept rows, and a dropped one before either",
  ),
  edit(
    "an orthogonal codeword gets zero weights",
    "else out->weights[first_live_row(channel, tx, rx)].re = 32767;",
    "",
    ORTHOGONAL,
  ),
  edit(
    "an orthogonal codeword gets antenna 0",
    "out->weights[first_live_row(channel, tx, rx)]",
    "out->weights[0]",
    "a codeword orthogonal to a channel whose first row is zero",
  ),
  edit(
    "an orthogonal codeword gets the first kept row",
    "out->weights[first_live_row(channel, tx, rx)]",
    "out->weights[basis->antenna[0]]",
    "a codeword orthogonal to a channel whose first row is zero",
  ),
  edit(
    "an orthogonal codeword gets no gain",
    "else out->weights[first_live_row(channel, tx, rx)].re = 32767;",
    "else { out->weights[first_live_row(channel, tx, rx)].re = 32767; return; }",
    ORTHOGONAL,
  ),
  edit("x is narrowed by truncation", "narrow(received, rank, 30, x)", "narrow_floored(received, rank, 30, x)"),
  edit("x is narrowed to 29 bits", "narrow(received, rank, 30, x)", "narrow(received, rank, 29, x)"),
  edit("division is floored", QUOTIENT, "{floor_divide(dividend.re, diagonal), floor_divide(dividend.im, diagonal)}"),
  edit("division is rounded", QUOTIENT, "{round_divide(dividend.re, diagonal), round_divide(dividend.im, diagonal)}"),
  edit(
    "division is floored on the way back alone",
    QUOTIENT,
    `b == 30 ? (ref_wide)${QUOTIENT} : (ref_wide){floor_divide(dividend.re, diagonal), floor_divide(dividend.im, diagonal)}`,
  ),
  edit("the quotient is held in 32 bits", QUOTIENT, `wrapped((ref_wide)${QUOTIENT}, 32)`, ROWS),
  edit("the quotient is held in 40 bits", QUOTIENT, `wrapped((ref_wide)${QUOTIENT}, 40)`, ROWS),
  edit(
    "the known part is rounded to Q30",
    "const ref_wide dividend = {",
    "t = (ref_wide){shift_up(round_shift(t.re, 30), 30), shift_up(round_shift(t.im, 30), 30)};\n  const ref_wide dividend = {",
    ROWS,
  ),
  edit("only the solved part of x is shifted", "j < basis->q.rank; j++) x[j] =", "j < k; j++) x[j] =", ROWS),
  truncated("the shift of x", "x[j] = round_entry(", ROWS),
  truncated("the quotient's shift", "x[k] = round_entry(quotient, excess)"),
  edit(
    "the quotient's halves go away from zero",
    "round_entry(quotient, excess)",
    "round_entry_away(quotient, excess)",
  ),
  edit("forward substitution keeps 29 bits", "before, 30)", "before, 29)"),
  edit("back substitution keeps 30 bits", "after, 29)", "after, 30)"),
  edit("back substitution does not conjugate", "conjugate(basis->l[j][k])", "basis->l[j][k]", ROWS),
  edit("g is not shifted", G, "(ref_wide){x[k].re, x[k].im}", ROWS),
  edit(
    "g is held in 32 bits",
    G,
    `({ const ref_wide all = ${G}; (ref_wide){clip(all.re, INT32_MAX), clip(all.im, INT32_MAX)}; })`,
  ),
  edit("g is held in 48 bits", G, `wrapped(${G}, 48)`),
  edit("weights go to the first antennas", "g[n] = ", "g[k] = ", SKIPPED),
  edit("g is narrowed by truncation", "narrow(g, basis->rx", "narrow_floored(g, basis->rx"),
  edit("g is narrowed to 25 bits", "basis->rx, 26, gamma", "basis->rx, 25, gamma"),
  edit("g is narrowed to 27 bits", "basis->rx, 26, gamma", "basis->rx, 27, gamma"),
  edit(
    "the weights are rounded twice",
    "unit(gamma, basis->rx, 15);",
    "unit(gamma, basis->rx, 16);\n  for (int n = 0; n < basis->rx; n++) gamma[n] = round_entry((ref_wide){gamma[n].re, gamma[n].im}, 1);",
  ),
  within("a weight's real part wraps", WEIGHT, "saturate(gamma[n].re)", "(int16_t)gamma[n].re"),
  within("a weight's imaginary part wraps", WEIGHT, "saturate(gamma[n].im)", "(int16_t)gamma[n].im"),
  within("a weight's real part stops at -32767", WEIGHT, "gamma[n].re", "gamma[n].re + (gamma[n].re == -32768)"),
  within("a weight's imaginary part stops at -32767", WEIGHT, "gamma[n].im", "gamma[n].im + (gamma[n].im == -32768)"),
  edit(
    "a weight is conjugated in 16 bits",
    "conjugate(entry_of(weights[n]))",
    "(ref_entry){weights[n].re, (int16_t)-weights[n].im}",
  ),
  edit(
    "a weight is conjugated with saturation",
    "conjugate(entry_of(weights[n]))",
    "(ref_entry){weights[n].re, saturate(-weights[n].im)}",
  ),
];

const GAIN_AND_ERROR = [
  edit(
    "the effective channel is summed in 32 bits",
    H,
    `wrapped(${H}, 32)`,
    "an effective channel whose real part needs 33 bits",
    "an effective channel whose imaginary part needs 33 bits",
  ),
  edit(
    "the effective channel is rounded to Q15",
    "  const int had = vector_bits(h, tx);",
    "  for (int m = 0; m < tx; m++) h[m] = (ref_wide){shift_up(round_shift(h[m].re, 15), 15), shift_up(round_shift(h[m].im, 15), 15)};\n  const int had = vector_bits(h, tx);",
  ),
  edit("h is narrowed by truncation", "narrow(h, tx, 26", "narrow_floored(h, tx, 26"),
  edit(
    "the gain is that of h before narrowing",
    GAIN,
    "0; { __int128 e = 0; for (int m = 0; m < tx; m++) e += (__int128)h[m].re * h[m].re + (__int128)h[m].im * h[m].im; out->gain_q42 = (int64_t)((e + (1 << 17)) >> 18); }",
  ),
  edit("the gain is truncated", GAIN, "had < 4 ? 0 : shift_down(energy(direction.row[0], tx), 70 - 2 * had)"),
  within("the gain's halves go to even", GAIN, "round_shift", "to_even"),
  within("the gain's halves go down", GAIN, "round_shift", "downward"),
  within("the gain's shift count has five bits", GAIN, "70 - 2 * had", "(70 - 2 * had) & 31"),
  edit("the gain is held in 44 bits", GAIN, `${GAIN} & (shift_up(1, 44) - 1)`),
  edit(
    "the error is truncated",
    "round_shift(metric(&direction, w, tx), 30)",
    "shift_down(metric(&direction, w, tx), 30)",
  ),
  edit("the error is not limited", "error < ONE_Q30 ? error : ONE_Q30", "error", "an error that rounds to more than 1"),
  edit(
    "the error is limited to 30 bits",
    "error < ONE_Q30 ? error : ONE_Q30",
    "error < ONE_Q30 ? error : ONE_Q30 - 1",
    ORTHOGONAL,
  ),
  edit(
    "the error is the search's metric",
    "  measure(channel, tx, rx, codeword, out);",
    "  measure(channel, tx, rx, codeword, out);\n  out->error_q30 = (int32_t)round_shift(metric(&basis->q, codeword, tx), 30);",
  ),
];

const DATA_PATH = [
  edit("the data path sums in 32 bits", TOTAL, `wrapped(${TOTAL}, 32)`, WIDE_SUM),
  edit(
    "the data path's sum saturates at 32 bits",
    OUTPUT,
    "round_entry((ref_wide){clip(total.re, INT32_MAX), clip(total.im, INT32_MAX)}, 15 + headroom)",
    WIDER_SUM,
  ),
  edit(
    "the data path adds its half in 32 bits",
    OUTPUT,
    "round_entry_floored(wrapped((ref_wide){total.re + (16384 << headroom), total.im + (16384 << headroom)}, 32), 15 + headroom)",
    ROWS,
  ),
  truncated("the output", OUTPUT),
  edit("the output's halves go away from zero", OUTPUT, "round_entry_away(total, 15 + headroom)"),
  edit("the output's halves go to even", OUTPUT, "round_entry_to_even(total, 15 + headroom)"),
  edit("the output's halves go down", OUTPUT, "round_entry_downward(total, 15 + headroom)"),
  edit(
    "the headroom is a second rounding",
    OUTPUT,
    "round_entry((ref_wide){round_shift(total.re, 15), round_shift(total.im, 15)}, headroom)",
  ),
  edit(
    "the headroom is a plain shift",
    OUTPUT,
    "round_entry_floored((ref_wide){round_shift(total.re, 15), round_shift(total.im, 15)}, headroom)",
  ),
  edit(
    "saturation comes before the headroom",
    OUTPUT,
    "round_entry((ref_wide){headroom ? clip(total.re, ONE_Q30) : total.re, headroom ? clip(total.im, ONE_Q30) : total.im}, 15 + headroom)",
  ),
  edit("the headroom has three bits", OUTPUT, "round_entry(total, 15 + (headroom & 7))"),
  edit(
    "each antenna's product is rounded",
    TOTAL,
    "({ ref_wide s = {0, 0}; for (int n = 0; n < rx; n++) { const ref_entry e = round_entry(weighted_sum(weights + n, 1, samples + t * rx + n, 1), 15); s.re += shift_up(e.re, 15); s.im += shift_up(e.im, 15); } s; })",
  ),
  edit("the weights are not conjugated", "conjugate(entry_of(weights[n]))", "entry_of(weights[n])"),
  edit("the output wraps", SAMPLE, "(ref_sample){(int16_t)y.re, (int16_t)y.im}"),
  edit(
    "the output stops at -32767",
    SAMPLE,
    "(ref_sample){saturate(y.re < -32767 ? -32767 : y.re), saturate(y.im < -32767 ? -32767 : y.im)}",
  ),
  edit(
    "saturated samples are counted, not parts",
    COUNT,
    "out[t].re != y.re || out[t].im != y.im",
    "a sample whose two parts both saturate",
  ),
  edit("only real parts are counted", COUNT, "out[t].re != y.re"),
  edit(
    "a part at 32767 counts as saturated",
    COUNT,
    "(y.re >= 32767 || y.re < -32768) + (y.im >= 32767 || y.im < -32768)",
  ),
  edit(
    "a part at -32768 counts as saturated",
    COUNT,
    "(y.re > 32767 || y.re <= -32768) + (y.im > 32767 || y.im <= -32768)",
  ),
  edit("a part of 32768 does not count", COUNT, "(y.re > 32768 || y.re < -32768) + (y.im > 32768 || y.im < -32768)"),
  edit("the count is a flag", "return saturated;", "return saturated != 0;"),
];

/** These matter only to a port that generates its codebook. */
export const SEEDED_MISTAKES = [
  edit("mix shifts arithmetically", "x = (x ^ x >> 13)", "x = (x ^ (uint32_t)((int32_t)x >> 13))"),
  edit("the seed is not mixed", "mix(mix(seed) + ", "mix(seed + "),
  edit("the counter starts at 0", "(uint32_t)(counter + 1)", "(uint32_t)counter"),
  edit(
    "the cuts are sorted as signed words",
    "cut[place - 1] > next; place--",
    "place > 1 && (int32_t)cut[place - 1] > (int32_t)next; place--",
  ),
  edit("the magnitude lacks its half", "cut[m]) + 1;", "cut[m]);"),
  edit("the sine's square is truncated", "square = round_shift(", "square = shift_down("),
  edit("the sine is truncated", "return round_shift(p * x, 24);", "return shift_down(p * x, 24);"),
  edit("the turn is rounded", "int64_t x = shift_down(", "int64_t x = round_shift("),
  edit(
    "a component is truncated",
    "saturate(round_shift(r * ref_sine(turn), 26))",
    "saturate(shift_down(r * ref_sine(turn), 26))",
  ),
];

export const MISTAKES = [...OPERATORS, ...BASIS, ...SEARCH, ...WEIGHTS, ...GAIN_AND_ERROR, ...DATA_PATH];
