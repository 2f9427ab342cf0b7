import { spanOf } from "../../assembly/linear/basis";
import { codewordEnergy, exactMetric, NO_METRIC } from "../../assembly/linear/metric";
import { basisOf, samplesOf, scratch } from "./support";

function metricToFirstAxis(codeword: i32[]): i64 {
  return exactMetric(spanOf(basisOf(samplesOf([100, 0, 0, 0]), 2, 1)), samplesOf(codeword), 4, scratch);
}

describe("the exact metric", () => {
  it("is sin²θ, whatever the codeword's rounding did to its norm", () => {
    const sineSquared = (26214.0 * 26214) / (26214.0 * 26214 + 19655.0 * 19655);
    expect(abs(<f64>metricToFirstAxis([0, 19655, 26214, 0]) * 2 ** -60.0 - sineSquared)).toBeLessThan(2 ** -28.0);
  });

  it("resolves an angle of one LSB", () => {
    expect(Math.round(Math.sqrt(<f64>metricToFirstAxis([-32768, 0, 0, 1])))).toBe(32768);
  });

  it("takes a norm that is 2⁻¹¹ off, and no more", () => {
    expect(codewordEnergy(samplesOf([-32768, 512, 512, 0]), 4, 2)).toBe((1 << 30) + (1 << 19));
    expect(metricToFirstAxis([-32768, 512, 512, 1])).toBe(NO_METRIC);
    expect(codewordEnergy(samplesOf([32760, 0, 0, 0]), 4, 2)).toBe(32760 * 32760);
    expect(metricToFirstAxis([32759, 0, 0, 0])).toBe(NO_METRIC);
  });
});
