import type { Command } from "commander";
import { InputError } from "../../input-error.js";
import { type ArrayFile, describeShape, isNumeric, type NdArray, product, type Variable } from "../../io/array.js";
import { withFileBytes } from "../../io/files.js";
import { statedAxes } from "../../io/layouts/array-file.js";
import { adviceFor, describeReading } from "../../io/layouts/readings.js";
import { typed, variablesIn, withPartsJoined } from "../../io/layouts/variables.js";
import { parseArrayFile } from "../../io/readers/open.js";
import { toDecibels } from "../../math/special.js";
import { type JsonOption, oneLine, print } from "../output.js";
import { percent } from "../views/text.js";

interface Levels {
  /** The mean of |x|² over the finite entries that are not zero; null where there are none. */
  powerDb: number | null;
  peak: number;
  zeroShare: number;
  notFinite: number;
}

interface Entry extends Pick<Variable, "name" | "kind" | "shape" | "warning"> {
  type?: string;
  note?: string;
  levels?: Levels;
  /** Why it cannot be read. */
  problem?: string;
  readings: { as: string; gives: string; options: string }[];
}

const TYPE_WORDS: Record<string, string> = { i: "int", u: "uint", f: "float" };

function levelsOf({ shape, re, im }: NdArray): Levels {
  const count = product(shape);
  let peak = 0;
  let zeros = 0;
  let notFinite = 0;
  // The power is summed relative to the peak so far, because a square can leave float64's range.
  let relativePower = 0;
  for (let i = 0; i < count; i++) {
    const size = Math.hypot(re(i), im?.(i) ?? 0);
    if (!Number.isFinite(size)) notFinite++;
    else if (size === 0) zeros++;
    else if (size <= peak) relativePower += (size / peak) ** 2;
    else {
      relativePower = 1 + relativePower * (peak / size) ** 2;
      peak = size;
    }
  }
  const powerDb = peak > 0 ? toDecibels(relativePower / (count - zeros - notFinite)) + 2 * toDecibels(peak) : null;
  return { powerDb, peak, zeroShare: zeros / (count || 1), notFinite };
}

/** Axes that the file states leave one reading. Otherwise every known layout that fits is one. */
function readingsOf(file: ArrayFile, variable: Variable, isAlone: boolean): Entry["readings"] {
  const axes = statedAxes(file, variable);
  return (["channels", "codewords"] as const).flatMap((wanted) => {
    if (axes !== undefined && axes.includes("rx") !== (wanted === "channels")) return [];
    const request = { wanted, axes, isMatlab: file.isMatlab };
    const choice = isAlone ? "" : `--${wanted === "channels" ? "" : "codebook-"}var ${typed(variable.name)} `;
    return adviceFor(variable, request, axes?.split(",")).map((advice) => ({
      as: wanted,
      gives: (wanted === "channels" ? `${advice.count} of ` : "") + describeReading(advice, request),
      options: choice + advice.options,
    }));
  });
}

function entryOf(file: ArrayFile, variable: Variable, isAlone: boolean): Entry {
  const { name, kind, shape, warning } = variable;
  const entry: Entry = { name, kind, shape, warning, readings: [] };
  if (!isNumeric(variable) && !/^unreadable|unlike/.test(kind)) return entry;
  try {
    const array = variable.load();
    const type = array.type && `${TYPE_WORDS[array.type[0]]}${8 * Number(array.type[1])}`;
    const readings = product(shape) > 0 ? readingsOf(file, variable, isAlone) : [];
    return { ...entry, type, note: array.note, levels: levelsOf(array), readings };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...entry, problem: error.message };
  }
}

function describeEntry({ name, kind, type, shape, note, warning, levels, problem, readings }: Entry): string {
  const facts = [name, kind, type, shape.length > 0 && describeShape(shape)].filter(Boolean).join(" ");
  const level =
    levels &&
    [
      `${levels.powerDb === null ? "no signal" : `mean power ${levels.powerDb.toFixed(1)} dB, peak ${levels.peak.toPrecision(3)}`}`,
      levels.zeroShare > 0 && `${percent(levels.zeroShare, 1)} zeros, which the mean leaves out`,
      levels.notFinite > 0 && `${levels.notFinite} entries that are not finite`,
    ]
      .filter(Boolean)
      .join("; ");
  const lines = [level, note, warning, problem, ...readings.map(({ gives, options }) => `${options} for ${gives}`)];
  return [facts, ...lines].flatMap((line) => (line ? oneLine(line) : [])).join("\n  ");
}

async function inspect(path: string, options: JsonOption): Promise<void> {
  const found = await withFileBytes(path, async (bytes) => {
    const file = await parseArrayFile(bytes, path);
    const variables = withPartsJoined(variablesIn(file.content));
    const { notes = [], warnings = [] } = file;
    return { notes, warnings, arrays: variables.map((variable) => entryOf(file, variable, variables.length === 1)) };
  });
  const remarks = [...found.notes, ...found.warnings].map(oneLine).join("\n");
  print(options, { file: path, ...found }, () => [...(remarks ? [remarks] : []), ...found.arrays.map(describeEntry)]);
}

export function addInspect(program: Command): void {
  program
    .command("inspect")
    .description("list a file's arrays and the ways to read each, with their options; it decides nothing")
    .argument("<file>", "channels or a codebook")
    .action(inspect);
}
