// The folders that `qbc export` writes.

import { readdirSync, readFileSync } from "node:fs";
import { buildProduct } from "../build-products.js";
import { tableQ15 } from "../codebook/codebook.js";
import { makeCases } from "../conformance/cases.js";
import { VECTORS_HEADER, vectorsHeader } from "../conformance/vector-files.js";
import { modelledSet, packSamples, type VectorSet } from "../conformance/vector-set.js";
import { cArray, cString } from "../formats/c-source.js";
import type { FolderFiles, ManifestFields } from "../formats/folder.js";
import { bytesOf } from "../formats/results.js";
import { InputError } from "../input-error.js";
import { ABI_VERSION } from "../mobile/abi.js";
import { kernelBytes } from "../mobile/kernel.js";
import { codebookAnswers, type Deployment, decisionRecord, type KnownAnswer } from "./deployment.js";

export const EXPORT_FORMAT = "qbc-export";

/** As C source it is three times that, and compilers slow down. */
const MAX_C_CODEBOOK_BYTES = 2 ** 25;

/** The files that the build put in one folder of build/firmware. */
export function firmwareFiles(folder: "c" | "wasm" | "cortex-m4" | "reference", prefix = ""): FolderFiles {
  const url = buildProduct(`firmware/${folder}/`);
  return Object.fromEntries(readdirSync(url).map((name) => [prefix + name, readFileSync(new URL(name, url))]));
}

export function exportManifest({
  codebook,
  rx,
  storage,
  workspaceBytes,
}: Deployment): ManifestFields & Record<string, unknown> {
  const { name, tx, size, seed } = codebook;
  return {
    format: EXPORT_FORMAT,
    formatVersion: 1,
    abiVersion: ABI_VERSION,
    codebook: name,
    tx,
    rx,
    codewords: size,
    seed,
    storage,
    workspaceBytes,
  };
}

function selfTestSet({ codebook: { tx }, rx }: Deployment): VectorSet {
  return modelledSet(makeCases({ seed: 1, randomCases: 8, shape: { tx, rx } }));
}

export function answersInC(prefix: string, answers: KnownAnswer[]): string {
  return [
    cArray(`${prefix}_channels`, Uint32Array.from(answers.flatMap(({ channel }) => channel))),
    cArray(
      `${prefix}_noises`,
      Uint32Array.from(answers, ({ noiseQ23 }) => noiseQ23),
    ),
    cArray(`${prefix}_decisions`, Uint32Array.from(answers.flatMap(({ decision }) => decision))),
  ].join("\n");
}

function configHeader({ codebook, rx, workspaceBytes }: Deployment, boundsChecks: boolean): string {
  return `/* The choices of this export. */
#ifndef QBC_CONFIG_H
#define QBC_CONFIG_H

#define QBC_TX ${codebook.tx}
#define QBC_RX ${rx}
#define QBC_CODEWORDS ${codebook.size}
#define QBC_CODEBOOK_NAME ${cString(codebook.name)}
#define QBC_WORKSPACE_BYTES ${workspaceBytes}

#ifndef QBC_BOUNDS_CHECKS
#define QBC_BOUNDS_CHECKS ${Number(boundsChecks)}
#endif

#endif
`;
}

function codebookSource({ codebook, codewords, index }: Deployment): string {
  if (codewords.byteLength > MAX_C_CODEBOOK_BYTES) {
    throw new InputError(
      `codebook ${codebook.name} is over 32 MiB, too large for C source; use a seeded one with --storage generated`,
    );
  }
  const parts = Object.entries({ codewords, cone_index: index });
  const arrays = parts.filter(([, words]) => words.length > 0).map(([name, words]) => `${cArray(name, words)}\n`);
  const addresses = parts.map(([name, words]) => (words.length > 0 ? name : "NULL"));
  return `/* The exported codebook, in the kernel's order. */
#include "qbc.h"

${arrays.join("")}const qbc_codebook qbc_exported_codebook = {QBC_TX, QBC_CODEWORDS, ${codebook.seed ?? 0}u, ${addresses.join(", ")}, ${index.byteLength}};
`;
}

export function exportC(deployment: Deployment, boundsChecks: boolean, vectors = selfTestSet(deployment)): FolderFiles {
  return {
    ...firmwareFiles("c"),
    ...firmwareFiles("reference", "reference/"),
    "qbc_config.h": configHeader(deployment, boundsChecks),
    "qbc_codebook.c": codebookSource(deployment),
    "qbc_codebook_vectors.h": `/* What the WebAssembly kernel decides with the exported codebook. */\n${answersInC("qbc_codebook", codebookAnswers(deployment))}`,
    [VECTORS_HEADER]: vectorsHeader(vectors),
  };
}

export function exportWasm(deployment: Deployment): FolderFiles {
  const { cases, expected } = selfTestSet(deployment);
  const vectors = cases.map(({ name, rx, codebook, channel, noiseQ23, samples, headroom }, i) => ({
    name,
    tx: codebook.tx,
    rx,
    codewords: [...packSamples(tableQ15(codebook))],
    channel: [...packSamples(channel)],
    noiseQ23,
    decision: decisionRecord(expected[i]),
    samples: [...packSamples(samples)],
    headroom,
    combined: [...expected[i].combined],
    saturated: expected[i].saturated[0],
  }));
  const images = Object.entries({ "codebook.bin": deployment.codewords, "index.bin": deployment.index });
  return {
    ...firmwareFiles("wasm"),
    "qbc.wasm": kernelBytes("scalar"),
    "qbc.simd.wasm": kernelBytes("simd"),
    ...Object.fromEntries(
      images.filter(([, words]) => words.length > 0).map(([name, words]) => [name, bytesOf(words)]),
    ),
    "self-test.json": JSON.stringify({ cases: vectors, codebookCases: codebookAnswers(deployment) }),
  };
}
