import { describe, expect, test } from "vitest";
import { bitTruePredictor, floatPredictor, InputError, quantizeChannels, seededCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { toDecibels } from "../../../src/math/special.js";
import { addScaled, energy, joined, scaled } from "../../../src/math/vector.js";
import { ownUnitsAt, sliceChannels } from "../../../src/mobile/channels.js";
import { predictorSetting } from "../../../src/mobile/predictor/predictor.js";
import { predictSeries } from "../../../src/mobile/predictor/series.js";
import { estimatedSeries } from "../../../src/simulation/channels/series.js";
import { conformPrediction } from "../../../src/verify/contract/prediction.js";
import { checkPort, kernelPorts } from "../../../src/verify/vectors/check.js";
import { PREDICTOR_SET } from "../../../src/verify/vectors/kinds/predictor.js";
import { makeSet } from "../../../src/verify/vectors/pipeline.js";
import { KERNELS } from "../../support/kernels.js";
import { SLOW } from "../../support/system.js";

const PREDICTORS = { kernel: KERNELS.checked.predictor, model: bitTruePredictor, float: floatPredictor };
const random = new Random(1);
const A = random.gaussianVector(8);
const B = random.gaussianVector(8);
const ZERO = new Float64Array(16);

const turned = (v, phase, gain = 1) => scaled(v, gain * Math.cos(phase), gain * Math.sin(phase));
/** Two rays with their own Doppler shifts, which a filter of order 2 predicts exactly. */
const twoRays = (t) => addScaled(turned(A, 0.3 * t), turned(B, -0.5 * t), 1);
const times = (count, at) => Array.from({ length: count }, (_, t) => at(t));
const q15 = (vectors, noise) => quantizeChannels({ tx: 4, rx: 2, values: joined(vectors) }, noise);
const offDb = (channels, expected, i = 0) =>
  toDecibels(energy(addScaled(joined(ownUnitsAt(channels, i)), expected, -1)) / energy(expected));

describe.each(Object.entries(PREDICTORS))("the %s predictor", (_, predictor) => {
  test.each([1, 2, 3, 4])("follows two rays %d ahead", (ahead) => {
    const predicted = predictor({ ahead, coherent: true, order: 6, history: 16 }).predict(q15(times(16, twoRays)));
    expect(offDb(predicted, twoRays(15 + ahead))).toBeLessThan(-40);
    expect(offDb(q15([twoRays(15)]), twoRays(15 + ahead))).toBeGreaterThan(-10);
  });

  test.each([false, true])("keeps a still, noiseless channel, with coherent %s", (coherent) => {
    const predicted = predictor({ coherent, order: 8, ahead: 4, history: 16 }).predict(q15(times(16, () => A)));
    expect(offDb(predicted, A)).toBeLessThan(-75);
  });

  test("by default takes a jump in level and phase as the receiver's, and keeps the last estimate's", () => {
    const history = times(8, (t) => turned(A, t * t, t < 6 ? 1e-9 : 1e12));
    expect(offDb(predictor().predict(q15(history)), history[7])).toBeLessThan(-75);
  });

  test("with too little history gives the last estimate that has signal", () => {
    const filling = [ZERO, ZERO, ZERO, ZERO, ...times(4, twoRays)];
    for (const history of [times(4, twoRays), filling, [twoRays(3), ZERO], [...times(8, twoRays), ZERO, twoRays(3)]])
      expect(predictor().predict(q15(history))).toMatchObject(q15([twoRays(3)]));
    expect(predictor().predict(q15(times(8, () => ZERO))).values).toEqual(new Int16Array(16));
  });

  test("looks further ahead past a dropped estimate", () => {
    const history = [...times(7, twoRays), ZERO];
    expect(offDb(predictor({ coherent: true }).predict(q15(history)), twoRays(8))).toBeLessThan(-30);
  });

  test("leaves a null subcarrier null, and gives one with a hole its last estimate", () => {
    const carriers = times(8, (t) => [twoRays(t), ZERO, t === 6 ? ZERO : turned(twoRays(t), 0, 1e-3)]);
    const predicted = predictor({ coherent: true }).predict(q15(carriers.flat()), { subcarriers: 3 });
    expect(offDb(predicted, twoRays(8))).toBeLessThan(-30);
    expect(predicted.values.subarray(16)).toEqual(q15(carriers[7].slice(1)).values);
  });

  test("gives σ on the prediction's own scale, so that any mobile can decide it", () => {
    const growing = q15(
      times(8, (t) => turned(A, 0, 2 ** t)),
      { noisePower: 9 },
    );
    const predicted = predictor({ coherent: true }).predict(growing);
    expect(predicted.noiseQ23[0] * 2 ** (predicted.exponents[0] - 23)).toBeCloseTo(3, 3);
    expect([...KERNELS.simd.mobile(seededCodebook(4, 16), { rx: 2 }).decide(predicted).status]).toEqual([0]);
  });

  test.each([
    [() => predictor({ order: 9 }), /order must be a whole number from 1 to 8/],
    [() => predictor({ order: 4, history: 4 }), /history, for order 4, must be a whole number from 5 to 16/],
    [() => predictor({ ahead: 5 }), /from 1 to 4/],
    [() => predictor({ coherent: "no" }), /true or false/],
    [() => predictor().predict(q15(times(7, twoRays)), { subcarriers: 2 }), /whole carriers of 2, not 7/],
    [() => predictor().predict({ rx: 2, tx: 4, values: A }), /quantizeChannels/],
    [() => predictor().predict({ ...q15([A]), exponents: Int16Array.of(5000) }), /an exponent must be/],
  ])("refuses bad input: %#", (call, cause) => {
    expect(call).toThrow(InputError);
    expect(call).toThrow(cause);
  });
});

test("every build gives the model's bits on the odd histories", SLOW, () => {
  const set = makeSet(PREDICTOR_SET, { seed: 2, randomCases: 30, kernel: KERNELS.simd });
  for (const [name, kernel] of Object.entries(KERNELS))
    expect(checkPort(set, kernelPorts(PREDICTOR_SET, name, kernel)[0])).toMatchObject({ cases: 521, failedCases: 0 });
});

test("a carrier too long for the kernel's window has the model's bits", () => {
  const { values } = estimatedSeries({ tx: 16, rx: 4, times: 3, subcarriers: 50 }, 1, 1).part(0, 150);
  const history = quantizeChannels({ tx: 16, rx: 4, values }, { snrDb: 0 });
  const [kernel, model] = [KERNELS.checked.predictor, bitTruePredictor].map((predictor) =>
    predictor({ order: 2 }).predict(history, { subcarriers: 50 }),
  );
  expect(kernel).toEqual(model);
});

describe("along a series", () => {
  const SERIES = { tx: 4, rx: 2, times: 24, subcarriers: 2, count: 20 * 24 * 2 };
  const { values } = estimatedSeries(SERIES, 20, 1).part(0, SERIES.count);
  const sourceOf = (all) => ({
    ...SERIES,
    part: (first, end) => ({ ...SERIES, values: all.subarray(16 * first, 16 * end) }),
  });
  const run = (all, options) =>
    predictSeries(sourceOf(all), KERNELS.simd.predictor(options), predictorSetting(options));

  test("no prediction depends on a later estimate, and each depends on its own", () => {
    const [before, after] = [values, values.map((part, i) => (i >= 32 * 12 ? part + 0.1 : part))].map(
      (all) => run(all).values,
    );
    expect(after.subarray(0, 32 * 12)).toEqual(before.subarray(0, 32 * 12));
    expect(after.subarray(32 * 12, 32 * 13)).not.toEqual(before.subarray(32 * 12, 32 * 13));
  });

  test("a random gain for each estimate, and phase for each subcarrier, leave the default's quality as it was", () => {
    const gains = times(SERIES.count / 2, () => 10 ** (2 * random.uniform() - 1));
    const spoiled = joined(
      times(SERIES.count, (i) => turned(values.subarray(16 * i, 16 * (i + 1)), 7 * random.uniform(), gains[i >> 1])),
    );
    const clean = run(values);
    const blind = run(spoiled);
    const trusting = run(spoiled, { coherent: true });
    expect(clean.predictedErrorDb).toBeLessThan(clean.lastErrorDb - 6);
    expect(blind.predictedErrorDb).toBeCloseTo(clean.predictedErrorDb, 2);
    expect(trusting.predictedErrorDb).toBeGreaterThan(clean.predictedErrorDb + 6);
  });

  test("conform passes the builds, and fails a wrong bit, a wrong meaning and a series with no signal", () => {
    const setting = predictorSetting();
    const check = (kernels, all = values, modelTrials = 20) =>
      conformPrediction({ ...sourceOf(all), count: 96 }, setting, { kernels, modelTrials });
    const oneBitOff = (options) => ({
      predict(...args) {
        const right = KERNELS.simd.predictor(options).predict(...args);
        return { ...right, values: right.values.with(0, right.values[0] ^ 1) };
      },
    });
    const lazy = () => ({ predict: (history) => sliceChannels(history, 2 * history.times - 2, 2 * history.times) });
    expect(check([KERNELS.simd, KERNELS.scalar])).toMatchObject({
      pass: true,
      predictions: 48,
      modelTrials: 20,
      judged: 40,
    });
    expect(check([{ build: "custom", predictor: oneBitOff }])).toMatchObject({ pass: false, bitMismatches: 20 });
    expect(check([{ build: "custom", predictor: lazy }], values, 0)).toMatchObject({ pass: false, bitMismatches: 0 });
    expect(
      check(
        [KERNELS.simd],
        values.map(() => 0),
      ),
    ).toMatchObject({ pass: false, judged: 0 });
  });
});

describe("the predictor's calls", () => {
  const PREDICTOR = 64;
  const WORKSPACE = 4096;
  const HISTORY = 8192;
  const OUT = 16384;
  function begun() {
    const kernel = KERNELS.checked.instantiate();
    kernel.exports.qbc_predictor_begin(PREDICTOR, 8, 8, 4, 0);
    return { ...kernel.exports, words: kernel.words(0, 16384) };
  }

  test("refuse the wrong sequence", () => {
    const { qbc_predictor_add: add, qbc_predictor_fit: fit, qbc_predict: predict } = begun();
    const round = () => [
      predict(PREDICTOR, HISTORY, 1, OUT, WORKSPACE),
      add(PREDICTOR, HISTORY, 1, WORKSPACE),
      fit(PREDICTOR, 1, WORKSPACE),
    ];
    expect([round(), round()]).toEqual([
      [-7, 0, 0],
      [0, -7, -7],
    ]);
  });

  test("refuse sizes past their limits, and buffers that overlap or leave memory", () => {
    const {
      qbc_predictor_begin: begin,
      qbc_predictor_add: add,
      qbc_predictor_fit: fit,
      qbc_predict: predict,
      words,
    } = begun();
    for (const sizes of [
      [0, 8, 4],
      [257, 8, 4],
      [8, 0, 4],
      [8, 17, 4],
      [8, 8, 0],
      [8, 8, 9],
    ])
      expect(begin(PREDICTOR, ...sizes, 0)).toBe(-1);
    expect([0, 5].map((ahead) => fit(PREDICTOR, ahead, WORKSPACE))).toEqual([-1, -1]);
    for (const [exponent, code] of [
      [4097, -1],
      [-4097, -1],
      [-4096, 0],
      [4096, 0],
    ]) {
      words[HISTORY / 4] = exponent;
      expect(add(PREDICTOR, HISTORY, 1, WORKSPACE)).toBe(code);
    }
    words[PREDICTOR / 4 + 4] = 2 ** 20 - 1;
    expect([1, 1].map((count) => add(PREDICTOR, HISTORY, count, WORKSPACE))).toEqual([0, -1]);
    for (const args of [
      [PREDICTOR, 65500, 1, WORKSPACE],
      [PREDICTOR, HISTORY, 2 ** 28, WORKSPACE],
      [PREDICTOR, HISTORY, 1, PREDICTOR + 8],
      [PREDICTOR, PREDICTOR, 1, WORKSPACE],
      [OUT, HISTORY, 1, WORKSPACE],
    ])
      expect(add(...args)).toBe(-2);
    fit(PREDICTOR, 1, WORKSPACE);
    for (const out of [PREDICTOR, WORKSPACE, HISTORY + 40, 65532, OUT + 1])
      expect(predict(PREDICTOR, HISTORY, 1, out, WORKSPACE)).toBe(-2);
  });
});
