import { basename, join } from "node:path";
import type { Command } from "commander";
import { partialPath } from "../../io/files.js";
import { checkFolder, writeFolder } from "../../io/writers/folder.js";
import { forceOption, seedOption, threadsOption } from "../options.js";
import type { JsonOption } from "../output.js";
import { interruptible, note, print, saveFolder, withProgress } from "../output.js";
import { textTable } from "../views/text.js";

interface Options extends JsonOption {
  out: string;
  quick?: boolean;
  seed: number;
  threads?: number;
  force?: boolean;
}

const FORMAT = "qbc-figures";

/** A folder such as "." has no name to add to, so its partial results go inside it. */
function partialFolder(out: string): string {
  const named = join(out, ".");
  return partialPath(/^\.*$/.test(basename(named)) ? join(named, "figures") : named, "");
}

async function run(options: Options): Promise<void> {
  const { out, seed, threads, force, quick = false } = options;
  const { CLAIM_HEADINGS, claimNotes, claimRow, FIGURE_FILES, figureFiles } = await import("../views/figure-files.js");
  const { computeFigures } = await import("../../simulation/paper/figures.js");
  checkFolder(out, FORMAT, FIGURE_FILES, force);

  const figures = await interruptible((signal) =>
    withProgress("simulating", (onProgress) => computeFigures({ seed, quick }, { threads, signal, onProgress })),
  );
  const { complete, claims, kernel } = figures;
  const folder = complete ? out : partialFolder(out);
  const files = await figureFiles(figures, { seed, quick });
  const manifest = { format: FORMAT, formatVersion: 1, seed, quick, complete };
  await saveFolder(folder, () => writeFolder(folder, manifest, files, force));
  if (!complete) note(`interrupted: ${out} is as it was, and the points that are finished go to ${folder}`);
  note(`wrote ${join(folder, "index.html")}, and each figure as SVG and CSV`);
  print(options, { out: folder, complete, claims, kernel }, () => [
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
    .action(run);
}
