// Octave's text format, which its `save` writes by default.
// Each variable is some "# key: value" lines, and its numbers.

import {
  type ArrayFile,
  type Content,
  type Items,
  product,
  stridesOf,
  structArray,
  unreadable,
  variableOf,
} from "../array.js";
import { damaged, MAX_DEPTH } from "./bytes.js";
import { numberIn, plainLine } from "./text-cells.js";
import { type Line, linesOf } from "./text-encoding.js";

const NUMERIC = /^(float |u?int\d+ )?(complex )?(scalar|matrix)$/;

class Reader {
  private readonly lines: Iterator<Line>;
  private line?: Line;

  constructor(private readonly bytes: Buffer) {
    this.lines = linesOf(bytes);
    this.advance();
  }

  private advance(): void {
    do this.line = this.lines.next().value;
    while (this.line?.text === "");
  }

  /** The value of the line in hand, if it has this key. */
  private take(key: string): string | undefined {
    const [, found, value] = /^[#%] (\w+): ?(.*)/.exec(this.line?.text ?? "") ?? [];
    if (found !== key) return undefined;
    this.advance();
    return value;
  }

  private words(): [string[], number] {
    const { line } = this;
    if (!line || /^[#%]/.test(line.text))
      throw damaged(`numbers are missing at ${line ? `line ${line.number}` : "the end"}`);
    this.advance();
    return [plainLine(line.text).split(/\s+/), line.number];
  }

  /** With `ndims` the values run down the columns, and with `rows` along the rows. */
  private shape(): { shape: number[]; byRows: boolean } {
    const rows = this.take("rows");
    const lengths = rows ? [rows, this.take("columns")] : this.take("ndims") ? this.words()[0] : ["1", "1"];
    const shape = lengths.map(Number);
    if (!shape.every((length) => Number.isInteger(length) && length >= 0) || product(shape) > this.bytes.length)
      throw damaged("an array has an impossible size");
    return { shape, byRows: rows !== undefined };
  }

  private numbers(isComplex: boolean): Content {
    const { shape, byRows } = this.shape();
    const [re, im] = [0, 1].map(() => new Float64Array(product(shape)));
    for (let at = 0; at < re.length; ) {
      const [cells, line] = this.words();
      if (at + cells.length > re.length) throw damaged(`line ${line} has too many numbers`);
      for (const cell of cells) [re[at], im[at++] = 0] = numberIn(cell === "na" ? "nan" : cell, line);
    }
    if (this.line && !/^[#%]/.test(this.line.text)) throw damaged(`line ${this.line.number} has too many numbers`);
    return variableOf({
      shape,
      strides: stridesOf(shape, byRows ? "C" : "Fortran"),
      re: (element) => re[element],
      im: isComplex ? (element) => im[element] : undefined,
    });
  }

  private member(depth: number): [string, Content] {
    const variable = this.next(depth + 1);
    if (!variable || depth > MAX_DEPTH) throw damaged("a struct or a cell array is cut short");
    return variable;
  }

  private content(type: string, depth: number): Content {
    if (NUMERIC.test(type)) return this.numbers(type.includes("complex"));
    if (type === "cell") {
      const { shape } = this.shape();
      return { shape, items: Array.from({ length: product(shape) }, () => this.member(depth)[1]) };
    }
    if (!type.endsWith("struct"))
      return unreadable(
        type.includes("string")
          ? "text"
          : type.startsWith("bool")
            ? "logical array"
            : type.includes("range")
              ? "range"
              : type,
      );
    this.shape();
    const fields: [string, Content][] = [];
    for (let left = Number(this.take("length")); left > 0; left--) fields.push(this.member(depth));
    return type === "struct" && fields.every(([, field]) => "items" in field)
      ? structArray(fields as [string, Items][])
      : { fields };
  }

  /** The next variable. What is left of one that could not be read is skipped. */
  next(depth = 0): [string, Content] | undefined {
    for (; this.line; this.advance()) {
      const name = this.take("name");
      if (name !== undefined) return [name, this.content(this.take("type")?.replace("global ", "") ?? "object", depth)];
    }
    return undefined;
  }
}

export function octaveFile(bytes: Buffer): ArrayFile {
  const reader = new Reader(bytes);
  const fields: [string, Content][] = [];
  for (let variable = reader.next(); variable; variable = reader.next()) fields.push(variable);
  return { content: { fields }, isMatlab: true, isText: true };
}
