// Counts on emulated cores. They are exact, so the tests hold them and the benchmark prints them.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { tableQ15 } from "../../build/lib/codebook/codebook.js";
import { decisionTrials, kernelFiles } from "../../build/lib/deploy/board/board-profile.js";
import { measureTrials } from "../../build/lib/deploy/board/cycles/measure.js";
import { withLibrary } from "../../build/lib/deploy/board/qemu.js";
import { deploy } from "../../build/lib/deploy/deployment.js";
import { seededCodebook } from "../../build/lib/index.js";
import { cArray } from "../../build/lib/io/writers/c-source.js";
import { packSamples, toQ15 } from "../../build/lib/math/q15.js";
import { total } from "../../build/lib/math/statistics.js";
import { channelCount, dequantize } from "../../build/lib/mobile/channels.js";
import { subspaceOf } from "../../build/lib/mobile/float-reference.js";
import { simd } from "./support.mjs";

const source = (name) => readFileSync(new URL(name, import.meta.url));
const mean = (values) => total(values) / values.length;

/** The hand-written search alone, at M = 4 and N = 2. */
export async function yardstick(codebook, channels) {
  const bases = Array.from(
    { length: channelCount(channels) },
    (_, i) => subspaceOf(dequantize(channels, i).channel, 0).basis,
  );
  const codewords = cArray("codewords", packSamples(tableQ15(codebook)));
  const program = (numbers) => {
    const basesQ15 = new Int16Array(numbers.flatMap((i) => bases[i]).flatMap((row) => Array.from(row, toQ15)));
    return {
      "yardstick.c": source("yardstick.c"),
      "yardstick_inputs.h": codewords + cArray("bases", packSamples(basesQ15)),
    };
  };
  const found = await withLibrary({}, {}, (link) => measureTrials(link, { count: bases.length, program }));
  return { instructions: found.meanInstructions, cycles: found.mean.nominal, index: found.reports.index };
}

/** The same staged search in float32, with whichever flags suit it best. A fused product is slower than two steps. */
export async function stagedInFloat({ tx, bits }, rx, width) {
  const program = (numbers) => ({
    "staged_m4.c": source("staged_m4.c"),
    "staged_f32.h": source("staged_f32.c"),
    "staged_inputs.h": cArray("trials", Uint32Array.from(numbers)),
  });
  const usual = `-std=gnu11 -w -mfloat-abi=hard -mfpu=fpv4-sp-d16 -ffast-math -DM=${tx} -DN=${rx} -DB=${bits} -DWIDTH=${width}`;
  const tries = ["-O2", "-O3"].flatMap((level) => ["fast", "off"].map((fused) => `${level} -ffp-contract=${fused}`));
  const found = await Promise.all(
    tries.map(async (own) => {
      const flags = `${usual} ${own}`.split(" ");
      const { mean: cost, reports } = await withLibrary({}, { flags }, (link) =>
        measureTrials(link, { count: 8, program }),
      );
      return { flags: own, cycles: cost.nominal, meanError: mean(reports.error_ppm) / 1e6 };
    }),
  );
  return found.reduce((best, next) => (next.cycles < best.cycles ? next : best));
}

/** The instructions and the cycles of an instant. The program fails unless both loops give the same samples. */
export function dataPath(rx) {
  return withLibrary(kernelFiles(deploy(simd, seededCodebook(16, 1), { rx }), false), {}, async (link) => {
    const firmware = await link({ "combine_m4.c": source("combine_m4.c") });
    const [instants] = (await firmware.run()).instants;
    const [hand, kernel] = (await firmware.trace()).map(({ instructions, nominal }) => ({
      instructions: instructions / instants,
      cycles: nominal / instants,
    }));
    return { hand, kernel };
  });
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

/** The mean instructions of a whole decision on an RV32IMAC, with -Os and bounds checks off. */
export function instructionsOnRv32(codebook, channels) {
  const deployment = deploy(simd, codebook, { rx: channels.rx });
  const { count, program } = decisionTrials(deployment, channels, { boundsChecks: false });
  const { instructions, mismatches } = onRv32({
    ...kernelFiles(deployment, false),
    ...program([...Array(count).keys()]),
  });
  if (mismatches[0] !== 0) throw new Error("the RV32 does not give the kernel's bits");
  return mean(instructions);
}
