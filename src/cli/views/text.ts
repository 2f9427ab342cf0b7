// Numbers and tables for a terminal.

import type { Estimate } from "../../math/statistics.js";

export type Cell = string | number;

/** Columns that start with a digit or a sign are set to the right. */
export function textTable(headings: string[], rows: Cell[][]): string {
  const cells = rows.map((row) => row.map(String));
  const columns = headings.map((heading, c) => ({
    width: cells.reduce((widest, row) => Math.max(widest, row[c].length), heading.length),
    numeric: cells.every((row) => /^([\d+-]|$)/.test(row[c])),
  }));
  const line = (row: string[]): string =>
    row
      .map((cell, c) => (columns[c].numeric ? cell.padStart(columns[c].width) : cell.padEnd(columns[c].width)))
      .join("  ")
      .trimEnd();
  return [headings, ...cells].map(line).join("\n");
}

/** A name and a value on each line. */
export function textList(rows: [name: string, value: Cell][]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, value]) => `${name.padEnd(width)}  ${value}`).join("\n");
}

export function grouped(count: number): string {
  return Math.round(count).toLocaleString("en-US");
}

export function percent(share: number, digits = 2): string {
  return `${(100 * share).toFixed(digits)} %`;
}

export function byteSize(bytes: number): string {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
  const power = Math.max(0, Math.floor(Math.log2(bytes) / 10));
  return power < units.length
    ? `${Number((bytes / 1024 ** power).toPrecision(4))} ${units[power]}`
    : `${bytes.toExponential(2)} B`;
}

/** To the standard error's second digit. */
export function withError({ mean, stdError }: Estimate): string {
  if (Number.isNaN(mean)) return "not known";
  if (!(stdError > 0)) return mean.toFixed(2);
  const digits = Math.max(0, 1 - Math.floor(Math.log10(stdError)));
  return digits > 8
    ? `${mean.toExponential(2)} ± ${stdError.toExponential(1)}`
    : `${mean.toFixed(digits)} ± ${stdError.toFixed(digits)}`;
}

export function bar(share: number): string {
  return "#".repeat(Math.ceil(40 * share));
}

export function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}
