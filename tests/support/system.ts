// The machine around the tests: programs, scratch folders, and data that may be absent.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { expect, onTestFinished } from "vitest";

export const CLI = resolve("build/lib/cli/main.js");
/** Where frozen.ts has unpacked a set. */
export const frozenSet = (name) => resolve("build/frozen", name);
export const FROZEN = frozenSet("flat");
export const FROZEN_EDGES = frozenSet("flat-edges");
export const FIXTURES = resolve("tests/unit/io/fixtures");

/** Measured channels and published packings, which are not ours to commit. */
export const OUTSIDE_DATA = resolve("../shared/data");
export const lacksOutsideData = !existsSync(OUTSIDE_DATA);

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "qbc-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function run(command, args, options = {}) {
  return spawnSync(command, args.map(String), { encoding: "utf8", maxBuffer: 2 ** 28, timeout: 170_000, ...options });
}

/** The output of a program that must succeed. */
export function succeed(command, args, options = {}) {
  const { status, stdout, stderr, error } = run(command, args, options);
  expect(status, `${error ?? ""}${stdout}${stderr}`.slice(-3000)).toBe(0);
  return stdout;
}

export function qbc(...args) {
  return run(process.execPath, [CLI, ...args]);
}

export function qbcJson(...args) {
  return JSON.parse(succeed(process.execPath, [CLI, ...args, "--json"]));
}

/** Bad input ends in exit status 2 and one line that names the cause. */
export function expectRefusal({ status, stdout, stderr }, cause) {
  expect(stderr).toMatch(cause);
  expect({ status, stdout, lines: stderr.trimEnd().split("\n").length }).toEqual({ status: 2, stdout: "", lines: 1 });
}

/** Whether to skip a test that needs a system package. CI has them all, and skips none. */
export function lacks(present) {
  return !present && !process.env.QBC_REQUIRE_TOOLS;
}

export function onPath(program) {
  return (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, program))
    .find((path) => existsSync(path));
}

export function findPython() {
  return ["python3", "/usr/bin/python3"].find(
    (python) => run(python, ["-c", "import numpy, scipy, h5py"]).status === 0,
  );
}

/** The options of a test that `npm run test:full` runs, and `npm test` does not. */
export const SLOW = { tags: ["slow"] };
