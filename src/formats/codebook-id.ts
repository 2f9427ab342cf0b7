// A codebook's identity in a results file, so that the results are never decoded with another codebook.

import { tableFloat } from "../codebook/codebook.js";
import { type AnyCodebook, isStaged } from "../codebook/feedback.js";
import { stagedTable } from "../codebook/staged.js";
import { toQ15 } from "../math/q15.js";
import { isCodebookName } from "./codebook-spec.js";
import { sha256 } from "./folder.js";
import { bytesOf } from "./writers/results.js";

/** Generating more entries than this takes seconds, so a larger seeded codebook is known by its seed. */
const MOST_HASHED_ENTRIES = 2 ** 20;

/** A named codebook has the same content as the file that `qbc codebook --out` writes of it. */
function contentOf(codebook: AnyCodebook): ArrayBufferView {
  if (isStaged(codebook)) return stagedTable(codebook);
  const { tx, size, seed } = codebook;
  if (seed !== undefined && tx * size > MOST_HASHED_ENTRIES) return Uint32Array.of(size, seed);
  return new Int16Array(tableFloat(codebook).map(toQ15));
}

/** Such as rvq:10:7/tx4@5f0c3e91a2b7d648. The part before the @ is for people, and the hash decides. */
export function codebookId(codebook: AnyCodebook): string {
  const { name, tx } = codebook;
  const hash = sha256(Buffer.concat([Buffer.of(tx), bytesOf(contentOf(codebook))])).slice(0, 16);
  return `${isCodebookName(name) ? name : "file"}/tx${tx}${isStaged(codebook) ? `/rank${codebook.rank}` : ""}@${hash}`;
}

export function isSameId(a: string, b: string): boolean {
  return a.split("@").at(-1) === b.split("@").at(-1);
}
