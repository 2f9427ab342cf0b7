import { spanOf } from "../../assembly/linear/basis";
import { Objective, rowOf } from "../../assembly/linear/objective";
import { im, re, setSample } from "../../assembly/linear/vector";
import { basisOf, nextSigned, samplesOf, zeroed } from "./support";

/** The largest entry of QQᴴ − I, in float64. */
function orthonormalityError(span: Objective): f64 {
  let worst: f64 = 0;
  for (let a = 0; a < span.rows; a++) {
    for (let b = 0; b <= a; b++) {
      let real: f64 = 0;
      let imaginary: f64 = 0;
      for (let m = 0; m < span.columns; m++) {
        const x = rowOf(span, a) + 8 * m;
        const y = rowOf(span, b) + 8 * m;
        real += <f64>re(x) * re(y) + <f64>im(x) * im(y);
        imaginary += <f64>re(x) * im(y) - <f64>im(x) * re(y);
      }
      worst = max(worst, Math.hypot(real * 2 ** -60.0 - <f64>(a === b), imaginary * 2 ** -60.0));
    }
  }
  return worst;
}

describe("the basis", () => {
  it("of a 3-4-5 row is (0.6, 0.8j)", () => {
    const row = rowOf(spanOf(basisOf(samplesOf([3, 0, 0, 4]), 2, 1)), 0);
    expect(abs(re(row) - 644245094)).toBeLessThanOrEqual(2);
    expect(abs(im(row + 8) - 858993459)).toBeLessThanOrEqual(2);
  });

  it("drops a row with 2⁻²⁴ of its energy outside, and keeps one with more", () => {
    expect(basisOf(samplesOf([16384, 0, 0, 0, 0, 0, 16384, 0, 4, 0, 0, 0]), 3, 2).keptRows).toBe(1);
    expect(basisOf(samplesOf([16384, 0, 0, 0, 0, 0, 16384, 0, 4, 1, 0, 0]), 3, 2).keptRows).toBe(3);
  });

  it("is orthonormal to 2⁻²³ for eight rows that are barely independent", () => {
    const channel = zeroed(4 * 32 * 8);
    let worst: f64 = 0;
    let rows = 0;
    for (let trial = 0; trial < 200; trial++) {
      for (let m = 0; m < 32; m++) {
        const real = 32000 * nextSigned();
        const imaginary = 32000 * nextSigned();
        for (let n = 0; n < 8; n++) {
          setSample(channel + 4 * (32 * n + m), <i32>(real + 12 * nextSigned()), <i32>(imaginary + 12 * nextSigned()));
        }
      }
      const span = spanOf(basisOf(channel, 32, 8));
      worst = max(worst, orthonormalityError(span));
      rows += span.rows;
    }
    expect(rows).toBeGreaterThan(200 * 7);
    expect(worst).toBeLessThan(2 ** -23.0);
  });
});
