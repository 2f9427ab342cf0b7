// Reading with a size limit, and writing that leaves either the whole new file or the old one.

import { randomUUID } from "node:crypto";
import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { InputError } from "../input-error.js";
import { checkSize } from "./array.js";

export type Chunks = Iterable<string | Uint8Array>;

const CAUSES: Record<string, string> = {
  ENOENT: "no such file or folder; check the path",
  ENOTDIR: "a part of the path is not a folder; check the path",
  EEXIST: "it is a file; name a folder",
  EISDIR: "it is a folder; name a file",
  EACCES: "permission denied; choose another path",
  EROFS: "the file system is read-only; choose another path",
  ENOSPC: "the disk is full; make room",
};

export function causeOf({ code = "", message }: NodeJS.ErrnoException): string {
  return CAUSES[code] ?? message;
}

/** Puts the path in front of a refusal, and turns a system error into one. */
function aboutFile(path: string, error: unknown): unknown {
  if (error instanceof InputError) return new InputError(`${path}: ${error.message}`);
  const { code, syscall } = error as NodeJS.ErrnoException;
  return code && syscall ? new InputError(`${path}: ${causeOf(error as Error)}`) : error;
}

export function onFile<Result>(path: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw aboutFile(path, error);
  }
}

export function readBytes(path: string): Buffer<ArrayBuffer> {
  return onFile(path, () => {
    const stats = statSync(path);
    if (stats.isCharacterDevice()) throw new InputError("it is a device; name a file");
    checkSize("the file", stats.size);
    return readFileSync(path);
  });
}

export async function withFileBytes<Result>(
  path: string,
  parse: (bytes: Buffer<ArrayBuffer>) => Promise<Result>,
): Promise<Result> {
  return parse(readBytes(path)).catch((error: unknown) => {
    throw aboutFile(path, error);
  });
}

export function statOf(path: string): Stats | undefined {
  return onFile(path, () => statSync(path, { throwIfNoEntry: false }));
}

/** Refuses, before any work is done, an output that cannot be written or that is one of the inputs. */
export function checkOutput(path: string, inputs: (string | undefined)[] = []): void {
  onFile(dirname(path), () => accessSync(dirname(path), constants.W_OK));
  const existing = statOf(path);
  if (!existing) return;
  if (!existing.isFile()) throw new InputError(`${path}: it is not a plain file; name one`);
  const isSame = (other?: Stats): boolean => other?.ino === existing.ino && other.dev === existing.dev;
  if (inputs.some((input) => input !== undefined && isSame(statOf(input)))) {
    throw new InputError(`${path}: the output would replace an input; choose another name`);
  }
}

/** Writes every file beside its place, and only then moves them in. */
export function writeFiles(files: Iterable<[path: string, chunks: Chunks]>): void {
  const moves: [string, string][] = [];
  try {
    for (const [path, chunks] of files) {
      const existing = statOf(path);
      onFile(path, () => {
        const target = existing ? realpathSync(path) : path;
        const draft = join(dirname(target), `.${basename(target).slice(0, 64)}.${randomUUID()}`);
        const descriptor = openSync(draft, "wx");
        moves.push([draft, target]);
        try {
          for (const chunk of chunks) writeFileSync(descriptor, chunk);
        } finally {
          closeSync(descriptor);
        }
        if (existing) chmodSync(draft, existing.mode);
      });
    }
    for (const [draft, target] of moves) onFile(target, () => renameSync(draft, target));
  } finally {
    for (const [draft] of moves) rmSync(draft, { force: true });
  }
}

export function writeFile(path: string, chunks: Chunks): void {
  writeFiles([[path, chunks]]);
}

/** A free name beside `path` for the results of an interrupted run, such as rates.partial.csv. */
export function partialPath(path: string, extension = extname(path)): string {
  const stem = path.slice(0, path.length - extension.length);
  for (let copy = 1; ; copy++) {
    const candidate = `${stem}.partial${copy > 1 ? `-${copy}` : ""}${extension}`;
    if (!statOf(candidate)) return candidate;
  }
}
