// The sources that the build copies to build/firmware, for an export to fill in.

import { readdirSync, readFileSync } from "node:fs";
import { buildProduct } from "../build-products.js";
import type { FolderFiles } from "../io/writers/folder.js";

/** The files of one folder. */
export function firmwareFiles(folder: "c" | "wasm" | "cortex-m4" | "reference", prefix = ""): FolderFiles {
  const url = buildProduct(`firmware/${folder}/`);
  return Object.fromEntries(readdirSync(url).map((name) => [prefix + name, readFileSync(new URL(name, url))]));
}

/** The qbc_scheme.h of a scheme's folder. */
export function schemeHeader(folder: string): string {
  return readFileSync(buildProduct(`firmware/schemes/${folder}.h`), "utf8");
}
