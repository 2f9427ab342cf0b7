// Runs the docs' examples, in a folder that has the package and two small files of channels.

import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, FIXTURES, lacks, onPath, scratch, succeed } from "../support/system.js";

const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => join("docs", name)),
];
const SYSTEM_PROGRAMS = ["cc ", "iverilog"];

function project() {
  const cwd = scratch();
  mkdirSync(join(cwd, "node_modules", ".bin"), { recursive: true });
  symlinkSync(resolve("."), join(cwd, "node_modules", "qbc-wasm"));
  symlinkSync(CLI, join(cwd, "node_modules", ".bin", "qbc"));
  cpSync("docs", cwd, { recursive: true });
  cpSync(join(FIXTURES, "complex64.npy"), join(cwd, "channels.npy"));
  cpSync(join(FIXTURES, "v7.mat"), join(cwd, "channels.mat"));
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
  const needed = SYSTEM_PROGRAMS.filter((program) => script.includes(program));
  if (script) {
    test.skipIf(lacks(needed.every((program) => onPath(program.trim()))))(
      ["its commands run", ...needed].join(", with "),
      () => {
        // Without "npx", which would look for a package of that name if the link were broken.
        expect(succeed("bash", ["-ec", script.replaceAll("npx ", "")], project())).not.toContain("FAIL");
      },
    );
  }

  const links = [...text.matchAll(/\]\(([^)#]*)(?:#([^)]*))?\)/g)];
  if (links.length > 0) {
    test("its links lead somewhere", () => {
      const broken = links.filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
      });
      expect(broken.map(([link]) => link)).toEqual([]);
    });
  }
});
