// The web export's template: its page, with the compiled scripts bundled into it.

import { readFileSync } from "node:fs";
import { build } from "esbuild";

async function bundle(entry: string): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [`build/lib/deploy/web/${entry}.js`],
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
  });
  const [{ text }] = outputFiles;
  if (/<\/script|<!--/i.test(text)) throw new Error(`${entry}.js would end its script element`);
  return text;
}

export async function pageTemplate(): Promise<string> {
  const [page, worker] = await Promise.all(["page", "worker"].map(bundle));
  return readFileSync("src/deploy/web/page.html", "utf8")
    .replace("/* @page */", () => page)
    .replace("@worker", () => worker);
}
