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
  const items = column.complex
    ? Array.from({ length: parts.length / 2 }, (_, k) => parts.slice(2 * k, 2 * k + 2))
    : parts;
  return JSON.stringify(column.width === undefined || column.hex ? items[0] : items);
}

export function* jsonChunks(results: Results): Generator<string> {
  const shapes = Object.fromEntries(groupingsOf(results).map(({ name, shape }) => [`${name}Shape`, shape]));
  yield JSON.stringify({ ...versionedFacts(results), batchShape: results.batchShape, ...shapes }).slice(0, -1);
  for (const column of results.columns) {
    yield `,\n"${column.name}":[`;
    yield* inChunks(
      product(column.per?.shape ?? results.batchShape),
      (i) => (i === 0 ? "" : ",") + jsonEntry(column, i),
    );
    yield "]";
  }
  yield "}\n";
}

function headings({ name, width, complex, hex }: Column): string[] {
  const items = width === undefined || hex ? [name] : Array.from({ length: width }, (_, k) => `${name}${k}`);
  return complex ? items.flatMap((item) => [`${item}_re`, `${item}_im`]) : items;
}

function csvCell(text: string | number): string {
  return Papa.unparse([[text]], { escapeFormulae: true });
}

/** Only a fact or a label may need quoting. A channel's row repeats what holds for its subband. */
export function* csvChunks(results: Results): Generator<string> {
  const { facts, csvFacts = [], batchShape } = results;
  const columns = results.columns.map((column) => ({ ...column, labels: column.labels?.map(csvCell) }));
  const groupings = groupingsOf(results);
  const rowEnd = csvFacts.map((name) => csvCell(facts[name]));
  yield `${[...groupings.map(({ name }) => name), ...columns.flatMap(headings), ...csvFacts].join(",")}\n`;
  yield* inChunks(product(batchShape), (i) => {
    const entries = columns.flatMap((column) => entryAt(column, column.per?.of(i) ?? i));
    return `${[...groupings.map((per) => per.of(i)), ...entries, ...rowEnd].join(",")}\n`;
  });
}
