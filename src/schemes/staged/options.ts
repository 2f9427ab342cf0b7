// The options that a staged codebook takes.

import { eitherNumber, NUMBER, type OptionRow, whole } from "../../options/option.js";
import { DEFAULT_WIDTH, MAX_WIDTH } from "./codebook.js";

export const DEFAULT_PRECISION = 32;

export interface StagedSearchOptions {
  /** For a staged codebook: how many partial sums the search keeps, from 1 to 64. By default 8. */
  width?: number;
  /** For a staged codebook: the bits of the search's words, 32 or 16. By default 32. */
  precision?: number;
}

export const STAGED_SEARCH_OPTIONS: OptionRow[] = [
  {
    name: "width",
    noun: "the width",
    value: "K",
    type: whole(1, MAX_WIDTH),
    help: "partial sums that a staged search keeps",
    usually: DEFAULT_WIDTH,
    elsewhere: (name) => `only a staged codebook has a width, and ${name} is searched whole; drop it`,
  },
  {
    name: "precision",
    noun: "the precision",
    value: "bits",
    type: eitherNumber(32, 16),
    help: "of a staged search: 32, or 16 for speed",
    usually: DEFAULT_PRECISION,
    isKernelOnly: true,
    elsewhere: (name) => `only a staged codebook has a precision, and ${name} has one search; drop it`,
  },
];

export const CODEBOOK_RANK: OptionRow = {
  name: "codebookRank",
  value: "r",
  type: NUMBER,
  help: "the rank that a staged codebook is made for",
  usually: "N, at most M/2",
};
