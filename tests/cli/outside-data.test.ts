// Measured Wi-Fi channels and a published packing, against NumPy's float64 answers.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { variablesIn } from "../../src/io/layouts/variables.js";
import { npzContent } from "../../src/io/readers/npz.js";
import { expectRefusal, lacksOutsideData, OUTSIDE_DATA, qbc, qbcJson, SLOW } from "../support/system.js";

const PACKING = ["--codebook", join(OUTSIDE_DATA, "packings/3x32_bmem.txt")];

describe.skipIf(lacksOutsideData)("with the outside data", SLOW, () => {
  test.each([
    ["intel5300.npy", "intel5300-3x32.npz", 8100],
    ["atheros.mat", "atheros-3x32.npz", 7504],
  ])("%s", (channels, answers, count) => {
    const results = qbcJson("combine", join(OUTSIDE_DATA, "channels", channels), ...PACKING);
    const variables = variablesIn(npzContent(readFileSync(join(OUTSIDE_DATA, "expected", answers))));
    const { index, weights, error, gain, margin } = Object.fromEntries(
      variables.map((variable) => [variable.name, variable.load()]),
    );
    expect([results.build, results.index.length]).toEqual(["simd", count]);
    const worst = { margin: 0, weight: 0, error: 0, gain: 0 };
    const see = (name, value) => {
      worst[name] = Math.max(worst[name], Math.abs(value));
    };
    for (const [i, chosen] of results.index.entries()) {
      if (chosen !== index.re(i)) {
        see("margin", margin.re(i));
        continue;
      }
      for (const [n, [re, im]] of results.weights[i].entries()) {
        const at = i * weights.strides[0] + n * weights.strides[1];
        see("weight", Math.hypot(re - weights.re(at), im - weights.im(at)));
      }
      see("error", results.error[i] - error.re(i));
      see("gain", results.gain[i] / gain.re(i) - 1);
    }
    // The answers are for the unrounded codebook, which Q15 moves by up to 2⁻¹⁵.

    expect(worst.margin).toBeLessThan(1e-4);
    expect(worst.weight).toBeLessThan(2e-4);
    expect(worst.error).toBeLessThan(1e-4);
    expect(worst.gain).toBeLessThan(5e-4);
  });

  test.each([
    ["too-wide.mat", "--axes rx,tx,_ --tx-antennas 0,1,2"],
    ["subcarriers-last.npy", "--rx 2 --tx 3"],
    ["split.npz"],
    ["split.h5", "--axes _,rx,tx"],
    ["stacked.npy", "--axes _,iq,rx,tx"],
    ["pandas-named.csv", "--rx 2"],
    ["pandas-plain.csv", "--rx 2"],
    ["struct.mat", "--axes rx,tx,_"],
    ["cells.mat"],
    ["octave-text.mat", "--axes rx,tx,_"],
    ["pairs.txt", "--rx 2"],
  ])("so does the awkward %s", (name, options) => {
    const { stdout, stderr } = qbc(
      "combine",
      join(OUTSIDE_DATA, "awkward", name),
      ...PACKING,
      ...(options?.split(" ") ?? []),
      "--json",
    );
    expect(stderr).not.toMatch(/^(warning: \/|qbc:)/m);
    expect(JSON.parse(stdout).index.join(" ")).toBe("7 20 5 30 19 28 30 11 30 11 1 14");
  });

  test("twelve channels saved thirteen ways give the same indices", () => {
    const folder = join(OUTSIDE_DATA, "same-channels");
    expect(readdirSync(folder)).toHaveLength(13);
    for (const name of readdirSync(folder)) {
      const args = ["combine", join(folder, name), ...PACKING];
      if (name.endsWith(".mat")) expectRefusal(qbc(...args), /--axes rx,tx,_/);
      const hints = name.endsWith(".mat") ? ["--axes", "rx,tx,_"] : /cells|savetxt/.test(name) ? ["--rx", 2] : [];
      expect(qbcJson(...args, ...hints).index.join(" "), name).toBe("7 20 5 30 19 28 30 11 30 11 1 14");
    }
  });
});
