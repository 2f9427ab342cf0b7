// A staged or a subband vector set on disk. Both kinds have the same files.

import { codebookOfSamples, tableQ15 } from "../codebook/codebook.js";
import { type AnyCodebook, isStaged } from "../codebook/feedback.js";
import { checkWidth, stagedCodebook, stagedTable } from "../codebook/staged.js";
import { checkInteger } from "../input-error.js";
import { checkShape } from "../limits.js";
import { type FormCase, type FormKind, GRID } from "./form-cases.js";
import { type FormSet, type FormStage, formStages, REPORT_WORDS } from "./form-stages.js";
import { joined, openSignals, type SignalSet } from "./signal-files.js";
import { packSamples, unpackSamples } from "./vector-set.js";

export const FORM_FORMATS: Record<FormKind, string> = { staged: "qbc-staged-vectors", subband: "qbc-subband-vectors" };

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
