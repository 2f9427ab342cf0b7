// Builds the reference port, with or without a planted mistake, and runs it on a vector set.

import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { HELPERS } from "../conformance/mistakes.js";

const run = promisify(execFile);
const SOURCES = readdirSync("src/reference").map((name) => [name, readFileSync(join("src/reference", name), "utf8")]);

function withMistake({ name, right, wrong }) {
  const places = SOURCES.reduce((count, [, text]) => count + text.split(right).length - 1, 0);
  if (places !== 1) throw new Error(`"${name}" matches ${places} places of the port`);
  const anchor = "/* sum + a * b, exactly.";
  return SOURCES.map(([file, text]) => [file, text.replace(right, () => wrong).replace(anchor, HELPERS + anchor)]);
}

/**
 * For each set, whether the port gives its outputs. A port that crashes does not. One that runs out of time has
 * not been judged, so that is an error.
 * `outputs` are the files that a real port must write; the intermediate stages are not looked at.
 */
export async function passes(mistake, sets, outputs, timeout = 150_000) {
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
      const ran = await run(join(cwd, "port"), [set, "out"], { cwd, timeout }).catch((error) => {
        if (error.killed) throw new Error(`the port did not finish ${set} in ${timeout} ms`);
      });
      const isSame = (stage) =>
        readFileSync(join(cwd, "out", `${stage}.hex`)).equals(readFileSync(join(set, `${stage}.hex`)));
      verdicts.push(ran !== undefined && outputs.every(isSame));
    }
    return verdicts;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
