import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { NR_LAYOUTS } from "../../../src/codebook/standard.js";
import { floatMobile, InputError, nrCarrierCodebook, quantizeChannels } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { total } from "../../../src/math/statistics.js";
import { conjugate, joined } from "../../../src/math/vector.js";
import { dequantize } from "../../../src/mobile/channels.js";
import { meanError, subspaceOf } from "../../../src/mobile/float-reference.js";
import { readChannels } from "../../../src/node.js";
import { randomReport } from "../../../src/schemes/nr/vectors/cases.js";
import { NR_SET } from "../../../src/schemes/nr/vectors/kind.js";
import { modelChannels } from "../../../src/simulation/channels/models.js";
import { checkPort, kernelPorts } from "../../../src/verify/vectors/check.js";
import { makeSet } from "../../../src/verify/vectors/pipeline.js";
import { KERNELS } from "../../support/kernels.js";
import { expectClose } from "../../support/statistics.js";
import { expectRefusal, qbc, qbcJson, SLOW, scratch } from "../../support/system.js";
import { checkReport, checkType1 } from "./nr-checker.js";

const panelOf = (layout) => layout.split("x").map(Number);
const isAllowed = (n1, n2, combination) =>
  combination <= (n1 * n2 === 1 ? 0 : n1 * n2 === 2 ? 2 : n1 * n2 < 16 ? 6 : 8);

function carriersOf({ tx, n1, n2, subbands }, rx, count, each = 1) {
  const model = { channelModel: "cdl-c", panel: `${n1}x${n2}`, subcarriers: each * subbands, spacing: 1440 / each };
  return modelChannels(tx, rx, count, model, 1).part(0, count * each * subbands);
}

function expectLegal(codebook, mobile, report) {
  const { bits, precoders } = checkReport(codebook, codebook.pmi(report));
  expect(codebook.bitsOf(report)).toBe(bits);
  expect(bits).toBeLessThanOrEqual(codebook.bits);
  expectClose(joined(codebook.codewords(report)), precoders.flat(), 1e-9);
  // A subband where the taps nearly cancel magnifies the roundings before it.
  expectClose(
    mobile.lookUp(report),
    precoders.flat().map((part) => 32768 * part),
    3,
  );
}

describe.each(NR_LAYOUTS)("panel %s", (layout) => {
  const [n1, n2] = panelOf(layout);
  const combinations = [0, 1, 2, 3, 4, 5, 6, 7, 8];

  test("every report is legal, and has the checker's precoders and size", n1 * n2 > 2 ? SLOW : {}, () => {
    const random = new Random(n1, n2);
    for (const combination of combinations.filter((each) => isAllowed(n1, n2, each))) {
      const codebook = nrCarrierCodebook({ n1, n2, combination, subbands: 3 + ((5 * combination + n1) % 17) });
      const { tx, subbands } = codebook;
      const { values } = carriersOf(codebook, 2, 1);
      const channels = {
        usual: values,
        zero: values.map(() => 0),
        "of rank one": values.map((_, i) => values[i % (2 * tx)]),
        "one port": values.map((_, i) => Number(i % (2 * tx) === 2)),
        "empty on some subbands": values.map((part, i) => (Math.floor(i / (4 * tx)) % 3 ? 0 : part)),
      };
      const mobile = KERNELS.checked.mobile(codebook, { rx: 2 });
      for (const own of Object.values(channels)) {
        const quantized = quantizeChannels({ tx, rx: 2, values: own }, { snrDb: 20 });
        for (const each of [mobile, floatMobile(codebook)])
          expectLegal(codebook, mobile, each.decideSubbands(quantized, { subband: 1 }).report);
      }
      for (const isFull of [false, true]) expectLegal(codebook, mobile, randomReport(codebook, random, isFull));
      expect(mobile.lookUp(randomReport(codebook, random))).toHaveLength(2 * tx * subbands);
    }
  });

  test("the library and the kernel refuse the combinations that the standard forbids", () => {
    const kernel = KERNELS.checked.instantiate();
    for (const combination of [...combinations, 9]) {
      for (const subbands of [0, 1, 2, 3, 19, 20]) {
        const isLegal = isAllowed(n1, n2, combination) && subbands >= (combination ? 3 : 1) && subbands <= 19;
        kernel.words(16, 4).set([n1, n2, subbands, combination]);
        const make = () => nrCarrierCodebook({ n1, n2, subbands, combination });
        if (!isLegal) expect(make).toThrow(InputError);
        expect(kernel.exports.qbc_nr_report_bytes(16)).toBe(isLegal ? make().reportBytes : -1);
      }
    }
  });
});

test("the kernel knows the standard's panels, and no others", () => {
  const kernel = KERNELS.checked.instantiate();
  const sizes = [...Array(34).keys(), 2 ** 16, 2 ** 31, 2 ** 32 - 1];
  const known = sizes.flatMap((n1) =>
    sizes.flatMap((n2) =>
      (kernel.words(16, 4).set([n1, n2, 3, 0]) ?? kernel.exports.qbc_nr_report_bytes(16) > 0) ? [`${n1}x${n2}`] : [],
    ),
  );
  expect(known.sort()).toEqual(NR_LAYOUTS.toSorted());
});

describe("a report with one field broken", () => {
  const codebook = nrCarrierCodebook({ n1: 4, n2: 1, subbands: 8, combination: 3 });
  // Two taps, 0 and 4. The strongest is on the second beam, after one other coefficient.
  const legal = Uint8Array.of(3, 0, 0, 0, 3, 0, 1, 15, 9, 0x93, 0xf0, ...Array(6).fill(0), 0, 0, 0, 0, 0xa1, 0, 0, 0);
  const mobile = KERNELS.checked.mobile(codebook, { rx: 1 });

  test("is legal before that", () => expectLegal(codebook, mobile, legal));

  test.each([
    ["q1", { 0: 4 }],
    ["q2", { 1: 1 }],
    ["i12", { 2: 1 }],
    ["i16", { 4: 7 }],
    ["i18 that names another", { 6: 0 }],
    ["i18 past tap 0", { 6: 2 }],
    ["the strongest's reference", { 7: 14 }],
    ["a reference of 0", { 8: 0 }],
    ["a reference of 16", { 8: 16 }],
    ["a value under a clear bit", { 11: 0x10 }],
    ["one coefficient too many", { 11: 0x80, 12: 0x80 }],
    ["taps that cancel", { 6: 0, 9: 0, 18: 0xf0, 21: 0 }],
  ])("is refused by the checker, the library and the kernel: %s", (name, changes) => {
    const report = legal.map((byte, i) => changes[i] ?? byte);
    for (const decode of [codebook.codewords, codebook.codewordsQ15])
      expect(() => decode(report)).toThrow(/no legal report/);
    expect(() => mobile.lookUp(report)).toThrow(/error code -6/);
    const field = (shift, mask) =>
      [9, 17].map((at) => Array.from(report.subarray(at, at + 8), (byte) => (byte >> shift) & mask));
    const pmi = {
      i11: [report[0], report[1]],
      i12: report[2],
      i16: report[4],
      i18: report[6],
      i23: [report[7], report[8]],
    };
    expect(
      () => checkReport(codebook, { ...pmi, i17: field(7, 1), i24: field(4, 7), i25: field(0, 15) }),
      name,
    ).toThrow(/illegal/);
  });
});

test("forms that are no forms cannot make the shipped kernel trap or write outside its buffers", () => {
  const random = new Random(2);
  for (let i = 0; i < 200; i++) {
    const kernel = KERNELS.scalar.instantiate();
    const words = kernel.words(0, 16384).fill(7);
    words.set([2, 2, 5, i % 7], 4);
    words.set(
      Array.from(
        { length: 5 * 72 },
        () => [random.word(), 2 ** 31, 0, random.word() >> (i % 31)][i < 100 ? 3 : random.below(4)],
      ),
      1024,
    );
    const before = words.slice();
    const end = (8192 + kernel.call("qbc_nr_workspace_bytes", 16)) / 4;
    expect(kernel.call("qbc_nr_search", 16, 2, 4096, 64, 8192)).toBeGreaterThan(0);
    expect(words.every((word, at) => word === before[at] || (at >= 16 && at < 25) || (at >= 2048 && at < end))).toBe(
      true,
    );
  }
});

test.each(["1x1", "2x1", "3x2"])(
  "Type I on %s has the least summed error of all reports, to 2⁻¹⁸ a subband",
  (layout) => {
    const [n1, n2] = panelOf(layout);
    const codebook = nrCarrierCodebook({ n1, n2, subbands: 3 });
    const mobile = KERNELS.simd.mobile(codebook, { rx: 2 });
    const channels = quantizeChannels(carriersOf(codebook, 2, 12, 2), { snrDb: 10 });
    const { report } = mobile.decideSubbands(channels, { subband: 2, subcarriers: 6 });
    const beams = Array.from({ length: 16 * n1 * n2 }, (_, i) => [Math.floor(i / (4 * n2)), i % (4 * n2)]).filter(
      ([l, m]) => (n1 > 1 || l === 0) && (n2 > 1 || m === 0),
    );
    for (let c = 0; c < 12; c++) {
      const subspaces = [0, 1, 2].map((t) =>
        [0, 1]
          .map((f) => dequantize(channels, 6 * c + 2 * t + f))
          .map(({ channel, sigma }) => subspaceOf(channel, sigma)),
      );
      const errors = (pmi) =>
        checkType1(codebook, pmi).precoders.map((w, t) => meanError(subspaces[t], Float64Array.from(w)));
      const least = beams.map(([i11, i12]) => {
        const byCoPhase = [0, 1, 2, 3].map((n) => errors({ i11, i12, i2: [n, n, n] }));
        return total([0, 1, 2].map((t) => Math.min(...byCoPhase.map((own) => own[t]))));
      });
      expect(total(errors(codebook.pmi(report.subarray(5 * c, 5 * c + 5)))) - Math.min(...least)).toBeLessThan(
        3 * 2 ** -18,
      );
    }
  },
);

test("a channel that is one beam gets a report of one coefficient, and no error", () => {
  const codebook = nrCarrierCodebook({ n1: 8, n2: 1, subbands: 13, combination: 4 });
  const row = Float64Array.from({ length: 32 }, (_, i) =>
    i < 16 ? (i & 1 ? Math.sin : Math.cos)((2 * Math.PI * 9 * (i >> 1)) / 32) : 0,
  );
  const channels = quantizeChannels({ tx: 16, rx: 1, values: joined(Array(13).fill(conjugate(row))) });
  const { report, subbandError } = KERNELS.simd.mobile(codebook, { rx: 1 }).decideSubbands(channels, { subband: 1 });
  expect([codebook.pmi(report).i11, codebook.bitsOf(report), codebook.bits]).toEqual([[1, 0], 2 + 7 + 8 + 32 + 4, 162]);
  expect(Math.max(...subbandError)).toBeLessThan(1e-6);
});

test("every build gives the model's bits on the odd carriers", SLOW, () => {
  const set = makeSet(NR_SET, { seed: 2, randomCases: 30, kernel: KERNELS.simd });
  for (const [name, kernel] of Object.entries(KERNELS))
    expect(checkPort(set, kernelPorts(NR_SET, name, kernel)[0])).toMatchObject({
      cases: set.cases.length,
      failedCases: 0,
    });
});

describe("the commands", () => {
  function carriers() {
    const out = join(scratch(), "h.npz");
    qbcJson("channels", "--channel-model", "cdl-c", "--tx", 8, "--subcarriers", 19, "--count", 3, "--out", out);
    return out;
  }

  test.each([
    ["nr-etype2:4x1:4", 4, "npz"],
    ["nr-type1:4x1", 0, "csv"],
  ])("combine gives the standard's indices of %s", (spec, combination, format) => {
    const path = carriers();
    const folder = scratch();
    const out = join(folder, `r.${format}`);
    const decoded = join(folder, "w.npz");
    const { pmi, bits, report, subbandError } = qbcJson(
      "combine",
      path,
      "--codebook",
      spec,
      "--subband",
      4,
      "--out",
      out,
    );
    expect([pmi.length, report.length, subbandError.length]).toEqual([3, 3, 15]);
    expect(pmi.map((each) => checkReport({ n1: 4, n2: 1, subbands: 5, combination }, each).bits)).toEqual(bits);
    expect(qbcJson("codebook", spec, "--decode", out, "--out", decoded).shape).toEqual([3, 5, 8]);
  });

  test.each(["npz", "mat", "csv", "json"])(
    "results as .%s decode to the checker's precoders, and with no other codebook",
    SLOW,
    async (format) => {
      const [out, decoded] = [`r.${format}`, "w.npy"].map((name) => join(scratch(), name));
      const { pmi } = qbcJson(
        "combine",
        carriers(),
        "--codebook",
        "nr-etype2:2x2:6",
        "--subband",
        4,
        "--shifts",
        2,
        "--out",
        out,
      );
      qbcJson("codebook", "nr-etype2:2x2:6", "--decode", out, "--out", decoded);
      const expected = pmi.flatMap((each) =>
        checkReport({ n1: 2, n2: 2, subbands: 5, combination: 6 }, each).precoders.flat(),
      );
      expectClose((await readChannels(decoded, { axes: "_,f,tx" })).values, expected, 1e-9);
      expectRefusal(
        qbc("codebook", "nr-etype2:4x1:6", "--decode", out, "--out", decoded),
        /decided with the codebook nr-etype2:2x2:6/,
      );
      if (format === "csv")
        expect(readFileSync(out, "utf8")).toMatch(/^carrier,subband,report,.*,i11_0,i11_1,i12,.*,i17_2_7,.*,bits,/);
    },
  );

  test.each([
    ["nr-etype2:2x1:3", /4 ports allow only the combinations 1 and 2/],
    ["nr-etype2:8x1:7", /combination 7 needs 32 ports/],
    ["nr-etype2:1x1:1", /needs 4 ports or more/],
    ["nr-etype2:4x1:0", /from 1 to 8/],
    ["nr-etype2:4x1:1 --subbands 2", /3 to 19 subbands, not 2/],
    ["nr-type1:4x1 --subbands 20", /at most 19 subbands/],
    ["nr-type1:5x1", /no 5x1 layout/],
  ])("%s is refused, with the rule", SLOW, (args, rule) => expectRefusal(qbc("codebook", ...args.split(" ")), rule));

  test("nr with subbands says that it is no legal report", SLOW, () => {
    const stderrOf = (...args) => qbc("combine", carriers(), "--codebook", "nr:4x1", ...args).stderr;
    expect(stderrOf("--subband", 4)).toMatch(/warning: .*no legal NR report; give --codebook nr-type1:4x1/);
    expect(stderrOf()).not.toMatch(/legal/);
  });

  test.each(["nr-type1:2x2", "nr-etype2:4x1:4"])("conform, profile and codebook take %s", SLOW, (spec) => {
    const common = ["--codebook", spec, "--subbands", 6, "--method", "max-sinr", "--snr-db", 20];
    expect(qbcJson("conform", ...common, "--trials", 2400)).toMatchObject({ pass: true, subbands: 600 });
    expect(qbcJson("profile", ...common, "--trials", 3).typical.stages.search.multiply).toBeGreaterThan(10000);
    expect(qbcJson("codebook", spec, "--trials", 5).subbands).toBe(13);
  });

  const simulated = (channels) =>
    qbcJson(...`simulate --codebook nr-type1:1x1 --rx 1 --users 1 --snr-db 10 --trials 4000 ${channels}`.split(" "))
      .points[0];

  test("the mean error of Type I on two ports is the closed form's", SLOW, () => {
    // Its four precoders lie on the equator of the Bloch sphere. A random channel's mean cosine to the nearest is
    // π/4 for the latitude, times sin(π/4)/(π/4) for the longitude.
    const { error, errorStdError } = simulated("--channel-model rayleigh --subcarriers 1 --subband 1");
    expect(Math.abs(error - (1 - Math.SQRT1_2) / 2)).toBeLessThan(4 * errorStdError);
    expect(errorStdError).toBeLessThan(0.003);
  });

  test("the mean error that codebook gives is that of a simulation in float64", SLOW, () => {
    const { meanError, stdError } = qbcJson(..."codebook nr-type1:1x1 --rx 1 --subbands 1 --trials 4000".split(" "));
    const { error, errorStdError } = simulated("--channel-model cdl-c --subcarriers 4 --subband 4");
    expect(Math.abs(meanError - error)).toBeLessThan(4 * Math.hypot(stdError, errorStdError));
    expect(stdError).toBeLessThan(0.003);
  });
});
