// Operators on two 16-bit halves of a word. The C export makes each one instruction where the core has it.

function low(word: i32): i32 {
  return <i32>(<i16>word);
}

function high(word: i32): i32 {
  return word >> 16;
}

/** sum + low·low + high·high, for a total that fits a word: Arm's SMLAD. */
export function addPair(sum: i32, a: i32, b: i32): i32 {
  return sum + low(a) * low(b) + high(a) * high(b);
}
