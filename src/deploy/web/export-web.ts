// The page that `qbc export --format web` writes: the built template, with vectors and a codebook put in.

import { readFileSync } from "node:fs";
import { buildProduct, packageFacts } from "../../build-products.js";
import { InputError } from "../../input-error.js";
import { checkOutput, readBytes, statOf } from "../../io/files.js";
import { bitTrueModel } from "../../mobile/bit-true.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import { FLAT_SET } from "../../schemes/listed/vectors/kind.js";
import { STORAGES } from "../../schemes/scheme.js";
import { KINDS } from "../../verify/vectors/kinds/kinds.js";
import { makeSet, shownByModules, signalsOf } from "../../verify/vectors/pipeline.js";
import type { Deployment } from "../deployment.js";
import { testChannels, testedDecisions } from "../self-test/answers.js";
import { answerWords, configurationOf } from "./configuration.js";
import { encodePageData } from "./protocol.js";

const SIGNATURE = '<meta name="generator" content="qbc export">';
/** 4 MiB of codewords. A phone must decode them, and build their tree. */
const MAX_PAGE_ENTRIES = 2 ** 20;

/** Refuses a place that cannot be written, or that holds a page of the user's own. */
export function checkPage(path: string, inputs: (string | undefined)[], force = false): void {
  checkOutput(path, inputs);
  if (!force && statOf(path) && !readBytes(path).includes(SIGNATURE))
    throw new InputError(
      `${path} is not a page that this command wrote; choose another name, or replace it with --force`,
    );
}

export function exportWeb(
  kernel: HarnessKernel,
  { scheme, codebook, rx, storage }: Deployment,
  onProgress?: (share: number) => void,
): string {
  if ((scheme.contents.list?.size ?? 0) * codebook.tx > MAX_PAGE_ENTRIES)
    throw new InputError(
      `codebook ${codebook.name} is over 4 MiB, too large for a page; use a smaller or a staged one`,
    );
  // The edge cases of the other kinds are long, and would make the page too large for a phone.
  const sets = Object.values(KINDS).map((kind, i, { length }) => {
    const request = { seed: 1, randomCases: 24, kernel: kind === FLAT_SET ? kernel : undefined };
    const set = makeSet(kind, request, (share) => onProgress?.((i + share) / length));
    return [kind.name, signalsOf({ ...set, kind: shownByModules(kind) })];
  });
  const options = { rx, ...scheme.options, storage: STORAGES.find((each) => each === storage) };
  const channels = testChannels(codebook.tx, rx, testedDecisions(scheme) * scheme.grid.subbandsPerReport);
  const data = encodePageData({
    sets: Object.fromEntries(sets),
    codebook: scheme.contents.save(true),
    options,
    configuration: configurationOf(scheme, rx, storage),
    channels,
    answers: answerWords(bitTrueModel(codebook, scheme.options), scheme, channels),
  });
  return readFileSync(buildProduct("firmware/web/page.html"), "utf8")
    .replace("@version", packageFacts().version)
    .replace("@data", () => data);
}
