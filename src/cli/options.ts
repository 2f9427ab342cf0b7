// Parsers for option values, and the options that several commands share.

import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../input-error.js";
import { SPEC_FORMS } from "../io/codebook-spec.js";
import { CHANNEL_FILE_OPTIONS, CODEBOOK_FILE_OPTIONS, SHAPE_OPTIONS, searchOptions } from "../io/options.js";
import { NOT_NEGATIVE, NUMBER, type OptionRow, POSITIVE, type ValueType, whole } from "../options/option.js";
import { STORAGES } from "../schemes/scheme.js";
import { KERNEL_METHODS } from "../simulation/methods/methods.js";
import { HISTORY_OPTIONS, MODEL_OPTIONS, SEED, SUBBAND, THREADS } from "../simulation/options.js";
import { flagOf } from "./command-line.js";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** A list may name each subcarrier of any carrier. */
const MAX_LIST_LENGTH = 2 ** 16;

function accepted<Value>({ accepts, wanted, choices }: ValueType, value: Value): Value {
  if (accepts(value)) return value;
  throw new InvalidArgumentError(choices ? `Allowed choices are ${choices.join(", ")}.` : `Give ${wanted}.`);
}

function numberParser(type: ValueType): (text: string) => number {
  return (text) => accepted(type, DECIMAL.test(text.trim()) ? Number(text) : Number.NaN);
}

export const number = numberParser(NUMBER);
export const nonNegative = numberParser(NOT_NEGATIVE);
export const positive = numberParser(POSITIVE);

export function wholeNumber(lowest: number, highest?: number): (text: string) => number {
  return numberParser(whole(lowest, highest));
}

/** "0,10", "0:5:30" as in MATLAB, or a mix of the two. */
export function numberList(text: string): number[] {
  return text.split(",").flatMap((item) => {
    const parts = item.split(":").map(number);
    if (parts.length === 1) return parts;
    const [first, step, last] = parts.length === 2 ? parts.toSpliced(1, 0, 1) : parts;
    const length = Math.floor((last - first) / step + 1e-9) + 1;
    if (parts.length > 3 || !(length >= 1 && length <= MAX_LIST_LENGTH)) {
      throw new InvalidArgumentError(`Give first:step:last, with 1 to ${MAX_LIST_LENGTH} values.`);
    }
    return Array.from({ length }, (_, i) => Number((first + i * step).toPrecision(12)));
  });
}

/** An item may be a word that the type accepts, or a number, or a range of numbers. */
function listParser(type: ValueType): (text: string) => unknown[] {
  const itemsOf = (item: string): unknown[] => (!type.isNumeric || type.accepts(item) ? [item] : numberList(item));
  return (text) => text.split(",").flatMap((item) => itemsOf(item.trim()).map((value) => accepted(type, value)));
}

/** The command line's form of a declared option. */
export function optionOf({ name, value, type, help, byDefault, usually }: OptionRow<never>): Option {
  const flags = value ? `${flagOf(name)} <${value}>` : flagOf(name);
  const option = new Option(flags, usually === undefined ? help : `${help} (default: ${usually})`);
  if (byDefault !== undefined) option.default(byDefault, String(byDefault));
  if (!type) return option;
  if (value === "list") return option.argParser(listParser(type));
  return type.choices ? option.choices(type.choices) : option.argParser(numberParser(type));
}

export function addOptions(command: Command, rows: OptionRow<never>[]): Command {
  for (const row of rows) command.addOption(optionOf(row));
  return command;
}

/** In this command and those under it, an option that takes a list adds to it when repeated. Any other is refused. */
export function watchRepeats(command: Command): void {
  const given = new Map<string, string[]>();
  for (const option of command.options) {
    const { flags, parseArg } = option;
    const texts = (): string[] => given.get(option.attributeName()) ?? [];
    const isList = flags.endsWith("<list>");
    if (isList) option.argParser((text) => (parseArg ?? String)([...texts(), text].join(), undefined));
    command.on(`option:${option.name()}`, (text: string) => {
      if (!isList && texts().length > 0) throw new InputError(`${option.long} is given twice; give it once`);
      given.set(option.attributeName(), [...texts(), text]);
    });
  }
  command.commands.forEach(watchRepeats);
}

const typed = new WeakMap<object, Set<string>>();

/** Notes which of a command's options the user typed, for `isTyped`. */
export function rememberTyped(command: Command): void {
  const options = command.opts();
  typed.set(options, new Set(Object.keys(options).filter((name) => command.getOptionValueSource(name) === "cli")));
}

/** `options` is the object that the command's action got. */
export function isTyped(options: object, name: string): boolean {
  return typed.get(options)?.has(name) ?? false;
}

export function seedOption(): Option {
  return optionOf(SEED);
}

export function threadsOption(): Option {
  return optionOf(THREADS);
}

export function forceOption(): Option {
  return new Option("--force", "replace files that this command did not write, or that have changed");
}

export function storageOption(): Option {
  return new Option("--storage <kind>", "how the kernel holds the codebook").choices(STORAGES);
}

export interface ShapeOptions {
  tx?: number;
  rx?: number;
}

export function addShapeOptions(command: Command): Command {
  return addOptions(command, SHAPE_OPTIONS);
}

export function subbandOption(): Option {
  return optionOf(SUBBAND);
}

export const DEFAULT_CODEBOOK = "rvq:10";

export function addChannelFileOptions(command: Command): Command {
  return addOptions(command, CHANNEL_FILE_OPTIONS);
}

export function addCodebookFileOptions(command: Command): Command {
  return addOptions(command, [...searchOptions(), ...CODEBOOK_FILE_OPTIONS]);
}

export function addCodebookOptions(command: Command, byDefault = DEFAULT_CODEBOOK): Command {
  return addCodebookFileOptions(command.option("--codebook <spec>", `${SPEC_FORMS} (default: ${byDefault})`));
}

export function addModelOptions(command: Command): Command {
  return addOptions(command, MODEL_OPTIONS);
}

export function addHistoryOptions(command: Command): Command {
  return addOptions(command, HISTORY_OPTIONS);
}

/** Those of `DecidingOptions`. */
export function addDecidingOptions(command: Command): Command {
  return addChannelFileOptions(addCodebookOptions(addShapeOptions(command)))
    .addOption(new Option("--method <name>", "the combiner").choices(KERNEL_METHODS).default("qbc"))
    .option("--snr-db <dB>", "for max-sinr: total power over noise power, for the channels in their own units", number)
    .option("--normalize, --normalise", "scale a file's channels to unit mean power, as simulate does");
}
