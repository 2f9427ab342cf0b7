import { type Column, entryAt, type Results } from "../../io/writers/results.js";
import { Status } from "../../kernel/abi.js";
import { total } from "../../math/statistics.js";
import { type Receptions, STATUS_NAMES, weightsAt } from "../../mobile/decisions.js";
import { textTable } from "./text.js";

const SHOWN_CHANNELS = 20;

function complexList(weights: Float64Array): string {
  return Array.from(weights, (part, i) => `${part < 0 ? "-" : "+"}${Math.abs(part).toFixed(4)}${i & 1 ? "j " : ""}`)
    .join("")
    .trim();
}

/** The first channels of `combine`'s results, and a line about them all. */
export function describeDecisions(receptions: Receptions, { columns }: Results): string {
  const { error, gain, status } = receptions;
  const named = columns.filter(({ name }) => /^(index|report|i\d+|bits)$/.test(name));
  // Where a standard's own indices are there, the table has those that fit, and not the report's bytes.
  const choices = columns.some(({ within }) => within) ? named.filter(({ hex, rows }) => !hex && !rows) : named;
  const choiceText = (column: Column, i: number): string => entryAt(column, column.per?.of(i) ?? i).join();
  const rows = Array.from(status.subarray(0, SHOWN_CHANNELS), (code, i) => [
    i,
    ...choices.map((column) => choiceText(column, i)),
    error[i].toFixed(6),
    gain[i].toPrecision(5),
    STATUS_NAMES[code],
    complexList(weightsAt(receptions, i)),
  ]);
  const table = textTable(["channel", ...choices.map(({ name }) => name), "error", "gain", "status", "weights"], rows);
  const more =
    status.length > SHOWN_CHANNELS
      ? `\n... and ${status.length - SHOWN_CHANNELS} more; --out FILE or --json gives them all`
      : "";
  const statuses = STATUS_NAMES.map((name, code) => `${status.filter((value) => value === code).length} ${name}`);
  const heard = error.filter((_, i) => status[i] !== Status.noSignal);
  const mean = heard.length > 0 ? (total(heard) / heard.length).toPrecision(4) : "none";
  const leftOut = heard.length < error.length ? ", with the channels that have no signal left out" : "";
  return `${table}${more}\n\nmean error ${mean}${leftOut}; ${statuses.join(", ")}\n`;
}
