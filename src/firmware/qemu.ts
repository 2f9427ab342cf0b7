// Builds C for a bare Cortex-M4 and runs it under QEMU.

import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { FolderFiles } from "../formats/folder.js";
import { InputError } from "../input-error.js";
import { firmwareFiles } from "./export.js";

const COMPILER = "arm-none-eabi-gcc";
const EMULATOR = "qemu-system-arm";
const CORE = "-mcpu=cortex-m4";
export const COMPILER_FLAGS = [
  CORE,
  "-mthumb",
  "-O2",
  "-std=c99",
  "-Wall",
  "-Wextra",
  "-ffunction-sections",
  "-fdata-sections",
];
const LINKER_FLAGS = ["-nostartfiles", "--specs=nano.specs", "-Wl,--gc-sections", "-T", "board.ld"];
export const MACHINE = [
  "-M",
  "mps2-an386",
  "-display",
  "none",
  "-monitor",
  "none",
  "-serial",
  "none",
  "-nic",
  "none",
  "-semihosting",
  "-icount",
  "shift=7",
];
const TIMEOUT_MS = 600_000;

/** The length of the loop that board.c counts first. */
const CALIBRATION = 2001;

/** What the program reported: for each name, its values in order. */
export type Reports = Record<string, number[]>;

/** The Debian packages that are not installed. */
export function missingPackages(): string[] {
  const output = (command: string, ...args: string[]): string =>
    spawnSync(command, args, { encoding: "utf8" }).stdout ?? "";
  const present = {
    "gcc-arm-none-eabi": output(COMPILER, "--version") !== "",
    // GCC prints the bare name of a file that it cannot find.
    "libnewlib-arm-none-eabi": /[\\/]/.test(output(COMPILER, "-print-file-name=nano.specs")),
    "qemu-system-arm": output(EMULATOR, "--version") !== "",
  };
  return Object.entries(present).flatMap(([name, found]) => (found ? [] : name));
}

export function checkToolchain(): void {
  const missing = missingPackages();
  if (missing.length > 0)
    throw new InputError(
      `the Cortex-M4 toolchain is not installed; on Debian or Ubuntu: apt-get install ${missing.join(" ")}`,
    );
}

function run(folder: string, command: string, args: string[]): string {
  const { status, stderr, error } = spawnSync(command, args, {
    cwd: folder,
    encoding: "utf8",
    timeout: TIMEOUT_MS,
    maxBuffer: 2 ** 26,
  });
  if (error && "code" in error && error.code === "ETIMEDOUT")
    throw new InputError(`${command} did not finish in ten minutes; use fewer trials or a smaller codebook`);
  if (status !== 0) throw new Error(`${command} failed: ${error?.message ?? stderr.slice(-2000)}`);
  return stderr;
}

function reportsOf(output: string): Reports {
  const reports: Reports = {};
  for (const [, name, value] of output.matchAll(/^(\w+) ([\da-f]+)\r?$/gm)) {
    reports[name] ??= [];
    reports[name].push(Number.parseInt(value, 16));
  }
  if (reports.calibration?.[0] !== CALIBRATION)
    throw new Error(`QEMU counted ${reports.calibration} instructions in a loop of ${CALIBRATION}`);
  return reports;
}

/**
 * Runs each of the `programs`, which are sources that have a `main`. Each is linked with the board's start-up
 * code and with what it uses of the .c files among `files`, but for those in folders. `flags` override
 * the usual ones: the board runs code for the smaller Cortex-M cores too.
 */
export function runOnCortexM4(programs: FolderFiles, files: FolderFiles = {}, flags: string[] = []): Reports[] {
  checkToolchain();
  const board = Object.entries(firmwareFiles("cortex-m4")).filter(([name]) => /^board\.|\.h$/.test(name));
  const shared = [...board, ...Object.entries(files)].filter(([name]) => !name.includes("/"));
  const sources = shared.map(([name]) => name).filter((name) => name.endsWith(".c"));
  const objects = sources.map((name) => name.replace(/c$/, "o"));
  const folder = mkdtempSync(join(tmpdir(), "qbc-"));
  try {
    for (const [name, contents] of [...shared, ...Object.entries(programs)])
      writeFileSync(join(folder, name), contents);
    run(folder, COMPILER, [...COMPILER_FLAGS, ...flags, "-c", ...sources, ...Object.keys(programs)]);
    return Object.keys(programs).map((program) => {
      run(folder, COMPILER, [
        ...COMPILER_FLAGS,
        ...flags,
        ...LINKER_FLAGS,
        ...objects,
        program.replace(/c$/, "o"),
        "-o",
        "firmware.elf",
      ]);
      return reportsOf(run(folder, EMULATOR, [...MACHINE, "-kernel", "firmware.elf"]));
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
