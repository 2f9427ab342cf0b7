// The list of schemes. A new one is a folder beside this file, and an entry here.

import type { Codebook } from "../codebook/codebook.js";
import { checkObject, InputError } from "../input-error.js";
import { LISTED } from "./listed/scheme.js";
import { NR_ETYPE2, NR_TYPE1, type NrCarrierCodebook } from "./nr/scheme.js";
import type { Family, SavedCodebook, Scheme, SearchOptions } from "./scheme.js";
import type { StagedCodebook } from "./staged/codebook.js";
import { STAGED } from "./staged/scheme.js";

/** Those that give one codeword for each index or report. */
export type PlainCodebook = Codebook | StagedCodebook;
export type AnyCodebook = PlainCodebook | NrCarrierCodebook;

/** A codebook belongs to the first family that owns it. Any object that gives codewords is a list, so that comes last. */
export const FAMILIES: Family[] = [NR_ETYPE2, NR_TYPE1, STAGED, LISTED];

export function familyOfName(name: string): Family | undefined {
  return FAMILIES.find(({ names }) => names.test(name.toLowerCase()));
}

export function familyOf(codebook: AnyCodebook): Family {
  const family = typeof codebook === "object" && codebook !== null && FAMILIES.find((each) => each.owns(codebook));
  if (!family)
    throw new InputError("a mobile needs a codebook; make one with seededCodebook, stagedCodebook or the like");
  return family;
}

/** The names of the options that other families take, and this codebook does not. */
export function foreignOptions(codebook: AnyCodebook): string[] {
  const own = familyOf(codebook).options;
  return [...new Set(FAMILIES.flatMap(({ options }) => options))].filter((name) => !own.includes(name));
}

/** Refuses a value that no codebook would take, whether or not this run has one that takes the option. */
export function checkSearchOptions(options: SearchOptions): void {
  for (const family of FAMILIES) family.checkOptions?.(options);
}

/** The codebook's scheme, once it and the options are known to be good. */
export function schemeOf(codebook: AnyCodebook, options: SearchOptions = {}): Scheme {
  checkObject("a mobile's options", options, "{ rx: 2 }");
  const scheme = familyOf(codebook).schemeOf(codebook, options);
  if (options.width !== undefined && scheme.options.width === undefined)
    throw new InputError(`only a staged codebook has a width, and ${codebook.name} is searched whole; drop it`);
  if (options.precision !== undefined && !scheme.options.width)
    throw new InputError(`only a staged codebook has a precision, and ${codebook.name} has one search; drop it`);
  if (options.shifts !== undefined && scheme.options.shifts === undefined)
    throw new InputError(`only enhanced Type II has shifts, and ${codebook.name} has none; drop them`);
  return scheme;
}

export function restoreCodebook(saved: SavedCodebook): AnyCodebook {
  const family = FAMILIES.find(({ name }) => name === saved.family);
  if (!family) throw new Error(`no family of codebooks is named ${saved.family}`);
  return family.restore(saved);
}

/** The scheme's list of codewords. `purpose` says what needs one. */
export function listOf({ list, codebook }: Scheme, purpose: string): Codebook {
  if (!list) throw new InputError(`${codebook.name} has no list of codewords, and ${purpose}`);
  return list;
}
