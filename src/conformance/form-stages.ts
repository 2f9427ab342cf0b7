// The stages of a staged or a subband vector set, and how the model and the kernel give their words.

import { type AnyCodebook, isStaged } from "../codebook/feedback.js";
import { bitTrueModel, matrixWords, modelledForm } from "../mobile/bit-true.js";
import { choiceAt } from "../mobile/decisions.js";
import type { HarnessKernel } from "../mobile/kernel.js";
import type { TraceableMobile } from "../mobile/mobile.js";
import { type FormCase, type FormKind, GRID } from "./form-cases.js";
import type { Port } from "./ports.js";
import { packSamples, type SetOf } from "./vector-set.js";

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
export type FormStage = (typeof STAGES)[number];

/** A report takes this many words in a file, padded with zeros. */
export const REPORT_WORDS = 4;

export type FormSet = SetOf<FormCase>;

/** A staged set's cases are single channels with staged codebooks, and so have no index and no subband. */
export function formStages(kind: FormKind): FormStage[] {
  return STAGES.filter((stage) => kind === "subband" || (stage !== "index" && stage !== "subband_error"));
}

export function formOutputs(kind: FormKind): FormStage[] {
  return formStages(kind).filter((stage) => stage !== "form");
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
): Record<string, Uint32Array> {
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
