// The one pipeline for vector sets: from cases to the words that they must give, to signals, and back.
// A signal is one list of 32-bit words that runs through all the cases. A kind of set declares its signals.

import { codebookOfSamples } from "../../codebook/codebook.js";
import { seededCodebook } from "../../codebook/seeded.js";
import { checkInteger } from "../../input-error.js";
import { checkShape } from "../../limits.js";
import { unpackSamples } from "../../math/q15.js";
import { total } from "../../math/statistics.js";
import { bitTrueModel } from "../../mobile/bit-true.js";
import type { HarnessKernel } from "../../mobile/kernel.js";
import type { TraceableMobile } from "../../mobile/mobile.js";
import { bitTruePredictor } from "../../mobile/predictor/bit-true.js";
import type { Predictor, PredictorOptions } from "../../mobile/predictor/predictor.js";
import { type Quantized, quantizeExactly, type RawEstimate } from "../../model/quantize.js";
import type { AnyCodebook, SearchOptions } from "../../schemes/codebooks.js";
import type { Scheme } from "../../schemes/scheme.js";
import { schemeOf, schemeOptions } from "../../schemes/schemes.js";

export type Words = Record<string, Uint32Array>;

export interface AnyCase {
  name: string;
  rx: number;
  /** Absent where the calls need none. */
  codebook?: AnyCodebook;
  options?: SearchOptions;
  /** The outputs that a port with other arithmetic cannot be held to in this case. */
  exempt?: string[];
}

export interface SetRequest {
  seed: number;
  randomCases: number;
  /** One shape for every case. Without it the shapes run from the smallest to the largest. */
  shape?: { tx: number; rx: number };
  /** One scheme for every case. The cases that need a codebook of their own are then left out. */
  scheme?: Scheme;
  /** The usual number of estimates in a subband. */
  subband?: number;
  /** The kernel with which to search for edge cases. It only chooses inputs. Without it the set has none. */
  kernel?: HarnessKernel;
}

export interface Cases<C extends AnyCase = AnyCase> {
  cases: C[];
  /** The edges that no case reaches. Absent from a set that was not searched for them. */
  notExercised?: string[];
}

/** What a case is run on: the model, or a kernel. */
export interface Engine {
  /** With the case's codebook. */
  mobile: TraceableMobile<AnyCodebook>;
  predictor(options: PredictorOptions): Predictor;
  quantize(estimate: RawEstimate): Quantized;
}

export interface Kind<C extends AnyCase = AnyCase> {
  name: string;
  format: string;
  /** The words of one case in the signal `cases`. */
  fields: string[];
  /** The other signals that a port reads. */
  inputs: string[];
  /** The signals that it computes, in that order. */
  stages: string[];
  /** The stages that are no outputs, and are there to find a fault by. */
  intermediates: string[];
  /** The intermediates that a set from an earlier release may lack. */
  optional?: string[];
  /** Each way in which the kernel can hold a codebook, and whether it suits a case's. */
  storages?: Record<string, (scheme: Scheme) => boolean>;
  /** The options of `vectors write` that have no effect on it. */
  ignores: string[];
  /** Whether the kernel can run its cases through the calls for a batch too. */
  takesBatches?: boolean;
  cases(request: SetRequest): Cases<C>;
  /** A case's codebook, from its fields and the signal `codebook`. Absent where the calls need none. */
  codebookOf?(fields: Record<string, number>, tables: Uint32Array): AnyCodebook;
  /** A case's own fields, and its inputs. The pipeline adds those of its codebook. */
  write(testCase: C): [fields: Record<string, number>, inputs: Words];
  read(fields: Record<string, number>, next: (input: string, count: number) => Uint32Array): Omit<C, keyof AnyCase>;
  lengths(testCase: C): Record<string, number>;
  run(engine: Engine, testCase: C): Words;
  /** The stages that only the model shows. Where finding them gives the outputs too, `words` may give every stage. */
  unseen?: { stages: string[]; words(testCase: C): Words };
  /** Sizes by which a C program can lay out its buffers. */
  limits?(testCase: C): Record<string, number>;
}

export interface VectorSet<C extends AnyCase = AnyCase> extends Cases<C> {
  kind: Kind<C>;
  expected: Words[];
}

/** A set as plain data. */
export interface SignalSet {
  names: string[];
  /** By the case's number. */
  exempt: Record<number, string[] | undefined>;
  notExercised?: string[];
  signals: Words;
}

/** The set is there to be read, and does not hold what it should. That fails a check. */
export class IncompleteSet extends Error {
  override name = "IncompleteSet";
}

/** A mobile needs a codebook, even for the calls that use none. */
export const ANY_CODEBOOK = seededCodebook(2, 1);

export function outputsOf({ stages, intermediates }: Kind): string[] {
  return stages.filter((stage) => !intermediates.includes(stage));
}

export function withoutStages(kind: Kind, left: string[]): Kind {
  return left.length === 0 ? kind : { ...kind, stages: kind.stages.filter((stage) => !left.includes(stage)) };
}

export function shownByModules(kind: Kind): Kind {
  return withoutStages(kind, kind.unseen?.stages ?? []);
}

export function signalNames({ inputs, stages }: Kind): string[] {
  return ["cases", ...inputs, ...stages];
}

/** The expected words come from the bit-true model, never from the kernel. */
export function makeSet<C extends AnyCase>(
  kind: Kind<C>,
  request: SetRequest,
  onProgress?: (share: number) => void,
): VectorSet<C> {
  const made = kind.cases(request);
  const expected = made.cases.map((testCase, i) => {
    onProgress?.(i / made.cases.length);
    const unseen = kind.unseen?.words(testCase) ?? {};
    if (kind.stages.every((stage) => stage in unseen)) return unseen;
    const mobile = bitTrueModel(testCase.codebook ?? ANY_CODEBOOK, testCase.options);
    return { ...unseen, ...kind.run({ mobile, predictor: bitTruePredictor, quantize: quantizeExactly }, testCase) };
  });
  return { ...made, kind, expected };
}

function joined(parts: Uint32Array[]): Uint32Array {
  const words = new Uint32Array(total(parts.map(({ length }) => length)));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}

export function signalsOf({ kind, cases, expected, notExercised }: VectorSet): SignalSet {
  const places = new Map<AnyCodebook, number>();
  let end = 0;
  const written = cases.map((testCase, i): Words => {
    const { codebook, options, rx } = testCase;
    const scheme = codebook && schemeOf(codebook, options);
    // Cases share codebooks, so only the first that has one writes it.
    const table = scheme && !places.has(codebook) ? scheme.contents.table() : new Uint32Array(0);
    if (scheme && table.length > 0) places.set(codebook, end);
    end += table.length;
    const [own, inputs] = kind.write(testCase);
    const ofCodebook = scheme && {
      tx: codebook.tx,
      codebook_at: places.get(codebook),
      seeded: Number(codebook.seed !== undefined),
    };
    const fields: Record<string, number | undefined> = {
      rx,
      ...ofCodebook,
      ...scheme?.facts,
      ...scheme?.options,
      ...own,
    };
    return {
      cases: Uint32Array.from(kind.fields, (name) => fields[name] ?? 0),
      codebook: table,
      ...inputs,
      ...expected[i],
    };
  });
  return {
    names: cases.map(({ name }) => name),
    exempt: Object.fromEntries(cases.flatMap(({ exempt }, i) => (exempt ? [[i, exempt]] : []))),
    notExercised,
    signals: Object.fromEntries(signalNames(kind).map((name) => [name, joined(written.map((words) => words[name]))])),
  };
}

/** A list is taken from its words, so that a wrong generator shows. */
export function listOfFields(fields: Record<string, number>, tables: Uint32Array): AnyCodebook {
  const { tx, rx, codewords, codebook_at: at, seeded, seed } = fields;
  checkShape(tx, rx);

  checkInteger("a codebook's end in codebook.hex", at + tx * codewords, 1, tables.length);
  const list = codebookOfSamples(tx, unpackSamples(tables.subarray(at, at + tx * codewords)), "of the vector set");
  return { ...list, seed: seeded ? seed : undefined };
}

export function setOfSignals<C extends AnyCase>(
  kind: Kind<C>,
  { names, exempt, notExercised, signals }: SignalSet,
): VectorSet<C> {
  if (names.length * kind.fields.length !== signals.cases.length)
    throw new IncompleteSet("manifest.json and cases.hex count different cases");
  const places: Record<string, number> = {};
  const next = (signal: string, count: number): Uint32Array => {
    const at = places[signal] ?? 0;
    if (at + count > signals[signal].length) throw new IncompleteSet(`${signal}.hex ends early`);
    places[signal] = at + count;
    return signals[signal].subarray(at, at + count);
  };
  // Cases share the codebooks that have a place in the signal.
  const codebooks = new Map<number | string, AnyCodebook | undefined>();
  const cases = names.map((name, i) => {
    const fields = Object.fromEntries(kind.fields.map((field) => [field, next("cases", 1)[0]]));
    const { rx, codebook_at: at = `case ${i}` } = fields;
    if (!codebooks.has(at)) codebooks.set(at, kind.codebookOf?.(fields, signals.codebook));
    // A field of 0 stands for an option that the case's search does not take.
    const options = Object.fromEntries(
      schemeOptions().flatMap(({ name }) => (fields[name] ? [[name, fields[name]]] : [])),
    );
    return {
      name,
      rx,
      codebook: codebooks.get(at),
      options,
      exempt: exempt[i],
      ...kind.read(fields, next),
    } as unknown as C;
  });
  const expected = cases
    .map(kind.lengths)
    .map((lengths) => Object.fromEntries(kind.stages.map((stage) => [stage, next(stage, lengths[stage])])));
  return { kind, cases, expected, notExercised };
}
