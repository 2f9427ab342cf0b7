// Reads back what the mobiles fed back, from a results file of any format.

import { extname } from "node:path";
import Papa from "papaparse";
import { InputError } from "../input-error.js";
import { type Report, reportOfIndex } from "../schemes/report.js";
import type { Scheme } from "../schemes/scheme.js";
import { type NdArray, offsetOf, product } from "./array.js";
import { subbandsInId } from "./codebook-id.js";
import { withFileBytes } from "./files.js";
import { variablesIn } from "./layouts/variables.js";
import { parseArrayFile } from "./readers/open.js";
import { decodeText } from "./readers/text-encoding.js";
import { type Column, entryLength, RESULTS_VERSION } from "./writers/results.js";
import { csvHeadings } from "./writers/text.js";

export interface FeedbackEntry {
  /** How a message names it, such as "carrier 3". */
  name: string;
  report: Report;
  /** What the file says of this entry in another column: once for each row that says it. */
  stated(column: Column): unknown[][];
}

/** What a file says of its codebook. One from an earlier release has no `codebookId`. */
export type CodebookFacts = Partial<
  Record<(typeof TEXT_FACTS)[number], string> & Record<(typeof NUMBER_FACTS)[number], number>
>;

export interface FeedbackFile {
  field: Scheme["format"]["field"];
  entries: FeedbackEntry[];
  shape: number[];
  facts: CodebookFacts;
  warnings?: string[];
}

const TEXT_FACTS = ["codebookId", "codebook"] as const;
const NUMBER_FACTS = [
  "formatVersion",
  "tx",
  "codebookRank",
  "codebookSeed",
  "codebookBits",
  "codebookSubbands",
] as const;

/** The shapes that a JSON file may state. The first that it has is that of its reports. */
const SHAPE_NAMES = ["carrierShape", "subbandShape", "batchShape"];

function lacksFeedback(): InputError {
  return new InputError("it has no index and no report; give a file that qbc combine wrote");
}

function reportOfText(field: Scheme["format"]["field"], text: unknown, entryName: string): Report {
  const pattern = field === "index" ? /^\d{1,9}(\.0*)?$/ : /^([\da-f]{2})+$/i;
  const isScalar = typeof text === "string" || typeof text === "number";
  if (!isScalar || !pattern.test(String(text)))
    throw new InputError(`${entryName}: ${JSON.stringify(text)} is no ${field}; fix the file`);
  return field === "index" ? reportOfIndex(Number(text)) : Uint8Array.from(Buffer.from(String(text), "hex"));
}

function checkedFacts(factOf: (name: string) => unknown): CodebookFacts {
  const check = (name: string, type: string): [string, unknown] => {
    const fact = factOf(name) ?? undefined;
    if (fact !== undefined && typeof fact !== type)
      throw new InputError(`its ${name} is ${JSON.stringify(fact)}, and must be a ${type}; fix the file`);
    return [name, fact];
  };
  const facts: CodebookFacts = Object.fromEntries([
    ...TEXT_FACTS.map((name) => check(name, "string")),
    ...NUMBER_FACTS.map((name) => check(name, "number")),
  ]);
  if ((facts.formatVersion ?? RESULTS_VERSION) > RESULTS_VERSION)
    throw new InputError(
      `it has version ${facts.formatVersion}, and this release reads ${RESULTS_VERSION}; upgrade qbc-wasm`,
    );
  return facts;
}

function parseObject(text: string): Record<string, unknown> {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch {
    throw new InputError("it is not JSON; give a file that qbc combine wrote");
  }
  if (typeof document !== "object" || document === null) throw lacksFeedback();
  return document as Record<string, unknown>;
}

function statedShape(document: Record<string, unknown>, field: string, count: number): number[] {
  const name = SHAPE_NAMES.find((each) => each in document);
  if (!name) return [count];
  const shape = document[name];
  const isShape = Array.isArray(shape) && shape.every((length) => Number.isInteger(length) && length >= 0);
  if (isShape && product(shape) === count) return shape;
  throw new InputError(`its ${name} is ${JSON.stringify(shape)}, and its ${field} has ${count} entries; fix the file`);
}

function fromJson(text: string): FeedbackFile {
  const document = parseObject(text);
  const field = "report" in document ? "report" : "index";
  const texts = document[field];
  if (!Array.isArray(texts)) throw lacksFeedback();
  const statedAt = (i: number, { name, within }: Column): unknown[][] => {
    const list = document[within ?? name];
    if (list === undefined) return [];
    const item = Array.isArray(list) ? list[i] : undefined;
    return [[within ? item?.[name] : item].flat(2)];
  };
  const entries = texts.map((each, i): FeedbackEntry => {
    const name = `entry ${i}`;
    return { name, report: reportOfText(field, each, name), stated: (column) => statedAt(i, column) };
  });
  const facts = checkedFacts((name) => document[name]);
  return { field, entries, shape: statedShape(document, field, entries.length), facts };
}

interface Row {
  /** As a spreadsheet counts it: the header is row 1. */
  number: number;
  cells: Record<string, string | undefined>;
}

/** The rows of each report, by its number. With subbands, every channel of a report has a row that repeats it. */
function rowsByLabel(rows: Row[], label: string): [number, Row[]][] {
  const groups = new Map<number, Row[]>();
  for (const row of rows) {
    const text = row.cells[label] ?? "";
    if (!/^\d+(\.0*)?$/.test(text))
      throw new InputError(`row ${row.number}: ${JSON.stringify(text)} is no ${label} number; fix the file`);
    const group = groups.get(Number(text)) ?? [];
    groups.set(Number(text), group);
    group.push(row);
  }
  return [...groups].sort(([a], [b]) => a - b);
}

function entryOfRows(name: string, rows: Row[], field: Scheme["format"]["field"]): FeedbackEntry {
  const [first] = rows;
  const other = rows.find(({ cells }) => cells[field] !== first.cells[field]);
  if (other)
    throw new InputError(
      `rows ${first.number} and ${other.number} are both ${name}, and have another ${field} each; if two files were joined, decode each by itself`,
    );
  return {
    name,
    report: reportOfText(field, first.cells[field], name),
    stated(column) {
      const headings = csvHeadings(column);
      if (!headings.some((heading) => heading in first.cells)) return [];
      return rows.map(({ cells }) => headings.map((heading) => (cells[heading] ? Number(cells[heading]) : undefined)));
    },
  };
}

function fromCsv(text: string): FeedbackFile {
  const { data, meta } = Papa.parse<Row["cells"]>(text.trim().replace(/\r\n?/g, "\n"), {
    header: true,
    skipEmptyLines: "greedy",
    transformHeader: (heading) => heading.trim(),
    transform: (cell) => cell.trim(),
  });
  const field = (["report", "index"] as const).find((name) => meta.fields?.includes(name));
  if (!field) throw lacksFeedback();
  // Joining two files may have left the second one's header among the rows.
  const rows = data.map((cells, i) => ({ number: i + 2, cells })).filter(({ cells }) => cells[field] !== field);
  if (rows.length === 0) throw new InputError("it has a header and no rows; give a file that qbc combine wrote");
  const ids = [...new Set(rows.map(({ cells }) => cells.codebookId))];
  if (ids.length > 1)
    throw new InputError(`its rows are from several codebooks, ${ids[0]} and ${ids[1]}; split the file`);
  const facts = { codebookId: ids[0], codebookSubbands: subbandsInId(ids[0] ?? "") };

  const label = ["carrier", "subband"].find((name) => meta.fields?.includes(name));
  if (!label) {
    const entries = rows.map((row) => entryOfRows(`row ${row.number}`, [row], field));
    return { field, entries, shape: [entries.length], facts };
  }
  const groups = rowsByLabel(rows, label);
  const entries = groups.map(([number, own]) => entryOfRows(`${label} ${number}`, own, field));
  const missing = groups.findIndex(([number], place) => number !== place);
  const warnings = missing < 0 ? [] : [`it has no ${label} ${missing}, so the later ones move up in the output`];
  return { field, entries, shape: [entries.length], facts, warnings };
}

function valuesOf({ shape, strides, re }: NdArray): number[] {
  return Array.from({ length: product(shape) }, (_, i) => re(offsetOf(i, shape, strides)));
}

function reportsOfArray(array: NdArray): Report[] {
  const values = valuesOf(array);
  const length = array.shape.at(-1) ?? 1;
  const bad = values.findIndex((byte) => byte !== (byte & 255));
  if (bad >= 0) throw new InputError(`entry ${Math.floor(bad / length)}: ${values[bad]} is no byte; fix the file`);
  return Array.from({ length: values.length / length }, (_, i) =>
    Uint8Array.from(values.slice(i * length, (i + 1) * length)),
  );
}

async function fromArrays(bytes: Buffer, path: string): Promise<FeedbackFile> {
  const { content, isMatlab } = await parseArrayFile(bytes, path);
  const variables = variablesIn(content);
  const load = (name: string): NdArray | undefined =>
    variables.find((variable) => variable.name === name && variable.kind === "real")?.load();
  const textOf = (name: string): string | undefined => variables.find((variable) => variable.name === name)?.text?.();
  const facts = checkedFacts((name) => textOf(name) ?? load(name)?.re(0));

  const columns = new Map<string, number[] | undefined>();
  const statedAt = (i: number, column: Column): unknown[][] => {
    if (!columns.has(column.name)) {
      const array = load(column.name);
      columns.set(column.name, array && valuesOf(array));
    }
    const values = columns.get(column.name);
    return values ? [values.slice(i * entryLength(column), (i + 1) * entryLength(column))] : [];
  };
  const entriesOf = (reports: Report[]): FeedbackEntry[] =>
    reports.map((report, i) => ({ name: `entry ${i}`, report, stated: (column) => statedAt(i, column) }));

  const index = load("index");
  if (index) {
    // A MAT file gives a list of n the shape (n, 1).
    const isList = isMatlab && index.shape.length === 2 && index.shape[1] === 1 && !load("subband");
    const reports = valuesOf(index).map((value, i) => reportOfText("index", value, `entry ${i}`));
    return { field: "index", entries: entriesOf(reports), shape: isList ? [index.shape[0]] : index.shape, facts };
  }
  const report = load("report");
  if (!report) throw lacksFeedback();
  return { field: "report", entries: entriesOf(reportsOfArray(report)), shape: report.shape.slice(0, -1), facts };
}

export function readFeedbackFile(path: string): Promise<FeedbackFile> {
  return withFileBytes(path, async (bytes) => {
    const extension = extname(path).toLowerCase();
    if (extension === ".json") return fromJson(decodeText(bytes));
    return extension === ".csv" ? fromCsv(decodeText(bytes)) : fromArrays(bytes, path);
  });
}
