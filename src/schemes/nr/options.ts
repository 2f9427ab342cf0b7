// The options that the NR reports take.

import { type OptionRow, whole } from "../../options/option.js";

export const DEFAULT_SHIFTS = 4;
export const MAX_SHIFTS = 16;

/** Those of a carrier of 20 MHz at 30 kHz, where nothing else says how many there are. */
export const USUAL_SUBBANDS = 13;

export interface NrSearchOptions {
  /** For enhanced Type II: how many delays within one tap the search tries, from 1 to 16. By default 4. */
  shifts?: number;
}

export const SHIFTS: OptionRow = {
  name: "shifts",
  noun: "the number of shifts",
  value: "n",
  type: whole(1, MAX_SHIFTS),
  help: "delays that an enhanced Type II search tries",
  usually: DEFAULT_SHIFTS,
  elsewhere: (name) => `only enhanced Type II has shifts, and ${name} has none; drop them`,
};

export const SUBBANDS: OptionRow = {
  name: "subbands",
  noun: "the number of subbands",
  value: "N3",
  type: whole(1),
  help: "of an NR report, where no carrier says",
  usually: USUAL_SUBBANDS,
};
