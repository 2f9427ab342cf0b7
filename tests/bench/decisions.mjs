// Whole decisions: both builds, the float reference and the native baseline, side by side.

import { percent, textTable } from "../../build/lib/cli/views/text.js";
import { OperationCounter } from "../../build/lib/deploy/profile/operations.js";
import { floatMobile, loadKernel, seededCodebook } from "../../build/lib/index.js";
import { sliceChannels } from "../../build/lib/mobile/channels.js";
import { decisionTimer, fixed, microseconds, native, race, rayleigh, simd } from "./support.mjs";

const SHAPES = ["4,2,10", "4,3,10", "6,2,12", "8,4,12", "4,2,14", "4,2,16", "4,2,20"];
/** Beyond this the baseline's seven rounds take long. */
const MOST_NATIVE_BITS = 16;

const scalar = await loadKernel({ build: "scalar" });
const screens = [];

const rows = SHAPES.map((shape) => {
  const [tx, rx, bits] = shape.split(",").map(Number);
  const codebook = seededCodebook(tx, 2 ** bits);
  const channels = rayleigh(tx, rx, bits > 12 ? 2048 : 4096);
  const start = performance.now();
  const mobile = simd.mobile(codebook, { rx });
  const loadSeconds = (performance.now() - start) / 1000;
  const { storage } = mobile.loaded;
  const { index, score } = new OperationCounter("simd", codebook, { rx, storage }).screenShares(channels);
  screens.push([shape, storage, fixed(loadSeconds), percent(index), percent(score, 4)]);
  const baseline = (march) =>
    bits > MOST_NATIVE_BITS ? undefined : native("qbc_f32", march, { M: tx, N: rx, B: bits });
  return {
    simd: decisionTimer(mobile, channels),
    scalar: decisionTimer(scalar.mobile(codebook, { rx }), sliceChannels(channels, 0, 1024)),
    float: decisionTimer(floatMobile(codebook), sliceChannels(channels, 0, Math.max(8, 2 ** (20 - bits)))),
    native128: baseline("x86-64-v2"),
    native: baseline("native"),
  };
});

const times = race(rows).map((ns, i) => [
  SHAPES[i],
  ...[ns.simd, ns.scalar, ns.float, ns.native128, ns.native].map(microseconds),
  ...[ns.native128, ns.native].map((other) => fixed(other / ns.simd)),
]);
console.log("Microseconds a decision; ratios above 1 favour SIMD.\n");
console.log(
  textTable(["M,N,B", "SIMD", "1.0", "float64", "C 128-bit", "C native", "128-bit/SIMD", "native/SIMD"], times),
);
console.log(`\n${textTable(["M,N,B", "storage", "load, s", "past the tree", "past the score"], screens)}`);
