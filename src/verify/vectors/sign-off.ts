// Checks a port against a vector set on disk.

import { checkChoice, InputError } from "../../input-error.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import { FLAT_SET } from "../../schemes/listed/vectors/kind.js";
import { TOLERANCE_STAGES, type Tolerance, tolerantJudge } from "../../schemes/listed/vectors/tolerance.js";
import { checkPort, kernelPorts, type PortReport } from "./check.js";
import { filePort } from "./file-port.js";
import type { VectorSet } from "./pipeline.js";

export interface CheckRequest {
  /** The folder of a port's output files; or else kernels, by their names. */
  port: string | [name: string, kernel: HarnessKernel][];
  stages?: string[];
  tolerance?: Tolerance;
}

export function checkSet(set: VectorSet, { port, stages: wanted, tolerance }: CheckRequest): PortReport[] {
  const { kind } = set;
  if (tolerance && kind !== FLAT_SET)
    throw new InputError(`a ${kind.name} set is checked at the exact level alone; drop --level`);
  const all = tolerance ? TOLERANCE_STAGES : kind.stages;
  for (const stage of wanted ?? []) checkChoice("stage", stage, all);
  const stages = (wanted ?? tolerance) && all.filter((stage) => wanted?.includes(stage) ?? true);
  const ports =
    typeof port === "string"
      ? [filePort(port, set, stages)]
      : port.flatMap(([name, kernel]) => kernelPorts(kind, name, kernel, stages));
  if (ports.some((each) => each.stages.length === 0))
    throw new InputError(`a module does not show ${wanted}; name an output in --stages`);
  return ports
    .map((each) => checkPort(set, each, tolerance && tolerantJudge(tolerance)))
    .filter(({ cases }) => cases > 0);
}
