// What the exported C may cost, in cycles and instructions under QEMU with bounds checks off. The counts are exact.
import { describe, expect, test } from "vitest";
import { profileOnBoard } from "../../src/deploy/board/board-profile.js";
import { missingPackages } from "../../src/deploy/board/qemu.js";
import { deploy } from "../../src/deploy/deployment.js";
import { seededCodebook, stagedCodebook } from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import { readCodebook } from "../../src/node.js";
import { CHANNEL_KINDS } from "../../src/verify/vectors/cases/structured-channels.js";
import { dataPath, instructionsOnRv32, yardstick } from "../bench/cores.mjs";
import { KERNELS, rayleigh } from "../support/kernels.js";
import { lacks, onPath, qbcJson, SLOW } from "../support/system.js";

const RVQ = seededCodebook(4, 1024);

/** Every decision is also compared with the WebAssembly kernel's. */
async function profile(codebook, channels, { width, precision, ...options } = {}) {
  const found = await profileOnBoard(deploy(KERNELS.scalar, codebook, { rx: 2, width, precision }), channels, {
    boundsChecks: false,
    ...options,
  });
  expect(found.vectorsPass).toBe(true);

  return found;
}

function structured(tx, rx) {
  const random = new Random(1);
  const drawn = Object.values(CHANNEL_KINDS).flatMap((draw) => Array.from({ length: 20 }, () => draw(tx, rx, random)));
  return {
    tx,
    rx,
    values: Int16Array.from(drawn.flatMap(({ channel }) => [...channel])),
    noiseQ23: Uint32Array.from(drawn, ({ noiseQ23 }) => noiseQ23),
  };
}

describe.skipIf(lacks(missingPackages().length === 0))("with the Cortex-M4 toolchain", SLOW, () => {
  test("a whole (4, 2, 10) decision takes 23,000, and less than a hand-written search alone", async () => {
    const channels = rayleigh(4, 2, 2000);
    const { instructionsPerDecision, flashBytes } = await profile(RVQ, channels);
    expect(instructionsPerDecision).toBeLessThanOrEqual(23000);
    expect(instructionsPerDecision).toBeLessThan(0.8 * (await yardstick(RVQ, channels)).instructions);
    expect(flashBytes).toBeLessThanOrEqual(16384);
  });

  test.each([
    ["cortex-m4", "rvq:10", 30200],
    ["cortex-m4", "staged:20", 70000],
    ["cortex-m0plus", "rvq:10", 118000],
    ["cortex-m0plus", "staged:20", 550000],
  ])("on a %s, %s takes a mean of %d nominal cycles", async (core, name, most) => {
    const codebook = await readCodebook(name, { tx: 4, rx: 2 });
    expect((await profile(codebook, rayleigh(4, 2, 500), { core })).cyclesPerDecision).toBeLessThanOrEqual(most);
  });

  test.each([
    ["cortex-m4", 6, 40, 4, 55000],
    ["cortex-m0plus", 4, 20, 8, 150000],
  ])("on a %s in 16 bits, M = %d with staged:%d at width %d takes %d", async (core, tx, bits, width, most) => {
    const found = await profile(stagedCodebook({ tx, rx: 2, bits }), rayleigh(tx, 2, 500), {
      core,
      width,
      precision: 16,
    });
    expect(found.cyclesPerDecision).toBeLessThanOrEqual(most);
  });

  test("a flat prediction at M = 6, N = 2 takes 30,000 nominal cycles, and under 2 KiB with its history", () => {
    const found = qbcJson("profile", "--predict", 4, "--tx", 6, "--rx", 2, "--target", "cortex-m4");
    expect(found).toMatchObject({ vectorsPass: true, history: 8 });
    expect(found.mostCycles).toBeLessThanOrEqual(30000);
    expect(found.ramBytes).toBeLessThan(2048);
  });

  test("an enhanced Type II report for 16 ports, from 13 forms and with one shift, takes 4 million cycles and 24 KiB", () => {
    const link = "--codebook nr-etype2:8x1:4 --rx 4 --subbands 13 --shifts 1 --method max-sinr --snr-db 20 --trials 2";
    const found = qbcJson("profile", ...link.split(" "), "--target", "cortex-m4");
    expect(found.vectorsPass).toBe(true);
    expect(found.mostCycles).toBeLessThanOrEqual(4e6);
    expect(found.ramBytes).toBeLessThanOrEqual(24 * 1024);
  });

  test("basis, weights, error and gain take 5,500", async () => {
    expect((await profile(seededCodebook(4, 1), rayleigh(4, 2, 200))).instructionsPerDecision).toBeLessThanOrEqual(
      5500,
    );
  });

  test.each([-30, -20, -10, 0, 20, 60])("max-sinr takes 60,000 at %d dB", async (snrDb) => {
    expect((await profile(RVQ, rayleigh(4, 2, 500, { snrDb }))).instructionsPerDecision).toBeLessThanOrEqual(60000);
  });

  test.each([
    [8, 100000],
    [4, 65000],
  ])("staged (6, 2, 28) at width %d takes %d, on any channel much the same", async (width, most) => {
    const codebook = stagedCodebook({ tx: 6, rx: 2, bits: 28 });
    const usual = await profile(codebook, rayleigh(6, 2, 200), { width });
    expect(usual.mostInstructions).toBeLessThanOrEqual(most);
    expect(usual.flashBytes + usual.codebookBytes).toBeLessThanOrEqual(16384);
    expect(usual.ramBytes).toBeLessThanOrEqual(4096);
    expect((await profile(codebook, structured(6, 2), { width })).mostInstructions).toBeLessThanOrEqual(
      1.15 * usual.instructionsPerDecision,
    );
  });

  test("a subband of 8 with all its weights takes 200,000 in 4 KiB, even where its estimates are independent", async () => {
    const { instructionsPerDecision, ramBytes } = await profile(RVQ, rayleigh(4, 2, 8 * 200, { snrDb: 20 }), {
      subband: 8,
    });
    expect(instructionsPerDecision).toBeLessThanOrEqual(200000);
    expect(ramBytes).toBeLessThanOrEqual(4096);
  });

  test("a subband of 3,300 full-scale estimates has the kernel's bits", async () => {
    const values = rayleigh(4, 2, 3300).values.map((part, i) => (part > 0 || i % 16 < 6 ? 32767 : -32768));
    await profile(RVQ, { tx: 4, rx: 2, values }, { subband: 3300 });
  });

  test.each([1, 2, 3, 4, 8])("the data path at N = %d is within 1.5 times a hand-written loop", async (rx) => {
    const { hand, kernel } = await dataPath(rx);
    expect(kernel.instructions / hand.instructions).toBeLessThanOrEqual(1.5);
  });

  test("a Cortex-M0+ takes 135,000 at (4, 2, 10)", async () => {
    expect(
      (await profile(RVQ, rayleigh(4, 2, 500), { core: "cortex-m0plus" })).instructionsPerDecision,
    ).toBeLessThanOrEqual(135000);
  });
});

test.skipIf(lacks(onPath("riscv64-unknown-elf-gcc") && onPath("qemu-system-riscv32")))(
  "with the RISC-V toolchain, an RV32 takes 60,000",
  SLOW,
  () => {
    expect(instructionsOnRv32(RVQ, rayleigh(4, 2, 500))).toBeLessThanOrEqual(60000);
  },
);
