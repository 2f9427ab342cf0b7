// Maximum-SINR combining on the SIMD build, over the range of SNR.

import { textTable } from "../../build/lib/cli/views/text.js";
import { seededCodebook } from "../../build/lib/index.js";
import { decisionTimer, fixed, microseconds, race, rayleigh, simd } from "./support.mjs";

const SNRS = [-30, -20, -10, 0, 10, 20, 30, 40, 50, 60];
const SHAPES = ["4,2,10", "4,2,14", "4,4,10"];

const rows = SHAPES.map((shape) => {
  const [tx, rx, bits] = shape.split(",").map(Number);
  const mobile = simd.mobile(seededCodebook(tx, 2 ** bits), { rx });
  const at = (snrDb) => decisionTimer(mobile, rayleigh(tx, rx, 1024, { snrDb }));
  // Plain QBC needs N < M.
  return { base: at(rx < tx ? undefined : 10), ...Object.fromEntries(SNRS.map((snrDb) => [snrDb, at(snrDb)])) };
});
console.log("Time at each SNR in dB, over the base: plain QBC, or 10 dB where N = M.\n");
console.log(
  textTable(
    ["M,N,B", "base, µs", ...SNRS.map(String)],
    race(rows, 3).map((ns, i) => [
      SHAPES[i],
      microseconds(ns.base),
      ...SNRS.map((snrDb) => fixed(ns[snrDb] / ns.base)),
    ]),
  ),
);
