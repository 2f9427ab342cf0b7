import {
  bitLength,
  divideSigned,
  mac,
  roundShift,
  roundToWord,
  saturate16,
  shiftWord,
  sqrt32,
  sqrtAligned,
  sqrtTop,
  toWord,
  widen,
} from "../../assembly/fixed/operators";
import { nextWord } from "./support";

describe("rounding", () => {
  it("takes halves toward +∞", () => {
    expect(roundShift(3, 1)).toBe(2);
    expect(roundShift(-3, 1)).toBe(-1);
    expect(roundShift(-1, 1)).toBe(0);
    expect(roundShift(5, 2)).toBe(1);
    expect(roundShift(-7, 2)).toBe(-2);
  });

  it("leaves a value alone at no shift", () => {
    expect(roundShift(-7, 0)).toBe(-7);
  });

  it("scales up exactly, and down rounded", () => {
    expect(widen(-3, 30)).toBe(-3221225472);
    expect(roundToWord(6, 2)).toBe(2);
    expect(roundToWord(-7, 0)).toBe(-7);
    expect(roundToWord(-3221225472, 31)).toBe(-1);
    expect(divideSigned(-7, 2)).toBe(-3);
  });

  it("saturates at both ends, and nowhere else", () => {
    expect(saturate16(32768)).toBe(32767);
    expect(saturate16(32767)).toBe(32767);
    expect(saturate16(-32768)).toBe(-32768);
    expect(saturate16(-32769)).toBe(-32768);
  });
});

describe("range claims", () => {
  it("lets the largest product through", () => {
    expect(mac(-1, i32.MIN_VALUE, i32.MIN_VALUE)).toBe(i64.MAX_VALUE >> 1);
  });

  throws("on a sum past 64 bits", () => {
    mac(i64.MAX_VALUE, 1, 1);
  });

  throws("on a word past 32 bits", () => {
    toWord(2147483648);
  });

  throws("on a shift that loses the top", () => {
    shiftWord(2, 30);
  });

  throws("on a shift that would wrap", () => {
    roundShift(1, 64);
  });

  it("counts bits", () => {
    expect(bitLength(0)).toBe(0);
    expect(bitLength(255)).toBe(8);
    expect(bitLength(256)).toBe(9);
  });
});

describe("square roots", () => {
  it("are floors on both sides of every 32-bit square", () => {
    let wrong = 0;
    for (let root: u32 = 1; root < 65536; root++) {
      wrong += <i32>(sqrt32(root * root) !== root) + <i32>(sqrt32(root * root - 1) !== root - 1);
    }
    expect(wrong).toBe(0);
    expect(sqrt32(u32.MAX_VALUE)).toBe(65535);
  });

  it("are floors on both sides of every square that a top word can hold", () => {
    let wrong = 0;
    for (let root: u32 = 16385; root <= 46340; root++) {
      wrong += <i32>(sqrtTop(root * root) !== root) + <i32>(sqrtTop(root * root - 1) !== root - 1);
    }
    expect(wrong).toBe(0);
  });

  it("are floors on both sides of aligned squares", () => {
    let wrong = 0;
    for (let i = 0; i < 100000; i++) {
      const root = ((<i64>1) << 29) + 1 + <i64>(nextWord() % (i & 1 ? 981629000 : 100000));
      wrong += <i32>(sqrtAligned(root * root) !== root) + <i32>(sqrtAligned(root * root - 1) !== root - 1);
    }
    expect(wrong).toBe(0);
    expect(sqrtAligned((<i64>1) << 58)).toBe(1 << 29);
    expect(sqrtAligned(((<i64>1) << 61) - 1)).toBe(1518500249);
  });
});
