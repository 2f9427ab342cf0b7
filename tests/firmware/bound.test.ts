// The worst case is a bound: against sums by hand, and against channels that try to pass it.

import { describe, expect, test } from "vitest";
import { decisionTrials, kernelFiles, loopRounds } from "../../src/deploy/board/board-profile.js";
import { boundOf } from "../../src/deploy/board/cycles/bound.js";
import { disassembled } from "../../src/deploy/board/cycles/disassembly.js";
import { countInstructions } from "../../src/deploy/board/cycles/measure.js";
import { Rounds } from "../../src/deploy/board/cycles/rounds.js";
import { CORTEX_M0_PLUS } from "../../src/deploy/board/cycles/timings.js";
import { CORES, missingPackages, withLibrary } from "../../src/deploy/board/qemu.js";
import { deploy } from "../../src/deploy/deployment.js";
import { probeChannels } from "../../src/deploy/profile/probes.js";
import { Random } from "../../src/math/random.js";
import { readCodebook } from "../../src/node.js";
import { CHANNEL_KINDS } from "../../src/verify/vectors/cases/structured-channels.js";
import { KERNELS, rayleigh } from "../support/kernels.js";
import { lacks, qbcJson, SLOW } from "../support/system.js";

describe("by hand", () => {
  /** Instruction i lies at address 2·i. A call is a list of the instructions that it ran, each a block of its own. */
  function boundFor(listing, ...calls) {
    const lines = listing.split("; ").map((line, i) => {
      const [, label, name, operands] = /^(?:(\w+): )?(\S+) ?(.*)/.exec(line);
      const address = (2 * i).toString(16);
      const target = operands.replace(/^@(\d+)/, (_, k) => (2 * k).toString(16));
      return `${label ? `${address} <${label}>:\n` : ""} ${address}:\t0000 \t${name}\t${target}`;
    });
    const ends = new Map(lines.map((_, i) => [2 * i, 2 * i + 2]));
    const paths = calls.map((ran) => ({ starts: ran.map((i) => 2 * i), ends }));
    return boundOf(new Rounds(disassembled(lines.join("\n")), paths), CORTEX_M0_PLUS);
  }

  test("a branch takes its dearer side in every round, though no call ever did", () => {
    const listing = "f: beq @3; ldr r0, [r1]; ldr r0, [r1]; subs r2, #1; bne @0; bx lr";
    // Three rounds of 1 + 2 + 2 + 1, two taken BNE and one that is not, and the return.
    expect(boundFor(listing, [0, 3, 4, 0, 3, 4, 0, 3, 4, 5])).toMatchObject({ nominal: 18 + 5 + 2, instructions: 16 });
  });

  test("an inner loop makes its longest run each time", () => {
    const listing = "f: nop; nop; bne @1; bne @0; bx lr";
    const short = [0, 1, 2, 3];
    const long = [0, 1, 2, 1, 2, 1, 2, 3];
    // The first round stands by itself, and both later ones are as long as the longest.
    expect(boundFor(listing, [...short, ...long, ...short, 4]).instructions).toBe(4 + 8 + 8 + 1);
  });

  test("a function's loop has its own length on each chain of calls", () => {
    const listing = "f: bl @3; bl @3; bx lr; g: nop; bne @3; bx lr";
    const ran = [0, 3, 4, 5, 1, 3, 4, 3, 4, 3, 4, 5, 2];
    expect(boundFor(listing, ran).instructions).toBe(ran.length);
  });

  test("a call that one chain never made counts as it was on another", () => {
    const listing = "f: bl @4; beq @3; bl @4; bx lr; g: nop; bne @4; bx lr";
    expect(boundFor(listing, [0, 4, 5, 4, 5, 6, 1, 3]).instructions).toBe(4 + 2 * 5);
  });

  test("a loop with two entries is one loop", () => {
    const listing = "f: beq @2; nop; nop; bne @1; bx lr";
    expect(boundFor(listing, [0, 1, 2, 3, 1, 2, 3, 4]).instructions).toBeGreaterThanOrEqual(8);
  });
});

describe.skipIf(lacks(missingPackages().length === 0))("with the Cortex-M toolchain", SLOW, () => {
  test("three trials give a bound on the slowest of 5,000, in 16 bits", () => {
    const profile = (trials) =>
      qbcJson(..."profile --target cortex-m4 --codebook staged:20 --precision 16 --trials".split(" "), trials);
    expect(profile(3).worstCycles).toBeGreaterThan(profile(5000).mostCycles);
  });

  /** The probes, and then Rayleigh channels and channels of every structure. */
  function withOthers(probes, count, hasNoise) {
    const random = new Random(1);
    const kinds = Object.values(CHANNEL_KINDS);
    const drawn = Array.from({ length: count }, (_, i) => kinds[i % kinds.length](4, 2, random));
    const usual = rayleigh(4, 2, count, { snrDb: 20 });
    const noises = [...usual.noiseQ23, ...drawn.map(({ noiseQ23 }) => Math.max(noiseQ23, 1))];
    return {
      tx: 4,
      rx: 2,
      values: Int16Array.from([...probes.values, ...usual.values, ...drawn.flatMap(({ channel }) => [...channel])]),
      noiseQ23: Uint32Array.from([...probes.noiseQ23, ...noises.map((noise) => (hasNoise ? noise : 0))]),
    };
  }

  test.concurrent.each([
    ["cortex-m4", "staged:20", { precision: 16 }, undefined],
    ["cortex-m0plus", "staged:12", { precision: 16, width: 3 }, 20],
    ["cortex-m4", "staged:20", { width: 4 }, 20],
    ["cortex-m4", "rvq:7", { storage: "indexed" }, undefined],
    ["cortex-m4", "rvq:6", { storage: "stored" }, 20],
    ["cortex-m4", "rvq:4", { storage: "generated" }, undefined],
    ["cortex-m4", "nr-type1:2x1", {}, 20],
    ["cortex-m4", "nr-etype2:2x1:2", { shifts: 1 }, 20],
  ])("on a %s with %s %j, no other channel lengthens a loop", async (core, name, search, snrDb) => {
    const codebook = await readCodebook(name, { tx: 4, rx: 2, subbands: 5 });
    const deployment = deploy(KERNELS.scalar, codebook, { rx: 2, ...search });
    const options = { core, boundsChecks: false, subband: codebook.subbands };
    const probes = probeChannels(4, 2, snrDb, codebook.subbands);
    const others = withOthers(probes, 110, snrDb !== undefined);
    await withLibrary(kernelFiles(deployment, false), options, async (link) => {
      const boundOn = async (channels) =>
        boundOf(await loopRounds(link, deployment, channels, options), CORES[core].timing).instructions;
      const bound = await boundOn(probes);
      const counted = await countInstructions(link, decisionTrials(deployment, others, options));
      expect(await boundOn(others)).toBeLessThanOrEqual(bound);
      expect(Math.max(...counted.instructions)).toBeLessThan(bound);
    });
  });
});
