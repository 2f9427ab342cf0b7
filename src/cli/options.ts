// Parsers for option values, and the options that several commands share.

import { type Command, InvalidArgumentError, Option } from "commander";
import { InputError } from "../input-error.js";
import { CODEBOOK_ORDERS } from "../io/codebook-file.js";
import { SPEC_FORMS } from "../io/codebook-spec.js";
import { checkSeed } from "../limits.js";
import { MAX_HISTORY } from "../mobile/predictor/predictor.js";
import { MAX_SHIFTS } from "../schemes/nr/scheme.js";
import { STORAGES } from "../schemes/scheme.js";
import { MAX_WIDTH } from "../schemes/staged/codebook.js";
import { CHANNEL_MODELS, MAX_SUBCARRIERS } from "../simulation/channels/models.js";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
/** A list may name each subcarrier of any carrier. */
const MAX_LIST_LENGTH = 2 ** 16;

export function number(text: string): number {
  if (!DECIMAL.test(text.trim()) || !Number.isFinite(Number(text))) throw new InvalidArgumentError("Give a number.");
  return Number(text);
}

export function nonNegative(text: string): number {
  if (number(text) < 0) throw new InvalidArgumentError("Give a number that is not negative.");
  return number(text);
}

export function positive(text: string): number {
  if (number(text) <= 0) throw new InvalidArgumentError("Give a number above 0.");
  return number(text);
}

export function wholeNumber(lowest: number, highest = 2 ** 32): (text: string) => number {
  return (text) => {
    const value = DECIMAL.test(text) ? Number(text) : Number.NaN;
    if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
    throw new InvalidArgumentError(`Give a whole number from ${lowest} to ${highest}.`);
  };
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

function seed(text: string): number {
  checkSeed(number(text));
  return number(text);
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
  return new Option("--seed <n>", "equal seeds give equal output").argParser(seed).default(1);
}

export function threadsOption(): Option {
  return new Option("--threads <n>", "worker threads (default: one for each core)").argParser(wholeNumber(1, 256));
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
  return command
    .option(
      "--tx <M>",
      "transmit antennas (default: those of a file or codebook, or 4); with --rx, picks a file's axes",
      number,
    )
    .option(
      "--rx <N>",
      "receive antennas (default: those of a file, or 2); splits a matrix of rows into channels",
      number,
    );
}

export function subbandOption(): Option {
  return new Option("--subband <S>", "channel estimates for each index or report").argParser(
    wholeNumber(1, MAX_SUBCARRIERS),
  );
}

export const DEFAULT_CODEBOOK = "rvq:10";

export function addChannelFileOptions(command: Command): Command {
  return command
    .option("--var <path>", "the variable that holds the channels, such as chan.coeff; or two, as RE,IM")
    .option("--axes <names>", "the file's axes, such as rx,tx,_ or _,t,f,rx,tx")
    .option("--tx-antennas <list>", "take only these, counted from 0: 0,1,2 or 0:2", numberList)
    .option("--rx-antennas <list>", "the same for the receive antennas", numberList)
    .option("--tones <list>", "the same for the subcarriers, on the axis f", numberList);
}

function precision(text: string): number {
  if (text !== "32" && text !== "16") throw new InvalidArgumentError("It must be 32 or 16.");
  return Number(text);
}

export function addCodebookFileOptions(command: Command): Command {
  return command
    .option("--width <K>", "partial sums that a staged search keeps (default: 8)", wholeNumber(1, MAX_WIDTH))
    .option("--precision <bits>", "of a staged search: 32, or 16 for speed (default: 32)", precision)
    .option("--shifts <n>", "delays that an enhanced Type II search tries (default: 4)", wholeNumber(1, MAX_SHIFTS))
    .option("--subbands <N3>", "of an NR report, where no carrier says (default: 13)", wholeNumber(1))
    .option("--codebook-rank <r>", "the rank that a staged codebook is made for (default: N, at most M/2)", number)
    .option("--codebook-var <name>", "the variable that holds the codebook")
    .option("--codebook-axes <names>", "the codebook's axes: _,tx or tx,_")
    .addOption(
      new Option(
        "--codebook-order <axis>",
        "which of several batch axes counts fastest (default: last; MATLAB's is first)",
      ).choices(CODEBOOK_ORDERS),
    );
}

export function addCodebookOptions(command: Command, byDefault = DEFAULT_CODEBOOK): Command {
  return addCodebookFileOptions(command.option("--codebook <spec>", `${SPEC_FORMS} (default: ${byDefault})`));
}

export function addModelOptions(command: Command): Command {
  return command
    .addOption(new Option("--channel-model <name>", "(default: rayleigh)").choices(CHANNEL_MODELS))
    .option("--delay-spread <ns>", "of a TDL or CDL model (default: 100)", nonNegative)
    .option("--subcarriers <F>", "channel estimates on a carrier", wholeNumber(1, MAX_SUBCARRIERS))
    .option("--spacing <kHz>", "between two estimates (default: 360, one resource block)", nonNegative)
    .option("--tx-correlation <rho>", "between neighbouring transmit antennas", number)
    .option("--rx-correlation <rho>", "between neighbouring receive antennas", number)
    .option("--panel <N1xN2>", "a CDL model's array: columns by rows (default: an NR report's, or one row)")
    .option("--carrier <GHz>", "with a speed (default: 3.5)", positive)
    .option("--period <ms>", "between two estimates, with a speed (default: 5)", positive);
}

/** Those of `PredictorOptions`, but for the order and how far ahead. */
export function addHistoryOptions(command: Command): Command {
  return command
    .option("--history <n>", "the estimates that the predictor learns from (default: 8)", wholeNumber(2, MAX_HISTORY))
    .option("--coherent", "the predictor trusts each estimate's gain and phase");
}

/** Those of `DecidingOptions`. */
export function addDecidingOptions(command: Command): Command {
  return addChannelFileOptions(addCodebookOptions(addShapeOptions(command)))
    .addOption(new Option("--method <name>", "the combiner").choices(["qbc", "max-sinr"]).default("qbc"))
    .option("--snr-db <dB>", "for max-sinr: total power over noise power, for the channels in their own units", number)
    .option("--normalize, --normalise", "scale a file's channels to unit mean power, as simulate does");
}
