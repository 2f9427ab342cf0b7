// A temporary folder, and the programs that run in it. Neither outlives the command, however that ends.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";
import { InputError } from "../../input-error.js";
import { causeOf } from "../../io/files.js";
import type { FolderFiles } from "../../io/writers/folder.js";

const TIMEOUT_MS = 600_000;
/** A helper writes only a few files. */
const MOST_REMOVALS = 100;
const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

function noRoom(cause: string): InputError {
  return new InputError(`temporary files cannot be written in ${tmpdir()}: ${cause}, or set TMPDIR to another folder`);
}

function writing<Result>(write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    throw noRoom(causeOf(error as NodeJS.ErrnoException));
  }
}

export class Scratch {
  private readonly root = writing(() => mkdtempSync(join(tmpdir(), "qbc-")));
  private readonly running = new Set<ChildProcess>();

  /** A new folder with these files. */
  folderWith(files: FolderFiles): string {
    return writing(() => {
      const folder = mkdtempSync(join(this.root, "part-"));
      for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
      return folder;
    });
  }

  /** Gives what the command printed. With `onLine`, each line of that goes there instead. */
  async run(folder: string, command: string, args: string[], onLine?: (line: string) => void): Promise<string> {
    // A compiler's own temporary files then go with ours.
    const env = { ...process.env, TMPDIR: this.root, LC_ALL: "C" };
    const child = spawn(command, args, { cwd: folder, env, timeout: TIMEOUT_MS, stdio: ["ignore", "pipe", "pipe"] });
    this.running.add(child);
    let text = "";
    const drain = async (stream: Readable): Promise<void> => {
      for await (const chunk of stream.setEncoding("latin1")) {
        text += chunk;
        if (!onLine) continue;
        const lines = text.split("\n");
        text = lines.pop() ?? "";
        lines.forEach(onLine);
      }
    };
    try {
      const [[status]] = await Promise.all([once(child, "close"), drain(child.stdout), drain(child.stderr)]);
      if (child.killed)
        throw new InputError(`${command} did not finish in ten minutes; use fewer trials or a smaller codebook`);
      if (status === 0) return text;
      if (/No space left on device|Disk quota exceeded/.test(text)) throw noRoom("the disk is full; make room");
      throw new Error(`${command} failed: ${text.slice(-2000)}`);
    } finally {
      child.kill("SIGKILL");
      this.running.delete(child);
    }
  }

  remove(): void {
    for (const child of this.running) child.kill("SIGKILL");
    // A compiler's helper outlives it, and may add a file meanwhile. Node's own retries do not list the folder again.
    for (let attempt = 1; ; attempt++) {
      try {
        rmSync(this.root, { recursive: true, force: true });
        return;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "ENOTEMPTY" || attempt === MOST_REMOVALS) throw error;
      }
    }
  }
}

export async function withScratch<Result>(use: (scratch: Scratch) => Promise<Result>): Promise<Result> {
  // The listeners come first, so that no signal finds a folder and none of them.
  let scratch: Scratch | undefined;
  const remove = (): void => scratch?.remove();
  const stop = (signal: NodeJS.Signals): void => {
    remove();
    // With no listener left, the signal ends the process as it would have.
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  process.once("exit", remove);
  try {
    scratch = new Scratch();
    return await use(scratch);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    process.off("exit", remove);
    remove();
  }
}
