// Builds the reference port, with or without a planted mistake, and runs it on a vector set.

import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { HELPERS } from "../conformance/mistakes.js";

const run = promisify(execFile);
const SOURCES = readdirSync("docs/port").map((name) => [name, readFileSync(join("docs/port", name), "utf8")]);

function withMistake({ name, right, wrong }) {
  const places = SOURCES.reduce((count, [, text]) => count + text.split(right).length - 1, 0);
  if (places !== 1) throw new Error(`"${name}" matches ${places} places of the port`);
  const anchor = "/* sum + a * b, exactly.";
  return SOURCES.map(([file, text]) => [file, text.replace(right, () => wrong).replace(anchor, HELPERS + anchor)]);
}

/**
 * For each set, whether the port gives its outputs. A port that crashes does not.
 * `outputs` are the files that a real port must write; the intermediate stages are not looked at.
 */
export async function passes(mistake, sets, outputs) {
  const cwd = mkdtempSync(join(tmpdir(), "qbc-port-"));
  try {
    const sources = mistake ? withMistake(mistake) : SOURCES;
    for (const [name, text] of sources) writeFileSync(join(cwd, name), text);
    const units = sources.filter(([name]) => name.endsWith(".c")).map(([name]) => `#include "${name}"\n`);
    writeFileSync(join(cwd, "all.c"), units.join(""));
    await run("gcc", ["-Og", "-w", "-fwrapv", "all.c", "-o", "port"], { cwd });
    mkdirSync(join(cwd, "out"));
    const verdicts = [];
    for (const set of sets) {
      const ran = await run(join(cwd, "port"), [set, "out"], { cwd, timeout: 60_000 }).catch(() => undefined);
      const isSame = (stage) =>
        readFileSync(join(cwd, "out", `${stage}.hex`)).equals(readFileSync(join(set, `${stage}.hex`)));
      verdicts.push(ran !== undefined && outputs.every(isSame));
    }
    return verdicts;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
