// An option is declared once, as data. The commands and the library check it, default it and warn of it from that.

import { InputError } from "../input-error.js";

export interface ValueType {
  /** Whether the command line's text is a number. */
  isNumeric: boolean;
  /** What a good value is, as in "a whole number from 1 to 64". */
  wanted: string;
  accepts(value: unknown): boolean;
  choices?: readonly string[];
}

/** Why an option has no effect in a run, if it has none. The text follows "has no effect", and may name an {option}. */
export type Idle<Run> = (run: Run) => string | false | undefined;

export interface OptionRow<Run = unknown> {
  /** In camel case, as the library takes it. */
  name: string;
  /** What the library's errors call it. */
  noun?: string;
  /** What the command's help calls its value. A switch has none, and "list" takes several. */
  value?: string;
  /** Absent where any text will do, or where the code that uses the value knows what is good. */
  type?: ValueType;
  help: string;
  /** Filled in where the option is not given. */
  byDefault?: unknown;
  /** Or else, for the help: the default that is worked out later. */
  usually?: string | number;
  /** For an option of one scheme's search: why a mobile refuses it with the named codebook of another. */
  elsewhere?(codebook: string): string;
  /** Whether only the kernel heeds it, and float64 does not. */
  isKernelOnly?: boolean;
  idle?: Idle<Run>[];
}

const numeric = (wanted: string, accepts: (value: number) => boolean): ValueType => ({
  isNumeric: true,
  wanted,
  accepts: (value) => typeof value === "number" && Number.isFinite(value) && accepts(value),
});

export const NUMBER = numeric("a number", () => true);
export const NOT_NEGATIVE = numeric("a number that is not negative", (value) => value >= 0);
export const POSITIVE = numeric("a number above 0", (value) => value > 0);

export function whole(lowest: number, highest = 2 ** 32): ValueType {
  const accepts = (value: number): boolean => Number.isInteger(value) && value >= lowest && value <= highest;
  return numeric(`a whole number from ${lowest} to ${highest}`, accepts);
}

export function eitherNumber(first: number, second: number): ValueType {
  return numeric(`${first} or ${second}`, (value) => value === first || value === second);
}

export function choice(choices: readonly string[]): ValueType {
  const accepts = (value: unknown): boolean => choices.some((each) => each === value);
  return { isNumeric: false, wanted: `one of ${choices.join(", ")}`, accepts, choices };
}

function valuesOf(options: object): Record<string, unknown> {
  return options as Record<string, unknown>;
}

/** Refuses the first value that its row does not accept. */
export function checkOptions(rows: OptionRow<never>[], given: object): void {
  for (const { name, noun = name, value: placeholder, type } of rows) {
    const value = valuesOf(given)[name];
    if (value === undefined || !type) continue;
    for (const each of placeholder === "list" ? [value].flat() : [value]) {
      if (!type.accepts(each)) throw new InputError(`${noun} must be ${type.wanted}, not ${each}`);
    }
  }
}

/** The given options, once they are known to be good, with each missing default. */
export function resolveOptions<Given extends object>(rows: OptionRow<never>[], given: Given): Given {
  checkOptions(rows, given);
  const missing = rows.filter(({ name, byDefault }) => byDefault !== undefined && valuesOf(given)[name] === undefined);
  return { ...given, ...Object.fromEntries(missing.map(({ name, byDefault }) => [name, byDefault])) };
}

/** One warning for each given option that has no effect in this run. `spell` writes an option's name for the user. */
export function idleWarnings<Run>(
  rows: OptionRow<Run>[],
  isGiven: (name: string) => boolean,
  run: Run,
  spell: (name: string) => string,
): string[] {
  return rows.flatMap(({ name, idle = [] }) => {
    const reason = isGiven(name) && idle.map((why) => why(run)).find(Boolean);
    if (!reason) return [];
    // A word in braces after a space is an option. One in a user's own name has none before it.
    const spelt = reason.replace(/(?<= )\{(\w+)\}(?![\w.])/g, (_, other) => spell(other));
    return `${spell(name)} has no effect ${spelt}`;
  });
}

/** The same rows, each with more reasons to be idle. Those come first. */
export function alsoIdle<Run, Wider extends Run>(
  rows: OptionRow<Run>[],
  ...reasons: Idle<Wider>[]
): OptionRow<Wider>[] {
  return rows.map((row) => ({ ...row, idle: [...reasons, ...(row.idle ?? [])] }));
}
