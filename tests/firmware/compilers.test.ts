// The export gives the right bits on a Cortex-M4, whatever compiler and flags a firmware uses.

import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { MACHINE, missingPackages } from "../../src/deploy/board/qemu.js";
import { lacks, onPath, qbcJson, run, SLOW, succeed } from "../support/system.js";

const HARD = "-mfloat-abi=hard -mfpu=fpv4-sp-d16";
const FEATURES = ["-fstack-protector-all", "-finstrument-functions", "-fno-omit-frame-pointer", "-fPIC", HARD];
const LEVELS = ["-O0", "-Os", "-O2", "-O3"];
const FLAGS = [
  ...LEVELS,
  ...LEVELS.map((level) => [level, ...FEATURES].join(" ")),
  ...FEATURES.map((feature) => `-O2 ${feature}`),
  "-O2 -flto",
  `-Os -flto -fstack-protector-all ${HARD}`,
  "-Os -fstack-protector-all -DQBC_BOUNDS_CHECKS=1",
];

/** What a firmware supplies for those flags. The hooks spoil every register that a call may. */
const MAIN = `#include "board.h"
#include "qbc.h"
uint32_t __stack_chk_guard = 0x2badc0de;
void __stack_chk_fail(void) { __builtin_trap(); }
#define HOOK(name) void name(void *callee, void *caller) { \\
  (void)callee, (void)caller; \\
  __asm__ volatile("mov r0, #1; mov r1, #1; mov r2, #1; mov r3, #1; mov r12, #1" ::: "r0", "r1", "r2", "r3", "r12"); }
HOOK(__cyg_profile_func_enter)
HOOK(__cyg_profile_func_exit)
int main(void) {
  *(volatile uint32_t *)0xe000ed88 |= 0xf << 20; /* Turns the FPU on. */
  __asm__ volatile("dsb; isb");
  board_report("self_test", (uint32_t)qbc_self_test());
  board_report_memory();
  return 0;
}
`;

describe.skipIf(lacks(missingPackages().length === 0 && onPath("clang") && onPath("ld.lld")))(
  "with the Cortex-M4 toolchain, clang and lld",
  SLOW,
  () => {
    const root = mkdtempSync(join(tmpdir(), "qbc-test-"));
    beforeAll(() => {
      qbcJson("export", root, "--codebook", "staged:12", "--tx", 3, "--no-bounds-checks");
      qbcJson(
        "export",
        join(root, "16"),
        "--codebook",
        "staged:20",
        "--tx",
        5,
        "--precision",
        16,
        "--no-bounds-checks",
      );
      cpSync("build/firmware/cortex-m4", root, { recursive: true });
      writeFileSync(join(root, "main.c"), MAIN);
    });
    afterAll(() => rmSync(root, { recursive: true }));

    const GCC = "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb";
    const newlib = () => join(dirname(succeed("arm-none-eabi-gcc", ["-print-file-name=libc.a"]).trim()), "../include");
    const compilers = {
      gcc: () => GCC,
      clang: () => `clang --target=thumbv7em-none-eabi -mcpu=cortex-m4 -fshort-enums -isystem ${newlib()}`,
    };

    async function selfTest(compiler, flags, folder = "..") {
      const cwd = mkdtempSync(join(root, "build-"));
      const abi = flags.includes(HARD) ? HARD : "-mfloat-abi=soft";
      const library = ["qbc", "qbc_codebook", "qbc_self_test"];
      const objects = library.map((name) => `${name}.o`).join(" ");
      const steps = [
        `${GCC} ${abi} -O1 -c ../main.c ../board.c`,
        `${compilers[compiler]()} ${abi} ${flags} -std=c99 -Wall -Werror -c ${library.map((name) => `${folder}/${name}.c`).join(" ")}`,
        // Only lld can optimise Clang's bitcode. GCC's linker then adds the libraries.
        compiler === "clang" && flags.includes("-flto")
          ? `ld.lld -r ${objects} -o all.a && rm qbc*.o && mv all.a qbc.o`
          : "true",
        `${GCC} ${abi} ${compiler === "gcc" ? flags : ""} -nostartfiles --specs=nano.specs -T ../board.ld *.o -o firmware.elf`,
        `qemu-system-arm ${MACHINE.join(" ")} -kernel firmware.elf`,
      ];
      return (await promisify(execFile)("sh", ["-c", steps.join(" && ")], { cwd, timeout: 170_000 })).stderr;
    }

    test.concurrent.each(Object.keys(compilers).flatMap((compiler) => FLAGS.map((flags) => [compiler, flags])))(
      "%s %s passes the self-test",
      async (compiler, flags) => {
        const output = await selfTest(compiler, flags);
        expect(output).toMatch(/^self_test 0$/m);
        // The export's README gives this much to the whole self-test in a debug build.
        expect(Number.parseInt(/^stack (\w+)/m.exec(output)[1], 16)).toBeLessThan(32 * 1024);
      },
    );

    // Only an optimised build has the assembly of the 16-bit search, and these flags leave it the fewest registers.
    test.concurrent.each(
      Object.keys(compilers).flatMap((compiler) =>
        ["-Os", "-O1", FLAGS[6], FLAGS[7]].map((flags) => [compiler, flags]),
      ),
    )("%s %s passes it in 16 bits", async (compiler, flags) => {
      expect(await selfTest(compiler, flags, "../16")).toMatch(/^self_test 0$/m);
    });

    test("the header refuses an int of 16 bits", () => {
      const compile = (target) =>
        run("clang", [`--target=${target}`, "-ffreestanding", "-fsyntax-only", join(root, "qbc.h")]);
      expect([compile("msp430").stderr, compile("armv7m").status]).toEqual([
        expect.stringContaining("at least 32 bits"),
        0,
      ]);
    });
  },
);
