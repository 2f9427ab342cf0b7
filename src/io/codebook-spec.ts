// From a codebook's name, or the path of its file, to the codebook.

import { InputError } from "../input-error.js";
import { checkTx, DEFAULT_TX, defaultRx } from "../limits.js";
import { checkCodebookFits } from "../mobile/mobile.js";
import type { AnyCodebook } from "../schemes/codebooks.js";
import { FAMILIES, familyOfName } from "../schemes/schemes.js";
import { type CodebookFileOptions, readCodebookFile } from "./codebook-file.js";
import { statOf } from "./files.js";

export const SPEC_FORMS = `${FAMILIES.map(({ forms }) => forms)
  .toReversed()
  .join(", ")}, or a file`;

export interface CodebookOptions extends CodebookFileOptions {
  /** N, which sets a staged codebook's default rank. */
  rx?: number;
  codebookRank?: number;
  /** Those of one carrier, for a scheme whose report covers them all. By default 13. */
  subbands?: number;
}

export interface OpenedCodebook {
  codebook: AnyCodebook;
  /** For a file: how it was read, and what may be wrong with that reading. */
  summary?: string;
  warnings?: string[];
}

export async function openCodebookSpec(spec: string, options: CodebookOptions): Promise<OpenedCodebook> {
  if (options.tx !== undefined) checkTx(options.tx);
  const family = familyOfName(spec);
  if (family) {
    const { tx = DEFAULT_TX, rx = defaultRx(tx), codebookRank, subbands } = options;
    const codebook = family.open(spec.toLowerCase(), { tx, rx, codebookRank, subbands });
    checkCodebookFits(codebook, options.tx ?? codebook.tx);
    return { codebook };
  }
  if (!statOf(spec)) throw new InputError(`the codebook ${spec} is no file and no known name; give ${SPEC_FORMS}`);
  return readCodebookFile(spec, options);
}
