// From a codebook's name, or the path of its file, to the codebook.

import type { AnyCodebook } from "../codebook/feedback.js";
import { seededCodebook } from "../codebook/seeded.js";
import { stagedCodebook } from "../codebook/staged.js";
import { lteCodebook, nrCodebook } from "../codebook/standard.js";
import { checkInteger, InputError } from "../input-error.js";
import { checkTx, DEFAULT_TX, defaultRx, MAX_CODEBOOK_BITS } from "../limits.js";
import { checkCodebookFits } from "../mobile/mobile.js";
import { type CodebookFileOptions, readCodebookFile } from "./codebook-file.js";
import { statOf } from "./files.js";

export const SPEC_FORMS = "rvq:B[:SEED], staged:B[:SEED], lte, nr:N1xN2, or a file";

export interface CodebookOptions extends CodebookFileOptions {
  /** N, which sets a staged codebook's default rank. */
  rx?: number;
  codebookRank?: number;
}

export interface OpenedCodebook {
  codebook: AnyCodebook;
  /** For a file: how it was read, and what may be wrong with that reading. */
  summary?: string;
  doubts?: string[];
}

export function isCodebookName(spec: string): boolean {
  return /^((rvq|staged):\d+(:\d+)?|nr:\d+x\d+|lte)$/i.test(spec);
}

function namedCodebook(
  spec: string,
  { tx = DEFAULT_TX, rx = defaultRx(tx), codebookRank }: CodebookOptions,
): AnyCodebook {
  const [family, ...numbers] = spec.toLowerCase().split(/[:x]/);
  const [first, second] = numbers.map(Number);
  if (family === "lte") return lteCodebook(tx);
  if (family === "nr") return nrCodebook(first, second);
  if (family === "staged") return stagedCodebook({ tx, rx, bits: first, rank: codebookRank, seed: second });
  checkInteger("B in rvq:B", first, 0, MAX_CODEBOOK_BITS);
  return seededCodebook(tx, 2 ** first, second);
}

export async function openCodebookSpec(spec: string, options: CodebookOptions): Promise<OpenedCodebook> {
  if (options.tx !== undefined) checkTx(options.tx);
  if (isCodebookName(spec)) {
    const codebook = namedCodebook(spec, options);
    checkCodebookFits(codebook, options.tx ?? codebook.tx);
    return { codebook };
  }
  if (!statOf(spec)) throw new InputError(`the codebook ${spec} is no file and no known name; give ${SPEC_FORMS}`);
  return readCodebookFile(spec, options);
}
