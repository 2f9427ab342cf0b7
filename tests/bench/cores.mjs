// Instruction counts on emulated cores. They are exact, so the tests hold them and the benchmark prints them.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { tableQ15 } from "../../build/lib/codebook/codebook.js";
import { profileProgram } from "../../build/lib/firmware/cortex-m4-profile.js";
import { deploy } from "../../build/lib/firmware/deployment.js";
import { exportC } from "../../build/lib/firmware/export-c.js";
import { runOnCortexM4 } from "../../build/lib/firmware/qemu.js";
import { cArray } from "../../build/lib/formats/writers/c-source.js";
import { seededCodebook } from "../../build/lib/index.js";
import { packSamples, toQ15 } from "../../build/lib/math/q15.js";
import { total } from "../../build/lib/math/statistics.js";
import { channelCount, dequantize } from "../../build/lib/mobile/channels.js";
import { subspaceOf } from "../../build/lib/mobile/float-reference.js";
import { simd } from "./support.mjs";

const source = (name) => readFileSync(new URL(name, import.meta.url));
const mean = (values) => total(values) / values.length;

/** The hand-written search alone, at M = 4 and N = 2. */
export function yardstick(codebook, channels) {
  const bases = Array.from(
    { length: channelCount(channels) },
    (_, i) => subspaceOf(dequantize(channels, i).channel, 0).basis,
  );
  const basesQ15 = new Int16Array(bases.flat().flatMap((row) => Array.from(row, toQ15)));
  const inputs = cArray("codewords", packSamples(tableQ15(codebook))) + cArray("bases", packSamples(basesQ15));
  const [{ instructions, index }] = runOnCortexM4(
    { "yardstick.c": source("yardstick.c") },
    { "yardstick_inputs.h": inputs },
  );
  return { instructions: mean(instructions), index };
}

/** Instructions an instant. The program fails unless both loops give the same samples. */
export function dataPath(rx) {
  const files = exportC(deploy(simd, seededCodebook(16, 1), { rx }), { boundsChecks: false });
  const [{ hand, kernel, instants }] = runOnCortexM4({ "combine_m4.c": source("combine_m4.c") }, files);
  return { hand: hand[0] / instants[0], kernel: kernel[0] / instants[0] };
}

function onRv32(files) {
  const cwd = mkdtempSync(join(tmpdir(), "qbc-rv32-"));
  const run = (line) => {
    const { status, stdout, stderr, error } = spawnSync("sh", ["-c", line], {
      cwd,
      encoding: "utf8",
      timeout: 120_000,
    });
    if (status !== 0) throw new Error(`${line}: ${error ?? stderr}`);
    return stdout + stderr;
  };
  try {
    for (const [name, contents] of Object.entries({ ...files, "board.h": source("rv32_board.h") }))
      if (!name.includes("/")) writeFileSync(join(cwd, name), contents);
    const memory = "__flash=0x80000000 __flash_size=0x200000 __ram=0x80200000 __ram_size=0x200000".replace(
      /\S+/g,
      "-Wl,--defsym=$&",
    );
    run(
      `riscv64-unknown-elf-gcc -march=rv32imac -mabi=ilp32 -Os --specs=picolibc.specs --oslib=semihost --crt0=hosted ${memory} profile.c qbc.c qbc_codebook.c`,
    );
    const output = run(
      "qemu-system-riscv32 -M virt -bios none -display none -monitor none -serial none -nic none -semihosting -icount shift=0 -kernel a.out",
    );
    const values = (name) =>
      Array.from(output.matchAll(new RegExp(`^${name} (\\d+)`, "gm")), ([, value]) => Number(value));
    return { instructions: values("instructions"), mismatches: values("mismatches") };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export const SMALL_CORES = {
  "Cortex-M0+, -O2": ({ "profile.c": program, ...files }) =>
    runOnCortexM4({ "profile.c": program }, files, ["-mcpu=cortex-m0plus"])[0],
  "RV32IMAC, -Os": onRv32,
};

/** The mean instructions of a whole decision, with bounds checks off. */
export function onSmallCore(core, codebook, channels) {
  const deployment = deploy(simd, codebook, { rx: channels.rx });
  const files = { ...exportC(deployment, { boundsChecks: false }), "profile.c": profileProgram(deployment, channels) };
  const { instructions, mismatches } = SMALL_CORES[core](files);
  if (mismatches[0] !== 0) throw new Error(`${core} does not give the kernel's bits`);
  return mean(instructions);
}
