// One line of text as cells, and one cell as a number, in the spellings of MATLAB, NumPy, Julia, C++ and Fortran.

import Papa from "papaparse";
import { InputError } from "../../input-error.js";

const DECIMAL = String.raw`(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?|nan|inf(?:inity)?)`;
const REAL = new RegExp(`^[+-]?${DECIMAL}$`);
const COMPLEX = new RegExp(`^(?:([+-]?${DECIMAL})(?=[+-]))?(\\+?-?)(${DECIMAL})?\\*?(?:[ij]|im)$`);
/** As Octave, C++ and Fortran write it: "(13,-10)". */
const PAIR = new RegExp(String.raw`\(\s*([+-]?${DECIMAL})\s*,\s*\+?(-?${DECIMAL})\s*\)`, "g");
/** As MATLAB displays it: "13 - 10i". */
const SPACED_SIGN = /(?<=[\d.]) ([+-]) +(?=[\d.,e+-]+\*?[ij])/g;
const THOUSANDS = /^[+-]?[1-9]\d{0,2}(,\d{3})+$/;

/** In lower case, and with each complex number as one word. */
export function plainLine(text: string): string {
  const lower = text.toLowerCase().replaceAll("\u2212", "-");
  return (lower.includes("(") ? lower.replace(PAIR, "$1+$2i") : lower).replace(SPACED_SIGN, "$1");
}

export function splitCells(text: string, delimiter: string): string[] {
  // MATLAB ends a row with a semicolon.
  const line = text.endsWith(";") ? text.slice(0, -1) : text;
  if (delimiter === " ") return line.replaceAll('"', "").split(/\s+/);
  const cells = line.includes('"') ? Papa.parse<string[]>(line, { delimiter }).data[0] : line.split(delimiter);
  for (let i = 0; i < cells.length; i++) cells[i] = cells[i].trim();
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

function toNumber(decimal: string): number {
  const value = Number(decimal);
  return Number.isNaN(value) ? Number(decimal.replace("d", "e").replace(/inf(inity)?/, "Infinity")) : value;
}

/** [re] or [re, im]; empty if the cell is no number. */
export function parseCell(cell: string): number[] {
  if (REAL.test(cell)) return [toNumber(cell)];
  // NumPy puts a complex number in brackets. About a real one they may be a spreadsheet's minus sign.
  const text = cell.replace(/^\((.*[ij])\)$/, "$1").replaceAll(",", ".");
  const match = COMPLEX.exec(text);
  if (!match) return REAL.test(text) ? [toNumber(text)] : [];
  return [toNumber(match[1] ?? "0"), (match[2].includes("-") ? -1 : 1) * toNumber(match[3] ?? "1")];
}

function quoted(cell: string): string {
  return JSON.stringify(cell.length > 30 ? `${cell.slice(0, 30)}…` : cell);
}

/** The same, or a refusal that names the line. */
export function numberIn(cell: string, line: number): number[] {
  const parts = parseCell(cell);
  if (parts.length > 0) return parts;
  throw new InputError(`line ${line} has ${quoted(cell)}, which is no number; write one as 1.5 or 1.5-2i`);
}

/** Commas in cells are decimal commas, unless points are there too or they could all group thousands. */
export class CommaWatch {
  private first?: string;
  private points = false;
  private decimal = false;

  see(cell: string, line: number): void {
    this.points ||= cell.includes(".");
    if (!cell.includes(",")) return;
    this.first ??= `line ${line} has ${quoted(cell)}`;
    this.decimal ||= !THOUSANDS.test(cell);
  }

  notes(): string[] {
    if (!this.first) return [];
    if (this.decimal && !this.points) return ["decimal commas"];
    throw new InputError(
      `${this.first}, whose comma may mark decimals or thousands; use decimal points and no grouping`,
    );
  }
}
