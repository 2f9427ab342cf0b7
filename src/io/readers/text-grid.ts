// Text as people save it → rows of numbers. The layout is taken from the file's first lines.

import { InputError } from "../../input-error.js";
import { upTo } from "../../math/lists.js";
import { axisNamed, numberedColumns, partPairs, templateOf } from "../layouts/names.js";
import { CommaWatch, numberIn, parseCell, plainLine, splitCells } from "./text-cells.js";
import { type Line, linesOf } from "./text-encoding.js";

export interface Layout {
  delimiter: string;
  /** The cells of a row. */
  columns: number;
  firstLine: number;
  /** The columns that hold the numbers, in the order in which they are wanted. */
  picked: number[];
  /** The header's name for each column, where it has one for each. */
  names: string[];
  /** Whether each line is one entry, with its places in columns of their own. The entry is picked. */
  isLong?: boolean;
  /** Whether the picked columns are two halves of a complex number in turn. */
  paired?: boolean;
  /** The axes within a row, and their names where the header gives them. */
  shape?: number[];
  axes?: string[];
  notes: string[];
  warnings: string[];
}

const HEAD_LINES = 4000;
/** A spreadsheet's "#N/A" is a damaged cell, and no comment. */
const COMMENT = /^(%|#(?!n\/a|div\/0!|value!|ref!|num!|name\?|null!))\s*/;
/** Lines such as "-0,57735" are one column with decimal commas: nobody pads a second column with zeros. */
const LONE_DECIMAL_COMMA = /^[+-]?\d(,\d+)?(e[+-]?\d+)?$/;

/** What a table calls a column that only says which row this is. pandas leaves the name empty. */
const LABEL_NAME =
  /^(|unnamed: ?\d+|index|idx|id|no\.?|row|channel|codeword|user|sample|packet|subcarrier|rx|time(stamp)?([ _(].*)?)$/;

function* filledLines(bytes: Buffer): Generator<Line> {
  for (const { number, text } of linesOf(bytes)) {
    if (text.includes("\0"))
      throw new InputError("this is neither text nor a .npy, .npz, .mat or HDF5 file; save it as one of those");
    if (/[^\s,;|"]/.test(text)) yield { number, text: plainLine(text) };
  }
}

function chooseDelimiter(lines: Line[]): string {
  const numeric = lines.filter(({ text }) => /^["(]*[+-]?[\d.]/.test(text));
  // Where rows begin with a word, any of them will do.
  const typical = (numeric[numeric.length >> 1] ?? lines.at(-1))?.text ?? "";
  const oneColumn =
    numeric.every(({ text }) => LONE_DECIMAL_COMMA.test(text)) && numeric.some(({ text }) => /,\d{4}/.test(text));
  if (oneColumn) return ";";
  // MATLAB ends a row with a semicolon, which then separates nothing.
  return [";", "\t", "|", ","].find((delimiter) => typical.slice(0, -1).includes(delimiter)) ?? " ";
}

/** A damaged first row still has a number in it and the others' length, so it is not taken for a title. */
function isTitle(cells: string[], columns: number): boolean {
  const numbers = cells.filter((cell) => /\d|nan|inf/.test(cell) && parseCell(cell).length > 0).length;
  return (
    numbers === 0 ||
    (cells.length !== columns && 2 * numbers <= cells.length && cells.some((cell) => /\p{L}{3}/u.test(cell)))
  );
}

function wordsOf(text: string): string[] {
  return text.split(/[\s,;|"']+/).filter((word) => word !== "");
}

/** The long form's columns, where a title names tx and one number, whole or in two halves. */
function longHeader(titles: string[], row: string[], delimiter: string): Partial<Layout> | undefined {
  // numpy.savetxt writes its header as it is given, whatever the delimiter.
  for (const names of titles.flatMap((title) => [splitCells(title, delimiter), wordsOf(title)])) {
    const namesPlaces = row.length === names.length && 2 * names.filter(axisNamed).length >= names.length;
    const whole = namesPlaces && row.filter(isComplex).length === 1 ? [[row.findIndex(isComplex)]] : [];
    const entries = [...partPairs(names, true), ...whole].filter(([c]) => !axisNamed(names[c]));
    const picked = entries.length === 1 ? entries[0] : entries.find(([c]) => /^re(al)?$/.test(names[c]));
    if (!picked || !names.some((name) => axisNamed(name) === "tx")) continue;
    const repeated = names.find((name, c) => /^(channel|codeword|[rt]x|re|im)$/.test(name) && names.indexOf(name) < c);
    if (repeated) throw new InputError(`the header names ${repeated} twice; keep one of the two columns`);
    return { names, picked, columns: names.length };
  }
  return undefined;
}

/** Whether whole numbers count up from 0 or 1. They may dwell on a number, or start again. */
function counts(cells: string[]): boolean {
  const values = cells.map((cell) => (/^\d+$/.test(cell) ? Number(cell) : Number.NaN));
  const follows = (value: number, i: number): boolean =>
    value === values[0] || value === values[i - 1] || value === values[i - 1] + 1;
  return values[0] <= 1 && values.every(follows) && values.includes(values[0] + 1);
}

const isComplex = (cell: string): boolean => parseCell(cell).length === 2;

/** Whether the first row numbers the columns, as pandas does for a table without names. */
function numbersColumns([first, ...rest]: string[][]): boolean {
  if (rest.length === 0) return false;
  const numbers = first.filter((cell) => !LABEL_NAME.test(cell));
  const hasCorner = LABEL_NAME.test(first[0]) || rest[0].length === first.length + 1;
  return (
    new Set(numbers).size === numbers.length &&
    counts(numbers.toSorted((a, b) => Number(a) - Number(b))) &&
    (hasCorner || rest.every((row) => row.slice(-numbers.length).every(isComplex)))
  );
}

/** How many leading columns label the rows: by the table's own names, or as whole numbers before complex cells. */
function labelColumns(rows: string[][], names: string[]): { count: number; isCertain: boolean } {
  const leading = (list: string[], isLabel: (name: string, c: number) => boolean): number =>
    Math.max(0, list.map(isLabel).indexOf(false));
  const named = leading(names, (name) => LABEL_NAME.test(name));
  const counted = leading(rows[0], (_, c) => c < named || counts(rows.map((row) => row[c])));
  const areLabels = counted > named && rows.every((row) => row.slice(counted).every(isComplex));
  return { count: areLabels ? counted : named, isCertain: !areLabels };
}

/**
 * Each entry's one or two columns. Beside numbered entries, a plain real column with a name of another kind is no data.
 */
function entriesAmong(columns: number[], names: string[], holdsComplex: (column: number) => boolean): number[][] {
  const own = columns.map((c) => names[c] ?? "");
  const pairs = partPairs(own, true);
  const halves = new Set(pairs.flat()).size;
  const complex = own.filter((_, i) => holdsComplex(columns[i]));
  const isMost = 2 * halves > own.length && complex.length === 0 && pairs.every(([i]) => /\d/.test(own[i]));
  if (pairs.length > 1 && halves === 2 * pairs.length && (halves === own.length || isMost))
    return pairs.map((pair) => pair.map((i) => columns[i]));
  const numbered = (complex.length > 0 ? complex : own).map(templateOf).filter((template) => template.includes("#"));
  // pandas numbers a repeated name from its second column on: h, h.1, h.2.
  const isData = (name: string): boolean => [templateOf(name), `${name}.#`].some((each) => numbered.includes(each));
  const isRepeated = new Set(numbered).size < numbered.length;
  return columns.filter((c, i) => !isRepeated || isData(own[i]) || holdsComplex(c)).map((c) => [c]);
}

/** Finds the columns of numbers in a table that is not in the long form. `rows` are its first lines. */
function tableLayout(rows: Line[], title: string | undefined, layout: Layout): Layout {
  const { delimiter, notes, warnings } = layout;
  let { columns } = layout;
  let cells = rows.map(({ text }) => splitCells(text, delimiter));
  let names = title === undefined ? [] : splitCells(title, delimiter);
  if (numbersColumns(cells)) {
    (cells[0].length === columns && !LABEL_NAME.test(cells[0][0]) ? warnings : notes).push(
      `line ${rows[0].number} is taken for the columns' numbers; a row of data needs a cell such as 0+0i`,
    );
    [names, ...cells] = cells;
    layout.firstLine = rows[1].number;
  }
  // Some programs give the column of labels no name at all.
  if (names.length === columns - 1 && counts(cells.map(([label]) => label))) names.unshift("");
  // A last column may be empty in most rows.
  if (names.length > columns && rows.every(({ text }) => text.split(delimiter).length === names.length))
    columns = names.length;
  if (names.length !== columns) names = [];

  const { count, isCertain } = labelColumns(cells, names);
  const what = count === 1 ? "the first column is" : `the first ${count} columns are`;
  if (count > 0 && isCertain) notes.push(`${what} labels`);
  if (!isCertain) warnings.push(`${what} taken for labels; a column of data needs a cell such as 0+0i`);
  const isRemark = (c: number): boolean => cells.every((row) => parseCell(row[c] ?? "").length === 0);
  const numeric = upTo(columns)
    .slice(count)
    .filter((c) => names.length === 0 || !(LABEL_NAME.test(names[c]) || isRemark(c)));
  const holdsComplex = (c: number): boolean => cells.some((row) => isComplex(row[c] ?? ""));
  const entries = entriesAmong(numeric, names, holdsComplex);
  const picked = entries.flat();
  const paired = entries[0]?.length === 2;
  const list = names.find((_, c) => wordsOf(cells[0][c] ?? "").filter((word) => /^\W*\d/.test(word)).length >= 8);
  if (list && !paired && !picked.some(holdsComplex))
    throw new InputError(`the column ${list} has a list of numbers in each cell; save those lists as an array`);
  const left = names.filter((_, c) => c >= count && !picked.includes(c));
  if (left.length > 0) notes.push(`columns left out: ${left.slice(0, 8).join(", ")}`);
  const lost = left.find((name) => /\d/.test(name) && picked.some((c) => templateOf(names[c]) === templateOf(name)));
  if (lost)
    warnings.push(`the column ${lost} is left out, because it has no numbers or no other half; fill or remove it`);
  if (paired) notes.push("two columns for each complex number");
  const varies = (c: number): boolean => cells.some((row) => row[c] !== cells[0][c]);
  const countsRows = columns > 2 && cells.every(([label], i) => label === `${Number(cells[0][0]) + i}`);
  // A codebook that was typed by hand may begin each codeword with the same real number.
  const isStray = (c: number): boolean => !/\d/.test(names[c] ?? "") && !holdsComplex(c) && varies(c);
  const stray = picked.find((c) => (c === 0 && countsRows) || (isStray(c) && picked.some(holdsComplex)));
  if (stray !== undefined && cells.length > 3)
    warnings.push(`column ${names[stray] || stray + 1} is read as data; if it is a label, name it index in a header`);
  const rx = names.findIndex((name) => axisNamed(name) === "rx");
  if (rx >= 0 && varies(rx) && cells[0][rx] === cells[1][rx])
    warnings.push(`a channel's rows must follow each other; sort the rows by channel, and then by ${names[rx]}`);
  if (picked.length === 0) throw new InputError("no column of numbers is in it; check its header");
  const { order, shape, axes } = numberedColumns(entries.map(([c]) => names[c] ?? ""));
  return { ...layout, columns, names, paired, shape, axes, picked: order.flatMap((i) => entries[i]) };
}

export function findLayout(bytes: Buffer): Layout {
  const head: Line[] = [];
  for (const line of filledLines(bytes)) if (head.push(line) === HEAD_LINES) break;
  const content = head.filter(({ text }) => !COMMENT.test(text));
  const delimiter = chooseDelimiter(content);
  const columns = splitCells(content[Math.floor(content.length * 0.75)]?.text ?? "", delimiter).length;
  const first = content.findIndex(({ text }) => !isTitle(splitCells(text, delimiter), columns));
  if (first < 0)
    throw new InputError("no line of numbers is in it; give a .npy, .npz, .mat, HDF5 or text file of numbers");

  const firstLine = content[first].number;
  const titles = head.filter(({ number }) => number < firstLine).map(({ text }) => text.replace(COMMENT, ""));
  const layout: Layout = {
    delimiter,
    columns,
    firstLine,
    picked: [],
    names: [],
    notes: first > 0 ? [`numbers from line ${firstLine}`] : [],
    warnings: [],
  };
  const long = longHeader(titles, splitCells(content[first].text, delimiter), delimiter);
  if (long) return { ...layout, ...long, isLong: true };
  // A row of units may lie under the names, and repeats itself.
  const hasNames = (title: string): boolean => new Set(splitCells(title, delimiter)).size === columns;
  return tableLayout(content.slice(first), titles.findLast(hasNames) ?? titles.at(-1), layout);
}

/** Calls `use` with each row's picked numbers, each as [re] or [re, im]. Returns notes on how they were read. */
export function scanRows(
  bytes: Buffer,
  { delimiter, columns, firstLine, picked }: Layout,
  use: (numbers: number[][], line: number) => void,
): string[] {
  const commas = new CommaWatch();
  for (const { number, text } of filledLines(bytes)) {
    if (number < firstLine || COMMENT.test(text)) continue;
    const cells = splitCells(text, delimiter);
    // Columns that are not picked may be empty at the end of a line.
    if (cells.length !== columns && !(picked.length < columns && cells.length < columns && text.endsWith(delimiter))) {
      throw new InputError(`line ${number} has ${cells.length} cells where others have ${columns}; fix or remove it`);
    }
    use(
      picked.map((column) => {
        const parts = numberIn(cells[column] ?? "", number);
        commas.see(cells[column], number);
        return parts;
      }),
      number,
    );
  }
  return commas.notes();
}
