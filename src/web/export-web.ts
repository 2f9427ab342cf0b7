// The page that `qbc export --format web` writes: the built template, with vectors and a codebook put in.

import { readFileSync } from "node:fs";
import { buildProduct, packageFacts } from "../build-products.js";
import { isStaged } from "../codebook/feedback.js";
import { makeCases } from "../conformance/cases.js";
import { makeEdgeCases } from "../conformance/edge-cases.js";
import { type FormKind, makeFormCases } from "../conformance/form-cases.js";
import { type FormSet, modelledFormSet } from "../conformance/form-stages.js";
import { modelledSet } from "../conformance/vector-set.js";
import type { Deployment } from "../firmware/deployment.js";
import { checkOutput, readBytes, statOf } from "../formats/files.js";
import { InputError } from "../input-error.js";
import type { HarnessKernel } from "../mobile/kernel.js";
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
  { codebook, rx, storage, mobile }: Deployment,
  onProgress?: (share: number) => void,
): string {
  if (!isStaged(codebook) && codebook.size * codebook.tx > MAX_PAGE_ENTRIES)
    throw new InputError(
      `codebook ${codebook.name} is over 4 MiB, too large for a page; use a smaller or a staged one`,
    );
  const request = { seed: 1, randomCases: 24 };
  const formSet = (kind: FormKind): FormSet => modelledFormSet(kind, makeFormCases({ ...request, kind, subband: 4 }));
  const flat = modelledSet([...makeCases(request), ...makeEdgeCases(request, kernel).cases], onProgress);
  const options = storage === "staged" ? { rx, width: mobile.width } : { rx, storage };
  const data = encodePageData({
    sets: { flat, staged: formSet("staged"), subband: formSet("subband") },
    codebook,
    options,
  });
  return readFileSync(buildProduct("firmware/web/page.html"), "utf8")
    .replace("@version", packageFacts().version)
    .replace("@data", () => data);
}
