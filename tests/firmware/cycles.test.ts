// The cycle counts: against sums by hand from Arm's tables, and against an independent emulator.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { RP2040 } from "rp2040js";
import { describe, expect, test } from "vitest";
import { decisionTrials, kernelFiles } from "../../src/deploy/board/board-profile.js";
import { disassembled } from "../../src/deploy/board/cycles/disassembly.js";
import { measureTrials } from "../../src/deploy/board/cycles/measure.js";
import { CORTEX_M4 } from "../../src/deploy/board/cycles/timings.js";
import { TraceReader } from "../../src/deploy/board/cycles/trace.js";
import { missingPackages, withLibrary } from "../../src/deploy/board/qemu.js";
import { deploy } from "../../src/deploy/deployment.js";
import { exportC } from "../../src/deploy/export-c.js";
import { seededCodebook, stagedCodebook } from "../../src/index.js";
import { KERNELS, rayleigh } from "../support/kernels.js";
import { CLI, expectRefusal, lacks, qbc, qbcJson, run, SLOW, scratch, succeed } from "../support/system.js";

describe("a log of a loop that runs twice", () => {
  const code = disassembled(`
00000100 <main>:
 100:\tf000 f802 \tbl\t108 <measured>
 104:\tbf00      \tnop

00000108 <measured>:
 108:\t3801      \tsubs\tr0, #1
 10a:\td1fd      \tbne.n\t108 <measured>
 10c:\t4770      \tbx\tlr`);
  const BLOCKS = { 100: ["100"], 108: ["108", "10a"], "10c": ["10c"], 104: ["104"] };
  const listed = (block) => BLOCKS[block].map((at) => `0x00000${at}:  3801  subs r0, #1`);
  const dumped = (block) => [`0x00000${block}:  `, `OBJD-T: ${{ 100: "00f002f8", 108: "0138fdd1" }[block] ?? "7047"}`];

  function callsIn(fieldsOf, describeBlock) {
    const reader = new TraceReader(code, CORTEX_M4);
    const ran = ["100", "108", "108", "10c", "104"];
    for (const [i, block] of ran.entries()) {
      const translation = ran.indexOf(block) === i ? ["----------------", "IN: main", ...describeBlock(block), ""] : [];
      for (const line of [...translation, `Trace 0: 0x7f0000000100 [${fieldsOf(block)}] main`]) reader.read(line);
    }
    return reader.calls;
  }

  // Five instructions. The taken BNE refills in 1, 1 or 3 cycles, and the BX in 1, 2 or 3.
  test.each([
    ["6", (pc) => `00800400/00000${pc}/0x110`, listed],
    ["7", (pc) => `00800400/00000${pc}/00000110/ff000200`, listed],
    ["10, with no disassembler", (pc) => `00800400/0000000000000${pc}/00000110/ff020200`, dumped],
  ])("is priced in the form of QEMU %s", (_, fieldsOf, describeBlock) => {
    expect(callsIn(fieldsOf, describeBlock)).toEqual([
      { instructions: 5, low: 7, nominal: 8, high: 11, byFunction: { measured: 8 } },
    ]);
  });

  test("is refused where it lacks the blocks' extents", () => {
    expect(() =>
      callsIn(
        (pc) => `0/${pc}/0`,
        () => [],
      ),
    ).toThrow(/in_asm/);
  });
});

test("--max-cycles needs a core, and a clock must tick", () => {
  expectRefusal(qbc("profile", "--max-cycles", 1000), /--target cortex-m4/);
  expectRefusal(qbc("profile", "--target", "cortex-m4", "--clock", 0), /above 0/);
});

describe.skipIf(lacks(missingPackages().length === 0))("with the Cortex-M toolchain", SLOW, () => {
  /** The cycles of `body`, from loops of 10 and 20 rounds. r0 points at memory whose first word points at itself. */
  async function cyclesOf(core, body) {
    const program = `#include "board.h"
static uint32_t memory[16];
void measured(uint32_t *, uint32_t, uint32_t, uint32_t);
__asm__(".syntax unified\\n .text\\n .balign 4\\n .thumb_func\\n measured: push {r4-r7, lr}\\n movs r7, r3\\n"
        "1: ${body}\\n subs r7, #1\\n bne 1b\\n pop {r4-r7, pc}\\n .thumb_func\\n leaf: bx lr\\n"
        ".thumb_func\\n framed: push {r4, lr}\\n pop {r4, pc}\\n .ltorg");
int main(void) {
  *(volatile uint32_t *)0xe000ed88 |= 0xf << 20;
  memory[0] = (uint32_t)memory;
  measured(memory, 4, 1, 10);
  measured(memory, 4, 1, 20);
  return 0;
}`;
    const [few, more] = await withLibrary({}, { core }, async (link) => (await link({ "loop.c": program })).trace());
    // The loop's own SUBS and taken BNE.
    const loop = core === "cortex-m4" ? [3, 3, 5] : [3, 3, 3];
    return ["low", "nominal", "high"].map((count, i) => (more[count] - few[count]) / 10 - loop[i]);
  }

  test.concurrent.each([
    ["one cycle each", "adds r4, #1; smlal r4, r5, r1, r2; smlad r4, r1, r2, r4; muls r4, r1", [4, 4, 4]],
    ["MLA", "mla r4, r1, r2, r4", [1, 1, 2]],
    ["a division", "udiv r4, r1, r2", [2, 7, 12]],
    ["loads that overlap", "ldr r4, [r0]; ldrh r5, [r0, #4]; ldr r6, [r0, #8]", [4, 4, 6]],
    ["a load through the one before", "ldr r4, [r0]; ldr r5, [r4]", [4, 4, 4]],
    ["a load after one that writes its base back", "mov r6, r0; nop; ldr r4, [r6], #4; ldr r5, [r0]", [5, 6, 6]],
    ["a load whose address was just computed", "adds r4, r0, #4; ldr r5, [r4]", [3, 4, 4]],
    ["a literal", "ldr r4, =0x12345678", [2, 2, 3]],
    ["stores", "str r4, [r0, #4]; str r4, [r0, r1]", [2, 3, 4]],
    ["a store with a register offset after a load", "ldr r5, [r0]; str r4, [r0, r1]", [3, 3, 4]],
    ["pairs and lists", "ldrd r4, r5, [r0]; ldm r0, {r4-r6}; push {r4, r5}; pop {r4, r5}", [13, 13, 13]],
    ["a folded IT, and a load that it may skip", "cmp r1, #0; it eq; ldreq r4, [r0]", [2, 3, 4]],
    ["an IT after a wide instruction", "cmp.w r1, #0; ite eq; moveq r4, #1; movne r4, #2", [4, 4, 4]],
    ["a branch that is not taken", "cmp r1, #0; beq 1b", [2, 2, 2]],
    ["a call, and a return to a wide instruction astride two words", "nop; bl leaf; add.w r4, r4, #1", [6, 8, 10]],
    ["a table branch", "tbb [pc, r2]; .byte 0, 2; nop", [3, 6, 7]],
  ])("a Cortex-M4 prices %s", async (_, body, expected) => {
    expect(await cyclesOf("cortex-m4", body)).toEqual(expected);
  });

  test.concurrent.each([
    ["one cycle each", "adds r4, #1; muls r4, r1; sxth r4, r4; cmp r1, #0; beq 1b", [5, 5, 5]],
    ["loads and stores", "ldr r4, [r0]; ldr r5, [r0, #4]; str r4, [r0, r1]; push {r4, r5}; pop {r4, r5}", [12, 12, 12]],
    ["a call", "bl leaf", [5, 5, 5]],
    ["a return by POP", "bl framed", [10, 11, 11]],
  ])("a Cortex-M0+ prices %s", async (_, body, expected) => {
    expect(await cyclesOf("cortex-m0plus", body)).toEqual(expected);
  });

  test.each([
    ["cortex-m4", "ldrex r4, [r0]", /lacks "ldrex r4, \[r0\]", which measured has/],
    ["cortex-m0plus", "dmb", /lacks "dmb/],
  ])("on a %s, %s is an error and no guess", (core, body, message) =>
    expect(cyclesOf(core, body)).rejects.toThrow(message),
  );

  /** Runs the binary from reset, and gives the cycles of each measured call. */
  function onRp2040(elf) {
    succeed("arm-none-eabi-objcopy", ["-O", "binary", elf, `${elf}.bin`]);
    const entry = Number.parseInt(/^(\w+) t measured/m.exec(succeed("arm-none-eabi-nm", [elf]))[1], 16);
    const chip = new RP2040();
    // The board's flash is at address 0, where the chip has its boot ROM. Its timers are not there, and need not be.
    chip.bootrom = new Uint32Array(2 ** 18);
    new Uint8Array(chip.bootrom.buffer).set(readFileSync(`${elf}.bin`));
    chip.logger = { debug() {}, info() {}, warn() {}, error() {} };
    const core = chip.core;
    core.reset();
    let hasExited = false;
    chip.onBreak = () => {
      hasExited = core.registers[0] === 0x18;
    };
    const calls = [];
    for (let call = null; !hasExited; core.executeInstruction()) {
      if (core.PC === entry) call = { start: core.cycles, back: core.LR & ~1 };
      if (core.PC !== call?.back) continue;
      calls.push(core.cycles - call.start);
      call = null;
    }
    return calls;
  }

  test.each([
    ["rvq:10", seededCodebook(4, 1024)],
    ["staged:20", stagedCodebook({ tx: 4, rx: 2, bits: 20 })],
  ])("with %s, the Cortex-M0+ count is within 4 per cent of rp2040js on the same binary", (_, codebook) => {
    const deployment = deploy(KERNELS.scalar, codebook, { rx: 2 });
    return withLibrary(kernelFiles(deployment, false), { core: "cortex-m0plus" }, async (link) => {
      const firmware = await link(
        decisionTrials(deployment, rayleigh(4, 2, 3), { boundsChecks: false }).program([0, 1, 2]),
      );
      const ours = await firmware.trace();
      const theirs = onRp2040(firmware.elf);
      expect([ours.length, theirs.length]).toEqual([3, 3]);
      for (const [i, { nominal }] of ours.entries()) expect(Math.abs(nominal / theirs[i] - 1)).toBeLessThan(0.04);
    });
  });

  test("a mean from a few traced trials is within 1 % of that from all, and the slowest is among them", () => {
    const deployment = deploy(KERNELS.scalar, seededCodebook(4, 1024), { rx: 2 });
    const trials = decisionTrials(deployment, rayleigh(4, 2, 200), { boundsChecks: false });
    return withLibrary(kernelFiles(deployment, false), {}, async (link) => {
      const few = await measureTrials(link, trials, 2e5);
      const all = await measureTrials(link, trials, Infinity);
      expect([few.tracedTrials < 12, all.tracedTrials, few.most]).toEqual([true, 200, all.most]);
      expect(Math.abs(few.mean.nominal / all.mean.nominal - 1)).toBeLessThan(0.01);
    });
  });

  test("the README's SysTick example times the decisions, as QEMU's own count has them", () => {
    const files = exportC(deploy(KERNELS.scalar, stagedCodebook({ tx: 4, rx: 2, bits: 12 }), { rx: 2 }), {
      boundsChecks: false,
    });
    const examples = [...files["README.md"].matchAll(/```c\n([^`]*time_with_[^`]*)```/g)].map(([, code]) => code);
    const main = `${examples.join("")}#include "board.h"
int main(void) {
  const uint32_t start = BOARD_START();
  const qbc_timing timing = time_with_systick();
  board_report("instructions", BOARD_INSTRUCTIONS_SINCE(start));
  board_report("timing", timing.decisions), board_report("timing", timing.mean), board_report("timing", timing.most);
  return 0;
}`;
    return withLibrary(files, { flags: ["-Werror"] }, async (link) => {
      const { instructions, timing } = await (await link({ "main.c": main })).run();
      const [decisions, mean, most] = timing;
      // On this board an instruction takes 3.2 ticks of the clock.
      expect([examples.length, decisions]).toEqual([2, 16]);
      expect((decisions * mean) / 3.2 / instructions[0]).toSatisfy((share) => share > 0.98 && share < 1);
      expect(most / mean).toSatisfy((ratio) => ratio > 1 && ratio < 1.1);
    });
  });

  test("plan names what passes the gate, where four more bits do not, and says when nothing fits", () => {
    const link = ["--tx", 4, "--rx", 2, "--max-cycles", 50000, "--target", "cortex-m4"];
    const { best, choices } = qbcJson("plan", ...link, "--snr-db", 25);
    expect(choices.map(({ sumRate }) => sumRate.mean <= best.sumRate.mean)).toEqual(choices.map(() => true));
    expect(choices.map(({ codebook }) => codebook.split(":")[0])).toEqual(expect.arrayContaining(["rvq", "staged"]));
    const { codebook, mostCycles, cyclesPerDecision, sumRate, ...search } = choices.find(({ width }) => width === 16);
    const options = Object.entries(search).flatMap(([name, value]) => [`--${name}`, value]);
    const gate = (bits) => qbc("profile", ...link, "--codebook", `staged:${bits}`, ...options).status;
    const bits = Number(codebook.split(":")[1]);
    expect([gate(bits), gate(bits + 4)]).toEqual([0, 1]);
    expect(qbcJson("plan", "--max-cycles", 500)).toMatchObject({ feasible: false, best: null });
  });

  test("--max-cycles gates on the slowest trial, --clock gives the time, and the functions add up", () => {
    const setting = ["profile", "--target", "cortex-m0plus", "--codebook", "rvq:6", "--trials", 20, "--clock", 48];
    const profile = qbcJson(...setting);
    expect(profile.microsecondsPerDecision).toBeCloseTo(profile.cyclesPerDecision / 48);
    expect(Object.values(profile.cyclesByFunction).reduce((a, b) => a + b)).toBeCloseTo(profile.cyclesPerDecision);
    expect(qbc(...setting, "--max-cycles", profile.mostCycles).status).toBe(0);
    expect(qbc(...setting, "--max-cycles", profile.mostCycles - 1, "--verbose")).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/wait states.*µs at 48 MHz.*buildBasis.*slowest trial.*is over --max-cycles/s),
    });
  });
});

describe.skipIf(lacks(missingPackages().length === 0))("a profile's temporary files", SLOW, () => {
  const PROFILE = [CLI, "profile", "--target", "cortex-m4"];

  test("are refused in one line where they cannot be written", () => {
    const env = { ...process.env, TMPDIR: join(scratch(), "absent") };
    expectRefusal(run(process.execPath, PROFILE, { env }), /temporary files cannot be written in .*absent.*TMPDIR/);
  });

  test.each(["SIGINT", "SIGTERM"])("are gone after %s", async (signal) => {
    const folder = scratch();
    const child = spawn(process.execPath, PROFILE, { env: { ...process.env, TMPDIR: folder } });
    await expect.poll(() => readdirSync(folder).length, { timeout: 60_000 }).toBeGreaterThan(0);
    child.kill(signal);
    expect(await once(child, "exit")).toEqual([null, signal]);
    expect(readdirSync(folder)).toEqual([]);
  });
});
