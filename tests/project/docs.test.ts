// Runs the docs' examples, in a folder that has the package.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, findPython, lacks, onPath, SLOW, scratch, succeed } from "../support/system.js";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];
/** What in a script shows that it needs a program. */
const SYSTEM_PROGRAMS = { "cc ": "cc", iverilog: "iverilog", "cortex-m4": "qemu-system-arm", cmake: "cmake" };

function project() {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules", ".bin"), { recursive: true });
  symlinkSync(resolve("."), join(cwd, "node_modules", "qbc-wasm"));
  symlinkSync(CLI, join(cwd, "node_modules", ".bin", "qbc"));
  cpSync("docs", cwd, { recursive: true });
  return { cwd, env: { ...process.env, PATH: join(cwd, "node_modules", ".bin") + delimiter + process.env.PATH } };
}

const anchorsOf = (path) =>
  [...readFileSync(path, "utf8").matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

describe.each(PAGES)("%s", (page) => {
  const text = readFileSync(page, "utf8");

  for (const [, code, output] of text.matchAll(/```js\n([\s\S]*?)```\s+```text\n([\s\S]*?)```/g)) {
    test("its JavaScript prints what it says", () => {
      const options = project();
      writeFileSync(join(options.cwd, "example.mjs"), code);
      expect(succeed(process.execPath, ["example.mjs"], { ...options, env: { NO_COLOR: "1" } })).toBe(output);
    });
  }

  const script = [...text.matchAll(/```sh\n([\s\S]*?)```/g)].map(([, code]) => code).join("");
  const needed = Object.entries(SYSTEM_PROGRAMS).flatMap(([sign, program]) => (script.includes(sign) ? program : []));
  if (script) {
    const [, python, printed] = /```python\n([\s\S]*?)```\s+```text\n([\s\S]*?)```/.exec(text) ?? [];
    test.skipIf(lacks(needed.every((program) => onPath(program)) && (!python || findPython())))(
      ["its commands run", ...needed].join(", with "),
      SLOW,
      () => {
        // Without "npx", which would look for a package of that name if the link were broken.
        const options = project();
        expect(succeed("bash", ["-ec", script.replaceAll("npx ", "")], options)).not.toContain("FAIL");
        if (python) expect(succeed(findPython(), ["-c", python], options)).toBe(printed);
      },
    );
  }

  const links = [...text.matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)];
  if (links.length > 0) {
    test("its links lead somewhere", () => {
      const broken = links.filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        const isBuilt = /^(build|docs.port)\b/.test(target);
        return isBuilt || !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
      });
      expect(broken.map(([link]) => link)).toEqual([]);
    });
  }
});
