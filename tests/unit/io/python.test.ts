// NumPy, SciPy and h5py as the judges: of what we read, of what we write, and of the decisions themselves.

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { offsetOf, product } from "../../../src/io/array.js";
import { variablesIn } from "../../../src/io/layouts/variables.js";
import { parseArrayFile } from "../../../src/io/readers/open.js";
import { expectClose } from "../../support/statistics.js";
import {
  FIXTURES,
  findPython,
  lacks,
  lacksOutsideData,
  OUTSIDE_DATA,
  qbcJson,
  SLOW,
  scratch,
  succeed,
} from "../../support/system.js";

const python = findPython();
const ask = (script, ...args) =>
  JSON.parse(
    succeed(python, [
      "-c",
      `import sys, json, h5py, numpy as np, scipy.io\nanswer = lambda value: print(json.dumps(value))\n${script}`,
      ...args,
    ]),
  );

const DUMP = `
path = sys.argv[1]
if path.endswith(".npy"): arrays = {"": np.load(path)}
elif path.endswith(".npz"): arrays = dict(np.load(path))
elif h5py.is_hdf5(path): arrays = {name: (data["real"] + 1j * data["imag"]).T for name, data in h5py.File(path).items()}
else: arrays = {name: value for name, value in scipy.io.loadmat(path).items() if name[0] != "_"}
parts = lambda a: np.stack([a.real, a.imag], -1).ravel().tolist()
answer({name: {"shape": a.shape, "values": a.tolist() if a.dtype.kind == "U" else parts(a)} for name, a in arrays.items()})`;

describe.skipIf(lacks(python))("with python3-numpy, python3-scipy and python3-h5py", () => {
  test.each([".npz", ".mat"])("they open our %s, with the batch's shape", (extension) => {
    const out = join(scratch(), `results${extension}`);
    const results = qbcJson("combine", join(FIXTURES, "four-axes.npy"), "--out", out);
    const { index, weights, gain, formatVersion, codebook } = ask(DUMP, out);
    expect(index).toEqual({ shape: [5, 8], values: results.index.flatMap((value) => [value, 0]) });
    expect(gain.values).toEqual(results.gain.flatMap((value) => [value, 0]));
    expect(weights).toEqual({ shape: [5, 8, 2], values: results.weights.flat(2) });
    expect([formatVersion.values[0], String(codebook.values)]).toEqual([1, "rvq:10:1"]);
  });

  test.each([
    ["qbc", 0],
    ["max-sinr", 3 / 0.01],
  ])("%s is what NumPy gets from the formulas", (method, noisePower) => {
    const channels = join(FIXTURES, "fortran.npy");
    const book = join(scratch(), "book.npy");
    qbcJson("codebook", "rvq:6", "--tx", 3, "--out", book);
    const expected = ask(
      `H, W = np.load(sys.argv[1]), np.load(sys.argv[2])
HW = H @ W.T
solved = np.linalg.solve(H @ H.conj().transpose(0, 2, 1) + ${noisePower} * np.eye(2), HW)
index = (HW.conj() * solved).sum(1).real.argmax(1)
g = solved[np.arange(len(H)), :, index]
g /= np.linalg.norm(g, axis=1, keepdims=True)
answer({"index": index.tolist(), "weights": np.stack([g.real, g.imag], -1).ravel().tolist()})`,
      channels,
      book,
    );
    const results = qbcJson(
      "combine",
      channels,
      "--codebook",
      book,
      "--method",
      method,
      ...(noisePower ? ["--snr-db=-20"] : []),
    );
    expect(results.index).toEqual(expected.index);
    expectClose(results.weights.flat(2), expected.weights, 2 ** -15);
  });

  test.skipIf(lacksOutsideData)("we read the outside format samples as they do", SLOW, async () => {
    const folder = join(OUTSIDE_DATA, "format-samples");
    const names = existsSync(folder) ? readdirSync(folder) : [];
    expect(names.length).toBeGreaterThan(10);
    for (const name of names) {
      const variables = variablesIn((await parseArrayFile(readFileSync(join(folder, name)), name)).content);
      const read = variables.map((variable) => {
        const { shape, strides, re, im } = variable.load();
        const offsets = Array.from({ length: product(shape) }, (_, i) => offsetOf(i, shape, strides));
        return [variable.name, { shape, values: offsets.flatMap((at) => [re(at), im?.(at) ?? 0]) }];
      });
      expect(JSON.stringify(Object.fromEntries(read)), name).toBe(JSON.stringify(ask(DUMP, join(folder, name))));
    }
  });
});
