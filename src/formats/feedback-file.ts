// Reads back what the mobiles fed back, from a results file of any format.

import { extname } from "node:path";
import Papa from "papaparse";
import { type AnyCodebook, type Choice, isStaged } from "../codebook/feedback.js";
import { InputError } from "../input-error.js";
import { type NdArray, offsetOf, product } from "./array.js";
import { codebookId, isSameId } from "./codebook-id.js";
import { isCodebookName } from "./codebook-spec.js";
import { withFileBytes } from "./files.js";
import { parseArrayFile } from "./readers/open.js";
import { decodeText } from "./readers/text-encoding.js";
import { variablesIn } from "./variables.js";

export interface FeedbackFile {
  choices: Choice[];
  shape: number[];
  /** What the file says of its codebook. A file from an earlier release has no `codebookId`. */
  facts: {
    codebookId?: string;
    codebook?: string;
    tx?: number;
    codebookRank?: number;
    codebookSeed?: number;
    codebookBits?: number;
  };
}

const FACTS = ["codebookId", "codebook", "tx", "codebookRank", "codebookSeed", "codebookBits"] as const;

function lacksFeedback(): InputError {
  return new InputError("it has no index and no report; give a file that qbc combine wrote");
}

function choiceOfText(field: string, text: unknown): Choice {
  const pattern = field === "index" ? /^\d+$/ : /^([\da-f]{2})+$/i;
  if (!pattern.test(String(text))) throw new InputError(`${JSON.stringify(text)} is no ${field}; mend the file`);
  return field === "index" ? Number(text) : Uint8Array.from(Buffer.from(String(text), "hex"));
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
  const stated = document.subbandShape ?? document.batchShape;
  const shape = Array.isArray(stated) && product(stated) === entries.length ? stated : [entries.length];
  return { choices: entries.map((entry) => choiceOfText(field, entry)), shape, facts: document };
}

function fromCsv(text: string): FeedbackFile {
  const { data, meta } = Papa.parse<Record<string, string>>(text.trim(), { header: true, skipEmptyLines: "greedy" });
  const field = ["report", "index"].find((name) => meta.fields?.includes(name));
  if (!field) throw lacksFeedback();
  // With subbands, each channel's row repeats its subband's choice.
  const rows = data.filter(({ subband }, i) => subband === undefined || subband !== data[i - 1]?.subband);
  const [codebookId, other] = new Set(data.map((row) => row.codebookId?.trim()));
  const choices = rows.map((row) => choiceOfText(field, row[field]?.trim()));
  if (data.some((row) => row.codebookId?.trim() !== codebookId))
    throw new InputError(`its rows are from several codebooks, ${codebookId} and ${other}; split the file`);
  return { choices, shape: [rows.length], facts: { codebookId } };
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
    return { choices: valuesOf(index), shape: isList ? [index.shape[0]] : index.shape, facts };
  }
  if (!report) throw lacksFeedback();
  const [values, length] = [valuesOf(report), report.shape.at(-1) ?? 1];
  if (!values.every((byte) => byte === (byte & 255))) throw new InputError("its reports are not bytes; mend the file");
  const choices = Array.from({ length: values.length / length }, (_, i) =>
    Uint8Array.from(values.slice(i * length, (i + 1) * length)),
  );
  return { choices, shape: report.shape.slice(0, -1), facts };
}

export function readFeedbackFile(path: string): Promise<FeedbackFile> {
  return withFileBytes(path, async (bytes) => {
    const extension = extname(path).toLowerCase();
    if (extension === ".json") return fromJson(decodeText(bytes));
    return extension === ".csv" ? fromCsv(decodeText(bytes)) : fromArrays(bytes, path);
  });
}

/** Refuses a codebook that is not the one with which the file was decided. Returns false where the file cannot tell. */
export function checkFeedbackFits(path: string, { choices, facts }: FeedbackFile, codebook: AnyCodebook): boolean {
  const hasReports = choices.some((choice) => typeof choice !== "number");
  if (hasReports !== isStaged(codebook)) {
    const [held, needed] = hasReports ? ["reports", "a staged codebook"] : ["indices", "a list of codewords"];
    throw new InputError(`${path} holds ${held}, which need ${needed}; give the codebook that qbc combine used`);
  }
  const staged = isStaged(codebook) && {
    codebookBits: codebook.bits,
    codebookSeed: codebook.seed,
    codebookRank: codebook.rank,
  };
  const own = {
    tx: codebook.tx,
    ...staged,
    ...(isCodebookName(facts.codebook ?? "") && isCodebookName(codebook.name) && { codebook: codebook.name }),
  };
  for (const [name, value] of Object.entries(own)) {
    const stated = facts[name as keyof typeof facts];
    if (stated !== undefined && stated !== value)
      throw new InputError(
        `${path} has ${name} ${stated}, and this codebook ${value}; give the one that qbc combine used`,
      );
  }
  if (facts.codebookId === undefined) return "codebook" in own;
  const id = codebookId(codebook);
  if (isSameId(String(facts.codebookId), id)) return true;
  throw new InputError(
    `${path} was decided with the codebook ${facts.codebookId}, and this one is ${id}; give the one that qbc combine used`,
  );
}
