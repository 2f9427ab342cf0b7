// What a file says of itself decides how it is read. Where only sizes speak there is a warning, and its advice works.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readChannelFile } from "../../../src/io/channel-file.js";
import { readCodebookFile } from "../../../src/io/codebook-file.js";
import {
  findPython,
  lacks,
  lacksOutsideData,
  OUTSIDE_DATA,
  qbc,
  qbcJson,
  SLOW,
  succeed,
} from "../../support/system.js";
import { ENTRIES, fileOf } from "./sample.js";

const EXPECTED = ENTRIES.slice(0, 48);
const near = (values) => Array.from(values, (value) => Math.round(1e9 * value) / 1e9 + 0);
const valuesOf = (file) => near(file.part(0, file.count).values);

async function expectChannels(path, options = {}, warnings = []) {
  const file = await readChannelFile(path, options);
  expect([file.rx, file.tx, valuesOf(file), file.warnings]).toEqual([
    2,
    4,
    EXPECTED.flat(),
    warnings.map((warning) => expect.stringMatching(warning)),
  ]);
  return file;
}

const MAX_SINR = ["--method", "max-sinr", "--snr-db", 0, "--codebook", "rvq:1"];
const OFFER = /((?:--(?:axes|[rt]x(?:-antennas)?|tones|var) [\w.,:+]+ )+)(?:for (\d+ rx x \d+ tx)|to leave)/g;

/**
 * Runs every option that the messages for a file offer.
 * Each must give the shape that it promises, and no warning of it.
 */
function followAdvice(path, args) {
  const offers = [...qbc("combine", path, "--codebook", "rvq:1", ...args).stderr.matchAll(OFFER)];
  for (const [, options, shape = "rx x"] of offers) {
    const { status, stderr } = qbc("combine", path, ...MAX_SINR, "--normalise", ...args, ...options.trim().split(" "));
    expect([status, stderr], options).toEqual([0, expect.stringContaining(shape)]);
    expect(stderr).not.toContain(options);
  }
  return offers.map(([, options]) => options.trim());
}

describe("text", () => {
  const cell = ([re, im]) => `${re}${im < 0 ? "" : "+"}${im}j`;
  const at = (channel, n, m) => EXPECTED[8 * channel + 4 * n + m];
  const ROWS = Array.from({ length: 12 }, (_, r) => EXPECTED.slice(4 * r, 4 * r + 4));
  const CHANNELS = Array.from({ length: 6 }, (_, c) => EXPECTED.slice(8 * c, 8 * c + 8));
  const table = (header, rows, cellsOf, delimiter = ",") =>
    fileOf("h.csv", `${header}\n${rows.map((row, r) => cellsOf(row, r).join(delimiter)).join("\n")}\n`);
  const picking = (order) => (row) => order.map((m) => cell(row[m]));
  const namesOf = (name, order = [0, 1, 2, 3, 4, 5, 6, 7]) => order.map((e) => name(e >> 2, e & 3)).join();
  const COLUMN_MAJOR = [0, 4, 1, 5, 2, 6, 3, 7];
  const polar = ([re, im]) => [Math.hypot(re, im), (180 / Math.PI) * Math.atan2(im, re)];

  test.each([
    ["names sorted as text", "tx10,tx11,tx8,tx9", picking([2, 3, 0, 1])],
    ["a title that only names the axes", "# channel rx x tx", (row) => row.map(cell)],
    ["other names, backwards", "Ant 4,Ant 3,Ant 2,Ant 1", picking([3, 2, 1, 0])],
    [
      "sorted halves",
      "im10,im7,im8,im9,re10,re7,re8,re9",
      (row) => [1, 0].flatMap((p) => [3, 0, 1, 2].map((m) => row[m][p])),
    ],
    ["a timestamp", "timestamp,tx0,tx1,tx2,tx3", (row, r) => [0.01 * (r >> 1), ...row.map(cell)]],
    ["other measurements", "h1,h2,elapsed,h3,h4,rssi", (row) => [...row.map(cell).toSpliced(2, 0, 0.5), -40]],
    ["numbered measurements", "rssi1,rssi2,tx0,tx1,tx2,tx3", (row) => [-40.5, -41.5, ...row.map(cell)]],
    ["a time beside halves", "t_us,i0,q0,i1,q1,i2,q2,i3,q3", (row, r) => [1000 * r, ...row.flat()]],
    ["pandas's repeated name", "h,h.1,h.2,h.3", (row) => row.map(cell)],
    ["a row of units", "a_re,a_im,b_re,b_im,c_re,c_im,d_re,d_im\nV,V,V,V,V,V,V,V", (row) => row.flat()],
    ["magnitudes and phases", [0, 1, 2, 3].map((m) => `mag${m},phase${m} (deg)`).join(), (row) => row.flatMap(polar)],
  ])("%s", (_, header, cellsOf) => expectChannels(table(header, ROWS, cellsOf), { rx: 2 }));

  test.each([
    [namesOf((n, m) => `rx${n}_tx${m}`), (row) => row.map(cell)],
    [namesOf((n, m) => `Tx${m + 1}-Rx${n + 1}`, COLUMN_MAJOR), picking(COLUMN_MAJOR)],
    [namesOf((n, m) => `t${m}r${n}`, COLUMN_MAJOR), picking(COLUMN_MAJOR)],
    [namesOf((n, m) => `H${n + 1}${m + 1}`, COLUMN_MAJOR), picking(COLUMN_MAJOR)],
    [namesOf((n, m) => `h${n}${m}`), (row) => row.map(cell)],
    [namesOf((n, m) => `h_${n}_${m}_re,h_${n}_${m}_im`), (row) => row.flat()],
  ])("a channel in each row, under %s", (header, cellsOf) => expectChannels(table(header, CHANNELS, cellsOf)));

  test("bare column numbers may be out of order", () =>
    expectChannels(table("0,2,3,1", ROWS, picking([0, 2, 3, 1])), { rx: 2 }, [/taken for the columns' numbers/]));

  test("columns of receive antennas have the transmit antennas in their rows", () => {
    const rows = Array.from({ length: 24 }, (_, r) => [0, 1].map((n) => cell(at(r >> 2, n, r & 3))));
    return expectChannels(
      table("rx0,rx1", rows, (row) => row),
      { tx: 4 },
    );
  });

  test.each([
    ["channel,subcarrier,rx,tx,re,im", (c, f, n, m) => [c, f, n, m], "_,f,rx,tx"],
    ["Tx,Freq_Hz,Packet,Rx,real,imag", (c, f, n, m) => [m + 1, 3.5e9 + 3e4 * f, c + 1, n + 1], "_,f,rx,tx"],
    ["ue,sc,rx_ant,tx_ant,h_re,h_im", (c, f, n, m) => [c, f, n, m], "_,f,rx,tx"],
    ["channel,prb,rx,tx,re,im", (c, f, n, m) => [c, f, n, m], "_,f,rx,tx"],
    ["time,tone,rx,tx,re,im", (c, f, n, m) => [0.005 * c, 2 * f - 2, n, m], "t,f,rx,tx"],
    ["channel,time,rx,tx,re,im", (c, f, n, m) => [3 * c + f, 0.1 * (3 * c + f), n, m], "_,rx,tx"],
  ])("the long form under %s", async (header, placesOf, axes) => {
    const lines = EXPECTED.map((parts, e) => [
      ...placesOf(Math.floor(e / 24), (e >> 3) % 3, (e >> 2) & 1, e & 3),
      ...parts,
    ]);
    expect((await expectChannels(table(header, lines.toReversed(), (line) => line))).names.join()).toBe(axes);
    await expect(readChannelFile(table(header, lines.slice(1), (line) => line))).rejects.toThrow(/no line gives/);
  });

  test("the long form in magnitudes and phases", () =>
    expectChannels(
      table("channel,rx,tx,amp,phase_deg", EXPECTED, (parts, e) => [e >> 3, (e >> 2) & 1, e & 3, ...polar(parts)]),
    ));

  test.each(["channel,rx,tx,h", "packet,rx_ant,tx_ant,value"])("the long form with complex cells, under %s", (header) =>
    expectChannels(table(header, EXPECTED, (parts, e) => [e >> 3, (e >> 2) & 1, e & 3, cell(parts)])),
  );

  test.each([
    ["rssi", (e) => -40.5 - e],
    ["note", () => "ok"],
  ])("the long form with complex cells and a further column, %s", (name, extra) =>
    expectChannels(
      table(`channel,rx,tx,h,${name}`, EXPECTED, (parts, e) => [e >> 3, (e >> 2) & 1, e & 3, cell(parts), extra(e)]),
    ),
  );

  test("a long form with an axis of an unknown name is refused with that name", async () => {
    const read = (name) =>
      readChannelFile(table(`${name},rx,tx,re,im`, EXPECTED, (parts, e) => [e >> 3, (e >> 2) & 1, e & 3, ...parts]));
    await expect(read("drop")).rejects.toThrow("if drop tells them apart, name it channel, subcarrier or time");
    for (const name of ["channel", "subcarrier", "time"]) expect(valuesOf(await read(name))).toEqual(EXPECTED.flat());
  });

  test("rows that are sorted by their receive antenna draw a warning", async () => {
    const labelled = ROWS.map((row, r) => [r & 1, r >> 1, ...row.map(cell)]);
    const of = (rows) => table("rx,packet,tx0,tx1,tx2,tx3", rows, (row) => row);
    const { warnings } = await readChannelFile(of(labelled.toSorted(([a], [b]) => a - b)), { rx: 2 });
    expect(warnings).toEqual([expect.stringContaining("sort the rows by channel, and then by rx")]);
    await expectChannels(of(labelled), { rx: 2 });
  });

  test.each([
    ["\t", ([re, im]) => `${re}+${im}i`],
    [",", cell],
  ])("pages side by side, parted by %j", (delimiter, spell) => {
    const rows = [0, 1].map((n) => CHANNELS.flatMap((row) => row.slice(4 * n, 4 * n + 4).map(spell)));
    return expectChannels(
      table("", rows, (row) => row, delimiter),
      { rx: 2, tx: 4 },
    );
  });

  test.each([
    ["kind,id,rssi,rate,count,samples", (row, r) => ["pkt", r, -50, 11, 6, `"[${row.flat()}]"`], "samples"],
    ["mac,CSI_DATA,noise,len", (row) => ["a4:cf", `[${row.flat().join(" ")} ]`, -90, 8], "csi_data"],
  ])("a list in a cell is refused by its column: %s", (header, cellsOf, name) =>
    expect(readChannelFile(table(header, ROWS, cellsOf), { rx: 2 })).rejects.toThrow(`the column ${name} has a list`),
  );

  test("a numbered column that is missing or empty is not passed over in silence", async () => {
    const read = (header, rows, cellsOf) => readChannelFile(table(header, rows, cellsOf));
    const seven = [0, 1, 2, 3, 4, 5, 6];
    await expect(
      read(
        namesOf((n, m) => `rx${n}_tx${m}`, seven),
        CHANNELS,
        picking(seven),
      ),
    ).rejects.toThrow(/2 x 4 entries, and 7/);
    const empty = await read("tx0,tx1,tx2,tx3", ROWS.slice(0, 2), (row) => row.map(cell).with(1, ""));
    const half = await read("re0,im0,re1,im1,re2,im2,re3", ROWS.slice(0, 2), (row) => row.flat().slice(0, 7));
    expect([empty.warnings, half.warnings]).toEqual(
      ["tx1", "re3"].map((name) => [expect.stringContaining(`${name} is left out`)]),
    );
  });

  test.each([
    ["when,a,b,c,d", (row, r) => [0.5 * r, ...row.map(cell)], ["column when is read as data"]],
    ["", (row, r) => [17e8 + (r >> 1), ...row.map(cell)], ["column 1 is read as data"]],
    ["", (row, r) => [...row.map(cell), -40 - (r % 3)], ["column 5 is read as data"]],
    ["", (row, r) => [r + 7, ...row.map(([re]) => re)], ["column 1 is read as data", "are all real"]],
    ["", (row) => [1, ...row.map(cell)], []],
  ])(
    "a real column that varies, with no number to tell by, draws a warning: %j %#",
    async (header, cellsOf, causes) => {
      const { tx, warnings } = await readChannelFile(table(header, ROWS, cellsOf), { rx: 2 });
      expect([tx, warnings]).toEqual([5, causes.map((cause) => expect.stringContaining(cause))]);
    },
  );

  test.each([
    ["w0_re,w0_im,w1_re,w1_im,w2_re,w2_im,w3_re,w3_im\n[V],[V],[V],[V],[V],[V],[V],[V]", ","],
    ["Port1 I;Port1 Q;Port2 I;Port2 Q;Port3 I;Port3 Q;Port4 I;Port4 Q\n-;-;-;-;-;-;-;-", ";"],
  ])("a codebook over a row of units: %j", async (header, delimiter) => {
    const { codebook, warnings } = await readCodebookFile(table(header, ROWS, (row) => row.flat(), delimiter));
    const norm = Math.hypot(...ROWS[11].flat());
    expect([codebook.size, near(codebook.codeword(11)), warnings]).toEqual([
      12,
      near(ROWS[11].flat().map((x) => x / norm)),
      [],
    ]);
  });
});

describe.skipIf(lacks(findPython()))("with python3-numpy, python3-scipy and python3-h5py", () => {
  const folder = mkdtempSync(join(tmpdir(), "qbc-test-"));
  const at = (name) => join(folder, name);
  beforeAll(() => succeed(findPython(), ["tests/unit/io/make_evidence.py", folder]));
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each([
    ["polar-radians.mat", { tx: 4 }],
    ["polar-radians.mat", { var: "CSIamp,CSIphase", tx: 4 }],
    ["polar-degrees.npz"],
    ["polar-named.npz"],
    ["polar-radar.npz"],
    ["polar-greek.npz", { var: "A,phi" }],
    ["quadrature.npz", { var: "in_phase,quadrature_phase" }],
    ["axes-in-name.npz"],
    ["axes-in-name.h5"],
    ["ends-in-name.npz"],
    ["ragged-records.mat", { axes: "tx,rx,f,_" }, [/1 of the 3 items of trace.csi are left out.*\(4, 2, 3\)/]],
    ["ragged-cells.mat", {}, [/2 of the 8 items of H are left out/]],
    ["octave-cells.h5"],
    ["labelled.h5"],
    ["ray-traced.npy", { axes: "_,rx,_,tx,_,f" }],
    ["half.h5"],
    ["virtual-within.h5", { var: "all" }],
    ["native-complex.h5"],
    ["native-complex64.h5"],
    ["guard-tones.npy", { axes: "_,f,rx,tx", tones: [1, 2, 4] }],
    ["guard-noise.mat", { axes: "rx,tx,f,_", tones: [1, 2, 3] }],
  ])("%s with %j", (name, options, warnings) => expectChannels(at(name), options, warnings));

  test("Octave's HDF5 has MATLAB's order", async () => {
    const file = await readChannelFile(at("octave-matrix.mat"));
    expect([file.count, near(file.part(6, 7).values)]).toEqual([36, EXPECTED.slice(8, 16).flat()]);
  });

  test.each([
    ["polar-unwrapped.npz", /degrees or in unwrapped radians/],
    ["polar-decibels.npz", /amp has negative values; if they are dB/],
    ["polar-greek.npz", /--var A,phi if they are the magnitude and the phase/],
    ["quadrature.npz", /--var in_phase,quadrature_phase if they are the real and the imaginary part/],
    ["polar-record.npy", /no array of numbers/],
    ["twelve-bit.h5", /precision of 12 bits/],
    ["twenty-bit.h5", /precision of 20 bits/],
    ["bfloat.h5", /exponent of 8 bits/],
    ["virtual.h5", /virtual dataset.*part.h5/],
    ["virtual-missing.h5", /virtual dataset/],
    ["linked.h5", /link to the file part.h5/],
    ["tensor.pt", /PyTorch.*numpy.save/],
    ["old.pth", /PyTorch.*numpy.save/],
  ])("%s is refused by its cause", (name, cause) => expect(readChannelFile(at(name))).rejects.toThrow(cause));

  test.each([
    [{ tones: [1] }, /name it f/],
    [{ axes: "_,f,rx,tx", tones: [1, 5] }, /from 0 to 4, not 5/],
    [{ axes: "_,f,rx,tx", tones: [1, 1] }, /name one twice/],
  ])("tones with %j are refused", (options, cause) =>
    expect(readChannelFile(at("guard-tones.npy"), options)).rejects.toThrow(cause),
  );

  test("Sionna's ray tracer needs no option where nothing else fits, and an antenna that wakes late is alive", async () => {
    expect(await readChannelFile(at("ray-traced-wide.npz"))).toMatchObject({
      rx: 2,
      tx: 4,
      subcarriers: 48,
      warnings: [],
    });
    expect((await readChannelFile(at("late-antenna.npy"))).warnings).toEqual([]);
  });

  test.each([
    ["ray-traced.npy", [], ["--axes _,rx,_,tx,_,f"]],
    ["antennas-first.npy", [], ["--axes tx,f --tx-antennas 0:31"]],
    ["antennas-first.mat", [], expect.arrayContaining(["--axes tx,rx,f --tx-antennas 0:31"])],
    ["large-array.mat", [], ["--axes rx,tx,_,_ --tx-antennas 0:31"]],
    ["large-array-3.mat", [], ["--axes rx,tx,_,_,_ --tx-antennas 0:31"]],
    ["dead-tx.mat", [], ["--tx-antennas 0:2"]],
    ["dead-both.npy", [], ["--tx-antennas 1:2,4:7", "--rx-antennas 0,2"]],
    ["guard-tones.npy", ["--axes", "_,f,rx,tx"], ["--tones 1:2,4"]],
    ["guard-noise.mat", ["--axes", "rx,tx,f,_"], ["--tones 1:3"]],
  ])("%s with %j gets advice that works", SLOW, (name, args, offers) => {
    expect(followAdvice(at(name), args)).toEqual(offers);
  });

  test.each([
    ["blank-users.npy", "_,rx,tx,_"],
    ["blank-carriers.npy", "_,f,rx,tx"],
  ])("the silent half of %s counts in neither the level nor the mean error", SLOW, (name, axes) => {
    const [blank, whole] = [[at(name), "--axes", axes], [at("no-blanks.npy")]].map((args) =>
      qbc("combine", ...args, ...MAX_SINR, "--normalise"),
    );
    expect(blank.stderr).toContain("6 channels have no signal, and are left out of the mean power");
    expect(blank.stdout).toContain(
      `${/mean error [\d.]+/.exec(whole.stdout)}, with the channels that have no signal left out`,
    );
  });

  test("a codebook's norms say which axis holds its codewords", async () => {
    await expect(readCodebookFile(at("column-book.mat"))).rejects.toThrow(
      /its columns.*are the codewords.*64 transmit/,
    );
    await expect(readCodebookFile(at("column-book.npy"), { tx: 8 })).rejects.toThrow(/its columns.*are the codewords/);
    expect((await readCodebookFile(at("column-book.mat"), { codebookAxes: "_,tx" })).codebook.size).toBe(64);
    expect(await readCodebookFile(at("square-book.mat"))).toMatchObject({ codebook: { size: 6, tx: 4 }, warnings: [] });
    expect((await readCodebookFile(at("long-book.npy"))).codebook.size).toBe(60000);
    for (const [name, count] of [
      ["rank-two-book.npy", 32],
      ["rank-two-dft.npy", 32],
    ])
      expect((await readCodebookFile(at(name))).warnings).toEqual([
        expect.stringContaining(`${count} precoders of rank 2`),
      ]);
  });

  test("inspect lists each array with its level and its readings, and refuses none", () => {
    const powerDb = 10 * Math.log10(EXPECTED.reduce((sum, [re, im]) => sum + re * re + im * im, 0) / 48);
    const [array] = qbcJson("inspect", at("blank-carriers.npy")).arrays;
    expect(array).toMatchObject({ kind: "complex", type: "float64", shape: [4, 3, 2, 4], levels: { zeroShare: 0.5 } });
    expect(array.levels.powerDb).toBeCloseTo(powerDb, 9);
    expect(array.readings[0]).toEqual({ as: "channels", gives: "12 of 2 rx x 4 tx", options: "--axes _,_,rx,tx" });
    expect(qbc("inspect", at("twelve-bit.h5"))).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("12 bits"),
    });
  });

  test.each(["ragged-records.mat", "labelled.h5", "antennas-first.npy"])(
    "each reading that inspect gives for %s runs",
    SLOW,
    (name) => {
      const readings = qbcJson("inspect", at(name)).arrays.flatMap((array) => array.readings);
      expect(readings.length).toBeGreaterThan(0);
      for (const { as, gives, options } of readings) {
        const command = as === "channels" ? ["combine", at(name), ...MAX_SINR] : ["codebook", at(name), "--trials", 50];
        const { status, stderr } = qbc(...command, ...options.split(" "));
        expect([status, stderr.replace(/ channels?,/, " of").replace("codewords,", "codewords of")]).toEqual([
          0,
          expect.stringContaining(gives),
        ]);
      }
    },
  );
});

describe.skipIf(lacksOutsideData)("files from others (needs outside data)", SLOW, () => {
  const at = (name) => join(OUTSIDE_DATA, "layouts", name);

  test.each([
    ["sorted-columns.csv", { rx: 2 }],
    ["time-column.csv", { rx: 2 }],
    ["row-each.csv"],
    ["long-subcarriers.csv"],
    ["pages.csv", { rx: 2, tx: 4 }],
    ["polar.mat"],
    ["ragged.mat", { axes: "tx,rx,f,_" }],
    ["octave-hdf5.mat"],
    ["six-axes.npy", { axes: "_,rx,_,tx,_,f" }],
    ["native-complex.h5"],
    ["guard-tones.npy", { axes: "_,f,rx,tx", tones: [2, 3, 4, 5, 6, 7, 9, 10, 11, 12, 13, 14] }],
  ])("%s is read rightly", async (name, options) => {
    const right = await readChannelFile(at(name.replace(/\.\w+$/, ".right.npy")), { axes: "_,rx,tx" });
    const file = await readChannelFile(at(name), options);
    expect([file.batchShape, valuesOf(file)]).toEqual([right.batchShape, valuesOf(right)]);
  });

  test.each([
    ["six-axes.npy"],
    ["antennas-first.npy"],
    ["large-array.mat"],
    ["dead-antenna.mat"],
    ["guard-tones.npy", ["--axes", "_,f,rx,tx"]],
  ])("%s gets one piece of advice, which works", (name, args = []) => {
    expect(followAdvice(at(name), args)).toHaveLength(1);
  });
});
