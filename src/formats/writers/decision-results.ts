// A mobile's decisions as the columns of a results file.

import { type AnyCodebook, isStaged } from "../../codebook/feedback.js";
import { isNrCodebook } from "../../codebook/standard.js";
import { type AnyDecisions, feedbackOf, STATUS_NAMES } from "../../mobile/decisions.js";
import type { Column } from "./results.js";

/** `choiceShape` is that of the subbands, where there is one choice for each. */
export function decisionColumns(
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
