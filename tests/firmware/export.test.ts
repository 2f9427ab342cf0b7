import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { loadKernel, nrCarrierCodebook, quantizeChannels, seededCodebook } from "../../src/index.js";
import { Random } from "../../src/math/random.js";
import {
  CLI,
  FROZEN_EDGES,
  frozenSet,
  lacks,
  onPath,
  qbcJson,
  run,
  SLOW,
  scratch,
  succeed,
} from "../support/system.js";

function exported(...args) {
  const folder = scratch();
  qbcJson("export", folder, ...args);
  return folder;
}

test.each(["stored", "indexed", "generated"])("the WebAssembly export passes its self-test, %s", (storage) => {
  const folder = exported("--format", "wasm", "--storage", storage);
  expect(succeed(process.execPath, [join(folder, "self-test.mjs")])).toMatch(/simd.wasm: \d\d passed, 0 failed/);
});

test.each([[[]], [["--precision", 16]], [["--precision", 16, "--minimal"]]])(
  "a staged WebAssembly export passes its self-test: %j",
  SLOW,
  (args) => {
    const folder = exported("--format", "wasm", "--codebook", "staged:28", "--tx", 6, ...args);
    expect(succeed(process.execPath, [join(folder, "self-test.mjs")])).toMatch(/simd.wasm: \d\d passed, 0 failed/);
  },
);

// A device gets a minimal module. Its budget is 48 KiB with SIMD, and without it 20 KiB for a flat codebook.
test.each([
  ["staged:20", "qbc_staged_decide", "qbc_decide", 14],
  ["rvq:8", "qbc_decide", "qbc_staged_decide", 18],
  ["nr-etype2:2x1:2", "qbc_nr_search", "qbc_decide", 24],
])("a minimal export of %s has %s and not %s, in %d KiB, and passes its self-test", (codebook, kept, gone, most) => {
  const folder = exported("--format", "wasm", "--codebook", codebook, "--minimal");
  const [scalar, simd] = ["qbc.wasm", "qbc.simd.wasm"].map((name) => readFileSync(join(folder, name)));
  expect(scalar.length).toBeLessThanOrEqual(1024 * most);
  expect(simd.length).toBeLessThanOrEqual(1024 * 48);
  for (const bytes of [scalar, simd]) {
    const names = WebAssembly.Module.exports(new WebAssembly.Module(bytes)).map(({ name }) => name);
    expect([names.includes(kept), names.includes(gone)]).toEqual([true, false]);
  }
  const selfTest = () => run(process.execPath, [join(folder, "self-test.mjs")]);
  expect(selfTest()).toMatchObject({ status: 0, stdout: expect.stringMatching(/(\d\d passed, 0 failed.*){2}/s) });
  const answers = JSON.parse(readFileSync(join(folder, "self-test.json"), "utf8"));
  answers.cases.at(-1).decision[5] ^= 1;
  writeFileSync(join(folder, "self-test.json"), JSON.stringify(answers));
  expect(selfTest()).toMatchObject({ status: 1, stdout: expect.stringContaining("passed, 1 failed") });
});

test("a minimal export keeps the predictor only if asked, and then tests it", () => {
  const [without, withIt] = [[], ["--predict"]].map((args) => {
    const folder = exported("--format", "wasm", "--codebook", "lte", "--minimal", ...args);
    return Number(/(\d+) passed, 0 failed/.exec(succeed(process.execPath, [join(folder, "self-test.mjs")]))[1]);
  });
  expect(withIt - without).toBe(2);
});

test("an exported module starts with memory for its codebook, so that no host need grow it", () => {
  const folder = exported("--format", "wasm", "--codebook", "rvq:13");
  const held = ["codebook.bin", "index.bin"].reduce((sum, name) => sum + readFileSync(join(folder, name)).length, 0);
  for (const name of ["qbc.wasm", "qbc.simd.wasm"]) {
    const { memory } = new WebAssembly.Instance(new WebAssembly.Module(readFileSync(join(folder, name)))).exports;
    expect(memory.buffer.byteLength - held).toBeGreaterThan(32768);
    expect(memory.buffer.byteLength - held).toBeLessThan(2 * 65536);
  }
});

test("the C header shows nothing of the translation, and the sources use no libc beyond string.h", () => {
  const folder = exported();
  const text = (name) => readFileSync(join(folder, name), "utf8");
  expect(text("qbc.h")).not.toMatch(/w2c|wasm_rt|malloc/i);
  expect(text("qbc_config.h")).toContain("#define QBC_BOUNDS_CHECKS 1");
  const headers = ["qbc.h", "qbc.c", "qbc_runtime.h", "qbc_operators.h", "qbc_kernel.inc"].flatMap(
    (name) => text(name).match(/<\w+\.h>/g) ?? [],
  );
  expect(new Set(headers)).toEqual(new Set(["<limits.h>", "<stddef.h>", "<stdint.h>", "<string.h>", "<arm_acle.h>"]));
});

describe.skipIf(lacks(onPath("gcc")))("with gcc and its sanitizers", SLOW, () => {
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
    succeed("gcc", [...FLAGS, "main.c", "qbc.c", "qbc_codebook.c", "qbc_self_test.c", "-o", "main"], {
      cwd: folder,
    });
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

  test.each([
    ["staged", "150"],
    ["subband", "146"],
  ])("the C passes the frozen %s set", (kind, cases) => {
    const cwd = exported();
    copyFileSync(join(frozenSet(kind), "qbc_vectors.h"), join(cwd, "forms.h"));
    copyFileSync("tests/firmware/run_forms.c", join(cwd, "main.c"));
    succeed("gcc", [...FLAGS, ...(kind === "subband" ? ["-DSUBBANDS"] : []), "main.c", "qbc.c", "-o", "main"], { cwd });
    expect(succeed(join(cwd, "main"), [], { env: { ASAN_OPTIONS: "detect_leaks=0" } })).toBe(cases);
  });

  test.each(["predictor", "nr"])("the C passes a set of the kind %s", (kind) => {
    const cwd = exported("--codebook", "lte");
    const set = scratch();
    const { cases } = qbcJson("vectors", "write", set, "--kind", kind, "--random", 40);
    copyFileSync(join(set, "qbc_vectors.h"), join(cwd, "set.h"));
    copyFileSync(`tests/firmware/run_${kind}.c`, join(cwd, "main.c"));
    succeed("gcc", [...FLAGS, "main.c", "qbc.c", "-o", "main"], { cwd });
    expect(succeed(join(cwd, "main"), [], { env: { ASAN_OPTIONS: "detect_leaks=0" } })).toBe(`${cases}`);
  });

  test("two exports with names of their own link into one program", () => {
    const folders = [
      exported("--name", "near", "--codebook", "lte"),
      exported("--name", "far2", "--codebook", "staged:28", "--tx", 6),
    ];
    const sources = folders.flatMap((folder) =>
      readdirSync(folder).flatMap((name) => (name.endsWith(".c") ? join(folder, name) : [])),
    );
    const cwd = scratch();
    writeFileSync(
      join(cwd, "main.c"),
      '#include "near.h"\n#include "far2.h"\nint main(void) { return near_self_test() || far2_self_test() || NEAR_TX != 4 || FAR2_TX != 6; }\n',
    );
    succeed(
      "gcc",
      [...FLAGS.slice(0, -2), ...folders.map((folder) => `-I${folder}`), "main.c", ...sources, "-o", "main"],
      { cwd },
    );
    succeed(join(cwd, "main"), []);
  });

  const inC = (type, name, values) => `static const ${type} ${name}[] = {${values.join()}};\n`;

  test("qbc_quantize gives what the library gives, at every size", () => {
    const random = new Random(1);
    const cases = Array.from({ length: 400 }, (_, i) => {
      const edges = [0, 1, -1, 2 ** 31 - 1, -(2 ** 31), 32767, 32768, -32768, 65535];
      const values = Array.from({ length: 4 }, () =>
        i < 90 ? edges[random.below(1 + (i % 9))] : random.word() >> (i % 32),
      );
      const noisePower = i % 7 ? Math.ceil(2 ** (52 * random.uniform())) : undefined;
      return { values, noisePower, expected: quantizeChannels({ tx: 2, rx: 1, values }, { noisePower }) };
    });
    const prelude = `#include <string.h>
${inC(
  "int32_t",
  "given",
  cases.flatMap(({ values }) => values),
)}${inC(
  "uint64_t",
  "powers",
  cases.map(({ noisePower }) => noisePower ?? 0),
)}
${inC(
  "int16_t",
  "parts",
  cases.flatMap(({ expected }) => [...expected.values]),
)}${inC(
  "uint32_t",
  "noises",
  cases.map(({ expected }) => expected.noiseQ23?.[0] ?? 0),
)}
${inC(
  "int32_t",
  "exponents",
  cases.map(({ expected }) => expected.exponents[0]),
)}
static int right(int i) {
  qbc_sample h[2]; uint32_t noise;
  return qbc_quantize(given + 4 * i, 2, powers[i], h, &noise) == exponents[i] && noise == noises[i] && !memcmp(h, parts + 4 * i, 8);
}
static int first_wrong(void) { int i = 0; while (i < 400 && right(i)) i++; return i; }`;
    expect(runOnHost(exported("--codebook", "lte"), "first_wrong()", prelude)).toMatchObject({
      stdout: "400",
      stderr: "",
    });
  });

  test("the slot of its README gives the library's indices and samples", async () => {
    const folder = exported();
    const [, [, example]] = readFileSync(join(folder, "README.md"), "utf8").matchAll(/```c\n([\s\S]*?)```/g);
    const random = new Random(1);
    const estimates = Array.from(random.gaussianVector(12 * 8), (part) => Math.round(1e6 * part));
    const samples = new Int16Array(2 * 2 * 144 * 14).map(() => random.word());
    const mobile = (await loadKernel()).mobile(seededCodebook(4, 1024), { rx: 2 });
    const { index, weights } = mobile.decideSubbands(
      quantizeChannels({ tx: 4, rx: 2, values: estimates }, { noisePower: 4e10 }),
      { subband: 4 },
    );
    const combined = mobile.combineGrid(weights, samples, { subcarriers: 144, headroom: 2 }).samples;
    const prelude = `${example}${inC("int32_t", "h", estimates)}${inC("QBC_WORD_ALIGNED int16_t", "y", samples)}${inC("int16_t", "expected", combined)}static qbc_sample out[144 * 14];`;
    const indices = Array.from(index, (value, s) => `choices[${s}].index == ${value}`).join(" && ");
    const body = `receive_slot(h, 40000000000u, (const qbc_sample *)y, out) == 0 && !memcmp(out, expected, sizeof out) && ${indices}`;
    expect(runOnHost(folder, body, prelude)).toMatchObject({ stdout: "1", stderr: "" });
    const staged = exported("--codebook", "staged:20");
    expect(
      runOnHost(
        staged,
        "receive_slot(h, 1, (const qbc_sample *)y, out) == 0 && sizeof expected && !qbc_self_test()",
        prelude,
      ).stdout,
    ).toBe("1");
  });

  test("the predictor of its README gives the library's prediction", async () => {
    const folder = exported("--codebook", "lte");
    const [, , [, example]] = readFileSync(join(folder, "README.md"), "utf8").matchAll(/```c\n([\s\S]*?)```/g);
    const values = Array.from({ length: 10 * 16 }, (_, i) =>
      Math.round(1e6 * Math.sin((i % 16) + 0.02 * (i % 16) * (i >> 4))),
    );
    const expected = (await loadKernel())
      .predictor()
      .predict(quantizeChannels({ tx: 4, rx: 2, values }, { noisePower: 4e10 }));
    const prelude = `${example}${inC("int32_t", "h", values)}${inC("int16_t", "expected", expected.values)}static qbc_estimate out;
static int run(void) { int code = 0; for (int t = 0; t < 10; t++) code |= foresee(h + 16 * t, 40000000000u, &out); return code; }`;
    const body = `run() == 0 && !memcmp(out.channel, expected, sizeof expected) && out.exponent == ${expected.exponents[0]} && out.noise_q23 == ${expected.noiseQ23[0]}`;
    expect(runOnHost(folder, body, prelude)).toMatchObject({ stdout: "1", stderr: "" });
  });

  test("the NR report of its README is the library's, and the self-test passes", async () => {
    const folder = exported("--codebook", "nr-etype2:2x2:4", "--subbands", 5, "--shifts", 2);
    const [, , , [, example]] = readFileSync(join(folder, "README.md"), "utf8").matchAll(/```c\n([\s\S]*?)```/g);
    const values = Array.from(new Random(1).gaussianVector(20 * 16), (part) => Math.round(1e6 * part));
    const codebook = nrCarrierCodebook({ n1: 2, n2: 2, subbands: 5, combination: 4 });
    const mobile = (await loadKernel()).mobile(codebook, { rx: 2, shifts: 2 });
    const { report } = mobile.decideSubbands(quantizeChannels({ tx: 8, rx: 2, values }, { noisePower: 4e10 }), {
      subband: 4,
    });
    const prelude = `#include <string.h>\n${example}${inC("int32_t", "h", values)}${inC("uint8_t", "expected", report)}static uint8_t out[QBC_REPORT_BYTES];`;
    const body = `report_carrier(h, 40000000000u, out) == ${codebook.bitsOf(report)} && !memcmp(out, expected, sizeof out) && out[QBC_ETYPE2_I18] == ${codebook.pmi(report).i18} && !qbc_self_test()`;
    expect(runOnHost(folder, body, prelude)).toMatchObject({ stdout: "1", stderr: "" });
  });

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

  test("a staged codebook's own workspace serves the calls for a subband", () => {
    const prelude = `static uint32_t w[QBC_WORKSPACE_BYTES / 4], s[QBC_SUBBAND_BYTES / 4];
static qbc_sample h[8] = {{32767, 0}}; static qbc_decision d;`;
    const body = [
      "qbc_staged_workspace_bytes(&qbc_exported_codebook, 2, 2) == sizeof w",
      "qbc_subband_begin(s, sizeof s, 4) == QBC_OK",
      "qbc_subband_add(s, 2, h, 0, w, sizeof w) == QBC_OK",
      "qbc_weights(h, 4, 2, h, 0, &d, w, sizeof w) == QBC_OK",
    ];
    expect(runOnHost(exported("--codebook", "staged:32", "--width", 2), body.join(" && "), prelude).stdout).toBe("1");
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
