// A mobile's decisions as the columns of a results file.

import { InputError } from "../../input-error.js";
import { type AnyDecisions, feedbackOf, reportAt, STATUS_NAMES } from "../../mobile/decisions.js";
import type { AnyCodebook, SearchOptions } from "../../schemes/codebooks.js";
import type { Report } from "../../schemes/report.js";
import type { Scheme } from "../../schemes/scheme.js";
import { schemeOf } from "../../schemes/schemes.js";
import { product } from "../array.js";
import { codebookFacts, codebookId } from "../codebook-id.js";
import type { Column, Results } from "./results.js";

/** What a results file says of how its decisions were made. */
export interface DecisionSetting extends SearchOptions {
  /** With it, the file identifies its codebook, and a standard's report is written as the standard's indices too. */
  codebook?: AnyCodebook;
  /** By default a list. With `subband`, its last axis is the subcarriers. */
  batchShape?: number[];
  subband?: number;
  method?: string;
  snrDb?: number;
  build?: string;
  channelScale?: number;
}

function pmiColumns(all: ReturnType<NonNullable<Scheme["format"]["pmi"]>>[]): Column[] {
  const fields = Object.entries(all[0]?.pmi ?? {}).map(([name, first]): Column => {
    const lengths =
      typeof first === "number" ? [] : [first.length, ...(Array.isArray(first[0]) ? [first[0].length] : [])];
    const values = Uint32Array.from(all.flatMap(({ pmi }) => [pmi[name]].flat(2)));
    return { name, within: "pmi", rows: lengths.at(-2), width: lengths.at(-1), values };
  });
  return all.length > 0 ? [...fields, { name: "bits", values: Uint32Array.from(all, ({ bits }) => bits) }] : [];
}

/** A standard's own indices for some reports, where the scheme has such. */
export function indexColumns({ format: { parts, pmi } }: Scheme, reports: Report[]): Column[] {
  const all = parts ? reports.map(parts) : [];
  const partColumn = (name: string): Column => ({ name, values: Uint32Array.from(all, (part) => part[name]) });
  return [...Object.keys(all[0] ?? {}).map(partColumn), ...pmiColumns(pmi ? reports.map(pmi) : [])];
}

function feedbackColumns(decisions: AnyDecisions, count: number, scheme?: Scheme): Column[] {
  const values = feedbackOf(decisions);
  const shown = "index" in decisions ? { name: "index" } : { name: "report", width: values.length / count, hex: true };
  if (!scheme?.format.parts && !scheme?.format.pmi) return [{ ...shown, values }];
  const reports = Array.from({ length: count }, (_, i) => reportAt(scheme, decisions, i));
  return [{ ...shown, values }, ...indexColumns(scheme, reports)];
}

export function decisionResults(
  decisions: AnyDecisions & { subbandError?: Float64Array },
  setting: DecisionSetting,
): Results {
  const { weights, error, gain, status, subbandError } = decisions;
  const { codebook, batchShape = [status.length], subband, method, snrDb, build, channelScale } = setting;
  const { width, precision, shifts } = setting;
  const scheme = codebook && schemeOf(codebook);
  const subcarriers = batchShape.at(-1) ?? 1;
  const each = Math.ceil(subcarriers / (subband ?? 1));
  const carrierOf = (i: number): number => Math.floor(i / subcarriers);
  const subbandOf = (i: number): number => each * carrierOf(i) + Math.floor((i % subcarriers) / (subband ?? 1));
  const subbands = subband ? { name: "subband", shape: batchShape.with(-1, each), of: subbandOf } : undefined;
  if (product(batchShape) !== status.length || (subbands && product(subbands.shape)) !== subbandError?.length)
    throw new InputError(
      "the batch's shape and the subband must be those with which the decisions were made; give both",
    );
  const per =
    (scheme?.grid.subbandsPerReport ?? 1) > 1
      ? { name: "carrier", shape: batchShape.slice(0, -1), of: carrierOf }
      : subbands;
  const [report, ...parts] = feedbackColumns(decisions, product(per?.shape ?? batchShape), scheme).map((column) => ({
    ...column,
    per,
  }));
  const rx = weights.length / (2 * status.length);
  const ofCodebook = scheme && { ...codebookFacts(scheme), width, precision, shifts, codebookId: codebookId(scheme) };
  const facts = {
    method,
    snrDb,
    codebook: codebook?.name,
    tx: codebook?.tx,
    rx,
    build,
    subband,
    channelScale,
    ...ofCodebook,
  };
  return {
    facts: Object.fromEntries(
      Object.entries(facts).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]])),
    ),
    csvFacts: scheme ? ["codebookId"] : [],
    batchShape,
    columns: [
      report,
      { name: "weights", values: weights, width: rx, complex: true },
      { name: "error", values: error },
      { name: "gain", values: gain },
      { name: "status", values: status, labels: STATUS_NAMES },
      ...parts,
      ...(subbandError ? [{ name: "subbandError", values: subbandError, per: subbands }] : []),
    ],
  };
}
