// The list of schemes. A new one is a folder beside this file, and an entry here.

import type { Codebook } from "../codebook/codebook.js";
import { checkObject, InputError } from "../input-error.js";
import { checkOptions, type OptionRow } from "../options/option.js";
import type { AnyCodebook, SearchOptions } from "./codebooks.js";
import { LISTED } from "./listed/scheme.js";
import { NR_ETYPE2, NR_TYPE1 } from "./nr/scheme.js";
import type { Family, SavedCodebook, Scheme } from "./scheme.js";
import { STAGED } from "./staged/scheme.js";

/**
 * A codebook belongs to the first family that owns it. Any object that gives codewords is a list, so that comes last.
 */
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

export function schemeOptions(): OptionRow[] {
  return [...new Set(FAMILIES.toReversed().flatMap(({ options }) => options))];
}

/** The scheme for those of the options that it takes. Another codebook of the same run may take the others. */
export function schemeAmongOthers(codebook: AnyCodebook, options: SearchOptions): Scheme {
  checkObject("a mobile's options", options, "{ rx: 2 }");
  const family = familyOf(codebook);
  checkOptions(family.options, options);
  return family.schemeOf(codebook, options);
}

/** The same, where an option of another scheme's search is an error. */
export function schemeOf(codebook: AnyCodebook, options: SearchOptions = {}): Scheme {
  const scheme = schemeAmongOthers(codebook, options);
  const own = familyOf(codebook).options;
  for (const row of schemeOptions()) {
    if (!row.elsewhere || own.includes(row) || options[row.name as keyof SearchOptions] === undefined) continue;
    throw new InputError(row.elsewhere(codebook.name));
  }
  return scheme;
}

export function restoreCodebook(saved: SavedCodebook): AnyCodebook {
  const family = FAMILIES.find(({ name }) => name === saved.family);
  if (!family) throw new Error(`no family of codebooks is named ${saved.family}`);
  return family.restore(saved);
}

/** The scheme's list of codewords. `purpose` says what needs one. */
export function listOf({ contents: { list }, codebook }: Scheme, purpose: string): Codebook {
  if (!list) throw new InputError(`${codebook.name} has no list of codewords, and ${purpose}`);
  return list;
}
