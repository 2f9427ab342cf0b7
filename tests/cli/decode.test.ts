// Results decode with their own codebook, and with no other.

import { appendFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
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

test("a CSV file knows a staged codebook's seed, rank and antennas, and is not mixed with another", SLOW, () => {
  const { results, combine, decode } = bench("csv");
  combine("staged:12:7");
  const rows = readFileSync(results, "utf8").replace(/.*\n/, "");
  for (const other of ["staged:12", "staged:12:7 --codebook-rank 1", "staged:12:7 --tx 6"])
    expectRefusal(decode(...other.split(" ")), /staged:12:7\/tx4\/rank2/);
  combine("staged:12");
  appendFileSync(results, rows);
  expectRefusal(decode("staged:12"), /several codebooks/);
});

describe("a results file with subbands", SLOW, () => {
  const CODEBOOK = "nr-etype2:2x1:2";

  function carrierBench(extension, codebook = CODEBOOK) {
    const folder = scratch();
    const results = join(folder, `r.${extension}`);
    const out = join(folder, "w.npy");
    const channels = "tests/released/9a8ca41/files/carriers.npz";
    qbcJson("combine", channels, "--subband", 2, "--codebook", codebook, "--out", results);
    const text = readFileSync(results, "utf8");
    const decode = (contents) => {
      writeFileSync(results, contents);
      return qbc("codebook", codebook, "--decode", results, "--out", out);
    };
    return { text, decode, decoded: () => readFileSync(out), results };
  }

  test.each([
    ["mixed line ends", (text) => text.replace(/\n(.*\n)/g, "\r\n$1")],
    ["a space after each comma", (text) => text.replaceAll(",", ", ")],
    ["whole numbers written with a point", (text) => text.replace(/(?<=^|,)\d+(?=,)/gm, "$&.0")],
  ])("decodes alike with %s", (_, saveAgain) => {
    const { text, decode, decoded } = carrierBench("csv", "rvq:6");
    decode(text);
    const asWritten = decoded();
    expect(saveAgain(text)).not.toBe(text);
    expect(decode(saveAgain(text)).status).toBe(0);
    expect(decoded()).toEqual(asWritten);
  });

  test("is refused with a header alone", () => {
    const { text, decode } = carrierBench("csv");
    expectRefusal(decode(text.split("\n")[0]), /a header and no rows/);
  });

  test.each([CODEBOOK, "rvq:6"])("decodes alike with its rows sorted by their error: %s", (codebook) => {
    const { text, decode, decoded } = carrierBench("csv", codebook);
    decode(text);
    const inOrder = decoded();
    const [header, ...rows] = text.trim().split("\n");
    const errorOf = (row) => Number(row.split(",")[header.split(",").indexOf("error")]);
    expect(decode([header, ...rows.sort((a, b) => errorOf(a) - errorOf(b))].join("\n")).status).toBe(0);
    expect(decoded()).toEqual(inOrder);
  });

  test("is refused where two carriers have one number, as in two joined files", () => {
    const { text, decode } = carrierBench("csv");
    const [header, ...rows] = text.trim().split("\n");
    const second = rows.slice(7, 14).map((row) => row.replace(/^1,/, "0,"));
    expectRefusal(
      decode([header, ...rows.slice(0, 7), ...second].join("\n")),
      /r.csv: rows 2 and 9 are both carrier 0/,
    );
  });

  test("draws a warning where a carrier's rows were removed", SLOW, () => {
    const { text, decode } = carrierBench("csv");
    expect(decode(text.replace(/^1,.*\n/gm, "")).stderr).toMatch(/warning: .*r.csv: it has no carrier 1/);
  });

  test("is refused where one row's index of the standard was edited", SLOW, () => {
    const { text, decode } = carrierBench("csv");
    const rows = text.split("\n").map((row) => row.split(","));
    rows[10][rows[0].indexOf("i18")] = "9";
    expectRefusal(decode(rows.join("\n")), /r.csv: carrier 1: its i18 is \[9\], and its report says/);
  });

  test.each([
    ["an edited index", (json) => json.pmi[2].i23.fill(3), /r.json: entry 2: its i23 is \[3,3\]/],
    ["an edited size", (json) => json.bits.fill(1, 1), /r.json: entry 1: its bits is \[1\]/],
    ["an illegal report", (json) => json.report.fill("ff".repeat(13), 1), /r.json: entry 1: this is no legal report/],
    ["a negative shape", (json) => json.carrierShape.splice(0, 1, -1, -3), /carrierShape is \[-1,-3\]/],
    ["a broken shape", (json) => json.carrierShape.splice(0, 1, 1.5, 2), /carrierShape is \[1.5,2\]/],
    ["a shape of another size", (json) => json.carrierShape.push(2), /its report has 3 entries/],
    ["a later version", (json) => json.formatVersion++, /version 2, and this release reads 1/],
  ])("is refused as JSON with %s", SLOW, (_, change, cause) => {
    const { text, decode } = carrierBench("json");
    const json = JSON.parse(text);
    change(json);
    expectRefusal(decode(JSON.stringify(json)), cause);
  });

  test("is refused as .npz with an edited index", SLOW, () => {
    const { decode, results } = carrierBench("npz");
    const members = unzipSync(readFileSync(results));
    members["i16.npy"].fill(1, -4, -3);
    expectRefusal(decode(zipSync(members)), /r.npz: entry 2: its i16 is \[1\]/);
  });
});

test.each(["5", "null", '"index"', "[]"])("a JSON file that holds %s is refused in one line", SLOW, (text) => {
  const { results, decode } = bench("json");
  writeFileSync(results, text);
  expectRefusal(decode("lte"), /r.json: it has no index and no report/);
});
