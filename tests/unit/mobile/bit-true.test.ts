// Every build, with every storage, gives the model's bits. The checked builds also assert every range.

import fc from "fast-check";
import { expect, test } from "vitest";
import { codebookOfSamples, tableQ15 } from "../../../src/codebook/codebook.js";
import { givenCodebook, nrCodebook, seededCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { bitTrueModel } from "../../../src/mobile/bit-true.js";
import { CHANNEL_KINDS } from "../../../src/verify/vectors/cases/structured-channels.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";
import { SLOW } from "../../support/system.js";

function* everyMobile(codebook, rx) {
  const storages = ["stored", "indexed", ...(codebook.seed === undefined ? [] : ["generated"])];
  for (const [build, kernel] of Object.entries(KERNELS)) {
    for (const storage of storages) yield [`${build}, ${storage}`, kernel.mobile(codebook, { rx, storage })];
  }
}

const int16 = fc.oneof(fc.integer({ min: -32768, max: 32767 }), fc.constantFrom(-32768, 32767, 0, 1, -1));
const noise = fc.oneof(
  fc.constant(0),
  fc.constant(0),
  fc.nat(32).map((bits) => 2 ** bits - 1),
);

/** Rows of any scale, of which some are nearly or exactly the one before. */
function channel(tx, rx) {
  const row = fc.record({
    parts: fc.array(int16, { minLength: 2 * tx, maxLength: 2 * tx }),
    shift: fc.nat(16),
    follows: fc.boolean(),
  });
  return fc.array(row, { minLength: rx, maxLength: rx }).map((rows) => {
    const values = new Int16Array(2 * tx * rx);
    for (const [n, { parts, shift, follows }] of rows.entries()) {
      const before = (i) => (follows && n > 0 ? values[2 * tx * (n - 1) + i] : 0);
      const clamp = (value) => Math.max(-32768, Math.min(32767, value));
      values.set(
        parts.map((part, i) => clamp(before(i) + Math.trunc(part / 2 ** shift))),
        2 * tx * n,
      );
    }
    return values;
  });
}

test("on any int16 channel, stage by stage", () => {
  const shape = fc.tuple(
    fc.oneof(fc.integer({ min: 2, max: 5 }), fc.integer({ min: 2, max: 32 })),
    fc.integer({ min: 1, max: 8 }),
  );
  const cases = shape.chain(([tx, rx]) =>
    fc.record({
      tx: fc.constant(tx),
      rx: fc.constant(rx),
      values: channel(tx, rx),
      noiseQ23: noise,
      size: fc.integer({ min: 1, max: 50 }),
      seed: fc.nat(),
    }),
  );
  fc.assert(
    fc.property(cases, ({ tx, rx, values, noiseQ23, size, seed }) => {
      const codebook = seededCodebook(tx, size, seed);
      const one = { tx, rx, values, noiseQ23: Uint32Array.of(noiseQ23 || Number(rx >= tx)) };
      const expected = JSON.stringify(Object.entries(bitTrueModel(codebook).trace(one)).sort());
      for (const [name, mobile] of everyMobile(codebook, rx)) {
        expect(JSON.stringify(Object.entries(mobile.trace(one)).sort()), name).toBe(expected);
      }
    }),
    { numRuns: 250 },
  );
});

test.each(Object.entries(CHANNEL_KINDS))("on %s channels, with every range asserted", (_, draw) => {
  const random = new Random(1);
  for (const [tx, rx] of [
    [2, 1],
    [2, 3],
    [3, 2],
    [4, 2],
    [4, 4],
    [8, 5],
    [9, 8],
    [16, 8],
    [32, 8],
  ]) {
    const codebook = tx === 8 ? nrCodebook(4, 1) : seededCodebook(tx, 35, random.word());
    const drawn = Array.from({ length: 300 }, () => draw(tx, rx, random));
    const batch = (count) => ({
      tx,
      rx,
      values: Int16Array.from(drawn.slice(0, count).flatMap(({ channel }) => [...channel])),
      noiseQ23: Uint32Array.from(drawn.slice(0, count), ({ noiseQ23 }) => noiseQ23),
    });
    const few = batch(Math.ceil(400 / (tx * rx)));
    const all = batch(300);
    const modelled = bitTrueModel(codebook).decide(few);
    const scanned = JSON.stringify(KERNELS.scalar.mobile(codebook, { rx }).decide(all));
    for (const [name, mobile] of everyMobile(codebook, rx)) {
      expect(mobile.decide(few), name).toEqual(modelled);
      expect(JSON.stringify(mobile.decide(all)) === scanned, name).toBe(true);
    }
  }
});

test("a gain far below one LSB is 0: its shift does not wrap", () => {
  // Each row is 20 times the one before, beside a 1; the last antenna sets the scale.
  const values = new Int16Array(2 * 8 * 5);
  for (let n = 0; n < 4; n++) values.set(n === 0 ? [1] : [20, 0, 1], 16 * n + Math.max(0, 2 * n - 2));
  values[78] = 20000;
  for (const [name, mobile] of everyMobile(nrCodebook(4, 1), 5))
    expect(mobile.decide({ tx: 8, rx: 5, values }).gain[0], name).toBe(0);
});

test("on the data path, at any headroom", () => {
  const codebook = seededCodebook(2, 1);
  const mobiles = Object.values(KERNELS).map((kernel) => kernel.mobile(codebook, { rx: 1 }));
  const cases = fc.integer({ min: 1, max: 8 }).chain((rx) => {
    const parts = (length) => fc.array(int16, { minLength: length, maxLength: length });
    return fc.tuple(parts(2 * rx), parts(6 * rx), fc.nat(15));
  });
  fc.assert(
    fc.property(cases, ([weightsQ15, samples, headroom]) => {
      const args = [weightsQ15.map((part) => part / 32768), Int16Array.from(samples), headroom];
      const expected = bitTrueModel(codebook).combine(...args);
      for (const mobile of mobiles) expect(mobile.combine(...args)).toEqual(expected);
    }),
  );
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])("the default headroom holds the worst case of N = %d", (rx) => {
  const mobile = KERNELS.checked.mobile(seededCodebook(2, 1), { rx });
  const weights = Array(2 * rx).fill(-1 / Math.sqrt(2 * rx));
  const samples = new Int16Array(2 * rx * 5000).fill(-32768);
  const { samples: out, saturated } = mobile.combine(weights, samples);
  expect(saturated).toBe(0);
  expect(out.at(-2)).toBeGreaterThanOrEqual(16383);
  expect(mobile.combine(weights, samples, 0).saturated).toBe(5000);
});

/** Codewords scattered `spread` about a few centres. */
function clustered(tx, size, spread, random) {
  const centres = random.gaussianMatrix(1 + random.below(6), tx);
  const near = (centre) => Array.from(random.gaussianVector(tx), (part, i) => centre[i] + spread * part);
  return givenCodebook(tx, Array.from({ length: size }, () => near(centres[random.below(centres.length)])).flat());
}

/** Norms at both ends of what the kernel takes. */
function offNorm(tx, size, random) {
  const table = tableQ15(seededCodebook(tx, size, random.word()));
  const stretched = table.map((part, i) =>
    Math.min(32767, Math.round(part * (Math.floor(i / (2 * tx)) & 1 ? 1.00015 : 0.99985))),
  );
  return codebookOfSamples(tx, stretched, "off norm");
}

const KINDS = {
  random: (tx, size, random) => seededCodebook(tx, size, random.word()),
  clustered: (tx, size, random) => clustered(tx, size, 0.05, random),
  "clustered within a few LSB": (tx, size, random) => clustered(tx, size, 1e-4, random),
  duplicated: (tx, size, random) => clustered(tx, size, 0, random),
  "structured, of four phases": (tx, size, random) =>
    givenCodebook(
      tx,
      Array.from({ length: 2 * tx * size }, () => 2 * random.below(2) - 1),
    ),
  "off-norm": offNorm,
};

function expectEqualSearches(codebook, rx, snrDb, modelled = 3) {
  const channels = rayleigh(codebook.tx, rx, 40, { snrDb });
  // The first channel's first row is a codeword, so that the best angle is nearly zero.
  channels.values.set(codebook.codewordQ15(codebook.size >> 1).map((part, i) => (i & 1 ? ~part : part)));
  const few = {
    ...channels,
    values: channels.values.subarray(0, 2 * rx * codebook.tx * modelled),
    exponents: undefined,
    noiseQ23: channels.noiseQ23?.subarray(0, modelled),
  };
  const expected = bitTrueModel(codebook).decide(few);
  const scanned = KERNELS.scalar.mobile(codebook, { rx, storage: "stored" }).decide(channels);
  for (const [name, mobile] of everyMobile(codebook, rx)) {
    expect(mobile.decide(few), name).toEqual(expected);
    expect(mobile.decide(channels).index.join(), name).toBe(scanned.index.join());
  }
}

test.each(Object.entries(KINDS))("indexed, scanned and modelled searches agree on %s codebooks", SLOW, (_, make) => {
  const shapes = fc.constantFrom([4, 2], [4, 2], [4, 3], [4, 1], [2, 1], [3, 2], [6, 2], [8, 4]);
  fc.assert(
    fc.property(
      shapes,
      fc.integer({ min: 16, max: 1300 }),
      fc.constantFrom(undefined, undefined, -90, -60, -30, 0, 25, 60, 110),
      fc.nat(),
      ([tx, rx], size, snrDb, seed) => expectEqualSearches(make(tx, size, new Random(seed)), rx, snrDb),
    ),
    { numRuns: 14 },
  );
});

test("they agree on an NR codebook, whose beams repeat", () => expectEqualSearches(nrCodebook(3, 2), 2));

test.each([
  [2, 1, 1500],
  [4, 2, 4200],
  [4, 3, 4200],
])("they agree where vectors walk the tree, at M = %d, N = %d, on every kind", SLOW, (tx, rx, size) => {
  for (const make of Object.values(KINDS)) expectEqualSearches(make(tx, size, new Random(1)), rx, undefined, 2);
});

test("they agree on an index of four levels, large enough to be prefetched", SLOW, () =>
  expectEqualSearches(seededCodebook(4, 2 ** 17 + 77), 2, undefined, 1),
);
