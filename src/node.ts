// qbc-wasm/node: what the commands do, for a script. docs/library.md describes it.

import { checkInteger, checkObject, InputError } from "./input-error.js";
import { type ChannelFileOptions, readChannelFile } from "./io/channel-file.js";
import { type CodebookOptions, openCodebookSpec } from "./io/codebook-spec.js";
import { CODEBOOK_FILE_OPTIONS } from "./io/options.js";
import { type DecisionSetting, decisionResults } from "./io/writers/decision-results.js";
import { resultWriter } from "./io/writers/result-file.js";
import { defaultRx } from "./limits.js";
import { type ChannelSource, type Channels, channelCount, rayleighChannels } from "./mobile/channels.js";
import type { AnyDecisions } from "./mobile/decisions.js";
import { BUILDS, loadHarnessKernel } from "./mobile/kernel.js";
import type { AnyCodebook, PlainCodebook, SearchOptions } from "./schemes/codebooks.js";
import type { NrCarrierCodebook } from "./schemes/nr/carrier-codebook.js";
import { schemeOf } from "./schemes/schemes.js";
import { simulationOptions } from "./simulation/options.js";
import {
  modelSubcarriers,
  namedApart,
  recordOf,
  type SimulatedPoint,
  type SimulationRequest,
  seriesOf,
} from "./simulation/request.js";
import { type RunOptions, simulate as runScenarios } from "./simulation/runner.js";
import { warningsOf } from "./simulation/warnings.js";
import { type ConformReport, conform as conformOn } from "./verify/contract/conform.js";

export type { ConformReport, DecisionSetting, SimulatedPoint };

export interface WarningOptions {
  /**
   * Gets each warning about how a file was read, or about an option that has no effect.
   * By default it goes to `console.warn`.
   */
  onWarning?(text: string): void;
}

export interface Carriers extends Channels {
  /** Present where the channels are carriers of so many estimates, which follow each other. */
  subcarriers?: number;
  /** Present where the carriers are series of so many times, one period apart, which follow each other. */
  times?: number;
}

export interface FileChannels extends Carriers {
  values: Float64Array;
  batchShape: number[];
  /** How the file was read. */
  summary: string;
}

function warn(warnings: string[], { onWarning = (text) => console.warn(`warning: ${text}`) }: WarningOptions): void {
  for (const warning of warnings) onWarning(warning);
}

function warnOf(path: string, warnings: string[], options: WarningOptions): void {
  warn(
    warnings.map((warning) => `${path}: ${warning}`),
    options,
  );
}

function sourceOf(channels: Carriers): ChannelSource {
  const count = channelCount(channels);
  const { rx, tx, subcarriers, times } = channels;
  if (count % (subcarriers ?? 1) !== 0)
    throw new InputError(`${count} channels are not a whole number of carriers of ${subcarriers}`);
  if (count % ((subcarriers ?? 1) * (times ?? 1)) !== 0)
    throw new InputError(`${count} channels are not a whole number of series of ${times} carriers`);
  const values = channels.values instanceof Float64Array ? channels.values : Float64Array.from(channels.values);
  return {
    rx,
    tx,
    count,
    subcarriers,
    times,
    part: (first, end) => ({ rx, tx, values: values.subarray(2 * rx * tx * first, 2 * rx * tx * end) }),
  };
}

/** The channels of a file in any format that the commands read, ready for `quantizeChannels`. */
export async function readChannels(
  path: string,
  options: ChannelFileOptions & WarningOptions = {},
): Promise<FileChannels> {
  checkObject("the options", options, '{ axes: "rx,tx,_" }');
  const { rx, tx, count, subcarriers, times, batchShape, summary, warnings, part } = await readChannelFile(
    path,
    options,
  );
  warnOf(path, warnings, options);
  return {
    rx,
    tx,
    values: part(0, count).values as Float64Array,
    subcarriers,
    ...(times && { times }),
    batchShape,
    summary,
  };
}

/** A codebook by its name, such as "rvq:10" or "staged:28", or from a file. */
export function readCodebook(
  spec: `nr-${"type1" | "etype2"}:${string}`,
  options?: CodebookOptions & WarningOptions,
): Promise<NrCarrierCodebook>;
export function readCodebook(spec: string, options?: CodebookOptions & WarningOptions): Promise<PlainCodebook>;
export async function readCodebook(spec: string, options: CodebookOptions & WarningOptions = {}): Promise<AnyCodebook> {
  checkObject("the options", options, "{ tx: 4 }");
  const { codebook, warnings = [] } = await openCodebookSpec(spec, options);
  warnOf(spec, warnings, options);
  return codebook;
}

/** Writes a mobile's decisions as .npz, .mat, .csv or .json, as `qbc combine --out` does. */
export async function writeResults(
  path: string,
  decisions: AnyDecisions,
  setting: DecisionSetting = {},
): Promise<void> {
  checkObject("the decisions", decisions?.status, "those that mobile.decide gives");
  resultWriter(path)(decisionResults(decisions, setting));
}

export interface SimulateOptions extends Omit<SimulationRequest, "channels" | "codebook">, RunOptions, WarningOptions {
  /** One for every mobile, or several to compare: each a codebook, its name or its file. */
  codebook?: AnyCodebook | string | (AnyCodebook | string)[];
  /** To draw from, instead of a model. */
  channels?: Carriers;
}

/** The library's own, beside those that the command has too. */
const RUN_OPTIONS = ["signal", "onProgress", "onWarning"];

/**
 * A point for each method, codebook or number of bits, speed and SNR. After an abort, only those that were finished.
 */
export async function simulate(options: SimulateOptions = {}): Promise<SimulatedPoint[]> {
  checkObject("the options", options, "{ bits: 10, snrDb: [0, 10] }");
  const channels = options.channels && sourceOf(options.channels);
  const subcarriers = (channels ? channels.subcarriers : modelSubcarriers(options)) ?? 1;
  const subbands = Math.ceil(subcarriers / (options.subband ?? 1));
  const given = [options.codebook ?? []].flat();
  const codebooks: AnyCodebook[] = [];
  for (const each of given) {
    const shape = { tx: channels?.tx ?? options.tx ?? codebooks[0]?.tx, rx: channels?.rx ?? options.rx, subbands };
    codebooks.push(typeof each === "string" ? await readCodebook(each, { ...options, ...shape }) : each);
  }
  const specs = given.map((each) => (typeof each === "string" ? each : undefined));
  const request = { ...options, channels, codebook: namedApart(codebooks, specs) };
  const series = seriesOf(request);
  const isGiven = (name: string): boolean => options[name as keyof SimulateOptions] !== undefined;
  const known = [...simulationOptions(), ...CODEBOOK_FILE_OPTIONS].map(({ name }) => name).concat(RUN_OPTIONS);
  const unknown = Object.keys(options).filter((name) => !known.includes(name));
  warn(
    [...unknown.map((name) => `simulate has no option ${name}`), ...warningsOf(request, series, isGiven, String)],
    options,
  );
  const points = await runScenarios(
    series.flatMap(({ scenarios }) => scenarios),
    options,
  );
  return points.filter((point) => point !== undefined).map(recordOf);
}

export interface ConformOptions extends SearchOptions {
  codebook: AnyCodebook;
  /** By default `trials` Rayleigh channels of `rx` rows, drawn with `seed`. */
  channels?: Carriers;
  rx?: number;
  trials?: number;
  seed?: number;
  /** Chooses maximum-SINR combining. */
  snrDb?: number;
  subband?: number;
  modelTrials?: number;
  /** A `WebAssembly.Module` with the QBC ABI, or its bytes, to check as well. */
  module?: object;
}

/** Checks the builds against each other, the bit-true model and float64, as `qbc conform` does. */
export async function conform(options: ConformOptions): Promise<ConformReport> {
  checkObject("the options", options, "{ codebook }");
  const { codebook, channels, module, trials = 2000, seed = 1 } = options;
  const unit = (options.subband ?? 1) * schemeOf(codebook, options).grid.subbandsPerReport;
  const source = channels
    ? sourceOf(channels)
    : rayleighChannels(codebook.tx, options.rx ?? defaultRx(codebook.tx), unit * Math.ceil(trials / unit), seed);
  checkInteger("the number of channels", source.count, 1, 2 ** 32);
  const kernels = await Promise.all(
    [...(module ? [{ module }] : []), ...BUILDS.map((build) => ({ build }))].map(loadHarnessKernel),
  );
  return conformOn(source, { ...options, kernels });
}
