// The sections of a WebAssembly module's binary form.

export const SectionId = { memory: 5, code: 10, data: 11 } as const;

export interface Section {
  id: number;
  /** Where its header begins, where its contents begin, and where they end. */
  start: number;
  body: number;
  end: number;
}

/** The unsigned LEB128 number at `at`, and the place after it. */
export function numberAt(bytes: Uint8Array, at: number): [value: number, next: number] {
  if (bytes[at] < 128) return [bytes[at], at + 1];
  const [rest, next] = numberAt(bytes, at + 1);
  return [bytes[at] - 128 + 128 * rest, next];
}

function numberBytes(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...numberBytes(Math.floor(value / 128))];
}

export function sectionOf(bytes: Uint8Array, id: number): Section | undefined {
  for (let start = 8; start < bytes.length; ) {
    const [length, body] = numberAt(bytes, start + 1);
    if (bytes[start] === id) return { id, start, body, end: body + length };
    start = body + length;
  }
  return undefined;
}

/** The module, with one memory that starts at so many pages and has no maximum. */
export function withInitialPages(bytes: Uint8Array, pages: number): Uint8Array {
  const memory = sectionOf(bytes, SectionId.memory);
  if (!memory) throw new Error("the kernel has no memory");
  const body = [1, 0, ...numberBytes(pages)];
  return Uint8Array.from([
    ...bytes.subarray(0, memory.start),
    memory.id,
    body.length,
    ...body,
    ...bytes.subarray(memory.end),
  ]);
}
