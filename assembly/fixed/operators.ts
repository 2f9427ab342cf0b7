// The fixed-point operators. Qn is an integer that stands for itself × 2⁻ⁿ.
// Every `assert` is a range claim: the checked build traps on it, the others compile it away.

export const ONE_Q30: i32 = 1 << 30;

/** sum + a·b, exactly. */
export function mac(sum: i64, a: i32, b: i32): i64 {
  const product = <i64>a * <i64>b;
  const total = sum + product;
  assert(((sum ^ total) & (product ^ total)) >= 0);
  return total;
}

/** value / 2^bits by the kernel's one rounding rule: to nearest, halves toward +∞. */
export function roundShift(value: i64, bits: i32): i64 {
  assert(<u32>bits < 63);
  const biased = value + (((<i64>1) << bits) >> 1);
  assert(biased >= value);
  return biased >> bits;
}

/** `roundShift` by any number of bits, and exact where that is negative. Under 2⁶¹, every shift from 62 on gives 0. */
export function rescale(value: i64, bits: i32): i64 {
  assert(abs(value) < (<i64>1) << 61 && (bits >= 0 || (value << -bits) >> -bits === value));
  return bits <= 0 ? value << -bits : ((value >> (min(bits, 62) - 1)) + 1) >> 1;
}

/** The same for a result that fits a word, which a 32-bit core mostly gets by shifting words. */
export function rescaleToWord(value: i64, bits: i32): i32 {
  if (bits <= 0) return shiftWord(toWord(value), -bits);
  return bits < 32 ? roundToWord(value, bits) : toWord(rescale(value, bits));
}

export function toWord(value: i64): i32 {
  assert(value === <i64>(<i32>value));
  return <i32>value;
}

/** value × 2^bits, for a result that fits a word. */
export function shiftWord(value: i32, bits: i32): i32 {
  assert(<u32>bits < 32 && (value << bits) >> bits === value);
  return value << bits;
}

/** value × 2^bits, for 0 ≤ bits ≤ 30. A 32-bit core multiplies sooner than it shifts 64 bits. */
export function widen(value: i32, bits: i32): i64 {
  assert(<u32>bits <= 30);
  return mac(0, value, 1 << bits);
}

/** `roundShift` by 0 to 31 bits, for a result that fits a word: two word shifts on a 32-bit core. */
export function roundToWord(value: i64, bits: i32): i32 {
  assert(<u32>bits < 32);
  const biased = value + <i64>(((<u32>1) << bits) >> 1);
  const word = (<u32>biased >> bits) | (((<u32>(biased >> 32)) << 1) << (31 - bits));
  assert(<i32>word === toWord(roundShift(value, bits)));
  return word;
}

/** ⌊dividend / divisor⌋. On a 32-bit core the C export has a routine of its own for this. */
export function divide(dividend: u64, divisor: u32): u64 {
  assert(divisor !== 0);
  return dividend / divisor;
}

/** The quotient truncated toward zero, for a positive divisor. */
export function divideSigned(dividend: i64, divisor: i32): i64 {
  const sign = dividend >> 63;
  return (<i64>divide((dividend ^ sign) - sign, divisor) ^ sign) - sign;
}

/** Q60 → Q30. */
export function roundProduct(value: i64): i32 {
  return toWord(roundShift(value, 30));
}

export function saturate16(value: i32): i32 {
  return min(max(value, -32768), 32767);
}

export function bitLength(value: i64): i32 {
  assert(value >= 0);
  return 64 - <i32>clz(value);
}

/**
 * ⌊√value⌋. A power of two is within √2 of the root; three Newton steps leave 6 %, 0.2 % and
 * 1.5·10⁻⁶, under one unit. Integer Newton never falls below the floor, so one correction is enough.
 */
export function sqrt32(value: u32): u32 {
  const odd = value | 1;
  const half = (32 - clz(odd)) >> 1;
  let root = (((<u32>1) << half) + (odd >> half)) >> 1;
  root = (root + odd / root) >> 1;
  root = min<u32>((root + odd / root) >> 1, 0xffff);
  return root - <u32>(root * root > value);
}

/**
 * ⌊√value⌋ for 2²⁸ ≤ value < 2³¹, with one division. A fitted cubic in t = value/2³¹ is within 0.7 % of the root.
 * One Newton step then overshoots by under 0.4, so one correction is enough.
 */
export function sqrtTop(value: u32): u32 {
  const tQ15 = <i32>(value >> 16);
  const slope = 71255 + ((tQ15 * (((tQ15 * 22744) >> 15) - 55892)) >> 15);
  const guess = <u32>(8410 + ((tQ15 * slope) >> 15));
  const root = (guess + value / guess) >> 1;
  return root - <u32>(root * root > value);
}

/**
 * ⌊√value⌋ for 2⁵⁸ ≤ value < 2⁶¹. The top word gives the root to within d < 2¹⁵. One Newton step
 * then overshoots by d² / (2·root) < 1, so one correction is enough.
 */
export function sqrtAligned(value: i64): i32 {
  assert(bitLength(value) >= 59 && bitLength(value) <= 61);
  const top = sqrtTop(<u32>(value >> 30));
  const remainder = <u32>(value >> 16) - ((top * top) << 14);
  const root = <i32>((top << 15) + remainder / top);
  return root - <i32>(mac(0, root, root) > value);
}
