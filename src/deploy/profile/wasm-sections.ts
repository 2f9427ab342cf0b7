// The sections of a WebAssembly module's binary form.

export const SectionId = { memory: 5, export: 7, code: 10, data: 11 } as const;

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

function withSection(bytes: Uint8Array, id: number, items: ArrayLike<number>[]): Uint8Array {
  const { start = 0, end = 0 } = sectionOf(bytes, id) ?? {};
  const body = [...numberBytes(items.length), ...items.flatMap((item) => Array.from(item))];
  return Uint8Array.from([
    ...bytes.subarray(0, start),
    id,
    ...numberBytes(body.length),
    ...body,
    ...bytes.subarray(end),
  ]);
}

/** The items of the code or the export section. Each starts with the length of its body, or of its name. */
export function itemsOf(bytes: Uint8Array, id: number): { whole: Uint8Array; contents: Uint8Array }[] {
  let [count, at] = numberAt(bytes, sectionOf(bytes, id)?.body ?? 0);
  return Array.from({ length: count }, () => {
    const start = at;
    const [length, body] = numberAt(bytes, at);
    // An export's name is followed by its kind and its number.
    at = id === SectionId.export ? numberAt(bytes, body + length + 1)[1] : body + length;
    return { whole: bytes.subarray(start, at), contents: bytes.subarray(body, body + length) };
  });
}

/** The module, with one memory that starts at so many pages and has no maximum. */
export function withInitialPages(bytes: Uint8Array, pages: number): Uint8Array {
  return withSection(bytes, SectionId.memory, [[0, ...numberBytes(pages)]]);
}

/** The module, with each of these names exporting the function of another. */
export function withStandIns(bytes: Uint8Array, standIns: Record<string, string>): Uint8Array {
  const items = itemsOf(bytes, SectionId.export).map(({ whole, contents }) => {
    const nameBytes = numberBytes(contents.length).length + contents.length;
    return {
      name: String.fromCharCode(...contents),
      head: whole.subarray(0, nameBytes),
      target: whole.subarray(nameBytes),
    };
  });
  const targets = Object.fromEntries(items.map(({ name, target }) => [name, target]));
  return withSection(
    bytes,
    SectionId.export,
    items.map(({ name, head }) => [...head, ...targets[standIns[name] ?? name]]),
  );
}

/** A body of three bytes: no locals, `unreachable`, `end`. */
const EMPTY_BODY = [3, 0, 0x00, 0x0b];

/** The module with only these exports and functions. The others stay as empty bodies, so that no call is renumbered. */
export function withOnly(bytes: Uint8Array, names: string[], functions: number[]): Uint8Array {
  const kept = itemsOf(bytes, SectionId.export).filter(({ contents }) =>
    names.includes(String.fromCharCode(...contents)),
  );
  const bodies = itemsOf(bytes, SectionId.code).map(({ whole }, i) => (functions.includes(i) ? whole : EMPTY_BODY));
  return withSection(
    withSection(bytes, SectionId.code, bodies),
    SectionId.export,
    kept.map(({ whole }) => whole),
  );
}
