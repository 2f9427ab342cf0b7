// Each margin at its edge: a codeword that ties with the best must pass, however its norm was rounded.

import { spanOf } from "../../assembly/linear/basis";
import { exactMetric, NO_METRIC } from "../../assembly/linear/metric";
import { Objective, rowOf } from "../../assembly/linear/objective";
import { im, re, setSample } from "../../assembly/linear/vector";
import { GROUP_STRIDE } from "../../assembly/schemes/listed/codebook/layout";
import { buildScreen } from "../../assembly/schemes/listed/search/build-screen";
import { boundErrors, ErrorRange } from "../../assembly/schemes/listed/search/error-range";
import { passesScreen, scoreCentresScalar, scoreCodeword } from "../../assembly/schemes/listed/search/scalar-scores";
import { coneLimit, newScreen, Screen, tightenScreen } from "../../assembly/schemes/listed/search/screen";
import { groupScores, SEARCH_BYTES, Search } from "../../assembly/schemes/listed/search/search";
import { scoreCodewordGroups } from "../../assembly/schemes/listed/search/simd-scores";
import { basisOf, nextSigned, samplesOf, scratch, zeroed } from "./support";

const screen = changetype<Screen>(zeroed(8192));

/** A codeword `spread` away from the first basis row, with the given norm. */
function writeCodeword(span: Objective, spread: f64, norm: f64, out: usize): void {
  const parts = new Float64Array(2 * span.tx);
  let energy: f64 = 0;
  for (let i = 0; i < parts.length; i++) {
    const entry = rowOf(span, 0) + 8 * (i >> 1);
    parts[i] = <f64>(i & 1 ? -im(entry) : re(entry)) * 2 ** -30.0 + spread * nextSigned();
    energy += parts[i] * parts[i];
  }
  const scale = (32768 * norm) / Math.sqrt(energy);
  for (let m = 0; m < span.tx; m++) {
    const real = max(-32768, min(32767, <i32>Math.round(scale * parts[2 * m])));
    const imaginary = max(-32768, min(32767, <i32>Math.round(scale * parts[2 * m + 1])));
    setSample(out + m * GROUP_STRIDE, real, imaginary);
  }
}

/** The channel's parts reach 2^channelBits. */
function expectTiesToPass(tx: i32, rx: i32, noiseQ23: u32, factored: bool, channelBits: i32 = 15): void {
  const channel = zeroed(4 * tx * rx);
  const group = zeroed(tx * GROUP_STRIDE);
  const bounds = zeroed(64);
  const search = changetype<Search>(zeroed(SEARCH_BYTES));
  search.screen = screen;
  const peak = <f64>((1 << channelBits) - 1);
  let ties = 0;
  let lost = 0;
  let unequal = 0;
  for (let trial = 0; trial < 300; trial++) {
    for (let i = 0; i < tx * rx; i++)
      setSample(channel + 4 * i, <i32>(peak * nextSigned()), <i32>(peak * nextSigned()));
    const span = spanOf(basisOf(channel, tx, rx, noiseQ23));
    buildScreen(span, changetype<usize>(screen), scratch);
    for (let lane = 0; lane < 16; lane++) {
      writeCodeword(span, 8.0 ** <f64>(1 - (lane >> 1)), lane & 1 ? 1.00023 : 0.99977, group + 4 * lane);
    }
    scoreCodewordGroups(search, group, 1);
    scoreCentresScalar(screen, group, 16, bounds);
    for (let lane = 0; lane < 16; lane++) {
      const metric = exactMetric(span, group + 4 * lane, GROUP_STRIDE, scratch);
      if (metric === NO_METRIC) continue;
      tightenScreen(screen, metric);
      const score = scoreCodeword(screen, group + 4 * lane, GROUP_STRIDE, i32.MAX_VALUE);
      ties++;
      lost += <i32>(score > screen.limitQ28);
      unequal += <i32>(score !== load<i32>(groupScores(search) + 4 * lane) || score < load<i32>(bounds + 4 * lane));
    }
  }
  expect(ties).toBeGreaterThan(3000);
  expect(screen.leadRows !== 0).toBe(factored);
  expect(lost).toBe(0, "no tie is screened out");
  expect(unequal).toBe(0, "the vector and scalar scores are equal, and no bound is above them");
}

describe("a tie passes the screen", () => {
  it("of a factor, at 2 x 4", () => expectTiesToPass(4, 2, 0, true));
  it("of a factor, at 3 x 4", () => expectTiesToPass(4, 3, 0, true));
  it("of a factor, at 1 x 2", () => expectTiesToPass(2, 1, 0, true));
  it("of the largest factor, at 8 x 16", () => expectTiesToPass(16, 8, 0, true));
  it("of a span, at 1 x 4", () => expectTiesToPass(4, 1, 0, false));
  it("of the largest span, at 8 x 32", () => expectTiesToPass(32, 8, 0, false));
  it("of a factor with noise", () => expectTiesToPass(4, 2, 1 << 21, true));
  it("of a span with noise", () => expectTiesToPass(6, 2, 1 << 27, false));
  // In these all errors lie within the slack of each other, so only the slack keeps a tie.
  it("where noise drowns a factor", () => expectTiesToPass(4, 2, 1 << 29, true, 4));
  it("where noise drowns the largest span", () => expectTiesToPass(32, 8, 1 << 29, false, 3));
  it("where a square channel has all but no noise", () => expectTiesToPass(8, 8, 1 << 9, true));
});

function screenOf(channel: usize, tx: i32): Objective {
  const span = spanOf(basisOf(channel, tx, 1));
  buildScreen(span, changetype<usize>(screen), scratch);
  return span;
}

function tiePasses(span: Objective, codeword: usize): bool {
  buildScreen(span, changetype<usize>(screen), scratch);
  tightenScreen(screen, exactMetric(span, codeword, 4, scratch));
  return passesScreen(screen, codeword, 4);
}

describe("the screen", () => {
  it("passes the shortest codeword where all 64 coefficients and the sum round against it", () => {
    const codeword = zeroed(4 * 32);
    for (let m = 0; m < 32; m++) setSample(codeword + 4 * m, 4095, -4095);
    const span = screenOf(codeword, 32);
    for (let i = 0; i < 64; i++) store<i32>(rowOf(span, 0) + 4 * i, ((i < 33 ? 4095 : 4096) << 15) + 16383);
    expect(tiePasses(span, codeword)).toBeTruthy();
    expect(scoreCodeword(screen, codeword, 4, i32.MAX_VALUE)).toBe((1 << 28) - 16377 * 16377);
  });

  it("passes a codeword in the span where the slack weighs most, and the longest one outside it", () => {
    expect(tiePasses(screenOf(samplesOf([32767, 0, 258, 0]), 2), samplesOf([-32767, 0, -258, 0]))).toBeTruthy();
    expect(tiePasses(screenOf(samplesOf([1, 0, 1, 0]), 2), samplesOf([23176, 0, -23176, 0]))).toBeTruthy();
    expect(screen.sineQ14).toBeLessThan(16390);
  });

  it("keeps its sine above the best's, also just under a whole LSB", () => {
    newScreen(changetype<usize>(screen), 2, 0, 1 << 30, 0);
    let least: f64 = 2;
    for (let sine: i64 = 1; sine <= 16384; sine++) {
      const metricQ60 = ((sine * sine) << 32) - (1 << 29);
      tightenScreen(screen, metricQ60);
      least = min(least, screen.sineQ14 - Math.sqrt(<f64>metricQ60) / 65536);
    }
    expect(least).toBeGreaterThan(1);
  });

  it("takes every row of the factor after a small pivot", () => {
    screenOf(samplesOf([32767, 0, 254, 0]), 2);
    expect(screen.rows).toBe(2);
    screenOf(samplesOf([32767, 0, 258, 0]), 2);
    expect(screen.rows).toBe(1);
  });

  it("bounds the errors of two orthogonal rows by their closed form, σ²/(‖h‖² + σ²)", () => {
    const range = changetype<ErrorRange>(zeroed(8));
    boundErrors(spanOf(basisOf(samplesOf([16384, 0, 0, 0, 0, 0, 0, 8192]), 2, 2, 1 << 22)), range, scratch);
    expect(abs(range.floorQ30 - (1 << 29))).toBeLessThan(16);
    expect(abs(range.ceilingQ30 - 858993459)).toBeLessThan(16);
  });

  it("reaches a cone whose edge just touches the best codeword's angle", () => {
    screen.marginQ14 = 0;
    screen.marginQ28 = 0;
    let missed = 0;
    let slackest: f64 = 0;
    for (let best = 0; best <= 16384; best += 127) {
      for (let radius = 0; radius <= 16384; radius += 113) {
        screen.sineQ14 = best;
        const angle = min(Math.asin(best / 16384.0) + Math.asin(radius / 16384.0), Math.PI / 2);
        const slack = Math.sqrt(coneLimit(screen, radius)) - 16384 * Math.sin(angle);
        missed += <i32>(slack < -1e-6);
        if (best < 200 && radius < 8000) slackest = max(slackest, slack);
      }
    }
    expect(missed).toBe(0);
    expect(slackest).toBeLessThan(4);
  });
});
