// 32-bit words as Verilog's $readmemh reads them and $writememh writes them.

import { InputError } from "../input-error.js";
import { decodeText } from "./readers/text-encoding.js";

export function hexWord(word: number): string {
  return word.toString(16).padStart(8, "0");
}

export function hexLines(words: Uint32Array): string {
  return Array.from(words, (word) => `${hexWord(word)}\n`).join("");
}

/** A word with an x or z digit is NaN. */
export function parseHex(bytes: Buffer): number[] {
  const words: number[] = [];
  // A comment keeps its line ends, so that line numbers hold.
  const text = decodeText(bytes).replace(/\/\/.*|\/\*[\s\S]*?(\*\/|$)/g, (comment) => comment.replace(/.+/g, " "));
  for (const [i, line] of text.split(/\r\n|\r|\n/).entries()) {
    for (const token of line.match(/\S+/g) ?? []) {
      const [, address, digits] = /^(@?)(?:0x(?=[\da-f]{8}$))?([\da-fxz]{1,8})$/i.exec(token.replaceAll("_", "")) ?? [];
      if (!digits)
        throw new InputError(
          `line ${i + 1} has ${JSON.stringify(token.slice(0, 20))}; write 32-bit words of up to 8 hex digits`,
        );
      const value = /[xz]/i.test(digits) ? Number.NaN : Number.parseInt(digits, 16);
      if (!address) words.push(value);
      else if (value !== words.length)
        throw new InputError(`line ${i + 1} jumps to address ${digits}; write the words in order, with no gaps`);
    }
  }
  return words;
}
