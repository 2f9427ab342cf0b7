import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { expect, test } from "vitest";
import * as library from "../../src/index.js";

/** A folder may import from those before it. */
const LAYERS = [
  "math",
  "codebook",
  "theory",
  "access-point",
  "kernel",
  "model",
  "schemes",
  "mobile",
  "formats",
  "simulation",
  "paper",
  "conformance",
  "profile",
  "firmware",
  "web",
  "report",
  "cli",
];

const importsOf = (path) =>
  [...readFileSync(path, "utf8").matchAll(/(?:from |import\()"([^"]+)"/g)].map(([, name]) => name);
const targetOf = (path, name) => join(dirname(path), name.replace(/\.js$/, ".ts"));
/** A scheme's firmware.ts is its part of that layer. */
const layerOf = (path) =>
  LAYERS.indexOf(path.endsWith(`${sep}firmware.ts`) ? "firmware" : relative("src", path).split(sep)[0]);

test("imports point one way", () => {
  const files = LAYERS.flatMap((layer) =>
    readdirSync(join("src", layer), { recursive: true }).map((name) => join("src", layer, name)),
  );
  const edges = files
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) =>
      importsOf(path)
        .filter((name) => name.startsWith("."))
        .map((name) => [path, targetOf(path, name)]),
    );
  expect(edges.length).toBeGreaterThan(100);
  expect(edges.filter(([from, to]) => layerOf(to) > layerOf(from))).toEqual([]);
});

test("the library imports nothing from Node or from another package", () => {
  const reached = new Set([join("src", "index.ts")]);
  for (const path of reached) {
    for (const name of importsOf(path)) {
      expect(name, path).toMatch(/^\./);
      if (!name.includes("embedded-kernels")) reached.add(targetOf(path, name));
    }
  }
  expect(reached.size).toBeGreaterThan(10);
});

test("the library's page names every export", () => {
  const page = readFileSync("docs/library.md", "utf8");
  expect(Object.keys(library).filter((name) => !page.includes(`\`${name}`))).toEqual([]);
});
