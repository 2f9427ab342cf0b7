// Builds C for a bare Cortex-M4 or Cortex-M0+, and runs it under QEMU.

import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { InputError } from "../../input-error.js";
import type { FolderFiles } from "../../io/writers/folder.js";
import { firmwareFiles } from "../templates.js";
import { disassembled } from "./cycles/disassembly.js";
import { CORTEX_M0_PLUS, CORTEX_M4 } from "./cycles/timings.js";
import type { MeasuredCall } from "./cycles/trace.js";
import { TraceReader } from "./cycles/trace.js";
import { withScratch } from "./scratch.js";

const COMPILER = "arm-none-eabi-gcc";
const EMULATOR = "qemu-system-arm";
const DISASSEMBLER = "arm-none-eabi-objdump";

/** The emulated board has a Cortex-M4, which runs a Cortex-M0+'s code too. */
export const CORES = {
  "cortex-m4": { name: "Cortex-M4", timing: CORTEX_M4 },
  "cortex-m0plus": { name: "Cortex-M0+", timing: CORTEX_M0_PLUS },
};
export type Core = keyof typeof CORES;

export function compilerFlags(core: Core): string[] {
  return `-mcpu=${core} -mthumb -O2 -std=c99 -Wall -Wextra -ffunction-sections -fdata-sections`.split(" ");
}

const LINKER_FLAGS = ["-nostartfiles", "--specs=nano.specs", "-Wl,--gc-sections", "-T", "board.ld"];
export const MACHINE = "-M mps2-an386 -display none -monitor none -serial none -nic none -semihosting".split(" ");
/** The board's timer then moves with the instructions. */
const COUNTING = ["-icount", "shift=7"];
const TRACING = ["-d", "in_asm,exec,nochain"];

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
      `the Cortex-M toolchain is not installed; on Debian or Ubuntu: apt-get install ${missing.join(" ")}`,
    );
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

/** A program that is linked for the board. */
export interface Firmware {
  /** The path of its ELF file. */
  elf: string;
  /** Runs it with the board's timer counting instructions. */
  run(): Promise<Reports>;
  /** Runs it again, about a hundred times slower, and prices each call of its measured functions. */
  trace(): Promise<MeasuredCall[]>;
  /** The same run, which gives the program's code and the way that each of those calls took through it. */
  follow(): Promise<Pick<TraceReader, "code" | "paths">>;
}

/** Compiles the .c files of `program`, and links them with the library. Its other files hide the library's. */
export type Linker = (program: FolderFiles) => Promise<Firmware>;

export interface BuildOptions {
  core?: Core;
  /** They come after the usual ones, and so override them. */
  flags?: string[];
}

/** Compiles the board's start-up code and the .c files of `library` once. `use` can then link programs with them. */
export async function withLibrary<Result>(
  library: FolderFiles,
  { core = "cortex-m4", flags = [] }: BuildOptions,
  use: (link: Linker) => Promise<Result>,
): Promise<Result> {
  checkToolchain();
  const board = Object.entries(firmwareFiles("cortex-m4")).filter(([name]) => /^board\.|\.h$/.test(name));
  const shared = { ...Object.fromEntries(board), ...library };
  const allFlags = [...compilerFlags(core), ...flags];
  return withScratch(async (scratch) => {
    async function compile(files: FolderFiles, own: FolderFiles): Promise<{ folder: string; objects: string[] }> {
      const folder = scratch.folderWith(
        Object.fromEntries(Object.entries(files).filter(([name]) => !name.includes("/"))),
      );
      const sources = Object.keys(own).filter((name) => /^\w+\.c$/.test(name));
      await scratch.run(folder, COMPILER, [...allFlags, "-c", ...sources]);
      return { folder, objects: sources.map((name) => join(folder, name.replace(/c$/, "o"))) };
    }

    const compiled = await compile(shared, shared);
    return use(async (program) => {
      const { folder, objects } = await compile({ ...shared, ...program }, program);
      const elf = join(folder, "firmware.elf");
      const run = scratch.run.bind(scratch, folder);
      await run(COMPILER, [...allFlags, ...LINKER_FLAGS, ...compiled.objects, ...objects, "-lm", "-o", elf]);
      async function read(keepsPaths: boolean): Promise<TraceReader> {
        const code = disassembled(await run(DISASSEMBLER, ["-d", "-j", ".text", elf]));
        const reader = new TraceReader(code, CORES[core].timing, keepsPaths);
        await run(EMULATOR, [...MACHINE, ...TRACING, "-kernel", elf], (line) => reader.read(line));
        if (reader.calls.length === 0) throw new InputError("this QEMU logs no blocks with -d exec; use QEMU 6 to 10");
        return reader;
      }
      return {
        elf,
        run: async () => reportsOf(await run(EMULATOR, [...MACHINE, ...COUNTING, "-kernel", elf])),
        trace: async () => (await read(false)).calls,
        follow: () => read(true),
      };
    });
  });
}
