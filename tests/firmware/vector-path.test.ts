// The C export's vector code gives the model's bits on x86-64 and on AArch64, at both precisions.
// So does its plain code.

import { execFile } from "node:child_process";
import { copyFileSync, cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { FROZEN_EDGES, frozenSet, lacks, onPath, qbcJson, SLOW } from "../support/system.js";

const ARM = "aarch64-linux-gnu-gcc";
const tools = ["gcc", "clang", ARM, "qemu-aarch64"];

describe.skipIf(lacks(tools.every(onPath)) || process.arch !== "x64")("with gcc, clang and qemu-user", SLOW, () => {
  const root = mkdtempSync(join(tmpdir(), "qbc-test-"));
  const programs = { 32: {}, 16: {} };
  beforeAll(() => {
    qbcJson("export", root);
    cpSync("tests/firmware", root, { recursive: true });
    copyFileSync(join(FROZEN_EDGES, "qbc_vectors.h"), join(root, "qbc_vectors.h"));
    writeFileSync(
      join(root, "main.c"),
      '#include <stdio.h>\n#include "qbc.h"\nint main(void) { return printf("%d", (int)qbc_self_test()) < 0; }\n',
    );
    programs[32]["main.c qbc_codebook.c qbc_self_test.c"] = 0;
    for (const kind of ["staged", "subband", "staged16", "subband16", "nr", "predictor"]) {
      const folder = join(root, kind);
      const frozen = { staged: 150, subband: 146 }[kind];
      const isForms = /^s/.test(kind);
      mkdirSync(folder);
      const cases = frozen ?? qbcJson("vectors", "write", folder, "--kind", kind, "--random", 40).cases;
      copyFileSync(
        join(frozen ? frozenSet(kind) : folder, "qbc_vectors.h"),
        join(folder, isForms ? "forms.h" : "set.h"),
      );
      const sources = `-I${kind} ${/^sub/.test(kind) ? "-DSUBBANDS" : ""} run_${isForms ? "forms" : kind}.c`;
      programs[kind.endsWith("16") ? 16 : 32][sources] = cases;
    }
  });
  afterAll(() => rmSync(root, { recursive: true }));

  test.concurrent.each([
    ["gcc -O2 -msse4.1 -DQBC_BOUNDS_CHECKS=0", 32, 1],
    ["gcc -O1 -march=native -fsanitize=undefined -fno-sanitize-recover=all", 16, 1],
    ["clang -O2 -march=native", 32, 1],
    ["clang -O2 -msse4.1 -DQBC_BOUNDS_CHECKS=0", 16, 1],
    [`${ARM} -O2 -static -DQBC_BOUNDS_CHECKS=0`, 32, 1],
    [`${ARM} -O1 -static`, 16, 1],
    ["gcc -O1 -march=native -DQBC_SIMD=0", 16, 0],
  ])("%s passes every set at %d bits", async (compiler, precision, isVector) => {
    const out = mkdtempSync(join(root, "build-"));
    const cc = `${compiler} -DQBC_PRECISION=${precision} -std=c99 -Wall -Wextra -Werror`;
    const sh = async (line) => (await promisify(execFile)("sh", ["-c", line], { cwd: root })).stdout;
    expect(await sh(`${cc} -E -dM qbc.c | grep 'define QBC_SIMD '`)).toBe(`#define QBC_SIMD ${isVector}\n`);
    await sh(`${cc} -c qbc.c -o ${out}/qbc.o`);
    const runner = compiler.startsWith(ARM) ? "qemu-aarch64" : "";
    for (const [sources, expected] of Object.entries(programs[precision]))
      expect(await sh(`${cc} -w ${sources} ${out}/qbc.o -o ${out}/main && ${runner} ${out}/main`), sources).toBe(
        `${expected}`,
      );
  });
});
