// A staged codebook on the SIMD build: against the same search in native float32, against the native exhaustive
// search with the same mean error, and over B.

import { textTable } from "../../build/lib/cli/views/text.js";
import { quantizationError, stagedCodebook } from "../../build/lib/index.js";
import { meanOf } from "../../build/lib/math/statistics.js";
import { decisionTimer, fixed, microseconds, native, race, rayleigh, simd } from "./support.mjs";

// The baseline has a survivor in each lane, so a width of over 8 would be unfair to it.
const SHAPES = ["6,2,40,8", "6,2,40,4", "4,2,20,8", "8,4,40,8", "16,4,96,8"];
const alike = SHAPES.map((shape) => {
  const [M, N, B, WIDTH] = shape.split(",").map(Number);
  const codebook = stagedCodebook({ tx: M, rx: N, bits: B });
  const at = (precision) =>
    decisionTimer(simd.mobile(codebook, { rx: N, width: WIDTH, precision }), rayleigh(M, N, 1024));
  return { at32: at(32), at16: at(16), float: native("staged_f32", "x86-64-v3", { M, N, B, WIDTH }) };
});
console.log("Microseconds a decision, beside the same search in float32; ratios above 1 favour SIMD.\n");
console.log(
  textTable(
    ["M,N,B,width", "32 bits", "16 bits", "C AVX2", "C/32 bits", "C/16 bits"],
    race(alike, 9).map((ns, i) => [
      SHAPES[i],
      ...[ns.at32, ns.at16, ns.float].map(microseconds),
      ...[ns.float / ns.at32, ns.float / ns.at16].map((ratio) => fixed(ratio)),
    ]),
  ),
);

const BITS = [12, 20, 28, 36, 44, 52];
const mobileOf = (bits) => simd.mobile(stagedCodebook({ tx: 4, rx: 2, bits }), { rx: 2 });
const channels = rayleigh(4, 2, 1024);

const error = meanOf(mobileOf(20).decide(rayleigh(4, 2, 50000)).error).mean;
const worth = 20 - 2 * Math.log2(error / quantizationError({ tx: 4, rx: 2 }, 20));
// The baseline takes whole bits. Its time is in proportion to its codewords, so it is scaled up to `worth`.
const exhaustive = native("qbc_f32", "native", { M: 4, N: 2, B: Math.floor(worth) });
const [ns] = race(
  [{ exhaustive, ...Object.fromEntries(BITS.map((bits) => [bits, decisionTimer(mobileOf(bits), channels)])) }],
  3,
);

console.log(`\nAt M = 4, N = 2 and width 8, staged:20 has the mean error of ${fixed(worth)} random bits.`);
const equal = ns.exhaustive * 2 ** (worth % 1);
console.log(
  `The native search takes ${microseconds(ns.exhaustive)} µs at ${Math.floor(worth)} bits, and so ${microseconds(equal)} µs for that error.`,
);
console.log(`The staged decision is ${fixed(equal / ns[20], 1)} times as fast.\n`);
console.log(
  textTable(
    ["B", "µs a decision", "ns a bit"],
    BITS.map((bits) => [bits, microseconds(ns[bits]), fixed(ns[bits] / bits, 0)]),
  ),
);
