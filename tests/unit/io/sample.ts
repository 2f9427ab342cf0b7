import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../../support/system.js";

/** The 40 channels of 2 rx x 3 tx that make_fixtures.py saves, as [re, im] entries. */
export const ENTRIES = Array.from({ length: 240 }, (_, k) => [((k * k) % 101) - 50, ((k * 37) % 89) - 44]);

export function fileOf(name, contents) {
  const path = join(scratch(), name);
  writeFileSync(path, contents);
  return path;
}
