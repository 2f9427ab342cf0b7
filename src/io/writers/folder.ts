// Folders of generated files. A manifest lists their checksums, so a later run can tell its own files from the user's.

import { createHash } from "node:crypto";
import { accessSync, constants, mkdirSync, rmSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../../input-error.js";
import { type Chunks, onFile, readBytes, statOf, writeFiles } from "../files.js";

export const MANIFEST = "manifest.json";

/** A manifest is trusted only with names that stay inside its folder. */
const OWN_NAME = /^(\w+\/)?\w[\w.-]*$/;

export type FolderFiles = Record<string, string | Uint8Array>;

export interface ManifestFields {
  format: string;
  formatVersion: number;
}

export interface Manifest extends ManifestFields {
  sha256: Record<string, string>;
}

export function sha256(contents: string | Uint8Array): string {
  return createHash("sha256").update(contents).digest("hex");
}

/** The folder's manifest, if it has one of this format. */
export function manifestIn(folder: string, format: string): Manifest | undefined {
  const path = join(folder, MANIFEST);
  if (!statOf(path)?.isFile()) return undefined;
  const text = readBytes(path).toString();
  try {
    const manifest = JSON.parse(text);
    return manifest.format === format && manifest.sha256.constructor === Object ? manifest : undefined;
  } catch {
    return undefined;
  }
}

/** The files that an earlier run wrote and nobody has changed. */
function untouchedFiles(folder: string, format: string): string[] {
  const manifest = manifestIn(folder, format);
  if (!manifest) return [];
  const isUntouched = (name: string): boolean =>
    OWN_NAME.test(name) &&
    statOf(join(folder, name))?.isFile() === true &&
    sha256(readBytes(join(folder, name))) === manifest.sha256[name];
  return [MANIFEST, ...Object.keys(manifest.sha256).filter(isUntouched)];
}

/** Refuses a folder that cannot be written, or in which one of `names` is the user's own work. */
export function checkFolder(folder: string, format: string, names: string[], force = false): void {
  let nearest = resolve(folder);
  while (!statOf(nearest)) nearest = dirname(nearest);
  if (!statOf(nearest)?.isDirectory()) throw new InputError(`${folder}: it is a file; name a folder`);
  onFile(folder, () => accessSync(nearest, constants.W_OK));
  const ours = untouchedFiles(folder, format);
  for (const name of [...names, MANIFEST]) {
    const existing = statOf(join(folder, name));
    if (existing && !ours.includes(name) && !(force && existing.isFile())) {
      throw new InputError(
        `${join(folder, name)} is not as this command left it; choose another folder, or replace it with --force`,
      );
    }
  }
}

/** Returns the files of an earlier run that it removed, because this run has no use for them. */
export function writeFolder(folder: string, fields: ManifestFields, files: FolderFiles, force = false): string[] {
  checkFolder(folder, fields.format, Object.keys(files), force);
  const checksums = Object.fromEntries(Object.entries(files).map(([name, contents]) => [name, sha256(contents)]));
  const all: FolderFiles = { ...files, [MANIFEST]: `${JSON.stringify({ ...fields, sha256: checksums }, null, 2)}\n` };
  const stale = untouchedFiles(folder, fields.format).filter((name) => !(name in all));
  for (const name of Object.keys(all))
    onFile(folder, () => mkdirSync(dirname(join(folder, name)), { recursive: true }));
  writeFiles(Object.entries(all).map(([name, contents]): [string, Chunks] => [join(folder, name), [contents]]));
  for (const name of stale) rmSync(join(folder, name));
  return stale;
}
