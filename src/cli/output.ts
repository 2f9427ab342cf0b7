// Results go to stdout; notes and progress to stderr.

import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { duration } from "./views/text.js";

export const EXIT = { failedCheck: 1, badInput: 2, internalError: 70, interrupted: 130 } as const;

/** A name from a file must not start a new line or steer the terminal. */
export function oneLine(text: string): string {
  return text
    .trim()
    .replace(/\s*\n\s*/g, " ")
    .replace(/\p{Cc}/gu, "?");
}

export function note(text: string): void {
  process.stderr.write(`${oneLine(text)}\n`);
}

/** For what may be wrong, but does not stop the command. The text names the fix. */
export function warn(text: string): void {
  note(`warning: ${text}`);
}

export async function printChunks(chunks: Iterable<string>): Promise<void> {
  for (const chunk of chunks) if (!process.stdout.write(chunk)) await once(process.stdout, "drain");
}

export interface JsonOption {
  json?: boolean;
}

/** The document with --json, or else the paragraphs. */
export function print({ json }: JsonOption, document: object, paragraphs: () => string[]): void {
  process.stdout.write(
    `${json ? JSON.stringify({ formatVersion: 1, ...document }, null, 2) : paragraphs().join("\n\n")}\n`,
  );
}

export function failUnless(passed: boolean): void {
  if (!passed) process.exitCode = EXIT.failedCheck;
}

/** Piped, a run says nothing for this long, and then how long it will take. It says so again at ever longer gaps. */
const QUIET_SECONDS = 5;

/** Shows how far `work` is: as a percentage on a terminal, and otherwise as a rare line with an estimate. */
export async function withProgress<Result>(
  label: string,
  work: (onProgress: (share: number) => void) => Result | Promise<Result>,
): Promise<Result> {
  const start = performance.now();
  let first: { seconds: number; share: number } | undefined;
  let shown = -1;
  let nextNote = QUIET_SECONDS;
  try {
    return await work((share) => {
      const seconds = (performance.now() - start) / 1000;
      const percent = Math.floor(100 * share);
      // What came before the first report was preparation, and says nothing of the pace.
      first ??= { seconds, share };
      const spent = seconds - first.seconds;
      const done = share - first.share;
      const isKnown = spent > 1 && done > 0;
      const left = (): string => `about ${duration((spent * (1 - share)) / done)} left`;
      if (process.stderr.isTTY) {
        if (percent !== shown) process.stderr.write(`\r${label} ${percent} %${isKnown ? `, ${left()}` : ""}\x1b[K`);
        shown = percent;
      } else if (seconds >= nextNote && isKnown) {
        note(`${label}: ${percent} %, ${left()}`);
        nextNote = 4 * seconds;
      }
    });
  } finally {
    if (shown >= 0) process.stderr.write("\r\x1b[K");
  }
}

const STOP_SIGNALS = { SIGINT: EXIT.interrupted, SIGTERM: 143, SIGHUP: 129 };

/** Lets a write finish before Ctrl-C or a kill ends the command, so that no draft is left behind. */
export async function holdingInterrupts<Result>(write: () => Result): Promise<Result> {
  const handlers = Object.entries(STOP_SIGNALS).map(
    ([signal, status]) => [signal, () => process.exit(status)] as const,
  );
  for (const [signal, handler] of handlers) process.on(signal, handler);
  try {
    const result = write();
    // A signal that came during the write is handled within two turns of the event loop.
    for (let turn = 0; turn < 2; turn++) await setImmediate();
    return result;
  } finally {
    for (const [signal, handler] of handlers) process.off(signal, handler);
  }
}

/** Writes a folder by `write`, which returns the earlier files that it removed. */
export async function saveFolder(folder: string, write: () => string[]): Promise<void> {
  const removed = await holdingInterrupts(write);
  if (removed.length > 0) note(`removed from ${folder}, as this run has no use for them: ${removed.join(", ")}`);
}

/** Turns Ctrl-C into an abort of `work`, so that the command can keep what is finished. */
export async function interruptible<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  // It stays to the end: npm and npx pass a terminal's Ctrl-C on, so a second one may follow at once.
  process.on("SIGINT", () => {
    process.exitCode = EXIT.interrupted;
    controller.abort();
  });
  return work(controller.signal);
}
