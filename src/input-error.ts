/** The input or the request is at fault. The message is one line that names the cause and the fix. */
export class InputError extends Error {
  override name = "InputError";
}

export function checkInteger(name: string, value: number, lowest: number, highest: number): void {
  if (!Number.isInteger(value) || value < lowest || value > highest) {
    throw new InputError(`${name} must be a whole number from ${lowest} to ${highest}, not ${value}`);
  }
}

/** For callers without a type checker. `example` shows what is wanted. */
export function checkObject(name: string, value: unknown, example: string): void {
  if (typeof value !== "object" || value === null)
    throw new InputError(`${name} must be like ${example}, not ${String(value)}`);
}

/** An array or a typed array of finite numbers: `length` of them, where that is given. */
export function checkNumbers(name: string, values: ArrayLike<number>, length = values?.length): void {
  const isList = Array.isArray(values) || ArrayBuffer.isView(values);
  if (isList && values.length === length && Array.prototype.every.call(values, Number.isFinite)) return;
  throw new InputError(`${name} must be an array of ${isList ? `${length} ` : ""}finite numbers`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function checkNumber(name: string, value: number, lowest: number, highest: number): void {
  if (!(value >= lowest && value <= highest))
    throw new InputError(`${name} must be from ${lowest} to ${highest}, not ${value}`);
}

export function checkChoice(name: string, value: string, choices: readonly string[]): void {
  if (!choices.includes(value)) throw new InputError(`the ${name} must be one of ${choices.join(", ")}, not ${value}`);
}
