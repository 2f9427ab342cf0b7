// Reads back what the mobiles fed back, from a results file of any format.

import { extname } from "node:path";
import Papa from "papaparse";
import { InputError } from "../input-error.js";
import { type Report, reportOfIndex, type Scheme } from "../schemes/scheme.js";
import { familyOfName } from "../schemes/schemes.js";
import { type NdArray, offsetOf, product } from "./array.js";
import { codebookFacts, codebookId, isSameId } from "./codebook-id.js";
import { withFileBytes } from "./files.js";
import { parseArrayFile } from "./readers/open.js";
import { decodeText } from "./readers/text-encoding.js";
import { variablesIn } from "./variables.js";

export interface FeedbackFile {
  field: Scheme["field"];
  reports: Report[];
  shape: number[];
  /** What the file says of its codebook. A file from an earlier release has no `codebookId`. */
  facts: { [Name in (typeof FACTS)[number]]?: Name extends "codebookId" | "codebook" ? string : number };
}

const FACTS = [
  "codebookId",
  "codebook",
  "tx",
  "codebookRank",
  "codebookSeed",
  "codebookBits",
  "codebookSubbands",
] as const;

function lacksFeedback(): InputError {
  return new InputError("it has no index and no report; give a file that qbc combine wrote");
}

function reportOfText(field: Scheme["field"], text: unknown): Report {
  const pattern = field === "index" ? /^\d{1,9}$/ : /^([\da-f]{2})+$/i;
  if (!pattern.test(String(text))) throw new InputError(`${JSON.stringify(text)} is no ${field}; fix the file`);
  return field === "index" ? reportOfIndex(Number(text)) : Uint8Array.from(Buffer.from(String(text), "hex"));
}

function fromJson(text: string): FeedbackFile {
  let document: Record<string, unknown>;
  try {
    document = JSON.parse(text) ?? {};
  } catch {
    throw new InputError("it is not JSON; give a file that qbc combine wrote");
  }
  const field = "report" in document ? "report" : "index";
  const entries = document[field];
  if (!Array.isArray(entries)) throw lacksFeedback();
  const stated = [document.carrierShape, document.subbandShape, document.batchShape].find(Array.isArray);
  const shape = stated && product(stated) === entries.length ? stated : [entries.length];
  return { field, reports: entries.map((entry) => reportOfText(field, entry)), shape, facts: document };
}

function fromCsv(text: string): FeedbackFile {
  const { data, meta } = Papa.parse<Record<string, string>>(text.trim(), { header: true, skipEmptyLines: "greedy" });
  const field = (["report", "index"] as const).find((name) => meta.fields?.includes(name));
  if (!field) throw lacksFeedback();
  // With subbands, the rows of a report's channels repeat it. They share a number: the carrier's, or the subband's.
  const numberAt = (i: number): string | undefined => data[i]?.carrier ?? data[i]?.subband;
  const rows = data.filter((_, i) => numberAt(i) === undefined || numberAt(i) !== numberAt(i - 1));
  const [codebookId, other] = new Set(data.map((row) => row.codebookId?.trim()));
  const reports = rows.map((row) => reportOfText(field, row[field]?.trim()));
  if (data.some((row) => row.codebookId?.trim() !== codebookId))
    throw new InputError(`its rows are from several codebooks, ${codebookId} and ${other}; split the file`);
  const codebookSubbands = meta.fields?.includes("carrier")
    ? new Set(data.map(({ subband }) => subband)).size / rows.length
    : 1;
  return { field, reports, shape: [rows.length], facts: { codebookId, codebookSubbands } };
}

function valuesOf({ shape, strides, re }: NdArray): number[] {
  return Array.from({ length: product(shape) }, (_, i) => re(offsetOf(i, shape, strides)));
}

async function fromArrays(bytes: Buffer, path: string): Promise<FeedbackFile> {
  const { content, isMatlab } = await parseArrayFile(bytes, path);
  const variables = variablesIn(content);
  const load = (name: string): NdArray | undefined =>
    variables.find((variable) => variable.name === name && variable.kind === "real")?.load();
  const textOf = (name: string): string | undefined => variables.find((variable) => variable.name === name)?.text?.();
  const facts = Object.fromEntries(FACTS.map((name) => [name, textOf(name) ?? load(name)?.re(0)]));
  const [report, index] = [load("report"), load("index")];
  if (index) {
    // A MAT file gives a list of n the shape (n, 1).
    const isList = isMatlab && index.shape.length === 2 && index.shape[1] === 1 && !load("subband");
    return {
      field: "index",
      reports: valuesOf(index).map((value) => reportOfText("index", value)),
      shape: isList ? [index.shape[0]] : index.shape,
      facts,
    };
  }
  if (!report) throw lacksFeedback();
  const [values, length] = [valuesOf(report), report.shape.at(-1) ?? 1];
  if (!values.every((byte) => byte === (byte & 255))) throw new InputError("its reports are not bytes; fix the file");
  const reports = Array.from({ length: values.length / length }, (_, i) =>
    Uint8Array.from(values.slice(i * length, (i + 1) * length)),
  );
  return { field: "report", reports, shape: report.shape.slice(0, -1), facts };
}

export function readFeedbackFile(path: string): Promise<FeedbackFile> {
  return withFileBytes(path, async (bytes) => {
    const extension = extname(path).toLowerCase();
    if (extension === ".json") return fromJson(decodeText(bytes));
    return extension === ".csv" ? fromCsv(decodeText(bytes)) : fromArrays(bytes, path);
  });
}

/** Refuses a codebook that is not the one with which the file was decided. Returns false where the file cannot tell. */
export function checkFeedbackFits(path: string, { field, facts }: FeedbackFile, scheme: Scheme): boolean {
  const refuse = (cause: string): never => {
    throw new InputError(`${path} ${cause}; give the codebook that qbc combine used`);
  };
  const { name, tx } = scheme.codebook;
  if (field !== scheme.field) refuse(`holds ${field === "index" ? "indices" : "reports"}, which ${name} does not take`);
  if (facts.codebookId !== undefined) {
    const [stated, own] = [String(facts.codebookId), codebookId(scheme)];
    return isSameId(stated, own) || refuse(`was decided with the codebook ${stated}, and this one is ${own}`);
  }
  const areNamed = [facts.codebook, name].every((each) => familyOfName(String(each)));
  for (const [fact, own] of Object.entries({ tx, ...codebookFacts(scheme), ...(areNamed && { codebook: name }) })) {
    const stated = facts[fact as keyof typeof facts] ?? own;
    if (stated !== own) refuse(`has ${fact} ${stated}, and this codebook ${own}`);
  }
  return areNamed;
}

/** The codewords of a file's reports. A report for a whole carrier adds an axis, for its subbands. */
export function decodeFeedback(
  { reports, shape }: FeedbackFile,
  scheme: Scheme,
): { values: Float64Array; shape: number[] } {
  const length = 2 * scheme.codebook.tx;
  const values = new Float64Array(length * scheme.subbands * reports.length);
  for (const [i, report] of reports.entries())
    for (const [s, codeword] of scheme.codewords(report).entries())
      values.set(codeword, length * (i * scheme.subbands + s));
  return { values, shape: scheme.subbands > 1 ? [...shape, scheme.subbands] : shape };
}
