// The same for the NR reports.

import { edit, truncated, within } from "./mistakes.js";

const BEAM = "phasor(x1 * l * nr->N2 + x2 * m * nr->N1, 4 * nr->N1 * nr->N2)";
const ROTATED = "nr->O1 * (n % nr->N1) + q[0], nr->O2 * (n / nr->N1) + q[1], place / nr->N2, place % nr->N2";
const FIELDS = "{i12 & 255, i12 >> 8, i16 & 255, i16 >> 8, i18, a->k1[0], a->k1[1]}";
const FIRST_WINS = "values[i] > values[out[k]]";

const SHARED = [
  within("a beam is conjugated", BEAM, "x1 * l", "-x1 * l"),
  within("a panel's rows are left out", BEAM, " + x2 * m * nr->N1", ""),
  within(
    "beams are numbered along the rows first",
    ROTATED,
    "(n % nr->N1) + q[0], nr->O2 * (n / nr->N1)",
    "(n / nr->N2) + q[0], nr->O2 * (n % nr->N2)",
  ),
  within(
    "ports are numbered along the columns first",
    ROTATED,
    "place / nr->N2, place % nr->N2",
    "place % nr->N1, place / nr->N1",
  ),
  within("q2 is left out", ROTATED, " + q[1]", ""),
  edit("a phasor has 15 bits", "(int32_t)(64 * ref_sine(turn))}", "(int32_t)(32768 * round_shift(ref_sine(turn), 9))}"),
  edit("a phasor's turn has 16 bits", "% n, 32) / n);", "% n, 16) / n) << 16;"),
  edit("an amplitude is truncated", "round_shift(quarter_powers", "shift_down(quarter_powers"),
  edit("the differential steps are quarters", "15 - k1 + 2 * (7 - k2)", "15 - k1 + 7 - k2"),
  edit("the delays turn the other way", "-y.im / nr->N3} : y;", "y.im / nr->N3} : conjugate(y);"),
  truncated("a transform", "to.at[a][i] = round_entry(series, 30)"),
  edit("M_v is rounded down", "(table[combination][1] * N3 + 3) / 4", "(table[combination][1] * N3 + 1) / 4"),
  edit("combination 7 has the β of 8", "{6, 1, 2}", "{6, 1, 3}"),
  edit("rows are never oversampled", "N2 > 1 ? 4 : 1,", "1,"),
  edit("i16 is read as one byte", "report[4] + 256 * report[5]", "report[4]"),
  edit("i12 is read as one byte", "report[2] + 256 * report[3]", "report[2]"),
  edit("both polarisations are decoded with one reference", "report[7 + i / L]", "report[7]"),
  truncated("a precoder's sum", "x = round_entry(beamed, 30)"),
  edit("an empty subband has the form zero", "if (is_empty) forms", "if (0) forms"),
];

const TYPE1 = [
  edit("the second polarisation is left out", "add_entry(&sums.within[d1][d2], form->a[H + x][H + y]);", ""),
  edit("the part across is transposed", "form->a[x][H + y]);", "form->a[H + x][y]);"),
  edit("a lag's sum has 32 bits", "{to->re + x.re,", "{wrap(to->re + x.re, 32),"),
  edit(
    "the part across counts once",
    "re = round_shift(s1.re, 24), im = round_shift(s1.im, 24)",
    "re = round_shift(s1.re, 25), im = round_shift(s1.im, 25)",
  ),
  truncated("a lag's sum within", "round_entry(sums->within[d1][d2], 5)"),
  truncated("a lag's sum across", "round_entry(sums->across[d1][d2], 5)"),
  edit("the co-phases turn the other way", "{re, -im, -re, im}", "{re, im, -re, -im}"),
  edit("the last co-phase wins a tie", "turned[n] < turned[*co_phase]", "turned[n] <= turned[*co_phase]"),
  edit("the last beam wins a tie", "beam_total >= least_total", "beam_total > least_total"),
  edit("the total has 32 bits", "if (beam_total >=", "if ((beam_total = wrap(beam_total, 32)) >="),
  edit("the total takes 16 subbands", "beam_total += best_co_phase(", "beam_total += (t < 16) * best_co_phase("),
];

const ETYPE2 = [
  edit("the last of equal values wins", FIRST_WINS, FIRST_WINS.replace(">", ">=")),
  edit("there are 11 power steps", "step < 12; step++) {\n    ref_entry z", "step < 11; step++) {\n    ref_entry z"),
  edit("the power steps are not centred", "times_real(s[m], held, 31)", "times_real(s[m], 0, 31)"),
  edit("the start is the first port", "if (mean.a[j][j].re < mean.a[port][port].re) port = j;", ""),
  edit(
    "the last port wins a tie",
    "mean.a[j][j].re < mean.a[port][port].re",
    "mean.a[j][j].re <= mean.a[port][port].re",
  ),
  edit("the mean form is floored", "(int32_t)(all.im / nr->N3)", "(int32_t)floor_divide(all.im, nr->N3)"),
  edit("the mean form's sum has 32 bits", "all.re + forms[t].a[j][m].re,", "wrap(all.re + forms[t].a[j][m].re, 32),"),
  edit(
    "each subband starts from the one before",
    "memcpy(starts[t], common, sizeof common);",
    "memcpy(starts[t], t ? starts[t - 1] : common, sizeof common);",
  ),
  edit("beams are chosen on one polarisation", "half < 2 * nr->N3; half++", "half < 2 * nr->N3; half += 2"),
  edit("rotations that keep every beam are not squared", "(H == nr->L ? holds[chosen[i]] : 1)", "1"),
  edit("every rotation's worth is squared", "(H == nr->L ? holds[chosen[i]] : 1)", "holds[chosen[i]]"),
  edit("the last rotation wins a tie", "worth <= best_worth", "worth < best_worth"),
  edit("the beams are not sorted", "sort_rising(beams, nr->L);", ""),
  edit(
    "a reduced form is transposed",
    "reduced[t].a[j][i] = conjugate(upper);\n        reduced[t].a[i][j] = upper;",
    "reduced[t].a[i][j] = conjugate(upper);\n        reduced[t].a[j][i] = upper;",
  ),
  truncated("a reduced form", "upper = round_entry(inner(basis[i], ab, 2 * H), 30)"),
  edit("the shifts go the other way", "spot / columns * delay,", "-(spot / columns) * delay,"),
  edit("there are at most 4 shifts", "delay < shifts;", "delay < shifts && delay < 4;"),
  edit("the last shift wins a tie", "cost >= least_cost", "cost > least_cost"),
  edit("the grid before keeps its level", "SPOT(a->before, i) = times_real(SPOT(a->before, i), 1, peak - 22);", ""),
  edit("energies are truncated", "powers[i] = round_shift(", "powers[i] = shift_down("),
  edit("the taps are not sorted", "sort_rising(a->taps, nr->Mv);", ""),
  edit("there are 11 gradient steps", "descent < 12;", "descent < 11;"),
  edit("the momentum is a half", "SPOT(a->before, i)), 3, 2)", "SPOT(a->before, i)), 2, 2)"),
  edit("the first step has momentum", "prune(nr, a);\n  a->before = a->now;", "prune(nr, a);"),
  edit("the gradient leaves out the error", "times_real(c.at[t][i], rho, 30)", "times_real(c.at[t][i], 0, 30)"),
  edit(
    "no coefficient is left out",
    "int phase, code = 0;\n  const int64_t size = reach(x, &phase);",
    "int phase;\n  const int64_t size = reach(x, &phase);\n  int code = SENT | phase;",
  ),
  edit("a size is the magnitude", "return round_shift(reaches[*phase], 30);", "return square_root(energy(&x, 1));"),
  edit(
    "amplitudes are split at their geometric mean",
    "2 * size > below + level",
    "(k2 ? size * size > below * level : 2 * size > level)",
  ),
  edit(
    "the weaker reference is rounded up",
    "2 * largest > amplitude(k1 - 1, 7) + amplitude(k1, 7)",
    "largest > amplitude(k1 - 1, 7)",
  ),
  edit("the weaker reference may be 0", "a->k1[!strong] = 1;", "a->k1[!strong] = largest > 0;"),
  edit("there is one sweep", "sweep < 2;", "sweep < 1;"),
  edit(
    "the weights are those of the first sweep",
    "    weigh(nr, forms, a, errors, weights);\n",
    "    if (!sweep) weigh(nr, forms, a, errors, weights);\n",
  ),
  edit("the subbands weigh alike", "share(lowest, floored[t]) >> 5", "1 << 25"),
  edit("a weight has no floor", " + (whole >> 16) + 1", " + 1"),
  edit("a precoder may be faint", "< shift_up(1, 32); k--)", "< 0; k--)"),
  edit(
    "the cost is a sum of the errors",
    "return shift_up(exponent, 30) + mantissa;",
    "for (int t = 1; t < nr->N3; t++) errors[0] += errors[t];\n  return errors[0];",
  ),
  edit("the cost has no mantissa", "shift_up(exponent, 30) + mantissa", "exponent"),
  edit("taps are not counted from the strongest", "first = a->kept[0] / columns;", "first = a->taps[0];"),
  edit("i18 counts clear bits too", "i18 += a->codes[spot] != 0;", "i18++;"),
  within("i12 is written as one byte", FIELDS, "i12 >> 8", "0"),
  within("i16 is written as one byte", FIELDS, "i16 >> 8", "0"),
];

export const NR_MISTAKES = [...SHARED, ...TYPE1, ...ETYPE2];
