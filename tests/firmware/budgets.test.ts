// What the exported C may cost, in instructions under QEMU with bounds checks off. The counts are exact.
import { describe, expect, test } from "vitest";
import { CHANNEL_KINDS } from "../../src/conformance/cases/structured-channels.js";
import { profileCortexM4 } from "../../src/firmware/cortex-m4-profile.js";
import { deploy } from "../../src/firmware/deployment.js";
import { missingPackages } from "../../src/firmware/qemu.js";
import { seededCodebook, stagedCodebook } from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import { dataPath, onSmallCore, yardstick } from "../bench/cores.mjs";
import { KERNELS, rayleigh } from "../support/kernels.js";
import { lacks, onPath, SLOW } from "../support/system.js";

const RVQ = seededCodebook(4, 1024);

/** Every decision is also compared with the WebAssembly kernel's. */
function profile(codebook, channels, { width, ...options } = {}) {
  const found = profileCortexM4(deploy(KERNELS.scalar, codebook, { rx: 2, width }), channels, {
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
  test("a whole (4, 2, 10) decision takes 23,000, and less than a hand-written search alone", () => {
    const channels = rayleigh(4, 2, 2000);
    const { instructionsPerDecision, flashBytes } = profile(RVQ, channels);
    expect(instructionsPerDecision).toBeLessThanOrEqual(23000);
    expect(instructionsPerDecision).toBeLessThan(0.8 * yardstick(RVQ, channels).instructions);
    expect(flashBytes).toBeLessThanOrEqual(16384);
  });

  test("basis, weights, error and gain take 5,500", () => {
    expect(profile(seededCodebook(4, 1), rayleigh(4, 2, 200)).instructionsPerDecision).toBeLessThanOrEqual(5500);
  });

  test.each([-30, -20, -10, 0, 20, 60])("max-sinr takes 60,000 at %d dB", (snrDb) => {
    expect(profile(RVQ, rayleigh(4, 2, 500, { snrDb })).instructionsPerDecision).toBeLessThanOrEqual(60000);
  });

  test.each([
    [8, 100000],
    [4, 65000],
  ])("staged (6, 2, 28) at width %d takes %d, on any channel much the same", (width, most) => {
    const codebook = stagedCodebook({ tx: 6, rx: 2, bits: 28 });
    const usual = profile(codebook, rayleigh(6, 2, 200), { width });
    expect(usual.mostInstructions).toBeLessThanOrEqual(most);
    expect(usual.flashBytes + usual.codebookBytes).toBeLessThanOrEqual(16384);
    expect(usual.ramBytes).toBeLessThanOrEqual(4096);
    expect(profile(codebook, structured(6, 2), { width }).mostInstructions).toBeLessThanOrEqual(
      1.15 * usual.instructionsPerDecision,
    );
  });

  test("a subband of 8 with all its weights takes 200,000 in 4 KiB, even where its estimates are independent", () => {
    const { instructionsPerDecision, ramBytes } = profile(RVQ, rayleigh(4, 2, 8 * 200, { snrDb: 20 }), { subband: 8 });
    expect(instructionsPerDecision).toBeLessThanOrEqual(200000);
    expect(ramBytes).toBeLessThanOrEqual(4096);
  });

  test("a subband of 3,300 full-scale estimates has the kernel's bits", () => {
    const values = rayleigh(4, 2, 3300).values.map((part, i) => (part > 0 || i % 16 < 6 ? 32767 : -32768));
    profile(RVQ, { tx: 4, rx: 2, values }, { subband: 3300 });
  });

  test.each([1, 2, 3, 4, 8])("the data path at N = %d is within 1.5 times a hand-written loop", (rx) => {
    const { hand, kernel } = dataPath(rx);
    expect(kernel / hand).toBeLessThanOrEqual(1.5);
  });

  test("a Cortex-M0+ takes 135,000 at (4, 2, 10)", () => {
    expect(onSmallCore("Cortex-M0+, -O2", RVQ, rayleigh(4, 2, 500))).toBeLessThanOrEqual(135000);
  });
});

test.skipIf(lacks(onPath("riscv64-unknown-elf-gcc") && onPath("qemu-system-riscv32")))(
  "with the RISC-V toolchain, an RV32 takes 60,000",
  SLOW,
  () => {
    expect(onSmallCore("RV32IMAC, -Os", RVQ, rayleigh(4, 2, 500))).toBeLessThanOrEqual(60000);
  },
);
