import { hexWord } from "../hex.js";

const WORDS_PER_LINE = 8;

/** C has no empty array, so one with no words gets a zero. */
export function cArray(name: string, words: Uint32Array): string {
  if (words.length === 0) return `static const uint32_t ${name}[1] = {0}; /* Empty. */\n`;
  const lines = Array.from({ length: Math.ceil(words.length / WORDS_PER_LINE) }, (_, line) => {
    const part = words.subarray(line * WORDS_PER_LINE, (line + 1) * WORDS_PER_LINE);
    return `  ${Array.from(part, (word) => `0x${hexWord(word)},`).join(" ")}\n`;
  });
  return `static const uint32_t ${name}[${words.length}] = {\n${lines.join("")}};\n`;
}

/** A string literal. Anything that could end it, escape or form a trigraph is written in octal. */
export function cString(text: string): string {
  const character = (byte: number): string =>
    /[\w .:+-]/.test(String.fromCharCode(byte)) ? String.fromCharCode(byte) : `\\${byte.toString(8).padStart(3, "0")}`;
  return `"${Array.from(new TextEncoder().encode(text), character).join("")}"`;
}
