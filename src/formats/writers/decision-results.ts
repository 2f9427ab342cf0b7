// A mobile's decisions as the columns of a results file.

import { type AnyCodebook, isStaged } from "../../codebook/feedback.js";
import { isNrCodebook } from "../../codebook/standard.js";
import { InputError } from "../../input-error.js";
import { type AnyDecisions, feedbackOf, STATUS_NAMES } from "../../mobile/decisions.js";
import { product } from "../array.js";
import { codebookId } from "../codebook-id.js";
import type { Column, Results } from "./results.js";

/** `choiceShape` is that of the subbands, where there is one choice for each. */
function decisionColumns(
  decisions: AnyDecisions & { subbandError?: Float64Array },
  codebook?: AnyCodebook,
  choiceShape?: number[],
): Column[] {
  const { weights, error, gain, status, subbandError } = decisions;
  const values = feedbackOf(decisions);
  const shape = choiceShape;
  const reportBytes =
    codebook && isStaged(codebook) ? codebook.reportBytes : values.length / (subbandError ?? status).length;
  const pmi =
    codebook && !isStaged(codebook) && isNrCodebook(codebook)
      ? ["i11", "i12", "i2"].map((name, k) => ({ name, shape, values: values.map((i) => codebook.pmi(i)[k]) }))
      : [];
  return [
    "index" in decisions
      ? { name: "index", values, shape }
      : { name: "report", values, shape, width: reportBytes, hex: true },
    { name: "weights", values: weights, width: weights.length / (2 * status.length), complex: true },
    { name: "error", values: error },
    { name: "gain", values: gain },
    { name: "status", values: status, labels: STATUS_NAMES },
    ...pmi,
    ...(subbandError ? [{ name: "subbandError", values: subbandError, shape }] : []),
  ];
}

/** What a results file says of how its decisions were made. */
export interface DecisionSetting {
  /** With it, the file can be decoded without doubt, and an NR codebook's indices are written in their three parts too. */
  codebook?: AnyCodebook;
  /** By default a list. With `subband`, its last axis is the subcarriers. */
  batchShape?: number[];
  subband?: number;
  method?: string;
  snrDb?: number;
  width?: number;
  build?: string;
  channelScale?: number;
}

export function decisionResults(
  decisions: AnyDecisions & { subbandError?: Float64Array },
  setting: DecisionSetting,
): Results {
  const count = decisions.status.length;
  const { codebook, batchShape = [count], subband, method, snrDb, width, build, channelScale } = setting;
  const subcarriers = batchShape.at(-1) ?? 1;
  const each = Math.ceil(subcarriers / (subband ?? 1));
  const choiceShape = subband ? batchShape.with(-1, each) : undefined;
  if (product(batchShape) !== count || (choiceShape && product(choiceShape)) !== decisions.subbandError?.length) {
    throw new InputError(
      "the batch's shape and the subband must be those with which the decisions were made; give both",
    );
  }
  const staged = codebook &&
    isStaged(codebook) && {
      codebookBits: codebook.bits,
      codebookSeed: codebook.seed,
      codebookRank: codebook.rank,
      width,
    };
  const rx = decisions.weights.length / (2 * count);
  const facts = Object.entries({
    method,
    snrDb,
    codebook: codebook?.name,
    tx: codebook?.tx,
    rx,
    build,
    ...staged,
    subband,
    channelScale,
    codebookId: codebook && codebookId(codebook),
  });
  return {
    facts: Object.fromEntries(facts.flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]))),
    csvFacts: codebook ? ["codebookId"] : [],
    batchShape,
    columns: decisionColumns(decisions, codebook, choiceShape),
    subbandOf: subband
      ? (i) => each * Math.floor(i / subcarriers) + Math.floor((i % subcarriers) / subband)
      : undefined,
  };
}
