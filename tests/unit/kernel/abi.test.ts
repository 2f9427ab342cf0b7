// The shipped modules as they are: what is in them, what they cost, and what they do with bad arguments.

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import loadWabt from "wabt";
import { floatMobile, loadKernel, seededCodebook } from "../../../src/index.js";
import { kernelBytes } from "../../../src/mobile/kernel.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";

const wabt = await loadWabt();
const PAST_1_0 =
  "exceptions mutable_globals sat_float_to_int sign_extension simd threads multi_value tail_call bulk_memory reference_types memory64 multi_memory extended_const relaxed_simd".split(
    " ",
  );

function textOf(bytes, allowed = {}) {
  const features = { ...Object.fromEntries(PAST_1_0.map((name) => [name, false])), ...allowed };
  const module = wabt.readWasm(bytes, { readDebugNames: false, ...features });
  module.validate(features);
  return module.toText({});
}

test("the library picks SIMD where the engine has it", async () => {
  expect((await loadKernel()).build).toBe("simd");
});

test("qbc.wasm uses nothing past WebAssembly 1.0, by a check that the SIMD build fails", () => {
  expect(textOf(kernelBytes("scalar"))).not.toMatch(/v128|extend(8|16|32)_s|memory\.(copy|fill)/);
  expect(() => textOf(kernelBytes("simd"))).toThrow();
  expect(textOf(kernelBytes("simd"), { simd: true })).toMatch(/i32x4\.dot_i16x8_s/);
});

describe.each([
  ["scalar", "build/qbc.wasm"],
  ["simd", "build/qbc.simd.wasm"],
])("the %s build", (build, path) => {
  const bytes = new Uint8Array(readFileSync(path));

  test("is the one in the library", () => {
    expect(bytes).toEqual(kernelBytes(build));
  });

  test("has no import, float, static data or way to grow", () => {
    expect(WebAssembly.Module.imports(new WebAssembly.Module(bytes))).toEqual([]);
    expect(textOf(bytes, { simd: true })).not.toMatch(/\bf(32|64)|_f(32|64)|\(data|\(global|memory\.grow|unreachable/);
  });

  test("needs at most 2 KiB of workspace up to 4 x 8, and 8 KiB at any shape", () => {
    const { qbc_workspace_bytes } = KERNELS[build].instantiate().exports;
    for (let tx = 2; tx <= 32; tx++) {
      for (let rx = 1; rx <= 8; rx++) {
        expect(qbc_workspace_bytes(tx, rx)).toBeLessThanOrEqual(tx <= 8 && rx <= 4 ? 2048 : 8192);
        // The bound by which qbc_self_test.c sizes its workspace.
        expect(qbc_workspace_bytes(tx, rx)).toBeLessThanOrEqual(1024 + 24 * (rx + 2) * (tx + rx));
      }
    }
  });

  test("runs M = 8, B = 10 in one page, at 4·M bytes a codeword", () => {
    const codebook = seededCodebook(8, 1024);
    const mobile = KERNELS[build].mobile(codebook, { rx: 4 });
    const channels = rayleigh(8, 4, 200);
    expect(mobile.decide(channels).index).toEqual(floatMobile(codebook).decide(channels).index);
    expect(mobile.loaded.codewords.bytes).toBe(4 * 8 * 1024);
    expect(mobile.kernel.exports.memory.buffer.byteLength).toBe(65536);
  });

  test("generates a codebook of 2²⁰ in one page", () => {
    const codebook = seededCodebook(4, 2 ** 20);
    const mobile = KERNELS[build].mobile(codebook, { rx: 1, storage: "generated" });
    const values = codebook.codewordQ15(1000000).map((part, i) => (i & 1 ? -part : part));
    expect(mobile.decide({ tx: 4, rx: 1, values }).index[0]).toBe(1000000);
    expect(mobile.kernel.exports.memory.buffer.byteLength).toBe(65536);
  });

  test("writes nothing outside its workspace and its decisions", () => {
    for (const [tx, rx] of [
      [2, 1],
      [4, 2],
      [2, 8],
      [16, 8],
      [32, 8],
    ]) {
      const instance = KERNELS[build].instantiate();
      const workspaceBytes = instance.exports.qbc_workspace_bytes(tx, rx);
      const memory = instance.bytes(0, 65536).fill(0xa5);
      instance.words(16, 5).set([tx, 40, 1, 0, 0]);
      instance.halves(1024, 4 * tx * rx).set(rayleigh(tx, rx, 2, { snrDb: 0 }).values);
      instance.words(64, 2).set([Number(rx >= tx), 1 << 20]);
      const before = memory.slice();
      expect(instance.exports.qbc_decide(16, rx, 1024, 64, 2, 8192, 16384)).toBe(0);
      const blank = (all) => all.fill(0, 8192, 8192 + 2 * (20 + 4 * rx)).fill(0, 16384, 16384 + workspaceBytes);
      expect(Buffer.compare(blank(memory), blank(before))).toBe(0);
    }
  });

  test("answers bad arguments with the documented codes", () => {
    const instance = KERNELS[build].instantiate();
    const { qbc_decide, qbc_store_codeword, qbc_combine, qbc_workspace_bytes } = instance.exports;
    instance.words(16, 5).set([4, 16, 0, 1024, 0]);
    instance.halves(4096, 1)[0] = 100;
    expect([
      qbc_workspace_bytes(33, 1),
      qbc_decide(16, 9, 4096, 0, 1, 8192, 16384),
      qbc_combine(0, 1, 0, 0, 16, 0),
    ]).toEqual([-1, -1, -1]);
    expect([qbc_decide(16, 2, 65532, 0, 1, 8192, 16384), qbc_decide(16, 2, 4098, 0, 1, 8192, 16384)]).toEqual([-2, -2]);
    expect([qbc_store_codeword(16, 0, 4096), qbc_decide(16, 2, 4096, 0, 1, 8192, 16384)]).toEqual([-3, -3]);
  });

  test("refuses plain QBC with N ≥ M, in any channel of a batch", () => {
    const instance = KERNELS[build].instantiate();
    instance.words(16, 5).set([2, 16, 1, 0, 0]);
    instance.words(64, 2).set([1, 0]);
    const decide = (noises, count) => instance.exports.qbc_decide(16, 2, 4096, noises, count, 8192, 16384);
    expect([decide(0, 1), decide(64, 1), decide(64, 2)]).toEqual([-5, 0, -5]);
  });

  test("refuses a workspace that overlaps another buffer, and never traps on one that was overwritten", () => {
    const instance = KERNELS[build].instantiate();
    const { qbc_decide, qbc_trace } = instance.exports;
    instance.words(16, 5).set([4, 16, 1, 0, 0]);
    instance.halves(4096, 16).set(rayleigh(4, 2, 1).values);
    expect([16, 4000, 4100, 8188, 8200].map((at) => qbc_decide(16, 2, 4096, 0, 1, 8192, at))).toEqual(
      Array(5).fill(-2),
    );
    const codes = new Set();
    for (let word = 0; word < 64; word++) {
      for (const value of [0, 3, 9, 33, 65532, 2 ** 31, 2 ** 32 - 4]) {
        expect(qbc_decide(16, 2, 4096, 0, 1, 8192, 16384)).toBe(0);
        instance.words(16384, 64)[word] = value;
        codes.add(Math.min(0, qbc_trace(16384, 32768)));
      }
    }
    expect(codes).toEqual(new Set([0, -2]));
  });

  describe("checks a codebook and its tree", () => {
    const load = (size, seed) => KERNELS[build].mobile(seededCodebook(4, size, seed), { rx: 2, storage: "indexed" });
    const treeOf = ({ kernel, loaded }) => kernel.bytes(loaded.tree.address, loaded.tree.bytes);
    const check = ({ kernel, loaded }) => kernel.exports.qbc_check_codebook(loaded.descriptor);

    test("and passes its own", () => {
      expect([16, 17, 300, 4200].map((size) => check(load(size)))).toEqual([0, 0, 0, 0]);
    });

    test.each([
      ["another codebook's tree", (tree) => tree.set(treeOf(load(300, 2)))],
      ["an index past the end", (tree) => tree.set([44, 1, 0])],
      ["an index that is listed twice", (tree) => tree.copyWithin(0, 3, 6)],
      [
        "a root's radius that is 2 LSB short",
        (tree) => (new Uint16Array(tree.buffer, tree.byteOffset + 912 + 256, 1)[0] -= 2),
      ],
      [
        "a lowest radius that is 2 LSB short",
        (tree) => (new Uint16Array(tree.buffer, tree.byteOffset + tree.length - 30, 1)[0] -= 2),
      ],
      ["a centre of zeros", (tree) => tree.fill(0, 912, 912 + 256)],
    ])("and finds %s", (_, spoil) => {
      const mobile = load(300, 1);
      spoil(treeOf(mobile));
      expect(check(mobile)).toBe(-4);
    });

    test("and finds a codeword of the wrong norm", () => {
      const mobile = load(300, 1);
      mobile.kernel.words(mobile.loaded.codewords.address + 4 * 4 * 299, 4).fill(0);
      expect(check(mobile)).toBe(-3);
    });

    test("and, unchecked, still gives no index past the end", () => {
      const mobile = load(300, 1);
      treeOf(mobile).fill(255, 0, 900);
      expect(() => mobile.decide(rayleigh(4, 2, 1))).toThrow(/code -4/);
    });
  });

  test("never traps on sizes and addresses, so long as the buffers do not overlap", () => {
    const instance = KERNELS[build].instantiate();
    const wild = (usual) =>
      fc.oneof(
        { arbitrary: fc.constant(usual), weight: 6 },
        fc.constantFrom(65535, 65532, 65536, 2 ** 31, 2 ** 32 - 4),
      );
    const usual = [4, 40, 1024, 2048, 2, 4096, 64, 3, 8192, 16384];
    fc.assert(
      fc.property(fc.tuple(...usual.map(wild)), fc.nat(), ([tx, size, codewords, index, ...args], fill) => {
        instance.words(0, 16384).forEach((_, i, words) => {
          words[i] = Math.imul(fill + i, 0x9e3779b9);
        });
        instance.words(16, 5).set([tx, size, 0, codewords, index]);
        expect([0, -1, -2, -3, -4, -5]).toContain(instance.exports.qbc_decide(16, ...args));
      }),
      { numRuns: 500 },
    );
  });
});
