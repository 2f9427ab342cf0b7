import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CLI, FROZEN_EDGES, lacks, onPath, qbcJson, run, scratch, succeed } from "../support/system.js";

function exported(...args) {
  const folder = scratch();
  qbcJson("export", folder, ...args);
  return folder;
}

test.each(["stored", "indexed", "generated"])("the WebAssembly export passes its self-test, %s", (storage) => {
  const folder = exported("--format", "wasm", "--storage", storage);
  expect(succeed(process.execPath, [join(folder, "self-test.mjs")])).toMatch(/simd.wasm: \d\d passed, 0 failed/);
});

test("the C header shows nothing of the translation, and the sources use no libc beyond string.h", () => {
  const folder = exported();
  const text = (name) => readFileSync(join(folder, name), "utf8");
  expect(text("qbc.h")).not.toMatch(/w2c|wasm_rt|malloc/i);
  expect(text("qbc_config.h")).toContain("#define QBC_BOUNDS_CHECKS 1");
  const headers = ["qbc.h", "qbc.c", "qbc_runtime.h", "qbc_operators.h", "qbc_kernel.inc"].flatMap(
    (name) => text(name).match(/<\w+\.h>/g) ?? [],
  );
  expect(new Set(headers)).toEqual(new Set(["<stddef.h>", "<stdint.h>", "<string.h>", "<arm_acle.h>"]));
});

describe.skipIf(lacks(onPath("gcc")))("with gcc and its sanitizers", () => {
  const FLAGS = [
    "-std=c99",
    "-O1",
    "-Wall",
    "-Wextra",
    "-pedantic",
    "-Werror",
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
  ];

  function runOnHost(folder, body, prelude = "") {
    writeFileSync(
      join(folder, "main.c"),
      `#include <stdio.h>\n#include "qbc.h"\n${prelude}\nint main(void) { printf("%d", (int)(${body})); return 0; }\n`,
    );
    succeed("gcc", [...FLAGS, "main.c", "qbc.c", "qbc_codebook.c", "qbc_self_test.c", "-o", "main"], { cwd: folder });
    // The library has no heap, and the leak checker needs ptrace, which containers often deny.
    return run(join(folder, "main"), [], { env: { ASAN_OPTIONS: "detect_leaks=0" } });
  }

  test.each([[[]], [["--no-bounds-checks", "--codebook", "nr:4x1", "--rx", "4"]]])(
    "the C passes the frozen vectors: %j",
    (args) => {
      const folder = exported(...args);
      copyFileSync(join(FROZEN_EDGES, "qbc_vectors.h"), join(folder, "qbc_vectors.h"));
      expect(runOnHost(folder, "qbc_self_test()")).toMatchObject({ status: 0, stdout: "0", stderr: "" });
    },
  );

  test("the self-test names a wrong vector", () => {
    const folder = exported("--storage", "generated");
    const path = join(folder, "qbc_vectors.h");
    writeFileSync(path, readFileSync(path, "utf8").replace(/(qbc_vector_error\[\d+\] = \{\s+\S+ \S+ 0x)./, "$1f"));
    expect(runOnHost(folder, "qbc_self_test()").stdout).toBe("3");
  });

  test("the example of its README works, and a short workspace is refused", () => {
    const folder = exported();
    const [, example] = /```c\n([\s\S]*?)```/.exec(readFileSync(join(folder, "README.md"), "utf8"));
    const prelude = `${example}\nstatic qbc_sample h[8] = {{1, 0}};\nstatic qbc_decision d;`;
    const body =
      "feed_back(h, 0, &d) == QBC_OK && d.status == QBC_STATUS_RANK_DEFICIENT && qbc_decide(&qbc_exported_codebook, 2, h, 0, &d, workspace, sizeof workspace - 4) == QBC_BAD_SIZE";
    expect(runOnHost(folder, body, prelude).stdout).toBe("1");
  });

  test("plain QBC with N ≥ M is an error, as is a short or missing tree, or a decision in the workspace", () => {
    const prelude = `static uint32_t w[QBC_WORKSPACE_BYTES / 4]; static qbc_sample h[16] = {{1, 0}}; static qbc_decision d; static qbc_codebook c;`;
    const body = [
      "(c = qbc_exported_codebook, qbc_check_codebook(&c) == QBC_OK)",
      "qbc_decide(&c, 4, h, 0, &d, w, sizeof w) == QBC_NEEDS_NOISE",
      "qbc_decide(&c, 4, h, 1, &d, w, sizeof w) == QBC_OK",
      "qbc_decide(&c, 4, h, 1, (qbc_decision *)(w + 2), w, sizeof w) == QBC_BAD_ADDRESS",
      "(c.index_bytes -= 4, qbc_check_codebook(&c) == QBC_BAD_TREE)",
    ];
    expect(runOnHost(exported("--rx", 4, "--storage", "indexed"), body.join(" && "), prelude).stdout).toBe("1");
  });

  test("a bounds check stops a read past the index", () => {
    const prelude = `static uint32_t w[QBC_WORKSPACE_BYTES / 4]; static qbc_sample h[8] = {{1, 0}}; static qbc_decision d; static qbc_codebook c;`;
    const body = "c = qbc_exported_codebook, c.index_bytes = 64, qbc_decide(&c, 2, h, 0, &d, w, sizeof w)";
    expect(runOnHost(exported(), body, prelude).signal).toMatch(/SIGILL|SIGTRAP/);
  });
});

test("without the toolchain, the Cortex-M4 profile names the packages", () => {
  const { status, stderr } = run(process.execPath, [CLI, "profile", "--target", "cortex-m4"], { env: { PATH: "" } });
  expect([status, stderr]).toEqual([
    2,
    expect.stringContaining("gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm"),
  ]);
});
