// The calls for a batch give the bits of the calls that they stand in for, wherever in a vector an odd estimate lies.

import { describe, expect, test } from "vitest";
import { bitTrueMobile, seededCodebook } from "../../../src/index.js";
import { Random } from "../../../src/math/random.js";
import { CHANNEL_KINDS } from "../../../src/verify/vectors/cases/structured-channels.js";
import { KERNELS, rayleigh } from "../../support/kernels.js";

const silent = (tx, rx) => ({ channel: new Int16Array(2 * tx * rx), noiseQ23: 1 << 20 });
const deadFirstRow = (tx, rx, random) => ({
  channel: new Int16Array(2 * tx * rx).map((_, i) => (i < 2 * tx ? 0 : random.word())),
  noiseQ23: 1 << 20,
});

test.each(Object.entries({ ...CHANNEL_KINDS, silent, deadFirstRow }))("with %s estimates among others", (_, draw) => {
  const random = new Random(3);
  for (let trial = 0; trial < 8; trial++) {
    const [tx, rx] = trial === 7 ? [32, 8] : [2 + random.below(7), 1 + random.below(4)];
    const channels = rayleigh(tx, rx, 13, { snrDb: 10 * trial - 20 });
    // One lane of the first four, all of the second four, and none of the third.
    for (const i of [trial % 4, 4, 5, 6, 7]) {
      const { channel, noiseQ23 } = draw(tx, rx, random);
      channels.values.set(channel, i * channel.length);
      channels.noiseQ23[i] = noiseQ23;
    }
    const codebook = seededCodebook(tx, 3);
    const expected = bitTrueMobile(codebook).decideSubbands(channels, { subband: 13 });
    for (const kernel of Object.values(KERNELS)) {
      const mobile = kernel.mobile(codebook, { rx });
      for (const usesBatches of [true, false])
        expect(Object.assign(mobile, { usesBatches }).decideSubbands(channels, { subband: 13 })).toEqual(expected);
    }
  }
});

describe.each(["simd", "scalar"])("the %s build", (build) => {
  function loaded(tx, rx) {
    const kernel = KERNELS[build].instantiate();
    const bytes = kernel.call("qbc_batch_bytes", tx, rx, 5);
    const [channels, noises, codeword, decisions, subband] = [5120, 20, 128, 260, 8456].map((size) =>
      kernel.allocate(size),
    );
    const batch = kernel.allocate(bytes + 64);
    const { values, noiseQ23 } = rayleigh(tx, rx, 5, { snrDb: 10 });
    kernel.halves(channels, values.length).set(values);
    kernel.words(noises, 5).set(noiseQ23);
    kernel.halves(codeword, 1)[0] = 32767;
    kernel.bytes(batch, bytes + 64).fill(0xa5);
    kernel.call("qbc_subband_begin", subband, tx);
    const load = (at = subband, noise = noises) => kernel.exports.qbc_batch_load(batch, tx, rx, channels, noise, 5, at);
    const weigh = (out = decisions) => kernel.exports.qbc_batch_weights(batch, codeword, out);
    return { kernel, batch, bytes, codeword, load, weigh };
  }

  test("stays within the bytes that it asks for, at every shape", () => {
    for (let tx = 2; tx <= 32; tx++) {
      for (let rx = 1; rx <= 8; rx++) {
        const { kernel, batch, bytes, load, weigh } = loaded(tx, rx);
        expect([load(), weigh(), ...new Set(kernel.bytes(batch + bytes, 64))]).toEqual([0, 0, 0xa5]);
      }
    }
  });

  test("refuses a batch that was never loaded or has changed, and bad arguments", () => {
    const { kernel, batch, codeword, load, weigh } = loaded(2, 2);
    expect([weigh(), load(batch + 16), load(undefined, 0), load(0, 0), weigh(), weigh(batch + 16)]).toEqual([
      -7, -2, -5, 0, 0, -2,
    ]);
    for (let word = 0; word < 4 + 5 * 20; word++) {
      load();
      kernel.words(batch, word + 1)[word] ^= 1;
      expect(weigh()).toBe(-7);
    }
    load();
    kernel.halves(codeword, 1)[0] = 100;
    expect([weigh(), kernel.exports.qbc_batch_bytes(4, 2, 2 ** 16 + 1)]).toEqual([-3, -1]);
  });
});
