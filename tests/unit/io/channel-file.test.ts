import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/index.js";
import { channelsIn, readChannelFile } from "../../../src/io/channel-file.js";
import { parseArrayFile } from "../../../src/io/readers/open.js";
import { npyHeader } from "../../../src/io/writers/npz.js";
import { FIXTURES } from "../../support/system.js";
import { ENTRIES, fileOf } from "./sample.js";

async function valuesOf(path, options = {}) {
  const file = await readChannelFile(path, options);
  expect([file.rx, file.tx]).toEqual([2, 3]);
  return Array.from(file.part(0, file.count).values, (value) => value + 0);
}

const fixture = (name) => join(FIXTURES, name);

describe("binary files", () => {
  test.each([
    ..."complex64 big-endian fortran int16-iq float16-iq four-axes".split(" ").map((name) => `${name}.npy`),
    "stored.npz",
    "compressed.npz",
    "v5.mat",
    "v7.mat",
    "v7.3.mat",
  ])("%s", async (name) => {
    expect(await valuesOf(fixture(name))).toEqual(ENTRIES.flat());
  });

  test("a real array has no imaginary part", async () => {
    expect(await valuesOf(fixture("real.npy"))).toEqual(ENTRIES.flatMap(([re]) => [re, 0]));
  });

  test("the batch keeps its shape, and the summary says how the file was read", async () => {
    expect(await readChannelFile(fixture("four-axes.npy"))).toMatchObject({
      batchShape: [5, 8],
      summary: "40 channels, 2 rx x 3 tx, from complex (5, 8, 2, 3) as _,_,rx,tx",
    });
  });

  test("a .mat array that fits both ways asks for --axes, and shows both", async () => {
    await expect(valuesOf(fixture("ambiguous.mat"))).rejects.toThrow(
      /rx,tx,_ for 2 rx x 3 tx, or --axes _,rx,tx for 3 rx x 12 tx/,
    );
    expect(await valuesOf(fixture("ambiguous.mat"), { axes: "rx,tx,_" })).toEqual(ENTRIES.slice(0, 72).flat());
  });

  test("two variables that fit ask for --var, and show both", async () => {
    await expect(valuesOf(fixture("two-arrays.npz"))).rejects.toThrow(/H complex \(40, 2, 3\), G complex.*--var/);
    expect(await valuesOf(fixture("two-arrays.npz"), { var: "G" })).toEqual(ENTRIES.flat().map((part) => 2 * part));
  });

  test("a batch of one 2 x 4 channel draws no warning", async () => {
    const bytes = Buffer.concat([npyHeader("<c8", [1, 2, 4]), Buffer.from(new Float32Array(16).fill(1).buffer)]);
    expect((await readChannelFile(fileOf("h.npy", bytes))).warnings).toEqual([]);
  });

  test("--axes can swap rx and tx", async () => {
    const { values } = (await readChannelFile(fixture("complex64.npy"), { axes: "_,tx,rx" })).part(0, 1);
    expect([...values]).toEqual([0, 3, 1, 4, 2, 5].flatMap((k) => ENTRIES[k]));
  });

  test("a header that claims more than the limit is refused before any is read", async () => {
    await expect(valuesOf(fileOf("huge.npy", npyHeader("<c16", [2 ** 30, 2, 3])))).rejects.toThrow(/size limit/);
  });
});

describe.each(["complex64.npy", "stored.npz", "compressed.npz", "v5.mat", "v7.mat", "v7.3.mat"])(
  "a damaged %s",
  (name) => {
    const bytes = readFileSync(fixture(name));
    const read = async (damaged) => {
      const file = channelsIn(await parseArrayFile(damaged, name), {});
      return file.part(0, Math.min(file.count, 40)).values;
    };

    test("is refused when cut short", async () => {
      // A MAT file that ends between two variables is whole.
      const end = name === "v5.mat" ? 4000 : bytes.length;
      await fc.assert(
        fc.asyncProperty(fc.nat(end - 1), async (length) => {
          await expect(read(bytes.subarray(0, length))).rejects.toThrow(InputError);
        }),
        { numRuns: 60 },
      );
    });

    test("is read or refused, and never crashes or hangs, when bytes change", async () => {
      const place = fc.oneof(
        fc.nat(bytes.length - 1),
        fc.nat(255),
        fc.nat(200).map((back) => bytes.length - 1 - back),
      );
      const changes = fc.array(fc.tuple(place, fc.nat(255)), { minLength: 1, maxLength: 4 });
      await fc.assert(
        fc.asyncProperty(changes, async (list) => {
          const damaged = Buffer.from(bytes);
          for (const [at, value] of list) damaged[at] = value;
          const outcome = await read(damaged).catch((error) => error);
          if (outcome instanceof Error) expect(outcome, outcome.stack).toBeInstanceOf(InputError);
          // These formats have checksums, so damage cannot pass for data.
          else if (/npz|v7\.mat/.test(name)) expect([...outcome]).toEqual(ENTRIES.flat());
        }),
        { numRuns: name === "v7.3.mat" ? 150 : 600 },
      );
    });
  },
);

describe("text", () => {
  const entries = ENTRIES.slice(0, 12).map((entry) => entry.map((part) => part / 8));
  const rows = entries.map((entry, k) => [Math.floor(k / 6), Math.floor(k / 3) % 2, k % 3, ...entry]);
  const long = (lines = rows) => `channel,rx,tx,re,im\n${lines.map((row) => row.join(",")).join("\n")}\n`;
  const cells = (write, delimiter) =>
    [0, 3, 6, 9]
      .map((k) =>
        entries
          .slice(k, k + 3)
          .map(write)
          .join(delimiter),
      )
      .join("\n");
  const signed = (value) => (value < 0 ? `${value}` : `+${value}`);

  test.each([
    ["the long form", long()],
    ["lines in any order", long(rows.toReversed())],
    ["counting from 1", long(rows.map((row) => row.map((value, c) => value + Number(c < 3))))],
    ["a byte-order mark and CRLF", `\ufeff${long().replaceAll("\n", "\r\n")}`],
    ["UTF-16", Buffer.from(`\ufeff${long()}`, "utf16le")],
    ["big-endian UTF-16", Buffer.from(`\ufeff${long()}`, "utf16le").swap16()],
    ["semicolons and decimal commas", long().replaceAll(",", ";").replaceAll(".", ",")],
    [
      "pandas' index, a column of remarks and a row of units",
      `,channel,rx,tx,real,imag,remark\n,,,,V,V\n${rows.map((row, i) => `${i},${row},${i % 5 ? "" : "checked"}\n`).join("")}`,
    ],
    ["NumPy's header, as a comment", `# channel rx tx re im\n${rows.join("\n")}`],
    ["tabs", long().replaceAll(",", "\t")],
    ["a title, empty rows and capitals", `Run 7, lab\n\n${long().toUpperCase().replace("\n1,", "\n,,,,\n\n1,")}`],
    ["MATLAB's cells", cells(([re, im]) => `${re}${signed(im)}i`, ",")],
    ["NumPy's cells", cells(([re, im]) => ` (${re.toExponential(6)}${im < 0 ? "" : "+"}${im.toExponential(6)}j)`, " ")],
  ])("%s", async (_, text) => {
    expect(await valuesOf(fileOf("h.csv", text), { rx: 2 })).toEqual(entries.flat());
  });

  test.each([
    ["a missing line", long(rows.toSpliced(4, 1)), /no line gives channel 0, rx 1, tx 1/],
    ["a repeated line", long([...rows, rows[0]]), /line 14 repeats/],
    ["a short line", long(rows.with(2, [0, 0, 2, 1])), /line 4 has 4 cells/],
    ["a word for a number", long(rows.with(2, [0, 0, 2, "n/a", 1])), /line 4 has "n\/a"/],
    ["the long form without a header", long().replace(/.*\n/, ""), /give it the header/],
    ["commas that may group thousands", "1,234;2,500;3,000\n4,100;5,200;6,300\n", /decimals or thousands/],
    ["a spreadsheet's error", "#N/A,1+2i\n1+2i,3+4i\n", /line 1 has "#n\/a"/],
    ["a spreadsheet's brackets", long(rows.with(2, [0, 0, 2, "(1.5)", 1])), /line 4 has "\(1.5\)"/],
    ["nothing", "", /empty/],
  ])("%s is refused", async (_, text, cause) => {
    await expect(valuesOf(fileOf("h.csv", text))).rejects.toThrow(cause);
  });
});
