// Runs the quick tests, or with --slow the others, and ends with one line of their counts.
// A runner that finds no test has failed.

import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";

interface Counts {
  passed: number;
  failed: number;
}

interface VitestReport {
  numPassedTests: number;
  numFailedTests: number;
  testResults: { assertionResults: { status: string; fullName: string; tags: string[] }[] }[];
}

function counts(status: number | null, passed: number, failed: number): Counts {
  return { passed, failed: Math.max(failed, Number(status !== 0 || passed === 0)) };
}

function runAsPect(): Counts {
  const { status, stdout } = spawnSync(process.execPath, ["node_modules/@as-pect/cli/bin/asp.js", "--summary"], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  process.stdout.write(stdout);
  const [, passed = 0, all = 0] = (/\[Tests\]: (\d+) \/ (\d+)/.exec(stripVTControlCharacters(stdout)) ?? []).map(
    Number,
  );
  return counts(status, passed, all - passed);
}

function runVitest(slow: boolean): Counts {
  const path = "build/vitest.json";
  rmSync(path, { force: true });
  const reporters = ["--reporter=default", "--reporter=json", `--outputFile.json=${path}`];
  const { status } = spawnSync(
    process.execPath,
    [
      "node_modules/vitest/vitest.mjs",
      "run",
      `--tags-filter=${slow ? "" : "!"}slow`,
      "--hideSkippedTests",
      ...reporters,
    ],
    {
      stdio: "inherit",
    },
  );
  if (!existsSync(path)) return counts(status, 0, 0);
  const report: VitestReport = JSON.parse(readFileSync(path, "utf8"));
  for (const test of report.testResults.flatMap((file) => file.assertionResults)) {
    if (test.status === "skipped" && test.tags.includes("slow") === slow) console.log(`skipped: ${test.fullName}`);
  }
  return counts(status, report.numPassedTests, report.numFailedTests);
}

const slow = process.argv.includes("--slow");
const kernel = slow ? { passed: 0, failed: 0 } : runAsPect();
const harness = runVitest(slow);
const failed = kernel.failed + harness.failed;
console.log(`${kernel.passed + harness.passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
