// Operators on two 16-bit halves of a word. The C export makes each one instruction where the core has it.

function low(word: i32): i32 {
  return <i32>(<i16>word);
}

function high(word: i32): i32 {
  return word >> 16;
}

export function pairOf(lowHalf: i32, highHalf: i32): i32 {
  assert(lowHalf === low(lowHalf) && highHalf === low(highHalf));
  return (lowHalf & 0xffff) | (highHalf << 16);
}

/** Two sums shifted down by 15 bits, as a pair. */
export function pairOfSums(lowSum: i32, highSum: i32): i32 {
  return pairOf(lowSum >> 15, highSum >> 15);
}

/** Each half plus its like: Arm's SADD16. */
export function addHalves(a: i32, b: i32): i32 {
  return pairOf(low(a) + low(b), high(a) + high(b));
}

/** sum + low·low + high·high, for a total that fits a word: Arm's SMLAD. */
export function addPair(sum: i32, a: i32, b: i32): i32 {
  return sum + low(a) * low(b) + high(a) * high(b);
}

/** sum + low·high − high·low, likewise: Arm's SMLSDX. */
export function addCross(sum: i32, a: i32, b: i32): i32 {
  return sum + low(a) * high(b) - high(a) * low(b);
}

/** `addPair` into 64 bits: Arm's SMLALD. For samples, sum + Re(conj(a)·b). */
export function addPairWide(sum: i64, a: i32, b: i32): i64 {
  return sum + <i64>(low(a) * low(b)) + <i64>(high(a) * high(b));
}

/** `addCross` into 64 bits: Arm's SMLSLDX. For samples, sum + Im(conj(a)·b). The difference fits a word. */
export function addCrossWide(sum: i64, a: i32, b: i32): i64 {
  return sum + <i64>(low(a) * high(b) - high(a) * low(b));
}
