// From what a file holds to the one array that is read.

import { InputError } from "../../input-error.js";
import {
  type Content,
  checkSize,
  describeShape,
  describeVariable,
  type Items,
  isNumeric,
  type NdArray,
  offsetOf,
  product,
  stridesOf,
  unreadable,
  type Variable,
} from "../array.js";
import { axesInName, fromPolar, mayBePolar, partPairs } from "./names.js";

/** These cannot be the array that the user meant, so that nothing is lost by passing them over. */
const HARMLESS = ["text", "logical array", "empty array", "function", "range", "list of settings"];
/** These seldom are, so that passing them over needs only a warning. */
const UNLIKELY = ["pickled object", "sparse matrix", "structured array"];

/** Arrays of one shape as one array, with the axes of the cell array last. */
function stacked(name: string, parts: Variable[], { shape: outer, during = (load) => load() }: Items): Variable {
  const own = parts[0].shape;
  const shape = [...own, ...outer.filter((length) => length > 1)];
  // MATLAB stores a complex matrix as real where its imaginary part is zero.
  const isComplex = parts.some(({ kind }) => kind === "complex");
  const load = (): NdArray => {
    checkSize("the array", 16 * product(shape));
    const size = product(own);
    const reversed = own.toReversed();
    const values = new Float64Array(2 * product(shape));
    for (const [i, part] of parts.entries()) {
      const { re, im, strides } = part.load();
      const fastestLast = strides.toReversed();
      for (let k = 0; k < size; k++) {
        const element = offsetOf(k, reversed, fastestLast);
        values[2 * (i * size + k)] = re(element);
        values[2 * (i * size + k) + 1] = im?.(element) ?? 0;
      }
    }
    return {
      shape,
      strides: stridesOf(shape, "Fortran"),
      re: (at) => values[2 * at],
      im: isComplex ? (at) => values[2 * at + 1] : undefined,
    };
  };
  return {
    name,
    shape,
    kind: isComplex ? "complex" : "real",
    nested: true,
    warning: parts.find(({ warning }) => warning)?.warning,
    itemAxes: (parts[0].itemAxes ?? 0) + shape.length - own.length,
    load: () => during(load),
  };
}

/** One variable for each path that the items share. */
function acrossItems(name: string, content: Items, wanted: string, depth: number): Variable[] {
  const byName = new Map<string, Variable[]>();
  for (const variable of content.items.flatMap((item) => variablesIn(item, wanted, name, depth + 1))) {
    if (!byName.has(variable.name)) byName.set(variable.name, []);
    byName.get(variable.name)?.push(variable);
  }
  return Array.from(byName, ([path, parts]) => {
    const byShape = new Map<string, Variable[]>();
    for (const part of parts.filter(isNumeric))
      byShape.get(`${part.shape}`)?.push(part) ?? byShape.set(`${part.shape}`, [part]);
    const [usual = [], next = []] = [...byShape.values()].sort((a, b) => b.length - a.length);
    const others = content.items.length - usual.length;
    if (others === 0) return stacked(path, parts, content);
    const isSetting = (part: Variable): boolean =>
      HARMLESS.includes(part.kind) || (part.kind === "real" && axisCount(part) < 2);
    if (parts.every(isSetting)) return { name: path, ...unreadable("list of settings") };
    if (usual.length > Math.max(next.length, 1)) {
      const warning = `${others} of the ${content.items.length} items of ${path} are left out, because they lack the commonest shape, ${describeShape(usual[0].shape)}`;
      return { ...stacked(path, usual, { ...content, shape: [usual.length] }), warning };
    }
    const example = path.replace(
      name,
      () =>
        `${name}{${content.items.findIndex((item) => variablesIn(item, "", name).some((part) => part.name === path && isNumeric(part))) + 1 || 1}}`,
    );
    return {
      name: path,
      ...unreadable(
        "cell array of unlike items",
        new InputError(`${path} is a cell array of unlike items; make them one size, or name one, as in '${example}'`),
      ),
    };
  });
}

/**
 * Every array, by its path. Where the `wanted` path numbers an item, as in H{3}, that item stands for its cell array.
 */
export function variablesIn(content: Content, wanted = "", name = "", depth = 0): Variable[] {
  if ("fields" in content)
    return content.fields.flatMap(([field, inner]) =>
      variablesIn(inner, wanted, name ? `${name}.${field}` : field, depth + 1),
    );
  if (!("items" in content))
    return [{ ...content, name, nested: depth > 1, axes: content.axes ?? axesInName(name, content.shape.length) }];
  const [numbered, number] = (wanted.startsWith(name) && /^\{(\d+)\}/.exec(wanted.slice(name.length))) || [];
  const item = content.items[Number(number) - 1];
  return item ? variablesIn(item, wanted, name + numbered, depth + 1) : acrossItems(name, content, wanted, depth);
}

function joinParts(real: Variable, imaginary: Variable): Variable {
  const load = (): NdArray => {
    const re = real.load();
    const im = imaginary.load();
    if (re.strides.join() === im.strides.join()) return { ...re, im: im.re };
    const strides = stridesOf(re.shape, "C");
    const inOrder = (part: NdArray) => (element: number) => part.re(offsetOf(element, part.shape, part.strides));
    return { shape: re.shape, strides, re: inOrder(re), im: inOrder(im) };
  };
  const polar = mayBePolar(real.name, imaginary.name) && (() => fromPolar(load(), real.name, imaginary.name));
  return { ...real, name: `${real.name},${imaginary.name}`, kind: "complex", load: polar || load };
}

const areParts = (a: Variable, b: Variable): boolean =>
  a.kind === "real" && b.kind === "real" && a.shape.join() === b.shape.join();

/** With each real and imaginary part that belong together by their names as one variable. */
export function withPartsJoined(variables: Variable[]): Variable[] {
  const pairs = partPairs(
    variables.map(({ name }) => name),
    true,
  ).filter(([re, im]) => areParts(variables[re], variables[im]));
  const used = new Set(pairs.flat());
  return [
    ...pairs.map(([re, im]) => joinParts(variables[re], variables[im])),
    ...variables.filter((_, i) => !used.has(i)),
  ];
}

function listOf(variables: Variable[]): string {
  return variables.slice(0, 12).map(describeVariable).join(", ") + (variables.length > 12 ? ", …" : "") || "nothing";
}

/** A name as a shell takes it. */
export function typed(name: string): string {
  return /^[\w.,/-]+$/.test(name) ? name : `'${name.replaceAll("'", "'\\''")}'`;
}

export interface VariableChoice {
  name?: string;
  /** The option that gives `name`, for messages. */
  option: string;
  fits(variable: Variable): boolean;
}

export interface Chosen {
  variable: Variable;
  warnings: string[];
  /** Whether it seems to be one part of complex numbers. A warning then says so. */
  isOnePart?: boolean;
}

/** The axes longer than 1. What could not be read may hold a batch of matrices. */
function axisCount(variable: Variable): number {
  return isNumeric(variable) ? variable.shape.filter((length) => length > 1).length : 3;
}

function chooseAmong(all: Variable[], { option, fits }: VariableChoice): Chosen {
  const joined = withPartsJoined(all);
  if (joined.length === 1) return { variable: joined[0], warnings: [] };
  // A real vector beside anything else is taken for a parameter, such as a list of SNRs.
  const isVector = (variable: Variable): boolean => variable.kind === "real" && axisCount(variable) < 2;
  const serious = joined.filter(
    (variable) => !HARMLESS.includes(variable.kind) && (!isVector(variable) || joined.every(isVector)),
  );
  const fitting = serious.filter((variable) => isNumeric(variable) && fits(variable));

  // Complex arrays come first, and so do real ones with an axis for the two parts. Then the outermost do.
  const mayBeComplex = ({ kind, shape }: Variable): boolean =>
    kind === "complex" || (shape.length > 3 && shape.includes(2));
  const preferring = (some: Variable[], test: (variable: Variable) => boolean): Variable[] =>
    some.some(test) ? some.filter(test) : some;
  const [outer, inner] = [false, true].map((nested) =>
    preferring(fitting, mayBeComplex).filter((variable) => Boolean(variable.nested) === nested),
  );
  const best = outer.length > 0 ? outer : inner;
  if (best.length > 1) {
    const [first, second] = mayBePolar(best[1].name, best[0].name) ? [best[1], best[0]] : best;
    const halves = mayBePolar(first.name, second.name) ? "magnitude and the phase" : "real and the imaginary part";
    const pair = `, or give ${option} ${typed(joinParts(first, second).name)} if they are the ${halves}`;
    const asParts = best.length === 2 && areParts(first, second) ? pair : "";
    throw new InputError(
      `several variables fit: ${listOf(best)}; choose one, as in ${option} ${typed(best[0].name)}${asParts}`,
    );
  }

  // An array that does not fit may still be the one that was meant. Reading it then tells the user why it does not.
  const others = serious
    .filter((variable) => variable !== best[0])
    .sort(
      (a, b) =>
        Number(mayBeComplex(b)) - Number(mayBeComplex(a)) ||
        Number(b.kind.includes("unlike")) - Number(a.kind.includes("unlike")) ||
        Number(isNumeric(b)) - Number(isNumeric(a)) ||
        product(b.shape) - product(a.shape),
    );
  const outranks = (other: Variable): boolean =>
    !fitting.includes(other) &&
    !UNLIKELY.includes(other.kind) &&
    axisCount(other) > axisCount(best[0]) &&
    (mayBeComplex(other) || best[0].kind === "real");
  const variable = best.length === 0 ? others[0] : (others.find(outranks) ?? best[0]);
  if (!variable)
    throw new InputError(
      `no variable fits: it holds ${listOf(joined)}; save a numeric array, or name one with ${option}`,
    );
  if (best.length > 0 && !isNumeric(variable) && !variable.kind.includes("unlike")) {
    throw new InputError(
      `${describeVariable(variable)} cannot be read; save its numbers as a plain array, or give ${option} ${typed(best[0].name)} if that is meant`,
    );
  }
  const isRival = (other: Variable): boolean => {
    const isLarger = product(other.shape) > product(variable.shape);
    if (!isNumeric(other) || axisCount(other) < 2) return false;
    return mayBeComplex(other)
      ? isLarger || fitting.includes(other)
      : isLarger && axisCount(other) > axisCount(variable);
  };
  const rival = others.find((other) => other !== variable && isRival(other));
  const unread = variable.kind === "real" ? others.find((other) => !isNumeric(other)) : undefined;
  const confirm = `give ${option} ${typed(variable.name)} to confirm the choice`;
  const warnings = [
    ...(rival ? [`it also holds ${describeVariable(rival)}; ${confirm}, or ${option} ${typed(rival.name)}`] : []),
    ...(unread ? [`it also holds ${describeVariable(unread)}, which cannot be read; ${confirm}`] : []),
  ];
  return { variable, warnings };
}

function chooseNamed(content: Content, name: string, choice: VariableChoice): Chosen {
  const path = name
    .trim()
    .replace(/^\//, "")
    .replaceAll("/", ".")
    .replace(/\((\d+)\)/g, "{$1}");
  const variables = variablesIn(content, path);
  const exact = variables.find((variable) => variable.name === name || variable.name.replaceAll("/", ".") === path);
  if (exact) {
    const whole = withPartsJoined(variables).find(
      (other) => other.name !== exact.name && other.name.split(",").includes(exact.name),
    );
    return {
      variable: exact,
      isOnePart: whole !== undefined,
      warnings: whole
        ? [`${exact.name} seems to be one part of complex numbers; give ${choice.option} ${typed(whole.name)} for both`]
        : [],
    };
  }
  const halves = name.split(",");
  if (halves.length === 2) {
    const [real, imaginary] = halves.map((half) => chooseNamed(content, half, choice).variable);
    if (areParts(real, imaginary)) return { variable: joinParts(real, imaginary), warnings: [] };
    throw new InputError(
      `a real and an imaginary part must be real arrays of one shape, and these are ${listOf([real, imaginary])}; fix ${choice.option}`,
    );
  }
  const within = variables.filter((variable) => variable.name.startsWith(`${path}.`));
  if (within.length > 0) return chooseAmong(within, choice);
  throw new InputError(
    `no variable is named ${name}: it holds ${listOf(variablesIn(content))}; fix or drop ${choice.option}`,
  );
}

export function chooseVariable(content: Content, choice: VariableChoice): Chosen {
  const chosen =
    choice.name === undefined ? chooseAmong(variablesIn(content), choice) : chooseNamed(content, choice.name, choice);
  const { variable } = chosen;
  // What is no array of numbers says why as it is loaded.
  if (!isNumeric(variable)) variable.load();
  if (product(variable.shape) === 0)
    throw new InputError(`${describeVariable(variable)} is empty; save some data in it`);
  return chosen;
}
