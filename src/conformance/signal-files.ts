// A vector set of any kind on disk. Each signal is one list of 32-bit words that runs through all the cases.

import { join } from "node:path";
import { onFile, readBytes, statOf } from "../formats/files.js";
import { MANIFEST, type Manifest, manifestIn, sha256, writeFolder } from "../formats/folder.js";
import { hexLines, parseHex } from "../formats/hex.js";
import { cArray } from "../formats/writers/c-source.js";
import { InputError } from "../input-error.js";

const VECTORS_VERSION = 1;
export const VECTORS_HEADER = "qbc_vectors.h";

export type Signals = Record<string, Uint32Array>;

export interface SignalSet {
  format: string;
  /** Of the cases. */
  names: string[];
  /** The words of one case in the signal `cases`. */
  caseFields: string[];
  signals: Signals;
  /** Sizes by which a C program can lay out its buffers. */
  limits?: Record<string, number>;
  notExercised?: string[];
}

export function joined(parts: Uint32Array[]): Uint32Array {
  const words = new Uint32Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    words.set(part, at);
    at += part.length;
  }
  return words;
}

export function signalFileNames(signals: string[]): string[] {
  return [...signals.map((signal) => `${signal}.hex`), VECTORS_HEADER];
}

export function signalsHeader({ names, caseFields, signals, limits }: SignalSet): string {
  const macros = Object.entries({ VERSION: VECTORS_VERSION, COUNT: names.length, ...limits });
  return `/* QBC conformance vectors. Each array runs through all the cases, as the .hex file of its name does. */
#ifndef QBC_VECTORS_H
#define QBC_VECTORS_H

#include <stdint.h>

${macros.map(([name, value]) => `#define QBC_VECTORS_${name} ${value}`).join("\n")}

/* The words of one case in qbc_vector_cases. */
enum { ${[...caseFields, "words"].map((field) => `QBC_CASE_${field.toUpperCase()}`).join(", ")} };

${Object.entries(signals)
  .map(([signal, words]) => cArray(`qbc_vector_${signal}`, words))
  .join("\n")}
#endif
`;
}

/** Returns the files of an earlier set that it removed. */
export function writeSignals(folder: string, set: SignalSet, seed: number, force = false): string[] {
  const signals = Object.entries(set.signals);
  const files = Object.fromEntries(signals.map(([signal, words]) => [`${signal}.hex`, hexLines(words)]));
  const manifest = {
    format: set.format,
    formatVersion: VECTORS_VERSION,
    generator: "qbc vectors write",
    seed,
    cases: set.names,
    notExercised: set.notExercised,
    words: Object.fromEntries(signals.map(([signal, words]) => [signal, words.length])),
  };
  return writeFolder(folder, manifest, { ...files, [VECTORS_HEADER]: signalsHeader(set) }, force);
}

/** The set is there to be read, and does not hold what it should. That fails a check. */
export class IncompleteSet extends Error {
  override name = "IncompleteSet";
}

/** Hands out a signal's words, case by case. */
interface SignalReader {
  words: Uint32Array;
  next(count: number): Uint32Array;
}

function readSignal(folder: string, manifest: Manifest, signal: string): SignalReader {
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

export function openSignals(
  folder: string,
  format: string,
  caseWords: number,
): Pick<SignalSet, "names" | "notExercised"> & { signal(name: string): SignalReader } {
  if (!statOf(folder)?.isDirectory())
    throw new InputError(`${folder}: no such folder; make a set with qbc vectors write`);
  const manifest: (Manifest & { cases?: unknown; notExercised?: unknown }) | undefined = manifestIn(folder, format);
  if (!manifest) throw new IncompleteSet(`${folder} has no ${MANIFEST} of a vector set`);
  if (manifest.formatVersion !== VECTORS_VERSION) {
    throw new InputError(
      `${folder} is a vector set of version ${manifest.formatVersion}, and this release reads ${VECTORS_VERSION}; upgrade qbc-wasm`,
    );
  }
  const signal = (name: string): SignalReader => readSignal(folder, manifest, name);
  const names = Array.isArray(manifest.cases) ? manifest.cases.map(String) : [];
  if (names.length === 0) throw new IncompleteSet(`${folder} has no cases`);
  if (names.length * caseWords !== signal("cases").words.length)
    throw new IncompleteSet(`${MANIFEST} and cases.hex count different cases`);
  return {
    names,
    notExercised: Array.isArray(manifest.notExercised) ? manifest.notExercised.map(String) : undefined,
    signal,
  };
}
