// A flat vector set as signals, and back.

import { type Codebook, codebookOfSamples, tableQ15 } from "../codebook/codebook.js";
import { checkInteger } from "../input-error.js";
import { checkShape } from "../limits.js";
import type { Case } from "./cases.js";
import { joined, openSignals, type SignalSet, type Signals } from "./signal-files.js";
import {
  type CaseWords,
  packSamples,
  perCodebook,
  STAGES,
  stageLengths,
  unpackSamples,
  type VectorSet,
} from "./vector-set.js";

export const VECTORS_FORMAT = "qbc-vectors";

/** The words of one case in cases.hex. */
const CASE_FIELDS = ["tx", "rx", "codewords", "codebook_at", "seeded", "seed", "noise_q23", "headroom", "instants"];
const INPUTS = ["cases", "codebook", "channel", "samples"] as const;

export const FLAT_SIGNALS = [...INPUTS, ...STAGES];

function signalsOf({ cases, expected }: VectorSet): Signals {
  const codebooks: Uint32Array[] = [];
  const codebookAt = perCodebook((codebook) => {
    const at = codebooks.reduce((length, words) => length + words.length, 0);
    codebooks.push(packSamples(tableQ15(codebook)));
    return at;
  });
  const fields = cases.map((testCase) => {
    const { rx, codebook, noiseQ23, headroom } = testCase;
    const { tx, size, seed } = codebook;
    return Uint32Array.of(
      tx,
      rx,
      size,
      codebookAt(testCase),
      Number(seed !== undefined),
      seed ?? 0,
      noiseQ23,
      headroom,
      stageLengths(testCase).combined,
    );
  });
  return {
    cases: joined(fields),
    codebook: joined(codebooks),
    channel: joined(cases.map(({ channel }) => packSamples(channel))),
    samples: joined(cases.map(({ samples }) => packSamples(samples))),
    ...(Object.fromEntries(STAGES.map((stage) => [stage, joined(expected.map((words) => words[stage]))])) as CaseWords),
  };
}

export function flatSignals(set: VectorSet): SignalSet {
  const most = (of: (testCase: Case) => number): number =>
    set.cases.reduce((largest, testCase) => Math.max(largest, of(testCase)), 0);
  return {
    format: VECTORS_FORMAT,
    names: set.cases.map(({ name }) => name),
    caseFields: CASE_FIELDS,
    signals: signalsOf(set),
    limits: {
      MAX_TX: most(({ codebook }) => codebook.tx),
      MAX_RX: most(({ rx }) => rx),
      MAX_CODEBOOK_WORDS: most(({ codebook }) => codebook.tx * codebook.size),
      MAX_INSTANTS: most((testCase) => stageLengths(testCase).combined),
    },
    notExercised: set.notExercised,
  };
}

export function readVectorSet(folder: string): VectorSet {
  const { names, notExercised, signal } = openSignals(folder, VECTORS_FORMAT, CASE_FIELDS.length);
  const [fields, codewords, channels, samples] = INPUTS.map(signal);
  const codebooks = new Map<number, Codebook>();
  const cases = names.map((name): Case => {
    const [tx, rx, size, at, seeded, seed, noiseQ23, headroom, instants] = fields.next(CASE_FIELDS.length);
    checkShape(tx, rx);
    checkInteger("a codebook's end in codebook.hex", at + tx * size, 1, codewords.words.length);
    const stored = (): Codebook =>
      codebookOfSamples(tx, unpackSamples(codewords.words.subarray(at, at + tx * size)), "of the vector set");
    const codebook = codebooks.get(at) ?? { ...stored(), seed: seeded ? seed : undefined };
    codebooks.set(at, codebook);
    return {
      name,
      rx,
      codebook,
      noiseQ23,
      headroom,
      channel: unpackSamples(channels.next(rx * tx)),
      samples: unpackSamples(samples.next(rx * instants)),
    };
  });
  const stages = STAGES.map(signal);
  const expectedOf = (testCase: Case): CaseWords =>
    Object.fromEntries(STAGES.map((stage, s) => [stage, stages[s].next(stageLengths(testCase)[stage])])) as CaseWords;
  return { cases, expected: cases.map(expectedOf), notExercised };
}
