// The same for the staged search in 16 bits.

import { edit, halves, truncated, within } from "./mistakes.js";

/** The same line, with one floor made a rounding, and then a truncation toward zero. */
const floors = (name, line, call, signed = true) => [
  within(`${name} is rounded`, line, call, call.replace("shift_down", "round_shift")),
  ...(signed ? [within(`${name} is cut toward zero`, line, call, call.replace("shift_down", "toward_zero"))] : []),
];

const QUARTER = "{(int32_t)shift_down(lower.re, 2), (int32_t)shift_down(lower.im, 2)}";
const MOVE = "between(*level + b->kept[0].f / (divisor > 0 ? divisor : 1), LOWEST_LEVEL, 0)";
const MOVED = "between(p->f - shift_down(p->e * b->move, 15), -most, most)";
const ADDED = "b->stage <= LAST_LARGE_STAGE ? sign * shift_down(shift_down(along, 15) * b->z, k - 1) : 0";
const ROOM = "between(shift_down(7 * r, 2) - own - added, 0, MAX_ROOM)";
const ENERGIES = "r = shift_down(b->kept[0].e + b->z * b->z, k), own = shift_down(p->e + b->z * b->z, k)";
const KEY = "shift_up(shift_down(weighted, b->number_bits), b->number_bits) + number";
const IMAGE = "g[j] = round_entry(inner(columns->a[j], d, tx), 15)";
const PART = "times_real(times_j_to(d[m], quarters_of(b->stage, choice)), b->z, 15)";
const WINNER = "p->v * winner->e < winner->v * p->e";
const KEPT = "b.offered < width ? b.offered : width;";
const whole = (name, line, signed) => floors(name, line, "shift_down", signed);

export const STAGED16_MISTAKES = [
  ...floors("the form's quarter", QUARTER, "shift_down(lower.im"),
  edit("the narrow form is conjugated", "lower = form->a[m][j];", "lower = form->a[j][m];"),
  edit("the mean stays on", "b[j * tx + j].re -= (int32_t)(trace / tx);", ";"),
  edit("the mean is rounded", "(int32_t)(trace / tx)", "(int32_t)round_divide(trace, tx)"),
  edit("the mean is a floor", "(int32_t)(trace / tx)", "(int32_t)floor_divide(trace, tx)"),
  edit("the norm is that of one triangle", "= conjugate(b[j * tx + m]);\n    }", "= (ref_entry){0, 0};\n    }"),
  edit("the narrow form has 13 fraction bits", "unit(b, tx * tx, 14)", "unit(b, tx * tx, 13)"),
  edit("a zero form becomes an axis", "if (energy(b, tx * tx) > 0) unit", "b[0].re += !energy(b, tx * tx); unit"),
  edit("the step is truncated", "round_shift(codebook->step[b.stage], 16)", "shift_down(codebook->step[b.stage], 16)"),
  edit("the lowest level is −1/2", "LOWEST_LEVEL = -16128", "LOWEST_LEVEL = -8192"),
  within("the level may rise above 0", MOVE, "LEVEL, 0", "LEVEL, 32767"),
  within("the level's quotient is a floor", MOVE, /b->kept\[0\].f \/ (\(.*?\))/, "floor_divide(b->kept[0].f, $1)"),
  within("the level follows the last survivor", MOVE, "kept[0]", "kept[b->count - 1]"),
  ...whole("the level's divisor", "divisor = shift_down(b->kept[0].e, 15)", false),
  edit("the diagonal stays", "columns->a[j][j].re -= (int32_t)b->move;", ";"),
  ...whole("an excess's move", MOVED),
  within("an excess has no upper limit", MOVED, "-most, most", "-most, INT32_MAX"),
  within("an excess has no lower limit", MOVED, "-most, most", "INT32_MIN, most"),
  edit("an excess is limited to 1", "most = shift_up(3 * b->z, 14)", "most = shift_up(2 * b->z, 14)"),
  edit("a base is an exact quotient", "shift_down(shift_up(moved, up) * inverse, 15)", "shift_up(moved, 14) / b->z"),
  ...whole("a base", "shift_down(shift_up(moved, up) * inverse, 15)"),
  edit("the reference has 13 bits", "b->z * b->z) - 14, k", "b->z * b->z) - 13, k"),
  within("the reference leaves out the step", ENERGIES, "kept[0].e + b->z * b->z", "kept[0].e"),
  within("a survivor's energy leaves out the step", ENERGIES, "p->e + b->z * b->z", "p->e"),
  ...floors("the reference", ENERGIES, "r = shift_down", false),
  ...floors("a survivor's energy", ENERGIES, "own = shift_down", false),
  edit("only stage 1 is large", "LAST_LARGE_STAGE = 2", "LAST_LARGE_STAGE = 1"),
  edit("stage 3 is large too", "LAST_LARGE_STAGE = 2", "LAST_LARGE_STAGE = 3"),
  within("a term's energy has no sign", ADDED, "sign * ", ""),
  within("a term's energy gets its sign before its floor", ADDED, "sign * shift_down(", "shift_down(sign * "),
  ...floors("a term's overlap", ADDED, "shift_down(along"),
  within("the room may be negative", ROOM, "0, MAX", "-MAX_ROOM, MAX"),
  within("the room is limited to 13 bits", ROOM, "MAX_ROOM", "8191"),
  ...whole("7/4 of the reference", ROOM, false),
  ...whole("a weight", "shift_down(r * r + 2 * room * room, 16)", false),
  ...whole("a weighted value", "shift_down(by_re * weight_of"),
  ...whole("a key", KEY),
  within("a key keeps the value's low bits", KEY, "shift_down(weighted, b->number_bits)", "weighted"),
  edit("a key always has 10 bits for its number", "bits(16 * width - 1)", "10"),
  edit("a key has a bit too many for its number", "bits(16 * width - 1)", "bits(16 * width)"),
  edit("keys are compared without their signs", "o->key < least->key", "(uint32_t)o->key < (uint32_t)least->key"),
  edit(
    "the later candidate wins a tie",
    "o->key < least->key",
    "(o->key ^ ((1 << b->number_bits) - 1)) < (least->key ^ ((1 << b->number_bits) - 1))",
  ),
  truncated("an image in 16 bits", IMAGE),
  ...halves("a 16-bit image's", IMAGE, (rule) => `g[j] = round_entry_${rule}(inner(columns->a[j], d, tx), 15)`),
  ...whole("a direction's own part", "own = shift_down(inner(d, g, tx).re * b->z, 16)"),
  edit("a real cross of 0 takes turn 0", "c.re < 0 ? 1", "c.re <= 0 ? 1"),
  edit("an imaginary cross of 0 takes turn 3", "c.im < 0 ? 1", "c.im <= 0 ? 1"),
  edit("the imaginary turns are swapped", "im_sign > 0 ? 3 : 1", "im_sign > 0 ? 1 : 3"),
  edit(
    "a term is rounded before its turn",
    PART,
    "times_j_to(times_real(d[m], b->z, 15), quarters_of(b->stage, choice))",
  ),
  edit(
    "a term in 16 bits is truncated",
    PART,
    `round_entry_floored(times(times_j_to(d[m], quarters_of(b->stage, choice)), (ref_entry){b->z, 0}), 15)`,
  ),
  edit("an energy is carried along", "p.e = energy(p.w, codebook->tx);", "p.e += b->z * b->z;"),
  ...whole("an excess", "2 * shift_down(taken.v * b->z, 15)"),
  edit("an excess keeps its last bit", "2 * shift_down(taken.v * b->z, 15)", "shift_down(taken.v * b->z, 14)"),
  edit("the first survivor wins", WINNER, "0"),
  edit("the least value wins", WINNER, "p->v < winner->v"),
  within("the last of equal ratios wins", WINNER, " < ", " <= "),
  within("one survivor fewer is kept", KEPT, ": width", ": width > 1 ? width - 1 : 1"),
  edit("at most 32 survivors are kept", KEPT, "(int)between(b.offered, 1, between(width, 1, 32));"),
];
