// Mistakes that are made from the port's own text: one for each place where it rounds. None can be forgotten.

import { callsOf } from "../../support/c-edits.js";
import { SOURCES } from "../../support/port.js";

const ROUNDING = ["round_shift", "round_entry", "round_wide", "times_real", "narrow", "unit", "apply"];
const HALVES = { away: "away from zero", to_even: "to even", downward: "down" };

function callsIn(files, names) {
  return SOURCES.filter(({ file }) => files.includes(file)).flatMap((source) =>
    callsOf(source, names).map((call) => ({ ...call, file: source.file })),
  );
}

const byRule = (place, rule, how) => ({
  name: `in ${place.caller}, ${place.call} ${how}`,
  place,
  wrong: `${place.text}_${rule}`,
});

/** Each rounding made a floor, and each floor a rounding. `exact` has the start of each call that loses no bit. */
export function everyRounding(files, exact = []) {
  const roundings = callsIn(files, ROUNDING).map((place) => byRule(place, "floored", "is floored"));
  const floors = callsIn(files, ["shift_down"]).map((place) => byRule(place, "nearest", "is rounded"));
  return [...roundings, ...floors].filter(({ place }) => !exact.some((start) => place.call.startsWith(start)));
}

/** Each other way to round an exact half, in the calls that start so. */
export function halvesIn(files, starts, rules = Object.keys(HALVES)) {
  return starts.flatMap((start) => {
    const places = callsIn(files, ROUNDING).filter(({ call }) => call.startsWith(start));
    if (places.length === 0) throw new Error(`no call starts with ${start}`);
    return places.flatMap((place) => rules.map((rule) => byRule(place, rule, `takes halves ${HALVES[rule]}`)));
  });
}
