import { inverseNorms } from "../../assembly/linear/batch/units";
import { nextWord } from "./support";

const SMALLEST: i64 = 1 << 29;
const LARGEST: i64 = 1518500249;

/** Whether a lane is wrong, for the least and the greatest energy of a root, one between, and the next root's least. */
function isWrongAt(root: i64): bool {
  const next = min(root + 1, LARGEST);
  const greatest = min(root * (root + 2), ((<i64>1) << 61) - 1);
  const found = inverseNorms(i64x2(root * root, greatest), i64x2((root * root + greatest) >> 1, next * next));
  const inverse = <i32>(((<i64>1) << 59) / root);
  return v128.any_true(v128.xor(found, i32x4(inverse, inverse, inverse, <i32>(((<i64>1) << 59) / next))));
}

describe("four inverse norms", () => {
  it("are the floored quotients at both ends of the range, and where the quotient is exact", () => {
    let wrong = 0;
    for (let i = 0; i < 5000; i++)
      wrong += <i32>isWrongAt(SMALLEST + i) + <i32>isWrongAt(2 * SMALLEST - 2500 + i) + <i32>isWrongAt(LARGEST - i);
    expect(wrong).toBe(0);
  });

  it("and beside random squares", () => {
    let wrong = 0;
    for (let i = 0; i < 100000; i++) wrong += <i32>isWrongAt(SMALLEST + <i64>(nextWord() % <u64>(LARGEST - SMALLEST)));
    expect(wrong).toBe(0);
  });
});
