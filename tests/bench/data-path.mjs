// The data path on the SIMD build, in the module's own memory, against native float32 with 128-bit vectors.

import { textTable } from "../../build/lib/cli/views/text.js";
import { seededCodebook } from "../../build/lib/index.js";
import { Random } from "../../build/lib/math/random.js";
import { safeHeadroom } from "../../build/lib/mobile/data-path.js";
import { callTimer, fixed, native, race, rayleigh, simd } from "./support.mjs";

const BLOCKS = 273;
const SYMBOLS = 14;
const INSTANTS = 12 * BLOCKS * SYMBOLS;
const ANTENNAS = [1, 2, 3, 4, 5, 6, 7, 8];

const rows = ANTENNAS.map((rx) => {
  const kernel = simd.instantiate();
  const random = new Random(1);
  const [typical, even, edge, samples, out] = [rx * BLOCKS, rx, rx, rx * INSTANTS, INSTANTS].map((count) =>
    kernel.allocate(4 * count, 64),
  );
  const { weights } = simd.mobile(seededCodebook(16, 16), { rx }).decide(rayleigh(16, rx, BLOCKS));
  kernel.halves(typical, weights.length).set(weights.map((part) => part * 2 ** 15));
  // Equal parts on two antennas give the widest sums, and −j is the weight that 16 bits cannot negate.
  kernel.halves(even, 2 * rx).fill(2 ** 14, 0, 4);
  if (rx === 1) kernel.halves(even, 2).fill(23170);
  kernel.halves(edge, 2).set([0, -32768]);
  kernel.halves(samples, 2 * rx * INSTANTS).set(new Int16Array(2 * rx * INSTANTS).map(() => random.word()));
  const { qbc_combine, qbc_combine_grid } = kernel.exports;
  const combining = (address, headroom = safeHeadroom(rx)) =>
    callTimer(() => qbc_combine(address, rx, samples, INSTANTS, headroom, out));
  return {
    typical: combining(typical),
    even: combining(even),
    edge: combining(edge),
    clipping: combining(typical, 0),
    grid: callTimer(() => qbc_combine_grid(typical, rx, samples, SYMBOLS, 12 * BLOCKS, 12, safeHeadroom(rx), out)),
    native: native("combine_f32", "x86-64-v2", { N: rx }),
  };
});

const table = race(rows, 3).map((ns, i) => {
  const ratio = (time) => fixed((ns.native * INSTANTS) / time);
  return [
    ANTENNAS[i],
    fixed(ns.native, 3),
    fixed(ns.typical / INSTANTS, 3),
    ratio(ns.typical),
    ratio(Math.max(ns.even, ns.edge)),
    ratio(ns.clipping),
    fixed(ns.grid / ns.typical),
  ];
});
console.log("Nanoseconds an instant; C/SIMD ratios above 1 favour SIMD. The headroom is the safe one, or 0.\n");
console.log(
  textTable(["N", "C 128-bit", "SIMD", "C/SIMD", "slowest weights", "no headroom", "grid/plain time"], table),
);
