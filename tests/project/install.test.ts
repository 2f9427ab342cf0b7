// Real installs, which need the npm registry. .ci/run sets QBC_INSTALL_TESTS.
import { cpSync, lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { FIXTURES, run, SLOW, scratch, succeed } from "../support/system.js";

const QUIET = ["--no-audit", "--no-fund", "--prefer-offline"];

// A user's shell has none of what `npm test` adds. That includes an old npm, which a dependency brings along.
for (const name of Object.keys(process.env))
  if (/^npm_(package_|lifecycle_|command|execpath|config_local_prefix)/.test(name)) delete process.env[name];
process.env.PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.endsWith(join("node_modules", ".bin")))
  .join(delimiter);

/** The sources alone, as a repository of their own. */
function freshClone() {
  const cwd = scratch();
  for (const name of readdirSync("."))
    if (!["node_modules", "build", ".git"].includes(name)) cpSync(name, join(cwd, name), { recursive: true });
  succeed(
    "sh",
    ["-c", "git init -q && git add -A && git -c user.name=test -c user.email=test@example.invalid commit -qm sources"],
    { cwd },
  );
  return cwd;
}

function installed(spec) {
  const cwd = scratch();
  writeFileSync(join(cwd, "package.json"), '{ "private": true, "type": "module" }');
  succeed("npm", ["install", ...QUIET, spec], { cwd, timeout: 400_000 });
  return cwd;
}

const shellOf = (page) =>
  Array.from(readFileSync(page, "utf8").matchAll(/```sh\n([\s\S]*?)```/g), ([, code]) => code).join("");

/** --no keeps npx from looking for a package of that name, were the link broken. */
function followTheDocs(cwd) {
  for (const page of ["README.md", "docs/tutorial.md"])
    expect(succeed("bash", ["-ec", shellOf(page).replaceAll("npx ", "npx --no -- ")], { cwd })).not.toContain("FAIL");
}

describe.skipIf(!process.env.QBC_INSTALL_TESTS)("with the npm registry", { ...SLOW, timeout: 900_000 }, () => {
  test("the file that npm pack writes installs under 60 MB, with every command and with types that need no DOM", () => {
    const packed = scratch();
    succeed("npm", ["pack", "--pack-destination", packed]);
    const cwd = installed(join(packed, readdirSync(packed)[0]));
    const modules = join(cwd, "node_modules");
    const bytes = readdirSync(modules, { recursive: true }).reduce(
      (sum, name) => sum + 512 * lstatSync(join(modules, name)).blocks,
      0,
    );

    expect(bytes).toBeLessThan(60e6);

    followTheDocs(cwd);
    const qbc = (line) => succeed(join(modules, ".bin", "qbc"), line.split(" "), { cwd });
    for (const line of [
      "demo",
      `combine ${join(FIXTURES, "v7.3.mat")}`,
      "codebook lte",
      "plan",
      "conform --trials 50",
      "profile --codebook lte --trials 8 --verbose",
      "wordlength --codebook lte --trials 400 --max-loss 1 --out charts",
      "export module --format wasm",
      "figures --help",
    ])
      qbc(line);

    mkdirSync(join(modules, "@types"), { recursive: true });
    for (const name of ["@types/node", "undici-types"])
      cpSync(join("node_modules", name), join(modules, name), { recursive: true });
    writeFileSync(
      join(cwd, "use.ts"),
      `import { isStagedCodebook, loadKernel } from "qbc-wasm";
import { readCodebook } from "qbc-wasm/node";
const [kernel, codebook] = [await loadKernel(), await readCodebook("staged:8")];
const channels = { rx: 1, tx: 4, values: new Int16Array(8) };
const fedBack: Uint8Array | Uint32Array = isStagedCodebook(codebook)
  ? kernel.mobile(codebook, { rx: 1 }).decide(channels).report
  : kernel.mobile(codebook, { rx: 1 }).decide(channels).index;
console.log(fedBack instanceof Uint8Array);
`,
    );
    succeed(
      process.execPath,
      [
        resolve("node_modules/typescript/bin/tsc"),
        ..."use.ts --strict --module nodenext --target es2022 --lib es2022 --types node".split(" "),
      ],
      { cwd },
    );
    expect(succeed(process.execPath, ["use.js"], { cwd })).toBe("true\n");
  });

  test("a git URL installs, and the README and the tutorial work there", () => {
    followTheDocs(installed(`git+${pathToFileURL(freshClone())}`));
  });

  test("in a fresh clone they work too, and only a changed tree is built again", () => {
    const cwd = freshClone();
    succeed("npm", ["install", ...QUIET], { cwd, timeout: 400_000 });
    const builtAt = () => lstatSync(join(cwd, "build", "qbc.wasm")).mtimeMs;
    const first = builtAt();
    expect(succeed("npm", ["start"], { cwd })).toContain("sum rate");
    followTheDocs(cwd);
    succeed("npm", ["run", "build"], { cwd });
    expect(builtAt()).toBe(first);
    writeFileSync(join(cwd, "assembly", "index.ts"), "\n", { flag: "a" });
    expect(run(process.execPath, ["tools/stamp.js"], { cwd }).status).toBe(1);
  });
});
