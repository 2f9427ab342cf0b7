// Results as JSON or CSV, a piece at a time.

import Papa from "papaparse";
import { product } from "../array.js";
import { type Column, entryAt, groupingsOf, type Results, versionedFacts } from "./results.js";

const ENTRIES_PER_CHUNK = 4096;

export function* inChunks(count: number, textOf: (i: number) => string): Generator<string> {
  for (let first = 0; first < count; first += ENTRIES_PER_CHUNK) {
    yield Array.from({ length: Math.min(ENTRIES_PER_CHUNK, count - first) }, (_, i) => textOf(first + i)).join("");
  }
}

function jsonEntry(column: Column, i: number): string {
  const parts = entryAt(column, i);
  const inRuns = (length: number): (typeof parts)[] =>
    Array.from({ length: parts.length / length }, (_, k) => parts.slice(length * k, length * (k + 1)));
  const items = column.complex ? inRuns(2) : column.rows ? inRuns(parts.length / column.rows) : parts;
  return JSON.stringify(column.width === undefined || column.hex ? items[0] : items);
}

export function* jsonChunks(results: Results): Generator<string> {
  const shapes = Object.fromEntries(groupingsOf(results).map(({ name, shape }) => [`${name}Shape`, shape]));
  yield JSON.stringify({ ...versionedFacts(results), batchShape: results.batchShape, ...shapes }).slice(0, -1);
  for (const name of new Set(results.columns.map((column) => column.within ?? column.name))) {
    const members = results.columns.filter((column) => (column.within ?? column.name) === name);
    const [first] = members;
    const entry = (i: number): string =>
      first.within
        ? `{${members.map((column) => `"${column.name}":${jsonEntry(column, i)}`).join()}}`
        : jsonEntry(first, i);
    yield `,\n"${name}":[`;
    yield* inChunks(product(first.per?.shape ?? results.batchShape), (i) => (i === 0 ? "" : ",") + entry(i));
    yield "]";
  }
  yield "}\n";
}

export function csvHeadings({ name, rows, width, complex, hex }: Column): string[] {
  // A name that ends in a digit needs a mark before the number.
  const suffix = (k: number, length: number): string =>
    rows ? `_${Math.floor(k / length)}_${k % length}` : /\d$/.test(name) ? `_${k}` : `${k}`;
  const items =
    width === undefined || hex
      ? [name]
      : Array.from({ length: (rows ?? 1) * width }, (_, k) => `${name}${suffix(k, width)}`);
  return complex ? items.flatMap((item) => [`${item}_re`, `${item}_im`]) : items;
}

/** What a spreadsheet would take for a formula. The library's own pattern misses text of several lines. */
const FORMULA = /^\s*[=+\-@]|^[\t\r]/;

function csvCell(text: string | number): string {
  // A spreadsheet may split an unquoted cell at a semicolon or a tab, and find a formula after it.
  return Papa.unparse([[text]], { escapeFormulae: FORMULA, quotes: /[;\t]/.test(String(text)) });
}

/** Only a fact or a label may need quoting. A channel's row repeats what holds for its subband. */
export function* csvChunks(results: Results): Generator<string> {
  const { facts, csvFacts = [], batchShape } = results;
  const columns = results.columns.map((column) => ({ ...column, labels: column.labels?.map(csvCell) }));
  const groupings = groupingsOf(results);
  const rowEnd = csvFacts.map((name) => csvCell(facts[name]));
  yield `${[...groupings.map(({ name }) => name), ...columns.flatMap(csvHeadings), ...csvFacts].join(",")}\n`;
  yield* inChunks(product(batchShape), (i) => {
    const entries = columns.flatMap((column) => entryAt(column, column.per?.of(i) ?? i));
    return `${[...groupings.map((per) => per.of(i)), ...entries, ...rowEnd].join(",")}\n`;
  });
}
