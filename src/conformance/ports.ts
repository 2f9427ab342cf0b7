// What is checked against a vector set: a port's output files, or a module with our ABI.

import { join } from "node:path";
import { GROUP_SIZE } from "../codebook/cone-tree.js";
import { onFile, readBytes, statOf } from "../formats/files.js";
import { parseHex } from "../formats/hex.js";
import { InputError } from "../input-error.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import type { Storage } from "../mobile/stored-codebook.js";
import type { Case } from "./cases.js";
import { IncompleteSet } from "./signal-files.js";
import { runCase, type SetOf, STAGES } from "./vector-set.js";

/** A word that the port left unknown, x or z in Verilog, is NaN. */
export type PortWords = Partial<Record<string, ArrayLike<number>>>;

export interface Port<AnyCase = Case> {
  name: string;
  stages: readonly string[];
  /** Undefined where the case does not apply to it. */
  run(testCase: AnyCase, number: number): PortWords | undefined;
}

/** The .hex files in a folder. Those of `required` must be there; by default, every one of the set's `outputs`. */
export function filePort<AnyCase>(
  folder: string,
  { expected }: SetOf<AnyCase>,
  all: readonly string[],
  outputs: string[],
  required?: string[],
): Port<AnyCase> {
  if (!statOf(folder)?.isDirectory())
    throw new InputError(`${folder}: no such folder; name the one that holds the port's .hex files`);
  const pathOf = (stage: string): string => join(folder, `${stage}.hex`);
  const missing = (required ?? outputs).filter((stage) => !statOf(pathOf(stage)));
  if (missing.length > 0)
    throw new IncompleteSet(`${folder} lacks ${missing.map((stage) => `${stage}.hex`).join(", ")}`);
  const stages = all.filter((stage) => required?.includes(stage) ?? statOf(pathOf(stage)));
  const byCase: PortWords[] = expected.map(() => ({}));
  for (const stage of stages) {
    const bytes = readBytes(pathOf(stage));
    const words = onFile(pathOf(stage), () => parseHex(bytes));
    let at = 0;
    for (const [number, ofCase] of expected.entries()) {
      const end = at + ofCase[stage].length;
      if (end > words.length)
        throw new IncompleteSet(`${pathOf(stage)} ends after ${words.length} words, in case ${number}`);
      byCase[number][stage] = words.slice(at, end);
      at = end;
    }
    if (at < words.length) throw new IncompleteSet(`${pathOf(stage)} has ${words.length} words, and the set has ${at}`);
  }
  return { name: folder, stages, run: (_, number) => byCase[number] };
}

/** The kernel with each way of holding a codebook. Only "generated" uses the seed, so a fault in the generator shows there. */
export function kernelPorts(name: string, kernel: HarnessKernel, stages: readonly string[] = STAGES): Port[] {
  const portWith = (storage: Storage, applies: (testCase: Case) => boolean): Port => ({
    name: `${name}, ${storage} codebook`,
    stages,
    run(testCase) {
      if (!applies(testCase)) return undefined;
      const codebook = storage === "generated" ? testCase.codebook : { ...testCase.codebook, seed: undefined };
      return runCase(kernel.mobile(codebook, { rx: testCase.rx, storage }), testCase);
    },
  });
  return [
    portWith("stored", () => true),
    portWith("indexed", ({ codebook }) => codebook.size >= GROUP_SIZE),
    portWith("generated", ({ codebook }) => codebook.seed !== undefined),
  ];
}
