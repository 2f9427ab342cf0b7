// A port's outputs, as the .hex files that it wrote.

import { join } from "node:path";
import { InputError } from "../../input-error.js";
import { onFile, readBytes, statOf } from "../../io/files.js";
import { parseHex } from "../../io/hex.js";
import type { Port, PortWords } from "./check.js";
import { IncompleteSet, outputsOf, type VectorSet } from "./pipeline.js";

/** The .hex files in a folder. Those of `required` must be there; by default, every one of the set's outputs. */
export function filePort(folder: string, { kind, expected }: VectorSet, required?: string[]): Port {
  if (!statOf(folder)?.isDirectory())
    throw new InputError(`${folder}: no such folder; name the one that holds the port's .hex files`);
  const pathOf = (stage: string): string => join(folder, `${stage}.hex`);
  const missing = (required ?? outputsOf(kind)).filter((stage) => !statOf(pathOf(stage)));
  if (missing.length > 0)
    throw new IncompleteSet(`${folder} lacks ${missing.map((stage) => `${stage}.hex`).join(", ")}`);
  const stages = kind.stages.filter((stage) => required?.includes(stage) ?? statOf(pathOf(stage)));
  const byCase: PortWords[] = expected.map(() => ({}));
  let wrongLength: string | undefined;
  for (const stage of stages) {
    const bytes = readBytes(pathOf(stage));
    const words = onFile(pathOf(stage), () => parseHex(bytes));
    let at = 0;
    for (const [number, ofCase] of expected.entries()) {
      const end = at + ofCase[stage].length;
      if (end > words.length) wrongLength ??= `${pathOf(stage)} ends after ${words.length} words, in case ${number}`;
      byCase[number][stage] = words.slice(at, end);
      at = end;
    }
    if (at < words.length) wrongLength ??= `${pathOf(stage)} has ${words.length} words, and the set has ${at}`;
  }
  return { name: folder, stages, wrongLength, run: (_, number) => byCase[number] };
}
