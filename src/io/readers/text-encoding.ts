import { checkSize } from "../array.js";

const MAX_TEXT_BYTES = 2 ** 27;
const CHUNK_BYTES = 2 ** 16;

/** UTF-16 with or without its mark, or else UTF-8. A legacy code page differs only in titles, which are skipped. */
function* decodedChunks(bytes: Buffer): Generator<string> {
  checkSize("the text", bytes.length, MAX_TEXT_BYTES);
  let encoding = "utf-8";
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] !== 0 && bytes[1] === 0)) encoding = "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] !== 0)) encoding = "utf-16be";
  const decoder = new TextDecoder(encoding);
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    const stream = at + CHUNK_BYTES < bytes.length;
    // DOS ends a file with Ctrl-Z.
    yield decoder.decode(bytes.subarray(at, at + CHUNK_BYTES), { stream }).replaceAll("\x1a", "");
  }
}

export function decodeText(bytes: Buffer): string {
  return [...decodedChunks(bytes)].join("");
}

export interface Line {
  number: number;
  text: string;
}

/** The trimmed lines, one at a time, so that a large file is never held as text. */
export function* linesOf(bytes: Buffer): Generator<Line> {
  let number = 0;
  let rest = "";
  let afterReturn = false;
  for (const chunk of decodedChunks(bytes)) {
    const lines = (afterReturn ? chunk.replace(/^\n/, "") : chunk).split(/\r\n|\r|\n/);
    afterReturn = chunk.endsWith("\r");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    for (const text of lines) yield { number: ++number, text: text.trim() };
  }
  yield { number: number + 1, text: rest.trim() };
}
