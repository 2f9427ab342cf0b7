import { createHash } from "node:crypto";
import { describe, expect, test } from "vitest";
import { Random } from "../../../src/math/random.js";
import { meanOf, total } from "../../../src/math/statistics.js";
import { energy, inner } from "../../../src/math/vector.js";
import { cdlPaths } from "../../../src/simulation/channels/cdl.js";
import { drawSeries, modelChannels } from "../../../src/simulation/channels/models.js";
import { motionOf } from "../../../src/simulation/channels/motion.js";
import { CDL_TABLES, RAY_OFFSETS, TDL_TABLES } from "../../../src/simulation/channels/tables.js";
import { SLOW } from "../../support/system.js";

const drawCarrier = (...args) => drawSeries(...args)[0];
const linear = (db) => 10 ** (db / 10);
const [sin, cos] = [Math.sin, Math.cos].map((of) => (degrees) => of((degrees * Math.PI) / 180));
const rowsOf = ({ taps, clusters, lineOfSight }) => [...(taps ?? clusters), ...(lineOfSight ? [lineOfSight] : [])];

/** Within 4.5 standard errors, as this file makes some hundreds of comparisons. */
function expectMean(samples, expected) {
  const { mean, stdError } = meanOf(samples);
  expect(Math.abs(mean - expected), `${mean} against ${expected}`).toBeLessThan(4.5 * stdError + 1e-9);
}

function expectComplexMean(samples, [re, im]) {
  expectMean(
    samples.map((z) => z.re),
    re,
  );
  expectMean(
    samples.map((z) => z.im),
    im,
  );
}

/** Σ power·exp(j·phase) / Σ power. */
function meanPhasor(terms) {
  return [Math.cos, Math.sin].map(
    (part) => total(terms.map(([power, phase]) => power * part(phase))) / total(terms.map(([power]) => power)),
  );
}

/** TR 38.901 table 7.3-1. */
function pattern(zenith, azimuth) {
  const wrapped = ((azimuth + 900) % 360) - 180;
  return linear(
    8 - Math.min(30, Math.min(30, 12 * ((zenith - 90) / 65) ** 2) + Math.min(30, 12 * (wrapped / 65) ** 2)),
  );
}

/** Every pairing of an azimuth and a zenith of one cluster, at one end. Pairings are equally likely. */
function directions([, , ...angles], spreads, end, turn) {
  return RAY_OFFSETS.flatMap((a) =>
    RAY_OFFSETS.map((z) => [angles[end + 2] + spreads[end + 2] * z, angles[end] + turn + spreads[end] * a]),
  );
}

/** For each row of a CDL table: the power that leaves the sector antenna, and its directions at both ends. */
function raysOf(table, turn) {
  return rowsOf(table).map((row) => {
    const isDirect = row === table.lineOfSight;
    const [sent, received] = [0, 1].map((end) => directions(row, isDirect ? [0, 0, 0, 0] : table.spreads, end, turn));
    const gains = sent.map((direction) => pattern(...direction));
    const polarised = isDirect ? 1 : 1 + linear(-table.xprDb);
    return {
      delay: row[0],
      power: (linear(row[1]) * polarised * total(gains)) / gains.length,
      gains,
      sent,
      received,
      polarised,
    };
  });
}

const lagPhase = (delay, lag) => -2 * Math.PI * lag * 360e3 * delay * 100e-9;

function expectFrequencyCorrelation(channelModel, expectedAt) {
  const random = new Random(1);
  const carriers = Array.from({ length: 1500 }, () => drawCarrier(2, 2, { channelModel, subcarriers: 9 }, random));
  const flat = (channel) =>
    Float64Array.from(
      channel.flatMap((row) => [...row]),
      (part) => part / 2,
    );
  expectMean(
    carriers.map((carrier) => energy(flat(carrier[4]))),
    1,
  );
  for (const lag of [1, 3, 8])
    expectComplexMean(
      carriers.map((carrier) => inner(flat(carrier[0]), flat(carrier[lag]))),
      expectedAt(lag),
    );
}

test.each(Object.entries({ ...TDL_TABLES, ...CDL_TABLES }))(
  "the delays of %s have the standard's spread",
  (name, table) => {
    const moment = (order) => total(rowsOf(table).map(([delay, db]) => linear(db) * delay ** order));
    expect(Math.sqrt(moment(2) / moment(0) - (moment(1) / moment(0)) ** 2)).toBeCloseTo(
      name.endsWith("-d") ? 0.994 : 1,
      2.8,
    );
  },
);

test.each(Object.entries(TDL_TABLES))(
  "%s has unit power, and its table's frequency correlation",
  SLOW,
  (name, table) => {
    expectFrequencyCorrelation(name, (lag) =>
      meanPhasor(rowsOf(table).map(([delay, db]) => [linear(db), lagPhase(delay, lag)])),
    );
  },
);

describe.each(Object.entries(CDL_TABLES))("%s", (name, table) => {
  test("has unit power, and its table's frequency correlation over the sector", SLOW, () => {
    const turned = Array.from({ length: 60 }, (_, i) => raysOf(table, 2 * i - 59));
    expectFrequencyCorrelation(name, (lag) => {
      const phasors = turned.map((rays) => meanPhasor(rays.map(({ delay, power }) => [power, lagPhase(delay, lag)])));
      return [0, 1].map((part) => total(phasors.map((phasor) => phasor[part])) / phasors.length);
    });
  });

  test("has the spatial covariance of a direct sum over its rays", SLOW, () => {
    const rays = raysOf(table, 25);
    const random = new Random(2);
    const channels = Array.from({ length: 1200 }, () => {
      const paths = cdlPaths(table, { tx: 8, rx: 4, height: 1, turn: 25, heading: 0, phases: [0] }, random);
      return (n, m) => Float64Array.of(0, 1).map((part) => total(paths.map(({ gains }) => gains[0][n][2 * m + part])));
    });
    const along = (list, weights, places) =>
      meanPhasor(
        list.map(([zenith, azimuth], i) => [weights?.[i] ?? 1, Math.PI * places * sin(zenith) * sin(azimuth)]),
      );
    const expected = (txPlaces, rxPlaces, sameSlant) => {
      const terms = rays.map(({ power, gains, sent, received, polarised }) => {
        const [a, b] = along(sent, gains, txPlaces);
        const [c, d] = along(received, undefined, rxPlaces);
        // A vertical antenna sees cos² 45° ± sin² 45°/XPR of two slanted elements.
        const coupling = (cos(45) ** 2 + (sameSlant ? 1 : -1) * sin(45) ** 2 * (polarised - 1)) / (polarised / 2);
        return [a * c - b * d, a * d + b * c].map((part) => power * coupling * part);
      });
      return [0, 1].map((part) => total(terms.map((term) => term[part])) / total(rays.map(({ power }) => power)));
    };
    for (const [n, m] of [
      [0, 0],
      [0, 1],
      [0, 3],
      [0, 4],
      [0, 6],
      [2, 0],
      [2, 2],
      [2, 5],
    ]) {
      expectComplexMean(
        channels.map((h) => inner(h(0, 0), h(n, m))),
        expected(m % 4, n >> 1, m < 4),
      );
    }
  });

  test("has the correlation in time, and up a panel, of a direct sum over its rays", SLOW, () => {
    const rays = raysOf(table, 25);
    const random = new Random(4);
    const heading = 70;
    const phases = [0, 1.2, 5];
    const draws = Array.from({ length: 700 }, () =>
      cdlPaths(table, { tx: 8, rx: 1, height: 2, turn: 25, heading, phases }, random),
    );
    const entry = (paths, t, m) =>
      Float64Array.of(0, 1).map((part) => total(paths.map(({ gains }) => gains[t][0][2 * m + part])));
    for (const t of [1, 2]) {
      const terms = rays.flatMap(({ power, received }) =>
        received.map(([zenith, azimuth]) => [power, phases[t] * sin(zenith) * cos(azimuth - heading)]),
      );
      expectComplexMean(
        draws.map((paths) => inner(entry(paths, 0, 0), entry(paths, t, 0))),
        meanPhasor(terms),
      );
    }
    // Port 1 lies above port 0, and port 3 above port 2, which lies beside port 0.
    for (const [m, across] of [
      [1, 0],
      [3, 1],
    ]) {
      const terms = rays.flatMap(({ power, gains, sent }) =>
        sent.map(([zenith, azimuth], i) => [
          (power * gains[i]) / total(gains),
          Math.PI * (cos(zenith) + across * sin(zenith) * sin(azimuth)),
        ]),
      );
      expectComplexMean(
        draws.map((paths) => inner(entry(paths, 0, 0), entry(paths, 0, m))),
        meanPhasor(terms),
      );
    }
  });
});

test("a TDL's line of sight has a fixed amplitude", () => {
  const random = new Random(3);
  const powers = Array.from({ length: 4000 }, () =>
    energy(drawCarrier(2, 1, { channelModel: "tdl-d" }, random)[0][0].subarray(0, 2)),
  );
  const direct = linear(-0.2) / total(rowsOf(TDL_TABLES["tdl-d"]).map(([, db]) => linear(db)));
  // Rice: E|h|⁴ = 2 − (the direct share)².
  expectMean(
    powers.map((power) => power ** 2),
    2 - direct ** 2,
  );
});

describe("in time", () => {
  /** By its power series, which the product does not use. */
  function besselJ0(x) {
    let sum = 0;
    let term = 1;
    for (let k = 1; k < 80; k++) [sum, term] = [sum + term, (-term * x * x) / (4 * k * k)];
    return sum;
  }
  // 10 km/h at 3.5 GHz is 32.43 Hz, and a period is 5 ms.
  const PHASE = 2 * Math.PI * 32.43 * 0.005;

  test.each([0, 0.01, 3, 10])("the factor at %d km/h gives J₀ to 10⁻⁹", (speed) => {
    const times = [0, -9, -8, -7, -6, -5, -4, -3, -2];
    const { factor, phases } = motionOf({ speed }, times, new Random(1));
    expect(phases[1]).toBeCloseTo((-9 * PHASE * speed) / 10, 3);
    for (const [s, a] of factor.entries()) {
      for (const [t, b] of factor.entries())
        expect(total(a.map((entry, k) => entry * b[k]))).toBeCloseTo(besselJ0(phases[s] - phases[t]), 9);
    }
  });

  test.each(["rayleigh", ...Object.keys(TDL_TABLES)])(
    "%s has the correlation J₀, and a line of sight turns",
    (channelModel) => {
      const { values } = modelChannels(2, 1, 1500, { channelModel, speed: 10, times: 6 }, 1).part(0, 6 * 1500);
      const at = (i, t) => values.subarray(4 * (6 * i + t), 4 * (6 * i + t) + 2);
      const table = TDL_TABLES[channelModel];
      const direct = table?.lineOfSight
        ? linear(table.lineOfSight[1]) / total(rowsOf(table).map(([, db]) => linear(db)))
        : 0;
      for (const [s, t] of [
        [0, 1],
        [1, 3],
        [2, 5],
        [5, 5],
      ]) {
        const x = PHASE * (t - s);
        expectComplexMean(
          Array.from({ length: 1500 }, (_, i) => inner(at(i, s), at(i, t))),
          [(1 - direct) * besselJ0(x) + direct * Math.cos(0.7 * x), direct * Math.sin(0.7 * x)],
        );
      }
    },
  );

  // The first 16 hex digits of the SHA-256 of the float32 array that release 24b80a7 gives for 3 draws of 2
  // subcarriers.
  test.each([
    ["rayleigh", "78074c972e3b4873"],
    ["tdl-d", "3f219aa37b04d892"],
    ["cdl-e", "987442436bcdaebd"],
  ])("a released seed of %s gives what it gave, and that is the first time of a series", (channelModel, hash) => {
    const drawn = (more) => modelChannels(4, 2, 3, { channelModel, subcarriers: 2, ...more }, 7);
    const still = drawn().part(0, 6).values;
    expect(createHash("sha256").update(new Float32Array(still)).digest("hex").slice(0, 16)).toBe(hash);
    expect(drawn({ speed: 5, times: 4 }).part(8, 10).values).toEqual(still.subarray(32, 64));
    expect(drawn({ times: 4 }).part(14, 16).values).toEqual(still.subarray(32, 64));
  });
});
