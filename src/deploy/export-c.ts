// The folder of C sources that `qbc export` writes.

import { InputError } from "../input-error.js";
import { codebookId } from "../io/codebook-id.js";
import { cArray, cString } from "../io/writers/c-source.js";
import type { FolderFiles } from "../io/writers/folder.js";
import { sha256 } from "../io/writers/folder.js";
import { VECTORS_HEADER, vectorsHeader } from "../verify/vectors/files.js";
import type { VectorSet } from "../verify/vectors/pipeline.js";
import { type Deployment, subbandSizes } from "./deployment.js";
import { selfTestSet } from "./export.js";
import { firmwareOf } from "./firmwares.js";
import { selfTestHeaders } from "./self-test/c.js";
import { firmwareFiles } from "./templates.js";

export interface COptions {
  boundsChecks: boolean;
  /** Takes the place of "qbc" in every file name, function, type and macro. */
  name?: string;
  /** For the self-test, instead of the export's own. */
  vectors?: VectorSet;
}

/** As C source it is three times that, and compilers slow down. */
const MAX_C_CODEBOOK_BYTES = 2 ** 25;

function configHeader(deployment: Deployment, boundsChecks: boolean): string {
  const { scheme, codebook, rx, workspaceBytes } = deployment;
  const { subbandBytes, subbandWorkspaceBytes } = subbandSizes(deployment);
  const [empty, one] = [0, 1].map((count) => deployment.mobile.kernel.call("qbc_batch_bytes", codebook.tx, rx, count));
  const firmware = firmwareOf(scheme);
  const own = firmware.macros(scheme);
  const macros = {
    TX: codebook.tx,
    RX: rx,
    ...own,
    CODEBOOK_TYPE: firmware.cType,
    CODEBOOK_NAME: cString(codebook.name),
    EXPORT_ID: `"${sha256(Buffer.from(JSON.stringify([codebookId(scheme), own, rx]))).slice(0, 16)}"`,
    WORKSPACE_BYTES: workspaceBytes,
    SUBBAND_BYTES: subbandBytes,
    SUBBAND_WORKSPACE_BYTES: subbandWorkspaceBytes,
    "BATCH_BYTES(count)": `(${empty} + ${one - empty} * (count))`,
  };
  return `/* The choices of this export. */
#ifndef QBC_CONFIG_H
#define QBC_CONFIG_H

${Object.entries(macros)
  .map(([name, value]) => `#define QBC_${name} ${value}`)
  .join("\n")}

#ifndef QBC_BOUNDS_CHECKS
#define QBC_BOUNDS_CHECKS ${Number(boundsChecks)}
#endif

#endif
`;
}

function codebookSource(deployment: Deployment): string {
  const { scheme, codebook, codewords, tree } = deployment;
  if (codewords.byteLength > MAX_C_CODEBOOK_BYTES) {
    throw new InputError(
      `codebook ${codebook.name} is over 32 MiB, too large for C source; use a seeded one with --storage generated`,
    );
  }
  const parts = Object.entries({ codewords, tree });
  const arrays = parts.filter(([, words]) => words.length > 0).map(([name, words]) => `${cArray(name, words)}\n`);
  const [codewordsAt, treeAt] = parts.map(([name, words]) => (words.length > 0 ? name : "NULL"));
  const { cType, cFields } = firmwareOf(scheme);
  const definition = `${cType} qbc_exported_codebook = {${cFields(deployment, codewordsAt, treeAt).join(", ")}}`;
  return `/* The exported codebook, in the kernel's order. */\n#include "qbc.h"\n\n${arrays.join("")}const ${definition};\n`;
}

/** The export's NAME.h would hide these from its own sources, which include them or a header that does. */
const SYSTEM_HEADERS = `alloca arm_acle arm_neon emmintrin endian features limits mm_malloc mmintrin newlib pmmintrin
  smmintrin stdarg stddef stdint stdio stdlib string strings syslimits tmmintrin xmmintrin`.split(/\s+/);

/** Its NAME.py would hide these from itself. */
const PYTHON_MODULES = "ctypes dataclasses functools numbers numpy pathlib typing warnings".split(" ");

function checkName(name: string): void {
  // The translated kernel's own functions begin with "kernel_".
  if (!/^[a-z][a-z0-9_]{0,30}$/.test(name) || /^kernel(_qbc)?$/.test(name))
    throw new InputError('--name must be a short C identifier in lower case, such as uplink2, and not "kernel"');
  const hidden = SYSTEM_HEADERS.includes(name) ? `${name}.h` : PYTHON_MODULES.includes(name) && `${name}.py`;
  if (hidden) throw new InputError(`--name ${name} would write a ${hidden} that hides the system's; choose another`);
}

function renamed(files: FolderFiles, name: string): FolderFiles {
  checkName(name);
  // A codebook's name is the user's text, and stays as it is. So do the names of the package and its commands.
  const rename = (text: string): string =>
    text.replace(
      /(?<=_CODEBOOK_NAME )".*"|\bQBC(?=_)|\bqbc(?=_|\b)(?!-wasm| (?:export|profile|combine|predict)\b)/g,
      (found) => ({ qbc: name, QBC: name.toUpperCase() })[found] ?? found,
    );
  return Object.fromEntries(
    Object.entries(files).map(([file, contents]) => [rename(file), rename(contents.toString())]),
  );
}

/** The files that change with the codebook. Programs for many codebooks can share the others. */
export function codebookFiles(deployment: Deployment, boundsChecks: boolean): FolderFiles {
  return {
    "qbc_config.h": configHeader(deployment, boundsChecks),
    "qbc_scheme.h": firmwareOf(deployment.scheme).header(),
    "qbc_codebook.c": codebookSource(deployment),
  };
}

export function exportC(deployment: Deployment, { boundsChecks, name = "qbc", vectors }: COptions): FolderFiles {
  const files = {
    ...firmwareFiles("c"),
    ...codebookFiles(deployment, boundsChecks),
    ...selfTestHeaders(deployment),
    [VECTORS_HEADER]: vectorsHeader(vectors ?? selfTestSet(deployment)),
  };
  return { ...renamed(files, name), ...firmwareFiles("reference", "reference/") };
}
