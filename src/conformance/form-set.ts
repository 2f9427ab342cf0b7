// A staged or a subband vector set, in memory and on disk. Both kinds have the same files.

import { codebookOfSamples, tableQ15 } from "../codebook/codebook.js";
import { type AnyCodebook, isStaged } from "../codebook/feedback.js";
import { checkWidth, stagedCodebook, stagedTable } from "../codebook/staged.js";
import { checkInteger } from "../input-error.js";
import { checkShape } from "../limits.js";
import { bitTrueModel, matrixWords, modelledForm } from "../mobile/bit-true.js";
import { choiceAt } from "../mobile/decisions.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import type { TraceableMobile } from "../mobile/mobile.js";
import { type FormCase, type FormKind, GRID } from "./form-cases.js";
import type { Port } from "./ports.js";
import { joined, openSignals, type SignalSet, type Signals } from "./signal-files.js";
import { packSamples, type SetOf, unpackSamples } from "./vector-set.js";

export const FORM_FORMATS: Record<FormKind, string> = { staged: "qbc-staged-vectors", subband: "qbc-subband-vectors" };

/** In the order in which they are computed. All but `form` are outputs. */
const STAGES = [
  "form",
  "index",
  "report",
  "codeword",
  "subband_error",
  "status",
  "weights",
  "gain",
  "error",
  "combined",
  "saturated",
] as const;
type FormStage = (typeof STAGES)[number];

const CASE_FIELDS = [
  "tx",
  "rx",
  "codewords",
  "codebook_at",
  "seeded",
  "seed",
  "estimates",
  "headroom",
  "bits",
  "rank",
  "width",
];
const INPUTS = ["cases", "codebook", "channel", "noise", "samples"];

/** A report takes this many words in a file, padded with zeros. */
const REPORT_WORDS = 4;

export type FormSet = SetOf<FormCase>;

/** A staged set's cases are single channels with staged codebooks, and so have no index and no subband. */
export function formStages(kind: FormKind): FormStage[] {
  return STAGES.filter((stage) => kind === "subband" || (stage !== "index" && stage !== "subband_error"));
}

export function formOutputs(kind: FormKind): FormStage[] {
  return formStages(kind).filter((stage) => stage !== "form");
}

export function formSignalNames(kind: FormKind): string[] {
  return [...INPUTS, ...formStages(kind)];
}

function stageLengths({ channels: { tx, rx, noiseQ23 } }: FormCase): Record<FormStage, number> {
  const count = noiseQ23.length;
  const perEstimate = {
    status: count,
    weights: rx * count,
    gain: 2 * count,
    error: count,
    combined: GRID.symbols * GRID.blockSize * count,
  };
  return {
    form: 2 * tx * tx,
    index: 1,
    report: REPORT_WORDS,
    codeword: tx,
    subband_error: 1,
    ...perEstimate,
    saturated: 1,
  };
}

/** The first byte goes in the top of the first word, so that the hex digits read as the report's do. */
function reportWords(report: Uint8Array): Uint32Array {
  const view = new DataView(Uint8Array.from({ length: 4 * REPORT_WORDS }, (_, i) => report[i] ?? 0).buffer);
  return Uint32Array.from({ length: REPORT_WORDS }, (_, i) => view.getUint32(4 * i));
}

function runCase(
  kind: FormKind,
  mobile: TraceableMobile<AnyCodebook>,
  { codebook, channels, samples, headroom }: FormCase,
): Signals {
  const count = channels.noiseQ23.length;
  const subbands = kind === "subband" ? mobile.decideSubbands(channels, { subband: count }) : undefined;
  const decisions = subbands ?? mobile.decide(channels);
  const choice = choiceAt(codebook, decisions, 0);
  const combined = mobile.combineGrid(decisions.weights, samples, {
    subcarriers: GRID.blockSize * count,
    blockSize: GRID.blockSize,
    headroom,
  });
  const inQ30 = (values: Float64Array): Uint32Array => Uint32Array.from(values, (value) => value * 2 ** 30);
  return {
    index: Uint32Array.of(typeof choice === "number" ? choice : 0),
    report: reportWords(typeof choice === "number" ? new Uint8Array(0) : choice),
    codeword: packSamples(mobile.lookUp(choice)),
    subband_error: inQ30(subbands?.subbandError ?? new Float64Array(1)),
    status: Uint32Array.from(decisions.status),
    weights: packSamples(Int16Array.from(decisions.weights, (part) => part * 2 ** 15)),
    gain: Uint32Array.from([...decisions.gain].flatMap((gain) => [(gain * 2 ** 42) % 2 ** 32, gain * 2 ** 10])),
    error: inQ30(decisions.error),
    combined: packSamples(combined.samples),
    saturated: Uint32Array.of(combined.saturated),
  };
}

/** The expected words come from the bit-true model, never from the kernel. */
export function modelledFormSet(kind: FormKind, cases: FormCase[], onProgress?: (share: number) => void): FormSet {
  const expected = cases.map((testCase, i) => {
    onProgress?.(i / cases.length);
    const { codebook, width, channels } = testCase;
    const form = matrixWords(modelledForm(channels) ?? [], channels.tx, channels.tx);
    return { form, ...runCase(kind, bitTrueModel(codebook, { width }), testCase) };
  });
  return { cases, expected };
}

export function formSignals(kind: FormKind, { cases, expected }: FormSet): SignalSet {
  const codebooks = [...new Set(cases.map(({ codebook }) => codebook))];
  const tables = codebooks.map((codebook) =>
    isStaged(codebook) ? stagedTable(codebook) : packSamples(tableQ15(codebook)),
  );
  const fields = cases.map(({ codebook, width = 0, channels, headroom }) => {
    const at = joined(tables.slice(0, codebooks.indexOf(codebook))).length;
    const [size, bits, rank] = isStaged(codebook) ? [0, codebook.bits, codebook.rank] : [codebook.size, 0, 0];
    const seeds = [Number(codebook.seed !== undefined), codebook.seed ?? 0];
    return Uint32Array.of(
      channels.tx,
      channels.rx,
      size,
      at,
      ...seeds,
      channels.noiseQ23.length,
      headroom,
      bits,
      rank,
      width,
    );
  });
  const signals = {
    cases: joined(fields),
    codebook: joined(tables),
    channel: joined(cases.map(({ channels }) => packSamples(channels.values))),
    noise: joined(cases.map(({ channels }) => channels.noiseQ23)),
    samples: joined(cases.map(({ samples }) => packSamples(samples))),
    ...Object.fromEntries(formStages(kind).map((stage) => [stage, joined(expected.map((words) => words[stage]))])),
  };
  return { format: FORM_FORMATS[kind], names: cases.map(({ name }) => name), caseFields: CASE_FIELDS, signals };
}

export function readFormSet(kind: FormKind, folder: string): FormSet {
  const { names, signal } = openSignals(folder, FORM_FORMATS[kind], CASE_FIELDS.length);
  const [fields, tables, channels, noises, samples] = INPUTS.map(signal);
  const codebooks = new Map<number, AnyCodebook>();
  const cases = names.map((name): FormCase => {
    const [tx, rx, size, at, seeded, seed, count, headroom, bits, rank, width] = fields.next(CASE_FIELDS.length);
    checkShape(tx, rx);
    if (bits > 0) checkWidth(width);
    else checkInteger("a codebook's end in codebook.hex", at + tx * size, 1, tables.words.length);
    const stored = (): AnyCodebook => ({
      ...codebookOfSamples(tx, unpackSamples(tables.words.subarray(at, at + tx * size)), "of the vector set"),
      seed: seeded ? seed : undefined,
    });
    const codebook = codebooks.get(at) ?? (bits > 0 ? stagedCodebook({ tx, bits, rank, seed }) : stored());
    codebooks.set(at, codebook);
    return {
      name,
      codebook,
      width: bits > 0 ? width : undefined,
      channels: { tx, rx, values: unpackSamples(channels.next(count * rx * tx)), noiseQ23: noises.next(count) },
      samples: unpackSamples(samples.next(rx * GRID.symbols * GRID.blockSize * count)),
      headroom,
    };
  });
  const stages = formStages(kind).map((stage) => [stage, signal(stage)] as const);
  return {
    cases,
    expected: cases.map((testCase) =>
      Object.fromEntries(stages.map(([stage, words]) => [stage, words.next(stageLengths(testCase)[stage])])),
    ),
  };
}

/** The kernel, with a codebook of codewords both scanned and through a tree. */
export function formKernelPorts(
  kind: FormKind,
  name: string,
  kernel: HarnessKernel,
  stages: string[] = formOutputs(kind),
): Port<FormCase>[] {
  return ([undefined, "stored", "indexed"] as const).map((storage) => ({
    name: `${name}, ${storage ?? "staged"} codebook`,
    stages: stages.filter((stage) => stage !== "form"),
    run(testCase) {
      const { codebook, channels, width } = testCase;
      if (isStaged(codebook) !== (storage === undefined)) return undefined;
      return runCase(kind, kernel.mobile(codebook, { rx: channels.rx, storage, width }), testCase);
    },
  }));
}
