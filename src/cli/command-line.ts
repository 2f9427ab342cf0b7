// Commands that the user can paste into a POSIX shell.

/** Any other character is quoted, so that a user's text stays text. */
const PLAIN = /^[\w.,:/+=@%-]+$/;

function quoted(word: string): string {
  return PLAIN.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The flag of an option that commander names in camel case. A false value has the negated flag. */
export function flagOf(name: string, value?: unknown): string {
  return `--${value === false ? "no-" : ""}${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** `start`, and then each option that has a value. */
export function commandLine(start: string, options: Record<string, unknown>): string {
  const words = Object.entries(options).flatMap(([name, value]) => {
    if (value === undefined) return [];
    return typeof value === "boolean" ? flagOf(name, value) : [flagOf(name), quoted(String(value))];
  });
  return [start, ...words].join(" ");
}
