// Each release wrote everything under its own files/. Never write those again: later releases must agree with them.

import { copyFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { unzipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { variablesIn } from "../../src/io/layouts/variables.js";
import { parseArrayFile } from "../../src/io/readers/open.js";
import { expectRefusal, FIXTURES, lacks, onPath, qbc, qbcJson, SLOW, scratch, succeed } from "../support/system.js";

const stored = (release, ...names) => resolve("tests/released", release, "files", ...names);

/** Where the stored programs and commands expect the fixtures. */
const FIXTURES_THEN = "tests/formats/fixtures";

/** How each release was asked for its results and for its C. `other` is a codebook that its results must refuse. */
const RELEASES = {
  e7a0237: {
    channels: join(FIXTURES, "complex64.npy"),
    tx: 3,
    codebook: "rvq:9:7",
    other: "rvq:9:8",
    options: [],
    exported: "--codebook rvq:6:7 --storage indexed",
  },
  "24b80a7": {
    channels: join(FIXTURES, "four-axes.npy"),
    tx: 3,
    codebook: "staged:12:7",
    other: "staged:12:8",
    options: "--axes _,f,rx,tx --subband 3 --method max-sinr --snr-db 5".split(" "),
    exported: "--codebook staged:12:7 --width 3",
  },
  "9a8ca41": {
    channels: stored("9a8ca41", "carriers.npz"),
    tx: 4,
    codebook: "nr-etype2:2x1:2",
    other: "nr-etype2:2x1:1",
    options: "--subband 2 --method max-sinr --snr-db 15 --shifts 2".split(" "),
    exported: "--codebook nr-etype2:2x1:2 --subbands 4 --shifts 2",
    csvNamesCodebook: true,
  },
};

/** A results file's fields, by name. */
async function fieldsOf(path) {
  const bytes = readFileSync(path);
  if (path.endsWith(".json")) return JSON.parse(bytes);
  if (path.endsWith(".csv")) {
    const [names, ...rows] = bytes
      .toString()
      .trim()
      .split("\n")
      .map((line) => line.split(","));
    return Object.fromEntries(names.map((name, column) => [`${column} ${name}`, rows.map((row) => row[column])]));
  }
  const valuesOf = ({ shape, re, im }) =>
    Array.from({ length: shape.reduce((a, b) => a * b, 1) }, (_, i) => [re(i), im?.(i)]);
  return Object.fromEntries(
    variablesIn((await parseArrayFile(bytes, path)).content).map(({ name, kind, shape, load, text }) => [
      name,
      [kind, shape, kind === "text" ? text?.() : valuesOf(load())],
    ]),
  );
}

/** Every old field is still there, with its value to 9 digits or, where it is a measurement, with its type. */
function expectKept(now, then, measured = false, path = "") {
  if (then !== null && typeof then === "object") {
    if (Array.isArray(then)) expect(now?.length, path).toBe(then.length);
    for (const key of Object.keys(then)) expectKept(now?.[key], then[key], measured, `${path}/${key}`);
  } else if (measured) expect(typeof now, path).toBe(typeof then);
  else if (typeof then === "number")
    expect(Math.abs(now - then), path).toBeLessThanOrEqual(1e-9 * Math.abs(then) + 1e-14);
  else expect(now, path).toBe(then);
}

test("the comparison notices a lost field and a changed value", () => {
  expect(() => expectKept({ a: [1] }, { a: [1], b: null }, true)).toThrow();
  expect(() => expectKept({ a: [1.0001] }, { a: [1] })).toThrow();
});

describe.each(Object.entries(RELEASES))("release %s", (release, asked) => {
  const { channels, tx, codebook, other, options, exported, csvNamesCodebook } = asked;
  const textOf = (name) => readFileSync(stored(release, name), "utf8");

  test("a program against the library prints what it did", () => {
    const cwd = scratch();
    cpSync(FIXTURES, join(cwd, FIXTURES_THEN), { recursive: true });
    cpSync(stored(release), join(cwd, "tests/released", release, "files"), { recursive: true });
    const printed = succeed(process.execPath, [stored(release, "../library.mjs")], { cwd });
    expectKept(JSON.parse(printed), JSON.parse(textOf("library.json")));
  });

  const commands = JSON.parse(textOf("json.json").replaceAll(FIXTURES_THEN, relative(".", FIXTURES)));

  test.each(Object.entries(commands))("qbc %s keeps its JSON", SLOW, (command, then) => {
    // The kernel's functions are not an interface.
    const kept = "functionBytes" in then ? { ...then, functionBytes: {} } : then;
    expectKept(
      qbcJson(...command.replace("tests/released/files", `tests/released/${release}/files`).split(" ")),
      kept,
      command.startsWith("profile"),
    );
  });

  test.each(["npz", "mat", "csv", "json"])(
    "results as .%s keep every field, and the stored ones decode",
    SLOW,
    async (kind) => {
      const now = join(scratch(), `results.${kind}`);
      const then = stored(release, `results.${kind}`);
      qbcJson("combine", channels, ...options, "--codebook", codebook, "--out", now);
      expect(await fieldsOf(now)).toMatchObject(await fieldsOf(then));

      const decode = (spec, results) => qbc("codebook", spec, "--tx", tx, "--decode", results, "--out", `${now}.npy`);
      const [fresh, old] = [now, then].map((results) => [decode(codebook, results), readFileSync(`${now}.npy`)]);
      expect([old[0].status, old[1]]).toEqual([0, fresh[1]]);
      const namesCodebook = kind !== "csv" || csvNamesCodebook;
      expect(old[0].stderr).toMatch(namesCodebook ? /^$/ : /^warning: .*does not identify its codebook/);
      if (namesCodebook) expectRefusal(decode(other, then), /codebook/);
    },
  );

  test("a program against the ABI runs today's modules on a stored codebook", () => {
    const folder = scratch();
    cpSync(stored(release, "module"), folder, { recursive: true });
    for (const module of ["qbc.wasm", "qbc.simd.wasm"]) copyFileSync(join("build", module), join(folder, module));
    expect(succeed(process.execPath, [join(folder, "self-test.mjs")]).match(/\d\d passed, 0 failed/g)).toHaveLength(2);
  });

  test.skipIf(lacks(onPath("gcc")))(
    "a program against qbc.h, with its stored codebook, prints what it did (needs gcc)",
    SLOW,
    () => {
      const cwd = scratch();
      qbcJson("export", cwd, "--tx", tx, "--rx", 2, ...exported.split(" "));
      copyFileSync(stored(release, "c", "qbc_codebook.c"), join(cwd, "qbc_codebook.c"));
      const sources = [stored(release, "../program.c"), "qbc.c", "qbc_codebook.c", "qbc_quantize.c"];
      succeed("gcc", ["-std=c99", "-Wall", "-Werror", "-I.", ...sources, "-o", "program"], { cwd });
      expect(succeed(join(cwd, "program"), [])).toBe(textOf("program.txt"));
    },
  );
});

test.each(["npy", "npz", "mat", "csv", "txt"])("a codebook stored as .%s decides as its seed does", (extension) => {
  const indexWith = (codebook) => qbcJson("combine", join(FIXTURES, "complex64.npy"), "--codebook", codebook).index;
  expect(indexWith(stored("e7a0237", `codebook.${extension}`))).toEqual(indexWith("rvq:6:7"));
});

test.each(["24b80a7", "9a8ca41"])("the reports of %s decode to the codewords that they did", (release) => {
  const out = join(scratch(), "decoded.npy");
  qbcJson("codebook", RELEASES[release].codebook, "--decode", stored(release, "results.npz"), "--out", out);
  expect(readFileSync(out)).toEqual(readFileSync(stored(release, "decoded.npy")));
});

test("predictions keep every field", async () => {
  const out = join(scratch(), "predictions.npz");
  qbcJson("predict", stored("9a8ca41", "series.npz"), "--order", 2, "--out", out);
  expect(await fieldsOf(out)).toMatchObject(await fieldsOf(stored("9a8ca41", "predictions.npz")));
});

describe.each(readdirSync(stored("9a8ca41", "vectors")))("the stored vector set %s", SLOW, (archive) => {
  function unpacked() {
    const folder = scratch();
    for (const [name, bytes] of Object.entries(unzipSync(readFileSync(stored("9a8ca41", "vectors", archive)))))
      writeFileSync(join(folder, name), bytes);
    return folder;
  }

  test("passes both builds", () => {
    expect(qbcJson("vectors", "check", unpacked()).pass).toBe(true);
  });

  test.skipIf(lacks(onPath("gcc")))("passes the reference port (needs gcc)", () => {
    const set = unpacked();
    const cwd = scratch();
    succeed("sh", ["-c", 'gcc -O1 "$0"/*.c -o port && ./port "$1" .', resolve("docs/port"), set], { cwd });
    expect(qbcJson("vectors", "check", set, cwd).pass).toBe(true);
  });
});

test("a simulation's CSV keeps its columns, in their places", async () => {
  const out = join(scratch(), "rates.csv");
  qbcJson(..."simulate --method qbc,csit --snr-db 0,10 --trials 16 --out".split(" "), out);
  const [now, then] = await Promise.all([out, stored("24b80a7", "rates.csv")].map(fieldsOf));
  expect(Object.keys(now)).toEqual(expect.arrayContaining(Object.keys(then)));
  expectKept(now["2 sumRate"].map(Number), then["2 sumRate"].map(Number));
});
