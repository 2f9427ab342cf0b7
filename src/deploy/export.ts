// What the folders of `qbc export` have in common, and the one with the WebAssembly modules.

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { buildProduct } from "../build-products.js";
import { tableQ15 } from "../codebook/codebook.js";
import { InputError } from "../input-error.js";
import { type FolderFiles, type ManifestFields, manifestIn } from "../io/writers/folder.js";
import { bytesOf } from "../io/writers/results.js";
import { ABI_VERSION, PAGE_BYTES } from "../kernel/abi.js";
import { packSamples } from "../math/q15.js";
import type { Build } from "../mobile/kernel.js";
import { kernelBytes } from "../mobile/kernel.js";
import type { Case } from "../schemes/listed/vectors/cases.js";
import { FLAT_SET } from "../schemes/listed/vectors/kind.js";
import { makeSet, type VectorSet } from "../verify/vectors/pipeline.js";
import { type Deployment, subbandSizes } from "./deployment.js";
import { firmwareOf } from "./firmwares.js";
import { withInitialPages, withOnly, withStandIns } from "./profile/wasm-sections.js";
import { decisionRecord } from "./self-test/answers.js";
import { moduleScripts } from "./self-test/module.js";
import { firmwareFiles } from "./templates.js";

const EXPORT_FORMAT = "qbc-export";
export const EXPORT_KINDS = ["c", "wasm", "web"] as const;
export type ExportKind = (typeof EXPORT_KINDS)[number];

/** A file that only an export of that kind has. */
const MAIN_FILES: Record<ExportKind, RegExp> = { c: /^\w+\.c$/, wasm: /^qbc\.wasm$/, web: /^index\.html$/ };

/** Refuses a folder that holds an export of another kind, which writing would delete. */
export function checkExportFolder(folder: string, kind: ExportKind, force = false): void {
  const earlier = Object.keys(manifestIn(folder, EXPORT_FORMAT)?.sha256 ?? {});
  const other = EXPORT_KINDS.find(
    (candidate) => candidate !== kind && earlier.some((file) => MAIN_FILES[candidate].test(file)),
  );
  if (other && !force)
    throw new InputError(
      `${folder} holds a --format ${other} export, which this would delete; choose another folder, or give --force`,
    );
}

/** A user may have written a CMake or a Python file for an export that had none. The C does not depend on those. */
export function usersOwnFiles(folder: string, files: FolderFiles): string[] {
  const earlier = manifestIn(folder, EXPORT_FORMAT)?.sha256 ?? {};
  const isOwn = (name: string): boolean => !(name in earlier) && existsSync(join(folder, name));
  return Object.keys(files).filter((name) => /^CMakeLists|\.py$/.test(name) && isOwn(name));
}

/** A module's first memory has this much for the caller's channels and samples, besides codebook and workspace. */
const CALLER_BYTES = 2 ** 15;

export function exportManifest(deployment: Deployment): ManifestFields & Record<string, unknown> {
  const { scheme, codebook, rx, storage, workspaceBytes } = deployment;
  const memory = { storage, workspaceBytes, ...subbandSizes(deployment) };
  return {
    format: EXPORT_FORMAT,
    formatVersion: 1,
    abiVersion: ABI_VERSION,
    codebook: codebook.name,
    tx: codebook.tx,
    rx,
    ...scheme.facts,
    ...scheme.options,
    ...memory,
  };
}

export function selfTestSet({ codebook: { tx }, rx }: Deployment): VectorSet<Case> {
  return makeSet(FLAT_SET, { seed: 1, randomCases: 8, shape: { tx, rx } });
}

/** What a device calls with any codebook. */
const COMMON_CALLS =
  "abi_version subband_bytes subband_workspace_bytes subband_begin subband_add weights combine combine_grid"
    .split(" ")
    .map((name) => `qbc_${name}`);

/** In the order in which qbc_trace writes them. */
const TRACED_STAGES = ["shifts", "kept", "basis", "factor", "metric", "solution"];

const PREDICTOR_CALLS = ["_bytes", "_workspace_bytes", "_begin", "_add", "_fit"]
  .map((name) => `qbc_predictor${name}`)
  .concat("qbc_predict");

function minimalModule(whole: Uint8Array, build: Build, calls: string[], standIns: Record<string, string>): Uint8Array {
  const reach: Record<string, number[]> = JSON.parse(readFileSync(buildProduct("firmware/reach.json"), "utf8"))[build];
  const names = [...COMMON_CALLS, ...calls];
  return withOnly(
    whole,
    ["memory", ...names],
    names.flatMap((name) => reach[standIns[name] ?? name]),
  );
}

/**
 * With `minimal`, the modules have only the calls that the deployment's codebook needs, and the predictor's with
 * `predict`.
 */
export function exportWasm(
  deployment: Deployment,
  { minimal, predict }: { minimal?: boolean; predict?: boolean } = {},
): FolderFiles {
  const firmware = firmwareOf(deployment.scheme);
  const calls = [...firmware.calls, ...(predict ? PREDICTOR_CALLS : [])];
  const standIns = firmware.standIns?.(deployment.scheme) ?? {};
  const moduleOf = (build: Build): Uint8Array => {
    const whole = withStandIns(kernelBytes(build), standIns);
    return minimal ? minimalModule(whole, build, calls, standIns) : whole;
  };
  const { cases, expected } = selfTestSet(deployment);
  const vectors = cases.map(({ name, rx, codebook, channel, noiseQ23, samples, headroom }, i) => ({
    name,
    tx: codebook.tx,
    rx,
    codewords: [...packSamples(tableQ15(codebook))],
    channel: [...packSamples(channel)],
    noiseQ23,
    decision: decisionRecord(expected[i]),
    trace: TRACED_STAGES.flatMap((stage) => [...expected[i][stage]]),
    samples: [...packSamples(samples)],
    headroom,
    combined: [...expected[i].combined],
    saturated: expected[i].saturated[0],
  }));
  // Some runtimes, such as wasm3, give their host no way to grow a module's memory.
  const { subbandBytes, subbandWorkspaceBytes } = subbandSizes(deployment);
  const held =
    deployment.codewords.byteLength +
    deployment.tree.byteLength +
    subbandBytes +
    Math.max(subbandWorkspaceBytes, deployment.mobile.subbandMemory().workspaceBytes);
  const pages = Math.ceil((held + CALLER_BYTES) / PAGE_BYTES);
  const names = WebAssembly.Module.exports(new WebAssembly.Module(moduleOf("scalar").slice())).map(({ name }) => name);
  const images = Object.entries({ "codebook.bin": deployment.codewords, "index.bin": deployment.tree });
  return {
    ...firmwareFiles("wasm"),
    "qbc.wasm": withInitialPages(moduleOf("scalar"), pages),
    "qbc.simd.wasm": withInitialPages(moduleOf("simd"), pages),
    ...Object.fromEntries(
      images.filter(([, words]) => words.length > 0).map(([name, words]) => [name, bytesOf(words)]),
    ),
    "self-test.json": JSON.stringify({ scripts: moduleScripts(deployment, names), cases: vectors }),
  };
}
