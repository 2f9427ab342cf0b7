import { join } from "node:path";
import { expect, test } from "vitest";
import { tableFloat, tableQ15 } from "../../../src/codebook/codebook.js";
import { lteCodebook, nrCodebook } from "../../../src/index.js";
import { readCodebookFile } from "../../../src/io/codebook-file.js";
import { arrayWriter } from "../../../src/io/writers/result-file.js";
import { expectClose } from "../../support/statistics.js";
import { scratch } from "../../support/system.js";
import { fileOf } from "./sample.js";

function write(path, codebook) {
  arrayWriter(
    path,
    "codewords",
  )({
    facts: {},
    batchShape: [codebook.size],
    columns: [{ name: "codebook", values: tableFloat(codebook), width: codebook.tx, complex: true }],
  });
}

test("a packing lists the real parts first, and need not be of unit norm", async () => {
  const { codebook } = await readCodebookFile(fileOf("packing.txt", "3\n0\n2\n0\n0\n4\n0\n0\n"), { tx: 2 });
  expectClose(tableFloat(codebook), [0.6, 0, 0, 0.8, 1, 0, 0, 0], 1e-15);
});

test.each([".npy", ".npz", ".mat", ".csv", ".txt"])(
  "a codebook written as %s reads back to the same bits",
  async (extension) => {
    const path = join(scratch(), `book${extension}`);
    write(path, nrCodebook(4, 1));
    expect(tableQ15((await readCodebookFile(path, { tx: 8 })).codebook)).toEqual(tableQ15(nrCodebook(4, 1)));
  },
);

test("a packing of another M is refused, even where its numbers would fill this one", async () => {
  const path = join(scratch(), "book.txt");
  write(path, nrCodebook(4, 1));
  await expect(readCodebookFile(path, { tx: 4 })).rejects.toThrow(/for 8 transmit antennas, not 4/);
});

test("its own 16 x 4 .mat is read with no option", async () => {
  const path = join(scratch(), "book.mat");
  write(path, lteCodebook(4));
  expect(tableQ15((await readCodebookFile(path)).codebook)).toEqual(tableQ15(lteCodebook(4)));
});

test("a zero codeword is refused", async () => {
  await expect(readCodebookFile(fileOf("book.csv", "1+0i,0+1i\n0+0i,0+0i\n"))).rejects.toThrow(/codeword 1 is zero/);
});
