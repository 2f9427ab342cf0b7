// From the feedback in a results file to its codewords, as an access point would decode it.

import { InputError } from "../input-error.js";
import type { Vector } from "../math/vector.js";
import type { Scheme } from "../schemes/scheme.js";
import { familyOfName } from "../schemes/schemes.js";
import { codebookFacts, codebookId, isSameId } from "./codebook-id.js";
import type { CodebookFacts, FeedbackEntry, FeedbackFile } from "./feedback-file.js";
import { onFile } from "./files.js";
import { indexColumns } from "./writers/decision-results.js";

/** Refuses a codebook that is not the one with which the file was decided. Returns false where the file cannot tell. */
export function checkFeedbackFits(path: string, { field, facts }: FeedbackFile, scheme: Scheme): boolean {
  const refuse = (cause: string): never => {
    throw new InputError(`${path} ${cause}; give the codebook that qbc combine used`);
  };
  const { name, tx } = scheme.codebook;
  if (field !== scheme.format.field)
    refuse(`holds ${field === "index" ? "indices" : "reports"}, which ${name} does not take`);
  if (facts.codebookId !== undefined) {
    const own = codebookId(scheme);
    return (
      isSameId(facts.codebookId, own) ||
      refuse(`was decided with the codebook ${facts.codebookId}, and this one is ${own}`)
    );
  }
  const areNamed = [facts.codebook, name].every((each) => familyOfName(String(each)));
  for (const [fact, own] of Object.entries({ tx, ...codebookFacts(scheme), ...(areNamed && { codebook: name }) })) {
    const stated = facts[fact as keyof CodebookFacts] ?? own;
    if (stated !== own) refuse(`has ${fact} ${stated}, and this codebook ${own}`);
  }
  return areNamed;
}

/** A file gives a standard's report twice: whole, and as the standard's indices. An edit of one alone is refused. */
function decodeEntry({ report, stated }: FeedbackEntry, scheme: Scheme): Vector[] {
  const codewords = scheme.format.codewords(report);
  for (const column of indexColumns(scheme, [report])) {
    const meant = JSON.stringify([...column.values]);
    const other = stated(column).find((values) => JSON.stringify(values) !== meant);
    if (other)
      throw new InputError(
        `its ${column.name} is ${JSON.stringify(other)}, and its ${scheme.format.field} says ${meant}; only the ${scheme.format.field} is decoded, so edit both or remove ${column.within ?? column.name}`,
      );
  }
  return codewords;
}

/** The codewords of a file's reports. A report for a whole carrier adds an axis, for its subbands. */
export function decodeFeedback(
  path: string,
  { entries, shape }: FeedbackFile,
  scheme: Scheme,
): { values: Float64Array; shape: number[] } {
  const length = 2 * scheme.codebook.tx;
  const values = new Float64Array(length * scheme.grid.subbandsPerReport * entries.length);
  for (const [i, entry] of entries.entries()) {
    const codewords = onFile(`${path}: ${entry.name}`, () => decodeEntry(entry, scheme));
    for (const [s, codeword] of codewords.entries())
      values.set(codeword, length * (i * scheme.grid.subbandsPerReport + s));
  }
  return { values, shape: scheme.grid.subbandsPerReport > 1 ? [...shape, scheme.grid.subbandsPerReport] : shape };
}
