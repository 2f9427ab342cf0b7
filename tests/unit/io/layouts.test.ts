// Files as other programs save them. Each must give the same six channels, or advice that does.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readChannelFile } from "../../../src/io/channel-file.js";
import { readCodebookFile } from "../../../src/io/codebook-file.js";
import { expectRefusal, findPython, lacks, qbc, SLOW, succeed } from "../../support/system.js";
import { ENTRIES, fileOf } from "./sample.js";

const EXPECTED = ENTRIES.slice(0, 48);
const valuesOf = (file) => Array.from(file.part(0, file.count).values, (value) => value + 0);

async function expectChannels(path, options = {}, warnings = []) {
  const file = await readChannelFile(path, options);
  expect({ rx: file.rx, tx: file.tx, values: valuesOf(file), warnings: file.warnings }).toEqual({
    rx: 2,
    tx: 4,
    values: EXPECTED.flat(),
    warnings: warnings.map((warning) => expect.stringMatching(warning)),
  });
}

/** Each piece of advice in a message, as arguments and as the shape that it promises. */
function adviceIn(message) {
  return Array.from(message.matchAll(/((?:--[a-z-]+ \S+ )+)for (\d+ rx x \d+ tx)/g), ([, options, shape]) => ({
    args: options.trim().split(" "),
    shape,
  }));
}

describe.skipIf(lacks(findPython()))("with python3-numpy, python3-scipy and python3-h5py", () => {
  const folder = mkdtempSync(join(tmpdir(), "qbc-test-"));
  const at = (name) => join(folder, name);
  const inEveryVersion = (name, ...rest) => ["v6", "v7", "v73"].map((version) => [`${name}-${version}.mat`, ...rest]);
  beforeAll(() => succeed(findPython(), ["tests/unit/io/make_layouts.py", folder]));
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each([
    ["wide.npz", { txAntennas: [40, 3, 5, 7] }],
    ["tall.npy", { rxAntennas: [9, 10], txAntennas: [0, 1, 2, 3] }],
    ["transposed.npy", { rx: 2, tx: 4 }],
    ["deepmimo.npy", { rx: 2, tx: 4 }],
    ["deepmimo.npy", { axes: "_,rx,tx,f" }],
    ["odd.npy", { rx: 2, tx: 4 }],
    ["parts-first.npy", { axes: "iq,_,rx,tx" }],
    ["parts-alternate.npy", { axes: "_,rx,tx+iq" }],
    ["parts-halves.npy", { axes: "_,rx,iq+tx" }],
    ["record.npy"],
    ["parts.npz"],
    ["parts-unnamed.npz", { var: "a,b" }],
    ...["spaces", "named-type", "letter-type", "long", "padded"].map((name) => [`header-${name}.npy`]),
    ["archive.npz"],
    ...inEveryVersion("cells"),
    ...inEveryVersion("records"),
    ...inEveryVersion("deepmimo", { axes: "rx,tx,f,_" }),
    ...inEveryVersion("deepmimo", { var: "dataset{1}.user.channel", axes: "rx,tx,f,_" }),
    ...inEveryVersion("struct", { axes: "rx,tx,_" }),
    ...inEveryVersion("struct", { var: "c.coeff", rx: 2, tx: 4 }),
    ...inEveryVersion("struct-parts", { var: "H", rx: 2, tx: 4 }),
    ...inEveryVersion("ragged", { var: "H{1}", axes: "rx,tx,_" }),
    ["little.h5"],
    ["little.h5", { var: "/site/run 1/H" }],
    ["big.h5"],
    ["big-parts.h5"],
    ["mixed.h5"],
  ])("%s with %j", (name, options) => expectChannels(at(name), options));

  test("Sionna's seven axes need no option", async () => {
    const file = await readChannelFile(at("sionna.npy"));
    expect(file).toMatchObject({ rx: 2, tx: 4, subcarriers: 3, batchShape: [2, 1, 1, 14, 3], warnings: [] });
    expect([...file.part(14 * 3, 15 * 3).values]).toEqual(EXPECTED.slice(24).flat());
  });

  test("mobiles of one antenna may have several batch axes", async () => {
    const file = await readChannelFile(at("single.npy"), { axes: "_,_,tx" });
    expect([file.count, file.rx, file.batchShape, valuesOf(file)]).toEqual([12, 1, [2, 6], EXPECTED.flat()]);
  });

  test.each([
    ["wide.npz", /H complex \(6, 2, 48\) has 48 transmit antennas/],
    ["wide-beside-complex.npz", /H complex \(6, 2, 48\) has 48 transmit antennas/],
    ...inEveryVersion("ragged", /unlike items.*'H\{1\}'/),
    ["parts-unnamed.npz", /--var a,b if they are the real and the imaginary part/],
    ["object-v73.mat", /c object cannot be read.*--var positions/],
    ["lzf.h5", /compressed with lzf; save it with gzip/],
  ])("%s is refused, and no other variable is taken", (name, cause) =>
    expect(readChannelFile(at(name))).rejects.toThrow(cause),
  );

  test("a pickle beside a real matrix draws a warning", async () => {
    expect((await readChannelFile(at("pickled.npz"))).warnings[0]).toMatch(
      /settings pickled object, which cannot be read.*--var H/,
    );
  });

  test("half of a complex array draws a warning that names both", async () => {
    expect((await readChannelFile(at("parts.npz"), { var: "realPart" })).warnings).toEqual([
      expect.stringContaining("--var realPart,imagPart"),
    ]);
  });

  test.each([
    ["wide.npz", [], 2, "2 rx x 32 tx"],
    ["wide-table.npy", ["--rx", "2"], 2, "2 rx x 32 tx"],
    ["tall.npy", [], 2, "8 rx x 16 tx"],
    ["transposed.npy", [], 2, "2 rx x 4 tx"],
    ["transposed.npy", ["--method", "max-sinr", "--snr-db", "0"], 0, "2 rx x 4 tx"],
    ["deepmimo-long.npy", [], 0, "2 rx x 4 tx"],
    ["deepmimo-long.npy", ["--codebook", "nr:2x1"], 2, "2 rx x 4 tx"],
    ["single.npy", [], 2, "1 rx x 4 tx"],
    ["parts-first.npy", [], 0, "2 rx x 4 tx"],
    ["parts-alternate.npy", [], 0, "2 rx x 4 tx"],
  ])("%s with %j gets advice that works when it is followed", SLOW, (name, args, status, shape) => {
    const first = qbc("combine", at(name), ...args);
    const advice = adviceIn(first.stderr);
    expect([first.status, advice.map((each) => each.shape)]).toEqual([status, expect.arrayContaining([shape])]);
    for (const each of advice) {
      const followed = qbc(
        "combine",
        at(name),
        ...(args.includes("--method") ? [] : ["--method", "max-sinr", "--snr-db", 0]),
        ...args,
        ...each.args,
      );
      expect([followed.status, followed.stderr], each.args.join(" ")).toEqual([0, expect.stringContaining(each.shape)]);
    }
  });

  test("--subband names the axis that it needs", () => {
    expectRefusal(qbc("combine", at("deepmimo.npy"), "--rx", 2, "--tx", 4, "--subband", 2), /as in --axes _,rx,tx,f/);
  });

  test("channels with path loss show their SNR, and can be normalised", () => {
    const combine = (name, ...args) =>
      qbc("combine", at(name), "--method", "max-sinr", "--snr-db", 20, "--json", ...args);
    const powerDb = 10 * Math.log10(EXPECTED.reduce((sum, [re, im]) => sum + re * re + im * im, 0) / 48);
    expect(combine("faint.npy").stderr).toMatch(
      new RegExp(`SNR: ${(powerDb - 120).toFixed(1)} dB.*\\nwarning: .*--normalise`),
    );
    const [faint, loud] = ["faint.npy", "record.npy"].map((name) => combine(name, "--normalise"));
    expect(faint.stderr).toMatch(/SNR: 20.0 dB[^\n]*\n(?!warning)/);
    expect(JSON.parse(faint.stdout).index).toEqual(JSON.parse(loud.stdout).index);
  });

  describe("a codebook", () => {
    const numbers = ({ codebook }) =>
      Array.from({ length: codebook.size }, (_, i) => Math.round(codebook.codeword(i)[0] / codebook.codeword(i)[3]));
    const IN_ORDER = Array.from({ length: 12 }, (_, i) => i + 1);

    test.each([
      ["book-struct.mat", {}],
      ["book-cells.mat", {}],
      ["book-columns.npy", {}],
      ["book-axes.mat", { codebookOrder: "first" }],
    ])("%s", async (name, options) => {
      const file = await readCodebookFile(at(name), { tx: 4, ...options });
      expect([numbers(file), file.warnings]).toEqual([IN_ORDER, []]);
    });

    test("with several axes says how it numbers them", async () => {
      const file = await readCodebookFile(at("book-axes.mat"), { tx: 4 });
      expect([numbers(file).slice(0, 3), file.warnings]).toEqual([
        [1, 3, 5],
        [expect.stringContaining("--codebook-order first")],
      ]);
    });

    test("of columns, or of precoders, draws a warning", async () => {
      expect((await readCodebookFile(at("book-columns.npy"))).warnings).toEqual([
        expect.stringContaining("--codebook-axes tx,_ for 12 codewords"),
      ]);
      expect((await readCodebookFile(at("precoders.mat"), { tx: 4 })).warnings[0]).toContain("6 precoders of rank 2");
    });
  });
});

describe("text", () => {
  const rows = Array.from({ length: 12 }, (_, r) => EXPECTED.slice(4 * r, 4 * r + 4));
  const table = (header, lineOf) => `${header}${rows.map(lineOf).join("\n")}\n`;
  const cell = ([re, im]) => `${re}${im < 0 ? "" : "+"}${im}j`;
  const cells = (row, delimiter = ",") => row.map(cell).join(delimiter);
  const pair = ([re, im]) => `(${re},${im})`;

  test.each([
    ["pandas, with names", table(",a,b,c,d\n", (row, r) => `${r},${cells(row)}`)],
    ["pandas, without names", table(",0,1,2,3\n", (row, r) => `${7 * r},${cells(row)}`)],
    ["pandas, with tabs", table("\t0\t1\t2\t3\n", (row, r) => `${r}\t${cells(row, "\t")}`)],
    ["pandas, with two levels", table("channel,rx,0,1,2,3\n", (row, r) => `${r >> 1},${r & 1},${cells(row)}`)],
    [
      "labels in the middle, and remarks",
      table(
        "a,b,index,c,d,remark\n",
        (row, r) => `${cells(row.slice(0, 2))},${r},${cells(row.slice(2))},${r % 5 ? "" : "checked"}`,
      ),
    ],
    ["R", table('"V1" "V2" "V3" "V4"\n', (row, r) => `"${r + 1}" ${cells(row, " ").replaceAll("j", "i")}`)],
    ["words for labels", table(";a;b;c;d\n", (row, r) => `row ${r};${cells(row, ";")}`)],
    [
      "parts in named columns",
      table("id,re0,re1,re2,re3,im0,im1,im2,im3\n", (row, r) =>
        [r, ...row.map(([re]) => re), ...row.map(([, im]) => im)].join(),
      ),
    ],
    ["I and Q in named columns", table("# a_I a_Q b_I b_Q c_I c_Q d_I d_Q\n", (row) => row.flat().join(" "))],
    ["C++", table("", (row) => row.map(pair).join(","))],
    ["Fortran", table("", (row) => row.map(([re, im]) => `  ( ${re}.0D+00 , ${im}.0D+00)`).join(""))],
    [
      "Julia",
      table("", (row) => row.map(([re, im]) => `${re}.0 ${im < 0 ? "-" : "+"} ${Math.abs(im)}.0im`).join("\t")),
    ],
    [
      "Octave, a matrix",
      table(
        "# Created by Octave\n# name: note\n# type: string\n# elements: 1\n# length: 3\n1 2\n\n\n# name: H\n# type: complex matrix\n# rows: 12\n# columns: 4\n",
        (row) => ` ${row.map(pair).join(" ")}`,
      ),
    ],
    [
      "Octave, cells in a struct",
      `# name: s\n# type: scalar struct\n# ndims: 2\n 1 1\n# length: 2\n# name: fc\n# type: scalar\n3.5\n\n# name: H\n# type: cell\n# rows: 1\n# columns: 6\n${rows.map((row, r) => `${r & 1 ? "" : "\n# name: <cell-element>\n# type: float complex matrix\n# rows: 2\n# columns: 4\n"} ${row.map(pair).join(" ")}\n`).join("")}`,
    ],
  ])("%s", (_, text) => expectChannels(fileOf("h.mat", text), { rx: 2 }));

  test.each([
    ["row numbers", table("", (row, r) => `${r + 1},${cells(row)}`), /first column is taken for labels/],
    ["column numbers", table("0,1,2,3\n", (row) => cells(row)), /line 1 is taken for the columns' numbers/],
  ])("bare %s are left out, with a warning", (_, text, warning) =>
    expectChannels(fileOf("h.csv", text), { rx: 2 }, [warning]),
  );

  test("a first antenna that is always 1 is no label", async () => {
    expect(await readChannelFile(fileOf("h.csv", "1,1i,2i\n1,-1i,3i\n"))).toMatchObject({ tx: 3, warnings: [] });
  });

  test("real columns get the option for parts side by side", async () => {
    const path = fileOf(
      "h.txt",
      table("", (row) => row.flat().join(" ")),
    );
    expect((await readChannelFile(path, { rx: 2 })).warnings).toEqual([
      expect.stringMatching(/all real.*--axes rx,tx\+iq for 2 rx x 4 tx/),
    ]);
    await expectChannels(path, { rx: 2, axes: "rx,tx+iq" });
  });

  test("a line end that falls between two chunks keeps the line numbers", async () => {
    await expect(
      readChannelFile(fileOf("h.csv", `#${"x".repeat(2 ** 16 - 2)}\r\n1i,2i\r\n1i,2i\r\n1i,2i\r\n1i,oops\r\n`)),
    ).rejects.toThrow(/line 5 has "oops"/);
  });
});
