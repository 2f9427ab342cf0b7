import { expect, test } from "vitest";
import { lteCodebook, seededCodebook } from "../../../src/index.js";
import { quickestStorage } from "../../../src/schemes/listed/storage.js";
import { KERNELS } from "../../support/kernels.js";

test("an index that is chosen by default takes at most half the codebook's memory", () => {
  let indexed = 0;
  for (const tx of [2, 3, 4, 6]) {
    for (const size of [16, 64, 128, 256, 272, 512, 528, 1024, 4096, 4112]) {
      const { codewords, tree: index } = KERNELS.scalar.mobile(seededCodebook(tx, size), { rx: 1 }).loaded;
      expect(index.bytes).toBeLessThanOrEqual(codewords.bytes / 2);
      indexed += Number(index.bytes > 0);
    }
  }
  expect(indexed).toBeGreaterThan(15);
});

test("the default is an index only where it pays", () => {
  const storage = (tx, bits, count) => quickestStorage(seededCodebook(tx, 2 ** bits), 2, count);
  expect([storage(4, 6), storage(8, 12), storage(4, 14, 100)]).toEqual(["stored", "stored", "stored"]);
  expect([storage(4, 10), storage(6, 12), storage(32, 24)]).toEqual(["indexed", "indexed", "generated"]);
});

test("only a seeded codebook can be generated", () => {
  expect(() => KERNELS.simd.mobile(lteCodebook(4), { rx: 2, storage: "generated" })).toThrow(/no seed/);
});

test("building a tree reports its progress, which only rises", () => {
  const shares = [];
  KERNELS.simd.mobile(seededCodebook(4, 4096), { rx: 2, onProgress: (share) => shares.push(share) });
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect([shares[0] < 0.1, shares.at(-1) > 0.9, shares.at(-1) <= 1]).toEqual([true, true, true]);
});
