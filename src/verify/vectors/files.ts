// A vector set on disk: a .hex file for each signal, the same words as a C header, and a manifest.

import { join } from "node:path";
import { InputError } from "../../input-error.js";
import { onFile, readBytes, statOf } from "../../io/files.js";
import { hexLines, parseHex } from "../../io/hex.js";
import { cArray } from "../../io/writers/c-source.js";
import { checkFolder, MANIFEST, type Manifest, manifestIn, sha256, writeFolder } from "../../io/writers/folder.js";
import { AT_THRESHOLD } from "../../schemes/listed/vectors/cases.js";
import { KINDS } from "./kinds/kinds.js";
import {
  IncompleteSet,
  type Kind,
  setOfSignals,
  signalNames,
  signalsOf,
  type VectorSet,
  withoutStages,
} from "./pipeline.js";

const VECTORS_VERSION = 1;
export const VECTORS_HEADER = "qbc_vectors.h";

/** Refuses, before any work, a folder that holds a user's own files of these names. */
export function checkSetFolder(folder: string, kind: Kind, force?: boolean): void {
  checkFolder(folder, kind.format, [...signalNames(kind).map((signal) => `${signal}.hex`), VECTORS_HEADER], force);
}

export function vectorsHeader(set: VectorSet, { signals } = signalsOf(set)): string {
  const macros: Record<string, number> = { VERSION: VECTORS_VERSION, COUNT: set.cases.length };
  for (const [name, size] of set.cases.flatMap((testCase) => Object.entries(set.kind.limits?.(testCase) ?? {})))
    macros[name] = Math.max(macros[name] ?? 0, size);
  return `/* QBC conformance vectors. Each array runs through all the cases, as the .hex file of its name does. */
#ifndef QBC_VECTORS_H
#define QBC_VECTORS_H

#include <stdint.h>

${Object.entries(macros)
  .map(([name, value]) => `#define QBC_VECTORS_${name} ${value}`)
  .join("\n")}

/* The words of one case in qbc_vector_cases. */
enum { ${[...set.kind.fields, "words"].map((field) => `QBC_CASE_${field.toUpperCase()}`).join(", ")} };

${Object.entries(signals)
  .map(([signal, words]) => cArray(`qbc_vector_${signal}`, words))
  .join("\n")}
#endif
`;
}

/** Returns the files of an earlier set that it removed. */
export function writeSet(folder: string, set: VectorSet, seed: number, force = false): string[] {
  const plain = signalsOf(set);
  const signals = Object.entries(plain.signals);
  const files = Object.fromEntries(signals.map(([signal, words]) => [`${signal}.hex`, hexLines(words)]));
  const manifest = {
    format: set.kind.format,
    formatVersion: VECTORS_VERSION,
    generator: "qbc vectors write",
    seed,
    cases: plain.names,
    exempt: plain.exempt,
    notExercised: set.notExercised,
    words: Object.fromEntries(signals.map(([signal, words]) => [signal, words.length])),
  };
  return writeFolder(folder, manifest, { ...files, [VECTORS_HEADER]: vectorsHeader(set, plain) }, force);
}

function readSignal(folder: string, manifest: Manifest, signal: string): Uint32Array {
  const path = join(folder, `${signal}.hex`);
  if (!statOf(path)) throw new IncompleteSet(`${path} is missing`);
  // Git on Windows may have changed the line ends.
  const bytes = Buffer.from(readBytes(path).toString().replaceAll("\r\n", "\n"));
  if (sha256(bytes) !== manifest.sha256[`${signal}.hex`])
    throw new IncompleteSet(`${path} does not match its checksum`);
  return Uint32Array.from(onFile(path, () => parseHex(bytes)));
}

/** A manifest without `exempt` is from a release that knew those cases by their names. */
function exemptByName(name: string): string[] | undefined {
  if (name.startsWith("a row that is just")) return AT_THRESHOLD;
  return name === "a weight that one LSB of the solution decides" ? ["weights"] : undefined;
}

export function readSet(folder: string): VectorSet {
  if (!statOf(folder)?.isDirectory())
    throw new InputError(`${folder}: no such folder; make a set with qbc vectors write`);
  const kind = Object.values(KINDS).find(({ format }) => manifestIn(folder, format));
  const manifest:
    | (Manifest & { cases?: unknown; exempt?: Record<number, unknown>; notExercised?: unknown })
    | undefined = kind && manifestIn(folder, kind.format);
  if (!kind || !manifest) throw new IncompleteSet(`${folder} has no ${MANIFEST} of a vector set`);
  if (manifest.formatVersion !== VECTORS_VERSION) {
    throw new InputError(
      `${folder} is a vector set of version ${manifest.formatVersion}, and this release reads ${VECTORS_VERSION}; upgrade qbc-wasm`,
    );
  }
  const texts = (list: unknown): string[] | undefined => (Array.isArray(list) ? list.map(String) : undefined);
  const names = texts(manifest.cases) ?? [];
  if (names.length === 0) throw new IncompleteSet(`${folder} has no cases`);
  const written = withoutStages(kind, kind.optional?.filter((stage) => !(`${stage}.hex` in manifest.sha256)) ?? []);
  return setOfSignals(written, {
    names,
    exempt: names.map((name, i) => (manifest.exempt ? texts(manifest.exempt[i]) : exemptByName(name))),
    notExercised: texts(manifest.notExercised),
    signals: Object.fromEntries(signalNames(written).map((signal) => [signal, readSignal(folder, manifest, signal)])),
  });
}
