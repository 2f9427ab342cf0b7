// Builds the reference port, with or without a planted mistake, and runs it on a vector set.

import { execFile } from "node:child_process";
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { functionsOf, placesOf, tokensOf } from "./c-edits.js";

const run = promisify(execFile);

export const SOURCES = readdirSync("src/reference").map((file) => {
  const text = readFileSync(join("src/reference", file), "utf8");
  return { file, text, tokens: tokensOf(text) };
});
const UNITS = SOURCES.map(({ file }) => file).filter((file) => file.endsWith(".c"));

/** The port compares each word with the set's, and stops at the first that differs. It gets the stages as "a,b,". */
const DIFFERS = 1;
const JUDGE = [
  {
    right: `fprintf(file_of(stage, output_folder, "w"), "%08lx\\n", (unsigned long)(uint32_t)word);`,
    wrong: `uint32_t expected;
      const char *at = output_folder;
      while (*at && (strncmp(at, stage, strlen(stage)) || at[strlen(stage)] != ',')) at = strchr(at, ',') + 1;
      if (*at && (!get(stage, &expected) || expected != (uint32_t)word)) exit(${DIFFERS});`,
  },
  {
    right: "return fflush(NULL) == 0 ? 0 : 2;",
    wrong: `uint32_t more;
      for (char *stage = strtok(argv[2], ","); stage; stage = strtok(NULL, ",")) if (get(stage, &more)) return ${DIFFERS};
      return 0;`,
  },
];

/** Where a mistake goes: the file, the span, and the function around it. */
export function placeOf({ name, right, place }) {
  if (place) return place;
  const places = SOURCES.flatMap((source) => placesOf(source, right).map((span) => ({ source, ...span })));
  if (places.length !== 1) throw new Error(`"${name ?? right}" matches ${places.length} places of the port`);
  const [{ source, start, end }] = places;
  const caller = functionsOf(source).find((body) => body.start < end && start < body.end)?.name;
  return { file: source.file, start, end, caller };
}

const placed = (edit) => ({ ...placeOf(edit), wrong: edit.wrong });
const JUDGING = JUDGE.map(placed);

function writeSources(folder, edits) {
  for (const { file, text } of SOURCES) {
    const lastFirst = edits.filter((edit) => edit.file === file).sort((a, b) => b.start - a.start);
    const edited = lastFirst.reduce((all, { start, end, wrong }) => all.slice(0, start) + wrong + all.slice(end), text);
    writeFileSync(join(folder, file), edited);
  }
  copyFileSync("tests/support/planted.h", join(folder, "planted.h"));
}

/** A mistake in operators.h may use the helpers too, so they are declared before it. */
const DECLARATIONS = `#include "qbc_reference.h"
#define DECLARE(rule) static inline int64_t rule(int64_t, int); \\
  static inline ref_entry round_entry_##rule(ref_wide, int);
DECLARE(floored) DECLARE(away) DECLARE(downward) DECLARE(to_even)
static inline int64_t round_divide(int64_t, int64_t);
#include "planted.h"
`;

async function compile(cwd, units, ...args) {
  writeFileSync(join(cwd, "all.c"), DECLARATIONS + units.map((unit) => `#include "${unit}"\n`).join(""));
  await run("gcc", ["-fwrapv", "-Werror=implicit-function-declaration", "all.c", ...args], { cwd });
}

/** Holds each unit as it is, compiled once. Most mistakes then compile one file. */
export class Ports {
  root = mkdtempSync(join(tmpdir(), "qbc-port-"));
  objects = undefined;

  async compileUnits() {
    writeSources(this.root, JUDGING);
    for (const unit of UNITS) await compile(this.root, [unit], "-O2", "-c", "-o", `${unit}.o`);
  }

  async build(cwd, mistake) {
    this.objects ??= this.compileUnits();
    await this.objects;
    const edits = mistake ? [placed(mistake)] : [];
    const changed = UNITS.filter((unit) => edits.some(({ file }) => file === unit || file.endsWith(".h")));
    const others = UNITS.filter((unit) => !changed.includes(unit)).map((unit) => join(this.root, `${unit}.o`));
    writeSources(cwd, [...JUDGING, ...edits]);
    await compile(cwd, changed, "-Og", ...others, "-o", "port");
  }

  /**
   * For each set, whether the port gives the words of `stages`. A port that crashes or runs out of time has not been
   * judged by them, so that is an error.
   */
  async passes(mistake, sets, stages, timeout = 150_000) {
    const cwd = mkdtempSync(join(this.root, "mistake-"));
    try {
      await this.build(cwd, mistake);
      const verdicts = [];
      for (const set of sets) {
        const error = await run(join(cwd, "port"), [set, `${stages},`], { cwd, timeout }).then(
          () => undefined,
          (thrown) => thrown,
        );
        if (error?.killed) throw new Error(`the port did not finish ${set} in ${timeout} ms`);
        if (error && error.code !== DIFFERS)
          throw new Error(`the port crashed on ${set}: ${error.signal ?? error.stderr}`);
        verdicts.push(!error);
      }
      return verdicts;
    } finally {
      rmSync(cwd, { recursive: true, force: true });
    }
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true });
  }
}
