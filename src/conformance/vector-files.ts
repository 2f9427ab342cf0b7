// A vector set on disk: for each signal one list of words that runs through all the cases.

import { join } from "node:path";
import { type Codebook, codebookOfSamples, tableQ15 } from "../codebook/codebook.js";
import { cArray } from "../formats/c-source.js";
import { onFile, readBytes, statOf } from "../formats/files.js";
import { type FolderFiles, MANIFEST, type Manifest, manifestIn, sha256, writeFolder } from "../formats/folder.js";
import { hexLines, parseHex } from "../formats/hex.js";
import { checkInteger, InputError } from "../input-error.js";
import { checkShape } from "../limits.js";
import type { Case } from "./cases.js";
import {
  type CaseWords,
  packSamples,
  perCodebook,
  STAGES,
  type Stage,
  stageLengths,
  unpackSamples,
  type VectorSet,
} from "./vector-set.js";

export const VECTORS_FORMAT = "qbc-vectors";
const VECTORS_VERSION = 1;
export const VECTORS_HEADER = "qbc_vectors.h";

/** The words of one case in cases.hex. */
const CASE_FIELDS = ["tx", "rx", "codewords", "codebook_at", "seeded", "seed", "noise_q23", "headroom", "instants"];
const INPUTS = ["cases", "codebook", "channel", "samples"] as const;

type Signals = Record<(typeof INPUTS)[number] | Stage, Uint32Array>;

export const VECTOR_FILES = [...[...INPUTS, ...STAGES].map((signal) => `${signal}.hex`), VECTORS_HEADER];

function joined(parts: Uint32Array[]): Uint32Array {
  const words = new Uint32Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}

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

export function vectorsHeader(set: VectorSet): string {
  const most = (of: (testCase: Case) => number): number =>
    set.cases.reduce((largest, testCase) => Math.max(largest, of(testCase)), 0);
  return `/* QBC conformance vectors. Each array runs through all the cases, as the .hex file of its name does. */
#ifndef QBC_VECTORS_H
#define QBC_VECTORS_H

#include <stdint.h>

#define QBC_VECTORS_VERSION ${VECTORS_VERSION}
#define QBC_VECTORS_COUNT ${set.cases.length}
#define QBC_VECTORS_MAX_TX ${most(({ codebook }) => codebook.tx)}
#define QBC_VECTORS_MAX_RX ${most(({ rx }) => rx)}
#define QBC_VECTORS_MAX_CODEBOOK_WORDS ${most(({ codebook }) => codebook.tx * codebook.size)}
#define QBC_VECTORS_MAX_INSTANTS ${most((testCase) => stageLengths(testCase).combined)}

/* The words of one case in qbc_vector_cases. */
enum { ${[...CASE_FIELDS, "words"].map((field) => `QBC_CASE_${field.toUpperCase()}`).join(", ")} };

${Object.entries(signalsOf(set))
  .map(([signal, words]) => cArray(`qbc_vector_${signal}`, words))
  .join("\n")}
#endif
`;
}

export function writeVectorSet(folder: string, set: VectorSet, seed: number, force = false): string[] {
  const signals = Object.entries(signalsOf(set));
  const files: FolderFiles = Object.fromEntries(signals.map(([signal, words]) => [`${signal}.hex`, hexLines(words)]));
  const manifest = {
    format: VECTORS_FORMAT,
    formatVersion: VECTORS_VERSION,
    generator: "qbc vectors write",
    seed,
    cases: set.cases.map(({ name }) => name),
    notExercised: set.notExercised,
    words: Object.fromEntries(signals.map(([signal, words]) => [signal, words.length])),
  };
  return writeFolder(folder, manifest, { ...files, [VECTORS_HEADER]: vectorsHeader(set) }, force);
}

/** The set is there to be read, and does not hold what it should. That fails a check. */
export class IncompleteSet extends Error {
  override name = "IncompleteSet";
}

/** Hands out a signal's words, case by case. */
function readSignal(
  folder: string,
  manifest: Manifest,
  signal: string,
): { words: Uint32Array; next(count: number): Uint32Array } {
  const path = join(folder, `${signal}.hex`);
  if (!statOf(path)) throw new IncompleteSet(`${path} is missing`);
  // Git on Windows may have changed the line ends.
  const bytes = Buffer.from(readBytes(path).toString().replaceAll("\r\n", "\n"));
  if (sha256(bytes) !== manifest.sha256[`${signal}.hex`])
    throw new IncompleteSet(`${path} does not match its checksum`);
  const words = Uint32Array.from(onFile(path, () => parseHex(bytes)));
  let at = 0;
  const next = (count: number): Uint32Array => {
    if (at + count > words.length) throw new IncompleteSet(`${path} ends early`);
    at += count;
    return words.subarray(at - count, at);
  };
  return { words, next };
}

export function readVectorSet(folder: string): VectorSet {
  if (!statOf(folder)?.isDirectory())
    throw new InputError(`${folder}: no such folder; make a set with qbc vectors write`);
  const manifest: (Manifest & { cases?: unknown; notExercised?: unknown }) | undefined = manifestIn(
    folder,
    VECTORS_FORMAT,
  );
  if (!manifest) throw new IncompleteSet(`${folder} has no ${MANIFEST} of a vector set`);
  if (manifest.formatVersion !== VECTORS_VERSION) {
    throw new InputError(
      `${folder} is a vector set of version ${manifest.formatVersion}, and this release reads ${VECTORS_VERSION}; upgrade qbc-wasm`,
    );
  }
  const [fields, codewords, channels, samples] = INPUTS.map((signal) => readSignal(folder, manifest, signal));
  const names = Array.isArray(manifest.cases) ? manifest.cases : [];
  if (names.length === 0) throw new IncompleteSet(`${folder} has no cases`);
  if (names.length * CASE_FIELDS.length !== fields.words.length)
    throw new IncompleteSet(`${MANIFEST} and cases.hex count different cases`);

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
      name: String(name),
      rx,
      codebook,
      noiseQ23,
      headroom,
      channel: unpackSamples(channels.next(rx * tx)),
      samples: unpackSamples(samples.next(rx * instants)),
    };
  });
  const stages = STAGES.map((stage) => readSignal(folder, manifest, stage));
  const expectedOf = (testCase: Case): CaseWords =>
    Object.fromEntries(STAGES.map((stage, s) => [stage, stages[s].next(stageLengths(testCase)[stage])])) as CaseWords;
  const notExercised = Array.isArray(manifest.notExercised) ? manifest.notExercised.map(String) : undefined;
  return { cases, expected: cases.map(expectedOf), notExercised };
}
