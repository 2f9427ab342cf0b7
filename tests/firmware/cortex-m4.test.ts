import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { grouped } from "../../src/cli/views/text.js";
import { profileOnBoard } from "../../src/deploy/board/board-profile.js";
import { missingPackages, withLibrary } from "../../src/deploy/board/qemu.js";
import { deploy } from "../../src/deploy/deployment.js";
import { probeChannels } from "../../src/deploy/profile/probes.js";
import { seededCodebook } from "../../src/index.js";
import { readSet } from "../../src/verify/vectors/files.js";
import { KERNELS, rayleigh } from "../support/kernels.js";
import { CLI, FROZEN, FROZEN_EDGES, lacks, qbc, qbcJson, SLOW, scratch, succeed } from "../support/system.js";

describe.skipIf(lacks(missingPackages().length === 0))(
  "with gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm",
  SLOW,
  () => {
    const deployment = deploy(KERNELS.scalar, seededCodebook(4, 1024), { rx: 2 });

    test.each([true, false])("the frozen vectors pass with bounds checks %s", async (boundsChecks) => {
      expect(
        (await profileOnBoard(deployment, rayleigh(4, 2, 50), { boundsChecks, vectors: readSet(FROZEN_EDGES) }))
          .vectorsPass,
      ).toBe(true);
    });

    test("a wrong vector does not", async () => {
      const vectors = readSet(FROZEN);
      vectors.expected.at(-1).gain[0] ^= 1;
      expect((await profileOnBoard(deployment, rayleigh(4, 2, 1), { boundsChecks: false, vectors })).vectorsPass).toBe(
        false,
      );
    });

    test("the bound is above, and under three times, a channel on which the screen skips nothing", async () => {
      const drowned = {
        tx: 4,
        rx: 2,
        values: rayleigh(4, 2, 8).values.map(Math.sign),
        noiseQ23: new Uint32Array(8).fill(2 ** 29),
      };
      const profile = await profileOnBoard(deployment, drowned, {
        boundsChecks: false,
        probes: probeChannels(4, 2, 0),
      });
      expect(profile.mostInstructions).toBeLessThanOrEqual(profile.worstInstructions);
      expect(profile.worstCycles / profile.mostCycles).toSatisfy((ratio) => ratio > 1 && ratio < 3);
    });

    test("a count past the timer's wrap is exact", async () => {
      const program = `#include "board.h"
int main(void) {
  uint32_t left = 50000000;
  const uint32_t start = BOARD_START();
  __asm__ volatile("1: .rept 58\\n nop\\n .endr\\n subs %0, #1\\n bne 1b" : "+r"(left) : : "cc");
  board_report("instructions", BOARD_INSTRUCTIONS_SINCE(start));
}`;
      const [counted] = (await withLibrary({}, {}, async (link) => (await link({ "loop.c": program })).run()))
        .instructions;
      // The compiler may load the loop's count after the start.
      expect([0, 1]).toContain(counted - 60 * 50e6);
    });

    test("the profile says what the other build costs, and ends with the export of its own", () => {
      const cwd = scratch();
      const codebook = join(cwd, "it's $HOME.npy");
      qbcJson("codebook", "rvq:4", "--tx", 3, "--out", codebook);
      const setting = ["profile", "--target", "cortex-m4", "--codebook", codebook, "--rx", 1, "--trials", 4];
      const text = qbc(...setting).stdout;
      const checked = qbcJson(...setting, "--bounds-checks");
      expect(text).toContain(`export has them by default, a decision takes ${grouped(checked.cyclesPerDecision)} `);
      for (const [command, bounds] of [
        [text.trim().split("\n").at(-1), 0],
        [checked.exportCommand, 1],
      ]) {
        const said = succeed("sh", ["-c", command.replace("qbc", `"${process.execPath}" "${CLI}"`)], { cwd });
        expect(said).toMatch(
          bounds ? /3 times.*qbc profile.* --bounds-checks/s : /3 times.*qbc profile.* --no-bounds-checks/s,
        );
        const config = readFileSync(join(cwd, "firmware", "qbc_config.h"), "utf8");
        expect(config).toMatch(new RegExp(`TX 3.*RX 1.*CODEWORDS 16.*BOUNDS_CHECKS ${bounds}`, "s"));
      }
    });

    test("the flash gate counts the codebook", () => {
      const { stdout } = qbc("profile", "--target", "cortex-m4", "--trials", 2, "--max-flash", "16KiB", "--json");
      expect(JSON.parse(stdout).failures).toEqual([expect.stringMatching(/^3\d,\d+ is over --max-flash 16384/)]);
    });

    test("M = 4, N = 2, B = 10 keeps its budgets, and B = 16 is generated in the same RAM", () => {
      const profile = qbcJson("profile", "--target", "cortex-m4");
      expect(profile.instructionsPerDecision).toBeLessThanOrEqual(23000);
      expect(profile.flashBytes).toBeLessThanOrEqual(16384);
      expect(profile.ramBytes).toBeLessThanOrEqual(4096);
      const generated = qbcJson(
        "profile",
        "--target",
        "cortex-m4",
        "--codebook",
        "rvq:16",
        "--storage",
        "generated",
        "--trials",
        2,
      );
      expect(generated).toMatchObject({ vectorsPass: true, codebookBytes: 0 });
      expect(generated.ramBytes).toBeLessThanOrEqual(profile.ramBytes);
    });
  },
);
