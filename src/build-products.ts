import { readFileSync } from "node:fs";

/** A file under build/, whether this module runs from src/ or from build/lib/. */
export function buildProduct(path: string): URL {
  return new URL(`${import.meta.url.endsWith(".ts") ? "../build" : ".."}/${path}`, import.meta.url);
}

export function packageFacts(): { version: string; description: string } {
  return JSON.parse(readFileSync(buildProduct("../package.json"), "utf8"));
}
