// The types of every scheme's codebook and options, as the library offers them.

import type { Codebook } from "../codebook/codebook.js";
import type { NrCarrierCodebook } from "./nr/carrier-codebook.js";
import type { NrSearchOptions } from "./nr/options.js";
import type { StagedCodebook } from "./staged/codebook.js";
import type { StagedSearchOptions } from "./staged/options.js";

/** Those that give one codeword for each index or report. */
export type PlainCodebook = Codebook | StagedCodebook;
export type AnyCodebook = PlainCodebook | NrCarrierCodebook;

/** Those whose decisions have a `report`, and no `index`. */
export type ReportingCodebook = StagedCodebook | NrCarrierCodebook;

export interface SearchOptions extends StagedSearchOptions, NrSearchOptions {}
