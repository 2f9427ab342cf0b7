import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";
import { FAMILIES } from "../../src/schemes/schemes.js";
import { METHODS } from "../../src/simulation/methods/methods.js";

/** A folder may import from those before it. */
const LAYERS = [
  "math",
  "options",
  "codebook",
  "access-point",
  "kernel",
  "model",
  "schemes",
  "mobile",
  "io",
  "simulation",
  "verify",
  "deploy",
  "cli",
];

const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (pattern.test(name) ? join(folder, name) : []));
const textOf = (path) => readFileSync(path, "utf8");
const importsOf = (path) => [...textOf(path).matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, name]) => name);
const targetOf = (path, name) => join(dirname(path), `${name.replace(/\.js$/, "")}.ts`);
const targetsOf = (path) =>
  importsOf(path).flatMap((name) => (name.startsWith(".") && !name.includes("embedded") ? targetOf(path, name) : []));

/** A scheme's vectors and its firmware.ts are its parts of those layers. */
function layerOf(path) {
  const parts = relative("src", path).split(sep);
  if (parts[0] === "schemes" && parts[2] === "vectors") return LAYERS.indexOf("verify");
  return LAYERS.indexOf(parts[2] === "firmware.ts" ? "deploy" : parts[0]);
}

/** Each chain of imports that leads back to its start. An import of a type counts too. */
function circlesAmong(files, targets = targetsOf) {
  const circles = [];
  const finished = new Set();
  const visit = (path, chain) => {
    if (chain.includes(path)) circles.push([...chain.slice(chain.indexOf(path)), path].join(" > "));
    else if (!finished.has(path)) {
      for (const target of targets(path)) visit(target, [...chain, path]);
      finished.add(path);
    }
  };
  for (const path of files) visit(path, []);
  return circles;
}

test("imports point one way", () => {
  const files = LAYERS.flatMap((layer) => filesIn(join("src", layer), /\.ts$/));
  const edges = files.flatMap((path) => targetsOf(path).map((target) => [path, target]));
  expect(edges.length).toBeGreaterThan(100);
  expect(edges.filter(([from, to]) => layerOf(to) > layerOf(from))).toEqual([]);
});

test("the search for circles finds a planted one", () => {
  expect(circlesAmong(["a"], (path) => ({ a: ["b"], b: ["c"], c: ["b"] })[path])).toEqual(["b > c > b"]);
});

test.each(["src", "assembly"])("no import in %s leads in a circle", (folder) => {
  expect(circlesAmong(filesIn(folder, /(?<!\.d)\.ts$/))).toEqual([]);
});

/** The lines outside a folder that match. */
function linesOutside(folder, pattern) {
  const files = filesIn("src", /\.(ts|c|h|inc|mjs)$/).filter((path) => !path.startsWith(join("src", folder)));
  return files.flatMap((path) =>
    textOf(path)
      .split("\n")
      .flatMap((line) => (pattern.test(line) ? `${path}: ${line.trim()}` : [])),
  );
}

/** A comparison with one of these names, or a list of them that is searched. */
const askingFor = (names) => {
  const name = `"(${names.join("|")})"`;
  return new RegExp(`[!=]== ${name}|${name} [!=]==|case ${name}|includes\\(${name}|${name}\\]\\.includes`);
};

test("no code outside the schemes asks which one it has", () => {
  const byName = askingFor(FAMILIES.map(({ name }) => name).concat("nr"));
  const byTrait =
    /\.family\b.*[!=]==|\.owns\(|\.combination\b|\bif \(.*\.panel\)|^#\s*(el)?if.*QBC_(NR|STAGED|REPORT|WIDTH)/;
  expect(linesOutside("schemes", byName)).toEqual([]);
  expect(linesOutside("schemes", byTrait)).toEqual([]);
});

test("no code outside the methods asks which one it has", () => {
  expect(linesOutside(join("simulation", "methods"), askingFor(METHODS))).toEqual([]);
});

test("the library imports nothing from Node or from another package", () => {
  const reached = new Set([join("src", "index.ts")]);
  for (const path of reached) {
    expect(
      importsOf(path).filter((name) => !name.startsWith(".")),
      path,
    ).toEqual([]);
    for (const target of targetsOf(path)) reached.add(target);
  }
  expect(reached.size).toBeGreaterThan(10);
});

test("the library's page names every export", () => {
  const page = textOf("docs/library.md");
  expect(Object.keys(library).filter((name) => !page.includes(`\`${name}`))).toEqual([]);
});
