import { describe, expect, test } from "vitest";
import { readVectorSet } from "../../src/conformance/vector-files.js";
import { profileCortexM4 } from "../../src/firmware/cortex-m4-profile.js";
import { deploy } from "../../src/firmware/deployment.js";
import { missingPackages } from "../../src/firmware/qemu.js";
import { seededCodebook } from "../../src/index.js";
import { probeChannels } from "../../src/profile/probes.js";
import { KERNELS, rayleigh } from "../support/kernels.js";
import { FROZEN, FROZEN_EDGES, lacks, qbc, qbcJson } from "../support/system.js";

describe.skipIf(lacks(missingPackages().length === 0))(
  "with gcc-arm-none-eabi, libnewlib-arm-none-eabi and qemu-system-arm",
  () => {
    const deployment = deploy(KERNELS.scalar, seededCodebook(4, 1024), { rx: 2 });

    test.each([true, false])("the frozen vectors pass with bounds checks %s", (boundsChecks) => {
      expect(
        profileCortexM4(deployment, rayleigh(4, 2, 50), { boundsChecks, vectors: readVectorSet(FROZEN_EDGES) })
          .vectorsPass,
      ).toBe(true);
    });

    test("a wrong vector does not", () => {
      const vectors = readVectorSet(FROZEN);
      vectors.expected.at(-1).gain[0] ^= 1;
      expect(profileCortexM4(deployment, rayleigh(4, 2, 1), { boundsChecks: false, vectors }).vectorsPass).toBe(false);
    });

    test("the worst case is above, and not far above, a channel on which the screen skips nothing", () => {
      const drowned = {
        tx: 4,
        rx: 2,
        values: rayleigh(4, 2, 8).values.map(Math.sign),
        noiseQ23: new Uint32Array(8).fill(2 ** 29),
      };
      const profile = profileCortexM4(deployment, drowned, { boundsChecks: false, probes: probeChannels(4, 2, 0) });
      expect(profile.mostInstructions).toBeLessThanOrEqual(profile.worstInstructions);
      expect(profile.mostInstructions).toBeGreaterThan(0.6 * profile.worstInstructions);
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
