// What is checked against a vector set, and a module with our ABI as such a port.

import { GROUP_SIZE } from "../codebook/cone-tree.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import type { Storage } from "../mobile/stored-codebook.js";
import type { Case } from "./cases.js";
import { runCase, STAGES } from "./vector-set.js";

/** A word that the port left unknown, x or z in Verilog, is NaN. */
export type PortWords = Partial<Record<string, ArrayLike<number>>>;

export interface Port<AnyCase = Case> {
  name: string;
  stages: readonly string[];
  /** Undefined where the case does not apply to it. */
  run(testCase: AnyCase, number: number): PortWords | undefined;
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
