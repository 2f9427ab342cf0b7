// Results decode with their own codebook, and with no other.

import { appendFileSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectRefusal, qbc, qbcJson, SLOW, scratch } from "../support/system.js";

const FORMATS = ["npz", "mat", "csv", "json"];

function bench(extension) {
  const folder = scratch();
  const at = (name) => join(folder, name);
  const results = at(`r.${extension}`);
  qbcJson("channels", "--count", 5, "--out", at("h.npy"));
  return {
    at,
    results,
    combine: (...args) => qbcJson("combine", at("h.npy"), "--out", results, "--codebook", ...args),
    decode: (...args) => qbc("codebook", ...args, "--decode", results, "--out", at("w.npy")),
  };
}

test.each(FORMATS)("results as .%s refuse another seed or another standard, and write nothing", SLOW, (extension) => {
  const { at, combine, decode } = bench(extension);
  combine("rvq:10:7");
  expectRefusal(decode("rvq:10"), /rvq:10:7.*rvq:10:1/);
  combine("lte");
  expectRefusal(decode("nr:2x1"), /lte.*nr:2x1/);
  expect(existsSync(at("w.npy"))).toBe(false);
  expect(decode("lte")).toMatchObject({ status: 0, stderr: "" });
});

test.each(FORMATS)("results as .%s know a file by its codewords, not by its name", SLOW, (extension) => {
  const { at, combine, decode } = bench(extension);
  const write = (spec, name) => qbcJson("codebook", spec, "--trials", 2, "--out", at(name));
  write("rvq:4:7", "book.npy");
  write("rvq:4:7", "copy.csv");
  combine(at("book.npy"));
  for (const same of [at("copy.csv"), "rvq:4:7"])
    expect(decode(same)).toMatchObject({ status: 0, stderr: expect.not.stringContaining("warning") });
  write("rvq:4:8", "book.npy");
  expectRefusal(decode(at("book.npy")), /decided with the codebook file/);
});

test("a CSV file knows a staged codebook's seed, rank and antennas, and is not mixed with another", () => {
  const { results, combine, decode } = bench("csv");
  combine("staged:12:7");
  const rows = readFileSync(results, "utf8").replace(/.*\n/, "");
  for (const other of ["staged:12", "staged:12:7 --codebook-rank 1", "staged:12:7 --tx 6"])
    expectRefusal(decode(...other.split(" ")), /staged:12:7\/tx4\/rank2/);
  combine("staged:12");
  appendFileSync(results, rows);
  expectRefusal(decode("staged:12"), /several codebooks/);
});
