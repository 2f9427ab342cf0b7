import { sampleIm, sampleRe } from "../../assembly/linear/vector";
import { combineSamples } from "../../assembly/receiver/combine/combine";
import { samplesOf } from "./support";

describe("the data path", () => {
  it("conjugates the weights, and leaves the rest of the buffer alone", () => {
    const out = samplesOf([7, 7, 7, 7]);
    // (0.5j)* · (100 + 200j) + 0.25 · (40 − 80j) = 110 − 70j
    expect(combineSamples(samplesOf([0, 16384, 8192, 0]), 2, samplesOf([100, 200, 40, -80]), 1, 1, 0, 0, out)).toBe(0);
    expect(sampleRe(out)).toBe(110);
    expect(sampleIm(out)).toBe(-70);
    expect(load<u32>(out, 4)).toBe(0x00070007);
  });

  it("saturates the worst case of N = 2 at a headroom of 1, and not at 2", () => {
    const weights = samplesOf([-16384, -16384, -16384, -16384]);
    const samples = samplesOf([-32768, -32768, -32768, -32768]);
    const out = samplesOf([0, 0]);
    expect(combineSamples(weights, 2, samples, 1, 1, 0, 1, out)).toBe(1);
    expect(sampleRe(out)).toBe(32767);
    expect(combineSamples(weights, 2, samples, 1, 1, 0, 2, out)).toBe(0);
    expect(sampleRe(out)).toBe(16384);
  });
});
