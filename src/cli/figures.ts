import { join } from "node:path";
import type { Command } from "commander";
import { checkFolder, type Manifest, manifestIn, writeFolder } from "../formats/folder.js";
import { textTable } from "../report/text.js";
import { forceOption, type JsonOption, jsonOption, seedOption, threadsOption } from "./options.js";
import { interruptible, note, print, saveFolder, withProgress } from "./output.js";

interface Options extends JsonOption {
  out: string;
  quick?: boolean;
  seed: number;
  threads?: number;
  force?: boolean;
}

const FORMAT = "qbc-figures";

async function run(options: Options): Promise<void> {
  const { out, seed, threads, force, quick = false } = options;
  const { CLAIM_HEADINGS, claimNotes, claimRow, FIGURE_FILES, figureFiles } = await import("../report/figure-files.js");
  const { computeFigures } = await import("../simulation/figures.js");
  checkFolder(out, FORMAT, FIGURE_FILES, force);

  const figures = await interruptible((signal) =>
    withProgress("simulating", (onProgress) => computeFigures({ seed, quick }, { threads, signal, onProgress })),
  );
  const { complete, claims, kernel } = figures;
  const earlier: (Manifest & { complete?: unknown }) | undefined = manifestIn(out, FORMAT);
  if (!complete && earlier?.complete) {
    note(`interrupted: ${out} keeps its earlier, complete figures`);
  } else {
    if (!complete) note("interrupted: the figures have the points that are finished");
    const files = await figureFiles(figures, { seed, quick });
    const manifest = { format: FORMAT, formatVersion: 1, seed, quick, complete };
    await saveFolder(out, () => writeFolder(out, manifest, files, force));
    note(`wrote ${join(out, "index.html")}, and each figure as SVG and CSV`);
  }
  print(options, { out, complete, claims, kernel }, () => [
    textTable(CLAIM_HEADINGS, claims.map(claimRow)),
    ...claimNotes(claims),
  ]);
}

export function addFigures(program: Command): void {
  program
    .command("figures")
    .description("the paper's figures and table as SVG, CSV and one HTML page")
    .option("--out <folder>", "where to write them", "figures")
    .option("--quick", "an eighth of the trials")
    .addOption(seedOption())
    .addOption(threadsOption())
    .addOption(forceOption())
    .addOption(jsonOption())
    .action(run);
}
