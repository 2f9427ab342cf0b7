// The C export as CMake builds it, and as Python calls it.

import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { afterAll, describe, expect, test } from "vitest";
import { packageFacts } from "../../src/build-products.js";
import { loadKernel, quantizeChannels, seededCodebook } from "../../src/index.js";
import { CLI, expectRefusal, findPython, lacks, onPath, qbc, qbcJson, SLOW, scratch } from "../support/system.js";

test("the header has the package's version", () => {
  const { version } = packageFacts();
  const number = version.split(".").reduce((sum, part) => 100 * sum + Number(part), 0);
  expect(readFileSync("src/deploy/c/qbc.h", "utf8")).toContain(
    `QBC_VERSION "${version}"\n#define QBC_VERSION_NUMBER ${number}\n`,
  );
});

test("an export keeps a CMakeLists.txt of the user's own, and says so", () => {
  const folder = scratch();
  writeFileSync(join(folder, "CMakeLists.txt"), "mine");
  expect(qbc("export", folder, "--codebook", "lte")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/is your own/),
  });
  expect(readFileSync(join(folder, "CMakeLists.txt"), "utf8")).toBe("mine");
});

test.each(["string", "stdint", "numpy"])("the name %s is refused, since its files would hide the system's", (name) => {
  expectRefusal(qbc("export", scratch(), "--codebook", "lte", "--name", name), /hides the system's/);
});

const python = findPython();
const tools = ["cmake", "make", "arm-none-eabi-gcc"];

describe.skipIf(lacks(python && tools.every(onPath)))(
  "with cmake, make, python3-numpy and the Cortex-M4 toolchain",
  SLOW,
  () => {
    const root = mkdtempSync(join(tmpdir(), "qbc-test-"));
    afterAll(() => rmSync(root, { recursive: true }));

    function shell() {
      const cwd = mkdtempSync(join(root, "export-"));
      const define = `qbc() { "${process.execPath}" "${CLI}" "$@"; }`;
      const sh = async (script) => (await promisify(execFile)("sh", ["-ec", `${define}\n${script}`], { cwd })).stdout;
      return { cwd, sh };
    }

    // Levels far apart, a silent channel, a dead antenna, and peaks of exactly plus and minus a power of two.
    const MAKE_CHANNELS = `
import sys, numpy as np
r = np.random.default_rng(1)
H = r.normal(size=(2, 7, 5, int(sys.argv[1]), 4, 2)) @ [1, 1j] * 10 ** r.uniform(-1, 4, (2, 7, 5, 1, 1))
H[0, 1, 2] = H[1, 3, 1, 0] = 0
H[1, 0, :2] = np.round(H[1, 0, :2] / abs(H[1, 0, :2]).max() * 100)
H[1, 0, 0, 0, 0], H[1, 0, 1, 0, 0] = -128, 128j
np.save("channels.npy", H)`;

    test.concurrent.each([
      ["--codebook rvq:10", {}],
      ["--codebook nr:2x1 --rx 4 --name uplink", { snr_db: 10, subband: 2 }],
      ["--codebook staged:20 --width 4", { snr_db: -3.5 }],
      ["--codebook staged:20 --precision 16", { subband: 3 }],
      ["--codebook nr-type1:2x1 --subbands 5", {}],
      ["--codebook nr-etype2:2x1:2 --subbands 3", { snr_db: 20, subband: 2 }],
    ])("%s with %j gives Python the commands' results", async (setting, options) => {
      const { cwd, sh } = shell();
      const [search, name = "qbc"] = setting.split(" --name ");
      const file = "channels.npy --axes _,t,f,rx,tx";
      const method = "snr_db" in options ? `--method max-sinr --snr-db=${options.snr_db}` : "";
      writeFileSync(join(cwd, "make.py"), MAKE_CHANNELS);
      const output = await sh(`
      ${python} make.py ${/--rx (\d)/.exec(search)?.[1] ?? 2}
      qbc export . ${setting}
      qbc combine ${file} ${search} ${method} ${options.subband ? `--subband ${options.subband}` : ""} --out results.npz
      qbc codebook ${search.replace("--codebook ", "")} --decode results.npz --out codewords.npy
      qbc predict ${file} --order 2 --history 4 --ahead 2 --out predicted.npy
      cmake -S . -B build -DBUILD_SHARED_LIBS=ON && cmake --build build
      ctest --test-dir build
      ${python} "${resolve("tests/firmware/use_python.py")}" '${JSON.stringify({ ...options, module: name })}'`);
      expect(output).toMatch(/100% tests passed, 0 tests failed out of 1\n.*checked\n$/s);
    });

    test.concurrent("Python names a library that is missing or out of date, and CTest a wrong vector", async () => {
      const { cwd, sh } = shell();
      const decide = () => sh(`${python} -c "import qbc; qbc.decide([[1, 2, 3, 4], [4, 3, 2, 1j]])"`);
      await sh("qbc export . --codebook rvq:4");
      await expect(decide()).rejects.toThrow(/FileNotFoundError.*cmake -S . -B build/);
      const path = join(cwd, "qbc_vectors.h");
      writeFileSync(path, readFileSync(path, "utf8").replace(/(qbc_vector_error\[\d+\] = \{\s+0x)./, "$1f"));
      await sh("cmake -S . -B build -DBUILD_SHARED_LIBS=ON -DCMAKE_BUILD_TYPE=Debug && cmake --build build");
      await expect(sh("ctest --test-dir build")).rejects.toThrow();
      await decide();
      await sh("qbc export . --codebook rvq:4:2 --force");
      await expect(decide()).rejects.toThrow(/built from an earlier export/);
    });

    test.concurrent("two static exports link under add_subdirectory, with the library's MMSE weights", async () => {
      const { cwd, sh } = shell();
      const precoded = quantizeChannels(
        { rx: 2, tx: 3, values: [3, 1, -2, 5, 1, 1, 0, 4, 2, -1, -6, 2] },
        { noisePower: 2 },
      );
      const { weights } = (await loadKernel()).mobile(seededCodebook(4, 1), { rx: 2 }).mmseWeights(precoded, 1);
      writeFileSync(
        join(cwd, "CMakeLists.txt"),
        `cmake_minimum_required(VERSION 3.13)\nproject(radio C)\nenable_testing()\nadd_subdirectory(a)\nadd_subdirectory(b)
       add_executable(radio main.c)\ntarget_link_libraries(radio qbc::qbc far::far)\n`,
      );
      writeFileSync(
        join(cwd, "main.c"),
        `#include <stdio.h>\n#include "qbc.h"\n#include "far.h"
      static QBC_WORD_ALIGNED int16_t g[] = {${precoded.values}};
      static uint32_t work[QBC_SUBBAND_WORKSPACE_BYTES / 4];
      static qbc_decision d;
      static const char *mmse(uint32_t stream, uint32_t noise) {
        return qbc_error_name(qbc_mmse_weights(stream, 3, 2, (qbc_sample *)g, noise, &d, work, sizeof work));
      }
      int main(void) {
        printf("%s %s ", mmse(3, 1), mmse(1, 0));
        printf("%s ", mmse(1, ${precoded.noiseQ23[0]}));
        printf("%d,%d,%d,%d", d.weights[0].re, d.weights[0].im, d.weights[1].re, d.weights[1].im);
        for (int code = 1; code >= -8; code--) printf(" %s", far_error_name(code) + 4);
        return 0;
      }`,
      );
      const output = await sh(`qbc export a --codebook lte && qbc export b --name far --codebook staged:8
      cmake -S . -B build && cmake --build build && ctest --test-dir build && build/radio`);
      expect(output).toContain("0 tests failed out of 2");
      expect(output.split("\n").at(-1)).toBe(
        `QBC_BAD_SIZE QBC_NEEDS_NOISE QBC_OK ${weights.map((part) => 32768 * part)} OK OK BAD_SIZE BAD_ADDRESS BAD_CODEWORD BAD_TREE NEEDS_NOISE BAD_REPORT BAD_SEQUENCE UNKNOWN`,
      );
    });

    test.concurrent.each(["test", "all"])("an export named %s builds, though CMake keeps that name", async (name) => {
      const output = await shell().sh(`qbc export . --name ${name} --codebook lte --no-bounds-checks
      cmake -S . -B build -DCMAKE_BUILD_TYPE=Debug && cmake --build build && ctest --test-dir build && ls build`);
      expect(output).toContain(`lib${name}.a`);
    });

    test.concurrent("it cross-compiles for a Cortex-M4", async () => {
      const { cwd, sh } = shell();
      mkdirSync(join(cwd, "firmware"));
      qbcJson("export", join(cwd, "firmware"), "--codebook", "staged:12", "--no-bounds-checks");
      const output =
        await sh(`cmake -S firmware -B build -DCMAKE_SYSTEM_NAME=Generic -DCMAKE_C_COMPILER=arm-none-eabi-gcc \
        -DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY "-DCMAKE_C_FLAGS=-mcpu=cortex-m4 -mthumb -Wall -Wextra -Werror"
      cmake --build build && arm-none-eabi-readelf -A build/libqbc.a`);
      expect(output).toContain("v7E-M");
    });
  },
);
