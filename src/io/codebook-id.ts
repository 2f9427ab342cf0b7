// A codebook's identity in a results file, so that the results are never decoded with another codebook.

import type { Scheme } from "../schemes/scheme.js";
import { familyOfName } from "../schemes/schemes.js";
import { sha256 } from "./writers/folder.js";
import { bytesOf } from "./writers/results.js";

/** Such as rvq:10:7/tx4@5f0c3e91a2b7d648. The part before the @ is for people, and the hash decides. */
export function codebookId(scheme: Scheme): string {
  const { name, tx } = scheme.codebook;
  const hash = sha256(Buffer.concat([Buffer.of(tx), bytesOf(scheme.contents.identity())])).slice(0, 16);
  const more = ["rank", "subbands"].map((fact) => (scheme.facts[fact] ? `/${fact}${scheme.facts[fact]}` : "")).join("");
  return `${familyOfName(name) ? name : "file"}/tx${tx}${more}@${hash}`;
}

/** How many subbands one report covers, by the part of an identity that is for people. */
export function subbandsInId(id: string): number {
  return Number(/\/subbands(\d+)/.exec(id)?.[1] ?? 1);
}

export function isSameId(a: string, b: string): boolean {
  return a.split("@").at(-1) === b.split("@").at(-1);
}

/** The scheme's facts as results name them, such as codebookRank. */
export function codebookFacts({ facts }: Scheme): Record<string, number | undefined> {
  return Object.fromEntries(
    Object.entries(facts).map(([name, value]) => [`codebook${name[0].toUpperCase()}${name.slice(1)}`, value]),
  );
}
