// Registers that are one bit short, for each value that is wider than a word. docs/conformance.md has the same table.

import { edit } from "./mistakes.js";

/**
 * `wrong` gives the text for a function that wraps. The widths are the signed bits that the default set needs, at the
 * upper end and at the lower one.
 */
function oneShort(name, right, wrong, upper, lower) {
  const ends = [
    ["upper", upper, 1],
    ["lower", lower, -1],
  ].filter(([, width]) => width !== undefined);
  return ends.map(([end, width, sign]) =>
    edit(
      `${name} has ${width - 1} bits at its ${end} end`,
      right,
      wrong((x, how = "wrapped") => `${how}_end(${x}, ${width - 1}, ${sign})`),
    ),
  );
}

const whole = (name, text, ...widths) => oneShort(name, text, (wrap) => wrap(text), ...widths);
const real = (name, text, ...widths) => oneShort(name, text, (wrap) => wrap(text, "wrap"), ...widths);

const TOTAL = "weighted_sum(weights, rx, samples + t * (uint32_t)rx, 1)";
const QUOTIENT = "{dividend.re / diagonal, dividend.im / diagonal}";
const DIVIDEND = "{shift_up(x[k].re, 30) - t.re, shift_up(x[k].im, 30) - t.im}";

export const COMBINER_WIDTH_MISTAKES = whole("the combiner's sum", TOTAL, 34, 34);

export const FLAT_WIDTH_MISTAKES = [
  ...COMBINER_WIDTH_MISTAKES,
  ...whole("x", "(ref_wide){shift_up(hw.re, basis->shift[n]), shift_up(hw.im, basis->shift[n])}", 39, 39),
  ...oneShort("the dividend", DIVIDEND, (wrap) => wrap(`(ref_wide)${DIVIDEND}`), 62, 62),
  ...oneShort("the quotient", QUOTIENT, (wrap) => wrap(`(ref_wide)${QUOTIENT}`), 43, 43),
  ...whole("g", "(ref_wide){shift_up(x[k].re, basis->shift[n]), shift_up(x[k].im, basis->shift[n])}", 51, 51),
  ...whole("h", "weighted_sum(out->weights, rx, channel + m, tx)", 34, 34),
  ...real("the gain", "round_shift(energy(direction.row[0], tx), 70 - 2 * had)", 53),
  ...real("the metric", "metric(&basis->q, codebook + i * (uint32_t)basis->tx, basis->tx)", 62),
];

export const GRID_WIDTH_MISTAKES = whole("the combiner's sum", TOTAL, 36, 35);

/** Only lag 0 reaches the upper end, and it adds the same to every beam. */
export const NR_WIDTH_MISTAKES = [
  ...oneShort(
    "a lag's sum within",
    "sums->within[d1][d2], LAG_SHIFT",
    (wrap) => `${wrap("sums->within[d1][d2]")}, 5`,
    undefined,
    33,
  ),
  ...oneShort(
    "Type I's metric",
    "return metrics[*co_phase];",
    (wrap) => `return ${wrap("metrics[*co_phase]", "wrap")};`,
    36,
  ),
  ...oneShort(
    "Type I's total",
    "if (beam_total >=",
    (wrap) => `if ((beam_total = ${wrap("beam_total", "wrap")}) >=`,
    41,
  ),
];

export const PREDICTOR_WIDTH_MISTAKES = [
  ...oneShort("an inner product", "return g;", (wrap) => `return a == b ? g : ${wrap("g")};`, 41, 40),
  ...oneShort(
    "a prediction's sum",
    "add_product(mixed[m], x[i], entry_of(last[-i].h[m]))",
    (wrap) => wrap("add_product(mixed[m], x[i], entry_of(last[-i].h[m]))"),
    44,
    44,
  ),
];
